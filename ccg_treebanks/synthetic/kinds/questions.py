"""Questions of time and measure, which have no gap, and the questions with a gap that look like them."""

from ccg.category import FORWARD, functor
from ccg.derivation import Derivation
from ccg_treebanks.categories import sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import GAP, SimpleClause, build, is_adjunct
from ccg_treebanks.synthetic.kinds.extractions import Extraction, asked, inverted, questioned, simple_tense
from ccg_treebanks.synthetic.kinds.relatives import gapped_clause, has_plural_gap
from ccg_treebanks.synthetic.phrases import VERB_MODIFIER, adverb, applied, entry, joined, nominal, require, words_of
from ccg_treebanks.synthetic.stock import Specimen, Stock, new_verb

_TIME_WORDS = frozenset(english.TIME_NOUNS + english.DURATION_NOUNS)


def _which(noun: str, stock: Stock) -> tuple[str, str, Derivation]:
    """A wh-word, its tag, and the noun that it takes."""
    if noun in english.DURATION_NOUNS + english.DISTANCE_NOUNS:
        return "how", "WRB", nominal("many/JJ", f"{noun}/NNS")
    return "what" if noun in ("time", "age") or stock.chance(0.65) else "which", "WDT", nominal(f"{noun}/NN")


def _embedding(question: Derivation, stock: Stock) -> Derivation:
    phrase = new_verb(stock.choose(english.QUESTION_EMBEDDING_VERBS), question)
    clause = stock.finite(stock.person(0.6), phrase, past=stock.chance(0.5))
    return asked(inverted(clause, stock)) if stock.chance(0.3) else build(clause)


def _event(specimen: Specimen, stock: Stock) -> SimpleClause:
    """A clause that lacks nothing and tells no time. Those with no object are the likeliest to seem to have a gap."""
    clause = simple_tense(stock.renamed(stock.clause(specimen, 0.25), 0.6), stock)
    main = clause.predicate.main
    require(main.lemma not in english.STATIVE_VERBS or main.lemma in ("go", "get"))
    require(not any(isinstance(part, SimpleClause) for part in main.parts) and all(map(is_adjunct, main.parts[2:])))
    require(not _TIME_WORDS & set(words_of(build(clause))))
    may_take_object = not main.parts and stock.concordance.share(main.lemma, "NP") > 0.2
    require(may_take_object or stock.chance(0.25 if main.frame else 0.45))
    return clause


def time_question(specimen: Specimen, stock: Stock) -> Derivation:
    """As in "Which month did Kim sail?" and "How many miles did Kim row?"."""
    if stock.chance(0.08):
        noun = stock.choose((*english.DISTANCE_NOUNS, "way", "way", "way", "direction"))
        clause = stock.tensed(stock.person(0.4), new_verb(stock.choose(english.MOTION_VERBS)), stock.chance(0.7))
    else:
        noun = stock.choose(english.DURATION_NOUNS if stock.chance(0.25) else english.TIME_NOUNS)
        clause = _event(specimen, stock)
    word, pos, phrase = _which(noun, stock)
    if stock.chance(0.12):
        return _embedding(applied(entry(word, pos, "(S[qem]/S[dcl])/N"), phrase, build(clause)), stock)
    if noun in english.TIME_NOUNS and stock.chance(0.1):
        preposition = "at" if noun in ("time", "hour", "age") else "on" if noun in ("day", "date", "night") else "in"
        asking = applied(entry(word, pos, r"((S[wq]/S[q])\((NP\NP)/NP))/N"), phrase)
        opening = joined(
            functor(sentence("wq"), FORWARD, sentence("q")), entry(preposition, "IN", r"(NP\NP)/NP"), asking
        )
        return asked(applied(opening, inverted(clause, stock)))
    return asked(applied(entry(word, pos, "(S[wq]/S[q])/N"), phrase, inverted(clause, stock)))


def time_as_object(specimen: Specimen, stock: Stock) -> Derivation:
    """The look-alike, in which the verb needs the time as its object: "Which month did Kim choose?"."""
    is_amount = stock.chance(0.25)
    noun = stock.choose(english.DURATION_NOUNS if is_amount else english.TIME_NOUNS)
    require(noun != "times")
    verbs = stock.concordance.verbs_taking[noun, False]
    if verbs and stock.chance(0.45):
        verb = stock.borrow(verbs)
        require(stock.concordance.share(verb.lemma, "NP") > 0.7 and verb.lemma not in english.AUXILIARIES)
    else:
        verb = new_verb(stock.choose(english.SPENDING_VERBS if is_amount else english.CHOOSING_VERBS), GAP)
    if not is_amount and stock.chance(0.35):
        verb = verb.with_parts(*verb.parts, adverb(stock.choose(english.COMPARING_ADVERBS), VERB_MODIFIER))
    clause = stock.tensed(stock.person(0.5), verb, stock.chance(0.6))
    word, pos, phrase = _which(noun, stock)
    return asked(applied(entry(word, pos, "(S[wq]/(S[q]/NP_1:U))/N_1"), phrase, inverted(clause, stock)))


def gap_question(specimen: Specimen, stock: Stock) -> Derivation:
    """A direct or embedded question of an object or an embedded subject, often with a stranded preposition."""
    filler, rest = gapped_clause(specimen, stock, 0.25)
    require(not has_plural_gap(filler, rest))
    extraction = Extraction(filler, rest)
    if stock.chance(0.15):
        return _embedding(questioned(extraction, stock, "qem"), stock)
    return asked(questioned(extraction, stock, "wq"))
