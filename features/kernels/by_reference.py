"""Passing a named tuple of arrays to compiled code as one pointer.

Numba passes a tuple by value, seven words for each array. With dozens of arrays that slows every call, and LLVM needs
several times as long to compile it.
"""

from typing import TypeVar, cast

from features._kernel_cache.declarations import BUNDLES
from features._kernel_cache.machine_code import Bundle

C = TypeVar("C", bound=type)


def by_reference(bundle: C) -> C:
    """Decorate a named tuple's class. Compiled code can then read its fields, but neither build nor unpack it."""
    names = {"__module__": bundle.__module__, "__doc__": bundle.__doc__}
    BUNDLES.append(type(bundle.__name__, (bundle, Bundle), names))
    return cast(C, BUNDLES[-1])
