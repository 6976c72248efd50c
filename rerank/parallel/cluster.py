"""The workers of a Dask cluster, with the interface of `ProcessPool`."""

import logging
import os
import pickle
import socket
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from importlib.util import find_spec
from threading import get_ident
from typing import Any, NamedTuple

from ccg.errors import InputError, excerpt
from ccg.io.notices import log
from rerank.parallel.worker import Job, Notice, NoticeRelay, Reply, WorkersLost, attempt, pack

PATIENCE_SECONDS: float = 30
"""How long to wait for a cluster that has no workers."""
ANSWER_SECONDS: float = 60
"""How long to wait for a scheduler that is connected but silent."""
_SECONDS_BETWEEN_CHECKS = 1
_packed_jobs: dict[str, bytes] = {}
"""In a worker: the job of each run."""


class _Delivery(NamedTuple):
    reply: bytes
    notices: list[Notice]
    worker: tuple[str, int]


class ClusterPool:
    def __init__(self, job: Job, address: str, tell: Callable[[object, Notice], None]) -> None:
        if find_spec("distributed") is None:
            raise InputError("--scheduler needs Dask; install ccg-rerank with its extra [dask]")
        self._job, self._address, self._tell = job, address, tell
        self._key = f"ccg-rerank-{uuid.uuid4().hex}"
        self._threads, self._answers = 1, False
        self._checked = time.monotonic()
        self._empty_since: float | None = None

    def __enter__(self) -> "ClusterPool":
        from distributed import Client

        with ExitStack() as stack:
            stack.enter_context(_without_tracebacks())
            try:
                self._client = Client(self._address, set_as_default=False)
            except (OSError, ValueError) as error:
                cause = _first_line(error)
                raise InputError(f"cannot reach a Dask scheduler at {excerpt(self._address)}: {cause}") from None
            stack.callback(self._disconnect)
            if not self._count_threads():
                log.warning(f"the cluster at {self._address} has no workers; waiting {PATIENCE_SECONDS:g} s for one")
                deadline = time.monotonic() + PATIENCE_SECONDS
                while not self._count_threads():
                    if time.monotonic() > deadline:
                        raise InputError(f"the cluster at {self._address} has no workers")
                    time.sleep(0.1)
            self._send_job()
            # This executor fetches each outcome as soon as it exists, so a worker's death cannot take it along.
            self._executor = self._client.get_executor(pure=False)
            self._cleanup = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def capacity(self) -> int:
        return self._threads

    def check(self) -> None:
        """Dask itself would wait for a worker for ever."""
        if time.monotonic() - self._checked < _SECONDS_BETWEEN_CHECKS:
            return
        threads, self._checked = self._count_threads(), time.monotonic()
        if threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = self._checked
            log.warning(f"the cluster at {self._address} lost its last worker; waiting {PATIENCE_SECONDS:g} s for one")
        elif self._checked - self._empty_since > PATIENCE_SECONDS:
            raise WorkersLost(f"the cluster at {self._address} has had no workers for {PATIENCE_SECONDS:g} s")

    def submit(self, task: object) -> Future[Reply]:
        future: Future[Reply] = Future()
        packed = pack(task)
        try:
            self._executor.submit(_run, self._key, packed).add_done_callback(partial(self._deliver, future))
        except Exception:
            if self._client.status == "running":
                raise
            future.set_exception(self._lost_scheduler())
        return future

    def _deliver(self, future: Future[Reply], done: Future[_Delivery]) -> None:
        try:
            delivery = done.result()
            for notice in delivery.notices:
                self._tell(delivery.worker, notice)
            future.set_result(pickle.loads(delivery.reply))
        except (CancelledError, OSError):
            future.set_exception(self._lost_scheduler())
        except Exception as error:
            future.set_exception(WorkersLost(f"the cluster at {self._address} could not finish: {_first_line(error)}"))

    def _send_job(self) -> None:
        """A plugin carries the job, so a worker that joins late gets it too."""
        from distributed import WorkerPlugin

        key, packed = self._key, pack(self._job)

        class Carrier(WorkerPlugin):  # type: ignore[misc]
            def setup(self, worker: object) -> None:
                _install(key, packed)

            def teardown(self, worker: object) -> None:
                _uninstall(key)

        try:
            self._client.register_plugin(Carrier(), name=key)
        except (ImportError, AttributeError) as error:
            raise InputError(f"each machine of {self._address} needs this release of ccg-rerank: {error}") from None
        except OSError:
            raise self._lost_scheduler() from None

    def _count_threads(self) -> int:
        try:
            threads = sum(self._ask(self._client.nthreads).values())
        except TimeoutError:
            raise WorkersLost(f"the scheduler at {self._address} has not answered for {ANSWER_SECONDS:g} s") from None
        except Exception:
            raise self._lost_scheduler() from None
        self._threads = max(1, threads)
        return int(threads)

    def _ask(self, request: Callable[[], Any]) -> Any:
        """Dask's own calls wait for ever for a scheduler whose machine has gone."""
        self._answers = False
        if self._client.status != "running":
            raise ConnectionError

        async def on_the_clients_loop() -> Any:
            return await request()

        answer = self._client.sync(on_the_clients_loop, callback_timeout=ANSWER_SECONDS)
        self._answers = True
        return answer

    def _lost_scheduler(self) -> WorkersLost:
        return WorkersLost(f"lost the connection to the scheduler at {self._address}")

    def _disconnect(self) -> None:
        # Whatever went wrong has been reported, and a failure to say goodbye must not hide it.
        with suppress(Exception):
            if self._answers:
                self._ask(partial(self._client.unregister_worker_plugin, self._key))
        with suppress(Exception):
            self._client.close(timeout=2)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask's client logs a traceback for each fault that we report in one line."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application", "asyncio")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield


def _install(key: str, packed: bytes) -> None:
    _packed_jobs[key] = packed


def _uninstall(key: str) -> None:
    _packed_jobs.pop(key, None)
    _unpacked.cache_clear()


@lru_cache(maxsize=4)
def _unpacked(key: str) -> Job:
    job: Job = pickle.loads(_packed_jobs[key])
    return job


def _run(key: str, task: bytes) -> _Delivery:
    notices: list[Notice] = []
    relay, thread = NoticeRelay(notices.append), get_ident()
    relay.addFilter(lambda record: record.thread == thread)
    log.addHandler(relay)
    try:
        return _Delivery(attempt(partial(_unpacked, key), task, pack), notices, (socket.gethostname(), os.getpid()))
    finally:
        log.removeHandler(relay)


def _first_line(error: BaseException) -> str:
    return str(error).partition("\n")[0] or type(error).__name__
