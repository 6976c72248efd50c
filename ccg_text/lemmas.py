"""Base forms of English words: suffix rules, and in `lemmas.txt` the words that those get wrong."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Literal

from ccg.lazy_pattern import lazy_pattern
from ccg.wordlist import word_set
from ccg.words import unescape

WordClass = Literal["noun", "verb", "adjective"]

_PENN_TAGS = word_set(
    """CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP
    VBZ WDT WP WP$ WRB ADD AFX GW HYPH NFP SU XX CODE SO AS . , : ; `` '' " ' $ # ( ) -LRB- -RRB- -LSB- -RSB- -LCB-
    -RCB- LRB RRB LQU RQU"""
)
_ENGLISH_WORDS = word_set("the and that with which would they have been their there were what who")
_INFLECTED: dict[str, WordClass] = {
    **dict.fromkeys(("NNS", "NNPS", "NOUN"), "noun"),
    **dict.fromkeys(("VBD", "VBG", "VBN", "VBZ", "VERB", "AUX"), "verb"),
    **dict.fromkeys(("JJR", "JJS", "RBR", "RBS"), "adjective"),
}
_NAMES = ("NNP", "NNPS", "PROPN")
_VERBS = ("VB", "VERB", "MD", "AUX")
_FUNCTION_WORDS = {
    **{"i": "I", "me": "I", "us": "we", "him": "he", "them": "they", "whom": "who"},
    **{"an": "a", "these": "this", "those": "that", "n't": "not", "nt": "not"},
}
_CONTRACTED_VERBS = {
    **dict.fromkeys(("am", "are", "'m", "'re", "'s", "m", "re", "r", "s", "ai"), "be"),
    **{"'ve": "have", "ve": "have", "'ll": "will", "ll": "will", "wo": "will", "ca": "can", "sha": "shall"},
    **{"gon": "go", "wan": "want"},
}

# A stem that ends like this has lost an "e": hoped, argued, danced, settled, created.
_LOST_E = lazy_pattern(
    r"""(?: ^[^aeiou]*(?:qu)?[aeiouy][^aeiouwxy] | [cuv] | [^z]z | [^s]s | [^aeiouylrw]l | [^gn]g | [ae]ng
          | (?:[^aeo]a|[^aeiou]u)t | [^aeiou](?:[aiou][bdk]|[aiu][mr]|in|ap) | uir )$""",
    re.VERBOSE,
)
_DOUBLED = lazy_pattern(r"[^aeiou][aeiou]([bdgkmnprtv])\1$|ui([ptz])\2$")


def has_penn_tags(tags: Sequence[str]) -> bool:
    """Where no model says what the language is, the tags of the Penn Treebank are the sign of English."""
    return _PENN_TAGS.issuperset(tags)


def is_english_vocabulary(words: Iterable[str], tags: Sequence[str]) -> bool:
    """Whether a model with these words and tags is of English. Text in other languages may quote a few of its words."""
    known = _ENGLISH_WORDS.intersection(words)
    return "the" in known and (has_penn_tags(tags) or len(known) > len(_ENGLISH_WORDS) / 2)


def lemmatise(tokens: Sequence[str], tags: Sequence[str], english: bool | None = None) -> tuple[str, ...]:
    """A base form for each token, given its Penn or universal POS tag.

    If the sentence is not `english`, each lemma is the word itself. By default it is English if its tags are Penn's.
    """
    if len(tags) != len(tokens) or not (has_penn_tags(tags) if english is None else english):
        return tuple(tokens)
    lemmas = list(map(lemma_of, tokens, tags))
    for position, lemma in enumerate(lemmas):
        if lemma == "be" and tokens[position][1:] in ("s", "S") and tokens[position][0] in "'’":
            following = (token.lower() for token in tokens[position + 1 : position + 3])
            lemmas[position] = "have" if any(word in ("been", "got", "had") for word in following) else "be"
    return tuple(lemmas)


@lru_cache(maxsize=1 << 16)
def lemma_of(token: str, tag: str) -> str:
    """The base form of an English word. Names and acronyms keep their capitals."""
    token = unescape(token)
    word = token.lower().replace("’", "'")
    if tag in _NAMES:
        is_plural = tag == "NNPS" and token.endswith("s")
        return token[:1] + _base_form(token, "noun")[1:] if is_plural else token
    if tag.startswith(_VERBS) and word in _CONTRACTED_VERBS:
        return _CONTRACTED_VERBS[word]
    if word in ("'d", "d") and tag.startswith(_VERBS):
        return "have" if tag.startswith("V") else "would"
    if tag in _INFLECTED:
        is_acronym = _INFLECTED[tag] == "noun" and token[:2].isupper() and token.endswith("s")
        return token[:-1].rstrip("'’") if is_acronym else _base_form(word, _INFLECTED[tag])
    if (word, tag) == ("her", "PRP"):
        return "she"
    if word in ("na", "ta") and tag in ("TO", "PART"):
        return "to"
    return _FUNCTION_WORDS.get(word, word)


def _base_form(word: str, word_class: WordClass) -> str:
    """Only the last part of a word with hyphens is inflected: "co-wrote"."""
    start, hyphen, last = word.rpartition("-")
    return start + hyphen + (_exceptions()[word_class].get(last) or regular_base(last, word_class))


def regular_base(word: str, word_class: WordClass) -> str:
    """The base form by the suffix rules alone."""
    if word_class != "adjective" and word.endswith("s"):
        return _without_s(word)
    if word_class == "noun":
        return word[:-3] + "man" if word.endswith("men") else word
    for suffix in ("ed", "ing") if word_class == "verb" else ("er", "est"):
        stem = word.removesuffix(suffix)
        if stem != word and re.search("[aeiouy]", stem):
            if stem.endswith("i") and suffix != "ing":
                return stem[:-1] + "y"
            if _DOUBLED.search(stem):
                return stem[:-1]
            return stem + "e" if _LOST_E.search(stem) else stem
    return word


def _without_s(word: str) -> str:
    if len(word) < 3 or word.endswith(("ss", "us", "sis")) or not word[0].isalpha():
        return word
    if word.endswith("ies") and len(word) > 4:
        return word[:-3] + "y"
    return word[:-2] if word.endswith(("sses", "shes", "ches", "xes", "zzes", "'s")) else word[:-1]


@cache
def _exceptions() -> dict[str, dict[str, str]]:
    """For each word class, the base form of each listed word."""
    classes: dict[str, dict[str, str]] = {}
    for line in files(__package__).joinpath("lemmas.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            bases = classes[line.strip("[]")] = {}
        elif line and not line.startswith("#"):
            base, *forms = line.split()
            bases.update(dict.fromkeys(forms, base))
    return classes
