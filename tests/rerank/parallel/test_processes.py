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
from threadpoolctl import threadpool_info

from ccg.errors import CcgError, InputError
from ccg.io.notices import log
from rerank.parallel.driver import PAUSE, distribute

ROOT = Path(__file__).parents[3]


def script(code, *arguments, **options):
    """A script with no guard for `__main__`, in a process that has no threads."""
    code = f"import os, signal, sys, time\nfrom rerank.parallel.driver import distribute\n{code}"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", code, *map(str, arguments)], cwd=ROOT, text=True, **pipes, **options)


def test_outcomes_come_in_order_and_few_tasks_are_drawn_ahead(tmp_path):
    def work(folder, task):
        # The first task ends after the tenth, which the other worker must reach.
        while task == 0 and not (folder / "10").exists():
            time.sleep(0.01)
        (folder / str(task)).touch()
        return task, os.getpid()

    tasks = count()
    outcomes = distribute(work, tmp_path, tasks, jobs=2)
    first = [next(outcomes) for _ in range(100)]
    outcomes.close()
    assert [task for task, _ in first] == list(range(100))
    assert next(tasks) <= 100 + 32
    for pid in {pid for _, pid in first}:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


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


def test_warnings_and_printing_reach_the_user_and_errors_come_back(caplog, capfd):
    def work(said, task):
        if not said:
            said.append(log.warning("a hint of 100%"))
        log.warning("task %d", task)
        log.info("not wanted")
        print("printed")
        if task == 3:
            raise KeyError(threading.Lock())

    with caplog.at_level(logging.WARNING, log.name), pytest.raises(RuntimeError, match="KeyError: <unlocked"):
        list(distribute(work, [], range(4), jobs=2))
    assert sorted(caplog.messages) == ["a hint of 100%", "task 0", "task 1", "task 2", "task 3"]
    assert capfd.readouterr().err.count("printed") == 4


@pytest.mark.parametrize(("fork", "number"), [(False, signal.SIGKILL), (True, signal.SIGKILL), (True, signal.SIGTERM)])
def test_the_task_of_a_killed_worker_is_run_again(tmp_path, fork, number):
    code = f"""
def work(mark, task):
    if task == 4 and not os.path.exists(mark):
        open(mark, "w").close()
        os.kill(os.getpid(), {number:d})
        time.sleep(60)
    return task
print(list(distribute(work, sys.argv[1], range(20), jobs=2, fork={fork})))
"""
    out, err = script(code, tmp_path / "mark").communicate(timeout=120)
    assert out == f"{list(range(20))}\n"
    assert err.endswith("; running part 5 of the work again\n") and err.count("\n") == 1


def test_a_task_that_kills_two_workers_ends_the_run_after_the_tasks_before_it():
    seen = []
    with pytest.raises(CcgError, match=r"died twice on part 4 of the work \(killed by signal 9\)"):
        for outcome in distribute(lambda _, n: os.kill(os.getpid(), 9) if n == 3 else n, None, range(9), jobs=2):
            seen.append(outcome)
    assert seen == [0, 1, 2]


@pytest.mark.parametrize("fork", [False, True])
def test_busy_workers_end_with_a_killed_parent(fork):
    work = "lambda *_: (os.write(2, b'at work\\n'), time.sleep(600))"
    process = script(f"list(distribute({work}, None, [1, 2], jobs=2, fork={fork}))")
    assert [process.stderr.readline() for _ in range(2)] == ["at work\n"] * 2
    process.kill()
    # The pipe closes only when the workers, which share it, have ended.
    assert process.communicate(timeout=60)[1] == ""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_a_process_with_threads_is_not_forked():
    code = """
import threading
sys.inherited = True
def forks():
    return list(distribute(lambda *_: hasattr(sys, "inherited"), None, [0], jobs=2, fork=True))
print(forks())
sys.modules["onnxruntime"] = sys
print(forks())
del sys.modules["onnxruntime"]
threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
print(forks())
"""
    assert script(code).communicate(timeout=120) == ("[True]\n[False]\n[False]\n", "")
