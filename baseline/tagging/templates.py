"""What a tagger sees of a token: templates over the attributes of its neighbours, hashed to rows of weights.

A template such as "pos@-1 word" is the conjunction of the previous token's POS tag and this token's word.
"""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple, TypeAlias

import numpy as np

from ccg.errors import InputError, ModelError
from ccg.sentence import Quote
from features.kernels.arrays import Arrays, pack_strings, take_strings
from features.kernels.hashing import ABSENT, extend_hash, wrapping_sum
from features.kernels.jit import Array, inlined, kernel
from features.word_shape import SPELLING, spelling_keys, stable_hash

Sentences: TypeAlias = Sequence[Sequence[str]]

ATTRIBUTES = (*SPELLING, "style", "pos", "seen", "quotes")
"""`style` is the sentence's use of capitals, and `seen` the set of tags that the word had in training."""
WORD, STYLE, POS, SEEN, QUOTES = map(ATTRIBUTES.index, ("word", "style", "pos", "seen", "quotes"))
_OPENS_BEFORE, _CLOSES_BEFORE, _OPENS_AFTER, _CLOSES_AFTER, _QUOTED, QUOTE_CUES = (1 << bit for bit in range(6))
_OUTSIDE = -1
_MOST_PARTS = 3


class Attributes(NamedTuple):
    """A batch of sentences, end to end."""

    attributes: Array
    """int64[tokens, ATTRIBUTES]"""
    bounds: Array
    """Where each sentence starts, and where the last one ends."""


def quote_cues(lengths: Sequence[int], quotes: Sequence[Sequence[Quote]]) -> Array:
    """uint8[tokens], below `QUOTE_CUES`: the quotation marks beside each token, and whether it stands between two."""
    cues, start = np.zeros(sum(lengths), np.uint8), 0
    for length, marks in zip(lengths, quotes, strict=True):
        if marks:
            _mark_quotes(cues[start : start + length], marks)
        start += length
    return cues


def _mark_quotes(cues: Array, marks: Sequence[Quote]) -> None:
    """A quotation may begin in an earlier sentence, or end in a later one."""
    opened: list[int] = []
    for gap, _, opens in marks:
        cues[gap : gap + 1] |= _OPENS_BEFORE if opens else _CLOSES_BEFORE
        cues[max(gap - 1, 0) : gap] |= _OPENS_AFTER if opens else _CLOSES_AFTER
        if opens:
            opened.append(gap)
        else:
            cues[opened.pop() if opened else 0 : gap] |= _QUOTED
    cues[min(opened, default=len(cues)) :] |= _QUOTED


def observe(sentences: Sentences, pos: Sentences | None = None, quotes: Array | None = None) -> Attributes:
    bounds = np.array([0, *accumulate(map(len, sentences))], np.int64)
    attributes = np.zeros((bounds[-1], len(ATTRIBUTES)), dtype=np.int64)
    attributes[:, : len(SPELLING)] = spelling_keys(list(chain.from_iterable(sentences)))
    attributes[:, STYLE] = np.array([_style(words) for words in sentences]).repeat(bounds[1:] - bounds[:-1])
    if quotes is not None:
        attributes[:, QUOTES] = quotes
    if pos is not None:
        check_aligned(sentences, pos)
        hashes = {tag: stable_hash(tag) for tag in set(chain.from_iterable(pos))}
        attributes[:, POS] = np.fromiter(map(hashes.__getitem__, chain.from_iterable(pos)), np.int64, len(attributes))
    return Attributes(attributes, bounds)


def check_aligned(sentences: Sentences, tags: Sentences) -> None:
    if len(sentences) != len(tags):
        raise InputError(f"{len(sentences)} sentences came with {len(tags)} lists of tags")
    for number, (words, labels) in enumerate(zip(sentences, tags, strict=True), 1):
        if len(words) != len(labels):
            raise InputError(f"sentence {number}: {len(words)} words came with {len(labels)} tags")


def _style(words: Sequence[str]) -> int:
    """No capitals, only capitals, Title Case or the usual mixture: the same shape says something else in each."""
    text = " ".join(words)
    if text.islower():
        return 0
    if text.isupper():
        return 1
    for word in filter(str.islower, words):
        if len(word) > 3 and word.isalpha():
            return 2
    return 3


class TaggerTemplates(NamedTuple):
    names: tuple[str, ...]
    table: Array
    """int64[templates, parts, 2]: the attribute and the offset of each part. Unused parts are ABSENT."""

    @classmethod
    def of(cls, names: Sequence[str]) -> "TaggerTemplates":
        table = np.full((len(names), _MOST_PARTS, 2), ABSENT, dtype=np.int64)
        for row, template in enumerate(names):
            for column, part in enumerate(template.split()):
                name, _, offset = part.partition("@")
                table[row, column] = ATTRIBUTES.index(name), int(offset or 0)
        return cls(tuple(names), table)

    def to_arrays(self) -> dict[str, Array]:
        return {"templates": pack_strings(self.names)}

    @classmethod
    def from_arrays(cls, arrays: Arrays, of_format_1: Sequence[str]) -> "TaggerTemplates":
        try:
            templates = cls.of(take_strings(arrays, "templates") if "templates" in arrays else of_format_1)
        except (ValueError, IndexError, OverflowError):
            raise ModelError("the array 'templates' holds an unknown template") from None
        if not templates.names:
            raise ModelError("the array 'templates' is empty")
        return templates


def has_quotes(quotes: Array | None) -> bool:
    """Whether training text shows quotation marks. A tagger that never saw one must not be shown any."""
    return quotes is not None and bool(quotes.any())


def feature_keys(tokens: Attributes, templates: Array) -> Array:
    """int64[tokens, templates]"""
    keys = np.empty((len(tokens.attributes), len(templates)), dtype=np.int64)
    _fill_keys(tokens, templates, keys)
    return keys


@inlined
def feature_key(attributes: Array, start: int, end: int, token: int, template: Array) -> int:
    """The hash of one template at one token of the sentence from `start` to `end`."""
    key = 0
    for part in range(_MOST_PARTS):
        attribute, offset = template[part, 0], template[part, 1]
        if attribute == ABSENT:
            break
        value = attributes[token + offset, attribute] if start <= token + offset < end else _OUTSIDE
        key = extend_hash(wrapping_sum(key, (attribute << 48) + (offset << 56)), value)
    return key


@kernel
def _fill_keys(tokens: Attributes, templates: Array, keys: Array) -> None:
    for sentence in range(len(tokens.bounds) - 1):
        start, end = tokens.bounds[sentence], tokens.bounds[sentence + 1]
        for token in range(start, end):
            for i in range(len(templates)):
                keys[token, i] = feature_key(tokens.attributes, start, end, token, templates[i])
