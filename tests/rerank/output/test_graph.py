import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from rerank import Parser, read_sentences, render
from rerank.cli import main, streaming
from rerank.graphs import Edge
from rerank.output.graph import graph
from tests.ud import conllu

LIVES = Path(__file__).parents[3] / "examples" / "lives"
NAMED, UNNAMED = "Niels Bohr won a prize.", "He received a letter."


@pytest.fixture
def rows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def rows(*arguments):
        capsys.readouterr()
        assert main(["parse", *map(str, arguments), "--format", "graph"]) == 0
        return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))

    return rows


def test_the_command_the_function_and_render_agree(rows):
    results = Parser.load().parse_many(read_sentences(LIVES))
    written, edges = rows(LIVES), list(graph(results))
    assert written == list(csv.DictReader(io.StringIO("".join(render(results, "graph")))))
    assert tuple(written[0]) == Edge._fields
    assert [(row["source"], row["more"], float(row["confidence"])) for row in written] == [
        (edge.source, " | ".join(edge.more), edge.confidence) for edge in edges
    ]


def test_a_workbook_has_the_same_rows(rows):
    rows(LIVES, "-o", "out.xlsx")
    _, *cells = openpyxl.load_workbook("out.xlsx")["graph"].iter_rows(values_only=True)
    assert [row[:2] for row in cells] == [(row["source"], row["relation"]) for row in rows(LIVES)]


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_batches_and_workers_change_nothing(rows, monkeypatch, jobs):
    whole = rows(LIVES)
    monkeypatch.setattr(streaming, "batches", lambda items, *_: ([item] for item in items))
    assert rows(LIVES, "-j", jobs) == whole


def records(key, *values):
    return "".join(json.dumps({key: value}) + "\n" for value in values)


@pytest.mark.parametrize(
    ("files", "flags", "node"),
    [
        ({"a.txt": f"{NAMED}\n{UNNAMED}\n"}, [], "Niels Bohr"),
        ({"a.txt": NAMED, "b.txt": UNNAMED}, [], ""),
        ({"a.csv": f"id,text\n1,{NAMED}\n2,{UNNAMED}\n"}, ["--column", "text"], ""),
        ({"a.jsonl": records("text", NAMED, UNNAMED)}, [], ""),
        ({"a.jsonl": records("text", f"{NAMED} {UNNAMED}")}, ["--split"], "Niels Bohr"),
        ({"a.jsonl": records("tokens", NAMED[:-1].split(), UNNAMED[:-1].split())}, [], "Niels Bohr"),
        (
            {"a.jsonl": records("tokens", NAMED[:-1].split()), "b.jsonl": records("tokens", UNNAMED[:-1].split())},
            [],
            "",
        ),
        ({"a.txt": NAMED[:-1], "b.txt": UNNAMED[:-1]}, ["--input-format", "tokens"], ""),
    ],
)
def test_no_name_crosses_from_one_document_to_the_next(rows, files, flags, node):
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    assert [row["source"] for row in rows(*files, *flags)] == ["Niels Bohr", node]


def test_a_table_s_columns_are_kept_and_a_node_is_never_a_formula(rows):
    Path("a.csv").write_text("topic,text\nboats,=SUM(1) sells boats.\n", encoding="utf-8")
    [row] = rows("a.csv", "--column", "text", "--keep-columns", "topic", "--min-confidence", "0")
    assert (row["source"][:2], row["topic"]) == ("'=", "boats")


@pytest.mark.slow
def test_a_line_of_a_pipe_is_answered_before_the_next_comes():
    command = [sys.executable, "-m", "rerank", "parse", "--format", "graph", "--input-format", "text"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        process.stdin.write(f"{NAMED}\n{UNNAMED}\n")
        process.stdin.flush()
        answers = [process.stdout.readline() for _ in range(3)]
    assert answers[2].startswith('"Niels Bohr","receive","letter"')


@pytest.mark.slow
def test_another_language_has_edges_and_names_but_no_resolved_pronoun(rows):
    sentences = [
        "Anne/PROPN/3/nsubj Frank/PROPN/1/flat schreef/VERB/0/root een/DET/5/det dagboek/NOUN/3/obj ./PUNCT/3/punct",
        "Frank/PROPN/2/nsubj woonde/VERB/0/root in/ADP/4/case Amsterdam/PROPN/2/obl ./PUNCT/2/punct",
        "zij/PRON/2/nsubj schreef/VERB/0/root een/DET/4/det brief/NOUN/2/obj ./PUNCT/2/punct",
    ]
    Path("in.conllu").write_text(conllu(*sentences), encoding="utf-8")
    Path("train.conllu").write_text(conllu(*sentences * 5), encoding="utf-8")
    assert main(["convert", "train.conllu", "-o", "train"]) == 0
    assert main(["train", "train", "--quick", "--rare", "0", "-o", "model", "-j", "1"]) == 0
    assert [tuple(row.values())[:3] for row in rows("in.conllu", "-m", "model")] == [
        ("Anne Frank", "schreef", "dagboek"),
        ("Anne Frank", "woonde in", "Amsterdam"),
        ("", "schreef", "brief"),
    ]
