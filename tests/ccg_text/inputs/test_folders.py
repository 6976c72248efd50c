import os

import pytest

from ccg_text.inputs.folders import would_read
from rerank.cli import main
from tests.ccg_text.documents.reading import texts, written

OUTPUTS = {
    "html": "out.html",
    "triples": "out.xlsx",
    "tuples": "out.csv",
    "auto": "out.auto",
    **dict.fromkeys(["csv", "json", "parg", "candc", "xml", "prolog", "deps", "deriv", "propositions"], "out.txt"),
}


@pytest.mark.parametrize("output_format", OUTPUTS)
def test_our_own_output_is_no_document(tmp_path, output_format):
    written(tmp_path, "a.md", "Kim sells boats.")
    output = tmp_path / OUTPUTS[output_format]
    assert main(["parse", str(tmp_path), "--format", output_format, "-o", str(output), "-q"]) == 0
    assert texts(tmp_path) == ["Kim sells boats."]
    assert not would_read(output, [tmp_path])


def test_a_page_of_an_earlier_release_is_no_document(tmp_path):
    written(tmp_path, "a.md", "Kim sells boats.")
    written(tmp_path, "b.html", '<!DOCTYPE html>\n<html lang="en" class="ccg-page">\n<p>An arrow shows a role.')
    assert texts(tmp_path) == ["Kim sells boats."]


def test_which_files_a_run_would_read(tmp_path):
    notes = tmp_path / "notes"
    notes.mkdir()
    table, picture = written(notes, "a.csv", "text\nKim rows."), written(notes, "b.png", "")
    os.link(table, tmp_path / "link")
    assert all(would_read(path, [notes]) for path in (table, tmp_path / "link"))
    assert not any(would_read(path, [notes]) for path in (picture, notes / "new.csv"))
    assert not would_read(table, [notes], "html")
