import gzip
import json

import pytest

from ccg.derivation import leaves
from ccg.errors import InputError
from ccg.formats.treebank import read_treebank
from ccg_treebanks.penn.source.check import Construction
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank.cli import main
from rerank.treebanks.convert import convert_files
from tests.corpora import corpus

QUESTION = "( (SBARQ (WHNP-1 (WP Who)) (SQ (NP-SBJ (-NONE- *T*-1)) (VP (VBD rowed))) (. ?)) )\n"
TREES = f"( (CODE <TURN>) )\n{QUESTION}( (NP two words) )\n( (NP (NN Fog)) )\n"


@pytest.fixture
def penn(tmp_path):
    folder = tmp_path / "penn"
    (folder / "blog").mkdir(parents=True)
    (folder / "blog" / "a.mrg").write_text(TREES)
    (folder / "b.v2.txt").write_text(QUESTION)
    (folder / "c.tree.gz").write_bytes(gzip.compress(QUESTION.encode()))
    (folder / "LICENSE.txt").write_text("Not (a tree).\n")
    return folder


def written(folder):
    return {str(file.relative_to(folder)): file.read_text() for file in folder.rglob("*") if file.is_file()}


def test_folders_are_kept_and_ids_count_every_tree(penn, tmp_path):
    convert_files([penn], tmp_path / "out")
    names = {f"{stem}.{kind}" for stem in ("blog/a", "b.v2", "c") for kind in ("auto", "parg", "quotes")}
    assert set(written(tmp_path / "out")) == names
    assert [sentence.id for sentence in read_treebank([tmp_path / "out" / "blog"]).sentences] == ["a.2", "a.4"]


def test_the_parg_follows_from_the_auto_alone(penn, tmp_path):
    convert_files([penn / "b.v2.txt"], tmp_path / "out")
    (sentence,) = read_treebank([tmp_path / "out"]).sentences
    assert [(link.functor, link.argument) for link in sentence.dependencies] == [(1, 0), (0, 1)]
    assert dependencies_of([sentence.derivation], Coindexation()) == [sentence.dependencies]


def test_quotation_marks_come_back_from_the_files(tmp_path):
    (tmp_path / "a.mrg").write_text(QUESTION + "(NP (JJ thick) (`` “) (NN fog) ('' ”))", encoding="utf-8")
    convert_files([tmp_path / "a.mrg"], tmp_path / "out")
    assert (tmp_path / "out" / "a.quotes").read_text(encoding="utf-8") == "a.2 2 1:open:“ 2:close:”\n"
    plain, quoted = read_treebank([tmp_path / "out"]).sentences
    assert not plain.quotes
    assert quoted.sentence().tokens == ["thick", "fog"]
    assert quoted.sentence(quotes=True).tokens == ["thick", "“", "fog", "”"]


def test_workers_change_nothing(penn, tmp_path):
    assert convert_files([penn], tmp_path / "one") == convert_files([penn], tmp_path / "two", jobs=2)
    assert written(tmp_path / "one") == written(tmp_path / "two")


def test_the_command_reports_as_json_or_as_text(penn, tmp_path, capsys):
    assert main(["convert", str(penn), "-o", str(tmp_path / "out"), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["trees"], report["converted"], report["failures"]) == (5, 4, {"word without a tag": 1})
    assert report["source_check"]["constructions"] == {"subject extraction": {"pairs": 3, "found": 3, "recall": 100}}
    assert report["grammar"]["lexical_categories"] == 4
    assert main(["convert", str(penn), "-o", str(tmp_path / "out")]) == 0
    assert capsys.readouterr().out.startswith("Converted 4 of 5 trees (80.0%)")


def test_a_broken_file_leaves_no_output(tmp_path):
    (tmp_path / "a.mrg").write_text(QUESTION + "(NP (NN fog)\n")
    with pytest.raises(InputError, match=r"a\.mrg, line 2"):
        convert_files([tmp_path / "a.mrg"], tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_bad_paths_are_named(penn, tmp_path):
    (tmp_path / "empty").mkdir()
    (penn / "blog" / "a.tree").write_text(QUESTION)
    for paths, output, message in (
        ([tmp_path / "missing"], tmp_path / "out", "no such file"),
        ([tmp_path / "empty"], tmp_path / "out", "holds no file of Penn trees"),
        ([penn], tmp_path / "out", "would both be written to"),
        ([penn / "b.v2.txt"], penn / "LICENSE.txt", "cannot write"),
    ):
        with pytest.raises(InputError, match=message):
            convert_files(paths, output)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "least_rate"), [("masc/dev", 96), ("craft/dev", 93)])
def test_rates_on_held_out_files(name, least_rate, tmp_path):
    report = convert_files([corpus(name)], tmp_path).as_json()
    assert report["rate"] >= least_rate
    assert report["source_check"]["local"]["recall"] >= 97
    recalls = {kind: row["recall"] for kind, row in report["source_check"]["constructions"].items()}
    # A fronted adjunct is S/S, as in CCGbank, which cannot hand the subject down.
    assert recalls.pop(Construction.ADJUNCT_CONTROL) >= 50
    assert min(recalls.values()) >= 92


@pytest.mark.slow
def test_few_proper_nouns_have_a_tower_of_modifiers(tmp_path):
    convert_files([corpus("masc/dev")], tmp_path)
    words = [leaf for sentence in read_treebank([tmp_path]).sentences for leaf in leaves(sentence.derivation)]
    names = [leaf for leaf in words if leaf.pos in ("NNP", "NNPS")]
    assert sum(leaf.category.text.count("S") >= 3 for leaf in names) < 0.015 * len(names)


def test_bare_trees_are_warned_of_and_counted(penn, tmp_path, caplog):
    (penn / "bare.mrg").write_text("(ROOT (S (NP (PRP We)) (VP (VBP hope) (S (VP (TO to) (VP (VB win)))))))")
    assert convert_files([penn], tmp_path / "out").as_json()["files_without"] == {"function_tags": 1, "traces": 1}
    assert "1 of 4 files have no function tags" in caplog.text
    assert "1 of 4 files have no traces" in caplog.text


@pytest.mark.parametrize("text", ["", "\n\n", "( (CODE <TURN>) )\n"])
def test_it_is_an_error_if_there_is_no_tree(text, tmp_path):
    (tmp_path / "a.mrg").write_text(text)
    with pytest.raises(InputError, match=r"a\.mrg: holds no Penn tree"):
        convert_files([tmp_path / "a.mrg"], tmp_path / "out")
    assert not (tmp_path / "out").exists()
