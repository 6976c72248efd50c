"""The network's second output: for any two words, the log-odds that one has the other as an argument.

Each word gets a vector as a functor and one as an argument. A pair scores their product (Dozat and Manning 2017),
plus each word's own preference for that distance.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from baseline.tagging.lstm.recurrent import Steps
from baseline.tagging.softmax import F32
from features.kernels.jit import Array, inlined, vector_kernel

Links: TypeAlias = Sequence[Sequence[tuple[int, int]]]
"""For each sentence, the positions of each functor and its argument."""

_PRODUCT, _DISTANCES = 48, 16
_ARGUMENT = _PRODUCT + _DISTANCES
LINK_WIDTH = 2 * _ARGUMENT
"""A word's row holds its vector as a functor, then its vector as an argument."""
# Keeps the first products small, and starts every pair as unlikely.
_SCALE, _BIAS = 0.25, -3.0


class LinkTargets(NamedTuple):
    """The word in row r has its arguments at the distances `offsets[first[r]:end[r]]`."""

    first: Array
    end: Array
    offsets: Array

    @classmethod
    def of(cls, links: Links, bounds: Array) -> "LinkTargets":
        """With a row for each token of the corpus."""
        starts = bounds.tolist()
        pairs = sorted({(starts[at] + f, a - f) for at, sentence in enumerate(links) for f, a in sentence})
        functors, offsets = np.array(pairs, np.int64).reshape(-1, 2).T
        edges = np.searchsorted(functors, np.arange(bounds[-1] + 1))
        return cls(edges[:-1], edges[1:], offsets.copy())

    def rows(self, tokens: Array) -> "LinkTargets":
        return LinkTargets(self.first[tokens], self.end[tokens], self.offsets)


@inlined
def _distance_column(offset: int) -> int:
    far = abs(offset)
    bucket = far - 1 if far < 5 else 4 + (far > 6) + (far > 9) + (far > 15)
    return _PRODUCT + bucket + (_DISTANCES // 2 if offset < 0 else 0)


@inlined
def _log_odds(functor: Array, argument: Array, column: int) -> float:
    product = F32(0)
    for at in range(_PRODUCT):
        product += functor[at] * argument[_ARGUMENT + at]
    return float(_SCALE * product + functor[column] + argument[_ARGUMENT + column] + _BIAS)


def score_links(vectors: Array, functors: Array, arguments: Array) -> Array:
    """`vectors` has a row for each token, and the others hold rows of one sentence in each place."""
    scores = np.empty(len(functors))
    _score(vectors, functors.astype(np.int64), arguments.astype(np.int64), scores)
    return scores


@vector_kernel
def _score(vectors: Array, functors: Array, arguments: Array, scores: Array) -> None:
    for at in range(len(scores)):
        column = _distance_column(arguments[at] - functors[at])
        scores[at] = _log_odds(vectors[functors[at]], vectors[arguments[at]], column)


@vector_kernel
def add_link_gradient(vectors: Array, steps: Steps, targets: LinkTargets, gradient: Array) -> None:
    """Of the logistic loss over all ordered pairs of words in each sentence of a batch."""
    for sentence in range(steps.sizes[0]):
        length = 0
        while length < len(steps.sizes) and steps.sizes[length] > sentence:
            length += 1
        for position in range(length):
            f = steps.starts[position] + sentence
            for other in range(length):
                if other == position:
                    continue
                a, column = steps.starts[other] + sentence, _distance_column(other - position)
                error = 1 / (1 + math.exp(-_log_odds(vectors[f], vectors[a], column)))
                for offset in targets.offsets[targets.first[f] : targets.end[f]]:
                    error -= offset == other - position
                gradient[f, column] += error
                gradient[a, _ARGUMENT + column] += error
                scaled = F32(_SCALE * error)
                for at in range(_PRODUCT):
                    gradient[f, at] += scaled * vectors[a, _ARGUMENT + at]
                for at in range(_PRODUCT):
                    gradient[a, _ARGUMENT + at] += scaled * vectors[f, at]
