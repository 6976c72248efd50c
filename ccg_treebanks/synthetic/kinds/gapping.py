"""Conjuncts without their verb: gapping, argument clusters, and the plain coordinations that look like them."""

from collections.abc import Sequence

from ccg.category import BACKWARD, FORWARD, Category, Functor, functor
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg_treebanks.categories import ADJECTIVAL, NP, N, S, predicate, raised
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import (
    SimpleClause,
    VerbPhrase,
    build,
    is_adjunct,
    is_particle,
    under_auxiliaries,
    whole_phrases,
    with_subject,
)
from ccg_treebanks.synthetic.kinds.statements import double_object
from ccg_treebanks.synthetic.phrases import (
    UnsuitableError,
    changed,
    coordinated,
    determined,
    followed,
    head_of,
    is_prepositional,
    is_pronoun,
    length,
    mark,
    nominal,
    prepositional,
    replaced,
    require,
    split_determiner,
    words_of,
)
from ccg_treebanks.synthetic.stock import Specimen, Stock, new_verb

_VERB_PHRASE = functor(S, BACKWARD, NP)
_UNKNOWN_LIKENESS = 0.02
"""That of two rare words, which may be alike without sharing a context."""
_FRAMES = frozenset({"", "NP", "PP", "NP PP", "NP NP", ADJECTIVAL.text})


def cluster(members: Sequence[Derivation]) -> Derivation:
    """What follows a verb, as one phrase that looks back for it."""
    wanted: Category = _VERB_PHRASE
    pieces: list[Derivation] = []
    for member in reversed(members):
        if is_adjunct(member):
            require(wanted is _VERB_PHRASE)
            pieces.insert(0, member)
        else:
            result, wanted = wanted, functor(wanted, FORWARD, member.category)
            pieces.insert(0, changed(functor(result, BACKWARD, wanted), member))
    tree = pieces[0]
    for piece in pieces[1:]:
        assert isinstance(piece.category, Functor)
        tree = Node(functor(piece.category.result, BACKWARD, wanted), (tree, piece))
    return tree


def _gapped_clause(subject: Derivation, members: Sequence[Derivation]) -> Derivation:
    remnants = cluster(members)
    assert isinstance(remnants.category, Functor)
    category = functor(S, BACKWARD, remnants.category.argument)
    return Node(category, (changed(raised(NP, S, FORWARD), subject), remnants), 1)


def _with_rows(clause: SimpleClause, rows: Derivation) -> Derivation:
    """The clause with a coordination of clusters in place of all that follows its verb and particle."""
    main = clause.predicate.main
    verb = build(main.with_parts(*main.complements))
    head: Derivation = leaves(verb)[len(main.adverbs)]
    if is_particle(particle := main.parts[0]):
        head = followed(head, build(particle))
    phrase = Node(predicate(main.form), (head, rows))
    return with_subject(clause.subject, under_auxiliaries(clause.predicate, phrase))


def _members(main: VerbPhrase, stock: Stock) -> list[Derivation]:
    """The phrases after the verb, which the next conjunct must match."""
    require(main.frame in _FRAMES and main.parts and not main.adverbs)
    members = [build(part) for part in main.parts[is_particle(main.parts[0]) :]]
    for member in members:
        filler = member.children[1] if is_prepositional(member) else member
        require(filler.category is ADJECTIVAL or (filler.category is NP and stock.is_full(filler)))
    return members


def _shape(phrase: Derivation, stock: Stock) -> tuple[object, ...]:
    first = leaves(phrase)[0]
    determiner = first.pos if first.pos in ("DT", "PRP$", "CD") else ""
    return head_of(phrase).pos, stock.is_person(phrase), determiner


def _counterpart(phrase: Derivation, others: Sequence[tuple[int, Derivation]], stock: Stock) -> Derivation:
    """A noun phrase to set against this one: one that it is coordinated with elsewhere, or the likest of `others`."""
    if leaves(phrase)[0].pos == "CD" and head_of(phrase).pos == "NNS" and stock.chance(0.7):
        number = f"{stock.choose([word for word in english.NUMBERS if word not in words_of(phrase)])}/CD"
        return changed(NP, nominal(number) if stock.chance(0.7) else nominal(number, f"{head_of(phrase).word}/NNS"))
    noun, shape = head_of(phrase), _shape(phrase, stock)

    def merit(other: Derivation) -> float:
        if head_of(other).word == noun.word or not stock.is_full(other):
            return 0
        agreements = sum(ours == theirs for ours, theirs in zip(shape, _shape(other, stock), strict=True))
        return (stock.likeness.of(noun, head_of(other)) + _UNKNOWN_LIKENESS) * (1 << agreements)

    siblings = stock.concordance.siblings[noun.word]
    best = stock.borrow_best(siblings if len(siblings) > 1 and stock.chance(0.4) else others, merit)
    require(merit(best) > 8 * _UNKNOWN_LIKENESS or (merit(best) and head_of(best).pos == noun.pos == "NNP"))
    return stock.trimmed(best, 0.1)


def _next_row(main: VerbPhrase, members: list[Derivation], subject: Derivation, stock: Stock) -> list[Derivation]:
    row: list[Derivation] = []
    for member in members:
        if is_prepositional(member):
            word = head_of(member).word
            other = _counterpart(member.children[1], stock.concordance.objects[main.lemma, word], stock)
            row.append(prepositional(word, member.category, other))
        elif member.category is ADJECTIVAL:
            row.append(stock.borrow(stock.concordance.adjectives[head_of(subject).word]))
        elif main.frame == "NP NP" and not row:
            row.append(_other_person(member, stock))
        else:
            row.append(_counterpart(member, stock.concordance.objects[main.lemma, ""], stock))
        require(words_of(row[-1]) != words_of(member))
    return row


def _other_person(person: Derivation, stock: Stock) -> Derivation:
    drawn = [stock.person() for _ in range(3)]
    other = max(drawn, key=lambda other: head_of(other).pos == head_of(person).pos)
    if head_of(other).pos == "NN" and stock.chance(0.4):
        return determined(stock.choose(("his", "her", "my", "their")), split_determiner(other)[1], "PRP$")
    return other


def other_subject(clause: SimpleClause, stock: Stock) -> Derivation:
    """A subject to set against the clause's own."""
    siblings = stock.concordance.siblings[head_of(clause.subject).word]
    if siblings and not is_pronoun(clause.subject) and stock.chance(0.6):
        return _counterpart(clause.subject, siblings, stock)
    if stock.is_person(clause.subject):
        return _other_person(clause.subject, stock)
    return _counterpart(clause.subject, stock.subjects_of(clause.predicate.main), stock)


def _contrasted(text: str) -> Derivation:
    first, *rest = text.split()
    if first.endswith("/DT"):
        word = first.removesuffix("/DT")
        return determined(word, nominal(*rest)) if rest else Leaf(NP, word, "DT")
    return changed(NP, nominal(first))


def _counted(clause: SimpleClause, stock: Stock) -> SimpleClause:
    """Some plural objects get a number, so that the next conjunct can be just a number."""
    main = clause.predicate.main
    if main.frame not in ("NP", "NP PP", "NP NP"):
        return clause
    thing = build(main.complements[-1 if main.frame == "NP NP" else 0])
    if head_of(thing).pos != "NNS" or not stock.likeness.follows(head_of(thing), "two") or not stock.chance(0.5):
        return clause
    counted = changed(NP, nominal(f"{stock.choose(english.NUMBERS)}/CD", f"{head_of(thing).word}/NNS"))
    return SimpleClause(clause.subject, clause.predicate.with_main(main.with_part(thing, counted)))


def _bare_object(lemma: str, words: int, stock: Stock, like: Derivation | None = None) -> Derivation:
    """One of a verb's objects that is this many words long, ends in a common noun, and has no determiner."""

    def merit(thing: Derivation) -> float:
        is_bare = isinstance(thing, Node) and len(thing.children) == 1 and head_of(thing).pos in ("NN", "NNS")
        if not is_bare or length(thing) != words or not stock.is_full(thing) or leaves(thing)[0].pos == "CD":
            return 0
        if like is None:
            return 1
        return 0 if head_of(thing).word == head_of(like).word else stock.likeness.of(head_of(thing), head_of(like))

    thing = stock.borrow_best(stock.concordance.objects[lemma, ""], merit, 40)
    require(merit(thing))
    return stock.trimmed(thing)


def _someone_with(specimen: Specimen, stock: Stock) -> tuple[SimpleClause, Derivation]:
    """A person, a verb and an object of one word. The object is also given alone."""
    require(specimen.bare.predicate.main.frame == "NP" and stock.is_person(specimen.subject) and specimen.verb != "be")
    thing = _bare_object(specimen.verb, 1, stock)
    subject = stock.name() if stock.chance(0.7) else stock.person()
    return stock.finite(subject, new_verb(specimen.verb, thing), past=stock.chance(0.65)), thing


def terse_gapping(specimen: Specimen, stock: Stock) -> Derivation:
    """The second subject and object look like one noun phrase: "and Lee nets", "and the cook six"."""
    clause, thing = _someone_with(specimen, stock)
    subjects = [other_subject(clause, stock) for _ in range(2 if stock.chance(0.25) else 1)]
    others: list[Derivation]
    if head_of(thing).pos == "NNS" and stock.likeness.follows(head_of(thing), "two") and stock.chance(0.8):
        first, *numbers = stock.random.sample(english.NUMBERS, 1 + len(subjects))
        thing = changed(NP, nominal(f"{first}/CD", f"{head_of(thing).word}/NNS"))
        others = [changed(NP, nominal(f"{number}/CD")) for number in numbers]
    else:
        others = [_bare_object(specimen.verb, 1, stock, thing) for _ in subjects]
    require(_all_differ(clause.subject, *subjects, *others))
    later = [_gapped_clause(subject, [other]) for subject, other in zip(subjects, others, strict=True)]
    return stock.in_context(_with_rows(clause, _gapped_rows([thing], later, stock)), 0.15)


def _all_differ(*phrases: Derivation) -> bool:
    return len({tuple(words_of(phrase)) for phrase in phrases}) == len(phrases)


def _gapped_rows(
    members: list[Derivation], later: list[Derivation], stock: Stock, has_comma: bool = False
) -> Derivation:
    """What follows the verb, coordinated with the gapped clauses. With `has_comma`, a comma stands for their verb."""
    if len(later) > 1:
        return coordinated([cluster(members), coordinated(later, "and", stock.choose(("", ",")))], ",")
    if stock.chance(0.6 if has_comma else 0.05):
        return coordinated([cluster(members), *later], ";" if has_comma else ",")
    conjunction = "but" if stock.chance(0.05) else "and"
    return coordinated([cluster(members), *later], conjunction, "," if stock.chance(0.4) else "")


def compound_object(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which they are one noun phrase: "Kim sold oars and fish hooks"."""
    clause, thing = _someone_with(specimen, stock)
    both = coordinated([thing, _bare_object(specimen.verb, 2, stock, thing)])
    return stock.in_context(build(SimpleClause(clause.subject, clause.predicate.with_parts(both))), 0.15)


def gapping(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "Kim sold oars and Lee nets"."""
    require(specimen.verb != "be" or stock.chance(0.5))
    clause = _counted(stock.renamed(stock.clause(specimen, 0.6), 0.9), stock)
    main = clause.predicate.main
    members = _members(main, stock)
    require(sum(map(length, members)) <= 7 and length(clause.subject) <= 5)
    require(0 < len(members) <= 2 and (stock.is_full(clause.subject) or stock.is_person(clause.subject)))
    # Most verbs have just an object, but a prepositional phrase is the harder case.
    require(is_prepositional(members[-1]) or stock.chance(0.45))
    if stock.chance(0.1):
        first, second = map(_contrasted, stock.choose(english.CONTRASTED_WORDS))
        require(clause.predicate.verb.pos in ("VBD", "MD") and clause.predicate.lemma != "be")
        clause, subjects = SimpleClause(first, clause.predicate), [second]
    else:
        subjects = [other_subject(clause, stock) for _ in range(2 if stock.chance(0.15) else 1)]
    require(_all_differ(clause.subject, *subjects))
    has_comma = stock.chance(0.1)
    later = [
        _gapped_clause(followed(other, mark(",")) if has_comma else other, _next_row(main, members, other, stock))
        for other in subjects
    ]
    return stock.in_context(_with_rows(clause, _gapped_rows(members, later, stock, has_comma)), 0.3)


def clusters(specimen: Specimen, stock: Stock) -> Derivation:
    """One verb with several rows of complements and adjuncts: "sold oars in May and nets in June"."""
    clause = stock.renamed(stock.clause(specimen, 0.9), 0.4)
    main = clause.predicate.main
    require(main.lemma != "be" and (main.frame in ("NP NP", "NP PP") or stock.chance(0.3)))
    may_shift = main.frame == "NP PP" and stock.concordance.share(main.lemma, "NP NP") > 0.05
    if main.frame == "NP NP" or (may_shift and stock.chance(0.4)):
        clause = SimpleClause(clause.subject, clause.predicate.with_main(double_object(clause, stock)))
    clause = _counted(clause, stock)
    main = clause.predicate.main
    members = _members(main, stock)
    require(len(members) == 2 and sum(map(length, members)) <= 8 and members[0].category is not ADJECTIVAL)
    later = [_next_row(main, members, clause.subject, stock) for _ in range(2 if stock.chance(0.12) else 1)]
    rows = coordinated([cluster(row) for row in (members, *later)], "and", "," if stock.chance(0.25) else "")
    return stock.in_context(_with_rows(clause, rows), 0.3)


def coordinated_objects(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the second conjunct is one noun phrase: "sold oars and fish hooks"."""
    host = stock.host(specimen, 0.5)
    _, verb = stock.choose(list(whole_phrases(host, stock.conjugator)))
    part = build(stock.choose(verb.parts))
    phrase = part.children[1] if is_prepositional(part) else part
    if not isinstance(phrase, Node) or phrase.category is not NP or phrase.children[-1].category is not N:
        raise UnsuitableError
    require(stock.is_full(phrase) and "and" not in words_of(phrase))
    sibling = head_of(stock.borrowed_phrase(stock.concordance.siblings[head_of(phrase).word])).word

    def draw() -> Derivation:
        other = stock.borrowed_phrase(stock.concordance.mentions[sibling], 1)
        is_compound = isinstance(other, Node) and len(other.children) == 1 and len(leaves(other)) > 1
        # Otherwise a later phrase of the verb's must make the conjunct look like two.
        require(
            part is not verb.parts[-1]
            or is_compound
            or (isinstance(other, Node) and other.children[-1].category is not N)
        )
        return other

    return replaced(
        host, phrase, coordinated([phrase, stock.retrying(draw, 8)], "and", "," if stock.chance(0.1) else "")
    )
