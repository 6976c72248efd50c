"""The function through which Python calls a kernel. `machine_code` describes the calling convention."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from features._kernel_cache.compiling.extensions import Reference

_WORD, _STATUS = ir.IntType(64), ir.IntType(32)
# The first fields of NumPy's array struct: object header, data, ndim, shape and strides. They are part of its ABI.
_ARRAY_OBJECT = ir.LiteralStructType(
    [ir.ArrayType(ir.IntType(8), object.__basicsize__), cgutils.voidptr_t, ir.IntType(32), *[_WORD.as_pointer()] * 2]
)
_DATA, _SHAPE, _STRIDES = 1, 3, 4


def result_format(kind: Any) -> Any:
    """See `MachineCode.result`."""
    if kind == types.none:
        return None
    if isinstance(kind, types.BaseAnonymousTuple) and len(kind):
        return [result_format(part) for part in kind]
    return {types.boolean: "?7x", types.int64: "q", types.uint64: "Q", types.float64: "d"}[_widened(kind)]


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        return types.int64 if kind.signed else types.uint64
    if isinstance(kind, types.Float):
        return types.float64
    if isinstance(kind, types.Boolean):
        return types.boolean
    raise TypeError(f"a kernel takes or returns {kind}")


def entry_module(body: Any, name: str) -> Any:
    """An LLVM module with the entry `name` to a function that Numba has translated."""
    context, signature = body.target_context, body.signature
    module = context.create_module(name)
    entry = ir.Function(module, ir.FunctionType(_STATUS, [_WORD.as_pointer()] * 2), name)
    builder = ir.IRBuilder(entry.append_basic_block())
    words, results = (_words_from(builder, start) for start in entry.args)
    arguments = [_read(context, builder, kind, words) for kind in signature.args]
    callee = context.declare_function(module, body.fndesc)
    status, result = context.call_conv.call_function(builder, callee, signature.return_type, signature.args, arguments)
    with builder.if_then(status.is_error, likely=False):
        failure = _words_from(builder, entry.args[1])
        with builder.if_then(status.is_user_exc):
            exception = builder.load(status.excinfoptr)
            builder.store(builder.ptrtoint(builder.extract_value(exception, 0), _WORD), next(failure))
            builder.store(builder.zext(builder.extract_value(exception, 1), _WORD), next(failure))
        builder.ret(_STATUS(1))
    _write(context, builder, signature.return_type, result, results)
    builder.ret(_STATUS(0))
    return module


def _words_from(builder: Any, start: Any) -> Iterator[Any]:
    return (builder.gep(start, [_WORD(offset)]) for offset in count())


def _read(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if kind == types.none:
        return context.get_dummy_value()
    if isinstance(kind, Reference):
        return cgutils.alloca_once_value(builder, _read(context, builder, kind.referent, words))
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, part, words) for part in kind])
    if isinstance(kind, types.Array):
        return _read_array(context, builder, kind, builder.load(next(words)))
    wide = _widened(kind)
    word = builder.bitcast(next(words), context.get_data_type(wide).as_pointer())
    return context.cast(builder, context.unpack_value(builder, wide, word), wide, kind)


def _read_array(context: Any, builder: Any, kind: Any, address: Any) -> Any:
    """Build Numba's array struct from the NumPy object at `address`. Its fields for reference counting stay null."""
    fields = builder.load(builder.inttoptr(address, _ARRAY_OBJECT.as_pointer()))

    def per_axis(field: int) -> list[Any]:
        start = builder.extract_value(fields, field)
        return [builder.load(builder.gep(start, [_WORD(axis)])) for axis in range(kind.ndim)]

    model, shape, size = context.data_model_manager[kind], per_axis(_SHAPE), _WORD(1)
    for length in shape:
        size = builder.mul(size, length)
    item = context.get_data_type(kind.dtype)
    members = {
        "nitems": size,
        "itemsize": _WORD(context.get_abi_sizeof(item)),
        "data": builder.bitcast(builder.extract_value(fields, _DATA), item.as_pointer()),
        "shape": cgutils.pack_array(builder, shape, _WORD),
        "strides": cgutils.pack_array(builder, per_axis(_STRIDES), _WORD),
    }
    array = model.get_value_type()(None)
    for member, value in members.items():
        array = model.set(builder, array, value, member)
    return array


def _write(context: Any, builder: Any, kind: Any, value: Any, words: Iterator[Any]) -> None:
    if isinstance(kind, types.BaseTuple):
        for index, part in enumerate(kind):
            _write(context, builder, part, builder.extract_value(value, index), words)
    elif kind != types.none:
        wide = _widened(kind)
        word = builder.bitcast(next(words), context.get_data_type(wide).as_pointer())
        context.pack_value(builder, wide, context.cast(builder, value, kind, wide), word)
