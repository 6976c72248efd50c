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
from features.kernels.hashing import EMPTY, mix, new_table, numbered, place_of, wrapping_product
from features.kernels.jit import Array, Records, inlined, kernel
from features.shared_trees import LABEL, LEFT, RIGHT, Label, SharedTrees

_SPACE, _BRACKET, _LESS = OPENING.encode()
_BETWEEN_TREES = -2
_BYTE_MULTIPLIER = 0x100000001B3


def shared_trees(lines: Sequence[str], words: Sequence[str], tags: Sequence[str]) -> SharedTrees | None:
    """None unless each line is a tree over exactly these words and tags. `AutoReader` then says what is wrong."""
    # Each piece ends at an `OPENING`, and an empty piece stands on both sides of each tree.
    data = f" {f'{OPENING} '.join(lines)}{OPENING}{OPENING}".encode(errors="surrogatepass")
    keys, starts = np.empty((2, len(data) // len(OPENING) + 1), np.int64)
    text, firsts = numbered(keys[: _hash_pieces(np.frombuffer(data, np.uint8), keys, starts)])
    bounds = zip(starts[firsts].tolist(), starts[firsts + 1].tolist(), strict=True)
    pieces = [data[start : end - len(OPENING)] for start, end in bounds]
    labels, tokens = (defaultdict[Any, int](count().__next__) for _ in range(2))
    sentence = np.array([tokens[word, tag, ""] for word, tag in zip(words, tags, strict=True)], np.int64)
    try:
        meanings = [
            (labels[label] if label else _BETWEEN_TREES, tokens[token] if token else NONE, ends)
            for label, token, ends in map(_meaning, pieces)
        ]
    except InputError:
        return None
    steps = np.fromiter(chain.from_iterable(meanings), np.int64).reshape(-1, 3)
    nodes, roots = np.empty((len(text), 3), np.int32), np.empty(len(lines), np.int32)
    buffers = new_table(len(text)), np.empty((MAX_DEPTH, 2), np.int64)
    node_count = 0 if pieces[0] else _build(text[1:], steps, sentence, nodes, roots, *buffers)
    trees = SharedTrees(words, tags, list(labels), nodes[:node_count].copy(), roots)
    return trees if node_count and trees.spans() is not None else None


@kernel
def _hash_pieces(data: Array, keys: Array, starts: Array) -> int:
    """Returns the number of pieces. `starts` has one more entry."""
    pieces = key = starts[0] = position = 0
    while position < len(data):
        if data[position] == _SPACE and data[position + 1] == _BRACKET and data[position + 2] == _LESS:
            position += 3
            keys[pieces], starts[pieces + 1], key = key, position, 0
            pieces += 1
        else:
            key = wrapping_product(key ^ (data[position] + 1), _BYTE_MULTIPLIER)
            position += 1
    return pieces


@lru_cache(maxsize=1 << 15)
def _meaning(piece: bytes) -> tuple[Label | None, tuple[str, str, str] | None, int]:
    """A piece's label, its token if it is a leaf, and how many nodes end with it."""
    if not piece:
        return None, None, 0
    part, ends = read_piece(piece.decode(errors="surrogatepass"))
    if isinstance(part, Leaf):
        return Label(part.category, 0, 0, part.predarg), (part.word, part.pos, part.original_pos), ends
    return Label(part.category, part.arity, part.head), None, ends


@kernel
def _build(
    text: Array, meanings: Array, sentence: Array, nodes: Array, roots: Array, table: Records, open_nodes: Array
) -> int:
    """Returns the number of nodes, or 0 at a fault. An open node is its label and its first child."""
    node_count = line = depth = position = 0
    has_ended = False
    for piece in text:
        label, token, ends = meanings[piece, 0], meanings[piece, 1], meanings[piece, 2]
        if has_ended != (label == _BETWEEN_TREES):
            return 0
        if has_ended:
            has_ended, position = False, 0
        elif token == NONE and depth < len(open_nodes):
            open_nodes[depth, 0], open_nodes[depth, 1] = label, NONE
            depth += 1
        elif ends > depth or position == len(sentence) or token != sentence[position] or line == len(roots):
            return 0
        else:
            node, node_count = _shared_node(label, NONE, position, nodes, node_count, table)
            position += 1
            for _ in range(ends):
                depth -= 1
                label, first = open_nodes[depth, 0], open_nodes[depth, 1]
                left, right = (node, NONE) if first == NONE else (first, node)
                node, node_count = _shared_node(label, left, right, nodes, node_count, table)
            if depth == 0:
                roots[line], has_ended = node, True
                line += 1
            elif open_nodes[depth - 1, 1] == NONE:
                open_nodes[depth - 1, 1] = node
            else:
                return 0
    return node_count if line == len(roots) else 0


@inlined
def _shared_node(label: int, left: int, right: int, nodes: Array, node_count: int, table: Records) -> tuple[int, int]:
    """The node's place, and the number of nodes, which is one more if it is new."""
    key = mix(label, (left << 32) + right)
    entry = table[place_of(table, key)]
    if entry.key != EMPTY:
        return int(entry.value), node_count
    entry.key, entry.value = key, node_count
    nodes[node_count, LABEL], nodes[node_count, LEFT], nodes[node_count, RIGHT] = label, left, right
    return node_count, node_count + 1
