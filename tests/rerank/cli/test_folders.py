import csv
import json
import os
import shutil

import pytest

from rerank.cli import main
from tests.ccg_text.documents.reading import FIXTURES


@pytest.fixture
def parse(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes/a.md").write_text("Kim sells boats.")
    (tmp_path / "notes/z.csv").write_text("id,stars,text\nr1,-2,Lee buys boats.\n")

    def parse(*arguments, code=0):
        assert main(["parse", *arguments]) == code
        return capsys.readouterr()

    return parse


def rows(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize("inputs", [["notes"], ["notes/a.md", "notes/b.docx", "notes/locked.pdf", "notes/z.csv"]])
def test_the_rest_go_on_after_a_damaged_file(parse, tmp_path, inputs):
    (tmp_path / "notes/b.docx").write_text("rubbish")
    shutil.copy(FIXTURES / "locked.pdf", tmp_path / "notes")
    errors = parse(*inputs, "-o", "out.csv", code=3).err
    assert [row["predicate"] for row in rows((tmp_path / "out.csv").read_text())] == ["sells", "buys"]
    assert "b.docx: is damaged" in errors
    assert "locked.pdf: is locked" in errors
    assert "files could not be read (2)" in errors


def test_nothing_is_written_if_no_file_can_be_read(parse, tmp_path):
    (tmp_path / "bad").mkdir()
    (tmp_path / "bad/b.docx").write_text("rubbish")
    parse("bad", "-o", "out.csv", code=1)
    assert not (tmp_path / "out.csv").exists()


def test_each_kind_that_is_left_out_is_named(parse, tmp_path):
    for name in "c.doc", "d.doc", "e.png", "f.py", "~$g.docx":
        (tmp_path / "notes" / name).write_text("rubbish")
    (tmp_path / "notes/numbers.csv").write_text("a,b\n1,2\n")
    errors = parse("notes").err
    assert "(.doc: 2, such as 'c.doc'); save them as .docx" in errors
    assert all(part in errors for part in (".png: 1", ".py: 1", "numbers.csv: no column seems to hold prose"))


def test_earlier_output_in_the_folder_is_not_read(parse, tmp_path):
    parse("notes", "-o", "notes/out.xlsx")
    for _ in range(2):
        parse("notes", "-o", "notes/out.csv")
        assert len(rows((tmp_path / "notes/out.csv").read_text())) == 2


@pytest.mark.parametrize("format", ["csv", "triples", "tuples"])
def test_kept_columns_follow_ours(parse, format):
    [row] = rows(parse("notes/z.csv", "--keep-columns", "stars,id", "--format", format).out)
    assert (row["id"], *list(row.items())[-2:]) == ("r1.1", ("stars", "-2"), ("input_id", "r1"))


def test_kept_columns_and_the_row_are_in_json(parse):
    record = json.loads(parse("notes/z.csv", "--keep-columns", "stars", "--format", "json").out)
    assert (record["source"]["row"], record["source"]["columns"]) == (2, {"stars": "-2"})


def test_captions_add_a_column_of_times(parse, tmp_path):
    (tmp_path / "notes/b.srt").write_text("1\n00:00:07,500 --> 00:00:09,000\nAnn rows boats.\n")
    assert [row["time"] for row in rows(parse("notes", "--format", "csv").out)] == ["", "00:00:07.500", ""]


def test_options_of_tables_need_a_table(parse):
    assert "no input is one" in parse("notes/a.md", "--column", "text", code=1).err


def test_a_sub_folder_that_cannot_be_opened_is_reported(parse, tmp_path, monkeypatch):
    """Permissions do not stop root, who may run the tests."""
    (tmp_path / "notes/private").mkdir()
    access = os.access
    monkeypatch.setattr(
        os, "access", lambda path, *more, **named: str(path) != "notes/private" and access(path, *more, **named)
    )
    output = parse("notes", "--format", "csv", code=3)
    assert len(rows(output.out)) == 2
    assert "notes/private: cannot be read" in output.err
