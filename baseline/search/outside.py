"""An estimate of an item's outside probability from the two tokens beside it (Caraballo and Charniak 1998).

It is log P(neighbour | category) - log P(neighbour) on each side, and is added to the item's merit. It decides only
what the beam keeps, and never changes a score. A common word is its own kind of neighbour, and any other is its tag.
"""

from typing import NamedTuple

import numpy as np

from ccg.errors import ModelError
from features.counts import tally
from features.forest import NBest
from features.kernels.jit import Array
from features.predarg.extraction import ranges
from features.vocabulary import Tokens

SIDE, NEIGHBOUR, CATEGORY, COUNT = range(4)
"""The columns of the counts. A neighbour is a word id, or `EDGE`."""
BEFORE, AFTER = range(2)
EDGE = -1
NO_ESTIMATE = 0
"""The row of zeros in an estimate's table."""
COMMON_WORDS = 150
_PSEUDO_COUNT = 30.0


class Outside(NamedTuple):
    table: Array
    """float32[2, rows, categories + 1]: for each side. The last column has the most that its row gives."""
    rows: Array
    """int16[words + 1]: the row of each word id, or `NO_ESTIMATE` if it counts as its tag. The last is the edge's."""

    def neighbours(self, tokens: Tokens) -> tuple[Array, Array]:
        """For each token, the row of what comes before it, and of what comes after."""
        words, tags = self.rows.take(tokens.records["word"]), self.rows.take(tokens.records["tag"])
        return _beside(np.where(words == NO_ESTIMATE, tags, words), tokens.starts, self.rows[EDGE])


def count_neighbours(treebank: NBest, tokens: Tokens, common_words: Array) -> Array:
    """For every node of a treebank that has one tree in each list."""
    words, tags = tokens.records["word"], tokens.records["tag"]
    before, after = _beside(np.where(np.isin(words, common_words), words, tags), tokens.starts, EDGE)
    sizes = treebank.lists["end_node"] - treebank.lists["first_node"]
    nodes, first = treebank.nodes[ranges(treebank.lists["first_node"], sizes)], np.repeat(tokens.starts[:-1], sizes)
    neighbours = np.r_[before[first + nodes["start"]], after[first + nodes["end"] - 1]]
    return tally(np.column_stack([np.repeat([BEFORE, AFTER], len(nodes)), neighbours, np.tile(nodes["category"], 2)]))


def estimate_outside(counts: Array, words: int, categories: int) -> Outside:
    """Without counts, every estimate is zero."""
    seen, row = np.unique(counts[:, NEIGHBOUR], return_inverse=True)
    if len(seen) > np.iinfo(np.int16).max // 2:
        raise ModelError("the outside estimate has too many kinds of neighbour")
    rows = np.full(words + 1, NO_ESTIMATE, np.int16)
    rows[seen] = 1 + np.arange(len(seen))
    joint = np.zeros((2, len(seen), categories))
    np.add.at(joint, (counts[:, SIDE], row, counts[:, CATEGORY]), counts[:, COUNT])
    usual = (joint.sum(axis=2, keepdims=True) + 1) / (joint.sum(axis=(1, 2), keepdims=True) + len(seen))
    given_category = (joint + _PSEUDO_COUNT * usual) / (joint.sum(axis=1, keepdims=True) + _PSEUDO_COUNT)
    table = np.zeros((2, 1 + len(seen), categories + 1), np.float32)
    table[:, 1:, :-1] = np.log(given_category / usual)
    table[:, :, -1] = table.max(axis=2)
    return Outside(table, rows)


def _beside(values: Array, starts: Array, edge: int) -> tuple[Array, Array]:
    before, after = np.empty_like(values), np.empty_like(values)
    before[1:], after[:-1] = values[:-1], values[1:]
    before[starts[:-1]] = after[starts[1:] - 1] = edge
    return before, after
