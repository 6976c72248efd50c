import gzip
import io
import json

import pytest

from ccg.derivation import leaves
from ccg.errors import InputError
from ccg.formats.treebank import read_treebank
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank.cli import main
from rerank.treebanks.convert import Report, convert_files
from tests.ud import conllu

CONTROL = conllu("Kim/PROPN/2/nsubj wants/VERB/0/root to/PART/4/mark row/VERB/2/xcomp")
ODDITIES = """# newdoc
# sent_id = first "one"
# text = Vamos al río Ba Be
1 Vamos ir VERB v|1|p _ 0 root 0:root _
2-3 al _ _ _ _ _ _ _ _
2 a a ADP _ _ 4 case 4:case _
3 el el DET _ _ 4 det 4:det _
3.1 _ _ VERB _ _ _ _ 1:conj _
4 río río NOUN _ _ 1 obl:lmod 1:obl:a|3.1:obl _
5 Ba~Be _ PROPN _ _ 4 flat:name 4:flat _
1 # # SYM _ _ 0 root 0:root _
"""
ODDITIES = "".join(line if line[0] == "#" else line.replace(" ", "\t") for line in io.StringIO(ODDITIES))


def converted_files(tmp_path, text, name="a.conllu"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    convert_files([tmp_path / name], tmp_path / "out")
    return read_treebank([tmp_path / "out"]).sentences


def test_the_leaves_are_the_syntactic_words_with_their_universal_tags(tmp_path):
    first, second = converted_files(tmp_path, ODDITIES.replace("~", " "))
    assert (first.id, second.id) == ('first "one"', "a.2")
    assert first.dependencies
    assert [(leaf.word, leaf.pos) for leaf in leaves(first.derivation)] == [
        *(("Vamos", "VERB"), ("a", "ADP"), ("el", "DET"), ("río", "NOUN"), ("Ba Be", "PROPN"))
    ]
    assert second.derivation.children[0].word == "#"


@pytest.mark.parametrize("text", [CONTROL, CONTROL.replace("\n", "\r\n"), "\ufeff" + CONTROL.replace("\t", "  ")])
def test_the_parg_follows_from_the_auto_alone_whatever_the_file_is_called(tmp_path, text):
    (sentence,) = converted_files(tmp_path, text, "a.txt")
    assert (3, r"S\NP[nsubj]", 1, 0, "bounded", None) in sentence.dependencies
    assert dependencies_of([sentence.derivation], Coindexation()) == [sentence.dependencies]


def test_a_folder_of_a_ud_release_converts_without_its_notes(tmp_path, capsys, caplog):
    (tmp_path / "ud").mkdir()
    (tmp_path / "ud" / "x-train.conllu.gz").write_bytes(gzip.compress(CONTROL.encode()))
    (tmp_path / "ud" / "x-train.txt").write_text("Kim wants to row\n")
    assert main(["convert", str(tmp_path / "ud"), "-o", str(tmp_path / "out"), "--json"]) == 0
    printed = capsys.readouterr()
    report = json.loads(printed.out)
    assert report.keys() == Report().as_json().keys()
    assert (report["files"], report["converted"], report["files_without"]["enhanced_graph"]) == (1, 1, 1)
    assert "no enhanced graph" in printed.err + caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CONTROL.replace("\tPART\t_", "\tPART"), "a.conllu, line 3: expected the 10 columns"),
        (CONTROL.replace("3\tto", "5\tto"), "a.conllu, line 3: expected word 3"),
        ("Kim wants to row.\n", "a.conllu, line 1"),
        ("# sent_id = 1\n", "no CoNLL-U"),
    ],
)
def test_a_broken_file_is_an_error_that_names_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        converted_files(tmp_path, text)
    assert not list(tmp_path.glob("out/*"))
