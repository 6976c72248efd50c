"""Count tables and the interpolated estimates made from them (Collins 1999).

A level of back-off gives `own + rest * lower`, where `own` is lambda times the relative frequency, `rest` is
1 - lambda, and lambda = f / (f + 5u) for a context seen f times with u distinct outcomes.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from features.hashing import add, lookup, mix, new_table, table_of
from features.jit import Array, Records, inlined, kernel

DIVERSITY_WEIGHT = 5.0
MAX_COUNT = 1 << 31
UNSEEN = -1.0


def tally(rows: Array) -> Array:
    """The distinct rows in a fixed order, each with its count as a last column."""
    ordered = rows[np.lexsort(rows.T[::-1])]
    firsts = np.flatnonzero(np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)][: len(rows)])
    return np.column_stack([ordered[firsts], np.diff(firsts, append=len(rows))]).astype(np.int32)


def row_keys(rows: Array, seed: int, columns: Sequence[int]) -> Array:
    """For each row, `mix` folded over the seed and these columns."""
    keys = np.empty(len(rows), np.int64)
    _row_keys(np.ascontiguousarray(rows, np.int32), seed, np.array(columns, np.int64), keys)
    return keys


@kernel
def _row_keys(rows: Array, seed: int, columns: Array, keys: Array) -> None:
    for row in range(len(rows)):
        key = mix(0, seed)
        for column in columns:
            key = mix(key, rows[row, column])
        keys[row] = key


def estimate_level(contexts: Array, outcomes: Array, counts: Array, *, backs_off: bool) -> tuple[Array, Array]:
    """The keys and values of one level. The last level of a chain is a plain relative frequency."""
    size = len(contexts)
    keys, values = np.empty(2 * size, np.int64), np.empty(2 * size, np.float64)
    tables = new_table(size), new_table(size), new_table(size)
    weight = DIVERSITY_WEIGHT if backs_off else 0.0
    used = _estimate(contexts, outcomes.astype(np.int64), counts.astype(np.float64), weight, *tables, keys, values)
    return keys[:used], values[:used]


@kernel
def _estimate(
    contexts: Array,
    outcomes: Array,
    counts: Array,
    weight: float,
    frequency: Records,
    diversity: Records,
    joint: Records,
    keys: Array,
    values: Array,
) -> int:
    for row in range(len(contexts)):
        add(frequency, contexts[row], counts[row])
        if add(joint, mix(~contexts[row], outcomes[row]), counts[row]):
            add(diversity, contexts[row], 1.0)
    used = 0
    for row in range(len(contexts)):
        context, pair = contexts[row], mix(~contexts[row], outcomes[row])
        count, seen = lookup(joint, pair, 0.0), lookup(frequency, context, 0.0)
        reserved = weight * lookup(diversity, context, 0.0)
        # A count turns negative once its entry has been written.
        if seen > 0:
            keys[used], values[used] = context, reserved / (seen + reserved)
            add(frequency, context, -2 * seen)
            used += 1
        if count > 0:
            keys[used], values[used] = pair, count / (abs(seen) + reserved)
            add(joint, pair, -2 * count)
            used += 1
    return used


def table_of_levels(levels: Iterable[tuple[Array, Array]]) -> Records:
    keys, values = zip(*levels, strict=True)
    return table_of(np.concatenate(keys), np.concatenate(values))


@inlined
def interpolate(table: Records, context: int, outcome: int, lower: float) -> float:
    """The estimate at one level, given the estimate of the level below it."""
    rest = lookup(table, context, UNSEEN)
    return lower if rest == UNSEEN else lookup(table, mix(~context, outcome), 0.0) + rest * lower
