"""The predicate-argument models of Hockenmaier (2003): `local`, `leftargs` and `all`.

They share LexCat's structural probabilities and change only the words'. So everything here is a ratio to the
lexicon's P(w | c), and a derivation's score is LexCat's plus the logarithms of its words' ratios.
"""

import math
from typing import NamedTuple

import numpy as np

from baseline.models.lexicon import Lexicon, word_probability
from features.counts import Level, estimate, interpolate, row_keys, tally
from features.forest import MAX_TOKENS, NBest, subtree
from features.kernels.by_reference import by_reference
from features.kernels.hashing import mix
from features.kernels.jit import Array, Records, inlined, kernel
from features.predarg.extraction import dependencies_in
from features.predarg.markup import LOCAL
from features.vocabulary import Tokens

# How far a dependency reaches. A model conditions on those up to its own reach.
LOCAL_REACH, BACKWARD_REACH, FORWARD_REACH = range(3)
DEPENDENCY_MODELS = {"local": LOCAL_REACH, "leftargs": BACKWARD_REACH, "all": FORWARD_REACH}

FUNCTOR_CATEGORY, FUNCTOR, SLOT, ARGUMENT_CATEGORY, ARGUMENT, REACH, COUNT = range(7)
"""The columns of the counts."""
_ARGUMENT_GIVEN_FUNCTOR, _FUNCTOR_GIVEN_ARGUMENT = range(2)
_SAFE_PRODUCT = 1e100


@by_reference
class WordModel(NamedTuple):
    estimates: Records
    lexicon: Records
    reach: int


def count_dependencies(treebank: NBest, tokens: Tokens) -> Array:
    indices, sentence = dependencies_in(treebank, treebank.lists["first_candidate"])
    rows = treebank.dependencies[indices]
    words, first = tokens.records["word"], tokens.starts[sentence]
    reach = np.where(rows["range"] == LOCAL, LOCAL_REACH, np.where(rows["backward"], BACKWARD_REACH, FORWARD_REACH))
    functor, argument = words[first + rows["functor"]], words[first + rows["argument"]]
    return tally(
        np.column_stack([rows["functor_category"], functor, rows["slot"], rows["argument_category"], argument, reach])
    )


def estimate_word_model(counts: Array, reach: int, lexicon: Lexicon) -> WordModel:
    """Every dependency counts in both directions, whichever of its words was generated first."""
    rows = counts[counts[:, REACH] <= reach]
    relation = [FUNCTOR_CATEGORY, SLOT, ARGUMENT_CATEGORY]
    levels = [
        Level(row_keys(rows, seed, [*relation, given]), rows[:, outcome], rows[:, COUNT], backs_off=True)
        for seed, given, outcome in (
            (_ARGUMENT_GIVEN_FUNCTOR, FUNCTOR, ARGUMENT),
            (_FUNCTOR_GIVEN_ARGUMENT, ARGUMENT, FUNCTOR),
        )
    ]
    return WordModel(estimate(levels), lexicon.table, reach)


@inlined
def conditions(model: WordModel, mark: int, backward: bool) -> bool:
    """Whether the model conditions on a dependency with this range and direction."""
    return model.reach >= (LOCAL_REACH if mark == LOCAL else BACKWARD_REACH if backward else FORWARD_REACH)


@inlined
def later_word(dependency: Records) -> int:
    return int(dependency.argument if dependency.argument_later else dependency.functor)


@inlined
def word_ratio(model: WordModel, dependency: Records, tokens: Records) -> float:
    """P(w | c # the dependency and its earlier word) over P(w | c), for its later word w."""
    functor, argument = tokens[dependency.functor].word, tokens[dependency.argument].word
    if dependency.argument_later:
        seed, given, word, category = _ARGUMENT_GIVEN_FUNCTOR, functor, argument, dependency.argument_category
    else:
        seed, given, word, category = _FUNCTOR_GIVEN_ARGUMENT, argument, functor, dependency.functor_category
    relation = mix(mix(mix(mix(0, seed), dependency.functor_category), dependency.slot), dependency.argument_category)
    lexical = word_probability(model.lexicon, word, category)
    return interpolate(model.estimates, mix(relation, given), word, lexical) / lexical


def score_words(model: WordModel, nbest: NBest, tokens: Tokens) -> tuple[Array, Array]:
    """Each candidate's log ratio to LexCat, and each dependency's ratio (0 if the model ignores it)."""
    scores, ratios = np.zeros(len(nbest.candidates)), np.empty(len(nbest.dependencies))
    longest = max(MAX_TOKENS, int(np.diff(tokens.starts).max(initial=0)))
    found = np.empty(len(nbest.nodes) + 1, np.int32)
    _score_lists(model, nbest, tokens, found, np.zeros(longest), np.zeros(longest), ratios, scores)
    return scores, ratios


@kernel
def _score_lists(
    model: WordModel,
    nbest: NBest,
    tokens: Tokens,
    found: Array,
    sums: Array,
    counts: Array,
    ratios: Array,
    scores: Array,
) -> None:
    nodes, dependencies = nbest.nodes, nbest.dependencies
    for sentence in range(len(nbest.lists)):
        entry, words = nbest.lists[sentence], tokens.records[tokens.starts[sentence] : tokens.starts[sentence + 1]]
        # Candidates share nodes, so each dependency is looked up once.
        for node in nodes[entry.first_node : entry.end_node]:
            for at in range(node.first_dependency, node.end_dependency):
                used = conditions(model, dependencies[at].range, dependencies[at].backward)
                ratios[at] = word_ratio(model, dependencies[at], words) if used else 0.0
        for candidate in range(entry.first_candidate, entry.end_candidate):
            for index in found[: subtree(nodes, nbest.candidates[candidate].root, found)]:
                for at in range(nodes[index].first_dependency, nodes[index].end_dependency):
                    sums[later_word(dependencies[at])] += ratios[at]
                    counts[later_word(dependencies[at])] += ratios[at] > 0
            scores[candidate] = _log_product_of_means(sums, counts, len(words))


@inlined
def _log_product_of_means(sums: Array, counts: Array, length: int) -> float:
    """A word with several dependencies has the mean of their probabilities. Leaves both arrays zero."""
    total, product = 0.0, 1.0
    for word in range(length):
        if counts[word]:
            product *= sums[word] / counts[word]
            sums[word] = counts[word] = 0.0
            if not 1 / _SAFE_PRODUCT < product < _SAFE_PRODUCT:
                total, product = total + math.log(product), 1.0
    return total + math.log(product)
