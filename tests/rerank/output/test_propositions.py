import csv
import json
import re
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

import pytest

from rerank import InputError, Result, render
from rerank.cli import main
from rerank.output import ROW_FORMATS
from rerank.output.spreadsheet import Spreadsheet
from rerank.output.workbook import Workbook
from tests.conftest import SAMPLE
from tests.rerank.facts.propositions.derive import derived
from tests.rerank.output.examples import attachments, relative, result, reworded

MENDED = "the fence will=V[dcl]/V[b]=MD not be=V[b]/V[pss] mended=V[pss] by=ADV/NP { Kim or Lee } in=ADV/NP May"


def written(results, format, **options):
    return "".join(render(results, format, **options))


def rows(results):
    return list(csv.DictReader(written(results, "csv").splitlines()))


def test_json_has_them_only_when_asked():
    assert "propositions" not in json.loads(written([derived(MENDED)], "json"))
    assert json.loads(written([derived(MENDED)], "json", propositions=True))["propositions"] == [
        {
            "predicate": 5,
            "text": "mended",
            "negated": True,
            "passive": True,
            "modal": "will",
            "confidence": None,
            "lemma": "mend",
            "context": "",
            "group": [2, 3, 4, 5],
            "modality": "future",
            "arguments": [
                {
                    "role": "object",
                    "head": 1,
                    "span": [0, 2],
                    "text": "the fence",
                    "range": "bounded",
                    "core": [0, 2],
                    "appositive": False,
                },
                {
                    "role": "subject",
                    "head": 7,
                    "span": [7, 8],
                    "text": "Kim",
                    "range": "local",
                    "core": [7, 8],
                    "appositive": False,
                },
                {
                    "role": "subject",
                    "head": 9,
                    "span": [9, 10],
                    "text": "Lee",
                    "range": "local",
                    "core": [9, 10],
                    "appositive": False,
                },
                {
                    "role": "oblique",
                    "head": 11,
                    "span": [11, 12],
                    "text": "May",
                    "range": "local",
                    "preposition": "in",
                    "core": [11, 12],
                    "appositive": False,
                },
            ],
        }
    ]
    assert json.loads(written([Result("1", (), (), "empty")], "json", propositions=True))["propositions"] == []


def test_a_format_with_no_place_for_them_is_refused():
    with pytest.raises(InputError, match="the format parg has no place for propositions; choose from json"):
        written([], "parg", propositions=True)


def test_for_people():
    results = [derived(MENDED), derived("the boat | sank=V[dcl]"), derived("the boat"), Result("2", (), (), "empty")]
    assert written(results, "propositions").split("\n\n") == [
        "[1] the fence will not be mended by Kim or Lee in May\n"
        "  mended  (negated, future, will, passive)\n"
        "    subject     Kim\n"
        "    subject     Lee\n"
        "    object      the fence\n"
        "    in          May",
        "[1] the boat sank (no full parse; these are fragments)\n  sank  (unknown, context: fragment)",
        "[1] the boat\n  no propositions",
        "[2] (an empty line)",
        "",
    ]


def test_csv_has_a_row_for_each_proposition():
    first, second = rows([derived(MENDED), derived("the boat"), result(relative(), id="b")])
    assert {column: cell for column, cell in first.items() if cell} == {
        "id": "1",
        "predicate": "mended",
        "subject": "Kim | Lee",
        "object": "the fence",
        "oblique": "in May",
        "negated": "true",
        "passive": "true",
        "modal": "will",
        "token": "5",
        "status": "ok",
        "lemma": "mend",
        "modality": "future",
        "sentence": "the fence will not be mended by Kim or Lee in May",
    }
    assert (second["id"], second["confidence"]) == ("b", "0.75")


def test_new_columns_come_after_the_old():
    assert written([], "csv").endswith(",confidence,token,status,sentence,file,line,lemma,context,modality\n")


def test_triples_and_tuples():
    sold = derived("Kim never=(S\\NP)/(S\\NP)=RB sold=V[dcl]/NP boats in=ADV/NP May at=ADV/NP sea")
    sentence = '"Kim never sold boats in May at sea","","","fact"'
    assert written([sold], "triples").splitlines() == [
        "id,subject,relation,object,lemma,negated,context,confidence,sentence,file,line,modality",
        f'"1","Kim","never sold boats in May at","sea","sell","true","","",{sentence}',
    ]
    assert written([sold], "tuples").splitlines() == [
        "id,subject,relation,object,more,lemma,negated,context,confidence,sentence,file,line,modality",
        f'"1","Kim","never sold","boats","in May | at sea","sell","true","","",{sentence}',
    ]


@pytest.mark.parametrize("format", ["csv", "triples", "tuples", "html"])
def test_the_least_certain_rows_are_left_out_by_default(format):
    def count(confidence):
        parse = attachments()[1]
        links = tuple(link._replace(confidence=confidence) for link in parse.dependencies)
        return written([result(replace(parse, dependencies=links))], format).count("saw")

    assert count(0.1) < count(0.9)


@pytest.mark.parametrize("formula", ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "\r\n=1", "＝1"])
def test_a_cell_stays_text_in_a_spreadsheet(formula):
    (row,) = rows([result(reworded(relative(), [formula, "that", 'a,"b"', formula]), id=formula)])
    assert [row[column] for column in ("id", "predicate", "object")] == ["'" + formula.strip()] * 3
    assert row["sentence"].startswith("'" + formula.strip())
    assert row["subject"] == 'a,"b"'


def test_csv_names_the_file_and_line_of_each_row(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "=notes").mkdir()
    (tmp_path / "=notes" / "a.md").write_text("```\ncode\n```\n\nWe sold the boat.\n")
    assert main(["parse", "=notes", "--format", "csv", "-o", "out.csv"]) == 0
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert [row[column] for column in ("predicate", "file", "line")] == ["sold", "'=notes/a.md", "5"]


def test_csv_warns_of_a_sentence_that_was_not_parsed(caplog):
    assert rows([Result("7", ("a",), (), "too_long")]) == []
    assert "sentence '7' is too long to parse, so it has no row" in caplog.text


def test_each_command_adds_them_to_json(tmp_path, sample_model):
    text, lists, out = (str(tmp_path / name) for name in ("in.txt", "lists.jsonl", "out.jsonl"))
    (tmp_path / "in.txt").write_text("Lee sold the dog.\n")
    model = ["-m", str(sample_model)]
    assert main(["nbest", text, *model, "-o", lists]) == 0
    for command in ["parse", text, *model], ["parse", text, *model, "--explain"], ["rescore", lists, *model]:
        assert main([*command, "--propositions", "-o", out]) == 0
        record = json.loads((tmp_path / "out.jsonl").read_text())
        assert [each["text"] for each in record["propositions"][0]["arguments"]] == ["Lee", "the dog"]
        assert ("explanation" in record) == ("--explain" in command)
    assert main(["deps", str(SAMPLE), "--propositions", "-o", out]) == 0
    assert json.loads((tmp_path / "out.jsonl").read_text().splitlines()[0])["propositions"]
    assert main(["deps", str(SAMPLE), "--propositions", "--format", "auto", "-o", out]) == 1


def test_the_relation_is_wide_and_wraps_and_the_modality_is_shown(tmp_path):
    table, stream = Spreadsheet(ROW_FORMATS["triples"]), BytesIO()
    workbook = Workbook(stream, table.header, "triples", str(tmp_path))
    workbook.write(table.rows([derived("Kim may=V[dcl]/V[b]=MD sell=V[b]/NP nets")]))
    workbook.close()
    sheet, styles = (ZipFile(stream).read(f"xl/{name}.xml").decode() for name in ("worksheets/sheet1", "styles"))
    width, style = re.search(r'<col min="3" max="3" width="(\d+)[^"]*" style="(\d+)"', sheet).groups()
    assert int(width) >= 40
    assert f'<c r="C2" s="{style}"' in sheet
    assert "wrapText" in styles
    assert re.findall("<t>(.*?)</t>", sheet)[-1] == "possible"
