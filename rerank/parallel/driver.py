"""Work shared out through joblib, and answered in order."""

import os
import pickle
import signal
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from enum import Enum
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ccg.errors import InputError
from ccg.io.notices import log
from rerank.parallel.worker import Notice, Reply, WorkersLost, answer, local_jobs, one_blas_thread, start_worker

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# For each worker: the tasks that it starts with, and how far it may run ahead of a slow task or a slow reader.
_FIRST_TASKS, _TASKS_AHEAD = 2, 8
_NOTICES_REMEMBERED = 1000


class Pause(Enum):
    PAUSE = 0


PAUSE = Pause.PAUSE
"""In place of a task: the next may be long in coming, so all outcomes so far are due first."""


def distribute(
    work: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Iterable[Task | Pause], *, jobs: int | None = None
) -> Generator[Outcome, None, None]:
    """Yield `work(shared, task)` for each task, in order, on `jobs` workers of joblib's current backend.

    `shared` is unpacked once in each worker, which may keep in it what it builds. A task whose worker dies is run
    again, so it must be safe to repeat.
    """
    if (workers := worker_count(jobs)) == 1:
        for task in tasks:
            if task is not PAUSE:
                with one_blas_thread():
                    outcome = work(shared, task)
                yield outcome
        return
    key = os.urandom(16).hex()
    local_jobs[key] = partial(work, shared)
    try:
        with one_blas_thread():
            yield from _outcomes(_replies(key, _Backlog(iter(tasks)), workers))
    finally:
        del local_jobs[key]


def worker_count(jobs: int | None) -> int:
    """As in scikit-learn: -1 is one for each core, and None is one unless `joblib.parallel_config` says otherwise."""
    if jobs == 0:
        raise InputError("the number of jobs must not be 0")
    # joblib is slow to import, and nobody can have configured it without importing it.
    if jobs in (None, 1) and "joblib" not in sys.modules:
        return 1
    from joblib import effective_n_jobs

    return int(effective_n_jobs(jobs))


def on_cluster(scheduler: str | None) -> AbstractContextManager[object]:
    """Within this, joblib's backend is the Dask cluster of `scheduler`, if one is named."""
    if scheduler is None:
        return nullcontext()
    try:
        from rerank.parallel.cluster import dask_backend
    except ImportError:
        raise InputError("--scheduler needs Dask; install ccg-rerank with its extra [dask]") from None
    return dask_backend(scheduler)


class _Backlog:
    """The tasks that are drawn and not yet answered.

    Left to itself, joblib would draw tasks in a thread of its own, and as fast as the workers answer. A slow pipe would
    then hold up the answers, and a slow reader would fill the memory. So it gets only the tasks that are drawn here.
    """

    def __init__(self, tasks: Iterator[object]) -> None:
        self.unanswered: deque[object] = deque()
        self.unsent: deque[object] = deque()
        self.fault: Exception | None = None
        """One in the input. What was read before it is still answered."""
        self._tasks, self._paused = tasks, False

    def fill(self, size: int) -> bool:
        """Draw until `size` tasks are unanswered, if that needs no waiting. False if all the work is done."""
        try:
            while len(self.unanswered) < size and not (self._paused and self.unanswered) and not self.fault:
                task = next(self._tasks)
                self._paused = task is PAUSE
                if not self._paused:
                    self.unanswered.append(task)
                    self.unsent.append(task)
        except StopIteration:
            pass
        except Exception as error:
            self.fault = error
        return bool(self.unanswered)

    def sent(self) -> Iterator[object]:
        unsent = self.unsent
        while unsent:
            yield unsent.popleft()


def _replies(key: str, backlog: _Backlog, workers: int) -> Generator[Reply, None, None]:
    from joblib import Parallel, delayed, wrap_non_picklable_objects
    from joblib.parallel import get_active_backend

    # As an array, the job is mapped into the workers' memory, or sent to a cluster, once and not with each task.
    packed_job = np.frombuffer(pickle.dumps(wrap_non_picklable_objects(local_jobs[key], keep_wrapper=False)), np.uint8)
    streams = get_active_backend()[0].supports_return_generator
    options = {"batch_size": 1, "initializer": start_worker, "initargs": (os.getpid(),)}
    part, last_death = 1, 0
    while backlog.fill(_FIRST_TASKS * workers):
        try:
            with _ignoring_ctrl_c() if streams else nullcontext():
                parallel = Parallel(workers, return_as="generator" if streams else "list", **options)
                replies = parallel(delayed(partial(answer, key, task))(packed_job) for task in backlog.sent())
            with _closing_quietly(replies):
                backlog.fill(_TASKS_AHEAD * workers)
                for reply in replies:
                    backlog.unanswered.popleft()
                    part += 1
                    yield reply
                    backlog.fill(_TASKS_AHEAD * workers)
        except BrokenExecutor:
            if last_death == part:
                raise WorkersLost(
                    f"a worker died twice before part {part} of the work was done, perhaps for lack of memory; "
                    "try fewer with -j"
                ) from None
            log.warning(f"a worker died; running the work again from part {part}")
            last_death, backlog.unsent = part, backlog.unanswered.copy()
    if backlog.fault:
        raise backlog.fault


def _outcomes(replies: Generator[Reply, None, None]) -> Iterator[Any]:
    """Logs the workers' notices here. What each worker says once, such as a hint, is not repeated for each."""
    first_said_by: dict[Notice, object] = {}
    with closing(replies):
        for reply in replies:
            if len(first_said_by) > _NOTICES_REMEMBERED:
                first_said_by.clear()
            for notice in reply.notices:
                if first_said_by.setdefault(notice, reply.worker) == reply.worker:
                    log.log(notice.level, "%s", notice.text)
            if reply.error:
                raise reply.error
            yield reply.outcome


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Workers that start meanwhile inherit this. Ctrl-C reaches them too, and each would print a traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def _closing_quietly(replies: Iterable[Reply]) -> Iterator[None]:
    """Closing joblib's generator early stops the workers, and warns of the tasks that are dropped."""
    try:
        yield
    finally:
        if isinstance(replies, Generator):
            with warnings.catch_warnings(action="ignore"):
                replies.close()
