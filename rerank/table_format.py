"""A table as JSON and arrays. Unlike a pickle, this can describe only data, and reading it runs no code of its choice.

The JSON is a list of nodes, `[kind, content]`, that ends with the table itself. A container's content is the numbers of
earlier nodes, so an object that occurs twice is stored once.
"""

import json
from collections.abc import Sequence
from enum import Enum
from functools import cache
from importlib import import_module
from itertools import chain
from typing import Any

import numpy as np

from ccg.category import Category, parse_category
from features.predarg.coindexation import Coindexation

PACKAGES = ("ccg", "features", "baseline", "rerank")
_COLLECTIONS = {kind.__name__: kind for kind in (tuple, list, set, frozenset)}


def encode(table: object) -> list[memoryview]:
    """The JSON, and then the bytes of each array. Raises `TypeError` for an object that the format cannot hold."""
    nodes: list[tuple[str, Any]] = []
    arrays: list[memoryview] = []
    # Each value is kept beside its number, so that no other value can take its id.
    seen: dict[int, tuple[int, object]] = {}

    def number_of(value: Any) -> int:
        if id(value) not in seen:
            nodes.append(node_of(value))
            seen[id(value)] = len(nodes) - 1, value
        return seen[id(value)][0]

    def node_of(value: Any) -> tuple[str, Any]:
        if value is None or type(value) in (bool, int, float, str):
            return "plain", value
        if isinstance(value, Category):
            return "category", value.text
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            arrays.append(np.ravel(value).view(np.uint8).data)
            return "array", (len(arrays), _dtype_as_json(value.dtype), value.shape)
        kind, parts = _taken_apart(value)
        return kind, list(map(number_of, parts))

    number_of(table)
    return [memoryview(json.dumps(nodes).encode()), *arrays]


def decode(blocks: Sequence[memoryview]) -> Any:
    """The table that `encode` was given. Its arrays share the blocks' memory."""
    values: list[Any] = []
    for kind, content in json.loads(bytes(blocks[0])):
        if kind == "plain":
            values.append(content)
        elif kind == "category":
            values.append(parse_category(content))
        elif kind == "array":
            block, dtype, shape = content
            array = np.frombuffer(blocks[block], np.dtype(dtype))
            values.append(array.reshape(shape) if shape else array[0])
        else:
            values.append(_put_together(kind, [values[number] for number in content]))
    return values[-1]


def _dtype_as_json(dtype: Any) -> object:
    if not dtype.names:
        return dtype.str
    fields = [dtype.fields[name] for name in dtype.names]
    layout = {"formats": [field.str for field, _ in fields], "offsets": [offset for _, offset in fields]}
    described = {"names": dtype.names, **layout, "itemsize": dtype.itemsize, "aligned": dtype.isalignedstruct}
    if np.dtype(described) != dtype:  # type: ignore[call-overload]
        raise TypeError("a table cannot hold nested records")
    return described


def _taken_apart(value: Any) -> tuple[str, Sequence[Any]]:
    kind = type(value)
    if kind in _COLLECTIONS.values():
        return kind.__name__, list(value)
    if kind is dict:
        return "dict", [*chain(*value.items())]
    if _project_class(name := f"{kind.__module__}:{kind.__name__}") is not kind:
        raise TypeError(f"a table cannot hold a {name}")
    if kind is Coindexation:
        return name, (value.extra, value.learned)
    if isinstance(value, Enum):
        return name, [value.value]
    return name, value if isinstance(value, tuple) else [vars(value)]


def _put_together(name: str, parts: list[Any]) -> object:
    if name in _COLLECTIONS:
        return _COLLECTIONS[name](parts)
    if name == "dict":
        return dict(zip(parts[::2], parts[1::2], strict=True))
    if (kind := _project_class(name)) is None:
        raise ValueError(f"a table cannot hold a {name}")
    if issubclass(kind, tuple):
        return tuple.__new__(kind, parts)
    if kind is Coindexation or issubclass(kind, Enum):
        return kind(*parts)
    instance = object.__new__(kind)
    vars(instance).update(*parts)
    return instance


@cache
def _project_class(name: str) -> Any:
    """The class `module:name` if this project defines it, or else None."""
    module, _, attribute = name.partition(":")
    kind = getattr(import_module(module), attribute, None) if module.partition(".")[0] in PACKAGES else None
    return kind if isinstance(kind, type) and kind.__module__ == module else None
