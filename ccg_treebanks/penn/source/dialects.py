"""One dialect from three: Penn Treebank II, MASC and CRAFT."""

import re

from ccg.quotes import is_quotation_mark
from ccg.wordlist import word_set
from ccg_treebanks.penn.phrase import ASIDE, NULL, PUNCTUATION, Phrase
from ccg_treebanks.penn.source.penn import Bracket
from ccg_treebanks.penn.source.spelling import respell
from ccg_treebanks.validation import Reason, UnconvertibleError

OPENING_BRACKETS = frozenset({"-LRB-", "-LSB-", "-LCB-"})
CLOSING_BRACKETS = frozenset({"-RRB-", "-RSB-", "-RCB-"})
PARALLEL = "PARALLEL"
"""The tag of a phrase with an `=` index, which pairs it with one in another conjunct."""

_PUNCTUATION_TAGS = frozenset({",", ".", ":", "HYPH", "NFP", "-LRB-", "-RRB-"})
_WORD_TAGS = word_set(
    """CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH
    VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB $ # ADD AFX GW XX"""
)
_TAG_VARIANTS = {"BES": "VBZ", "HVS": "VBZ", "PRO$": "PRP$"}
_QUOTE_TAGS = frozenset({'"', "''", "``", "'"})
_QUOTES = frozenset({'"', "''", "``", "“", "”"})
_MARKUP_TAGS = frozenset({"CODE", "SU"})
_WORDLIKE_SYMBOLS = frozenset("+−=<>≤≥≈±×%&§°#$@")
_LABEL_VARIANTS = {"NX": "NML", "EQUA": "NP", "CIT": "NP", "LST": "INTJ"}
_PHRASE_LABELS = word_set(
    "S SQ SINV SBAR SBARQ VP NP NML QP PP ADJP ADVP PRT INTJ UCP CONJP NAC WHNP WHPP WHADJP WHADVP EDITED"
)
_ASIDE_LABELS = frozenset({"PRN", "REF", "CIT", "LST"})
_ASIDE_TAGS = frozenset({"VOC", "ETC"})
_NULL_ELEMENT = re.compile(r"^(.*?)(?:-(\d{1,9}))?$")
_INDEX = re.compile(r"-(\d{1,9})(?=$|[-=])")


def normalise(tree: Bracket) -> Phrase:
    """The tree under a root of its own, without markup and quotation marks, in one set of labels and tags."""
    return Phrase("FRAG", _phrases(tree, "", 0))


def _phrases(bracket: Bracket, parent: str, parent_index: int) -> list[Phrase]:
    if bracket.word:
        if not bracket.label:
            raise UnconvertibleError(Reason.MALFORMED)
        if bracket.label == NULL:
            return [_null_element(bracket.word, parent_index)]
        return _word(bracket, bracket.label, parent)
    label, *tags = re.split(r"[-=|]", bracket.label)
    only = bracket.children[0] if len(bracket.children) == 1 else None
    if label in _WORD_TAGS and only and only.label == NULL and not only.word.strip("*0"):
        # MASC takes a literal asterisk or zero for a null element.
        return _word(only, "SYM" if "*" in only.word else label, parent)
    index = int(match.group(1)) if (match := _INDEX.search(bracket.label)) else 0
    children = [phrase for child in bracket.children for phrase in _phrases(child, label, index)]
    if not children or label == "CODE":
        return [child for child in children if child.is_punctuation]
    if label == "EDITED":
        for child in children:
            child.tags = {ASIDE}
        return children
    phrase = Phrase(_label(label, parent), children, {tag for tag in tags if tag.isalpha()}, index=index)
    if label in _ASIDE_LABELS or phrase.tags & _ASIDE_TAGS:
        phrase.tags.add(ASIDE)
    if "=" in bracket.label:
        phrase.tags.add(PARALLEL)
    return [phrase]


def _label(label: str, parent: str) -> str:
    if label == "NAC":
        return "NML" if parent == "NP" else "FRAG"
    label = _LABEL_VARIANTS.get(label, label)
    return label if label in _PHRASE_LABELS else "FRAG"


def _null_element(text: str, parent_index: int) -> Phrase:
    """CRAFT writes the index on the parent, and `0` as `*0*`."""
    kind, index = _NULL_ELEMENT.findall(text)[0]
    return Phrase(NULL, word=kind.strip("*") or "*", index=int(index or parent_index))


def quotation_mark(leaf: Bracket) -> str:
    """The quotation mark that a leaf stands for, if any. One whose character was lost becomes a plain one."""
    word, tag = _spelling(leaf.word, leaf.label)
    if tag == NULL or not _is_quote(word, tag):
        return ""
    return word if is_quotation_mark(word) else '"'


def _is_quote(word: str, tag: str) -> bool:
    return tag in _QUOTE_TAGS or (word in _QUOTES and tag != "POS")


def _spelling(word: str, tag: str) -> tuple[str, str]:
    if word in _WORD_TAGS and tag == "'":
        word, tag = tag, word
    tag = tag if tag.startswith("-") else re.split(r"[-=|]", tag)[0]
    word = respell(word, tag)
    if word in OPENING_BRACKETS | CLOSING_BRACKETS:
        tag = "-LRB-" if word in OPENING_BRACKETS else "-RRB-"
    return word, tag


def _word(bracket: Bracket, tag: str, parent: str) -> list[Phrase]:
    word, tag = _spelling(bracket.word, tag)
    if tag in _MARKUP_TAGS or _is_quote(word, tag):
        return []
    tag = _TAG_VARIANTS.get(tag, tag)
    if tag == "TO" and parent in ("PP", "WHPP", "QP"):
        tag = "IN"
    if tag not in _WORD_TAGS | _PUNCTUATION_TAGS:
        tag = "XX"
    label = PUNCTUATION if _is_punctuation(word, tag, parent) else tag
    return [Phrase(label, word=word, pos=tag, position=bracket.position)]


def _is_punctuation(word: str, tag: str, parent: str) -> bool:
    if tag in ("-LRB-", "-RRB-"):
        return True
    if any(character.isalnum() for character in word):
        return False
    if tag == "SYM":
        return word not in _WORDLIKE_SYMBOLS and (parent != "PP" or word == "*")
    return tag in _PUNCTUATION_TAGS or tag == "LS"
