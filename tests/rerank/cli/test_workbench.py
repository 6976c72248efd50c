import json
import shutil
import subprocess

import pytest

from rerank import read_lists
from rerank.cli import main
from rerank.output.table import Table
from tests.conftest import SAMPLE

GOLD = str(SAMPLE.with_name("treebank"))
AWKWARD = Table("50% of a_b", ["", "<P,H,S>"], [["[x]", "-1.5"], ["*{y}", r"\input{z} #1 & $^~"]], "Rows 1-2.")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(sample_model, capsys):
    def run(command, *arguments):
        assert main([command, *arguments, "-m", str(sample_model)]) == 0
        return capsys.readouterr().out

    return run


def test_tuned_weights_give_rescore_the_f_that_tune_printed(run):
    run("nbest", GOLD, "-n", "10", "-o", "lists")
    printed = run("tune", GOLD, "lists", "--scorer", "all,hwdep", "-o", "weights")
    run("rescore", "lists", "--weights", "weights", "-o", "tuned")
    report = json.loads(run("evaluate", GOLD, "lists", "tuned", "--json"))["systems"]
    rows = {line.split()[0]: line.split()[1] for line in printed.splitlines()}
    for row, name in ("before", "lists"), ("after", "tuned"):
        assert rows[row] == f"{report[name]['dependencies']['all']['labelled']['f']:.2f}"


@pytest.mark.parametrize("format", ["json", "packed", "auto"])
def test_labels_add_up_to_the_report_in_every_format_of_lists(run, format):
    run("nbest", GOLD, "-n", "3", "--format", format, "-o", "lists")
    run("evaluate", GOLD, "lists", "--label", "--sections", "news", "-o", "labelled")
    report = json.loads(run("evaluate", GOLD, "lists", "--sections", "news", "--json"))
    lists = list(read_lists("labelled"))
    correct = sum(result.best.extra["correct"] for result in lists)
    recall = 100 * correct / sum(result.extra["gold"] for result in lists)
    assert (len(lists), recall) == (20, pytest.approx(report["dependencies"]["all"]["labelled"]["r"]))


def test_outputs_of_any_formats_stand_side_by_side(run):
    for format in "json", "parg", "candc":
        run("parse", GOLD, "--format", format, "-o", format)
    printed = run("evaluate", GOLD, "json", "parg", "candc", "json", GOLD, "--details", "--diff")
    assert all(title in printed for title in ("Differences", "confusions", "wrong attachments", " lost ", "json (4)"))
    same, *_ = json.loads(run("evaluate", GOLD, "json", "parg", "--json"))["differences"]
    assert (same["all"]["difference"], same["all"]["p_value"], "surface" in same) == (0, 1, False)


def test_text_stays_text_in_latex():
    lines = AWKWARD.latex().splitlines()
    assert lines[6:8] == [r"{[}x{]} & $-$1.5 \\", r"{*}\{y\} & $\backslash$input\{z\} \#1 \& \$\^{}\~{} \\"]
    assert r"\caption{50\% of a\_b. Rows 1-2.}" in lines


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_compiles(run, tmp_path):
    run("parse", GOLD, "--format", "json", "-o", "my_parses")
    tables = run("evaluate", GOLD, "my_parses", GOLD, "--details", "--diff", "--latex") + AWKWARD.latex()
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{tables}\\end{{document}}\n")
    subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], check=True, capture_output=True)
