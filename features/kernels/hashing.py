"""64-bit keys for tuples of integers, and open-addressed tables over such keys.

Tables compare keys, not tuples. With a million entries, a look-up is wrong about once in 10^13.
"""

import numpy as np

from ccg.errors import ModelError
from features.kernels.jit import Array, Records, inlined, int64, kernel, prefetch, record_type

ENTRY = record_type(key=np.int64, value=np.float64)
EMPTY = 0
ABSENT = -1
GOLDEN_RATIO = -0x61C8864680B583EB
"""2^64 over the golden ratio, as a signed number."""
_NEVER_EMPTY = 1 << 62
_LOOK_AHEAD = 16


@inlined
def wrapping_sum(one: int, other: int) -> int:
    """The sum modulo 2^64. Signed overflow is undefined in compiled code, so never use `+` or `*` on keys."""
    return int64(np.uint64(one) + np.uint64(other))


@inlined
def wrapping_product(one: int, other: int) -> int:
    return int64(np.uint64(one) * np.uint64(other))


@inlined
def _folded(key: int, bits: int) -> int:
    """The high bits mixed into the low ones."""
    return key ^ int64(np.uint64(key) >> np.uint64(bits))


@inlined
def mix(key: int, value: int) -> int:
    """Given a tuple's key, the key with `value` appended. Stored models depend on it, so it must not change."""
    product = wrapping_product(wrapping_sum(key, 1), GOLDEN_RATIO)
    product = wrapping_sum(wrapping_sum(_folded(product, 29), int64(value)), 1)
    return _folded(wrapping_product(product, GOLDEN_RATIO), 32)


@inlined
def extend_hash(key: int, value: int) -> int:
    """As `mix`, but never `EMPTY`. The taggers' stored features are made with this one, so it never changes either."""
    mixed = wrapping_product(key ^ value, 0x2545F4914F6CDD1D)
    return wrapping_product(mixed ^ (mixed >> 29), 0x1B03738712FAD5C9) >> 1 | _NEVER_EMPTY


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
    for index in range(len(keys)):
        add(table, keys[index], values[index])


def table_of(keys: Array, values: Array) -> Records:
    table = new_table(len(keys))
    _fill(table, np.ascontiguousarray(keys, np.int64), np.ascontiguousarray(values, np.float64))
    return table


@kernel
def _look_up_all(table: Records, keys: Array, default: float, values: Array) -> None:
    for index in range(len(keys)):
        prefetch(table, keys[min(index + _LOOK_AHEAD, len(keys) - 1)] & (len(table) - 1))
        values[index] = lookup(table, keys[index], default)


def values_of(table: Records, keys: Array, default: float = 0.0) -> Array:
    values = np.empty(keys.shape)
    _look_up_all(table, keys.ravel(), default, values.ravel())
    return values


class KeyIndex:
    """A table whose values are the places of its keys in a list."""

    def __init__(self, keys: Array) -> None:
        self.keys, self.table = keys, table_of(keys, np.arange(len(keys)))
        if np.count_nonzero(self.table["key"]) < len(keys):
            raise ModelError("a list of features holds one twice")

    @classmethod
    def of_frequent(cls, keys: Array, least: int) -> "KeyIndex":
        distinct, counts = np.unique(keys, return_counts=True)
        return cls(distinct[counts >= least])

    def __len__(self) -> int:
        return len(self.keys)

    def extended(self, keys: Array) -> "KeyIndex":
        """With those of these keys that it lacks, after its own."""
        return KeyIndex(np.r_[self.keys, np.setdiff1d(keys, self.keys)])

    def find(self, wanted: Array) -> Array:
        """The place of each key, or `ABSENT`."""
        return values_of(self.table, wanted, float(ABSENT)).astype(np.int32)


@kernel
def _number(table: Records, keys: Array, numbers: Array, firsts: Array) -> int:
    count = 0
    for index in range(len(keys)):
        key = mix(0, keys[index]) | _NEVER_EMPTY
        entry = table[place_of(table, key)]
        if entry.key == EMPTY:
            entry.key, entry.value, firsts[count] = key, count, index
            count += 1
        numbers[index] = int64(entry.value)
    return count


def numbered(keys: Array) -> tuple[Array, Array]:
    """Number the distinct keys in order of appearance. Return each key's number, and each number's first position."""
    numbers, firsts = np.empty(len(keys), np.int64), np.empty(len(keys), np.int64)
    return numbers, firsts[: _number(new_table(len(keys)), np.ascontiguousarray(keys, np.int64), numbers, firsts)]
