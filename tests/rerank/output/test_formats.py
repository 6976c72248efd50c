import re
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg.errors import InputError
from ccg.formats.auto import read_auto
from ccg.formats.candc import read_candc
from ccg.formats.parg import read_parg
from ccg.formats.treebank import read_treebank
from ccg_text.inputs.reader import read_sentences
from rerank.output import FORMATS, render
from rerank.output.table import Table, width
from tests.rerank.output.examples import every_kind, relative, result, reworded


def written(results, format):
    return "".join(render(results, format))


def saved(folder, format):
    path = folder / f"out.{format}"
    path.write_text(written(every_kind(), format), encoding="utf-8")
    return path


@pytest.mark.parametrize("format", FORMATS)
def test_each_result_gives_one_chunk_before_the_next_is_asked_for(format):
    chunks, chunks_when_asked = [], []

    def results():
        for each in every_kind():
            chunks_when_asked.append(len(chunks))
            yield each

    for chunk in render(results(), format):
        chunks.append(chunk)
    first = chunks_when_asked[0]
    assert chunks_when_asked == list(range(first, first + len(every_kind())))
    assert all(
        chunk.endswith("\n") or (format in ("csv", "triples", "tuples", "graph") and not chunk) for chunk in chunks
    )


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="choose from json, auto"):
        written([], "yaml")


def test_auto_reads_back_as_a_treebank(tmp_path):
    treebank = read_treebank([saved(tmp_path, "auto")])
    expected = [(each.id, parse.derivation) for each in every_kind() for parse in each.parses]
    assert [(sentence.id, sentence.derivation) for sentence in treebank.sentences] == expected


def test_a_failure_in_auto_has_two_lines():
    assert written(every_kind()[3:4], "auto") == "ID=s\\u0020<4> PARSER=ccg-rerank NUMPARSE=0\n\n"


def test_supertagged_text_reads_back_as_input(tmp_path):
    sentences = read_sentences([saved(tmp_path, "supertagged")])
    for sentence, original in zip(sentences, every_kind(), strict=True):
        assert (tuple(sentence.tokens), tuple(sentence.pos or ())) == (original.tokens, original.pos)
        assert tuple(sentence.fixed_categories.values()) == (original.best.categories if original.best else ())


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.lists(st.text("ab_|1<>c/\\u0 \n#()\u00a0é🙂", max_size=6), min_size=4, max_size=4))
def test_any_words_read_back(words):
    original = result(reworded(relative(), words))
    dependencies = {each._replace(confidence=None) for each in original.dependencies}
    (entry,) = read_auto(written([original], "auto").splitlines())
    assert entry.derivation == original.best.derivation
    for format, read in (("parg", read_parg), ("candc", read_candc)):
        (block,) = read(written([original], format).splitlines(), format)
        assert (block.words, set(block.dependencies)) == (dict(enumerate(words)), dependencies)


def test_the_textbook_derivation():
    assert written([result(relative())], "deriv").splitlines()[2:-1] == [
        r"boats         that            Kim         sells",
        r"-----  -------------------  --------  --------------",
        r"  N    (NP\NP)/(S[dcl]/NP)     NP     (S[dcl]\NP)/NP",
        r"---tc                       ------>T",
        r" NP                         S/(S\NP)",
        r"                            ---------------------->B",
        r"                                   S[dcl]/NP",
        r"       -------------------------------------------->",
        r"                           NP\NP",
        r"---------------------------------------------------<",
        r"                         NP",
    ]


def test_wide_and_combining_characters_keep_the_columns():
    plain, wide = (
        written([result(reworded(relative(), words))], "deriv").splitlines()[2:]
        for words in (["abcdefgh", "x", "yy", "z"], ["東京東京", "e\u0301", "🙂", "z"])
    )
    assert wide[1:] == plain[1:]
    assert width(wide[0]) == width(plain[0])


@pytest.mark.parametrize("format", ["deriv", "deps", "propositions", "csv"])
def test_a_token_cannot_command_the_terminal(format):
    text = written([result(reworded(relative(), ["\x1b[2J", "a\rb", "c", "d"]))], format)
    assert "\\x1b[2J" in text
    assert not re.search("[\x1b\r]", text)


def test_who_did_what_tells_equal_words_apart():
    text = written([result(reworded(relative(), ["fish", "that", "fish", "eat"]))], "deps")
    assert [line.split() for line in text.splitlines()[-3:-1]] == [
        ["eat", "1", "\\NP", "fish:3", "local", "(S[dcl]\\NP)/NP"],
        ["eat", "2", "/NP", "fish:1", "unbounded", "(S[dcl]\\NP)/NP", "0.75"],
    ]


def test_markdown_cells_stay_text():
    table = Table("Title", ["name", "F"], [["S\\NP|*x* <b> snake_case _y_", "1.0"]])
    assert table.markdown().splitlines()[2:] == [
        "| name | F |",
        "|---|--:|",
        r"| S\\NP\|\*x\* \<b\> snake_case \_y\_ | 1.0 |",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", saved(tmp_path, "latex").name]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace", check=False)
    assert run.returncode == 0, run.stdout
    assert "Overfull" not in run.stdout
