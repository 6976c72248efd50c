"""Tagged text: a sentence on a line, each token as `word|POS` or `word|POS|category`."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ccg.category import parse_category
from ccg.derivation import NO_TAG
from ccg.errors import InputError, excerpt
from ccg.formats.fields import given_tags, unescape_field
from ccg.sentence import Sentence
from ccg.text.tokens import tokenise
from ccg.text.wordlist import word_set

_KNOWN_TAGS = word_set(
    """CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP
    VBZ WDT WP WP$ WRB HYPH NFP ADD -LRB- -RRB- ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ
    VERB"""
)
_PUNCTUATION_TAGS = frozenset([*'.,:;$#"', "``", "''", NO_TAG])
_TAG_SHAPE = re.compile(r"[\w$()+.,:-]{1,12}")
_MOST_BARS_IN_CATEGORY = 16
_SAMPLE_LENGTH = 2000


class _Token(NamedTuple):
    word: str
    pos: str | None = None
    category: str = NO_TAG
    corrupt: bool = False
    """Whether it came with a category that cannot be read."""


def looks_tagged(line: str) -> bool:
    """Whether a line is tagged text, and not text that happens to hold a bar."""
    fields = line[:_SAMPLE_LENGTH].split()[: -1 if len(line) > _SAMPLE_LENGTH else None]
    tokens = _split_fields(fields)
    known = [token for token in tokens if token.pos in _KNOWN_TAGS or token.pos in _PUNCTUATION_TAGS]
    if 2 * len(known) > len(tokens):
        return True
    # Another tag set. The more it looks like words, the more tokens it takes to be sure.
    tags = [token.pos or "" for token in tokens]
    shaped = all(tag in _PUNCTUATION_TAGS or _TAG_SHAPE.fullmatch(tag) for tag in tags)
    return shaped and len(tags) >= (2 if known or "".join(tags).isupper() else 4)


def read_tagged_line(line: str, sentence_id: str, warn: Callable[[str], None]) -> Sentence:
    """The categories, if there are any, are fixed. A line that lacks some tags is read without them all."""
    fields = line.split()
    tokens = _split_fields(fields)
    untagged = [token.word for token in tokens if token.pos is None]
    if 2 * len(untagged) > len(tokens):
        if fields[0][0] != "#":
            warn("the line is not word|POS, so it is read as text")
        return tokenise(line, sentence_id)
    words = [unescape_field(token.word) for token in tokens]
    if untagged:
        warn(f"{excerpt(untagged[0])} has no tag, so the line's tags are ignored")
        return Sentence(words, id=sentence_id)
    if corrupt := [field for field, token in zip(fields, tokens, strict=True) if token.corrupt]:
        warn(f"the category of {excerpt(corrupt[0])} is malformed, so it is ignored")
    tags = [unescape_field(token.pos or NO_TAG) for token in tokens]
    fixed = {at: token.category for at, token in enumerate(tokens) if token.category != NO_TAG}
    return Sentence(words, given_tags(tags), id=sentence_id, fixed_categories=fixed)


def _split_fields(fields: list[str]) -> list[_Token]:
    """Words and categories may hold bars too, so the line as a whole decides how many columns there are."""
    pairs = [_without_category(field) for field in fields]
    triples = [_with_category(field) for field in fields]
    if 2 * sum(triple is not None for triple in triples) <= len(fields):
        return pairs
    return [triple or _without_bad_category(pair) for triple, pair in zip(triples, pairs, strict=True)]


def _without_category(field: str) -> _Token:
    word, _, pos = field.rpartition("|")
    return _Token(word, pos) if word and pos else _Token(field)


def _without_bad_category(pair: _Token) -> _Token:
    inner = _without_category(pair.word)
    return pair if inner.pos is None or pair.pos in _KNOWN_TAGS else inner._replace(corrupt=True)


def _with_category(field: str) -> _Token | None:
    parts = field.rsplit("|", _MOST_BARS_IN_CATEGORY)
    if len(parts) < 3 or parts[-1] in _KNOWN_TAGS:
        return None
    tag_places = sorted(range(len(parts) - 2, 0, -1), key=lambda place: parts[place] not in _KNOWN_TAGS)
    for place in tag_places:
        word, category = "|".join(parts[:place]), "|".join(parts[place + 1 :])
        try:
            if word and parts[place]:
                return _Token(word, parts[place], parse_category(category).text)
        except InputError:
            continue
    return None
