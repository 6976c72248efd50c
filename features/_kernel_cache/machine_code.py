"""Loading and calling a compiled kernel without Numba, whose import takes longer than parsing a sentence.

A kernel's entry is `int entry(words, results)`. Each number among the arguments is one 8-byte word, and so is the
address of each array's Python object. Tuples are flattened.
"""

import ctypes
import pickle
import struct
import threading
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

WORD_BYTES = 8
_Entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_char_p)
_WORD_OF: dict[type, str] = {
    **dict.fromkeys((bool, np.bool_), "?7x"),
    **dict.fromkeys((int, *(np.dtype(code).type for code in "bhilq")), "q"),
    **dict.fromkeys((np.dtype(code).type for code in "BHILQ"), "Q"),
    **dict.fromkeys((float, np.float32, np.float64), "d"),
}
_ARRAY_CLASSES = frozenset([np.ndarray, np.recarray, np.memmap])
_C_ORDER, _FORTRAN_ORDER, _WRITABLE = 0x1, 0x2, 0x400
"""The bits of `ndarray.flags.num`, which is quicker to read than the flags one by one."""
_loading = threading.Lock()


class MachineCode(NamedTuple):
    entry: str
    result: Any
    """None, the `struct` format of one word, or a list of such results for a tuple."""
    externals: list[str]
    """The symbols that the object file uses but does not define."""
    object_file: bytes


class _BundleKinds(tuple[Any, ...]):
    """Equal ones are the same object, so that a call need not hash and compare dozens of types."""

    __hash__ = object.__hash__


_shared_kinds = cache(_BundleKinds)


class Bundle:
    """The base of a named tuple that is flattened only once, however many calls it is passed to."""

    flattened: tuple[_BundleKinds, list[Any]] | None = None

    def __getstate__(self) -> None:
        """Addresses mean nothing in a copy."""


def flatten(values: Iterable[Any], kinds: list[Any], words: list[Any]) -> None:
    """Append the values to `words` as the entry takes them, and their types to `kinds`, which selects the code."""
    for value in values:
        kind = type(value)
        if kind in _ARRAY_CLASSES:
            flags = value.flags.num
            kinds.append((value.dtype, value.ndim, flags & _C_ORDER or flags & _FORTRAN_ORDER, flags & _WRITABLE))
            words.append(id(value))
        elif kind in _WORD_OF:
            kinds.append(kind)
            words.append(value)
        elif isinstance(value, Bundle):
            flattened = value.flattened or _flatten_bundle(value)
            kinds.append(flattened[0])
            words += flattened[1]
        elif isinstance(value, tuple):
            kinds.append((kind, len(value)))
            flatten(value, kinds, words)
        elif value is None:
            kinds.append(None)
        else:
            raise TypeError(f"a kernel takes numbers, arrays and tuples of these, not {kind.__name__}")


def _flatten_bundle(bundle: Any) -> Any:
    kinds: list[Any] = [(type(bundle), len(bundle))]
    words: list[Any] = []
    flatten(bundle, kinds, words)
    bundle.flattened = _shared_kinds(tuple(kinds)), words
    return bundle.flattened


def spelt_out(kinds: Iterable[Any]) -> list[Any]:
    """With each bundle's own kinds in its place."""
    return [part for kind in kinds for part in (spelt_out(kind) if isinstance(kind, _BundleKinds) else [kind])]


def load(code: MachineCode, kinds: Iterable[Any]) -> Callable[[list[Any], object], Any]:
    """Load the code, and return a function that calls it on flattened arguments. The call releases the GIL."""
    from llvmlite import binding

    with _loading:
        engine = _engine()
        if not engine.get_function_address(code.entry):
            _provide(code.externals)
            engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
            engine.finalize_object()
        entry = _Entry(engine.get_function_address(code.entry))
    pack = struct.Struct("=" + "".join(map(_word_of, kinds))).pack
    result = struct.Struct("=" + "".join(_leaves(code.result)))
    buffer_type = ctypes.c_char * max(result.size, 2 * WORD_BYTES)

    def call(words: list[Any], arguments: object) -> Any:
        """`arguments` keeps alive the arrays whose addresses are in `words`."""
        buffer = buffer_type()
        if entry(pack(*words), buffer):
            raise _raised(buffer.raw)
        return code.result and _nested(code.result, iter(result.unpack_from(buffer)))

    return call


def _word_of(kind: Any) -> str:
    is_array = isinstance(kind, tuple) and isinstance(kind[0], np.dtype)
    return "Q" if is_array else _WORD_OF.get(kind, "")


def _leaves(result: Any) -> list[str]:
    return [leaf for part in result for leaf in _leaves(part)] if isinstance(result, list) else [result or ""]


def _nested(result: Any, values: Iterator[Any]) -> Any:
    return tuple(_nested(part, values) for part in result) if isinstance(result, list) else result and next(values)


def _raised(results: bytes) -> Exception:
    """The exception that a kernel raised. Numba compiles it into the code, and `results` has its address and size."""
    address, size = struct.unpack_from("=QQ", results)
    if not address:
        return RuntimeError("a kernel failed")
    kind, arguments, *_ = pickle.loads(ctypes.string_at(address, size))
    error: Exception = kind(*arguments or ())
    return error


def _provide(externals: list[str]) -> None:
    """Make sure that LLVM can find these symbols, since it aborts the process on a missing one.

    Most are in the C library. Numba registers the others when it first compiles something.
    """
    from llvmlite import binding

    if not all(map(binding.address_of_symbol, externals)):
        import numba

        numba.njit(lambda: None)()
    if missing := [name for name in externals if not binding.address_of_symbol(name)]:
        raise ImportError(f"compiled code needs {missing[0]}")


@cache
def _engine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
    return binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
