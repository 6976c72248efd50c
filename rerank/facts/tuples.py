"""One row for each clause: its subject, its verb, the first phrase after that, and the rest."""

from math import sqrt
from typing import NamedTuple

from rerank.facts.clauses import DOUBT, NO_PHRASE, Clause, Clauses, Phrase
from rerank.facts.propositions import Fact, Span
from rerank.facts.propositions.analysis import Analysis
from rerank.facts.verbless import verbless_facts


class _Part(NamedTuple):
    """A phrase of a clause."""

    span: Span
    preposition: str
    confidence: float


def tuples_of(analysis: Analysis) -> tuple[Fact, ...]:
    """Those of each verb in turn, and then those without a verb."""
    clauses = Clauses(analysis)
    return (*(_tuple(analysis, clauses, clause) for clause in clauses.stated), *verbless_facts(analysis))


def _tuple(analysis: Analysis, clauses: Clauses, clause: Clause) -> Fact:
    quote, verb = analysis.quoter.quote, clause.predication.word
    subject, relation, of_subject = NO_PHRASE, _relation(analysis, clause), 1.0
    if clause.subject:
        span = clauses.span_of(clause.subject, verb)
        subject, of_subject = (quote(*span), span), min(clause.subject[0].confidence, 1.0)
    parts = _parts(analysis, clauses, clause)
    if clause.adjective and parts and parts[0].preposition and parts[0].span[0] > verb:
        relation = f"{relation} {quote(*clause.adjective)}"
    elif clause.adjective:
        parts.insert(0, _Part(clause.adjective, "", 1.0))
    if not parts:
        return clauses.fact(clause, subject, relation, [], clause.confidence * of_subject * DOUBT**2)
    first, *rest = parts
    phrases: list[Phrase] = [(quote(*first.span), first.span)]
    phrases += [(f"{part.preposition} {quote(*part.span)}".lstrip(), part.span) for part in rest]
    # The two dependencies tend to be right or wrong together, so their product would be too low.
    confidence = clause.confidence * sqrt(of_subject * min(first.confidence, 1.0))
    return clauses.fact(clause, subject, f"{relation} {first.preposition}".rstrip(), phrases, confidence)


def _relation(analysis: Analysis, clause: Clause) -> str:
    """A participle with no auxiliary gets "be", or "the boat, sold, today" would read as an active."""
    first_verb = analysis.graph.words[clause.predication.group[-1]]
    lacks_copula = (
        clause.form in ("pss", "ng") and first_verb not in ("being", "having") and not clause.predication.negated
    )
    return f"be {clause.relation}" if lacks_copula and analysis.english else clause.relation


def _parts(analysis: Analysis, clauses: Clauses, clause: Clause) -> list[_Part]:
    """Objects and complements, then what follows the verb, then what stands before it."""
    graph, verb = analysis.graph, clause.predication.word
    arguments = [
        _Part(clauses.span_of(fillers, verb), "", fillers[0].confidence)
        for fillers in (*clause.objects, clause.complements)
        if fillers
    ]
    others = [
        _Part(clauses.span_of(fillers, verb), clauses.preposition(fillers[0]), fillers[0].confidence)
        for fillers in clauses.by_preposition(clause.obliques).values()
    ]
    is_whole = bool(arguments or others or clause.adjective)
    for modifier in clause.modifiers:
        valency = graph.valencies[modifier.word]
        start, end = span = analysis.quoter.span(modifier.word, verb)
        is_set_off = start < verb or graph.is_mark(start - 1)
        is_clause = any(opening.takes == "clause" for opening in valency.others)
        has_own_row = (is_clause and is_set_off) or (valency.predicate and valency.form != "to")
        is_connective = (
            start < verb and end - start == 1 and modifier.range != "inferred" and graph.tags[start] in ("RB", "CC")
        )
        if not (has_own_row and is_whole) and not is_connective:
            others.append(_Part(span, "", modifier.confidence))
    others.sort(key=lambda part: (part.span[0] < verb, part.span[0] < verb and not part.preposition, part.span))
    return arguments + others
