"""The predicate-argument models of Hockenmaier (2003): `local`, `leftargs` and `all`. See also `pooled.py`.

They share LexCat's structural probabilities and change only the words'. So everything here is a ratio to the
lexicon's P(w | c), and a derivation's score is LexCat's plus the logarithms of its words' ratios.

Words are generated at the leaves, and a head child is expanded in full before its sister. Of the two words of a
dependency, the later in that order is conditioned on the earlier, and never the other way round too.
"""

import math
from typing import NamedTuple

import numpy as np

from baseline.models.lexicon import Lexicon, WordTable, word_probability
from features.counts import PRUNED, Level, estimate, interpolate, row_keys, tally
from features.forest import MAX_TOKENS, NBest, subtree
from features.kernels.by_reference import by_reference
from features.kernels.hashing import mix
from features.kernels.jit import Array, Records, inlined, int64, kernel, record_type
from features.predarg.extraction import dependencies_in
from features.predarg.markup import LOCAL
from features.vocabulary import Tokens

# How far a dependency reaches. A model conditions on those up to its own reach.
# `pooled` reaches as far as `all`, and into the functor's other categories too.
LOCAL_REACH, BACKWARD_REACH, FORWARD_REACH, POOLED_REACH = range(4)
DEPENDENCY_MODELS = {"local": LOCAL_REACH, "leftargs": BACKWARD_REACH, "all": FORWARD_REACH, "pooled": POOLED_REACH}
NO_FUNCTION = -1

FUNCTOR_CATEGORY, FUNCTOR, SLOT, ARGUMENT_CATEGORY, ARGUMENT, REACH, COUNT = range(7)
"""The columns of the counts."""
RELATION = (FUNCTOR_CATEGORY, SLOT, ARGUMENT_CATEGORY)
ARGUMENT_GIVEN_FUNCTOR, _FUNCTOR_GIVEN_ARGUMENT = range(2)
_POOLED = 2
"""Added to one of those two seeds for the level that knows a slot only by its function."""
_SAFE_PRODUCT = 1e100
CONDITIONING = record_type(
    word=np.int64,  # the position of the dependency's later word
    ratio=np.float64,  # 0 if the model ignores the dependency
)


@by_reference
class WordModel(NamedTuple):
    estimates: Records
    lexicon: WordTable
    reach: int
    functions: Array
    """What `slot_functions` gives for `pooled`. The paper's models have no rows."""


def count_dependencies(treebank: NBest, tokens: Tokens) -> Array:
    indices, sentence = dependencies_in(treebank, treebank.lists["first_candidate"])
    rows = treebank.dependencies[indices]
    words, first = tokens.records["word"], tokens.starts[sentence]
    reach = np.where(rows["range"] == LOCAL, LOCAL_REACH, np.where(rows["backward"], BACKWARD_REACH, FORWARD_REACH))
    functor, argument = words[first + rows["functor"]], words[first + rows["argument"]]
    return tally(
        np.column_stack([rows["functor_category"], functor, rows["slot"], rows["argument_category"], argument, reach])
    )


def estimate_word_model(counts: Array, reach: int, lexicon: Lexicon, functions: Array | None = None) -> WordModel:
    """Every dependency counts in both directions, whichever of its words was generated first."""
    levels = []
    functions = np.empty((0, 0), np.int32) if functions is None else functions
    for seed, given, outcome in (
        (ARGUMENT_GIVEN_FUNCTOR, FUNCTOR, ARGUMENT),
        (_FUNCTOR_GIVEN_ARGUMENT, ARGUMENT, FUNCTOR),
    ):
        rows = counts[(counts[:, REACH] <= reach) & (counts[:, given] != PRUNED)]
        levels.append(Level(row_keys(rows, seed, [*RELATION, given]), rows[:, outcome], rows[:, COUNT], backs_off=True))
        if len(rows := _by_function(rows, functions)):
            contexts = row_keys(rows, seed + _POOLED, [SLOT, ARGUMENT_CATEGORY, given])
            levels.append(Level(contexts, rows[:, outcome], rows[:, COUNT], backs_off=True))
    return WordModel(estimate(levels), lexicon.table, reach, functions)


def _by_function(counts: Array, functions: Array) -> Array:
    """The counts of the slots that have a function, with that in the column `SLOT`."""
    slots = counts[:, [FUNCTOR_CATEGORY, SLOT]]
    rows = counts[((slots >= 0) & (slots < functions.shape)).all(axis=1)]
    rows[:, SLOT] = functions[rows[:, FUNCTOR_CATEGORY], rows[:, SLOT]]
    pooled: Array = rows[rows[:, SLOT] != NO_FUNCTION]
    return pooled


@inlined
def conditions(model: WordModel, mark: int, backward: bool) -> bool:
    """Whether the model conditions on a dependency with this range and direction."""
    return model.reach >= (LOCAL_REACH if mark == LOCAL else BACKWARD_REACH if backward else FORWARD_REACH)


@inlined
def generated_first(nodes: Records, rules: Records, node: Records, word: int, other: int) -> bool:
    """The order of generation: whether `word` lies in the head child of the lowest node that spans both words."""
    while True:
        split = nodes[node.left].end
        if (word < split) != (other < split):
            return bool((word >= split) == (rules[node.rule].head == 1))
        node = nodes[node.left if word < split else node.right]


@inlined
def later_word(nodes: Records, rules: Records, node: Records, dependency: Records) -> int:
    """Of the two words of a dependency that this node fills, the one that is conditioned on the other."""
    functor, argument = int64(dependency.functor), int64(dependency.argument)
    return argument if generated_first(nodes, rules, node, functor, argument) else functor


@inlined
def relation_key(seed: int, dependency: Records) -> int:
    """What `row_keys` gives for the columns `RELATION`."""
    return mix(mix(mix(mix(0, seed), dependency.functor_category), dependency.slot), dependency.argument_category)


@inlined
def word_ratio(model: WordModel, dependency: Records, later: int, tokens: Records) -> float:
    """P(w | c # the dependency and its earlier word) over P(w | c), for its later word w."""
    functor, argument = tokens[dependency.functor].word, tokens[dependency.argument].word
    if later == dependency.argument:
        seed, given, word, category = ARGUMENT_GIVEN_FUNCTOR, functor, argument, dependency.argument_category
    else:
        seed, given, word, category = _FUNCTOR_GIVEN_ARGUMENT, argument, functor, dependency.functor_category
    lexical = lower = word_probability(model.lexicon, word, category)
    function = _function_of(model.functions, dependency)
    if function != NO_FUNCTION:
        pooled = mix(mix(mix(mix(0, seed + _POOLED), function), dependency.argument_category), given)
        lower = interpolate(model.estimates, pooled, word, lexical)
    return interpolate(model.estimates, mix(relation_key(seed, dependency), given), word, lower) / lexical


@inlined
def _function_of(functions: Array, dependency: Records) -> int:
    """A given tree may have categories that the model lacks."""
    if dependency.functor_category >= functions.shape[0] or dependency.slot >= functions.shape[1]:
        return NO_FUNCTION
    return int64(functions[dependency.functor_category, dependency.slot])


def score_words(model: WordModel, nbest: NBest, rules: Records, tokens: Tokens) -> tuple[Array, Records]:
    """Each candidate's log ratio to LexCat, and a `CONDITIONING` for each dependency."""
    scores, ratios = np.zeros(len(nbest.candidates)), np.empty(len(nbest.dependencies), CONDITIONING)
    longest = max(MAX_TOKENS, int(np.diff(tokens.starts).max(initial=0)))
    tree = np.empty(len(nbest.nodes) + 1, np.int32)
    _score_lists(model, nbest, rules, tokens, tree, np.zeros(longest), np.zeros(longest), ratios, scores)
    return scores, ratios


@kernel
def _score_lists(
    model: WordModel,
    nbest: NBest,
    rules: Records,
    tokens: Tokens,
    tree: Array,
    sums: Array,
    counts: Array,
    ratios: Records,
    scores: Array,
) -> None:
    nodes, dependencies = nbest.nodes, nbest.dependencies
    for sentence in range(len(nbest.lists)):
        listed, words = nbest.lists[sentence], tokens.records[tokens.starts[sentence] : tokens.starts[sentence + 1]]
        # Candidates share nodes, so each dependency is looked up once.
        for node in nodes[listed.first_node : listed.end_node]:
            for row in range(node.first_dependency, node.end_dependency):
                dependency, entry = dependencies[row], ratios[row]
                entry.word, entry.ratio = later_word(nodes, rules, node, dependency), 0.0
                if conditions(model, dependency.range, dependency.backward):
                    entry.ratio = word_ratio(model, dependency, entry.word, words)
        for candidate in range(listed.first_candidate, listed.end_candidate):
            for index in tree[: subtree(nodes, nbest.candidates[candidate].root, tree)]:
                for entry in ratios[nodes[index].first_dependency : nodes[index].end_dependency]:
                    sums[entry.word] += entry.ratio
                    counts[entry.word] += entry.ratio > 0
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
