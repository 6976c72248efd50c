import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from rerank.cli import main
from tests.conftest import SAMPLE


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, sample_model):
    monkeypatch.chdir(tmp_path)
    for folder in "notes", "treebank":
        Path(folder).mkdir()
    Path("notes/a.md").write_text("Kim sells boats.\n")
    Path("notes/b.md").write_text("Lee mends nets.\n")
    Path("notes/reviews.csv").write_text("id,text\n1,The boat leaks a little every day.\n")
    shutil.copy(SAMPLE, "treebank/sample.auto")
    shutil.copytree(sample_model, "model")
    assert main(["deps", "treebank", "--format", "parg", "-o", "treebank/sample.parg"]) == 0
    assert main(["nbest", "notes/a.md", "-m", "model", "-o", "lists.jsonl"]) == 0


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        "parse notes/reviews.csv -o notes/reviews.csv",
        "parse notes/reviews.csv -o treebank/../notes/reviews.csv",
        "parse notes -o notes/reviews.csv",
        "parse treebank -o treebank/sample.auto",
        "parse notes/*.md -o notes/b.md",
        "parse notes/a.md -m model -o model/manifest.json",
        "rescore lists.jsonl -m model -o lists.jsonl",
        "deps treebank -o treebank/sample.auto",
        "deps treebank/sample.auto -o treebank/sample.parg",
        "evaluate treebank lists.jsonl -o lists.jsonl",
        "compare treebank -m model -o treebank/sample.auto",
        "train treebank --from model -o model",
    ],
)
def test_no_command_overwrites_what_it_reads(command, capsys):
    before = contents()
    assert main(command.split()) == 1
    assert f"{command.split()[-1]} is part of the input, and would be overwritten" in capsys.readouterr().err
    assert contents() == before


def test_earlier_parses_are_replaced_only_where_they_are_no_treebank():
    for _ in range(2):
        assert main(["parse", "notes", "-m", "model", "-o", "notes/parses.auto"]) == 0
    Path("corrected").mkdir()
    shutil.copy("notes/parses.auto", "corrected")
    assert main(["parse", "corrected", "-m", "model", "-o", "corrected/parses.auto"]) == 1


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_a_link_to_the_input_is_the_input(link):
    link(Path("link.csv"), "notes/reviews.csv")
    assert main(["parse", "notes/reviews.csv", "-o", "link.csv"]) == 1


def test_the_file_behind_standard_input_is_input():
    with Path("notes/a.md").open() as stream:
        command = [sys.executable, "-m", "rerank", "parse", "-o", "notes/a.md"]
        assert subprocess.run(command, stdin=stream, capture_output=True).returncode == 1
    assert Path("notes/a.md").read_text() == "Kim sells boats.\n"


def test_wildcards_are_expanded_unless_a_file_has_that_name(capsys):
    def first_words(name):
        assert main(["parse", name, "-m", "model", "--format", "supertagged"]) == 0
        return [line.partition("|")[0] for line in capsys.readouterr().out.splitlines()]

    assert first_words("notes/*.md") == ["Kim", "Lee"]
    Path("notes/[a].md").write_text("Sam rows.\n")
    assert first_words("notes/[a].md") == ["Sam"]
    assert main(["parse", "notes/*.rst"]) == 1
    assert "notes/*.rst" in capsys.readouterr().err
