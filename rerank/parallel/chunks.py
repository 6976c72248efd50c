"""Cutting a stream into batches, and working on them in order."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from ccg.errors import InputError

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


def in_threads(work: Callable[[T], R], items: Iterator[T], jobs: int) -> Iterator[R]:
    """Kernels release the interpreter's lock, so threads can share one model. `jobs` is as in joblib."""
    if jobs == 1:
        yield from map(work, items)
        return
    if jobs == 0:
        raise InputError("the number of jobs must not be 0")
    from joblib import Parallel, delayed, effective_n_jobs

    # The first batch compiles and loads what the others need.
    yield from map(work, islice(items, 1))
    with Parallel(jobs, backend="threading", batch_size=1) as parallel:
        while some := list(islice(items, _BATCHES_PER_THREAD * effective_n_jobs(jobs))):
            yield from parallel(delayed(work)(item) for item in some)
