import pytest

from ccg.derivation import MAX_DEPTH, leaves
from ccg.errors import InputError
from ccg.formats.auto import UNKNOWN_HEAD, format_entry, parse_derivation, read_auto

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


def test_an_impossible_head_flag_is_unknown():
    assert parse_derivation("(<T NP 1 1> (<L N NN NN oar N>) )").head == UNKNOWN_HEAD


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("(<T NP 0 1> (<L N NN NN oar N>)", "ends too early"),
        ("(<T NP 0 2> (<L N NN NN oar N>) )", "has 1 children"),
        ("(<L N NN oar N>)", "five fields"),
        ("(<L N) NN NN oar N>)", "bad category"),
        ("(<L N NN NN oar N>) )", "follows the end"),
        ("(<T N 0 1> " * (MAX_DEPTH + 1), "levels deep"),
    ],
    ids=range(6),
)
def test_corrupt_trees(line, message):
    with pytest.raises(InputError, match=message):
        parse_derivation(line)
