"""Tagged text: a sentence on a line, each token as `word|POS`, `word/POS` or `word_POS`.

Between bars there may be more: a category last, and the lemmas, chunks and entities of C&C, EasyCCG and depccg.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ccg.category import parse_category
from ccg.derivation import NO_TAG
from ccg.errors import InputError, excerpt
from ccg.formats.fields import DEPCCG_NO_TAG, SPAN_LABEL, given_tags, unescape_field
from ccg.sentence import Sentence
from ccg.wordlist import word_set

_KNOWN_TAGS = word_set(
    """CC CD DT EX FW IN JJ JJR JJS LS MD NN NNS NNP NNPS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP
    VBZ WDT WP WP$ WRB HYPH NFP ADD -LRB- -RRB- ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ
    VERB"""
)
_PUNCTUATION_TAGS = frozenset([*'.,:;$#"', "``", "''", NO_TAG])
_MOST_FIELDS = 6
_TAG_SHAPE = re.compile(r"[\w$()+.,:-]{1,12}")
_MOST_BARS_IN_CATEGORY = 16
_SAMPLE_LENGTH = 2000


class _Token(NamedTuple):
    word: str
    pos: str | None = None
    category: str = NO_TAG
    corrupt: bool = False
    """Whether it came with a category that cannot be read."""


def is_known_tag(tag: str | None) -> bool:
    """Whether this is a Penn or universal tag."""
    return tag in _KNOWN_TAGS or tag in _PUNCTUATION_TAGS


def looks_tagged(line: str) -> bool:
    """Whether a line is tagged text, and not text that happens to hold a bar, a slash or an underscore."""
    fields = line[:_SAMPLE_LENGTH].split()[: -1 if len(line) > _SAMPLE_LENGTH else None]
    tokens = _split_fields(fields)
    known = [token for token in tokens if is_known_tag(token.pos)]
    barred = 2 * sum("|" in field for field in fields) > len(fields)
    if 2 * len(known) > len(tokens):
        return barred or (len(known) > 1 and any(token.pos in _KNOWN_TAGS for token in known))
    # Another tag set. The more it looks like words, the more tokens it takes to be sure.
    tags = [token.pos or "" for token in tokens]
    shaped = all(tag in _PUNCTUATION_TAGS or _TAG_SHAPE.fullmatch(tag) for tag in tags)
    if not barred:
        return shaped and len(tags) > 2 and tokens[-1].word in (".", "?", "!")
    return shaped and len(tags) >= (2 if known or "".join(tags).isupper() else 4)


def read_tagged_line(line: str, sentence_id: str, warn: Callable[[str], None]) -> Sentence | None:
    """The categories, if there are any, are fixed. A line that lacks some tags is read without them all.

    A line that lacks most tags is plain text, and gives None.
    """
    fields = line.split()
    tokens = _split_fields(fields)
    untagged = [token.word for token in tokens if token.pos is None]
    if 2 * len(untagged) > len(tokens):
        if fields[0][0] != "#":
            warn("the line is not word|POS, so it is read as text")
        return None
    words = [unescape_field(token.word) for token in tokens]
    if untagged:
        warn(f"{excerpt(untagged[0])} has no tag, so the line's tags are ignored")
        return Sentence(words, id=sentence_id)
    if corrupt := [field for field, token in zip(fields, tokens, strict=True) if token.corrupt]:
        warn(f"the category of {excerpt(corrupt[0])} is malformed, so it is ignored")
    tags = [unescape_field(token.pos or NO_TAG) for token in tokens]
    fixed = {index: token.category for index, token in enumerate(tokens) if token.category != NO_TAG}
    return Sentence(words, given_tags(tags), id=sentence_id, fixed_categories=fixed)


def _split_fields(fields: list[str]) -> list[_Token]:
    """Words and categories may hold bars too, so the line as a whole decides how many columns there are."""
    if 2 * sum("|" in field for field in fields) <= len(fields):
        readings = [[_without_category(field, separator) for field in fields] for separator in "|/_"]
        return max(readings, key=_evidence)
    if annotated := _with_annotations(fields):
        return annotated
    pairs = [_without_category(field) for field in fields]
    triples = [_with_category(field) for field in fields]
    if 2 * sum(triple is not None for triple in triples) <= len(fields):
        return pairs
    return [triple or _without_bad_category(pair) for triple, pair in zip(triples, pairs, strict=True)]


def _evidence(tokens: list[_Token]) -> tuple[int, int]:
    return sum(is_known_tag(token.pos) for token in tokens), sum(token.pos is not None for token in tokens)


def _with_annotations(fields: list[str]) -> list[_Token] | None:
    """The tokens of `word[|lemma]|POS[|chunk][|entity][|category]`, if a line has one of the optional three."""
    size = min(field.count("|") for field in fields) + 1
    if not 3 <= size <= _MOST_FIELDS:
        return None
    words, *columns = zip(*(field.rsplit("|", size - 1) for field in fields), strict=True)
    labels = [index for index, column in enumerate(columns) if index and _are_labels(column, columns[index - 1])]
    has_lemmas = labels[0] == 2 if labels else _are_lemmas(columns[0], words, columns[1])
    if not all(words) or not (has_lemmas or 1 in labels):
        return None
    tags, *others = columns[has_lemmas:]
    # Only C&C has a category after chunks and entities.
    has_categories = bool(others) and len(columns) - 1 not in labels and (not labels or size > 4)
    tokens = []
    for word, tag, last in zip(words, tags, columns[-1], strict=True):
        token = _Token(word, tag if tag not in ("", DEPCCG_NO_TAG) else NO_TAG)
        try:
            tokens.append(token._replace(category=parse_category(last).text) if has_categories else token)
        except InputError:
            tokens.append(token._replace(corrupt=True))
    return tokens


def _are_labels(column: Sequence[str], before: Sequence[str]) -> bool:
    """Entity types are an open set, but a sentence has some word outside them. `XX` after a lemma is the tag."""
    if set(column) == {DEPCCG_NO_TAG}:
        return all(tag == DEPCCG_NO_TAG or is_known_tag(tag) for tag in before)
    return any(map(SPAN_LABEL.fullmatch, set(column) - {DEPCCG_NO_TAG}))


def _are_lemmas(column: Sequence[str], words: Sequence[str], tags: Sequence[str]) -> bool:
    """A word may hold a bar, but hardly every word, and with its own first letter after it."""
    alike = sum(lemma[:1].lower() == word[:1].lower() != "" for lemma, word in zip(column, words, strict=True))
    tagged = sum(tag in _KNOWN_TAGS for tag in tags) > sum(lemma in _KNOWN_TAGS for lemma in column)
    return len(words) > 1 and 2 * alike > len(words) and tagged


def _without_category(field: str, separator: str = "|") -> _Token:
    word, _, pos = field.rpartition(separator)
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
            # EasyCCG leaves the tag empty.
            if word and (parts[place] or len(parts) == 3):
                return _Token(word, parts[place] or NO_TAG, parse_category(category).text)
        except InputError:
            continue
    return None
