"""A small model-labelled treebank with material for every rare construction, and helpers that write Penn trees."""

from contextlib import suppress
from functools import cache
from itertools import cycle, islice
from random import Random

from ccg_treebanks.synthetic.phrases import UnsuitableError
from ccg_treebanks.synthetic.stock import Stock
from tests.ccg_treebanks.synthetic.harbour import treebank

_TAGS = {
    word: tag
    for tag, words in {
        "DT": "the a every",
        "PRP": "he she it him we",
        "PRP$": "his",
        "NNP": "Ada Finn Hull York Cancel",
        "JJ": "wet old fond proud odd unwise next blue many",
        "NNS": "oars nets hooks repairs",
        "CD": "two four",
    }.items()
    for word in words.split()
}


def np(text, label="NP"):
    words = " ".join(f"({_TAGS.get(word, 'NN')} {word})" for word in text.split())
    return f"({label} {words})"


def pp(text, label="PP"):
    preposition, _, rest = text.partition(" ")
    return f"({label} (IN {preposition}) {np(rest) if rest[0] != '(' else rest})"


def vp(verb, *rest):
    word, _, tag = verb.partition("/")
    return f"(VP ({tag or 'VBD'} {word}) {' '.join(rest)})"


def s(subject, *rest):
    return f"(S {np(subject, 'NP-SBJ') if subject[0] != '(' else subject} {' '.join(rest)})"


def to(verb, *rest):
    return f"(S (NP-SBJ (-NONE- *PRO*)) (VP (TO to) {vp(verb + '/VB', *rest)}))"


STOP, AND, COMMA = "(. .)", "(CC and)", "(, ,)"
_CLAUSES = [
    s("Ada", vp("said", f"(SBAR {s('the net', vp('sank'))})")),
    s("Finn", vp("said", f"(SBAR {s('repairs', vp('started'))})")),
    s("the cook", vp("laughed")),
    s("Ada", vp("asked", pp("for the net", "PP-CLR"))),
    s("Finn", vp("mended", np("the net"), pp("before the race"))),
    s("Ada", vp("mended", np("the sail"), pp("after the race"))),
    s("she", vp("sold", np("the old net"), pp("in Hull"))),
    s("he", vp("sold", np("the sail"), pp("in York"))),
    s("Ada", vp("sold", np("two oars"))),
    *(s("Finn", vp("sold", np(thing))) for thing in ("oars", "nets", "fish hooks")),
    s("Finn", vp("sold", f"(NP {np('nets')} {AND} {np('fish hooks')})")),
    s("Ada", vp("sold", f"(NP {np('the net')} {AND} {np('the sail')})")),
    s("Ada", vp("rowed", pp("to Hull"))),
    s("Finn", vp("rowed", pp("to York"))),
    s("he", vp("sat", "(PRT (RP down))")),
    s("Ada", vp("gave", np("him"), np("the net"))),
    s("Finn", vp("gave", np("him"), np("the sail"))),
    s("Ada", vp("tapped", np("the button"))),
    s("she", vp("helped", np("him"))),
    s("the cook", vp("works/VBZ", pp("at the inn"))),
    s("he", vp("lives/VBZ", pp("in Hull"))),
    s("fish hooks", vp("rust/VBP")),
    s("Ada", vp("dropped", f"(NP {np('the plan')} {to('row')})")),
    s("we", vp("will/MD", vp("fish/VB", pp("for nets", "PP-CLR")))),
    *(s("we", vp("will/MD", vp(f"{verb}/VB", np("the net")))) for verb in ("mend", "sell", "help", "drop", "tap")),
    *(s("we", vp("will/MD", vp(f"{verb}/VB", pp("in Hull")))) for verb in ("sit", "row", "start", "work", "live")),
    s("the net", vp("is/VBZ", "(ADJP-PRD (JJ old))")),
    s("Ada", vp("is/VBZ", f"(ADJP-PRD (JJ fond) {pp('of the net')})")),
    s("Finn", vp("is/VBZ", f"(ADJP-PRD (JJ proud) {pp('of the sail')})")),
    s("the net", vp("was", vp("mended/VBN", "(NP (-NONE- *))", pp("by Finn")))),
    s("the sail", vp("was", vp("sold/VBN", "(NP (-NONE- *))", pp("by Finn")))),
    s("Ada", vp("sold", f"(NP {np('the net')} {vp('mended/VBN', '(NP (-NONE- *))', pp('by Finn'))})")),
    s("Ada", vp("saw", f"(NP {np('the net')} (SBAR (WHNP-1 (WDT that)) {s('(NP-SBJ (-NONE- *T*-1))', vp('sank'))}))")),
    s("Ada", vp("saw", f"(NP {np('the price')} {pp('of oars')})")),
    s("Ada", vp("saw", f"(NP (NP (DT the) (NN sign)) (SBAR (IN that) {s('the net', vp('sank'))}))")),
    s("Finn", vp("saw", f"(NP {np('the price')} {pp('of hooks')})")),
    s("Finn", vp("saw", f"(NP {np('the demand')} {pp('for oars')})")),
]
QUAY = "\n".join(clause[:-1] + f" {STOP})" for clause in _CLAUSES * 3)
"""Each sentence is there three times, since a word's habits are trusted only if they recur."""


@cache
def _stock():
    return Stock(treebank(QUAY), Random())


def draws(transformation, words, attempts=5000):
    """What a transformation makes, without capitals and added stops. It starts from clauses with one of these verbs."""
    stock = _stock()
    stock.random.seed(0)
    related = [specimen for specimen in stock.specimens if specimen.bare.predicate.main.verb.word in words]
    for specimen in islice(cycle(related or stock.specimens), attempts):
        stock.used.clear()
        with suppress(UnsuitableError):
            yield transformation(specimen, stock)
