"""Matrix products in integers, for tagging. In 16 bits they are twice as fast as in floats, and in 8 bits faster again.

All sums are exact, so they depend neither on the batch nor on the processor.
"""

from typing import NamedTuple

import numpy as np

from baseline.tagging.lstm.integer_tile import BLOCK_STEPS, LANE_BYTES, TILE_COLUMNS, TILE_ROWS, add_row, add_tile
from baseline.tagging.softmax import F32
from features.kernels.arrays import aligned_empty
from features.kernels.jit import Array, helper, inlined

# So many rows of the input stay in the fastest cache while the whole matrix passes over them.
_ROWS_AT_A_TIME = 8 * TILE_ROWS
_LARGEST_16_BITS, _LARGEST_32_BITS = 32_767, 2e9


class Precision(NamedTuple):
    inputs: type[np.integer]
    weights: type[np.signedinteger]
    zero: int
    """How an input of zero is stored."""
    largest_input: int


# The processor multiplies an unsigned byte by a signed one.
PRECISIONS = {8: Precision(np.uint8, np.int8, 128, 127), 16: Precision(np.int16, np.int16, 0, 8191)}


class RoundedRows(NamedTuple):
    values: Array
    steps: Array
    """float32[rows]: what 1 stands for in each row."""
    zero: int
    largest: int

    @classmethod
    def empty(cls, rows: int, depth: int, bits: int) -> "RoundedRows":
        dtype, _, zero, largest = PRECISIONS[bits]
        return cls(np.empty((rows, depth), dtype), np.empty(rows, F32), zero, largest)


class RoundedMatrix(NamedTuple):
    strips: Array
    """For each `TILE_COLUMNS` columns, the weights of as many inputs as fill a lane, column by column, and so on."""
    steps: Array
    """float32[columns]: what 1 stands for in each column."""
    offsets: Array
    """int32[columns]: what cancels the `zero` in every input."""


def rounded_matrix(matrix: Array, bits: int) -> RoundedMatrix:
    """Each column is as fine as its sums allow. Both sides of the matrix must be multiples of 16."""
    (depth, columns), precision = matrix.shape, PRECISIONS[bits]
    steps = _share_of_room(matrix, bits) + F32(1e-30)
    # Rounding may push a sum over the limit again.
    while (overflows := _share_of_room(whole := np.rint(matrix / steps), bits) > 1).any():
        steps[overflows] *= F32(1.02)
    in_lane = 8 * LANE_BYTES // bits
    by_lane = whole.reshape(depth // in_lane, in_lane, columns // TILE_COLUMNS, TILE_COLUMNS)
    strips = aligned_empty(columns // TILE_COLUMNS, depth * TILE_COLUMNS, dtype=precision.weights)
    strips[:] = by_lane.transpose(2, 0, 3, 1).reshape(strips.shape)
    return RoundedMatrix(strips, steps, (-precision.zero * whole.sum(axis=0)).astype(np.int32))


def _share_of_room(matrix: Array, bits: int) -> Array:
    """For each column, the most that a weight or a sum of products can be, as a share of what its integer holds."""
    (depth, columns), (_, weights, zero, largest_input) = matrix.shape, PRECISIONS[bits]
    sizes = np.abs(matrix)
    shares = [
        sizes.max(axis=0) / np.iinfo(weights).max,
        sizes.sum(axis=0) * (zero + largest_input) / _LARGEST_32_BITS,
    ]
    if bits == 8:
        # A block's products are first summed in 16 bits: those of each lane's first two inputs, and of its last two.
        blocks = matrix.reshape(depth // (BLOCK_STEPS * LANE_BYTES), BLOCK_STEPS, 2, 2, columns)
        sums = [(sign * blocks).clip(min=0).sum(axis=(1, 3)).max(axis=(0, 1)) for sign in (1, -1)]
        shares.append(np.maximum(*sums) * (zero + largest_input) / _LARGEST_16_BITS)
    largest: Array = np.max(shares, axis=0).astype(F32)
    return largest


@inlined
def columns_from(matrix: RoundedMatrix, first: int) -> RoundedMatrix:
    return RoundedMatrix(matrix.strips[first // TILE_COLUMNS :], matrix.steps[first:], matrix.offsets[first:])


@inlined
def round_row(values: Array, rounded: RoundedRows, row: int) -> None:
    """Its largest value becomes `rounded.largest`."""
    # LLVM vectorises a maximum of integers, but none of floats. Without their signs, floats sort as their bits do.
    largest_bits, target = F32(1e-20).view(np.int32), rounded.values[row]
    for column in range(len(values)):
        largest_bits = max(largest_bits, F32(abs(values[column])).view(np.int32))
    rounded.steps[row] = np.int32(largest_bits).view(F32) / F32(rounded.largest)
    # Truncation rounds down only above 0.
    scale, above, shift = F32(1) / rounded.steps[row], F32(rounded.largest + 1.5), rounded.zero - rounded.largest - 1
    for column in range(len(values)):
        target[column] = np.int32(values[column] * scale + above) + np.int32(shift)


@helper
def accumulate_rounded(left: RoundedRows, first: int, right: RoundedMatrix, out: Array) -> None:
    """out += left @ right, for as many rows of `left`, from `first` on, as `out` has. Its rows must be contiguous."""
    inputs, row_steps = left.values[first : first + len(out)], left.steps[first:]
    # A tile costs the same however few of its rows are real, and a lone sentence has one row at each step.
    tiled = (len(out) + TILE_ROWS // 2 - 1) // TILE_ROWS * TILE_ROWS
    for column in range(0, out.shape[1], TILE_COLUMNS):
        arrays = inputs, row_steps, right.strips[column // TILE_COLUMNS], right.steps, right.offsets, out
        for row in range(0, tiled, TILE_ROWS):
            add_tile(arrays, row, column)
        for row in range(tiled, len(out)):
            add_row(arrays, row, column)


@helper
def affine_rounded(left: RoundedRows, right: RoundedMatrix, bias: Array, out: Array) -> None:
    """out = left @ right + bias"""
    for start in range(0, len(out), _ROWS_AT_A_TIME):
        part = out[start : start + _ROWS_AT_A_TIME]
        for row in range(len(part)):
            for column in range(out.shape[1]):
                part[row, column] = bias[column]
        accumulate_rounded(left, start, right, part)
