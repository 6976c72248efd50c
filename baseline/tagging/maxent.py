"""A maximum-entropy classifier of tokens (Ratnaparkhi 1996), with a weight for each pair of feature and label seen."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from baseline.tagging.examples import LabelledTokens, Progress, drop_features
from baseline.tagging.softmax import Outputs, to_gradient
from baseline.tagging.templates import QUOTES, Sentences, TaggerTemplates, feature_keys, has_quotes, observe
from features.kernels.arrays import Arrays, take
from features.kernels.hashing import ABSENT, KeyIndex
from features.kernels.jit import Array, inlined, kernel, vector_kernel

_TEMPLATES = (
    *("word", "suffix2", "suffix3", "shape style", "word pos", "word@-1 word", "word word@1"),
    *("word@-2", "word@-1", "word@1", "word@2", "pos@-2", "pos@-1", "pos", "pos@1", "pos@2"),
    *("pos@-2 pos@-1", "pos@-1 pos", "pos@-1 pos@1", "pos pos@1", "pos@1 pos@2"),
    *("pos@-2 pos@-1 pos", "pos@-1 pos pos@1", "pos pos@1 pos@2", "pos pos@2 pos@3", "pos@-3 pos@-2 pos"),
    *("pos@-1 word", "word pos@1", "word pos@1 pos@2", "pos@-2 pos@-1 word", "word@-1 pos", "pos word@1"),
    *("word@-2 pos", "pos word@2"),
)
_QUOTE_TEMPLATES = ("quotes pos", "quotes@-1 pos", "quotes@-2 pos", "pos quotes@1")
_RATE = 0.15
_DROPOUT = 0.25
_LEAST_SQUARES = 0.1
# Weights that were learnt before move more slowly.
_EARLIER_SQUARES = 2.0
_NEGLIGIBLE_GRADIENT = 1e-3
_NEGLIGIBLE_WEIGHT = 0.03
_BATCH_TOKENS = 256
_LARGE_CORPUS = 20_000


class SparseRows(NamedTuple):
    """Row r holds the `labels` and `values` from starts[r] to starts[r + 1]."""

    starts: Array
    labels: Array
    values: Array

    @classmethod
    def of_counts(cls, rows: Array, labels: Array, row_count: int, label_count: int) -> "SparseRows":
        """How often each row meets each label. ABSENT ones are left out."""
        codes = (rows.astype(np.int64) * label_count + labels)[(rows != ABSENT) & (labels != ABSENT)]
        return cls._of_pairs(*np.unique(codes, return_counts=True), row_count, label_count)

    def plus(self, other: "SparseRows", label_count: int) -> "SparseRows":
        """The sum, with an entry wherever either has one. `other` may have fewer rows."""
        rows, labels, values = map(np.concatenate, zip(self.entries(), other.entries(), strict=True))
        pairs, places = np.unique(rows * label_count + labels, return_inverse=True)
        return self._of_pairs(pairs, np.bincount(places, values, len(pairs)), len(self.starts) - 1, label_count)

    @classmethod
    def _of_pairs(cls, pairs: Array, values: Array, row_count: int, label_count: int) -> "SparseRows":
        starts = np.searchsorted(pairs, np.arange(row_count + 1) * label_count)
        return cls(starts.astype(np.uint32), (pairs % label_count).astype(np.uint16), values.astype(np.float32))

    def entries(self) -> tuple[Array, Array, Array]:
        """The row, label and value of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts)), self.labels, self.values

    def to_arrays(self, name: str, precision: DTypeLike) -> dict[str, Array]:
        return {
            f"{name}_sizes": np.diff(self.starts).astype(np.uint16),
            f"{name}_labels": self.labels,
            f"{name}_values": self.values.astype(precision),
        }

    @classmethod
    def from_arrays(
        cls, arrays: Arrays, name: str, precision: DTypeLike, row_count: int, label_count: int
    ) -> "SparseRows":
        starts = _starts(take(arrays, f"{name}_sizes", np.uint16, (row_count,)))
        labels = take(arrays, f"{name}_labels", np.uint16, (int(starts[-1]),), high=label_count)
        values = take(arrays, f"{name}_values", precision, (len(labels),))
        return cls(starts.astype(np.uint32), labels, values.astype(np.float32))


class Maxent:
    def __init__(self, templates: TaggerTemplates, features: KeyIndex, weights: SparseRows, label_count: int) -> None:
        self.templates, self.features, self.weights, self.label_count = templates, features, weights, label_count

    @classmethod
    def train(
        cls,
        examples: LabelledTokens,
        label_count: int,
        epochs: int,
        rng: "np.random.Generator",
        progress: Progress,
        start: "Maxent | None" = None,
    ) -> "Maxent":
        """AdaGrad, regularised by dropping features at random. It goes on from the weights of `start`, if given."""
        names = _TEMPLATES + _QUOTE_TEMPLATES if has_quotes(examples.tokens.attributes[:, QUOTES]) else _TEMPLATES
        templates = start.templates if start else TaggerTemplates.of(names)
        keys = feature_keys(examples.tokens, templates.table)
        features = KeyIndex.of_frequent(keys, 2 if len(keys) > _LARGE_CORPUS else 1)
        features = start.features.extended(features.keys) if start else features
        rows = features.find(keys)
        weights = SparseRows.of_counts(rows, examples.labels[:, None], len(features), label_count)
        weights.values[:] = 0
        if start:
            weights = weights.plus(start.weights._replace(values=start.weights.values / (1 - _DROPOUT)), label_count)
        squares = np.where(weights.values == 0, _LEAST_SQUARES, _EARLIER_SQUARES).astype(np.float32)
        scores = np.empty(label_count, np.float32)
        for _ in range(epochs):
            order = rng.permutation(np.flatnonzero(examples.labels != ABSENT))
            shown = drop_features(rows[order], _DROPOUT, rng)
            _train_epoch(weights, squares, shown, examples.labels[order], scores)
            if progress:
                progress(1 / epochs)
        return cls(templates, *_compact(features, weights, 1 - _DROPOUT), label_count)

    def outputs(self, sentences: Sentences, pos: Sentences | None, quotes: Array) -> Iterator[Outputs]:
        rows = self.features.find(feature_keys(observe(sentences, pos, quotes), self.templates.table))
        for start in range(0, len(rows), _BATCH_TOKENS):
            chosen = np.arange(start, min(start + _BATCH_TOKENS, len(rows)))
            scores = np.zeros((len(chosen), self.label_count), np.float32)
            _add_all(self.weights, rows[chosen], scores)
            yield Outputs(chosen, scores)

    def to_arrays(self) -> dict[str, Array]:
        return {
            "features": self.features.keys,
            **self.templates.to_arrays(),
            **self.weights.to_arrays("weight", np.float16),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, label_count: int) -> "Maxent":
        features = KeyIndex(take(arrays, "features", np.int64, (None,)))
        weights = SparseRows.from_arrays(arrays, "weight", np.float16, len(features), label_count)
        return cls(TaggerTemplates.from_arrays(arrays, _TEMPLATES), features, weights, label_count)


def _starts(sizes: Array) -> Array:
    return np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)])


def _compact(features: KeyIndex, weights: SparseRows, scale: float) -> tuple[KeyIndex, SparseRows]:
    """Drop the weights that hardly count, and round the others as they will be stored."""
    values = (weights.values * scale).astype(np.float16).astype(np.float32)
    kept = np.abs(values) >= _NEGLIGIBLE_WEIGHT
    sizes = np.diff(_starts(kept)[weights.starts])
    starts = _starts(sizes[sizes > 0]).astype(np.uint32)
    return KeyIndex(features.keys[sizes > 0]), SparseRows(starts, weights.labels[kept], values[kept])


@inlined
def _add_row(weights: SparseRows, row: int, scores: Array) -> None:
    if row != ABSENT:
        for i in range(weights.starts[row], weights.starts[row + 1]):
            scores[weights.labels[i]] += weights.values[i]


@kernel
def _add_all(weights: SparseRows, rows: Array, scores: Array) -> None:
    for token in range(len(rows)):
        for row in rows[token]:
            _add_row(weights, row, scores[token])


@vector_kernel
def _train_epoch(weights: SparseRows, squares: Array, rows: Array, labels: Array, scores: Array) -> None:
    for token in range(len(rows)):
        scores[:] = 0
        for row in rows[token]:
            _add_row(weights, row, scores)
        if to_gradient(scores, labels[token]) < _NEGLIGIBLE_GRADIENT:
            continue
        for row in rows[token]:
            if row != ABSENT:
                for i in range(weights.starts[row], weights.starts[row + 1]):
                    gradient = scores[weights.labels[i]]
                    if abs(gradient) > _NEGLIGIBLE_GRADIENT:
                        squares[i] += gradient * gradient
                        weights.values[i] -= _RATE * gradient / np.sqrt(squares[i])
