"""Matrix products in 16-bit integers, which processors do twice as fast as those in floats. Only tagging uses them.

A matrix is kept as blocks of two rows, and a block of zeros costs nothing; see `pruning`. The sums are exact, so they
depend neither on the batch nor on the processor.
"""

from typing import Any, NamedTuple

import numpy as np

from baseline.tagging.lstm.products import TILE_LANES, TILE_ROWS, tile_rows
from features.kernels.arrays import aligned_empty
from features.kernels.jit import Array, helper, inlined, intrinsic

BLOCK_ROWS, BLOCK_COLUMNS = 2, 16
LARGEST_INPUT = 8191
_LARGEST_WEIGHT, _LARGEST_SUM = 32_000, 2e9
_TILE_COLUMNS = min(2 * TILE_LANES, BLOCK_COLUMNS)
# So many rows of the input stay in the fastest cache while the whole matrix passes over them.
_ROWS_AT_A_TIME = 6 * TILE_ROWS


class RoundedMatrix(NamedTuple):
    """The blocks that are not zero, ordered by their strip of `BLOCK_COLUMNS` columns."""

    blocks: Array
    """int16[blocks, BLOCK_ROWS * BLOCK_COLUMNS]: the two rows' values, column by column."""
    row_pairs: Array
    """uint16[blocks]: which pair of rows each block has."""
    strip_starts: Array
    """int64[strips + 1]: where each strip's blocks start."""
    steps: Array
    """float32[columns]: what 1 stands for in a column's sum."""


def in_blocks(matrix: Array) -> Array:
    """A view with the axes (pairs of rows, BLOCK_ROWS, strips, BLOCK_COLUMNS)."""
    rows, columns = matrix.shape
    return matrix.reshape(rows // BLOCK_ROWS, BLOCK_ROWS, columns // BLOCK_COLUMNS, BLOCK_COLUMNS)


def rounded_matrix(matrix: Array, input_limit: float) -> RoundedMatrix:
    """For inputs in which `LARGEST_INPUT` stands for `input_limit`. Each column is as fine as its sum allows."""
    sizes = np.abs(matrix, dtype=np.float64)
    steps = np.maximum(sizes.max(axis=0) / _LARGEST_WEIGHT, sizes.sum(axis=0) * LARGEST_INPUT / _LARGEST_SUM) + 1e-30
    by_strip = in_blocks(np.rint(matrix / steps)).transpose(2, 0, 3, 1)
    strips, row_pairs = np.nonzero(by_strip.any(axis=(2, 3)))
    blocks = aligned_empty(len(strips), BLOCK_ROWS * BLOCK_COLUMNS, dtype=np.int16)
    blocks[:] = by_strip[strips, row_pairs].reshape(blocks.shape)
    return RoundedMatrix(
        blocks,
        row_pairs.astype(np.uint16),
        np.searchsorted(strips, np.arange(len(by_strip) + 1)),
        (steps * input_limit / LARGEST_INPUT).astype(np.float32),
    )


@inlined
def round_into(values: Array, limit: float, rounded: Array) -> None:
    """No value may be further from 0 than `limit`."""
    scale = np.float32(LARGEST_INPUT / limit)
    for at in range(len(values)):
        # Truncation rounds down only above 0.
        rounded[at] = np.int32(values[at] * scale + np.float32(LARGEST_INPUT + 1.5)) - np.int32(LARGEST_INPUT + 1)


def _tile_code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    """LLVM code for `_add_tile`. LLVM turns each sum of two products into one instruction where there is one."""
    from llvmlite import ir
    from numba.core import cgutils

    left, blocks, row_pairs, steps, out = (
        context.make_array(signature.args[i])(context, builder, arguments[i]) for i in range(5)
    )
    first_row, first_column = arguments[5:]
    index, word = cgutils.intp_t, ir.IntType(32)
    words, floats = ir.VectorType(word, TILE_LANES), ir.VectorType(ir.FloatType(), TILE_LANES)
    halves, widened = ir.VectorType(ir.IntType(16), 2 * TILE_LANES), ir.VectorType(word, 2 * TILE_LANES)
    even, odd = (words(list(range(start, 2 * TILE_LANES, 2))) for start in range(2))

    def address(array: Any, row: Any, item: Any, kind: Any) -> Any:
        """Every item here is four bytes: a float, or a pair of integers."""
        start = builder.bitcast(array.data, cgutils.voidptr_t)
        start = builder.gep(start, [builder.mul(row, builder.extract_value(array.strides, 0))])
        return builder.bitcast(builder.gep(builder.bitcast(start, word.as_pointer()), [item]), kind.as_pointer())

    def load(*place: Any) -> Any:
        return builder.load(address(*place), align=2)

    rows = tile_rows(builder, first_row, builder.extract_value(left.shape, 0))
    lanes = [index(lane) for lane in range(0, _TILE_COLUMNS, TILE_LANES)]
    in_strip = builder.urem(first_column, index(BLOCK_COLUMNS))
    sums = [[cgutils.alloca_once_value(builder, words(None)) for _ in lanes] for _ in rows]
    with cgutils.for_range(builder, builder.extract_value(blocks.shape, 0)) as loop:
        row_pair = builder.zext(builder.load(builder.gep(row_pairs.data, [loop.index])), index)
        factors = [builder.sext(load(blocks, loop.index, builder.add(in_strip, at), halves), widened) for at in lanes]
        for row, row_sums in zip(rows, sums, strict=True):
            pair = builder.insert_element(words(ir.Undefined), load(left, row, row_pair, word), index(0))
            spread = builder.sext(builder.bitcast(builder.shuffle_vector(pair, pair, words(None)), halves), widened)
            for factor, total in zip(factors, row_sums, strict=True):
                products = builder.mul(spread, factor)
                both = builder.add(*(builder.shuffle_vector(products, products, half) for half in (even, odd)))
                builder.store(builder.add(builder.load(total), both), total)
    results = []
    for row, row_sums in zip(rows, sums, strict=True):
        for at, total in zip(lanes, row_sums, strict=True):
            column = builder.add(first_column, at)
            product = builder.fmul(builder.sitofp(builder.load(total), floats), load(steps, index(0), column, floats))
            results.append((builder.fadd(load(out, row, column, floats), product), address(out, row, column, floats)))
    for result, place in results:
        builder.store(result, place, align=4)


@intrinsic
def _add_tile(
    typing_context: Any, left: Any, blocks: Any, row_pairs: Any, steps: Any, out: Any, row: Any, column: Any
) -> Any:
    import numba

    return numba.void(left, blocks, row_pairs, steps, out, numba.intp, numba.intp), _tile_code


@helper
def accumulate_rounded(left: Array, right: RoundedMatrix, out: Array) -> None:
    """out += left @ right, for `left` of int16 and `out` of float32. Their rows must be contiguous."""
    for column in range(0, out.shape[1], _TILE_COLUMNS):
        start, end = right.strip_starts[column // BLOCK_COLUMNS], right.strip_starts[column // BLOCK_COLUMNS + 1]
        for row in range(0, len(out), TILE_ROWS):
            _add_tile(left, right.blocks[start:end], right.row_pairs[start:end], right.steps, out, row, column)


@helper
def affine_rounded(left: Array, right: RoundedMatrix, bias: Array, out: Array) -> None:
    """out = left @ right + bias"""
    for start in range(0, len(out), _ROWS_AT_A_TIME):
        part = out[start : start + _ROWS_AT_A_TIME]
        for row in range(len(part)):
            for column in range(len(bias)):
                part[row, column] = bias[column]
        accumulate_rounded(left[start : start + _ROWS_AT_A_TIME], right, part)
