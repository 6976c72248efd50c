import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from rerank import __version__
from rerank.cli import COMMANDS, main
from rerank.output import FORMATS
from tests.conftest import SAMPLE

ROOT = Path(__file__).parents[3]
LINES = [
    "Kim sells boats.",
    "",
    "# not a comment",
    "We saw the sailor with the dog.",
    "the of the",
    "boat " * 400,
    "a|b <c> d/e f\\g _ 😀",
]


@pytest.fixture
def run(capsys):
    def run(*arguments, code=0):
        assert main([str(argument) for argument in arguments]) == code
        return capsys.readouterr()

    return run


@pytest.fixture
def text(tmp_path):
    path = tmp_path / "my input.txt"
    path.write_text("\n".join(LINES), encoding="utf-8")
    return path


def start(*arguments, program=("-m", "rerank"), **streams):
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.Popen(
        [sys.executable, *program, *map(str, arguments), "-q"], text=True, env=environment, **streams
    )


def records(output):
    return [json.loads(line) for line in output.splitlines()]


def test_the_main_job_in_two_processes(sample_model, run, tmp_path):
    nbest = start(SAMPLE, "-m", sample_model, program=[ROOT / "scripts" / "nbest.py"])
    rescore = start("-m", sample_model, program=[ROOT / "scripts" / "rescore.py"], stdin=nbest.stdout)
    output, errors = rescore.communicate()
    assert (nbest.wait(), rescore.returncode, errors) == (0, 0, "")
    parsed = run(
        "parse", SAMPLE, "-m", sample_model, "--system", "rerank:all", "--candidates", 50, "-n", 50, "--format", "json"
    ).out
    for piped, whole in zip(records(output), records(parsed), strict=True):
        assert [parse["auto"] for parse in piped["parses"]] == [parse["auto"] for parse in whole["parses"]]
        assert [parse["score"] for parse in piped["parses"]] == pytest.approx(
            [parse["score"] for parse in whole["parses"]]
        )
    (tmp_path / "out.jsonl").write_text(output)
    report = json.loads(run("evaluate", SAMPLE, tmp_path / "out.jsonl", "--json").out)
    assert report["coverage"] == report["oracle"]["f"] == 100


def test_each_line_gives_one_record_in_order(sample_model, run, text):
    found = records(run("parse", text, "-m", sample_model, "--format", "json").out)
    assert [record["id"] for record in found] == [str(number) for number in range(1, len(LINES) + 1)]
    assert [record["text"] for record in found] == LINES
    assert (found[1]["status"], found[5]["status"]) == ("empty", "too_long")


@pytest.mark.parametrize("format", FORMATS)
def test_workers_do_not_change_the_output(sample_model, run, text, format, monkeypatch):
    monkeypatch.setattr("rerank.parallel.chunks.BATCH_TOKENS", 8)
    one, two = (run("parse", text, "-m", sample_model, "--format", format, "-j", jobs).out for jobs in (1, 2))
    assert "sailor" in one
    assert one == two


def test_deps_keeps_the_number_of_a_sentence_with_no_tree(run, tmp_path):
    tree = "(<L NP NNP NNP Kim NP>)"
    (tmp_path / "in.auto").write_text(f"ID=a PARSER=x NUMPARSE=0\n\nID=b\n{tree}\nID=c\n(<T\nID=d\n{tree}\n")
    lines = run("deps", tmp_path / "in.auto", "--format", "prolog").out.splitlines()
    assert [line for line in lines if line.startswith("ccg(")] == ["ccg(2,", "ccg(4,"]


def test_explain(sample_model, run, text):
    output = run("parse", text, "-m", sample_model, "--system", "rerank:all", "--explain").out
    assert "saw.2=sailor" in output
    found = records(run("parse", text, "-m", sample_model, "--explain", "--format", "json").out)
    assert "explanation" not in found[1]
    assert sum(found[3]["explanation"]["winner"]["parts"].values()) == pytest.approx(found[3]["parses"][0]["score"])


def test_deps_writes_auto_back_exactly_and_parg(run):
    assert run("deps", SAMPLE, "--format", "auto").out.split("\n")[1::2] == SAMPLE.read_text().split("\n")[1::2]
    assert run("deps", SAMPLE).out.splitlines()[:4] == [
        '<s id="sample.1"> 3',
        "0 \t 1 \t (S[dcl]\\NP)/NP \t 1 \t Kim sells",
        "2 \t 1 \t (S[dcl]\\NP)/NP \t 2 \t boats sells",
        "<\\s>",
    ]


def test_train_on_a_ccgbank_layout_then_info(run, tmp_path):
    entries = SAMPLE.read_text().splitlines(keepends=True)
    for section, lines in ("00", entries[:20]), ("02", entries[20:80]), ("21", entries[80:140]), ("23", entries[140:]):
        (folder := tmp_path / "bank" / "data" / "AUTO" / section).mkdir(parents=True)
        (folder / f"wsj_{section}01.auto").write_text("".join(lines))
    run(
        "train",
        tmp_path / "bank",
        "--sections",
        "02-21",
        "--dev-sections",
        "00",
        "--paper",
        "--quick",
        "--models",
        "pcfg",
        "-o",
        tmp_path / "m",
    )
    info = json.loads(run("info", "-m", tmp_path / "m", "--json").out)
    assert (info["training_data"]["sentences"], info["training_data"]["dev_sentences"]) == (60, 10)
    assert (info["settings"]["rare"], info["settings"]["functor_heads"]) == (20, False)
    assert "baseline:pcfg" in info["systems"]
    assert "baseline:pcfg" in run("info", tmp_path / "m").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["parse", "{text}", "-m", "{tmp}/none"], "no such folder"),
        (["parse", "{tmp}/none.txt", "-m", "{model}"], "none.txt"),
        (["parse", "{text}", "-m", "{model}", "--system", "rerank:lerned"], "did you mean 'rerank:learned'"),
        (["parse", "{text}", "-m", "{model}", "-n", "100000"], "between 1 and 1000"),
        (["parse", "{text}", "-m", "{model}", "--root-cats", "S/"], "bad category"),
        (["parse", "{text}", "-m", "{model}", "-o", "{tmp}/none/out"], "cannot write"),
        (["parse", "{text}", "--explain", "--scheduler", "unused"], "--explain does not run on a cluster"),
        (["rescore", "{text}", "-m", "{model}"], "line 1: expected a JSON record"),
        (["rescore", str(SAMPLE), "-m", "{model}", "--scorer", "al"], "did you mean 'all'"),
        (["train", "{text}", "-o", "{tmp}/model"], "no usable derivation"),
        (["train", str(SAMPLE), "-o", "{tmp}"], "would be lost"),
        (["train", str(SAMPLE), "-o", "{tmp}/model", "--models", "hwdpe"], "did you mean 'hwdep'"),
        (["prase"], "did you mean 'parse'"),
    ],
)
def test_an_error_is_one_last_line(sample_model, run, text, tmp_path, arguments, message):
    printed = run(*(each.format(text=text, tmp=tmp_path, model=sample_model) for each in arguments), code=1)
    assert printed.out == ""
    assert printed.err.splitlines()[-1].startswith("ccg-rerank: error: ")
    assert message in printed.err.splitlines()[-1]
    assert list(tmp_path.iterdir()) == [text]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"ccg-rerank {command}" in capsys.readouterr().out.partition("example:")[2]


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"ccg-rerank {__version__}\n"


@pytest.mark.parametrize("command", ["parse", "nbest", "rescore", "deps"])
@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_without_input_gets_the_usage(command):
    keyboard, terminal = os.openpty()
    process = start(command, stdin=terminal)
    assert process.communicate(timeout=120)[1].startswith("usage:")
    assert process.returncode == 2
    os.close(keyboard)
    os.close(terminal)


def answered(process, line):
    process.stdin.write(line + "\n")
    process.stdin.flush()
    return json.loads(process.stdout.readline())


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_slow_pipe_is_answered_line_by_line_and_may_close(sample_model, jobs):
    process = start("parse", "-m", sample_model, "--format", "json", "-j", jobs)
    assert [answered(process, line)["text"] for line in LINES[:4]] == LINES[:4]
    process.stdout.close()
    process.stdin.write("Kim smiled.\n")
    process.stdin.flush()
    assert process.wait(timeout=120) == 141
    assert process.stderr.read() == ""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_is_quiet_and_leaves_no_file(sample_model, tmp_path, number):
    # A shell's background jobs ignore SIGINT, and the command would inherit that from the tests.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = start("parse", "-m", sample_model, "-o", tmp_path / "out.auto")
    signal.signal(signal.SIGINT, inherited)
    # The pipe holds far less than this, so the command is at work once the write returns.
    process.stdin.write("Kim sells boats.\n" * 20_000)
    process.stdin.flush()
    assert list(tmp_path.iterdir())
    process.send_signal(number)
    assert process.wait(timeout=120) == 128 + number
    assert process.stderr.read() == ""
    assert list(tmp_path.iterdir()) == []
