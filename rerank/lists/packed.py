"""The packed form of a list: its shared nodes and its scores, as one value of a JSON record.

It has the labels as text, the numbers of parses and nodes, and `data`: the base64 of a zlib stream that holds each
parse's `SCORES`, each parse's root, and the three columns of the nodes, as little-endian integers of `width`
bytes. If the parses have `scores` or keys of the user's own, `notes` holds an object with those for each.
"""

import base64
import zlib
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ccg.category import parse_category
from ccg.errors import InputError
from features.shared_trees import Label, SharedTrees
from rerank.lists.json_writer import as_json, notes_object
from rerank.lists.parse_list import SCORES, Notes, ParseList, arrays_of, check_scores
from rerank.results import Parse

PACKED_VERSION = 1
_MOST_NARROW = np.iinfo(np.int16).max
# Far above what `nbest` can write, and low enough that a damaged record cannot claim gigabytes.
_MOST_PARSES, _MOST_NODES = 100_000, 1 << 22


def pack(parses: Sequence[Parse], words: Sequence[str], tags: Sequence[str]) -> str:
    """As JSON."""
    trees, scores, notes = arrays_of(parses)
    trees = trees.over(words, tags)
    width = 2 if max(len(trees.nodes), len(trees.labels)) <= _MOST_NARROW else 4
    data = scores.tobytes() + np.concatenate((trees.roots, *trees.nodes.T), dtype=f"<i{width}").tobytes()
    # Compressing would be the dearest step of writing a list. The stream is kept for its checksum.
    stream = zlib.compressobj(level=0, wbits=9, memLevel=1)
    text = base64.b64encode(stream.compress(data) + stream.flush()).decode()
    sizes = f'"version": {PACKED_VERSION}, "parses": {len(parses)}, "nodes": {len(trees.nodes)}, "width": {width}'
    more = f', "notes": {as_json(list(map(notes_object, notes)))}' if notes else ""
    return f'{{{sizes}, "labels": [{",".join(map(_label_json, trees.labels))}], "data": "{text}"{more}}}'


def unpack(packed: dict[str, Any], words: Sequence[str], tags: Sequence[str], notes: Sequence[Notes]) -> ParseList:
    """The parses have no dependencies, which follow from their trees."""
    version, parses, nodes, width = map(packed.get, ("version", "parses", "nodes", "width"))
    if type(version) is int and version > PACKED_VERSION:
        raise InputError(f"the list is packed as version {version}, and this release reads 1; upgrade ccg-rerank")
    try:
        if version != PACKED_VERSION or type(parses) is not int or type(nodes) is not int or type(width) is not int:
            raise ValueError
        if not (0 < parses <= _MOST_PARSES and 0 < nodes <= _MOST_NODES and width in (2, 4)):
            raise ValueError
        labels = [_label(*fields) for fields in packed["labels"]]
        size = parses * SCORES.itemsize + (parses + 3 * nodes) * width
        stream = zlib.decompressobj()
        data = stream.decompress(base64.b64decode(packed["data"], validate=True), size + 1)
        if len(data) != size or not stream.eof or len(notes) not in (0, parses):
            raise ValueError
    except (ValueError, TypeError, KeyError, zlib.error):
        raise InputError("the packed list is damaged") from None
    scores = np.frombuffer(data, SCORES, parses)
    integers = np.frombuffer(data, f"<i{width}", offset=scores.nbytes).astype(np.int32)
    trees = SharedTrees(words, tags, labels, integers[parses:].reshape(3, nodes).T.copy(), integers[:parses])
    if trees.spans() is None:
        raise InputError(f"the packed list does not hold trees over its {len(words)} tokens")
    check_scores(scores)
    # A node that is in no tree is dropped when one tree is chosen from several, but a lone tree is used as it is.
    return ParseList(scores, trees.reached if parses == 1 else lambda: trees, notes=notes)


@lru_cache(maxsize=1 << 14)
def _label_json(label: Label) -> str:
    """A node's category, arity and head. A leaf's category, 0 and PredArgCat, and its own token if it has one."""
    category, arity, head, predarg, token = label
    return as_json((category.text, arity, head) if arity else (category.text, 0, predarg, *(token or ())))


@lru_cache(maxsize=1 << 14, typed=True)
def _label(category: str, arity: int, detail: int | str, *token: str) -> Label:
    if type(category) is str and type(arity) is int and all(type(field) is str for field in token):
        if arity in (1, 2) and type(detail) is int and -1 <= detail < arity and not token:
            return Label(parse_category(category), arity, detail)
        if arity == 0 and type(detail) is str and len(token) in (0, 3):
            return Label(parse_category(category), 0, 0, detail, (token[0], token[1], token[2]) if token else None)
    raise ValueError
