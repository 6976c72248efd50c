"""What is written reads back, and damaged input raises nothing but our own error."""

import gzip
import io
from contextlib import suppress
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg.category import parse_category
from ccg.dependency import RANGES, Dependency
from ccg.derivation import Leaf, Node
from ccg.errors import InputError
from ccg.formats.auto import format_entry, read_auto
from ccg.formats.candc import format_supertagged
from ccg.formats.fields import escape_field, unescape_field
from ccg.formats.parg import format_parg, read_parg
from ccg.formats.treebank import read_treebank
from ccg.io.textfile import read_lines
from ccg_text.inputs.reader import INPUT_FORMATS, read_sentences

seeded = settings(derandomize=True, max_examples=120, deadline=None, database=None)

AWKWARD = [*' \t\n\r\0\u00a0\u2028\ufeff|<>()#\\"_é', "\\u", "0020", "005c", ">)", "(<L", "<XB>", "ID=", "a"]
fields = st.text(max_size=6) | st.lists(st.sampled_from(AWKWARD), max_size=4).map("".join)
names = st.sampled_from(["N", ",", "NP[conj]", r"(S[dcl]\NP)/NP", "S|NP"])
categories = names.map(parse_category)
trees = st.recursive(
    st.builds(Leaf, categories, fields, fields, st.sampled_from(["", "N_1/N_1"]), st.just("")),
    lambda children: (
        st.builds(Node, categories, st.tuples(children), st.just(0))
        | st.builds(Node, categories, st.tuples(children, children), st.integers(0, 1))
    ),
    max_leaves=6,
)


def on_stdin(data):
    return mock.patch("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))


def through_a_file(text):
    with on_stdin(text.encode()):
        return list(read_lines("-"))


@seeded
@given(fields)
def test_fields(text):
    escaped = escape_field(text)
    assert escaped.split() == [escaped]
    assert unescape_field(escaped) == text


@pytest.mark.parametrize("word", [r"1\/2", r"\*", "-LRB-", r"\u00e9", r"C:\users", "a_b", "50%20"])
def test_ordinary_words_are_not_escaped(word):
    assert escape_field(word) == word == unescape_field(word)


@seeded
@given(fields, trees)
def test_auto(name, tree):
    assert list(read_auto(through_a_file(format_entry(name, tree)))) == [(2, name, tree)]


@seeded
@given(fields, st.lists(fields, min_size=1, max_size=4), st.data())
def test_parg(name, tokens, data):
    position = st.integers(0, len(tokens) - 1)
    dependency = st.builds(Dependency, position, names, st.integers(1, 3), position, st.sampled_from(RANGES), st.none())
    dependencies = data.draw(st.lists(dependency, max_size=4))
    [block] = read_parg(through_a_file(format_parg(name, tokens, dependencies)), "x")
    assert (block.id, block.length, sorted(block.dependencies)) == (name, len(tokens), sorted(dependencies))
    assert block.words == {at: tokens[at] for found in dependencies for at in (found.functor, found.argument)}


@seeded
@given(st.lists(st.tuples(fields, st.sampled_from(["NN", "PRP$", "VERB"]), names), min_size=1, max_size=4))
def test_supertagged_text(tokens):
    words, tags, supertags = map(list, zip(*tokens, strict=True))
    with on_stdin(format_supertagged(words, tags, supertags).encode()):
        [sentence] = read_sentences([])
    assert (sentence.tokens, sentence.pos, sentence.fixed_categories) == (words, tags, dict(enumerate(supertags)))


AUTO = b"ID=a PARSER=GOLD NUMPARSE=1\n(<T S 1 2> (<T NP 0 1> (<L N NN NN Kim N>) ) (<L S\\NP VB VB rows S\\NP_1>) )\n"
SAMPLES = {
    "text": "Dr. Lee can't row “far”. See www.example.org.\n".encode(),
    "UTF-16": "Kim rows.\r\nLee too.\r\n".encode("utf-16"),
    "gzip": gzip.compress(AUTO, mtime=0),
    "tagged": b"Kim|NNP|NP rows|VBZ|S\\NP\n",
    "conllu": b"# text = Kim\n1\tKim\t_\tPROPN\tNNP\t_\t0\troot\t_\t_\n\n",
    "json": b'{"id": 1, "tokens": ["a"], "pos": ["X"], "fixed_categories": {"0": "N"}, "constituents": [[0, 1]], '
    b'"category_scores": [{"N": -1}], "text": "a", "offsets": [[0, 1]]}\n',
    "auto": AUTO,
    "parg": b'<s id="a"> 1\n0 \t 1 \t S\\NP \t 1 \t Kim rows <XB>\n<\\s>\n',
    "prolog": b"ccg(1,\n ba(np, lx(np, n, t(n, 'a', [pos:'NN'])),\n conj(np\\np, t(,, ',', []), lf(1,3,'NP')))).\n"
    b"w(1, 3, 'b', 'b', 'NN').\n",
}


@st.composite
def mutated(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        insert = draw(st.binary(max_size=2) | st.sampled_from([bytes([byte]) for byte in b"()[]{}'\",|\\/ \n\t09-"]))
        data = data[:start] + insert + data[start + draw(st.integers(0, 5)) :]
    return data


@pytest.mark.parametrize("sample", SAMPLES)
@settings(seeded, max_examples=60)
@given(data=st.data())
def test_damaged_input(sample, data):
    damaged = data.draw(mutated(SAMPLES[sample]))
    for input_format in None, *INPUT_FORMATS:
        with on_stdin(damaged), suppress(InputError):
            for sentence in read_sentences([], input_format=input_format):
                assert sentence.pos is None or len(sentence.pos) == len(sentence.tokens)
    for read in lambda: read_treebank(["-"]), lambda: list(read_parg(read_lines("-"), "x")):
        with on_stdin(damaged), suppress(InputError):
            read()
