"""Telling the user why a run is slow to start."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ccg.io.notices import log

_ERASE_LINE = "\r\x1b[K"
_starts: list[float] = []
_failures: list[str] = []
_is_first_run = True


def note_warm_start() -> None:
    """A kernel was found in the cache, so this is not the first run, and the notice about first runs is left out."""
    global _is_first_run
    _is_first_run = False


def announce() -> None:
    global _is_first_run
    if _is_first_run:
        _is_first_run = False
        _draw("")
        log.info("compiling the kernels; this happens once, later runs start at once")


def explain_slow_start(error: Exception) -> None:
    _failures.append(f"{type(error).__name__}: {error}".strip().splitlines()[0])
    if len(_failures) == 1:
        log.warning("kernels start slowly, since the quick way to compile them failed with %s", _failures[0])


@contextmanager
def line(kernel: str) -> Iterator[Callable[[], None]]:
    """Yield a function that redraws the line. It shows no total, since kernels are compiled as they are called."""
    _starts.append(time.monotonic())

    def show() -> None:
        _draw(f"compiling kernel {len(_starts)}, {kernel.strip('_')}: {time.monotonic() - _starts[0]:.0f} s so far")

    try:
        yield show
    finally:
        _draw("")


def _draw(text: str) -> None:
    """Replace the progress line with `text`, if notices are going to a terminal."""
    streams = [handler.stream for handler in log.handlers if isinstance(handler, logging.StreamHandler)]
    if log.isEnabledFor(logging.INFO) and sys.stderr and sys.stderr in streams and sys.stderr.isatty():
        sys.stderr.write(_ERASE_LINE + text)
        sys.stderr.flush()
