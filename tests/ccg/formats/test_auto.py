import random

import pytest

from ccg.derivation import MAX_DEPTH, leaves
from ccg.errors import InputError
from ccg.formats.auto import (
    AUTO_START,
    UNKNOWN_HEAD,
    AutoReader,
    format_derivation,
    format_entry,
    parse_derivation,
    read_auto,
)
from ccg.formats.entry import NoParse

ENTRY = (
    "ID=boats.1 PARSER=GOLD NUMPARSE=1\n"
    r"(<T S[dcl] 1 2> (<T NP 0 1> (<L N NNS NN >:( N>) ) (<L S[dcl]\NP VBP VBP 1\/2 S[dcl]\NP_7>) ) "
    "\n"
)


def test_an_entry_is_written_as_it_was_read():
    [entry] = read_auto(ENTRY.splitlines())
    assert [leaf.word for leaf in leaves(entry.derivation)] == [">:(", r"1\/2"]
    assert format_entry(entry.id, entry.derivation) == ENTRY


def test_any_white_space_separates_fields_but_a_word_may_hold_a_non_breaking_one():
    line = ENTRY.splitlines()[1]
    assert parse_derivation(line.replace(" ", "\u00a0\t")) == parse_derivation(line)
    assert parse_derivation("(<L N CD CD 10\u00a0000 N>)").word == "10\u00a0000"


def test_headers_of_other_programs_and_missing_ones():
    leaf = "(<L N NN NN oar N>)"
    entries = list(read_auto(["# note", "ID=4, log probability=-0.5", leaf, leaf, "ID=a", "ID=b", "", leaf, "ID=c"]))
    assert [(entry.line, entry.id, isinstance(entry.derivation, InputError)) for entry in entries] == [
        (3, "4", False),
        (4, 2, False),
        (5, "a", True),
        (8, "b", False),
        (9, "c", True),
    ]


@pytest.mark.parametrize(
    ("header", "line", "tags"),
    [
        (
            "ID=7 PARSER=GOLD NUMPARSE=1",
            "(<T NP 0 1> (<T N 1 2> (<L N/N JJ JJ old N/N>) (<L N NN NN oar N>)))",
            "JJ NN",
        ),
        ("ID=7, Prob=-0.1", "(<T NP 0 1> (<T N 1 2> (<L N/N XX XX old N/N>) (<L N XX XX oar N>) ) )", "_ _"),
        ("ID=7", "(<T NP 0 1> (<T N 1 2> (<L N/N POS POS old N/N>) (<L N POS POS oar N>) ) )", "_ _"),
        ("ID=7", "(<T NP lex 0 1> (<T N fa 1 2> (<L N/N old old JJ O O N/N>) (<L N oar oar NN O O N>) ) )", "JJ NN"),
    ],
)
def test_the_dialects_of_other_parsers(header, line, tags):
    first, second = tags.split()
    plain = f"(<T NP 0 1> (<T N 1 2> (<L N/N {first} {first} old N/N>) (<L N {second} {second} oar N>) ) )"
    [entry] = read_auto([header, line])
    assert AUTO_START.match(header)
    assert (entry.id, format_derivation(entry.derivation)) == ("7", plain)


@pytest.mark.parametrize(
    "lines",
    [
        ["ID=1 PARSER=ccg-rerank NUMPARSE=0", ""],
        ["ID=1", "(<L NP NN NN fail N>)"],
        ["ID=1, log probability=-inf", "(<L NP POS POS FAILED NP>)"],
        ["ID=1, log probability=-inf", "(<L NP FAILED XX XX XX XX NP>)"],
    ],
)
def test_a_failure_is_no_tree_and_no_fault(lines):
    assert [type(entry.derivation) for entry in read_auto(lines)] == [NoParse]


@pytest.mark.parametrize("word", ["(<L", "(<T", "(<", ")", ">)", "fail"])
def test_a_word_may_look_like_notation(word):
    line = f"(<T NP 0 1> (<L N {word} {word} {word} N>) )"
    assert leaves(parse_derivation(line))[0][1:3] == (word, word)


def test_equal_subtrees_are_one_object_and_are_written_alike():
    lines = [ENTRY.splitlines()[1].strip().replace("1\\/2", verb) for verb in ("row", "row", "sail")]
    reader = AutoReader()
    first, second, other = (reader.read(line)[0] for line in lines)
    assert first is second
    assert other.children[0] is first.children[0]
    assert list(map(format_derivation, (first, second, other))) == lines


def test_what_a_reader_has_seen_does_not_change_what_it_reads():
    def outcome(reader, text):
        try:
            return reader.read(text)
        except InputError as error:
            return str(error)

    strays = ["(<T", "(<L", ")", "1>", "2>", "0", "1", "2", "NP", "NP>)", "(<x", "", "\t", "\u00a0", "S/"]
    chance, shared, trees = random.Random(0), AutoReader(), 0
    for _ in range(4000):
        fields = ENTRY.splitlines()[1].split(" ")
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(fields) + 1)
            fields[at : at + chance.randrange(2)] = chance.choices(strays, k=chance.randrange(2))
        expected = outcome(AutoReader(), " ".join(fields))
        assert outcome(shared, " ".join(fields)) == expected
        trees += not isinstance(expected, str)
    assert 1000 < trees < 3000


def test_an_impossible_head_flag_is_unknown():
    assert parse_derivation("(<T NP 1 1> (<L N NN NN oar N>) )").head == UNKNOWN_HEAD


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("(<T NP 0 1> (<L N NN NN oar N>)", "ends too early"),
        ("(<T NP 0 2> (<L N NN NN oar N>) )", "has 1 children"),
        ("(<T NP 0 2> " + "(<L N NN NN oar N>) " * 3 + ")", "more than two children"),
        ("(<L N NN oar N>)", "five fields"),
        ("(<L N) NN NN oar N>)", "bad category"),
        ("(<L N NN NN oar N>) )", "follows the end"),
        ("(<T N 0 1> " * (MAX_DEPTH + 1), "levels deep"),
    ],
    ids=range(7),
)
def test_corrupt_trees(line, message):
    with pytest.raises(InputError, match=message):
        parse_derivation(line)
