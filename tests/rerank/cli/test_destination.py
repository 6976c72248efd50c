import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from rerank.cli import main, streaming
from rerank.output import workbook

TEXT = "Zoë sells boats.\n=SUM(1) sells boats.\n<r>Kim sells boats.</r>\n"


@pytest.fixture
def parse(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_text(TEXT, encoding="utf-8")

    def parse(*arguments, code=0, given="in.txt"):
        assert main(["parse", given, *arguments]) == code
        return capsys.readouterr()

    return parse


def csv_rows(text):
    return list(csv.DictReader(text.splitlines()))


def sheet_rows(sheet):
    header, *rows = sheet.iter_rows(values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize(
    ("name", "flags", "start"),
    [
        ("out.CSV", [], "id,predicate,"),
        ("out.json", [], '{"id"'),
        ("out.jsonl", [], '{"id"'),
        ("out.html", [], "<!DOCTYPE"),
        ("out.tex", [], "\\documentclass"),
        ("out.txt", [], "ID=1"),
        ("out.csv", ["--format", "auto"], "ID=1"),
        ("out.csv", ["--propositions"], "id,predicate,"),
        ("out.tex", ["--propositions"], '{"id"'),
        ("out.csv", ["--bom"], "\ufeffid,predicate,"),
    ],
)
def test_the_suffix_chooses_the_format(parse, tmp_path, name, flags, start):
    parse("-o", name, *flags)
    assert (tmp_path / name).read_text("utf-8").lower().startswith(start.lower())


def test_a_workbook_holds_the_rows_of_the_csv(parse, tmp_path):
    expected = csv_rows(parse("--format", "csv").out)
    parse("-o", "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    rows = sheet_rows(sheet)
    assert [(row["id"], row["predicate"], row["confidence"], row["line"]) for row in rows] == [
        (row["id"], row["predicate"], float(row["confidence"]), int(row["line"])) for row in expected
    ]
    assert rows[0]["negated"] is False
    assert {row["sentence"] for row in rows} == set(TEXT.splitlines())
    assert all(cell.data_type != "f" for row in sheet.iter_rows() for cell in row)
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("soffice") or os.environ.get("CI")), reason="needs LibreOffice")
def test_libreoffice_opens_the_workbook(parse, tmp_path):
    parse("-o", "out.xlsx")
    convert = ["--headless", "--convert-to", "csv:Text - txt - csv (StarCalc):44,34,76", "out.xlsx"]
    subprocess.run(["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", *convert], check=True)
    assert {row["sentence"] for row in csv_rows((tmp_path / "out.csv").read_text("utf-8"))} == set(TEXT.splitlines())


def test_rows_past_the_limit_go_to_a_further_sheet(parse, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 3)
    (tmp_path / "in.txt").write_text("Kim sells boats.\n" * 5)
    assert "goes on in the sheet 'propositions 2'" in parse("-o", "out.xlsx").err
    sheets = openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets
    assert [[row["id"] for row in sheet_rows(sheet)] for sheet in sheets] == [["1", "2"], ["3", "4"], ["5"]]
    assert [sheet.freeze_panes for sheet in sheets] == ["A2"] * 3


def test_a_failed_run_leaves_the_old_workbook(parse, tmp_path):
    (tmp_path / "out.xlsx").write_text("old")
    (tmp_path / "in.txt").write_bytes(bytes(range(256)))
    parse("-o", "out.xlsx", code=1)
    assert (tmp_path / "out.xlsx").read_text() == "old"


def test_min_confidence(parse):
    rows = csv_rows(parse("--format", "csv").out)
    highest = max(rows, key=lambda row: float(row["confidence"]))["confidence"]
    surest = [row for row in rows if row["confidence"] == highest]
    assert len(surest) < len(rows)
    assert csv_rows(parse("--format", "csv", "--min-confidence", highest).out) == surest
    threshold = str(float(highest) - 0.0001)
    assert parse("--format", "propositions", "--min-confidence", threshold).out.count("(confidence") == len(surest)
    assert parse("--propositions", "--min-confidence", threshold).out.count('"predicate"') == len(surest)


def test_options_that_do_not_fit_the_format(parse):
    assert "--bom is for tables" in parse("--format", "json", "--bom", code=1).err
    assert "--min-confidence is for tables" in parse("--min-confidence", "0.5", code=1).err
    assert "cannot be a workbook" in parse("--format", "json", "-o", "out.xlsx", code=1).err


def test_a_large_input_is_told_of_workers_once(parse, tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "_LARGE_INPUT", 100)
    monkeypatch.setattr("os.cpu_count", lambda: 4)
    assert "-j" not in parse().err
    (tmp_path / "in.txt").write_text("Kim sells boats.\n" * 2000)
    assert parse().err.count("-j -1 would use them all") == 1
    assert "-j" not in parse("-j", "1").err


@pytest.mark.parametrize("name", ["out.docx", "out.PDF", "out.xls"])
def test_a_kind_of_file_that_cannot_be_written_is_refused(parse, tmp_path, name):
    assert f"cannot write {name}: there is no " in parse("-o", name, code=1).err
    assert not (tmp_path / name).exists()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_workbook_on_a_full_disk_is_an_error_of_one_line(tmp_path):
    (tmp_path / "in.txt").write_text("".join(f"Kim sold {7**number} boats.\n" for number in range(200)))
    (tmp_path / "out.xlsx").symlink_to("/dev/full")
    command = [sys.executable, "-m", "rerank", "parse", tmp_path / "in.txt", "-q", "-o", tmp_path / "out.xlsx"]
    done = subprocess.run(command, capture_output=True, text=True)
    [line] = done.stderr.splitlines()
    assert done.returncode == 1
    assert line.startswith("ccg-rerank: error: cannot write ") and line.endswith("No space left on device")


def test_tsv_is_the_same_table_with_tabs(parse, tmp_path):
    parse("--format", "triples", "-o", "out.tsv")
    with (tmp_path / "out.tsv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert rows == csv_rows(parse("--format", "triples").out)
    assert rows[0]["subject"] == "Zoë"
