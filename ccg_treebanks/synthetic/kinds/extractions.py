"""Questions, relative clauses, clefts and topicalisation."""

from dataclasses import replace
from typing import NamedTuple

from ccg.category import FORWARD, functor, parse_category
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg_treebanks.categories import EXPLETIVE, NP, NP_MODIFIER, N, sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import (
    GAP,
    SimpleClause,
    VerbPhrase,
    build,
    extractions,
    recategorised,
    taking,
)
from ccg_treebanks.synthetic.english import Agreement
from ccg_treebanks.synthetic.kinds.statements import GERUND_PREPOSITION, controlling
from ccg_treebanks.synthetic.phrases import (
    agreement_of,
    applied,
    changed,
    definite,
    determined,
    entry,
    followed,
    head_of,
    is_pronoun,
    joined,
    mark,
    preceded,
    pronoun,
    require,
    split_determiner,
    words_of,
)
from ccg_treebanks.synthetic.stock import Specimen, Stock, new_verb, transitive

_TOPIC = parse_category("S/(S/NP)")
_SINGULAR = pronoun("it")


class Extraction(NamedTuple):
    filler: Derivation
    rest: SimpleClause | VerbPhrase
    """A clause with a gap, or the verb phrase of which the filler was the subject."""


def object_gap(clause: SimpleClause, stock: Stock) -> Extraction:
    stranding = clause.predicate.with_main(stock.concordance.with_selected_complement(clause.predicate.main))
    filler, rest = stock.choose(list(extractions(stranding)))
    require(stock.is_full(filler) or stock.is_person(filler))
    # A bare singular noun is often half of an idiom, as in "take place".
    require(head_of(filler).pos != "NN" or leaves(filler)[0].pos in ("DT", "PRP$"))
    return Extraction(filler, replace(clause, predicate=rest))


def any_gap(clause: SimpleClause, stock: Stock, subjects: float) -> Extraction:
    if stock.chance(subjects):
        require(stock.is_full(clause.subject) or stock.is_person(clause.subject))
        require(clause.predicate.main.lemma != "be")
        return Extraction(clause.subject, clause.predicate)
    return object_gap(stock.renamed(clause, 0.5), stock)


def _embedded(rest: SimpleClause | VerbPhrase, stock: Stock) -> SimpleClause:
    """The gapped clause under a verb such as "think"."""
    lemma = stock.choose(english.BRIDGE_VERBS)
    if isinstance(rest, VerbPhrase):
        phrase, inner = new_verb(lemma, rest, GAP), rest
    else:
        that = entry("that", "IN", "S[em]/S[dcl]") if stock.chance(0.2) else None
        phrase, inner = new_verb(lemma, replace(rest, complementiser=that)), rest.predicate
    subject = pronoun("you") if stock.chance(0.45) else stock.person(0.5)
    return stock.finite(subject, phrase, past=inner.verb.pos == "VBD" and stock.chance(0.5))


def inverted(clause: SimpleClause, stock: Stock) -> Derivation:
    """The clause as an `S[q]`, with its auxiliary first, or else a form of "do"."""
    phrase = clause.predicate
    if not phrase.is_auxiliary and phrase.lemma != "be":
        support = new_verb("do", stock.inflected(phrase, "b"))
        phrase = stock.finite(clause.subject, support, past=phrase.verb.pos == "VBD").predicate
    require(len(phrase.complements) == 1)
    complement = build(phrase.complements[0])
    category = functor(functor(sentence("q"), FORWARD, parse_category(phrase.frame)), FORWARD, NP)
    return taking(applied(recategorised(phrase.verb, category), clause.subject), complement)


def simple_tense(clause: SimpleClause, stock: Stock) -> SimpleClause:
    """Half the time, a clause that needs do-support, in either tense."""
    main = clause.predicate.main
    if main.form == "pss" or main.lemma in ("be", "get", "go") or stock.chance(0.5):
        return clause
    return stock.finite(clause.subject, main, past=stock.chance(0.5))


def asked(question: Derivation) -> Derivation:
    return followed(question, mark("?"))


def yes_no_question(specimen: Specimen, stock: Stock) -> Derivation:
    return asked(inverted(simple_tense(stock.renamed(stock.clause(specimen, 0.4), 0.7), stock), stock))


class _Interrogative(NamedTuple):
    word: str
    pos: str
    noun: Derivation | None = None


def _interrogative(filler: Derivation, stock: Stock) -> _Interrogative:
    head = head_of(filler)
    if head.pos in ("NN", "NNS") and stock.chance(0.55):
        _, noun = split_determiner(filler)
        require(all(leaf.pos in ("NN", "NNS", "JJ") and leaf.word not in english.PLURAL_WORDS for leaf in leaves(noun)))
        if head.pos == "NNS" and stock.chance(0.3):
            return _Interrogative("how", "WRB", preceded(entry("many", "JJ", "N/N"), noun))
        if leaves(filler)[0].pos == "PRP$" or stock.chance(0.1):
            return _Interrogative("whose", "WP$", noun)
        return _Interrogative(stock.choose(("which", "which", "what")), "WDT", noun)
    if stock.is_person(filler):
        return _Interrogative("who", "WP")
    require(not head.pos.startswith("NNP"))
    return _Interrogative("what", "WP")


def questioned(extraction: Extraction, stock: Stock, feature: str, *, is_long: bool = False) -> Derivation:
    asking, rest = _interrogative(extraction.filler, stock), extraction.rest
    if isinstance(rest, VerbPhrase) and asking.noun is None:
        rest = stock.finite(_SINGULAR, rest).predicate
    if is_long:
        rest = _embedded(rest, stock)
    if isinstance(rest, VerbPhrase):
        body, gapped = build(rest), r"S[dcl]\NP_1:B"
    elif feature == "wq":
        body, gapped = inverted(rest, stock), "S[q]/NP_1:U"
    else:
        body, gapped = build(rest), "S[dcl]/NP_1:U"
    if asking.noun is None:
        return applied(entry(asking.word, asking.pos, f"S[{feature}]_1/({gapped})"), body)
    return applied(entry(asking.word, asking.pos, f"(S[{feature}]/({gapped}))/N_1"), asking.noun, body)


def wh_question(specimen: Specimen, stock: Stock) -> Derivation:
    return asked(questioned(any_gap(simple_tense(stock.clause(specimen, 0.3), stock), stock, 0.1), stock, "wq"))


def long_question(specimen: Specimen, stock: Stock) -> Derivation:
    """The gap is inside a finite or an infinitival complement."""
    clause = stock.clause(specimen, 0.1)
    if stock.chance(0.5):
        return asked(questioned(any_gap(clause, stock, 0.25), stock, "wq", is_long=True))
    outer = stock.finite(stock.person(0.5), controlling(stock.action(clause), stock), past=stock.chance(0.5))
    return asked(questioned(object_gap(outer, stock), stock, "wq"))


def adverbial_question(specimen: Specimen, stock: Stock) -> Derivation:
    clause = simple_tense(stock.renamed(stock.clause(specimen, 0.1), 0.7), stock)
    main = clause.predicate.main
    require(not main.frame or stock.chance(0.3))
    body = inverted(clause, stock)
    if main.lemma in english.STATIVE_VERBS:
        return asked(applied(entry("why", "WRB", "S[wq]/S[q]"), body))
    if stock.chance(0.25):
        degree = Leaf(parse_category(r"S[adj]\NP"), stock.choose(english.DEGREE_ADVERBS), "RB")
        require(not main.frame or degree.word in ("often", "soon", "quickly"))
        return asked(applied(entry("how", "WRB", r"(S[wq]/S[q])/(S[adj]\NP)"), degree, body))
    return asked(applied(entry(stock.choose(english.WH_ADVERBS), "WRB", "S[wq]/S[q]"), body))


def embedded_question(specimen: Specimen, stock: Stock) -> Derivation:
    extraction = any_gap(stock.clause(specimen, 0.2), stock, 0.1)
    phrase = new_verb(stock.choose(english.QUESTION_EMBEDDING_VERBS), questioned(extraction, stock, "qem"))
    return build(stock.finite(stock.person(0.6), phrase, past=stock.chance(0.6)))


def relative_clause(extraction: Extraction, stock: Stock, bare: float) -> Derivation:
    body = build(extraction.rest)
    if isinstance(extraction.rest, SimpleClause) and stock.chance(bare):
        return changed(NP_MODIFIER, body)
    if stock.is_person(extraction.filler):
        word = stock.choose(("who", "who", "that"))
    else:
        # A name that is not known for a person's may still be one.
        word = "which" if head_of(extraction.filler).pos != "NNP" and stock.chance(0.3) else "that"
    return applied(Leaf(functor(NP_MODIFIER, FORWARD, body.category), word, "WP" if word == "who" else "WDT"), body)


def _modified_noun(clause: SimpleClause, stock: Stock) -> Derivation:
    """One of the clause's noun phrases, with the rest of the clause as a relative."""
    main = clause.predicate.main
    if main.form == "pss" and main.parts and stock.is_full(clause.subject):
        return followed(definite(clause.subject), changed(NP_MODIFIER, build(main)))
    extraction = any_gap(clause, stock, 0.1)
    if leaves(extraction.filler)[0].pos == "PRP$" and stock.chance(0.7):
        body = build(extraction.rest)
        whose = Leaf(functor(functor(NP_MODIFIER, FORWARD, body.category), FORWARD, N), "whose", "WP$")
        owner = stock.retrying(lambda: definite(stock.person()))
        return followed(owner, applied(whose, split_determiner(extraction.filler)[1], body))
    if stock.chance(0.08):
        extraction = Extraction(extraction.filler, _embedded(extraction.rest, stock))
    return followed(definite(extraction.filler), relative_clause(extraction, stock, 0.45))


def _in_context(phrase: Derivation, verb: str, stock: Stock) -> Derivation:
    """A clause about a noun with a relative clause. It is mostly the subject, since then two verbs meet."""
    noun = head_of(phrase).word
    if stock.chance(0.8):
        outer = stock.retrying(lambda: stock.clause_with_subject(noun), 3)
        require(outer.predicate.main.lemma != verb)
        return build(stock.finite(phrase, outer.predicate))
    outer = stock.other_transitive(noun, verb)
    return build(replace(outer, predicate=outer.predicate.with_main(outer.predicate.main.with_parts(phrase))))


def relative(specimen: Specimen, stock: Stock) -> Derivation:
    clause = stock.clause(specimen, 0.25)
    phrase = _modified_noun(clause, stock)
    # Alone, a noun with a participle could as well be a sentence in the past tense.
    if clause.predicate.main.form != "pss" and stock.chance(0.05):
        return phrase
    return _in_context(phrase, specimen.verb, stock)


def parasitic_gap(specimen: Specimen, stock: Stock) -> Derivation:
    """A question or a relative whose filler is the object of a gerund too: "the nets Kim sold without mending"."""
    clause = stock.clause(specimen, 0)
    verb = transitive(clause)
    filler = object_gap(clause, stock).filler
    gerund = stock.inflected(transitive(stock.other_transitive(head_of(filler).word, verb.lemma)), "ng")
    require(stock.is_person(clause.subject) and not {verb.lemma, gerund.lemma} & english.STATIVE_VERBS)
    preposition = entry(stock.choose(("without", "without", "before", "after")), "IN", GERUND_PREPOSITION)
    phrase = verb.with_parts(GAP, taking(preposition, build(gerund)))
    extraction = Extraction(filler, stock.finite(stock.renamed(clause, 0.4).subject, phrase, past=stock.chance(0.8)))
    if stock.chance(0.5):
        return asked(questioned(extraction, stock, "wq"))
    described = followed(definite(filler), relative_clause(extraction, stock, 0.3))
    if stock.chance(0.7):
        return _in_context(described, verb.lemma, stock)
    subject = Leaf(NP, demonstrative(filler, stock), "DT")
    return build(stock.finite(subject, new_verb("be", described), past=stock.chance(0.3)))


def demonstrative(phrase: Derivation, stock: Stock) -> str:
    return stock.choose(("these", "those") if agreement_of(phrase) is Agreement.PLURAL else ("this", "that"))


def _copula(subject: Derivation, rest: SimpleClause | VerbPhrase, stock: Stock) -> VerbPhrase:
    """A form of "be" in the tense of the gapped clause."""
    verb = (rest.predicate if isinstance(rest, SimpleClause) else rest).verb
    return stock.finite(subject, new_verb("be"), past=verb.pos == "VBD").predicate


def it_cleft(specimen: Specimen, stock: Stock) -> Derivation:
    extraction = any_gap(stock.renamed(stock.clause(specimen, 0.2), 0.6), stock, 0.35)
    require(stock.is_full(extraction.filler))
    verb = _copula(_SINGULAR, extraction.rest, stock).verb
    copula = entry(verb.word, verb.pos, r"((S[dcl]\NP[expl])/(NP_1\NP_1))/NP_1")
    phrase = applied(copula, extraction.filler, relative_clause(extraction, stock, 0))
    return joined(sentence("dcl"), Leaf(EXPLETIVE, "it", "PRP"), phrase)


def pseudo_cleft(specimen: Specimen, stock: Stock) -> Derivation:
    filler, rest = any_gap(stock.clause(specimen, 0.2), stock, 0.08)
    require(not stock.is_person(filler) and head_of(filler).pos in ("NN", "NNS"))
    if isinstance(rest, VerbPhrase):
        rest = stock.finite(_SINGULAR, rest).predicate
    body = build(rest)
    free_relative = applied(Leaf(functor(NP, FORWARD, body.category), "what", "WP"), body)
    if stock.chance(0.85):
        return build(SimpleClause(free_relative, _copula(_SINGULAR, rest, stock).with_parts(filler)))
    return build(SimpleClause(filler, _copula(filler, rest, stock).with_parts(free_relative)))


def topicalisation(specimen: Specimen, stock: Stock) -> Derivation:
    filler, rest = object_gap(stock.renamed(stock.clause(specimen, 0.4), 0.15), stock)
    require(stock.is_full(filler) and words_of(filler)[0] not in ("a", "an"))
    if words_of(filler)[0] == "the" and stock.chance(0.6):
        filler = determined(demonstrative(filler, stock), split_determiner(filler)[1])
    body = build(rest)
    # Without a comma, only a pronoun after it sets the topic apart from the subject.
    if not (isinstance(rest, SimpleClause) and is_pronoun(rest.subject)) or stock.chance(0.8):
        body = preceded(mark(","), body)
    return Node(sentence("dcl"), (changed(_TOPIC, filler), body), 1)
