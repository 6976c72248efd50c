"""Answering a stream in order: in batches for speed, at once on a slow pipe, and in several processes."""

import logging
import shutil
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from itertools import count, islice
from pathlib import Path
from queue import Empty, Queue
from typing import TypeVar

from ccg.io.atomic import open_output
from ccg.io.notices import log
from ccg.io.textfile import STDIN, is_regular_file
from ccg.sentence import Sentence
from rerank.output import frame
from rerank.parallel.chunks import BATCH_TOKENS, batches
from rerank.parallel.driver import PAUSE, distribute
from rerank.parallel.worker import WorkersLost
from rerank.results import Result

T = TypeVar("T", Sentence, Result)
Answer = Callable[[list[T]], str]

_READ_AHEAD = 1024
# Seconds to wait for more before a batch is closed. Without it a fast pipe gives small batches, which cost more.
_PATIENCE = 0.01


def answer_all(
    answer: Answer[T],
    items: Iterator[T],
    paths: Sequence[str],
    output: str | None,
    format: str,
    jobs: int,
    size: int = 1,
    scheduler: str | None = None,
) -> None:
    """Write the answers to all items, within the format's header and footer. `size` is the parses in one answer."""
    from_files = all(is_regular_file(path) or Path(path).is_dir() for path in paths or [STDIN])
    chunks = batches(items, _tokens, size) if from_files else _as_they_arrive(items, size)
    header, footer = frame(format)
    has_answers = False
    with open_output(output) as stream:
        stream.write(header)
        try:
            with closing(_answers(answer, items, _with_progress(chunks, output), jobs, scheduler)) as texts:
                for text in texts:
                    stream.write(text)
                    stream.flush()
                    has_answers = True
        except WorkersLost as error:
            stream.write(footer)
            stream.flush()
            # Output that is written in place is not lost, but a temporary file is about to be.
            if has_answers and output not in (None, "-") and Path(stream.name) != Path(str(output)):
                raise WorkersLost(f"{error}; the answers so far are in {_kept(stream.name, str(output))}") from None
            raise
        stream.write(footer)


def _kept(temporary: str, output: str) -> Path:
    """Under a name that cannot be taken for the whole output, and that no earlier attempt has."""
    names = (Path(f"{output}.partial{number if number > 1 else ''}") for number in count(1))
    free = next(name for name in names if not name.exists())
    return shutil.copyfile(temporary, free)


def _answers(
    answer: Answer[T], items: Iterator[T], chunks: Iterator[list[T]], jobs: int, scheduler: str | None
) -> Generator[str, None, None]:
    """Processes, not threads: building and printing results holds the interpreter's lock."""
    if jobs > 1 and scheduler is None:
        # The first item compiles and loads what forked workers then share. No thread is reading `chunks` yet.
        if not (first := list(islice(items, 1))):
            return
        yield from distribute(_answered, answer, [first])
    tasks = (chunk or PAUSE for chunk in chunks)
    yield from distribute(_answered, answer, tasks, jobs=jobs, scheduler=scheduler, fork=True)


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
        while tokens < BATCH_TOKENS:
            try:
                item = queue.get(timeout=_PATIENCE if arrived else None)
            except Empty:
                break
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


def _answered(answer: Answer[T], chunk: list[T]) -> str:
    return answer(chunk)
