"""Direct speech, with its verb after it or inside it."""

from typing import NamedTuple

from ccg.category import BACKWARD, CONJ, FORWARD, Category, conjunct, functor, parse_category
from ccg.derivation import Derivation, Leaf, Node, leaves
from ccg.sentence import Quote
from ccg_treebanks.categories import ADJECTIVAL, FRAGMENT, NON_CLAUSES, NP, sentence
from ccg_treebanks.synthetic import english
from ccg_treebanks.synthetic.clauses import build, is_adjunct, with_subject
from ccg_treebanks.synthetic.kinds.extractions import adverbial_question, wh_question, yes_no_question
from ccg_treebanks.synthetic.kinds.statements import imperative
from ccg_treebanks.synthetic.phrases import (
    CLAUSE_MODIFIER,
    VERB_MODIFIER,
    applied,
    entry,
    followed,
    head_of,
    is_pronoun,
    joined,
    mark,
    preceded,
    require,
    split_determiner,
)
from ccg_treebanks.synthetic.stock import Specimen, Stock, new_verb

_QUESTIONS = yes_no_question, yes_no_question, wh_question, adverbial_question
_STATEMENT = sentence("dcl")
_AFTER_CLAUSE = parse_category(r"S\S")
_BEFORE_VERB = parse_category(r"(S\NP)/(S\NP)")


class DirectSpeech(NamedTuple):
    derivation: Derivation
    quotes: tuple[Quote, ...]


def _marks(*gaps: int) -> tuple[Quote, ...]:
    return tuple(Quote(gap, '"', at % 2 == 0) for at, gap in enumerate(gaps))


def _report(quoted: Category, verbs: tuple[str, ...], stock: Stock) -> Derivation:
    """A verb of speech with its speaker, who mostly follows it."""
    speaker = stock.person(0.15)
    inverted = stock.chance(0.3 if is_pronoun(speaker) else 0.85)
    require(not (inverted and head_of(speaker).word in ("you", "we", "they")))
    verb = stock.finite(speaker, new_verb(stock.choose(verbs)), past=stock.chance(0.88)).predicate.verb
    report = functor(_STATEMENT, BACKWARD, quoted)
    leaf = Leaf(functor(report, FORWARD if inverted else BACKWARD, NP), verb.word, verb.pos)
    return applied(leaf, speaker) if inverted else joined(report, speaker, leaf)


def _exclamation(specimen: Specimen, stock: Stock) -> Derivation:
    """Such as "What a fine boat", "How odd", or a bare noun phrase."""
    complements = stock.clause(specimen, 0).predicate.main.complements
    phrase = build(stock.choose(complements))
    if isinstance(phrase, Leaf):
        require(phrase.category is ADJECTIVAL and phrase.pos == "JJ")
        return preceded(entry("how", "WRB", r"(S[adj]\NP)/(S[adj]\NP)"), phrase)
    require(phrase.category is NP and stock.is_full(phrase) and len(leaves(phrase)) <= 4)
    if split_determiner(phrase) and leaves(phrase)[0].word in ("a", "an"):
        return preceded(entry("what", "WP", "NP/NP"), phrase)
    require(stock.chance(0.25))
    return phrase


def _utterance(specimen: Specimen, stock: Stock, kind: str) -> tuple[Derivation, str]:
    """What is said, and the mark that ends it."""
    match kind:
        case "question":
            question = stock.choose(_QUESTIONS)(specimen, stock)
            assert isinstance(question, Node)
            return question.children[0], "?"
        case "command":
            return imperative(specimen, stock), stock.choose(",!")
        case "interjection":
            return stock.borrow(stock.interjections), stock.choose(",,!")
        case "exclamation":
            return _exclamation(specimen, stock), "!"
    return build(stock.clause(specimen, 0.4, negative=True)), stock.choose(",,,,,,,!")


def _quotation(specimen: Specimen, stock: Stock, kind: str) -> DirectSpeech:
    said, ending = _utterance(specimen, stock, kind)
    verbs = {",": english.STATING_VERBS, "?": english.ASKING_VERBS, "!": english.EXCLAIMING_VERBS}[ending]
    length = len(leaves(said)) + 1
    require(length <= 10)
    if said.category in NON_CLAUSES:
        said = joined(FRAGMENT, said, mark(ending))
        report = _report(said.category, verbs, stock)
    else:
        report = preceded(mark(ending), _report(said.category, verbs, stock))
    tree = joined(_STATEMENT, said, report)
    if stock.chance(0.12):
        tree = followed(tree, Leaf(_AFTER_CLAUSE, stock.choose(english.MANNER_ADVERBS), "RB"))
    # Newspapers report statements without marks too.
    unmarked = kind == "statement" and ending == "," and stock.chance(0.2)
    return DirectSpeech(followed(tree, mark(".")), () if unmarked else _marks(0, length))


def quoted_statement(specimen: Specimen, stock: Stock) -> DirectSpeech:
    return _quotation(specimen, stock, "statement")


def quoted_question(specimen: Specimen, stock: Stock) -> DirectSpeech:
    return _quotation(specimen, stock, "question")


def quoted_exclamation(specimen: Specimen, stock: Stock) -> DirectSpeech:
    kind = "interjection" if stock.chance(0.04) else stock.choose(("command", "exclamation"))
    return _quotation(specimen, stock, kind)


def split_quotation(specimen: Specimen, stock: Stock) -> DirectSpeech:
    """The report interrupts: before an adjunct, after the subject or an interjection, or between two clauses."""
    clause = stock.clause(specimen, 0.8, negative=True)
    report, comma = _report(_STATEMENT, english.STATING_VERBS, stock), mark(",")
    parts = clause.predicate.main.parts
    tree: Derivation
    if parts and is_adjunct(parts[-1]) and not isinstance(parts[-1], Leaf):
        rest = build(clause.predicate.with_main(clause.predicate.main.with_parts(*parts[:-1])))
        interrupted = followed(followed(rest, joined(VERB_MODIFIER, comma, report)), comma)
        tree = with_subject(clause.subject, followed(interrupted, build(parts[-1])))
        first = with_subject(clause.subject, rest)
    elif not is_pronoun(clause.subject):
        require(stock.chance(0.4))
        first = clause.subject
        interrupted = preceded(joined(_BEFORE_VERB, report, comma), build(clause.predicate))
        tree = with_subject(first, preceded(comma, interrupted))
    elif stock.chance(0.4):
        first = head_of(stock.borrow(stock.interjections))._replace(category=CLAUSE_MODIFIER)
        tree = preceded(first, preceded(comma, preceded(joined(CLAUSE_MODIFIER, report, comma), build(clause))))
    else:
        require(stock.chance(0.5))
        first, second = build(clause), stock.retrying(stock.any_clause)
        require(is_pronoun(second.subject))
        rest = joined(conjunct(_STATEMENT), Leaf(CONJ, stock.choose(("and", "but")), "CC"), build(second))
        tree = joined(_STATEMENT, followed(first, joined(_AFTER_CLAUSE, comma, report)), preceded(comma, rest))
    pause = len(leaves(first)) + 1
    resumption = pause + len(leaves(report)) + 1
    return DirectSpeech(followed(tree, mark(".")), _marks(0, pause, resumption, len(leaves(tree)) + 1))
