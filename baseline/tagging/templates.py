"""What a tagger sees of a token: templates over the attributes of its neighbours, hashed to rows of weights.

A template such as "pos@-1 word" is the conjunction of the previous token's POS tag and this token's word.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from ccg.errors import InputError
from features.kernels.hashing import ABSENT, extend_hash, wrapping_sum
from features.kernels.jit import Array, inlined, kernel
from features.word_shape import SPELLING, spelling_keys, stable_hash

Sentences: TypeAlias = Sequence[Sequence[str]]

ATTRIBUTES = (*SPELLING, "style", "pos", "seen")
"""`style` is the sentence's use of capitals, and `seen` the set of tags that the word had in training."""
WORD, STYLE, POS, SEEN = (ATTRIBUTES.index(name) for name in ("word", "style", "pos", "seen"))
_OUTSIDE = -1
_MOST_PARTS = 3


class Attributes(NamedTuple):
    """A batch of sentences, end to end."""

    attributes: Array
    """int64[tokens, ATTRIBUTES]"""
    bounds: Array
    """Where each sentence starts, and where the last one ends."""


def observe(sentences: Sentences, pos: Sentences | None = None) -> Attributes:
    lengths = np.fromiter(map(len, sentences), np.int64, len(sentences))
    attributes = np.zeros((lengths.sum(), len(ATTRIBUTES)), dtype=np.int64)
    attributes[:, : len(SPELLING)] = spelling_keys(list(chain.from_iterable(sentences)))
    attributes[:, STYLE] = np.repeat([_style(words) for words in sentences], lengths)
    if pos is not None:
        check_aligned(sentences, pos)
        hashes = {tag: stable_hash(tag) for tag in set(chain.from_iterable(pos))}
        attributes[:, POS] = np.fromiter(map(hashes.__getitem__, chain.from_iterable(pos)), np.int64, len(attributes))
    return Attributes(attributes, np.concatenate([[0], np.cumsum(lengths)]))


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


def compile_templates(templates: Sequence[str]) -> Array:
    """int64[templates, parts, 2]: the attribute and the offset of each part. Unused parts are ABSENT."""
    table = np.full((len(templates), _MOST_PARTS, 2), ABSENT, dtype=np.int64)
    for row, template in enumerate(templates):
        for column, part in enumerate(template.split()):
            name, _, offset = part.partition("@")
            table[row, column] = ATTRIBUTES.index(name), int(offset or 0)
    return table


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
