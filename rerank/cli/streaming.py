"""Answering a stream in order: in batches for speed, at once on a slow pipe, and in several processes."""

import logging
import multiprocessing
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from queue import Queue
from typing import TypeVar

from ccg.errors import CcgError
from ccg.io.atomic import open_output
from ccg.io.notices import log
from ccg.io.textfile import STDIN, is_regular_file
from ccg.sentence import Sentence
from rerank.output import frame
from rerank.parallel.chunks import BATCH_TOKENS, batches
from rerank.results import Result

T = TypeVar("T", Sentence, Result)
Answer = Callable[[list[T]], str]

_READ_AHEAD = 1024
_QUEUED_PER_PROCESS = 3
_answer: list[Callable[..., str]] = []
"""In a worker process, what it does with a batch."""


def answer_all(
    answer: Answer[T],
    items: Iterator[T],
    paths: Sequence[str],
    output: str | None,
    format: str,
    jobs: int,
    size: int = 1,
) -> None:
    """Write the answers to all items, within the format's header and footer. `size` is the parses in one answer."""
    from_files = all(is_regular_file(path) or Path(path).is_dir() for path in paths or [STDIN])
    chunks = batches(items, _tokens, size) if from_files else _as_they_arrive(items, size)
    header, footer = frame(format)
    with open_output(output) as stream:
        stream.write(header)
        for text in _in_order(answer, _with_progress(chunks, output), jobs):
            stream.write(text)
            stream.flush()
        stream.write(footer)


def _tokens(item: Sentence | Result) -> int:
    return len(item.tokens)


def _as_they_arrive(items: Iterator[T], size: int) -> Iterator[list[T]]:
    """Batches of whatever has been read so far. An empty batch says that the next one may be long in coming."""
    queue: Queue[T | BaseException] = Queue(_READ_AHEAD)

    def read() -> None:
        try:
            for item in items:
                queue.put(item)
            queue.put(StopIteration())
        except BaseException as error:
            queue.put(error)

    threading.Thread(target=read, daemon=True).start()
    while True:
        if queue.empty():
            yield []
        arrived: list[T] = []
        tokens = 0
        while not arrived or (tokens < BATCH_TOKENS and not queue.empty()):
            item = queue.get()
            if isinstance(item, BaseException):
                yield from batches(arrived, _tokens, size)
                if isinstance(item, StopIteration):
                    return
                raise item
            arrived.append(item)
            tokens += _tokens(item) + 1
        yield from batches(arrived, _tokens, size)


def _with_progress(chunks: Iterator[list[T]], output: str | None) -> Iterator[list[T]]:
    """A bar would garble results that go to the same terminal."""
    wanted = log.isEnabledFor(logging.INFO)
    if not (wanted and sys.stderr.isatty()) or (output in (None, "-") and sys.stdout.isatty()):
        yield from chunks
        return
    from tqdm import tqdm

    with tqdm(unit=" sentences", delay=1, leave=False) as bar:
        for chunk in chunks:
            yield chunk
            bar.update(len(chunk))


def _in_order(answer: Answer[T], chunks: Iterable[list[T]], jobs: int) -> Iterator[str]:
    """Processes, not threads: building and printing results holds the interpreter's lock."""
    remaining = iter(chunks)
    if jobs == 1:
        yield from map(answer, filter(None, remaining))
        return
    # The first sentence compiles and loads what forked workers then share.
    first = next(filter(None, remaining), [])
    yield answer(first[:1])
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (answer,))
    try:
        running: deque[Future[str]] = deque([pool.submit(_work, first[1:])])
        try:
            for chunk in remaining:
                if chunk:
                    running.append(pool.submit(_work, chunk))
                while len(running) > (_QUEUED_PER_PROCESS * jobs if chunk else 0):
                    yield running.popleft().result()
        except CcgError:
            yield from (future.result() for future in running)
            raise
        yield from (future.result() for future in running)
    except BrokenProcessPool:
        raise CcgError("a worker process died, perhaps for lack of memory; try fewer --jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(answer: Callable[..., str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _answer.append(answer)


def _work(chunk: list[T]) -> str:
    return _answer[0](chunk)
