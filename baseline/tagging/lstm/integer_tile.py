"""The inner loop of `rounded`, as LLVM code. Numba's own loops would not use the processor's packed multiply-adds.

A vector has lanes of four bytes. Each lane belongs to one column, and holds its weights for two or four inputs.
"""

from collections.abc import Sequence
from functools import partial, reduce
from typing import Any

from baseline.tagging.lstm.products import tile_rows
from features.kernels.jit import cpu_features, intrinsic

_HAS_AVX2, _HAS_WIDE_VNNI = "+avx2" in cpu_features(), "+avx512vnni" in cpu_features()
_HAS_VNNI = _HAS_WIDE_VNNI or "+avxvnni" in cpu_features().split(",")
_LANES, LANE_BYTES = 16 if _HAS_WIDE_VNNI else 8, 4
TILE_ROWS, TILE_COLUMNS = 8 if _HAS_WIDE_VNNI else 6, 16
BLOCK_STEPS = 4
"""How many vectors of weights are taken at a time. Products of bytes are summed in 16 bits within such a block."""
# Numba lets LLVM reorder any operation that has no flag, and a row would then be rounded by its place in the tile.
_IN_ORDER = ("nsz",)


class _Vectors:
    """Writes the code for operations on vectors. With AVX2, each sum of two products is one instruction."""

    def __init__(self, builder: Any) -> None:
        from llvmlite import ir

        self._builder, self._ir = builder, ir
        self.words, self.floats = ir.VectorType(ir.IntType(32), _LANES), ir.VectorType(ir.FloatType(), _LANES)
        self._halves = ir.VectorType(ir.IntType(16), 2 * _LANES)
        self._bytes = ir.VectorType(ir.IntType(8), 4 * _LANES)

    def spread(self, scalar: Any) -> Any:
        empty = self._ir.VectorType(scalar.type, _LANES)(self._ir.Undefined)
        single = self._builder.insert_element(empty, scalar, self.words.element(0))
        return self._builder.shuffle_vector(single, single, self.words(None))

    def dot_products(self, inputs: Sequence[Any], weights: Sequence[Any], bits: int) -> Any:
        """For each lane, the sum of all its products in these vectors."""
        if _HAS_VNNI:
            # One instruction multiplies, and adds to the lane. No sum overflows in the other ways, so all agree.
            name, total = f"llvm.x86.avx512.{'vpdpwssd' if bits == 16 else 'vpdpbusd'}.{32 * _LANES}", self.words(None)
            for factors in zip(inputs, weights, strict=True):
                total = self._call(name, self.words, [total, *factors])
            return total
        if bits == 16:
            return reduce(self._builder.add, map(self._paired_halves, inputs, weights))
        sums = reduce(self._builder.add, map(self._paired_bytes, inputs, weights))
        return self._paired_halves(sums, self._halves([1] * 2 * _LANES))

    def _paired_halves(self, *factors: Any) -> Any:
        """Multiplies numbers of 16 bits, and adds neighbouring products in 32."""
        builder = self._builder
        halves = [builder.bitcast(factor, self._halves) for factor in factors]
        if _HAS_AVX2:
            return self._call("llvm.x86.avx2.pmadd.wd", self.words, halves)
        widened = self._ir.VectorType(self.words.element, 2 * _LANES)
        products = builder.mul(*(builder.sext(factor, widened) for factor in halves))
        even_and_odd = (self.words(list(range(start, 2 * _LANES, 2))) for start in range(2))
        return builder.add(*(builder.shuffle_vector(products, products, places) for places in even_and_odd))

    def _paired_bytes(self, unsigned: Any, signed: Any) -> Any:
        """Multiplies bytes, and adds neighbouring products in 16 bits."""
        builder = self._builder
        if _HAS_AVX2:
            factors = [builder.bitcast(factor, self._bytes) for factor in (unsigned, signed)]
            return self._call("llvm.x86.avx2.pmadd.ub.sw", self._halves, factors)
        inputs, weights = self._low_and_high(unsigned, builder.lshr), self._low_and_high(signed, builder.ashr)
        return builder.add(*map(builder.mul, inputs, weights))

    def _low_and_high(self, vector: Any, shift_right: Any) -> tuple[Any, Any]:
        halves, byte = self._builder.bitcast(vector, self._halves), self._halves([8] * 2 * _LANES)
        return shift_right(self._builder.shl(halves, byte), byte), shift_right(halves, byte)

    def _call(self, name: str, result: Any, arguments: list[Any]) -> Any:
        from numba.core import cgutils

        kind = self._ir.FunctionType(result, [argument.type for argument in arguments])
        return self._builder.call(cgutils.get_or_insert_function(self._builder.module, kind, name), arguments)


@intrinsic
def add_tile(typing_context: Any, arrays: Any, row: Any, column: Any) -> Any:
    """Add to the tile of the output that starts at this row and column. `_tile_code` names the arrays."""
    import numba

    return numba.void(arrays, numba.intp, numba.intp), partial(_tile_code, TILE_ROWS)


@intrinsic
def add_row(typing_context: Any, arrays: Any, row: Any, column: Any) -> Any:
    """As `add_tile`, for a tile of one row."""
    import numba

    return numba.void(arrays, numba.intp, numba.intp), partial(_tile_code, 1)


def _tile_code(row_count: int, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    from numba.core import cgutils

    kinds, (arrays, first_row, first_column) = signature.args[0], arguments
    inputs, row_steps, strip, column_steps, offsets, out = (
        context.make_array(kind)(context, builder, array)
        for kind, array in zip(kinds, cgutils.unpack_tuple(builder, arrays), strict=True)
    )
    index, vectors, bits = cgutils.intp_t, _Vectors(builder), kinds[0].dtype.bitwidth
    words, floats = vectors.words, vectors.floats

    def address(array: Any, row: Any, item: Any, kind: Any) -> Any:
        """Every item here is four bytes."""
        offset = builder.add(builder.mul(row, builder.extract_value(array.strides, 0)), builder.mul(item, index(4)))
        return builder.bitcast(builder.gep(builder.bitcast(array.data, cgutils.voidptr_t), [offset]), kind.as_pointer())

    def load(*place: Any) -> Any:
        return builder.load(address(*place), align=4)

    height, depth = cgutils.unpack_tuple(builder, inputs.shape)
    rows, lanes = tile_rows(builder, first_row, height, row_count), list(map(index, range(0, TILE_COLUMNS, _LANES)))
    columns = [builder.add(first_column, lane) for lane in lanes]
    sums = [[cgutils.alloca_once_value(builder, load(offsets, index(0), at, words)) for at in columns] for _ in rows]
    with cgutils.for_range(builder, builder.udiv(depth, index(BLOCK_STEPS * LANE_BYTES * 8 // bits))) as block:
        items = [builder.add(builder.mul(block.index, index(BLOCK_STEPS)), index(step)) for step in range(BLOCK_STEPS)]
        starts = [builder.mul(item, index(TILE_COLUMNS)) for item in items]
        weights = [[load(strip, index(0), builder.add(start, lane), words) for start in starts] for lane in lanes]
        for row, row_sums in zip(rows, sums, strict=True):
            own = [vectors.spread(load(inputs, row, item, words.element)) for item in items]
            for total, lane_weights in zip(row_sums, weights, strict=True):
                builder.store(builder.add(builder.load(total), vectors.dot_products(own, lane_weights, bits)), total)
    results = []
    for row, row_sums in zip(rows, sums, strict=True):
        row_step = vectors.spread(load(row_steps, index(0), row, floats.element))
        for column, total in zip(columns, row_sums, strict=True):
            step = builder.fmul(row_step, load(column_steps, index(0), column, floats), flags=_IN_ORDER)
            product = builder.fmul(builder.sitofp(builder.load(total), floats), step, flags=_IN_ORDER)
            result = builder.fadd(load(out, row, column, floats), product, flags=_IN_ORDER)
            results.append((result, address(out, row, column, floats)))
    for result, place in results:
        builder.store(result, place, align=4)
