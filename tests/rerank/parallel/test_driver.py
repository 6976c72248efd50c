import logging
import os
import signal
import subprocess
import sys
import threading
import time
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from joblib import parallel_config
from threadpoolctl import threadpool_info

from ccg.errors import InputError
from ccg.io.notices import log
from rerank.parallel.driver import PAUSE, distribute
from rerank.parallel.worker import WorkersLost

ROOT = Path(__file__).parents[3]


def script(code, *arguments, **options):
    """A script with no guard for `__main__`."""
    code = f"import os, signal, sys, time\nfrom rerank.parallel.driver import distribute\n{code}"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], cwd=ROOT, text=True, **pipes, **options)


def test_outcomes_come_in_order_and_few_tasks_are_drawn_ahead(tmp_path):
    def work(folder, task):
        # The first task ends after the fourth, which the other worker must reach.
        while task == 0 and not (folder / "3").exists():
            time.sleep(0.01)
        (folder / str(task)).touch()
        return task, os.getpid()

    tasks = count()
    outcomes = distribute(work, tmp_path, tasks, jobs=2)
    first = [next(outcomes) for _ in range(100)]
    time.sleep(0.2)
    outcomes.close()
    assert [task for task, _ in first] == list(range(100))
    assert next(tasks) <= 100 + 16


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_pause_or_a_fault_in_the_input_brings_all_outcomes_so_far(jobs):
    seen = []

    def tasks():
        yield from (1, 2, PAUSE)
        assert seen == [1, 2]
        yield 3
        raise InputError("bad input")

    with pytest.raises(InputError, match="bad input"):
        for outcome in distribute(max, 0, tasks(), jobs=jobs):
            seen.append(outcome)
    assert seen == [1, 2, 3]


@pytest.mark.parametrize("jobs", [1, 2])
def test_blas_has_one_thread(jobs):
    def work(*_):
        np.ones((2, 2)) @ np.ones((2, 2))
        return {pool["num_threads"] for pool in threadpool_info()}

    before = threadpool_info()
    assert list(distribute(work, None, [0], jobs=jobs)) == [{1}]
    assert threadpool_info() == before


def test_warnings_reach_the_user_and_errors_come_back_in_order(caplog):
    def work(said, task):
        if not said:
            said.append(log.warning("a hint of 100%"))
        log.warning("task %d", task)
        log.info("not wanted")
        if task == 3:
            raise InputError("the last")

    with caplog.at_level(logging.WARNING, log.name), pytest.raises(InputError, match="the last"):
        list(distribute(work, [], range(4), jobs=2))
    assert sorted(caplog.messages) == ["a hint of 100%", "task 0", "task 1", "task 2", "task 3"]


def test_what_is_shared_is_unpacked_once_in_each_worker():
    def work(shared, task):
        shared.append(task)
        return os.getpid(), len(shared)

    # A fresh copy for some task would start its count again.
    assert len(set(distribute(work, [], range(40), jobs=2))) == 40


def place_of_work(_, task):
    return task, os.getpid(), threading.get_ident()


@pytest.mark.parametrize(
    ("config", "jobs", "here", "in_this_thread"),
    [
        ({}, None, True, True),
        ({"n_jobs": 2}, None, False, False),
        ({"n_jobs": 2}, 1, True, True),
        ({"backend": "threading"}, 2, True, False),
        ({"backend": "threading", "n_jobs": 2}, None, True, False),
        ({"backend": "sequential"}, 2, True, True),
        ({"backend": "multiprocessing", "n_jobs": 2}, None, False, False),
    ],
)
def test_joblibs_configuration_is_obeyed(config, jobs, here, in_this_thread):
    with parallel_config(**config):
        tasks, pids, threads = zip(*distribute(place_of_work, None, range(9), jobs=jobs), strict=True)
    assert tasks == tuple(range(9))
    assert (os.getpid() in pids) == here
    assert ((os.getpid(), threading.get_ident()) in zip(pids, threads, strict=True)) == in_this_thread


def test_the_task_of_a_killed_worker_is_run_again(tmp_path, caplog):
    def work(mark, task):
        if task == 4 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(60)
        return task

    assert list(distribute(work, tmp_path / "mark", range(20), jobs=2)) == list(range(20))
    [message] = caplog.messages
    assert message.startswith("a worker died; running the work again from part ")


def test_a_task_that_kills_two_workers_ends_the_run():
    seen = []
    with pytest.raises(WorkersLost, match="died twice before part 4 of the work was done"):
        for outcome in distribute(lambda _, n: os._exit(1) if n == 3 else n, None, [0, 1, 2, PAUSE, 3], jobs=2):
            seen.append(outcome)
    assert seen == [0, 1, 2]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("ending", ["killed", "interrupted"])
def test_busy_workers_end_quietly_with_their_parent(ending):
    work = "lambda *_: (os.write(2, b'at work\\n'), time.sleep(600))"
    code = f"try:\n    list(distribute({work}, None, [1, 2], jobs=2))\nexcept KeyboardInterrupt:\n    pass"
    process = script(code, start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    assert [process.stderr.readline() for _ in range(2)] == ["at work\n"] * 2
    if ending == "killed":
        process.kill()
    else:
        os.killpg(process.pid, signal.SIGINT)
    # The pipe closes only when the workers, which share it, have ended.
    errors = process.communicate(timeout=60)[1]
    assert errors == "" if ending == "interrupted" else "Traceback" not in errors
