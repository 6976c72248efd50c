"""What happens inside a worker: one task at a time, on one thread, with its notices sent to the user."""

import logging
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from functools import lru_cache
from queue import SimpleQueue
from typing import IO, Any, NamedTuple, NoReturn

from ccg.errors import CcgError
from ccg.io.notices import log

GRACE_SECONDS = 2
"""How long a worker that must end may take to remove its temporary files."""
_LENGTH_BYTES = 8


class WorkersLost(CcgError):
    """The work was sound, but nobody is left to do it. What is finished is worth keeping."""


class Job(NamedTuple):
    """What all the tasks of a run have in common."""

    work: Callable[[Any, Any], Any]
    shared: Any

    def run(self, task: Any) -> Any:
        """BLAS gets one thread, so that sums come out the same however many workers there are."""
        with _thread_pools(len(sys.modules)).limit(limits=1):
            return self.work(self.shared, task)


@lru_cache(maxsize=1)
def _thread_pools(imported_modules: int) -> Any:
    """The search for libraries takes milliseconds, so it is repeated only after an import."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class Notice(NamedTuple):
    level: int
    text: str


class Reply(NamedTuple):
    outcome: Any = None
    error: Exception | None = None


class NoticeRelay(logging.Handler):
    def __init__(self, deliver: Callable[[Notice], None]) -> None:
        super().__init__()
        self._deliver = deliver

    def emit(self, record: logging.LogRecord) -> None:
        self._deliver(Notice(record.levelno, record.getMessage()))


def pack(value: object) -> bytes:
    """Pickle for another interpreter, which cannot import a lambda, or what the user's script defines."""
    try:
        import cloudpickle  # type: ignore[import-untyped]
    except ImportError:
        # Until joblib 1.6, which requires it, joblib had its own copy.
        from joblib.externals import cloudpickle
    packed: bytes = cloudpickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    return packed


def attempt(job: Callable[[], Job], task: bytes, dumps: Callable[[object], bytes]) -> bytes:
    """A pickled `Reply` to a pickled task."""
    try:
        return dumps(Reply(job().run(pickle.loads(task))))
    except Exception as error:
        trace = "".join(traceback.format_exception(error))
        if not isinstance(error, CcgError):
            error.add_note(f"In a worker:\n{trace}")
        try:
            pickle.loads(reply := dumps(Reply(error=error)))
        except Exception:
            return dumps(Reply(error=RuntimeError(f"in a worker:\n{trace}")))
        return reply


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    return _exactly(pipe, int.from_bytes(_exactly(pipe, _LENGTH_BYTES)))


def _exactly(pipe: IO[bytes], size: int) -> bytes:
    if len(data := pipe.read(size)) < size:
        raise EOFError
    return data


def serve(request_descriptor: int, reply_descriptor: int, inherited: Job | None = None) -> NoReturn:
    """The life of a worker process. Unless it has inherited its job, that is the first request."""
    code = 1
    try:
        # Ctrl-C reaches the whole group, and the parent decides. SIGTERM unwinds, which removes temporary files.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        if inherited:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGTERM})
        _answer(os.fdopen(request_descriptor, "rb"), os.fdopen(reply_descriptor, "wb"), inherited)
    except SystemExit as ending:
        code = ending.code if isinstance(ending.code, int) else 1
    except BrokenPipeError:
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        # A forked worker must never return into its parent's code.
        os._exit(code)


def _answer(requests: IO[bytes], replies: IO[bytes], inherited: Job | None) -> NoReturn:
    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    sending = threading.Lock()

    def reply(message: bytes) -> None:
        with sending:
            send(replies, message)

    log.handlers, log.propagate = [NoticeRelay(lambda notice: reply(pickle.dumps(notice)))], False
    log.setLevel(logging.DEBUG)
    packed = [] if inherited else [inbox.get()]

    @lru_cache(maxsize=1)
    def job() -> Job:
        unpacked: Job = inherited or pickle.loads(packed[0])
        packed.clear()
        return unpacked

    while True:
        message = attempt(job, inbox.get(), pickle.dumps if inherited else pack)
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        reply(message)


def _listen(requests: IO[bytes], inbox: SimpleQueue[bytes]) -> None:
    """Read even during a task, so that a worker whose parent was killed does not work on for minutes."""
    try:
        while True:
            inbox.put(receive(requests))
    except (EOFError, OSError):
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(GRACE_SECONDS)
    finally:
        os._exit(1)
