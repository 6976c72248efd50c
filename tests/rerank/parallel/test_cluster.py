import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ccg.errors import CcgError, InputError
from ccg.io.notices import log
from rerank import TrainingSettings, load_treebank, train
from rerank.cli import main
from rerank.parallel import chunks
from rerank.parallel.driver import PAUSE, distribute, on_cluster
from rerank.parallel.worker import WorkersLost
from tests.conftest import SAMPLE

distributed = pytest.importorskip("distributed")
dask = pytest.importorskip("dask")
cluster_module = pytest.importorskip("rerank.parallel.cluster")
pytestmark = pytest.mark.slow


def on_dask(work, shared, tasks, scheduler):
    with on_cluster(scheduler):
        yield from distribute(work, shared, tasks)


def local_cluster(workers):
    """Worker processes on the loopback interface only."""
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, processes=True, scheduler_kwargs={"dashboard": False}, **loopback
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as running:
        yield running


def worker_pids(cluster):
    return {nanny.pid for nanny in cluster.workers.values()}


def test_a_killed_worker_loses_nothing(cluster):
    def work(factor, task):
        time.sleep(0.05)
        return factor * task, os.getpid()

    outcomes = []
    for outcome in on_dask(work, 3, range(40), scheduler=cluster.scheduler_address):
        outcomes.append(outcome)
        if len(outcomes) == 5:
            assert outcome[1] in worker_pids(cluster)
            os.kill(outcome[1], signal.SIGKILL)
    assert [value for value, _ in outcomes] == [3 * task for task in range(40)]


def test_what_is_shared_reaches_each_worker_once(cluster):
    def work(shared, task):
        shared.append(task)
        return os.getpid(), len(shared)

    outcomes = list(on_dask(work, [], range(20), cluster.scheduler_address))
    # A fresh copy for some task would start its count again.
    assert len(set(outcomes)) == 20
    assert os.getpid() not in dict(outcomes)


def test_self_training_gives_the_same_model_on_a_cluster(cluster, tmp_path):
    raw, settings = tmp_path / "raw.txt", TrainingSettings(quick=True, rare=1, silver_epochs=1)
    raw.write_text("".join(" ".join(each.sentence().tokens) + "\n" for each in load_treebank(SAMPLE)))
    here = train(SAMPLE, tmp_path / "here", settings=settings, raw=raw)
    there = train(SAMPLE, tmp_path / "there", settings=settings, raw=raw, scheduler=cluster.scheduler_address)
    assert there.manifest.training_data["silver_sentences"] > 50
    assert there.fingerprint == here.fingerprint


def test_an_error_in_a_task_or_in_the_input_comes_back(cluster):
    def refuse(shared, task):
        raise InputError(f"task {task}")

    def tasks():
        yield 1
        raise InputError("bad input")

    with pytest.raises(InputError, match="task 7"):
        list(on_dask(refuse, None, [7], scheduler=cluster.scheduler_address))
    with pytest.raises(InputError, match="bad input"):
        list(on_dask(max, 0, tasks(), scheduler=cluster.scheduler_address))


def test_one_worker_is_used_and_a_task_that_kills_it_ends_the_run():
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), local_cluster(1) as single:
        address = single.scheduler_address
        assert set(on_dask(lambda *_: os.getpid(), None, [1, 2], scheduler=address)) == worker_pids(single)
        with pytest.raises(CcgError, match="died twice"):
            list(on_dask(lambda *_: os._exit(1), None, [1], scheduler=address))


def test_a_scheduler_that_is_not_there_is_named():
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            list(on_dask(max, 0, [1], scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}"))


@pytest.fixture
def parse_command(sample_model, monkeypatch):
    monkeypatch.setattr(chunks, "BATCH_TOKENS", 80)
    return ["parse", str(SAMPLE), "-m", str(sample_model), "--system", "rerank:all", "-n", "2", "--format", "json"]


def killing_after_one_task(kill):
    def with_a_death(work, shared, tasks, **where):
        tasks = iter(tasks)

        def interrupted():
            yield from (next(tasks), PAUSE)
            kill()
            yield from tasks

        return distribute(work, shared, interrupted(), **where)

    return with_a_death


def test_a_cluster_parses_as_one_process_does_even_if_a_worker_dies(cluster, parse_command, monkeypatch, capsys):
    assert main(parse_command) == 0
    expected = capsys.readouterr().out
    dying = killing_after_one_task(lambda: os.kill(min(worker_pids(cluster)), signal.SIGKILL))
    monkeypatch.setattr("rerank.cli.streaming.distribute", dying)
    assert main([*parse_command, "--scheduler", cluster.scheduler_address]) == 0
    assert capsys.readouterr().out == expected


def test_a_cluster_compares_as_one_process_does(cluster, sample_model, capsys):
    command = ["compare", str(SAMPLE), "-m", str(sample_model), "--systems", "baseline:lexcat,rerank:all", "--json"]
    reports = []
    for flags in ([], ["--scheduler", cluster.scheduler_address]):
        assert main(command + flags) == 0
        reports.append(re.sub(r'"(sentences_per_second|peak_memory_mb)": .*', "", capsys.readouterr().out))
    assert reports[0] == reports[1]


def test_a_workers_warning_reaches_the_user(cluster, caplog):
    list(on_dask(lambda _, task: log.warning("task %d", task), None, [1, 2], scheduler=cluster.scheduler_address))
    assert sorted(record.message for record in caplog.records if record.name == log.name) == ["task 1", "task 2"]


@pytest.fixture
def bare_cluster(tmp_path, monkeypatch):
    """A scheduler and one worker on the loopback interface, which nothing restarts, and the scheduler's address."""
    monkeypatch.setattr(cluster_module, "_SECONDS_BETWEEN_CHECKS", 0.05)
    contact, processes = tmp_path / "scheduler.json", []

    def start(command, *flags):
        flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", *flags]
        arguments = [sys.executable, "-m", f"distributed.cli.dask_{command}", "--scheduler-file", contact, *flags]
        processes.append(subprocess.Popen(arguments, stderr=subprocess.DEVNULL, cwd=Path(__file__).parents[3]))

    try:
        start("scheduler", "--port", "0")
        start("worker", "--no-nanny", "--nthreads", "1")
        with distributed.Client(scheduler_file=contact, set_as_default=False, timeout=120) as client:
            client.wait_for_workers(1, timeout=120)
            address = client.scheduler.address
        yield *processes, address
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize(
    ("victim", "number", "messages"),
    [
        (1, signal.SIGKILL, ["the cluster at {} has no workers; waiting 2 s for one", "no workers for 2 s"]),
        (0, signal.SIGKILL, ["lost the connection to the scheduler at {}"]),
        (0, signal.SIGSTOP, ["the scheduler at {} has not answered for 2 s"]),
    ],
)
def test_losing_the_cluster_is_said_and_ends_the_run(bare_cluster, monkeypatch, caplog, victim, number, messages):
    address, seen = bare_cluster[2], []

    def tasks():
        yield from (1, 2, PAUSE)
        monkeypatch.setattr(cluster_module, "ANSWER_SECONDS" if number == signal.SIGSTOP else "PATIENCE_SECONDS", 2)
        caplog.clear()
        bare_cluster[victim].send_signal(number)
        os.waitid(os.P_PID, bare_cluster[victim].pid, os.WEXITED | os.WSTOPPED | os.WNOWAIT)
        yield from (3, 4)

    with pytest.raises(WorkersLost, match=messages[-1].format(address)):
        for outcome in on_dask(max, 0, tasks(), scheduler=address):
            seen.append(outcome)
    assert seen == [1, 2]
    assert caplog.messages == [message.format(address) for message in messages[:-1]]


def test_compare_keeps_its_finished_parts_when_the_scheduler_dies(
    bare_cluster, sample_model, tmp_path, monkeypatch, capfd
):
    with_a_death = killing_after_one_task(lambda: (bare_cluster[0].kill(), bare_cluster[0].wait()))
    command = ["compare", str(SAMPLE), "-m", str(sample_model), "--systems", "baseline:lexcat,rerank:all", "--json"]
    with monkeypatch.context() as patch:
        patch.setattr("rerank.evaluation.comparison.schedule.distribute", with_a_death)
        patch.setattr("tempfile.tempdir", str(tmp_path))
        assert main([*command, "--scheduler", bare_cluster[2]]) == 1
    [line] = capfd.readouterr().err.splitlines()
    assert line.startswith(f"ccg-rerank: error: lost the connection to the scheduler at {bare_cluster[2]}; ")
    assert main([*command, "--work-dir", line.partition("--work-dir ")[2]]) == 0
    assert "1 of 2 parts are already in" in capfd.readouterr().err


def test_parse_keeps_its_answers_when_the_scheduler_dies(bare_cluster, parse_command, tmp_path, monkeypatch, capfd):
    assert main(parse_command) == 0
    whole, output = capfd.readouterr().out, tmp_path / "out"
    dying = killing_after_one_task(lambda: (bare_cluster[0].kill(), bare_cluster[0].wait()))
    monkeypatch.setattr("rerank.cli.streaming.distribute", dying)
    assert main([*parse_command, "--scheduler", bare_cluster[2], "-o", str(output)]) == 1
    lost = f"lost the connection to the scheduler at {bare_cluster[2]}"
    assert capfd.readouterr().err == f"ccg-rerank: error: {lost}; the answers so far are in {output}.partial\n"
    kept = Path(f"{output}.partial").read_text()
    assert kept and whole.startswith(kept) and not output.exists()
