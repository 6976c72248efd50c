"""`product`: a predicate-argument model in which every dependency of a word counts in full.

The models of 2003 give a word the mean of its dependencies' probabilities, so a long-range dependency is diluted by
the local ones beside it. Here an argument w of category c is conditioned on each of its functors, and the ratios to
P(w | c) are multiplied, as in naive Bayes. A pair of words that was never seen backs off to a low-rank estimate:

    P(w | c # relation, functor) = lambda * relative frequency + (1 - lambda) * P(w | c) * exp(affinity)

A relation is the functor's category, the slot and c. `product-local` is the same without long-range dependencies.
"""

import math
from typing import NamedTuple

import numpy as np

from baseline.models.lexicon import word_probability
from features.counts import interpolate
from features.forest import NBest, dependency_sums
from features.kernels.arrays import Arrays, take
from features.kernels.by_reference import by_reference
from features.kernels.hashing import ABSENT, KeyIndex, lookup, mix
from features.kernels.jit import Array, Records, inlined, kernel, vector_kernel
from rerank.models.hockenmaier import (
    ARGUMENT_GIVEN_FUNCTOR,
    FORWARD_REACH,
    LOCAL_REACH,
    WordModel,
    conditions,
    relation_key,
)

PRODUCT_MODELS = {"product": FORWARD_REACH, "product-local": LOCAL_REACH}
RANK = 32
OF_BOTH, OF_FUNCTOR, OF_ARGUMENT = range(3)
"""The vectors of a relation: what it weighs the two words' product by, and each word alone."""
_LARGEST_AFFINITY = 8.0


@by_reference
class LowRank(NamedTuple):
    """A vector for each word in each role. Their first components are 1, which gives the other terms their biases."""

    relations: Records
    """A hash table from a relation's key to its row of `weights`."""
    weights: Array
    """float32[relations, 3, RANK]"""
    functors: Array
    """float32[words, RANK]"""
    arguments: Array
    """float32[words, RANK]"""


def low_rank_arrays(relations: Array, model: LowRank) -> dict[str, Array]:
    step = np.float32(max(np.abs(model.functors).max(), np.abs(model.arguments).max()) / 127)
    words = np.rint(np.stack([model.functors, model.arguments]) / step).astype(np.int8)
    return {
        "relations": relations,
        "weights": model.weights.astype(np.float16),
        "words": words,
        "step": np.array([step]),
    }


def take_low_rank(arrays: Arrays, words: int) -> LowRank:
    relations = KeyIndex(take(arrays, "relations", np.int64, (None,)))
    weights = take(arrays, "weights", np.float16, (len(relations), 3, RANK)).astype(np.float32)
    vectors = take(arrays, "words", np.int8, (2, words, RANK)) * take(arrays, "step", np.float32, (1,), 0, 100)
    vectors[:, :, 0] = 1
    return LowRank(relations.table, weights, *vectors)


@inlined
def affinity(weights: Array, functor: Array, argument: Array) -> float:
    """An estimate of log P(argument | relation, functor) - log P(argument | its category)."""
    total = np.float32(0)
    for axis in range(RANK):
        total += argument[axis] * (functor[axis] * weights[OF_BOTH, axis] + weights[OF_ARGUMENT, axis])
        total += functor[axis] * weights[OF_FUNCTOR, axis]
    return float(min(max(float(total), -_LARGEST_AFFINITY), _LARGEST_AFFINITY))


def score_products(
    words: WordModel, low_rank: LowRank, nbest: NBest, functors: Array, arguments: Array
) -> tuple[Array, Array]:
    """Each candidate's log ratio to LexCat, and each dependency's share of that, given the ids of its two words."""
    rows, log_ratios = nbest.dependencies, np.zeros(len(functors))
    _affinities(low_rank, rows, functors, arguments, log_ratios)
    _interpolate(words, rows, functors, arguments, log_ratios)
    return dependency_sums(nbest, log_ratios), log_ratios


@vector_kernel
def _affinities(model: LowRank, dependencies: Records, functors: Array, arguments: Array, affinities: Array) -> None:
    for place in range(len(dependencies)):
        row = int(lookup(model.relations, relation_key(ARGUMENT_GIVEN_FUNCTOR, dependencies[place]), float(ABSENT)))
        if row != ABSENT:
            affinities[place] = affinity(
                model.weights[row], model.functors[functors[place]], model.arguments[arguments[place]]
            )


@kernel
def _interpolate(model: WordModel, dependencies: Records, functors: Array, arguments: Array, scores: Array) -> None:
    """Replace each affinity by the log ratio that backs off to it."""
    for place in range(len(dependencies)):
        dependency, ratio = dependencies[place], 1.0
        if conditions(model, dependency.range, dependency.backward):
            context = mix(relation_key(ARGUMENT_GIVEN_FUNCTOR, dependency), functors[place])
            lexical = word_probability(model.lexicon, arguments[place], dependency.argument_category)
            ratio = interpolate(model.estimates, context, arguments[place], lexical * math.exp(scores[place])) / lexical
        scores[place] = math.log(ratio)
