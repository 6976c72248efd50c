import os
import re
import signal
import socket
import time

import pytest

from ccg.errors import CcgError, InputError
from rerank import Parser, load_treebank
from rerank.cli import main
from rerank.parallel import chunks
from rerank.parallel.driver import distribute, parse_on_cluster
from tests.conftest import SAMPLE

distributed = pytest.importorskip("distributed")
dask = pytest.importorskip("dask")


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
    for outcome in distribute(work, 3, range(40), scheduler=cluster.scheduler_address):
        outcomes.append(outcome)
        if len(outcomes) == 5:
            assert outcome[1] in worker_pids(cluster)
            os.kill(outcome[1], signal.SIGKILL)
    assert [value for value, _ in outcomes] == [3 * task for task in range(40)]


@pytest.mark.parametrize("backend", ["processes", "dask"])
def test_what_is_shared_reaches_each_worker_once(cluster, backend):
    def work(shared, task):
        shared.append(task)
        return os.getpid(), len(shared)

    where = {"jobs": 2} if backend == "processes" else {"scheduler": cluster.scheduler_address}
    outcomes = list(distribute(work, [], range(20), **where))
    # A fresh copy for some task would start its count again.
    assert len(set(outcomes)) == 20
    assert os.getpid() not in dict(outcomes)


def test_an_error_in_a_task_or_in_the_input_comes_back(cluster):
    def refuse(shared, task):
        raise InputError(f"task {task}")

    def tasks():
        yield 1
        raise InputError("bad input")

    with pytest.raises(InputError, match="task 7"):
        list(distribute(refuse, None, [7], scheduler=cluster.scheduler_address))
    with pytest.raises(InputError, match="bad input"):
        list(distribute(max, 0, tasks(), scheduler=cluster.scheduler_address))


def test_one_worker_is_used_and_a_task_that_kills_it_ends_the_run():
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), local_cluster(1) as single:
        address = single.scheduler_address
        assert set(distribute(lambda *_: os.getpid(), None, [1, 2], scheduler=address)) == worker_pids(single)
        with pytest.raises(CcgError, match="could not finish"):
            list(distribute(lambda *_: os._exit(1), None, [1], scheduler=address))


def test_a_scheduler_that_is_not_there_is_named():
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            list(distribute(max, 0, [1], scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}"))


def test_a_cluster_parses_as_one_process_does_even_if_a_worker_dies(cluster, sample_model, monkeypatch):
    parser = Parser.load(sample_model, "rerank:all")
    sentences = [each.sentence() for each in load_treebank(SAMPLE)] * 3
    expected = parser.parse_many(sentences, 2)
    monkeypatch.setattr(chunks, "BATCH_TOKENS", 80)
    results = parse_on_cluster(parser, sentences, 2, cluster.scheduler_address)
    first = next(results)
    os.kill(min(worker_pids(cluster)), signal.SIGKILL)
    assert [first, *results] == expected


def test_a_cluster_compares_as_one_process_does(cluster, sample_model, capsys):
    command = ["compare", str(SAMPLE), "-m", str(sample_model), "--systems", "baseline:lexcat,rerank:all", "--json"]
    reports = []
    for flags in ([], ["--scheduler", cluster.scheduler_address]):
        assert main(command + flags) == 0
        reports.append(re.sub(r'"(sentences_per_second|peak_memory_mb)": .*', "", capsys.readouterr().out))
    assert reports[0] == reports[1]
