"""A hash table from the keys of features to their places in a list."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from features.kernels.jit import Array, inlined, kernel

ABSENT = -1
_PLACE_BITS = 28
_PLACE_MASK = (1 << _PLACE_BITS) - 1
_LOOK_AHEAD = 16


class KeyIndex:
    """A slot holds a key's high bits and its place plus one, so a look-up costs one cache miss. An empty one is 0."""

    def __init__(self, keys: Array) -> None:
        self.keys = keys
        self.slots = np.zeros(2 << len(keys).bit_length(), dtype=np.int64)
        _fill_slots(keys, self.slots)

    @classmethod
    def of_frequent(cls, keys: Array, least: int) -> "KeyIndex":
        distinct, counts = np.unique(keys, return_counts=True)
        return cls(distinct[counts >= least])

    def __len__(self) -> int:
        return len(self.keys)

    def find(self, wanted: Array) -> Array:
        """The place of each key, or ABSENT."""
        places = np.empty(wanted.size, dtype=np.int32)
        _find_all(self.slots, wanted.ravel(), places)
        return places.reshape(wanted.shape)


def _prefetch_code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    array, number = context.make_array(signature.args[0])(context, builder, arguments[0]), ir.IntType(32)
    offset = builder.mul(arguments[1], builder.extract_value(array.strides, 0))
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
    for_reading, in_every_cache, as_data = number(0), number(3), number(1)
    builder.call(
        cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"),
        [cgutils.pointer_add(builder, array.data, offset, cgutils.voidptr_t), for_reading, in_every_cache, as_data],
    )


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """Start to fetch array[row] from memory. A row outside the array does no harm."""
    return numba.void(array, numba.intp), _prefetch_code


@inlined
def _slot_of(slots: Array, key: int) -> int:
    """Linear probing: the key's slot, or the empty one where it belongs."""
    mask = len(slots) - 1
    slot = key & mask
    while slots[slot] != 0 and (slots[slot] ^ key) >> _PLACE_BITS != 0:
        slot = (slot + 1) & mask
    return slot


@inlined
def place_of(slots: Array, key: int) -> int:
    return int(slots[_slot_of(slots, key)] & _PLACE_MASK) - 1


@kernel
def _fill_slots(keys: Array, slots: Array) -> None:
    for place in range(len(keys)):
        slots[_slot_of(slots, keys[place])] = keys[place] & ~_PLACE_MASK | place + 1


@kernel
def _find_all(slots: Array, wanted: Array, places: Array) -> None:
    for i in range(len(wanted)):
        prefetch(slots, wanted[min(i + _LOOK_AHEAD, len(wanted) - 1)] & (len(slots) - 1))
        places[i] = place_of(slots, wanted[i])
