"""Work shared out, in order, to processes of this machine or to the workers of a Dask cluster."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from enum import Enum
from typing import Any, Protocol, TypeVar

from ccg.errors import InputError
from ccg.io.notices import log
from rerank.parallel.worker import Job, Notice, Reply

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# For each worker: enough tasks that it never waits for one, and how far it may run ahead of a slow task.
_QUEUED = 3
_AHEAD = 16
_SECONDS_BETWEEN_CHECKS = 0.5
_NOTICES_REMEMBERED = 1000


class Pause(Enum):
    PAUSE = 0


PAUSE = Pause.PAUSE
"""In place of a task: the next may be long in coming, so all outcomes so far are due first."""


class _Pool(Protocol):
    def submit(self, task: object) -> Future[Reply]: ...

    def capacity(self) -> int:
        """How many tasks can run at once."""

    def check(self) -> None:
        """Raise an error if waiting has become pointless."""


def distribute(
    work: Callable[[Shared, Task], Outcome],
    shared: Shared,
    tasks: Iterable[Task | Pause],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    fork: bool = False,
) -> Generator[Outcome, None, None]:
    """Yield `work(shared, task)` for each task, in order, drawing only a few tasks ahead. -1 `jobs` is one a core.

    `shared` goes to each worker once, and a worker may keep in it what it builds. A task whose worker dies is run
    again, so it must be safe to repeat. Closing the generator ends the workers.

    Workers are new interpreters. With `fork` they are copies of this process where that is safe, and start with all
    that it has loaded.
    """
    job, size = Job(work, shared), worker_count(jobs)
    if scheduler is not None:
        from rerank.parallel.cluster import ClusterPool

        with ClusterPool(job, scheduler, _Teller()) as cluster:
            yield from _in_order(cluster, iter(tasks))
    elif size > 1:
        from rerank.parallel.processes import ProcessPool

        with ProcessPool(job, size, _Teller(), fork) as pool:
            yield from _in_order(pool, iter(tasks))
    else:
        yield from (job.run(task) for task in tasks if task is not PAUSE)


def worker_count(jobs: int) -> int:
    if jobs == 0:
        raise InputError("the number of jobs must not be 0")
    if jobs > 0:
        return jobs
    from joblib import cpu_count

    return max(1, int(cpu_count()) + 1 + jobs)


def _in_order(pool: _Pool, tasks: Iterator[object]) -> Iterator[Any]:
    pending: deque[Future[Reply]] = deque()
    while True:
        try:
            task = next(tasks)
        except StopIteration:
            break
        except Exception:
            # What was read before a fault in the input is still answered.
            yield from _outcomes(pool, pending, drain=True)
            raise
        if task is not PAUSE:
            pending.append(pool.submit(task))
        yield from _outcomes(pool, pending, drain=task is PAUSE)
    yield from _outcomes(pool, pending, drain=True)


def _outcomes(pool: _Pool, pending: deque[Future[Reply]], drain: bool) -> Iterator[Any]:
    """The outcomes that are due, until there is room for another task or, to `drain`, until none is left."""
    while pending:
        running = [future for future in pending if not future.done()]
        is_due = not running or running[0] is not pending[0]
        room = (_QUEUED if is_due else _AHEAD) * pool.capacity() - len(pending)
        if not drain and room > 0 and len(running) < _QUEUED * pool.capacity():
            return
        if is_due:
            outcome, error = pending.popleft().result()
            if error is not None:
                raise error
            yield outcome
        elif not wait(running, _SECONDS_BETWEEN_CHECKS, FIRST_COMPLETED).done:
            pool.check()


class _Teller:
    """Logs the workers' notices here. What each worker says once, such as a hint, is not repeated for each."""

    def __init__(self) -> None:
        self._first_said_by: dict[Notice, object] = {}
        self._lock = threading.Lock()

    def __call__(self, worker: object, notice: Notice) -> None:
        with self._lock:
            if len(self._first_said_by) >= _NOTICES_REMEMBERED:
                self._first_said_by.clear()
            if self._first_said_by.setdefault(notice, worker) == worker:
                log.log(notice.level, "%s", notice.text)
