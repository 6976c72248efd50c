"""Reading the trees of a record as this parser writes it, straight from its bytes into shared nodes.

Nearly all of an n-best file is the text of trees and dependencies. A kernel reads the first and steps over the second,
which rescoring works out anew. Whatever has another layout is left to the general reader, which also names any fault.
"""

import json
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ccg.derivation import MAX_DEPTH, Leaf
from ccg.errors import InputError
from ccg.formats.auto import leaf_frame, node_frame, parse_derivation
from features.forest import NONE
from features.kernels.hashing import ENTRY, mix, place_of, table_size, wrapping_product
from features.kernels.jit import Array, Records, inlined, int64, kernel
from features.shared_trees import LABEL, LEFT, RIGHT, Label, SharedTrees
from rerank.lists.json_writer import token_json

PARSES = ', "parses": [{"auto": "'
_IRREGULAR = -1
_SPACE, _QUOTE, _OPEN, _CLOSE, _NODE, _LEAF, _LABEL_END = b' "()TL>'
_LITERALS = ("(<", '", "categories": [', '"baseline_rank": ', ', "dependencies": [', "]}", ', {"auto": "')
_TREE, _AFTER_TREE, _BEFORE_NUMBERS, _AFTER_NUMBERS, _AFTER_PARSE, _NEXT_PARSE = range(len(_LITERALS))
_LITERAL_BYTES = np.array([list(text.encode().ljust(20, b"\0")) for text in _LITERALS], np.uint8)
_NODES, _LABELS, _PARSES = range(3)
_BYTE_MULTIPLIER = 0x100000001B3
_SHORTEST_NODE, _SHORTEST_PARSE = 12, 80
# Most lists have far fewer nodes than their text has room for.
_USUAL_NODES = 1 << 11


class _Found(NamedTuple):
    counts: Array
    """How many nodes, labels and parses there are so far."""
    nodes: Array
    labels: Array
    """int64[labels, 4]: where the text before a label's token starts and ends, and the text after it."""
    parses: Array
    """int64[parses, 3]: the root, and where the text of the numbers starts and ends."""
    table: Records
    """The number of each node and label, by its key."""


def scan_parses(
    text: str, words: Sequence[str], tags: Sequence[str]
) -> tuple[SharedTrees, list[dict[str, Any]]] | None:
    """The trees and each parse's numbers. `text` is the rest of a line after `PARSES`."""
    data = text.rstrip().encode(errors="surrogatepass")
    tokens = [f"{token_json(word, tag)} ".encode() for word, tag in zip(words, tags, strict=True)]
    bounds = np.cumsum([0, *map(len, tokens)])
    inputs = (
        np.frombuffer(data + bytes(_LITERAL_BYTES.size), np.uint8),
        np.frombuffer(b"".join(tokens), np.uint8),
        bounds,
    )
    for room in _USUAL_NODES, len(data) // _SHORTEST_NODE + 2:
        found = _Found(
            np.zeros(3, np.int64),
            np.empty((room, 3), np.int32),
            np.empty((room, 4), np.int64),
            np.empty((len(data) // _SHORTEST_PARSE + 1, 3), np.int64),
            np.zeros(table_size(2 * room), ENTRY),
        )
        end = _scan(*inputs, found, np.empty((MAX_DEPTH, 2), np.int64))
        if found.counts[_NODES] < room:
            break
    if end == _IRREGULAR or data[end:] != b"]}":
        return None
    nodes, labels, parses = (array[:count] for array, count in zip(found[1:], found.counts.tolist(), strict=False))
    try:
        numbers = json.loads(b"[{%b}]" % b"},{".join([data[start:end] for _, start, end in parses.tolist()]))
        named = [_label(data[start:end], data[later:last]) for start, end, later, last in labels.tolist()]
    except (ValueError, RecursionError):
        return None
    trees = SharedTrees(words, tags, named, nodes.copy(), parses[:, 0].astype(np.int32))
    return (trees, numbers) if len(numbers) == len(parses) and trees.spans() is not None else None


@lru_cache(maxsize=1 << 14)
def _label(opening: bytes, closing: bytes) -> Label:
    """The one AUTO reader reads it, around stand-ins for its token or its children."""
    frame = tuple(json.loads(b'"%b"' % each) for each in (opening, closing or b" )"))
    middle = "_ _ _" if closing else " ".join(["(<L N _ _ _ N>)"] * int(opening[-3:-2]))
    tree = parse_derivation(middle.join(frame))
    if isinstance(tree, Leaf):
        label, written = Label(tree.category, 0, 0, tree.predarg), leaf_frame(tree.category, tree.predarg)
    else:
        label = Label(tree.category, len(tree.children), tree.head)
        written = node_frame(label.category, label.head, label.arity)
    if written != frame:
        raise InputError("not as this parser writes it")
    return label


@kernel
def _scan(data: Array, tokens: Array, bounds: Array, found: _Found, open_nodes: Array) -> int:
    """Returns where the last parse ends. `data` is padded with zeros, and nothing reads past the first of them."""
    at = 0
    while found.counts[_PARSES] < len(found.parses):
        parse = found.parses[found.counts[_PARSES]]
        at, parse[0] = _scan_tree(data, at, tokens, bounds, found, open_nodes)
        if at == _IRREGULAR or _after(data, at, _AFTER_TREE) == _IRREGULAR:
            break
        parse[1] = _find(data, at, _BEFORE_NUMBERS)
        parse[2] = _find(data, parse[1], _AFTER_NUMBERS)
        at = _find(data, parse[2], _AFTER_PARSE)
        if not data[at]:
            break
        found.counts[_PARSES] += 1
        end = _after(data, at, _AFTER_PARSE)
        at = _after(data, end, _NEXT_PARSE)
        if at == _IRREGULAR:
            return end
    return _IRREGULAR


@inlined
def _scan_tree(data: Array, at: int, tokens: Array, bounds: Array, found: _Found, open_nodes: Array) -> tuple[int, int]:
    """Where the tree ends, and its root. An open node is its label and its first child."""
    depth = position = 0
    while _after(data, at, _TREE) != _IRREGULAR and found.counts[_LABELS] < len(found.labels):
        start, is_leaf = at, data[at + 2] == _LEAF
        at, key = _fields(data, at, 2 if is_leaf else 4, 0)
        if not is_leaf:
            if depth == len(open_nodes):
                break
            open_nodes[depth, 0], open_nodes[depth, 1] = _label_number(found, key, start, at, at, at), NONE
            depth += 1
            continue
        if position == len(bounds) - 1:
            break
        token = at
        for byte in tokens[bounds[position] : bounds[position + 1]]:
            if data[at] != byte:
                return _IRREGULAR, NONE
            at += 1
        closing = at - 1
        at, key = _field(data, at, key)
        node = _node_number(found, _label_number(found, key, start, token, closing, at), NONE, position)
        position += 1
        while depth and data[at] == _SPACE and data[at + 1] == _CLOSE and node != NONE:
            depth, at = depth - 1, at + 2
            label, first = open_nodes[depth, 0], open_nodes[depth, 1]
            node = _node_number(found, label, node if first == NONE else first, NONE if first == NONE else node)
        if node == NONE:
            break
        if not depth:
            return at, node
        if open_nodes[depth - 1, 1] != NONE or data[at] != _SPACE:
            break
        open_nodes[depth - 1, 1] = node
        at += 1
    return _IRREGULAR, NONE


@inlined
def _field(data: Array, at: int, key: int) -> tuple[int, int]:
    """Where a field ends, and the key with its bytes added."""
    while data[at] and data[at] != _SPACE and data[at] != _QUOTE:
        key = wrapping_product(key ^ int64(data[at]), _BYTE_MULTIPLIER)
        at += 1
    return at, mix(key, 0)


@inlined
def _fields(data: Array, at: int, count: int, key: int) -> tuple[int, int]:
    """As `_field`, for several fields and the space after each."""
    for _ in range(count):
        at, key = _field(data, at, key)
        at += data[at] == _SPACE
    return at, key


@inlined
def _label_number(found: _Found, key: int, start: int, end: int, later: int, last: int) -> int:
    entry = found.table[place_of(found.table, key)]
    if entry.key != key:
        entry.key, entry.value = key, found.counts[_LABELS]
        label = found.labels[found.counts[_LABELS]]
        label[0], label[1], label[2], label[3] = start, end, later, last
        found.counts[_LABELS] += 1
    return int(entry.value)


@inlined
def _node_number(found: _Found, label: int, left: int, right: int) -> int:
    """`NONE` if there is no room for a new node."""
    key = mix(mix(mix(1, label), left), right)
    entry = found.table[place_of(found.table, key)]
    if entry.key != key:
        if found.counts[_NODES] == len(found.nodes):
            return NONE
        entry.key, entry.value = key, found.counts[_NODES]
        node = found.nodes[found.counts[_NODES]]
        node[LABEL], node[LEFT], node[RIGHT] = label, left, right
        found.counts[_NODES] += 1
    return int(entry.value)


@inlined
def _after(data: Array, at: int, literal: int) -> int:
    """Where a literal ends, if it starts here."""
    length = 0
    while _LITERAL_BYTES[literal, length]:
        if data[at + length] != _LITERAL_BYTES[literal, length]:
            return _IRREGULAR
        length += 1
    return at + length


@inlined
def _find(data: Array, at: int, literal: int) -> int:
    """Where a literal next starts, or else where the data ends. Its second byte is the rarer one."""
    second = _LITERAL_BYTES[literal, 1]
    while data[at] and (data[at + 1] != second or _after(data, at, literal) == _IRREGULAR):
        at += 1
    return at
