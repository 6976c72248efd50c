"""The decorators of all compiled code. They import no Numba, which is needed only for a kernel that is not cached.

Compiled functions allocate nothing: callers hand them every buffer. That lets us switch off Numba's reference
counting, which would otherwise cost an atomic operation per array per call.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from features._kernel_cache.cache import cpu_features as cpu_features
from features._kernel_cache.declarations import METHODS, Intrinsic, KernelSource
from features._kernel_cache.dispatch import Kernel

Array: TypeAlias = NDArray[Any]
Records: TypeAlias = Any
"""A structured array. Kernels read its fields as attributes, which NumPy's own types cannot express."""

int64 = cast(Callable[[Any], int], np.int64)
"""`np.int64`, annotated as returning `int`, which is how compiled code treats the result."""

F = TypeVar("F", bound=Callable[..., Any])


def record_type(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def helper(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, KernelSource(function))


def inlined(function: F) -> F:
    """A small helper of an inner loop, which LLVM must inline."""
    return cast(F, KernelSource(function, inline=True))


def method(signature: F) -> F:
    """Let compiled code call this method on any named tuple whose class defines it with the same parameters.

    That is how one search serves several models: each passes its own tuple, and the call is resolved when compiling.
    """
    METHODS.append(signature)
    return signature


def kernel(function: F) -> F:
    """Compile, on first use, a function that Python calls, and cache it on disk.

    It takes numbers, arrays and tuples of these, and returns nothing, a number or a tuple of numbers.
    """
    return cast(F, Kernel(function))


def vector_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, so that they vectorise. Infinities and NaN keep their meaning."""
    return cast(F, Kernel(function, reorders=True))


def intrinsic(typer: Callable[..., Any]) -> Any:
    """Like `numba.extending.intrinsic`, but Numba is not imported until a kernel that uses it is compiled."""
    return Intrinsic(typer)


@intrinsic
def prefetch(typing_context: Any, array: Any, row: Any) -> Any:
    """Start to fetch array[row] from memory. A row outside the array does no harm."""
    import numba

    return numba.void(array, numba.intp), _prefetch_code


def _prefetch_code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    from llvmlite import ir
    from numba.core import cgutils

    array, number = context.make_array(signature.args[0])(context, builder, arguments[0]), ir.IntType(32)
    offset = builder.mul(arguments[1], builder.extract_value(array.strides, 0))
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
    for_reading, in_every_cache, as_data = number(0), number(3), number(1)
    builder.call(
        cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"),
        [cgutils.pointer_add(builder, array.data, offset, cgutils.voidptr_t), for_reading, in_every_cache, as_data],
    )
