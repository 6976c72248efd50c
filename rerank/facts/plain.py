"""Triples and tuples from the propositions alone, for a grammar whose categories carry functions.

Nothing is known of the language, so a relation is just the verb group, and a preposition stays with its noun.
"""

from collections.abc import Iterator, Sequence

from rerank.facts.propositions import Argument, Fact, Proposition, Span

_ORDER = ("object", "complement", "indirect_object", "oblique", "modifier")


def plain_facts(propositions: Sequence[Proposition], tokens: Sequence[str], *, as_tuples: bool) -> tuple[Fact, ...]:
    facts = []
    for proposition, subjects, others in _clauses(propositions):
        relation = " ".join(tokens[word] for word in proposition.group)
        phrases = [(_words(argument, tokens), argument.span) for argument in others]
        rows: list[list[tuple[str, Span]]] = [phrases] if as_tuples else [[phrase] for phrase in phrases] or [[]]
        qualities = proposition.lemma, proposition.negated, proposition.context, proposition.confidence
        for subject in subjects:
            for row in rows:
                text, span = row[0] if row else ("", None)
                more = tuple(further for further, _ in row[1:])
                places = proposition.predicate, subject.span, span
                facts.append(Fact(subject.text, relation, text, more, *qualities, *places, proposition.modality))
    return tuple(facts)


def _clauses(propositions: Sequence[Proposition]) -> Iterator[tuple[Proposition, list[Argument], list[Argument]]]:
    """Each with the subjects that it has on the surface, and its other arguments."""
    nouns = {noun.head for copula in propositions for noun in copula.arguments if noun.role == "complement"}
    for proposition in propositions:
        arguments = proposition.arguments
        # The row of "is a pilot" says all that the proposition of "pilot" does.
        if proposition.predicate in nouns and all(argument.range == "inferred" for argument in arguments):
            continue
        role = "object" if proposition.passive else "subject"
        others = [argument for argument in arguments if argument.role != role]
        others.sort(key=lambda argument: _ORDER.index("oblique" if argument.role == "subject" else argument.role))
        yield proposition, [argument for argument in arguments if argument.role == role], others


def _words(argument: Argument, tokens: Sequence[str]) -> str:
    """With its preposition, on the side where the sentence has it."""
    preposition, end = argument.preposition, argument.span[1]
    if preposition is None:
        return argument.text
    follows = end < len(tokens) and tokens[end].lower() == preposition != tokens[argument.span[0] - 1].lower()
    return f"{argument.text} {preposition}" if follows else f"{preposition} {argument.text}"
