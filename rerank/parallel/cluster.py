"""joblib's Dask backend, watched so that a lost cluster ends the run. Dask itself would wait for ever."""

import logging
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future, InvalidStateError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np
from distributed import Client
from joblib import parallel_config
from joblib._dask import DaskDistributedBackend

from ccg.errors import InputError, excerpt
from ccg.io.notices import log
from features.kernels.jit import Array
from rerank.parallel.worker import WorkersLost

PATIENCE_SECONDS: float = 30
"""How long to wait for a cluster that has no workers."""
ANSWER_SECONDS: float = 60
"""How long to wait for a scheduler that is connected but silent."""
_SECONDS_BETWEEN_CHECKS = 0.5


@contextmanager
def dask_backend(address: str) -> Iterator[None]:
    with ExitStack() as stack:
        # Dask's client logs a traceback for each fault that we report in one line.
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application", "asyncio")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = str(error).partition("\n")[0]
            raise InputError(f"cannot reach a Dask scheduler at {excerpt(address)}: {cause}") from None
        backend = _WatchedBackend(client, address)
        stack.callback(backend.disconnect)
        with parallel_config(backend):
            yield


class _WatchedBackend(DaskDistributedBackend):  # type: ignore[misc]
    def __init__(self, client: Client, address: str) -> None:
        super().__init__(client=client)
        self._address, self._threads = address, 0
        self._running: set[Future[Any]] = set()
        self._packed_job: Array | None = None
        self._loss: WorkersLost | None = None
        self._finished = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def effective_n_jobs(self, n_jobs: int | None) -> int:
        """At least two, since joblib would keep the work of one worker in this process."""
        while not (self._threads or self._loss):
            time.sleep(0.01)
        if self._loss:
            raise self._loss
        return max(2, self._threads)

    def submit(self, func: Any, callback: Callable[[object], None]) -> Future[Any]:
        def report_failure(done: Future[Any]) -> None:
            self._running.discard(done)
            if error := done.exception():
                callback(error)

        for _, [packed_job], _ in func.items:
            self._keep_on_scheduler(packed_job)
        future: Future[Any] = super().submit(func, callback)
        self._running.add(future)
        future.add_done_callback(report_failure)
        return future

    def retrieve_result_callback(self, out: object) -> object:
        if isinstance(out, ImportError):
            raise InputError(f"each machine of {self._address} needs this release of ccg-rerank: {out}")
        if isinstance(out, BaseException):
            self._check_connection()
            raise self._loss or BrokenExecutor(out)
        return super().retrieve_result_callback(out)

    def _keep_on_scheduler(self, packed_job: Array) -> None:
        """joblib would scatter the job to a worker, and wait for ever if that one had just died."""
        if packed_job is not self._packed_job:
            with warnings.catch_warnings(action="ignore"):  # Dask warns of any large argument.
                kept = self.client.submit(np.asarray, packed_job, pure=False)
            self._packed_job, self.data_futures = packed_job, {id(packed_job): kept}

    def disconnect(self) -> None:
        self._finished.set()
        # Whatever went wrong has been reported, and a failure to say goodbye must not hide it.
        with suppress(Exception):
            self.client.close(timeout=2)

    def _watch(self) -> None:
        try:
            self._count_threads_until_finished()
        except WorkersLost as loss:
            self._loss = loss
        while not self._finished.wait(_SECONDS_BETWEEN_CHECKS):
            for future in list(self._running):
                with suppress(InvalidStateError):
                    future.set_exception(self._loss)

    def _count_threads_until_finished(self) -> None:
        deadline = None
        while not self._finished.is_set():
            self._threads = self._ask_for_threads()
            if self._threads:
                deadline = None
            elif deadline is None:
                log.warning(f"the cluster at {self._address} has no workers; waiting {PATIENCE_SECONDS:g} s for one")
                deadline = time.monotonic() + PATIENCE_SECONDS
            elif time.monotonic() > deadline:
                raise WorkersLost(f"the cluster at {self._address} has had no workers for {PATIENCE_SECONDS:g} s")
            self._finished.wait(_SECONDS_BETWEEN_CHECKS)

    def _ask_for_threads(self) -> int:
        async def on_the_clients_loop() -> int:
            return int(sum((await self.client.nthreads()).values()))

        self._check_connection()
        try:
            return int(self.client.sync(on_the_clients_loop, callback_timeout=ANSWER_SECONDS))
        except TimeoutError:
            raise WorkersLost(f"the scheduler at {self._address} has not answered for {ANSWER_SECONDS:g} s") from None
        except Exception:
            raise self._disconnection() from None

    def _check_connection(self) -> None:
        if self.client.status != "running":
            raise self._disconnection()

    def _disconnection(self) -> WorkersLost:
        return WorkersLost(f"lost the connection to the scheduler at {self._address}")
