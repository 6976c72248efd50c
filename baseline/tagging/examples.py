"""Training examples: their labels, and copies written as carelessly as text outside a treebank often is."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from baseline.tagging.templates import Attributes, Sentences, check_aligned, observe
from ccg.errors import InputError, ModelError
from features.kernels.arrays import Arrays, take_strings
from features.kernels.hashing import ABSENT
from features.kernels.jit import Array

Progress: TypeAlias = Callable[[float], object] | None
"""Is told the fraction of the work that was just completed."""

_FINAL_STOPS = frozenset(".!?。")


class LabelledTokens(NamedTuple):
    tokens: Attributes
    labels: Array
    """Each token's label, or ABSENT if that is too rare to be learned."""
    sources: Array
    """Each token's position in the corpus."""


class LabelledText:
    """Labelled sentences. `names` lists the labels that are to be learnt."""

    def __init__(
        self, sentences: Sentences, pos: Sentences | None, quotes: Array | None, labels: Sentences, names: list[str]
    ) -> None:
        check_aligned(sentences, labels)
        self.sentences, self.pos, self.names = sentences, pos, names
        self.labels = label_numbers(labels, self.names)
        self.tokens = observe(sentences, pos, quotes)

    def with_careless_copies(self, share: float, rng: "np.random.Generator") -> LabelledTokens:
        """Every sentence as it is, and then a share of them again, distorted and without quotation marks."""
        count = len(self.sentences)
        copies = {i: distort(self.sentences[i], rng) for i in np.flatnonzero(rng.random(count) < share).tolist()}
        copied = observe(list(copies.values()), self.pos and [self.pos[i][: len(copies[i])] for i in copies])
        attributes, bounds = self.tokens
        sources = np.concatenate([np.arange(bounds[-1]), *(bounds[i] + np.arange(len(copies[i])) for i in copies)])
        tokens = Attributes(
            np.concatenate([attributes, copied.attributes]), np.concatenate([bounds, bounds[-1] + copied.bounds[1:]])
        )
        return LabelledTokens(tokens, self.labels[sources], sources)


def frequent_labels(labels: Sentences, most: int, least_share: float = 0) -> list[str]:
    counts = Counter(chain.from_iterable(labels))
    if not counts:
        raise InputError("a tagger cannot be trained without any words")
    least = min(least_share * counts.total(), max(counts.values()))
    return [name for name, count in counts.most_common(most) if count >= least]


def label_numbers(labels: Sentences, names: Sequence[str]) -> Array:
    """int32[tokens]: each label's place among the names, or `ABSENT`."""
    numbers = {name: number for number, name in enumerate(names)}
    return np.array([numbers.get(name, ABSENT) for name in chain.from_iterable(labels)], dtype=np.int32)


def take_labels(arrays: Arrays, name: str) -> list[str]:
    """The stored `names` of a corpus."""
    if not (names := take_strings(arrays, name)):
        raise ModelError(f"the array '{name}' is empty")
    return names


def drop_features(rows: Array, share: float, rng: "np.random.Generator") -> Array:
    """The rows, with a share of them made ABSENT."""
    dropped = np.frombuffer(rng.bytes(rows.size), np.uint8).reshape(rows.shape) < int(share * 256)
    return rows | -dropped.view(np.int8)


def distort(words: Sequence[str], rng: "np.random.Generator") -> list[str]:
    """The sentence in another case or with typos, and often without its final stop."""
    if len(words) > 1 and words[-1] in _FINAL_STOPS and rng.random() < 0.5:
        words = words[:-1]
    choice = rng.random()
    if choice < 0.35:
        return [word.lower() for word in words]
    if choice < 0.5:
        return [word.upper() for word in words]
    if choice < 0.65:
        shortest = rng.choice([1, 4])  # some house styles leave short words alone
        return [word[0].upper() + word[1:] if len(word) >= shortest else word for word in words]
    return [_mistype(word, rng) if rng.random() < 0.12 else word for word in words]


def _mistype(word: str, rng: "np.random.Generator") -> str:
    """Lose the apostrophe, or else drop, double or swap a letter."""
    if "'" in word and len(word) > 1:
        return word.replace("'", "", 1)
    if len(word) < 4 or not word.isalpha():
        return word
    i = int(rng.integers(1, len(word) - 1))
    return word[:i] + (word[i + 1], word[i] * 2 + word[i + 1], word[i + 1] + word[i])[rng.integers(3)] + word[i + 2 :]
