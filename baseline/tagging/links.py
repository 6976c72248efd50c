"""Link scores: for any two words and a slot, the log-odds that the second word fills that slot of the first.

Each word gets a vector as a functor for each slot, and then one as an argument. A pair scores their product (Dozat and
Manning 2017), plus each word's own preference for that distance. The last slot stands for all higher ones too.
"""

import math
from typing import NamedTuple

import numpy as np

from baseline.tagging.softmax import F32
from features.kernels.jit import Array, inlined, vector_kernel

SLOTS = 3
PRODUCT, _DISTANCES = 48, 16
VECTOR = PRODUCT + _DISTANCES
# Keeps the first products small, and starts every pair as unlikely.
SCALE, BIAS = 0.25, -3.0
NOT_KNOWN = -1
"""As the slot of a token's only link, this says that nothing is to be learnt about its arguments."""
_NEGLIGIBLE_ERROR = 5e-4
_FARTHEST = 16
DISTANCE_COLUMNS = np.array(
    [
        PRODUCT + int(np.searchsorted([1, 2, 3, 4, 6, 9, 15], abs(offset))) + (_DISTANCES // 2 if offset < 0 else 0)
        for offset in range(-_FARTHEST, _FARTHEST + 1)
    ]
)
"""Where a vector has its preference for each offset from functor to argument, with offset 0 in the middle."""


def link_width(slots: int) -> int:
    return (slots + 1) * VECTOR


class LinkTargets(NamedTuple):
    """The links of the word in row r are those from `first[r]` to `end[r]`."""

    first: Array
    end: Array
    offsets: Array
    slots: Array


@inlined
def _distance_column(offset: int) -> int:
    return int(DISTANCE_COLUMNS[min(max(offset, -_FARTHEST), _FARTHEST) + _FARTHEST])


@inlined
def _log_odds(functor: Array, argument: Array, column: int) -> float:
    product = F32(0)
    for i in range(PRODUCT):
        product += functor[i] * argument[i]
    return float(SCALE * product + functor[column] + argument[column] + BIAS)


def score_links(vectors: Array, functors: Array, slots: Array, arguments: Array) -> Array:
    """`vectors` has a row for each token, or no columns if the tagger scores no links. Slots count from 1."""
    scores = np.full(len(functors), BIAS)
    if vectors.size:
        _score(vectors.reshape(len(vectors), -1, VECTOR), functors, slots, arguments, scores)
    return scores


@vector_kernel
def _score(vectors: Array, functors: Array, slots: Array, arguments: Array, scores: Array) -> None:
    for i in range(len(scores)):
        role, column = min(slots[i], vectors.shape[1] - 1) - 1, _distance_column(arguments[i] - functors[i])
        scores[i] = _log_odds(vectors[functors[i], role], vectors[arguments[i], -1], column)


@vector_kernel
def add_link_gradient(vectors: Array, starts: Array, sizes: Array, targets: LinkTargets, gradient: Array) -> None:
    """Of the logistic loss over all pairs of words and all slots, for rows in the order of `recurrent.Steps`.

    `vectors` and `gradient` are float32[rows, slots + 1, VECTOR].
    """
    slots = vectors.shape[1] - 1
    for sentence in range(sizes[0]):
        length = 0
        while length < len(sizes) and sizes[length] > sentence:
            length += 1
        for position in range(length):
            f = starts[position] + sentence
            is_known = targets.first[f] == targets.end[f] or targets.slots[targets.first[f]] != NOT_KNOWN
            for other in range(length if is_known else 0):
                a, offset = starts[other] + sentence, other - position
                for role in range(slots if offset else 0):
                    wanted = False
                    for link in range(targets.first[f], targets.end[f]):
                        wanted |= targets.offsets[link] == offset and min(targets.slots[link], slots) == role + 1
                    functor, argument, column = vectors[f, role], vectors[a, slots], _distance_column(offset)
                    _add_pair_gradient(functor, argument, column, wanted, gradient[f, role], gradient[a, slots])


@inlined
def _add_pair_gradient(
    functor: Array, argument: Array, column: int, wanted: bool, d_functor: Array, d_argument: Array
) -> None:
    error = 1 / (1 + math.exp(-_log_odds(functor, argument, column))) - wanted
    if abs(error) > _NEGLIGIBLE_ERROR:
        d_functor[column] += error
        d_argument[column] += error
        scaled = F32(SCALE * error)
        for i in range(PRODUCT):
            d_functor[i] += scaled * argument[i]
        for i in range(PRODUCT):
            d_argument[i] += scaled * functor[i]
