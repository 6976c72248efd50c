"""The conditional model of Clark, Hockenmaier and Steedman (2002).

A parse scores (log P(categories | sentence) + the sum of log F over its m dependencies) / m, the logarithm of a
geometric mean. F is how often two words with these categories stand in this relation when they share a sentence.
"""

import math
from typing import NamedTuple

import numpy as np

from baseline.search.beam import Beam, beam_search
from ccg.errors import ModelError
from features.forest import MAX_TOKENS, NONE, NBest, dependency_owners, dependency_sums
from features.kernels.arrays import Arrays, take
from features.kernels.by_reference import by_reference
from features.kernels.hashing import add, lookup, mix, new_table
from features.kernels.jit import Array, Records, inlined, int64, kernel
from features.predarg.extraction import dependencies_in
from features.predarg.unification import HEAD_SLOT, links_of, slot_of, variable_of, word_of
from features.vocabulary import Tokens, punctuation_in, token_records, verbs_in

BOTH_WORDS, FUNCTOR_WORD, ARGUMENT_WORD, CATEGORIES, TAGS, LEVELS = range(6)
WORD, TAG, IS_VERB, IS_PUNCTUATION, CATEGORY = range(5)
"""The columns of the stored tokens."""
UNSEEN_RELATION = 1e-6
# Pairs that lie further apart would fill the table and say little.
_MAX_DISTANCE = 100


@by_reference
class ClarkModel(NamedTuple):
    pairs: Records
    """How often each context occurs, and how often with each relation."""
    distance: bool


def clark_observations(treebank: NBest, tokens: Tokens, categories: Array) -> dict[str, Array]:
    """What the model stores: the treebank's tokens and dependencies. The counts of all pairs would be far larger."""
    indices, sentence = dependencies_in(treebank, treebank.lists["first_candidate"])
    rows, records = treebank.dependencies[indices], tokens.records
    columns = [records[name] for name in ("word", "tag", "is_verb", "is_punctuation")]
    first = tokens.starts[sentence]
    return {
        "tokens": np.column_stack([*columns, categories]).astype(np.int32),
        "lengths": np.diff(tokens.starts).astype(np.int32),
        "dependencies": np.column_stack([first + rows["functor"], first + rows["argument"], rows["slot"]]).astype(
            np.int32
        ),
    }


def estimate_clark(arrays: Arrays, distance: bool) -> ClarkModel:
    columns, lengths = take(arrays, "tokens", np.int32, (None, 5)), take(arrays, "lengths", np.int32, (None,), 1)
    if lengths.sum() != len(columns):
        raise ModelError("the sentences of clark do not add up to its tokens")
    limits = np.array([len(columns), len(columns), MAX_TOKENS])
    dependencies = take(arrays, "dependencies", np.int32, (None, 3), 0, limits)
    tokens = Tokens(token_records(*columns[:, :CATEGORY].T), np.cumsum([0, *lengths], dtype=np.int64))
    categories, size = np.ascontiguousarray(columns[:, CATEGORY]), len(columns)
    while not _count(model := ClarkModel(new_table(size), distance), tokens, categories, dependencies):
        size *= 4
    return model


@inlined
def _context(model: ClarkModel, level: int, tokens: Records, f: int, a: int, f_category: int, a_category: int) -> int:
    """The key of a functor at `f` and an argument at `a`, as far as one level of back-off sees them."""
    key = mix(mix(level, tokens[f].tag), tokens[a].tag) if level == TAGS else mix(mix(level, f_category), a_category)
    if level in (BOTH_WORDS, FUNCTOR_WORD):
        key = mix(key, tokens[f].word)
    if level in (BOTH_WORDS, ARGUMENT_WORD):
        key = mix(key, tokens[a].word)
    if model.distance:
        start, end = min(f, a) + 1, max(f, a)
        key = mix(
            key, (a < f) + 2 * min(verbs_in(tokens, start, end), 1) + 4 * min(punctuation_in(tokens, start, end), 2)
        )
    return key


@inlined
def _relation(context: int, category: int, slot: int) -> int:
    return mix(mix(~context, category), slot)


@kernel
def _count(model: ClarkModel, tokens: Tokens, categories: Array, dependencies: Array) -> bool:
    """Returns False if the table is too small."""
    room, records = len(model.pairs) * 2 // 3, tokens.records
    for sentence in range(len(tokens.starts) - 1):
        start, end = tokens.starts[sentence], tokens.starts[sentence + 1]
        for f in range(start, end):
            for a in range(max(start, f - _MAX_DISTANCE), min(end, f + _MAX_DISTANCE + 1)):
                for level in range(LEVELS if a != f else 0):
                    room -= add(model.pairs, _context(model, level, records, f, a, categories[f], categories[a]), 1.0)
                if room < LEVELS:
                    return False
    for row in range(len(dependencies)):
        f, a, slot = int64(dependencies[row, 0]), int64(dependencies[row, 1]), dependencies[row, 2]
        for level in range(LEVELS if abs(f - a) <= _MAX_DISTANCE else 0):
            context = _context(model, level, records, f, a, categories[f], categories[a])
            room -= add(model.pairs, _relation(context, categories[f], slot), 1.0)
        if room < LEVELS:
            return False
    return True


@inlined
def log_relation(model: ClarkModel, dependency: Records, tokens: Records) -> float:
    """log F. A level with d co-occurrences weighs d / (d + 1), and the one-word levels are pooled (Collins 1996)."""
    f, a, category = int64(dependency.functor), int64(dependency.argument), dependency.functor_category
    estimate, related, together = UNSEEN_RELATION, 0.0, 0.0
    for level in range(TAGS, BOTH_WORDS - 1, -1):
        context = _context(model, level, tokens, f, a, category, dependency.argument_category)
        together += lookup(model.pairs, context, 0.0)
        related += lookup(model.pairs, _relation(context, category, dependency.slot), 0.0)
        if level != ARGUMENT_WORD:
            estimate, related, together = (related + estimate) / (together + 1), 0.0, 0.0
    return math.log(estimate)


def score_clark(model: ClarkModel, nbest: NBest, tokens: Tokens, log_categories: Array) -> Array:
    """`log_categories` has each candidate's log P(categories | sentence)."""
    logs = np.empty(len(nbest.dependencies))
    _log_relations(model, nbest.dependencies, tokens.records, tokens.starts[dependency_owners(nbest)], logs)
    scores: Array = (log_categories + dependency_sums(nbest, logs)) / np.maximum(dependency_sums(nbest), 1)
    return scores


@kernel
def _log_relations(model: ClarkModel, dependencies: Records, tokens: Records, first_token: Array, logs: Array) -> None:
    for row in range(len(dependencies)):
        logs[row] = log_relation(model, dependencies[row], tokens[first_token[row] :])


class ClarkScorer(NamedTuple):
    """A cell keeps one item for each category and head word. An item's `extra` is its number of dependencies."""

    model: ClarkModel

    def estimate(self, beam: Beam, hypothesis: Records) -> float:
        return math.inf

    def appraise(self, beam: Beam, hypothesis: Records, node: int) -> None:
        forest, built = beam.forest, beam.forest.nodes[node]
        hypothesis.extra = built.end_dependency - built.first_dependency
        for child in hypothesis.left, hypothesis.right:
            if hypothesis.production != NONE and child != NONE:
                hypothesis.extra += beam.chart.items[child].extra
        for dependency in forest.dependencies[built.first_dependency : built.end_dependency]:
            hypothesis.score += log_relation(self.model, dependency, beam.tokens)
        hypothesis.merit = hypothesis.score / max(hypothesis.extra, 1)
        place, end = links_of(forest.states, built.state)
        while place < end and (slot_of(forest.states[place]) != HEAD_SLOT or variable_of(forest.states[place])):
            place += 1
        hypothesis.key = mix(hypothesis.category, word_of(forest.states[place]) if place < end else NONE)

    def as_root(self, beam: Beam, item: Records) -> float:
        return float(item.score / max(item.extra, 1))


@kernel
def clark_search(
    scorer: ClarkScorer, beam: Beam, roots: Array, sentences: Array, options: Records, nbest: NBest
) -> int:
    return beam_search(scorer, beam, roots, sentences, options, nbest)
