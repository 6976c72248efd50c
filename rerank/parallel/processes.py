"""Worker processes on this machine, each watched by a thread that replaces it if it dies.

The pools of joblib and of the standard library give up all tasks when one worker dies, and cannot say whose it was.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from ccg.errors import CcgError
from ccg.io.notices import log
from rerank.parallel.worker import GRACE_SECONDS, Job, Notice, Reply, WorkersLost, pack, receive, send, serve

# Not multiprocessing's "spawn", which would run the user's script again. What a task prints goes to standard error.
_START = """\
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
pipes = os.dup(0), os.dup(1)
os.dup2(os.open(os.devnull, os.O_RDWR), 0)
os.dup2(2 if sys.stderr else 0, 1)
sys.path[:] = sys.argv[1:]
from rerank.parallel.worker import serve
serve(*pipes)  # a worker of ccg-rerank
"""
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# A fork has none of these libraries' threads, and would wait for them for ever.
_THREADED_LIBRARIES = ("onnxruntime", "torch", "tokenizers")


class _Fork:
    """A copy of this process, with the part of `Popen`'s interface that the pool needs."""

    def __init__(self, job: Job, others_pipes: list[IO[bytes]]) -> None:
        (requests, to_worker), (from_worker, replies) = os.pipe(), os.pipe()
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        # No signal may unwind the child before it is a worker.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        try:
            # Python warns of any thread, also of those of BLAS, which prepares for a fork.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self.pid = os.fork()
            if self.pid == 0:
                for descriptor in (to_worker, from_worker, *(pipe.fileno() for pipe in others_pipes)):
                    os.close(descriptor)
                os.environ.update(_ONE_THREAD)
                serve(requests, replies, job)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            os.close(requests)
            os.close(replies)
        self.stdin, self.stdout = os.fdopen(to_worker, "wb"), os.fdopen(from_worker, "rb")
        self._code: int | None = None

    def poll(self) -> int | None:
        if self._code is None:
            try:
                ended, status = os.waitpid(self.pid, os.WNOHANG)
            except ChildProcessError:
                ended, status = self.pid, 0
            self._code = os.waitstatus_to_exitcode(status) if ended else None
        return self._code

    def terminate(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGTERM)

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self.pid, signal.SIGKILL)


class ProcessPool:
    def __init__(self, job: Job, size: int, tell: Callable[[object, Notice], None], fork: bool) -> None:
        self._job, self._size, self._tell = job, size, tell
        self._dumps: Callable[[object], bytes] = pickle.dumps if fork else pack
        self._queue: SimpleQueue[tuple[int, bytes, Future[Reply]] | None] = SimpleQueue()
        self._lock = threading.Lock()
        self._workers: list[Any] = []
        self._watchers: list[threading.Thread] = []
        self._closed = False
        self._submitted = 0
        self._forks = fork and _can_fork()
        self._packed_job = None if self._forks else pack(job)

    def __enter__(self) -> "ProcessPool":
        try:
            for _ in range(self._size if self._forks else 0):
                pipes = [pipe for each in self._workers for pipe in (each.stdin, each.stdout)]
                self._workers.append(_Fork(self._job, pipes))
            for worker in list(self._workers):
                self._watch(worker)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
            workers = list(self._workers)
            for worker in workers:
                worker.terminate()
        for _watcher in self._watchers:
            self._queue.put(None)
        for worker in workers:
            self._reap(worker)
        for watcher in self._watchers:
            watcher.join(GRACE_SECONDS)

    def capacity(self) -> int:
        return self._size

    def check(self) -> None:
        """The watchers report every fault through the task that it concerns."""

    def submit(self, task: object) -> Future[Reply]:
        future: Future[Reply] = Future()
        self._submitted += 1
        self._queue.put((self._submitted, self._dumps(task), future))
        if len(self._watchers) < self._size:
            self._watch(None)
        return future

    def _watch(self, worker: Any) -> None:
        self._watchers.append(threading.Thread(target=self._keep_busy, args=(worker,), daemon=True))
        self._watchers[-1].start()

    def _keep_busy(self, worker: Any) -> None:
        while (item := self._queue.get()) and not self._closed:
            number, task, future = item
            try:
                for is_last_try in (False, True):
                    fresh, worker = worker is None, worker or self._start()
                    try:
                        future.set_result(self._ask(worker, task, fresh))
                        break
                    except (EOFError, OSError):
                        ending, worker = self._discard(worker), None
                    self._report_death(number, ending, is_last_try)
            except BaseException as error:
                future.set_exception(error)
            del item, task, future
        if worker:
            self._discard(worker)

    def _start(self) -> Any:
        """Always a new interpreter, since by now this process has threads."""
        with self._lock:
            if self._closed:
                raise CcgError("the workers were stopped")
            self._packed_job = self._packed_job or pack(self._job)
            command = [sys.executable, "-P", "-c", _START, *map(str, sys.path)]
            pipe = subprocess.PIPE
            self._workers.append(subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | _ONE_THREAD))
            return self._workers[-1]

    def _ask(self, worker: Any, task: bytes, fresh: bool) -> Reply:
        if fresh and self._packed_job:
            send(worker.stdin, self._packed_job)
        send(worker.stdin, task)
        while isinstance(message := pickle.loads(receive(worker.stdout)), Notice):
            self._tell(worker.pid, message)
        reply: Reply = message
        return reply

    def _report_death(self, number: int, ending: str, is_last_try: bool) -> None:
        if is_last_try or self._closed:
            raise WorkersLost(
                f"a worker process died twice on part {number} of the work ({ending}), "
                "perhaps for lack of memory; try fewer with -j"
            )
        log.warning(f"a worker process died ({ending}); running part {number} of the work again")

    def _discard(self, worker: Any) -> str:
        """Make sure that a worker has ended, and say how it did."""
        for pipe in (worker.stdin, worker.stdout):
            with suppress(OSError):
                pipe.close()
        code = self._reap(worker)
        with self._lock:
            self._workers.remove(worker)
        return f"killed by signal {-code}" if code < 0 else f"exit code {code}"

    def _reap(self, worker: Any) -> int:
        deadline = time.monotonic() + GRACE_SECONDS
        while True:
            with self._lock:
                if (code := worker.poll()) is not None:
                    return int(code)
                if time.monotonic() > deadline:
                    worker.kill()
            time.sleep(0.002)


def _can_fork() -> bool:
    alone = threading.active_count() == 1 and not any(name in sys.modules for name in _THREADED_LIBRARIES)
    return alone and sys.platform == "linux"
