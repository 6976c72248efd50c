"""The decorators of all compiled code.

Compiled functions allocate nothing: callers hand them every buffer. That lets us switch off Numba's reference
counting, which would otherwise cost an atomic operation per array per call.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic, overload_method
from numpy.typing import NDArray

from ccg.io.notices import log
from features.kernels.cache import cache_for

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any
"""A structured array. Kernels read its fields as attributes, which NumPy's own types cannot express."""

int64 = cast(Callable[[Any], int], np.int64)
"""Widens an argument, since Numba compiles a helper anew for each integer type and for each constant."""

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def record_type(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def helper(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: F) -> F:
    """A small helper of an inner loop, which LLVM must inline."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def inlined_early(function: F) -> F:
    """A large step with one caller, compiled as part of that caller.

    Numba optimises a helper, with all that it calls, once by itself and again in each function above it.
    """
    return cast(F, numba.njit(no_cpython_wrapper=True, inline="always", **_OPTIONS)(function))


def method(signature: F) -> F:
    """Let compiled code call this method on any named tuple whose class defines it with the same parameters.

    That is how one search serves several models: each passes its own tuple, and the call is resolved when compiling.
    """

    @wraps(signature)
    def implementation(self: Any, *_: Any) -> Any:
        return getattr(self.instance_class, signature.__name__, None)

    options = {**_OPTIONS, "forceinline": True}
    overload_method(numba.types.BaseNamedTuple, signature.__name__, jit_options=options, strict=False)(implementation)
    return signature


def kernel(function: F) -> F:
    """Compile, on first use, a function that Python calls, and cache it on disk."""
    return _cached(function)


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that they vectorise. Infinities and NaN keep their meaning."""
    return _cached(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def _cached(function: F, **options: Any) -> F:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    if (cache := cache_for(function)) is not None:
        dispatcher._cache = cache
    return cast(F, dispatcher)


def _prefetch_code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    array, number = context.make_array(signature.args[0])(context, builder, arguments[0]), ir.IntType(32)
    offset = builder.mul(arguments[1], builder.extract_value(array.strides, 0))
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
    for_reading, in_every_cache, as_data = number(0), number(3), number(1)
    builder.call(
        cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"),
        [cgutils.pointer_add(builder, array.data, offset, cgutils.voidptr_t), for_reading, in_every_cache, as_data],
    )


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """Start to fetch array[row] from memory. A row outside the array does no harm."""
    return numba.void(array, numba.intp), _prefetch_code


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Tells the user, once, why a first run is slow."""

    said = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.said and module.startswith(("features.", "baseline.", "rerank.")):
            self.said = True
            log.info("compiling the kernels; this happens once, later runs start at once")

    def on_end(self, ended: Any) -> None:
        """Nothing is left to say."""


event.register("numba:compile", _CompileNotice())
