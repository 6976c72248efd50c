"""From the AUTO lines of one sentence's parses to shared nodes. Each distinct piece of their text is read once."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, count
from typing import Any

import numpy as np

from ccg.derivation import MAX_DEPTH, Leaf
from ccg.errors import InputError
from ccg.formats.auto import OPENING, read_piece
from features.forest import NONE
from features.kernels.hashing import EMPTY, mix, new_table, place_of
from features.kernels.jit import Array, Records, inlined, kernel
from features.shared_trees import LABEL, LEFT, RIGHT, Label, SharedTrees


def shared_trees(lines: Sequence[str], words: Sequence[str], tags: Sequence[str]) -> SharedTrees | None:
    """None unless each line is a tree over exactly these words and tags. `AutoReader` then says what is wrong."""
    piece_numbers, label_numbers, token_numbers = (defaultdict[Any, int](count().__next__) for _ in range(3))
    cut_lines = [f" {line}".split(OPENING) for line in lines]
    if any(pieces.pop(0) or not pieces for pieces in cut_lines):
        return None
    text = np.fromiter(map(piece_numbers.__getitem__, chain.from_iterable(cut_lines)), np.int64)
    sentence = np.array([token_numbers[word, tag, ""] for word, tag in zip(words, tags, strict=True)], np.int64)
    try:
        meanings = [
            (label_numbers[label], token_numbers[token] if token else NONE, ends)
            for label, token, ends in map(_meaning, piece_numbers)
        ]
    except InputError:
        return None
    line_ends = np.cumsum(list(map(len, cut_lines)))
    nodes, roots = np.empty((len(text), 3), np.int32), np.empty(len(lines), np.int32)
    buffers = new_table(len(text)), np.empty((MAX_DEPTH, 2), np.int64)
    node_count = _build(text, line_ends, np.array(meanings), sentence, nodes, roots, *buffers)
    trees = SharedTrees(words, tags, list(label_numbers), nodes[:node_count].copy(), roots)
    return trees if node_count and trees.spans() is not None else None


@lru_cache(maxsize=1 << 15)
def _meaning(piece: str) -> tuple[Label, tuple[str, str, str] | None, int]:
    """A piece's label, its token if it is a leaf, and how many nodes end with it."""
    part, ends = read_piece(piece)
    if isinstance(part, Leaf):
        return Label(part.category, 0, 0, part.predarg), (part.word, part.pos, part.original_pos), ends
    return Label(part.category, part.arity, part.head), None, ends


@kernel
def _build(
    text: Array,
    line_ends: Array,
    meanings: Array,
    sentence: Array,
    nodes: Array,
    roots: Array,
    table: Records,
    open_nodes: Array,
) -> int:
    """Returns the number of nodes, or 0 at a fault. An open node is its label and its first child."""
    node_count = line = depth = position = 0
    for done, piece in enumerate(text, 1):
        label, token, ends = meanings[piece, 0], meanings[piece, 1], meanings[piece, 2]
        if token == NONE and depth < len(open_nodes):
            open_nodes[depth, 0], open_nodes[depth, 1] = label, NONE
            depth += 1
            continue
        if ends > depth or position == len(sentence) or token != sentence[position]:
            return 0
        node, node_count = _shared_node(label, NONE, position, nodes, node_count, table)
        position += 1
        for _ in range(ends):
            depth -= 1
            label, first = open_nodes[depth, 0], open_nodes[depth, 1]
            left, right = (node, NONE) if first == NONE else (first, node)
            node, node_count = _shared_node(label, left, right, nodes, node_count, table)
        if depth == 0 and done == line_ends[line]:
            roots[line], position = node, 0
            line += 1
        elif depth and open_nodes[depth - 1, 1] == NONE:
            open_nodes[depth - 1, 1] = node
        else:
            return 0
    return node_count if line == len(roots) else 0


@inlined
def _shared_node(label: int, left: int, right: int, nodes: Array, node_count: int, table: Records) -> tuple[int, int]:
    """The node's place, and the number of nodes, which is one more if it is new."""
    key = mix(mix(mix(1, label), left), right)
    entry = table[place_of(table, key)]
    if entry.key != EMPTY:
        return int(entry.value), node_count
    entry.key, entry.value = key, node_count
    nodes[node_count, LABEL], nodes[node_count, LEFT], nodes[node_count, RIGHT] = label, left, right
    return node_count, node_count + 1
