"""The input of a search: each token's lexical categories with their scores, and the spans that may be built."""

from collections.abc import Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np

from baseline.models.lexicon import Choices
from baseline.search.outside import Outside
from features.forest import MAX_TOKENS, NONE
from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, Records, helper, inlined, kernel, record_type
from features.predarg.coindexation import ANY_WORD
from features.predarg.inventory import Inventory
from features.predarg.unification import BOTH
from features.vocabulary import Tokens

OPTION = record_type(category=np.int32, template=np.int32, score=np.float32)
LIMITS = record_type(
    last_end=np.int16,  # how far a span may reach if it starts at this token
    first_start=np.int16,  # and if it ends with it
    before=np.int16,  # the row of `Outside.table` for a span that starts at this token
    after=np.int16,  # and for one that ends with it
)


@by_reference
class Lattice(NamedTuple):
    starts: Array
    """Where each sentence's tokens start."""
    tokens: Records
    limits: Records
    first_option: Array
    options: Records
    templates: Array
    outside: Array
    """An `Outside.table`."""
    phrases: Array = np.empty((0, 3), np.int64)
    """The sentence, start and end of each span that must be a real phrase, in order of sentence."""
    phrase_categories: Array = np.empty((0, 0), np.bool_)
    """For each of those, whether it may have each category."""


def span_limits(starts: Array, constituents: Sequence[Sequence[tuple[int, int]]]) -> Records:
    """In a binary tree, a span is a constituent exactly if no constituent crosses it."""
    limits = np.zeros(starts[-1], LIMITS)
    limits["last_end"] = MAX_TOKENS
    spans = [(sentence, start, end) for sentence, own in enumerate(constituents) for start, end in own]
    _narrow(limits, starts, np.array(spans, np.int64).reshape(-1, 3))
    return limits


@kernel
def _narrow(limits: Records, starts: Array, spans: Array) -> None:
    for row in range(len(spans)):
        own, start, end = limits[starts[spans[row, 0]] :], spans[row, 1], spans[row, 2]
        for token in range(start, end - 1):
            own[token + 1].last_end = min(own[token + 1].last_end, end)
            own[token].first_start = max(own[token].first_start, start)


@inlined
def may_span(limits: Records, start: int, end: int) -> bool:
    return bool(end <= limits[start].last_end and start >= limits[end - 1].first_start)


@helper
def has_phrases(lattice: Lattice, sentence: int, nodes: Records, rules: Records, root: int) -> bool:
    """Whether a derivation has the sentence's `phrases` as real phrases, with categories that they may have.

    Composition can join almost any words, so what it builds is real only as an argument or a conjunct.
    """
    owners = lattice.phrases[:, 0]
    for row in range(np.searchsorted(owners, sentence), np.searchsorted(owners, sentence + 1)):
        start, end, node, is_functor = lattice.phrases[row, 1], lattice.phrases[row, 2], nodes[root], False
        while node.end - node.start > end - start:
            side = 0 if end <= nodes[node.left].end else 1
            is_functor = rules[node.rule].functor in (side, BOTH)
            node = nodes[node.right if side else node.left]
        if is_functor and node.rule != NONE and rules[node.rule].functor == BOTH:
            return False
        while not lattice.phrase_categories[row, node.category]:
            if node.rule == NONE or node.right != NONE:
                return False
            node = nodes[node.left]
    return True


def build_lattice(
    tokens: Tokens, word_keys: Sequence[str], limits: Records, choices: Choices, inventory: Inventory, outside: Outside
) -> Lattice:
    """`word_keys` has each token's `Coindexation.word_key`."""
    keys = list(dict.fromkeys([ANY_WORD, *word_keys]))
    key_ids = np.array(list(map({key: place for place, key in enumerate(keys)}.get, word_keys)), np.int64)
    # A template serves every option with the same word key and category.
    count = len(inventory.categories)
    entry_of_option = key_ids[choices.token] * count + choices.category
    starts = np.bincount(entry_of_option)
    entries = starts.nonzero()[0]
    own_keys, categories = map(keys.__getitem__, (entries // count).tolist()), (entries % count).tolist()
    templates, starts[entries] = inventory.templates(categories, own_keys, repeat(""))
    options = np.empty(len(choices.token), OPTION)
    options["category"], options["score"] = choices.category, choices.score
    options["template"] = starts[entry_of_option]
    first_option = choices.token.searchsorted(np.arange(len(tokens.records) + 1))
    limits["before"], limits["after"] = outside.neighbours(tokens)
    return Lattice(tokens.starts, tokens.records, limits, first_option, options, templates, outside.table)
