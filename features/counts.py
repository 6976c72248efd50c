"""Count tables and the interpolated estimates made from them (Collins 1999).

A level of back-off gives `own + rest * lower`, where `own` is lambda times the relative frequency, `rest` is
1 - lambda, and lambda = f / (f + 5u) for a context seen f times with u distinct outcomes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from features.kernels.hashing import ENTRY, add, lookup, mix, table_of, table_size
from features.kernels.jit import Array, Records, inlined, kernel

DIVERSITY_WEIGHT = 5.0
MAX_COUNT = 1 << 31
UNSEEN = -1.0
PRUNED = -3
"""As an outcome: it stands for as many outcomes, seen once each, as its count says. Their mass goes to `rest`."""


def tally(rows: Array) -> Array:
    """The distinct rows in a fixed order, each with its count as a last column."""
    return merged([np.column_stack([rows, np.ones(len(rows), np.int32)])])


def merged(tables: Sequence[Array]) -> Array:
    """One table with the sums of the counts of several."""
    rows = np.concatenate(tables).astype(np.int32, copy=False)
    rows = rows[np.lexsort(rows.T[-2::-1])]
    firsts = np.flatnonzero(np.r_[True, (rows[1:, :-1] != rows[:-1, :-1]).any(axis=1)][: len(rows)])
    distinct = rows[firsts]
    distinct[:, -1] = np.add.reduceat(rows[:, -1], firsts)
    return distinct


class RunningCounts:
    """The sum of a stream of count tables, in memory that grows only with the number of distinct rows."""

    def __init__(self) -> None:
        self._tables: list[Array] = []

    def add(self, rows: Array) -> None:
        self._tables.append(rows)
        if sum(map(len, self._tables)) > 2 * len(self._tables[0]):
            self._tables = [self.rows()]

    def rows(self) -> Array:
        return merged(self._tables)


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


class Level(NamedTuple):
    """Counted events. The last level of a chain does not back off: it is a plain relative frequency."""

    contexts: Array
    outcomes: Array
    counts: Array
    backs_off: bool


def estimate(levels: Sequence[Level]) -> Records:
    """One table with the estimates of all these levels, for `interpolate`."""
    sizes = [len(level.contexts) for level in levels]
    keys, values, used = np.empty(2 * sum(sizes), np.int64), np.empty(2 * sum(sizes)), 0
    # Clearing memory is much cheaper than getting more.
    scratch = np.empty((3, 2 * table_size(max(sizes))), np.int64)
    for size, (contexts, outcomes, counts, backs_off) in zip(sizes, levels, strict=True):
        scratch[:, : 2 * table_size(size)] = 0
        frequency, diversity, joint = (row[: 2 * table_size(size)].view(ENTRY) for row in scratch)
        events = contexts, outcomes.astype(np.int64), counts.astype(np.float64)
        used += _estimate(
            *events, DIVERSITY_WEIGHT * backs_off, frequency, diversity, joint, keys[used:], values[used:]
        )
    return table_of(keys[:used], values[:used])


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
        if outcomes[row] == PRUNED and weight:
            add(diversity, contexts[row], counts[row] * (1 + 1 / weight))
            continue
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


@inlined
def interpolate(table: Records, context: int, outcome: int, lower: float) -> float:
    """The estimate at one level, given the estimate of the level below it.

    No `vector_kernel` may call this: a helper is compiled once, and would keep that caller's looser rounding.
    """
    rest = lookup(table, context, UNSEEN)
    return lower if rest == UNSEEN else lookup(table, mix(~context, outcome), 0.0) + rest * lower
