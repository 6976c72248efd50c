"""Matrix products for training the network.

BLAS would round a row differently in different batches, start threads of its own, and be out of a kernel's reach.
Here each element is one chain of multiply-adds in a fixed order, whatever else is in the matrix.
"""

from typing import Any

from features.kernels.arrays import aligned_empty
from features.kernels.jit import Array, cpu_features, helper, intrinsic, vector_kernel

COLUMN_MULTIPLE = 32
"""Every product's number of columns must be a multiple of this."""


def transposed(matrix: Array) -> Array:
    result = aligned_empty(*matrix.T.shape)
    result[:] = matrix.T
    return result


def affine(left: Array, right: Array, bias: Array | float = 0) -> Array:
    """left @ right + bias"""
    result = aligned_empty(len(left), right.shape[1])
    result[:] = bias
    add_product(left, right, result)
    return result


def _tile_shape() -> tuple[int, int]:
    """The rows of a tile and the lanes of each of its two vectors per row, such that all fit in registers."""
    features = cpu_features()
    return (8, 16) if "+avx512f" in features else (6, 8) if "+avx" in features else (6, 4)


TILE_ROWS, TILE_LANES = _tile_shape()
_DEPTH = 192


def tile_rows(builder: Any, first: Any, height: Any, count: int) -> list[Any]:
    """A tile that overhangs the matrix repeats the last row, and so stores the same sums more than once."""
    last, rows = builder.sub(height, first.type(1)), [builder.add(first, first.type(i)) for i in range(count)]
    return [builder.select(builder.icmp_signed("<", row, last), row, last) for row in rows]


def _tile_code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    """LLVM code for `_add_tile`. Numba's own loops would keep the sums in memory and be three times slower."""
    from llvmlite import ir
    from numba.core import cgutils

    left, right, out = (context.make_array(signature.args[i])(context, builder, arguments[i]) for i in range(3))
    first_row, first_column = arguments[3:]
    index, vector = cgutils.intp_t, ir.VectorType(ir.FloatType(), TILE_LANES)
    name, multiply_add_type = f"llvm.fmuladd.v{TILE_LANES}f32", ir.FunctionType(vector, [vector] * 3)
    multiply_add = cgutils.get_or_insert_function(builder.module, multiply_add_type, name)

    def address(array: Any, row: Any, column: Any, kind: Any = vector) -> Any:
        row_stride, column_stride = cgutils.unpack_tuple(builder, array.strides)
        column_stride = index(4) if kind is vector else column_stride
        offset = builder.add(builder.mul(row, row_stride), builder.mul(column, column_stride))
        return cgutils.pointer_add(builder, array.data, offset, kind.as_pointer())

    def load(pointer: Any) -> Any:
        return builder.load(pointer, align=4)

    height, depth = cgutils.unpack_tuple(builder, left.shape)
    rows = tile_rows(builder, first_row, height, TILE_ROWS)
    columns = [first_column, builder.add(first_column, index(TILE_LANES))]
    sums = [[cgutils.alloca_once_value(builder, load(address(out, r, c))) for c in columns] for r in rows]
    with cgutils.for_range(builder, depth) as loop:
        factors = [load(address(right, loop.index, column)) for column in columns]
        for row, row_sums in zip(rows, sums, strict=True):
            scalar = load(address(left, row, loop.index, ir.FloatType()))
            single = builder.insert_element(vector(ir.Undefined), scalar, index(0))
            spread = builder.shuffle_vector(single, single, ir.VectorType(ir.IntType(32), TILE_LANES)(None))
            for factor, total in zip(factors, row_sums, strict=True):
                builder.store(builder.call(multiply_add, [spread, factor, builder.load(total)]), total)
    for row, row_sums in zip(rows, sums, strict=True):
        for column, total in zip(columns, row_sums, strict=True):
            builder.store(builder.load(total), address(out, row, column), align=4)


@intrinsic
def _add_tile(typing_context: Any, left: Any, right: Any, out: Any, row: Any, column: Any) -> Any:
    import numba

    return numba.void(left, right, out, numba.intp, numba.intp), _tile_code


@helper
def accumulate(left: Array, right: Array, out: Array) -> None:
    """out += left @ right, all float32. The rows of `right` and `out` must be contiguous."""
    for start in range(0, len(right), _DEPTH):
        left_part, right_part = left[:, start : start + _DEPTH], right[start : start + _DEPTH]
        for column in range(0, out.shape[1], 2 * TILE_LANES):
            for row in range(0, len(out), TILE_ROWS):
                _add_tile(left_part, right_part, out, row, column)


def add_product(left: Array, right: Array, out: Array) -> None:
    """out += left @ right. A strip of a wide matrix would crowd a few sets of the cache, so each is copied first."""
    _add_in_strips(left, right, aligned_empty(_DEPTH, 2 * TILE_LANES), out)


@vector_kernel
def _add_in_strips(left: Array, right: Array, strip: Array, out: Array) -> None:
    width = 2 * TILE_LANES
    for start in range(0, len(right), _DEPTH):
        left_part, depth = left[:, start : start + _DEPTH], min(_DEPTH, len(right) - start)
        for column in range(0, out.shape[1], width):
            for row in range(depth):
                source, target = right[start + row, column:], strip[row]
                for lane in range(width):
                    target[lane] = source[lane]
            for row in range(0, len(out), TILE_ROWS):
                _add_tile(left_part, strip, out[:, column:], row, 0)


def add_transposed_product(left: Array, right: Array, out: Array) -> None:
    add_product(left.T, right, out)
