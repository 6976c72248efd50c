"""Cutting a stream into batches, and working on them in order."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from ccg.errors import InputError
from rerank.parallel.driver import worker_count

T = TypeVar("T")
R = TypeVar("R")

# Enough to hide the cost of a call, and little enough for a batch's arrays to stay in the cache.
BATCH_TOKENS = 4000
_BATCH_CANDIDATE_TOKENS = 400_000
_BATCHES_PER_THREAD = 8


def batches(items: Iterable[T], tokens: Callable[[T], int], candidates: int = 1) -> Iterator[list[T]]:
    """If reading fails, the items before the fault still come out first."""
    limit = min(BATCH_TOKENS, _BATCH_CANDIDATE_TOKENS // candidates)
    batch: list[T] = []
    size = 0
    try:
        for item in items:
            batch.append(item)
            size += tokens(item) + 1
            if size >= limit:
                yield batch
                batch, size = [], 0
    except InputError:
        if batch:
            yield batch
        raise
    if batch:
        yield batch


def in_threads(work: Callable[[T], R], items: Iterator[T], jobs: int | None) -> Iterator[R]:
    """Kernels release the interpreter's lock, so threads can share one model. `jobs` is as in `worker_count`."""
    if (threads := worker_count(jobs)) == 1:
        yield from map(work, items)
        return
    from joblib import Parallel, delayed

    # The first batch compiles and loads what the others need.
    yield from map(work, islice(items, 1))
    while some := list(islice(items, _BATCHES_PER_THREAD * threads)):
        yield from Parallel(threads, require="sharedmem", batch_size=1)(delayed(work)(item) for item in some)
