"""64-bit keys for tuples of integers, and open-addressed tables over such keys.

Tables compare keys, not tuples. With a million entries, a look-up is wrong about once in 10^13.
"""

import numpy as np

from features.kernels.jit import Array, Records, inlined, kernel, record_type

ENTRY = record_type(key=np.int64, value=np.float64)
EMPTY = 0
_MULTIPLIER = -0x61C8864680B583EB  # 2^64 over the golden ratio, as a signed number


@inlined
def mix(key: int, value: int) -> int:
    """The key of a tuple that is one value longer. Stored models depend on it, so it never changes."""
    product = (key + 1) * _MULTIPLIER
    product = (product ^ (product >> 29 & 0x7FFFFFFFF)) + value
    product = (product + 1) * _MULTIPLIER
    return product ^ (product >> 32 & 0xFFFFFFFF)


def table_size(entries: int) -> int:
    """A power of two that stays under two-thirds full with this many keys."""
    return 1 << (entries * 3 // 2 + 1).bit_length()


def new_table(entries: int) -> Records:
    return np.zeros(table_size(entries), ENTRY)


@inlined
def place_of(table: Records, key: int) -> int:
    """Where the key is, or the empty place where it would go."""
    mask = len(table) - 1
    place = key & mask
    while table[place].key != key and table[place].key != EMPTY:
        place = (place + 1) & mask
    return place


@inlined
def lookup(table: Records, key: int, default: float) -> float:
    entry = table[place_of(table, key)]
    value: float = entry.value if entry.key == key else default
    return value


@inlined
def add(table: Records, key: int, amount: float) -> bool:
    """Add to a key's value, and tell whether the key is new."""
    entry = table[place_of(table, key)]
    is_new: bool = entry.key == EMPTY
    entry.key = key
    entry.value += amount
    return is_new


@kernel
def _fill(table: Records, keys: Array, values: Array) -> None:
    for at in range(len(keys)):
        add(table, keys[at], values[at])


def table_of(keys: Array, values: Array) -> Records:
    table = new_table(len(keys))
    _fill(table, np.ascontiguousarray(keys, np.int64), np.ascontiguousarray(values, np.float64))
    return table


@kernel
def _look_up_all(table: Records, keys: Array, values: Array) -> None:
    for at in range(len(keys)):
        values[at] = lookup(table, keys[at], 0.0)


def values_of(table: Records, keys: Array) -> Array:
    """The value of each key, or 0."""
    values = np.empty(len(keys))
    _look_up_all(table, keys, values)
    return values
