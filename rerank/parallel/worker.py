"""What happens inside a worker: it unpacks the job once, and answers each task with its outcome and its notices."""

import gc
import logging
import os
import pickle
import platform
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from ccg.errors import CcgError
from ccg.io.notices import log

if TYPE_CHECKING:
    from features.kernels.jit import Array

_LARGE_BLOCK = 30 << 20

local_jobs: dict[str, Callable[[Any], Any]] = {}
"""The jobs that this process is sharing out, by key. Workers that are its threads use them as they are."""
_unpacked_jobs: dict[str, Callable[[Any], Any]] = {}


class WorkersLost(CcgError):
    """The work was sound, but nobody is left to do it. What is finished is worth keeping."""


class Notice(NamedTuple):
    level: int
    text: str


class Reply(NamedTuple):
    """An error is part of the reply, since joblib would raise it before the outcomes of earlier tasks."""

    outcome: Any
    error: CcgError | None
    notices: list[Notice]
    worker: tuple[str, int]


def answer(key: str, task: object, packed_job: "Array") -> Reply:
    from joblib import parallel_config

    notices: list[Notice] = []
    worker = platform.node(), os.getpid()
    try:
        with parallel_config("sequential"):
            if key in local_jobs:
                return Reply(local_jobs[key](task), None, notices, worker)
            with _collecting(notices):
                job = _unpacked(key, packed_job)
                with one_blas_thread():
                    return Reply(job(task), None, notices, worker)
    except CcgError as error:
        return Reply(None, error, notices, worker)


def _unpacked(key: str, packed_job: "Array") -> Callable[[Any], Any]:
    """The latest job is kept, with the tables that it has built."""
    if (job := _unpacked_jobs.get(key)) is None:
        _unpacked_jobs.clear()
        job = _unpacked_jobs[key] = pickle.loads(packed_job.data)
    return job


@contextmanager
def _collecting(notices: list[Notice]) -> Iterator[None]:
    thread = threading.get_ident()

    def collect(record: logging.LogRecord) -> bool:
        if record.thread == thread:
            notices.append(Notice(record.levelno, record.getMessage()))
        return record.thread != thread

    log.setLevel(logging.INFO)
    log.addFilter(collect)
    try:
        yield
    finally:
        log.removeFilter(collect)


def one_blas_thread() -> AbstractContextManager[object]:
    """So that sums come out the same however many workers there are."""
    limited: AbstractContextManager[object] = _thread_pools(len(sys.modules)).limit(limits=1)
    return limited


@lru_cache(maxsize=1)
def _thread_pools(imported_modules: int) -> Any:
    """The search for libraries takes milliseconds, so it is repeated only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def start_worker(parent: int) -> None:
    """A worker process ends when its parent is killed, where joblib would let it work on for minutes."""

    def watch_parent() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.getppid() == parent:
        threading.Thread(target=watch_parent, daemon=True).start()
    tune_memory()


def tune_memory() -> None:
    """For a process that runs nothing but our code."""
    # Trees hold no cycles, and the default collector would scan them over and over.
    gc.freeze()
    gc.set_threshold(200_000, 20, 100)
    # Once glibc has freed a block this large, it keeps a batch's memory for the next one instead of giving it back.
    bytes(_LARGE_BLOCK)
