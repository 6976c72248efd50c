"""Work shared out by joblib, to processes of this machine or to the workers of a Dask cluster."""

import pickle
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing, contextmanager, suppress
from functools import lru_cache, partial
from importlib.util import find_spec
from itertools import islice
from typing import Any, TypeVar

from ccg.errors import CcgError, InputError, excerpt
from ccg.sentence import Sentence
from rerank.parallel.chunks import BATCH_TOKENS, batches
from rerank.parser import Parser
from rerank.results import Result

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_WINDOW = 500
"""About this many tasks are under way at once."""
_PATIENCE_SECONDS = 30
_payloads: dict[str, bytes] = {}
"""In a worker: what the tasks of each run share, pickled."""


def parse_on_cluster(parser: Parser, sentences: Iterable[Sentence], n: int, scheduler: str) -> Iterator[Result]:
    """The results of `parser.stream(sentences, n)`, in order, from the cluster whose scheduler has this address."""
    tasks = batches(sentences, lambda sentence: len(sentence.tokens), n)
    with closing(distribute(partial(_parse, n=n), parser, tasks, scheduler=scheduler)) as outcomes:
        for results in outcomes:
            yield from results


def _parse(parser: Parser, sentences: list[Sentence], n: int) -> list[Result]:
    return parser.parse_many(sentences, n)


def distribute(
    work: Callable[[Shared, Task], Outcome],
    shared: Shared,
    tasks: Iterable[Task],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Generator[Outcome, None, None]:
    """Yield `work(shared, task)` for each task, in order. `shared` goes to each worker once, and not as a file."""
    if jobs == 1 and scheduler is None:
        yield from map(partial(work, shared), tasks)
        return
    from joblib import Parallel, delayed, parallel_config

    key, payload = f"ccg-rerank-{uuid.uuid4().hex}", pickle.dumps(shared, pickle.HIGHEST_PROTOCOL)
    with _processes(jobs, key, payload) if scheduler is None else _cluster(scheduler, key, payload) as backend:
        with parallel_config(**backend):
            parallel = Parallel(return_as="generator", batch_size=1, max_nbytes=None)
        # Tasks are drawn here, since joblib would draw them in a thread that must not wait for input.
        for window in batches(tasks, lambda _: BATCH_TOKENS // _WINDOW):
            # joblib would scatter a large argument, and Dask lose it with its worker. It never scatters a list.
            outcomes = parallel(delayed(_run)(work, key, [task]) for task in window)
            try:
                # islice keeps an early end from closing joblib's generator before its warning is turned off.
                yield from islice(outcomes, None)
            finally:
                with warnings.catch_warnings(action="ignore"):
                    outcomes.close()


def _install(key: str, payload: bytes) -> None:
    _payloads[key] = payload


def _uninstall(key: str) -> None:
    _payloads.pop(key, None)
    _unpacked.cache_clear()


@lru_cache(maxsize=4)
def _unpacked(key: str) -> Any:
    return pickle.loads(_payloads[key])


def _run(work: Callable[[Any, Task], Outcome], key: str, wrapped: list[Task]) -> Outcome:
    return work(_unpacked(key), *wrapped)


@contextmanager
def _processes(jobs: int, key: str, payload: bytes) -> Iterator[dict[str, object]]:
    from joblib.externals.loky import BrokenProcessPool

    # Where joblib can start no process, it runs the tasks in this one.
    _install(key, payload)
    try:
        yield {"backend": "loky", "n_jobs": jobs, "initializer": _install, "initargs": (key, payload)}
    except BrokenProcessPool:
        raise CcgError("a worker process died, perhaps for lack of memory; try fewer with -j") from None
    finally:
        _uninstall(key)


@contextmanager
def _cluster(scheduler: str, key: str, payload: bytes) -> Iterator[dict[str, object]]:
    """Connect, and give joblib's settings. A plugin carries the payload, so a worker that joins late gets it too."""
    if find_spec("distributed") is None:
        raise InputError("--scheduler needs Dask; install ccg-rerank with its extra [dask]")
    from distributed import Client, KilledWorker, WorkerPlugin

    class Carrier(WorkerPlugin):  # type: ignore[misc]
        def setup(self, worker: object) -> None:
            _install(key, payload)

        def teardown(self, worker: object) -> None:
            _uninstall(key)

    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {excerpt(scheduler)}: {_first_line(error)}") from None
    with closing(client):
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
            client.register_plugin(Carrier(), name=key)
        except TimeoutError:
            raise InputError(f"the cluster at {scheduler} has no workers") from None
        except (ImportError, AttributeError) as error:
            raise InputError(f"each machine of {scheduler} needs this release of ccg-rerank: {error}") from None
        try:
            yield {"backend": _dask_backend(client), "n_jobs": -1}
        except (KilledWorker, CancelledError) as error:
            raise CcgError(f"the cluster at {scheduler} could not finish: {_first_line(error)}") from None
        finally:
            if client.status == "running":
                with suppress(OSError):
                    client.unregister_worker_plugin(key)


def _dask_backend(client: object) -> object:
    from joblib._dask import DaskDistributedBackend

    class Backend(DaskDistributedBackend):  # type: ignore[misc]
        def effective_n_jobs(self, n_jobs: int) -> int:
            """With only one thread in the cluster, joblib would do the work on this machine."""
            threads: int = super().effective_n_jobs(n_jobs)
            return max(2, threads)

        def submit(self, func: object, callback: Callable[[object], None]) -> object:
            """joblib would wait for ever for a task that Dask has given up, after it killed several workers."""
            future = super().submit(func, callback)
            future.add_done_callback(lambda done: callback(done.exception()) if done.exception() else None)
            return future

    return Backend(client=client)


def _first_line(error: BaseException) -> str:
    return str(error).partition("\n")[0] or type(error).__name__
