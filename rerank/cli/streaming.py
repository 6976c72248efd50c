"""Answering a stream in order: in batches for speed, at once on a slow pipe, and in several processes."""

import logging
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import TypeVar, cast

from ccg.io.notices import log
from ccg.io.textfile import STDIN, is_regular_file, with_pauses
from ccg.sentence import Sentence
from rerank.cli.destination import Destination, Encoded
from rerank.output import numbered_for
from rerank.parallel.chunks import batches
from rerank.parallel.driver import PAUSE, distribute, worker_count
from rerank.results import Result

T = TypeVar("T", Sentence, Result)
Answer = Callable[[list[T]], Encoded]

_LARGE_INPUT = 30_000
"""Tokens. Less than this is done in about two seconds."""
# Seconds to wait for more before a batch is closed. Without it a fast pipe gives small batches, which cost more.
_PATIENCE = 0.01


def answer_all(
    answer: Answer[T],
    items: Iterator[T],
    paths: Sequence[str],
    destination: Destination,
    jobs: int | None,
    size: int = 1,
) -> None:
    """Write the answers to all items. `size` is the parses in one answer, and `jobs` None if the user gave no -j."""
    items = numbered_for(destination.format, items)
    from_files = all(is_regular_file(path) or Path(path).is_dir() for path in paths or [STDIN])
    chunks = batches(items, _tokens, size) if from_files else _as_they_arrive(items, size)
    if jobs is None and worker_count(jobs) == 1:
        chunks = _suggesting_workers(chunks)
    tasks = (chunk or PAUSE for chunk in _with_progress(chunks, destination.path))
    # Processes, not threads: building and printing results holds the interpreter's lock.
    with (
        destination.open(at_once=not from_files) as write,
        closing(distribute(_answered, answer, tasks, jobs=jobs)) as answers,
    ):
        for answered in answers:
            write(answered)


def _suggesting_workers(chunks: Iterator[list[T]]) -> Iterator[list[T]]:
    tokens = 0
    for chunk in chunks:
        if tokens >= _LARGE_INPUT and (os.cpu_count() or 1) > 1:
            log.info("this is a large input and only one of the cores is at work; -j -1 would use them all")
        yield chunk
        if tokens >= _LARGE_INPUT:
            break
        tokens += sum(map(_tokens, chunk))
    yield from chunks


def _tokens(item: Sentence | Result) -> int:
    return len(item.tokens)


def _as_they_arrive(items: Iterator[T], size: int) -> Iterator[list[T]]:
    """Batches of whatever has been read so far. An empty batch says that the next one may be long in coming."""
    for is_pause, arrived in groupby(with_pauses(items, PAUSE, _PATIENCE), lambda item: item is PAUSE):
        yield from [[]] if is_pause else batches(cast(Iterator[T], arrived), _tokens, size)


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


def _answered(answer: Answer[T], chunk: list[T]) -> Encoded:
    return answer(chunk)
