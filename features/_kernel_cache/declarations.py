"""What the decorators in `jit` and `by_reference` record. It is handed to Numba only if a kernel must be compiled."""

from collections.abc import Callable
from typing import Any

METHODS: list[Callable[..., Any]] = []
BUNDLES: list[type] = []


class KernelSource:
    """A function that compiled code may call."""

    def __init__(self, function: Callable[..., Any], *, inline: bool = False, reorders: bool = False) -> None:
        self.function, self.inline, self.reorders = function, inline, reorders
        self.__name__, self.__doc__ = function.__name__, function.__doc__

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        raise TypeError(f"only compiled code can call {self.__name__}")


class Intrinsic:
    def __init__(self, typer: Callable[..., Any]) -> None:
        self.typer = typer
