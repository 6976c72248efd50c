"""Short LLVM code for what kernels do most: arithmetic, indexing, loops over a range, `min`, `max` and `int`.

Numba copies an array's seven words to the stack for each access, and compiles a function for each `min`. LLVM removes
all that again, so the machine code is the same, but writing and removing it is much of the time of compiling.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.lowering import Lower
from numba.extending import intrinsic

_WORD = cgutils.intp_t
_REAL = (types.Integer, types.Float, types.Boolean)
_ARITHMETIC = {
    *(operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod),
    *(operator.and_, operator.or_, operator.xor, operator.lshift, operator.rshift),
    *(operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne),
    *(operator.iadd, operator.isub, operator.imul, operator.iand, operator.ior),
}


class LeanLower(Lower):  # type: ignore[misc]
    def init(self) -> None:
        super().init()
        assigned = [each.target.name for block in self.blocks.values() for each in block.find_insts(ir.Assign)]
        at_first = {each.target.name for each in self.blocks[min(self.blocks)].find_insts(ir.Assign)}
        self._constants: dict[str, Any] = {name: None for name in at_first if assigned.count(name) == 1}
        """Variables that are set once, before the first branch, and so need no place on the stack."""
        self._unit_ranges: dict[int, tuple[Any, Any, Any]] = {}

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._constants:
            self._constants[name] = value
        else:
            super().storevar(value, name)

    def loadvar(self, name: str) -> Any:
        return self._constants[name] if name in self._constants else super().loadvar(name)

    def lower_expr(self, result: Any, expression: Any) -> Any:
        shortcut = {"call": self._call, "getiter": self._start_range, "iternext": self._advance_range}
        value = shortcut[expression.op](result, expression) if expression.op in shortcut else None
        return super().lower_expr(result, expression) if value is None else value

    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        """Numba would first search for a version with a constant operand, which among numbers only a power has."""
        signature = self.fndesc.calltypes[expression]
        if operation not in _ARITHMETIC or not all(isinstance(each, _REAL) for each in signature.args):
            return super().lower_binop(result, expression, operation)
        function = self.context.typing_context.resolve_value_type(operation)
        operands = self._as(signature.args[0], expression.lhs), self._as(signature.args[1], expression.rhs)
        exact = self.context.typing_context.resolve_function_type(function, signature.args, {})
        value = self.context.get_function(function, exact)(self.builder, operands)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if (pointer := self._item_pointer(array, index)) is None:
            return super().lower_getitem(result, expression, array, index, signature)
        item = self.typeof(array.name).dtype
        return self.context.cast(self.builder, self.context.unpack_value(self.builder, item, pointer), item, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if not isinstance(self.typeof(value.name), _REAL) or (pointer := self._item_pointer(array, index)) is None:
            return super().lower_setitem(array, index, value, signature)
        item, given = self.typeof(array.name).dtype, signature.args[2]
        stored = self.context.cast(self.builder, self._as(given, value), given, item)
        return self.context.pack_value(self.builder, item, stored, pointer)

    def _as(self, kind: Any, variable: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)

    def _member(self, array: Any, name: str) -> Any:
        model = self.context.data_model_manager[self.typeof(array.name)]
        return model.get(self.builder, self.loadvar(array.name), name)

    def _item_pointer(self, array: Any, index: Any) -> Any:
        """The address of one item of a contiguous array. None for any other indexing, and if bounds are checked."""
        kind, index_kind, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        if type(kind) is not types.Array or kind.layout != "C" or not kind.aligned or self.context.enable_boundscheck:
            return None
        is_tuple = isinstance(index_kind, types.BaseTuple)
        kinds = list(index_kind) if is_tuple else [index_kind]
        if not 0 < len(kinds) == kind.ndim or not all(isinstance(each, types.Integer) for each in kinds):
            return None
        shape, given, offset = self._member(array, "shape"), self.loadvar(index.name), None
        for axis, each in enumerate(kinds):
            length = builder.extract_value(shape, axis)
            at = builder.extract_value(given, axis) if is_tuple else given
            at = self.context.cast(builder, at, each, types.intp)
            if each.signed:
                at = builder.select(builder.icmp_signed("<", at, _WORD(0)), builder.add(at, length), at)
            offset = at if offset is None else builder.add(builder.mul(offset, length), at)
        return builder.gep(self._member(array, "data"), [offset])

    def _call(self, result: Any, call: Any) -> Any:
        function, arguments = getattr(self.typeof(call.func.name), "typing_key", None), call.args
        if call.kws or call.vararg:
            return None
        if function is len and type(kind := self.typeof(arguments[0].name)) is types.Array and kind.ndim:
            length = self.builder.extract_value(self._member(arguments[0], "shape"), 0)
            return self.context.cast(self.builder, length, types.intp, result)
        if function is range and result == types.range_state64_type and len(arguments) < 3:
            start, stop = [_WORD(0), *(self._as(types.int64, each) for each in arguments)][-2:]
            state = self._struct(result, start=start, stop=stop, step=_WORD(1))
            self._unit_ranges[id(state)] = state, start, stop
            return state
        return None

    def _struct(self, kind: Any, **members: Any) -> Any:
        model = self.context.data_model_manager[kind]
        value = model.get_value_type()(None)
        for name, member in members.items():
            value = model.set(self.builder, value, member, name)
        return value

    def _start_range(self, result: Any, expression: Any) -> Any:
        if (known := self._unit_ranges.get(id(self.loadvar(expression.value.name)))) is None:
            return None
        _, start, stop = known
        following = cgutils.alloca_once_value(self.builder, start)
        count = cgutils.alloca_once_value(self.builder, self.builder.sub(stop, start))
        return self._struct(result, iter=following, stop=stop, step=_WORD(1), count=count)

    def _advance_range(self, result: Any, expression: Any) -> Any:
        kind, builder = self.typeof(expression.value.name), self.builder
        if kind != types.range_iter64_type:
            return None
        model, iterator = self.context.data_model_manager[kind], self.loadvar(expression.value.name)
        following, step, count = (model.get(builder, iterator, name) for name in ("iter", "step", "count"))
        value, left = builder.load(following), builder.load(count)
        builder.store(builder.sub(left, _WORD(1), flags=["nsw"]), count)
        builder.store(builder.add(value, step), following)
        return self._struct(result, first=value, second=builder.icmp_signed(">", left, _WORD(0)))


def _extreme(beats: Callable[[Any, Any], bool]) -> Any:
    def typer(typing_context: Any, *values: Any) -> Any:
        if len(values) < 2 or not all(isinstance(each, _REAL) for each in values):
            return None
        kind = typing_context.unify_types(*map(types.unliteral, values))

        def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            compare = context.get_function(beats, types.boolean(kind, kind))
            given = zip(cgutils.unpack_tuple(builder, arguments[0]), signature.args[0], strict=True)
            best, *others = (context.cast(builder, value, own, kind) for value, own in given)
            for other in others:
                best = builder.select(compare(builder, (other, best)), other, best)
            return best

        return kind(types.StarArgTuple.from_types(values)), code

    return intrinsic(typer)


def _whole(typing_context: Any, value: Any) -> Any:
    if not isinstance(value, (*_REAL, types.IntEnumMember)):
        return None
    kind = types.unliteral(value) if isinstance(value, types.Integer) else types.intp
    return kind(value), lambda context, builder, _, arguments: context.cast(builder, arguments[0], value, kind)


BUILTINS = {"min": _extreme(operator.lt), "max": _extreme(operator.gt), "int": intrinsic(_whole)}
