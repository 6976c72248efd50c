"""Every command that takes -j, with workers that get SIGKILL, as they do when memory runs out."""

import os
import re
import subprocess
import sys
from argparse import ArgumentParser
from importlib import import_module
from pathlib import Path

import pytest

from rerank import Model
from rerank.cli import COMMANDS, main
from rerank.parallel.worker import WorkersLost
from tests.conftest import SAMPLE

ROOT = Path(__file__).parents[3]
WITH_JOBS = ["parse", "nbest", "rescore", "train", "convert", "compare"]
# A worker sends the signal itself, on taking a task, so that no test has to catch the moment.
SITECUSTOMIZE = """\
import os, signal
from rerank.parallel import worker

def unpacked(*arguments, usual=worker._unpacked):
    try:
        os.close(os.open(os.environ["FIRST_DEATH"], os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        if "ALL_DIE" not in os.environ:
            return usual(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)

worker._unpacked = unpacked
"""
PENN = "( (S (NP-SBJ (NNP Kim)) (VP (VBD sold) (NP (NNS boats))) (. .)) )\n"


@pytest.fixture(scope="module")
def commands(tmp_path_factory, sample_model):
    folder = tmp_path_factory.mktemp("input")
    (folder / "sitecustomize.py").write_text(SITECUSTOMIZE)
    (folder / "text").write_text("Kim sells boats.\nLee smiled.\nWe saw the boat.\n")
    (folder / "penn").mkdir()
    for name in "ab":
        (folder / "penn" / f"{name}.mrg").write_text(PENN)
    model = ["-m", sample_model]
    assert main(list(map(str, ["nbest", folder / "text", *model, "-o", folder / "lists"]))) == 0
    return folder, {
        "parse": [folder / "text", *model, "-o", "out"],
        "nbest": [folder / "text", *model, "-o", "out"],
        "rescore": [folder / "lists", *model, "-o", "out"],
        "train": [SAMPLE, "--quick", "-o", "out"],
        "convert": [folder / "penn", "-o", "out"],
        "compare": [SAMPLE, *model, "--systems", "baseline:lexcat,rerank:all", "--json"],
    }


def with_deaths(commands, name, cwd, **more):
    folder, arguments = commands
    settings = {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "FIRST_DEATH": str(cwd / "died"), **more}
    command = [sys.executable, "-m", "rerank", name, *arguments[name], "-q", "-j", "2"]
    return subprocess.run(command, cwd=cwd, env=os.environ | settings, capture_output=True, text=True, timeout=600)


def product(name, folder, printed):
    if name == "train":
        return Model.load(folder / "out").fingerprint
    files = {path.name: path.read_text() for path in (folder / "out", *folder.glob("out/*")) if path.is_file()}
    return files, re.sub(r'"(sentences_per_second|peak_memory_mb)": .*', "", printed)


def test_no_command_with_workers_is_left_out():
    def takes_jobs(name):
        parser = ArgumentParser()
        import_module(f"rerank.cli.commands.{name}").add_arguments(parser)
        return "--jobs" in parser.format_help()

    assert set(filter(takes_jobs, COMMANDS)) == set(WITH_JOBS)


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_JOBS)
def test_one_death_changes_nothing_but_for_a_warning(commands, name, tmp_path, monkeypatch, capsys):
    (tmp_path / "alone").mkdir()
    monkeypatch.chdir(tmp_path / "alone")
    assert main([name, *map(str, commands[1][name]), "-q"]) == 0
    alone = capsys.readouterr()
    done = with_deaths(commands, name, tmp_path)
    assert done.returncode == 0
    warning = r"ccg-rerank: warning: a worker died; running the work again from part \d\n"
    assert re.subn(warning, "", done.stderr) == (alone.err, 1)
    assert product(name, tmp_path, done.stdout) == product(name, tmp_path / "alone", alone.out)


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_JOBS)
def test_a_second_death_is_an_error_of_one_line(commands, name, tmp_path):
    done = with_deaths(commands, name, tmp_path, ALL_DIE="1")
    *warnings, error = done.stderr.splitlines()
    assert done.returncode == 1
    assert all(line.startswith("ccg-rerank: warning: ") for line in warnings)
    assert error.startswith("ccg-rerank: error: a worker died twice before part 1 of the work was done")
    assert not (tmp_path / "out").is_file()


def test_the_answers_so_far_are_kept_when_the_workers_are_lost(commands, tmp_path, monkeypatch, capsys):
    def lost_after_one_task(work, shared, tasks, jobs):
        yield work(shared, next(tasks))
        raise WorkersLost("all gone")

    monkeypatch.setattr("rerank.parallel.chunks.BATCH_TOKENS", 1)
    monkeypatch.setattr("rerank.cli.streaming.distribute", lost_after_one_task)
    monkeypatch.chdir(tmp_path)
    assert main(["parse", *map(str, commands[1]["parse"])]) == 1
    assert capsys.readouterr().err.endswith("all gone; the answers so far are in out.partial\n")
    kept = (tmp_path / "out.partial").read_text()
    assert "Kim" in kept and "Lee" not in kept and not (tmp_path / "out").exists()
