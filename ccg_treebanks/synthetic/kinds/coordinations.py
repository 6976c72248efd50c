"""Coordination of verbs, of clauses that share an object, and of argument clusters."""

from dataclasses import replace

from ccg.derivation import Derivation, Node, leaves
from ccg_treebanks.categories import NP, predicate
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import SimpleClause, VerbPhrase, build, infinitive, with_subject
from ccg_treebanks.synthetic.kinds.gapping import cluster
from ccg_treebanks.synthetic.kinds.statements import double_object
from ccg_treebanks.synthetic.phrases import applied, coordinated, entry, head_of, require, words_of
from ccg_treebanks.synthetic.stock import Specimen, Stock, new_verb, transitive


def _sharing_object(specimen: Specimen, stock: Stock, count: int) -> tuple[list[SimpleClause], Derivation]:
    """Clauses with different verbs and the same noun as their object, and the first one's object."""
    clauses = [stock.clause(specimen, 0)]
    shared = build(stock.choose(clauses[0].predicate.main.parts))
    require(transitive(clauses[0]) and stock.is_full(shared))
    for _ in range(count - 1):
        clauses.append(stock.other_transitive(head_of(shared).word, *(transitive(each).lemma for each in clauses)))
    return clauses, shared


def right_node_raising(specimen: Specimen, stock: Stock) -> Derivation:
    clauses, shared = _sharing_object(specimen, stock, 2)
    past = stock.chance(0.5)
    halves = [stock.finite(stock.renamed(each, 0.7).subject, transitive(each), past) for each in clauses]
    require(words_of(halves[0].subject) != words_of(halves[1].subject))
    return applied(coordinated([build(half) for half in halves], stock.choose(("and", "and", "but"))), shared)


def verb_coordination(specimen: Specimen, stock: Stock) -> Derivation:
    """Verbs that share an object, or are passive or intransitive and share their subject."""
    past = stock.chance(0.5)
    if not specimen.bare.predicate.main.frame:
        return _intransitives(specimen, stock, past)
    clauses, shared = _sharing_object(specimen, stock, 3 if stock.chance(0.25) else 2)
    verbs, subject = [transitive(each) for each in clauses], stock.renamed(clauses[0], 0.7).subject
    if stock.chance(0.2):
        require(all(stock.frames[verb.lemma, True, ""] for verb in verbs))
        participles = coordinated([build(stock.inflected(verb.with_parts(), "pss")) for verb in verbs])
        return build(stock.finite(shared, new_verb("be", participles), past=True))
    if stock.chance(0.5):
        finite = coordinated([build(stock.finite(subject, verb, past).predicate) for verb in verbs])
        return with_subject(subject, applied(finite, shared))
    plain = applied(coordinated([build(stock.inflected(verb, "b")) for verb in verbs]), shared)
    if stock.chance(0.5):
        modal = entry(stock.choose(english.MODALS), "MD", r"(S[dcl]\NP)/(S[b]\NP)")
        return with_subject(subject, applied(modal, plain))
    require(stock.is_person(subject))
    return build(stock.finite(subject, new_verb(stock.choose(english.SUBJECT_CONTROL_VERBS), infinitive(plain)), past))


def _intransitives(specimen: Specimen, stock: Stock, past: bool) -> Derivation:
    clause = stock.clause(specimen, 0)
    first = stock.action(clause)

    def another() -> VerbPhrase:
        action = stock.action(stock.any_clause())
        require(not action.frame and action.lemma != first.lemma)
        return action

    subject = stock.renamed(clause, 1).subject
    verbs = [build(stock.finite(subject, verb, past).predicate) for verb in (first, stock.retrying(another, 60))]
    return with_subject(subject, coordinated(verbs))


def argument_cluster(specimen: Specimen, stock: Stock) -> Derivation:
    """One verb with two pairs of complements: "gave Kim tea and Lee cake"."""
    require(specimen.bare.predicate.main.frame in ("NP NP", "NP PP"))
    clause = stock.clause(specimen, 0)
    main = clause.predicate.main
    require(main.form != "pss" and len(main.parts) == 2)
    if main.frame == "NP NP":
        main = double_object(clause, stock)

    def another() -> VerbPhrase:
        other = stock.clause_with_verb(main)
        phrase = double_object(other, stock) if main.frame == "NP NP" else other.predicate.main
        require(len(phrase.parts) == 2)
        for own, theirs in zip(map(build, main.parts), map(build, phrase.parts), strict=True):
            require(words_of(own) != words_of(theirs))
            require(all(map(stock.is_full, (own, theirs))) if own.category is NP else head_of(own) == head_of(theirs))
        return phrase

    clusters = coordinated([cluster([build(part) for part in row.parts]) for row in (main, stock.retrying(another, 8))])
    finite = stock.finite(stock.renamed(clause, 0.7).subject, replace(main, adverbs=()), past=stock.chance(0.7))
    verb = leaves(build(finite.predicate))[0]
    return with_subject(finite.subject, Node(predicate("dcl"), (verb, clusters)))
