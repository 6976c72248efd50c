"""Fitting the low-rank estimate of `product`, by noise-contrastive estimation (Gutmann and Hyvärinen 2012).

Each dependency is told apart from copies whose argument is drawn from P(w | c). The best score for that task is the
logarithm of the ratio that the model needs.
"""

import math
from typing import NamedTuple

import numpy as np

from baseline.models import lexicon
from features.counts import row_keys
from features.kernels.arrays import Arrays
from features.kernels.hashing import ABSENT, KeyIndex
from features.kernels.jit import Array, inlined, vector_kernel
from rerank.models.hockenmaier import (
    ARGUMENT,
    ARGUMENT_CATEGORY,
    ARGUMENT_GIVEN_FUNCTOR,
    COUNT,
    FUNCTOR,
    REACH,
    RELATION,
)
from rerank.models.product import OF_ARGUMENT, OF_BOTH, OF_FUNCTOR, RANK, LowRank, affinity, low_rank_arrays

_LEAST_RELATION_COUNT = 20
_NOISE = 4
_EPOCHS = 3
_CHUNK = 1 << 18
_WORD_RATE, _RELATION_RATE = 0.5, 0.15
_FIRST_SQUARES = 1.0
_FIRST_SPREAD = 0.1
_SETTLED_RELATION_SQUARES = 1e4


class Start(NamedTuple):
    """A fitted model to go on from."""

    relations: Array
    model: LowRank
    word_ids: Array
    """The new id of each of its words."""
    seen: Array
    """For each new id, how often the model saw that word. Frequent words move least."""


def fit_low_rank(
    dependencies: Array, reach: int, lexicon_counts: Array, words: int, seed: int, start: Start | None = None
) -> Arrays:
    """From the counts of dependencies and of the lexicon, before any pruning."""
    rng, rows = np.random.default_rng(seed), dependencies[dependencies[:, REACH] <= reach]
    keys, places = np.unique(row_keys(rows, ARGUMENT_GIVEN_FUNCTOR, RELATION), return_inverse=True)
    frequent = keys[np.bincount(places, rows[:, COUNT]) >= _LEAST_RELATION_COUNT]
    relations = KeyIndex(start.relations).extended(frequent) if start else KeyIndex(frequent)
    relation = relations.find(keys)[places]
    rows, relation = rows[relation != ABSENT], relation[relation != ABSENT]

    weights = np.zeros((len(relations), 3, RANK), np.float32)
    weights[:, OF_BOTH, 1:] = 1
    vectors = rng.normal(0, _FIRST_SPREAD, (2, words, RANK)).astype(np.float32)
    vectors[:, :, 0] = 1
    squares = np.full((3, max(words, len(relations))), _FIRST_SQUARES, np.float32)
    if start:
        weights[: len(start.relations)] = start.model.weights
        vectors[:, start.word_ids] = start.model.functors, start.model.arguments
        squares[:2, :words] += _EPOCHS * start.seen
        squares[2, : len(start.relations)] = _SETTLED_RELATION_SQUARES
    model = LowRank(relations.table, weights, *vectors)
    totals, noise = np.cumsum(rows[:, COUNT], dtype=np.int64), _Noise(lexicon_counts)
    draws = _EPOCHS * int(totals[-1]) if len(rows) else 0
    for done in range(0, draws, _CHUNK):
        # Sorted numbers are looked up several times as fast.
        drawn = np.sort(rng.integers(totals[-1], size=min(_CHUNK, draws - done)))
        chosen = rng.permutation(np.searchsorted(totals, drawn, side="right"))
        arguments = np.column_stack([rows[chosen, ARGUMENT], noise.words(rows[chosen, ARGUMENT_CATEGORY], rng)])
        gradients = np.empty((5, RANK), np.float32)
        _descend(model, squares, relation[chosen], rows[chosen, FUNCTOR], arguments, 1 - done / draws, gradients)
    return low_rank_arrays(relations.keys, model)


class _Noise:
    def __init__(self, counts: Array) -> None:
        counts = counts[np.argsort(counts[:, lexicon.CATEGORY], kind="stable")]
        self._words = np.repeat(counts[:, lexicon.WORD], counts[:, lexicon.COUNT])
        self._sizes = np.bincount(counts[:, lexicon.CATEGORY], counts[:, lexicon.COUNT]).astype(np.int64)
        self._starts = np.cumsum(self._sizes) - self._sizes

    def words(self, categories: Array, rng: np.random.Generator) -> Array:
        """int32[categories, _NOISE], drawn from P(w | c)."""
        within = rng.random((len(categories), _NOISE)) * self._sizes[categories, None]
        drawn: Array = self._words[self._starts[categories, None] + within.astype(np.int64)]
        return drawn


@vector_kernel
def _descend(
    model: LowRank, squares: Array, relations: Array, functors: Array, arguments: Array, decay: float, gradients: Array
) -> None:
    """AdaGrad. Each row of `arguments` has the true one first."""
    d_weights, d_functor, d_argument = gradients[:3], gradients[3], gradients[4]
    for row in range(len(relations)):
        weights, functor = model.weights[relations[row]], model.functors[functors[row]]
        gradients[:] = 0
        for place in range(_NOISE + 1):
            argument = model.arguments[arguments[row, place]]
            error = np.float32(1 / (1 + _NOISE * math.exp(-affinity(weights, functor, argument))) - (place == 0))
            for i in range(RANK):
                d_argument[i] = error * (functor[i] * weights[OF_BOTH, i] + weights[OF_ARGUMENT, i])
                d_functor[i] += error * (argument[i] * weights[OF_BOTH, i] + weights[OF_FUNCTOR, i])
                d_weights[OF_BOTH, i] += error * functor[i] * argument[i]
                d_weights[OF_FUNCTOR, i] += error * functor[i]
                d_weights[OF_ARGUMENT, i] += error * argument[i]
            _step(argument[1:], d_argument[1:], squares[0], arguments[row, place], decay * _WORD_RATE)
        _step(functor[1:], d_functor[1:], squares[1], functors[row], decay * _WORD_RATE)
        for part in range(3):
            _step(weights[part], d_weights[part], squares[2], relations[row], decay * _RELATION_RATE * RANK**0.5)


@inlined
def _step(vector: Array, gradient: Array, squares: Array, row: int, rate: float) -> None:
    square = np.float32(0)
    for i in range(len(vector)):
        square += gradient[i] * gradient[i]
    squares[row] += square
    size = np.float32(rate / math.sqrt(squares[row]))
    for i in range(len(vector)):
        vector[i] -= size * gradient[i]
