"""Clauses and phrases in unusual places: as subjects, after a dummy "it" or a noun, after a fragment, or shifted."""

from dataclasses import replace

from ccg.category import BACKWARD, FORWARD, Category, Functor, functor, parse_category
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg_treebanks.categories import ADJECTIVAL, EXPLETIVE, NP, sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import (
    SimpleClause,
    VerbPhrase,
    build,
    infinitive,
    is_adjunct,
    whole_phrases,
    with_subject,
)
from ccg_treebanks.synthetic.kinds.telegraphic import taking_plan
from ccg_treebanks.synthetic.phrases import (
    CLAUSE_MODIFIER,
    VERB_MODIFIER,
    adverb,
    applied,
    changed,
    coordinated,
    entry,
    fronted,
    head_of,
    in_case,
    indefinite,
    is_prepositional,
    is_pronoun,
    length,
    nominal,
    preceded,
    prepositional,
    pronoun,
    replaced,
    require,
    required,
    time_phrase,
)
from ccg_treebanks.synthetic.stock import Specimen, Stock, modal, new_verb

_STATEMENT = sentence("dcl")
_DEGREE = parse_category(r"(S[adj]\NP)/(S[adj]\NP)")


def _said_of(subject: Derivation, verb_phrase: Derivation) -> Derivation:
    """A clause whose subject is no plain noun phrase, so that the finite verb must ask for its category."""

    def asking(category: Category) -> Category:
        assert isinstance(category, Functor)
        if category.slash == BACKWARD:
            return functor(category.result, BACKWARD, subject.category)
        return functor(asking(category.result), FORWARD, category.argument)

    def along_heads(tree: Derivation) -> Derivation:
        if isinstance(tree, Leaf):
            return Leaf(asking(tree.category), tree.word, tree.pos)
        children = (along_heads(child) if place == tree.head else child for place, child in enumerate(tree.children))
        return Node(asking(tree.category), tuple(children), tree.head)

    return Node(_STATEMENT, (subject, along_heads(verb_phrase)), 1)


def _for_clause(specimen: Specimen, stock: Stock, category: str = "S[for]") -> Derivation:
    clause = stock.renamed(stock.clause(specimen, 0.4), 0.5)
    main = replace(clause.predicate.main, adverbs=())
    require(main.form != "pss" and not any(isinstance(part, SimpleClause) for part in main.parts))
    require(main.lemma not in english.STATIVE_VERBS or stock.chance(0.2))
    subject = in_case(clause.subject, english.OBJECT_PRONOUNS)
    marker = entry("for", "IN", rf"({category}/(S[to]\NP))/NP")
    return applied(marker, subject, build(infinitive(stock.inflected(main, "b"))))


def _adjective(stock: Stock) -> Derivation:
    adjective = Leaf(ADJECTIVAL, stock.choose(english.JUDGING_ADJECTIVES), "JJ")
    return (
        preceded(adverb(stock.choose(("very", "quite", "too")), _DEGREE), adjective)
        if stock.chance(0.15)
        else adjective
    )


def _judgement(stock: Stock) -> Derivation:
    """A finite verb phrase that can be said of an event."""
    if stock.chance(0.3):
        lemma = stock.choose(english.CONSEQUENCE_VERBS)
        phrase = new_verb(lemma, stock.borrowed_phrase(stock.concordance.objects[lemma, ""]))
    elif stock.chance(0.4):
        phrase = new_verb("be", indefinite(nominal(f"{stock.choose(english.JUDGING_NOUNS)}/NN")))
    else:
        phrase = new_verb("seem" if stock.chance(0.15) else "be", _adjective(stock))
    if stock.chance(0.45):
        return build(modal(stock.choose(("would", "would", "would", "will", "could", "might")), phrase))
    return build(stock.finite(pronoun("it"), phrase, past=stock.chance(0.35)).predicate)


def clause_as_subject(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "For Kim to row is unwise", and less often "To row is unwise" or "That Kim rows is odd"."""
    if stock.chance(0.75):
        subject = _for_clause(specimen, stock)
    elif stock.chance(0.5):
        subject = build(infinitive(stock.any_action()))
    else:
        clause = stock.renamed(stock.clause(specimen, 0.3, negative=True), 0.5)
        subject = build(replace(clause, complementiser=entry("that", "IN", "S[em]/S[dcl]")))
    return stock.in_context(_said_of(subject, _judgement(stock)), 0.15)


def opening_for(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which "for" opens an adverbial: "For Kim to row, we need oars"."""
    clause = build(stock.retrying(lambda: stock.any_clause(0.4)))
    if stock.chance(0.5):
        return fronted(_for_clause(specimen, stock, "(S/S)"), clause)
    opening = prepositional("for", CLAUSE_MODIFIER, in_case(stock.person(0.2), english.OBJECT_PRONOUNS))
    return fronted(opening, clause) if stock.chance(0.7) else preceded(opening, clause)


def dummy_subject(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "It is advised to row", or its look-alike with a real subject, "It is designed to float"."""
    is_dummy = stock.chance(0.75)
    complement = infinitive(stock.any_action() if is_dummy else stock.inflected(_active(specimen, stock), "b"))
    # Without an object, the infinitive could as well be said of a real "it".
    require(not is_dummy or required(complement.inner).complements)
    if is_dummy and stock.chance(0.2):
        phrase = new_verb("be", _adjective(stock), complement)
    else:
        lemma = stock.choose(english.IMPERSONAL_VERBS if is_dummy else english.RAISING_PASSIVES)
        if is_dummy and stock.chance(0.25):
            lemma = stock.choose(stock.concordance.directing_verbs)
        words = [stock.choose(("not", "strictly", "also", "strongly"))] if stock.chance(0.2) else []
        adverbs = [adverb(word, VERB_MODIFIER) for word in words]
        phrase = new_verb("be", *adverbs, stock.inflected(new_verb(lemma, complement), "pss"))
    verb_phrase = build(stock.finite(pronoun("it"), phrase, past=stock.chance(0.3)).predicate)
    return stock.in_context(_said_of(Leaf(EXPLETIVE if is_dummy else NP, "it", "PRP"), verb_phrase), 0.2)


def _active(specimen: Specimen, stock: Stock) -> VerbPhrase:
    """What a thing does."""
    clause = stock.clause(specimen, 0.4)
    require(
        clause.predicate.main.form != "pss" and stock.is_full(clause.subject) and not stock.is_person(clause.subject)
    )
    return replace(clause.predicate.main, adverbs=())


def second_report(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "Kim said it leaked but added repairs had begun", or its look-alike, with two clauses under one verb."""
    speaker, past = stock.speaker(), stock.chance(0.85)
    first = stock.clause(specimen, 0.3, negative=True)

    def draw() -> SimpleClause:
        clause = stock.any_clause(0.3)
        # A bare noun after a participle is most easily taken for its head or its object.
        require(leaves(clause.subject)[0].pos in ("NN", "NNS", "JJ") or stock.chance(0.15))
        return clause

    second, conjunction = stock.retrying(draw), stock.choose(("but", "but", "and"))
    saying = stock.choose(english.REPORTING_VERBS)
    if stock.chance(0.15):
        both = coordinated([build(first), build(second)], conjunction)
        return build(stock.finite(speaker, new_verb(saying, both), past))
    adding = stock.choose(stock.concordance.clause_taking_verbs if stock.chance(0.6) else english.STATING_VERBS)
    require(adding != saying and adding not in english.AUXILIARIES)
    opening = new_verb(saying, first) if stock.chance(0.8) else stock.any_action()
    halves = [build(stock.finite(speaker, half, past).predicate) for half in (opening, new_verb(adding, second))]
    return with_subject(speaker, coordinated(halves, conjunction, "," if stock.chance(0.25) else ""))


def fragment_and_clause(specimen: Specimen, stock: Stock) -> Derivation:
    """As reviews have it: "Too small and the oars were bent"."""
    clause = stock.clause(specimen, 0.3, negative=True)
    require(specimen.verb == "be" or stock.chance(0.2))
    require(not is_pronoun(clause.subject) or stock.chance(0.2))
    noun = head_of(stock.any_clause().subject)
    adjective = stock.borrow(stock.concordance.adjectives[noun.word])
    fragment: Derivation = adjective
    if stock.chance(0.35):
        fragment = changed(NP, nominal(f"{adjective.word}/JJ", f"{noun.word}/{noun.pos}"))
        conjunction, pause = stock.choose((("but", ""), ("but", ","), ("and", ",")))
    else:
        if stock.chance(0.75):
            fragment = preceded(
                adverb(stock.choose(("not", "not", "very", "very", "too", "really")), _DEGREE), adjective
            )
        conjunction, pause = stock.choose(("and", "and", "but")), "," if stock.chance(0.25) else ""
    return coordinated([fragment, build(clause)], conjunction, pause)


def noun_with_infinitive(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "Kim dropped the plan to sail"."""
    return stock.in_context(build(stock.tensed(stock.speaker(), taking_plan(stock), stock.chance(0.75))), 0.25)


def purpose(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the infinitive modifies the verb: "Kim sold the boat to pay Lee"."""
    clause = stock.renamed(stock.clause(specimen, 0), 0.6)
    action = stock.action(clause)
    require(action.frame == "NP" and stock.is_full(thing := build(action.complements[0])))
    require(head_of(thing).word not in stock.concordance.infinitive_nouns)
    require(stock.concordance.share(action.lemma, r"NP S[to]\NP") < 0.05)
    aim = changed(VERB_MODIFIER, build(infinitive(stock.any_action(0.2))))
    clause = stock.tensed(clause.subject, action.with_parts(*action.parts, aim), stock.chance(0.75))
    return stock.in_context(build(clause), 0.25)


def rejected_alternative(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "Instead of rowing, Kim sailed"."""
    clause = stock.renamed(stock.clause(specimen, 0.5), 0.5)
    require(clause.predicate.main.form != "pss" and specimen.verb != "be")
    gerund = build(stock.inflected(stock.any_action(0.3), "ng"))
    first, second = stock.choose((("instead", "of"), ("instead", "of"), ("rather", "than"), ("apart", "from")))
    inner = applied(entry(second, "IN", r"PP/(S[ng]\NP)"), gerund)
    return fronted(applied(entry(first, "RB", "(S/S)/PP"), inner), build(clause))


def shifted_object(specimen: Specimen, stock: Stock) -> Derivation:
    """An object after a prepositional phrase: "Kim keeps in the shed the oars of both boats"."""
    host = stock.host(specimen, 0.45)
    node, phrase = stock.choose(list(whole_phrases(host, stock.conjugator)))
    require(phrase.form != "pss" and phrase.frame in ("NP", "NP PP") and len(phrase.parts) > 1)
    thing, shifted = map(build, phrase.parts[:2])
    require(thing.category is NP and stock.is_full(thing) and is_prepositional(shifted) and phrase.lemma != "be")
    require(leaves(thing)[0].pos in ("DT", "CD", "PRP$") and head_of(shifted).word != "of")
    require(length(shifted) <= length(thing) + 2 and length(thing) > 2 and all(map(is_adjunct, phrase.parts[2:])))
    return replaced(host, node, build(phrase.with_parts(shifted, thing, *phrase.parts[2:])))


def closing_time(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the last noun phrase tells the time: "Kim slept in the shed the next day"."""
    clause = stock.renamed(stock.clause(specimen, 1), 0.5)
    main = clause.predicate.main
    require(main.frame in ("", "PP") and main.parts and is_prepositional(main.parts[-1]))
    which = stock.choose(("next", "same", "following", "previous", "whole"))
    time = time_phrase("the", nominal(f"{which}/JJ", f"{stock.choose(english.DAY_NOUNS)}/NN"))
    return build(replace(clause, predicate=clause.predicate.with_main(main.with_parts(*main.parts, time))))
