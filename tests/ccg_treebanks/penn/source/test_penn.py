import pytest

from ccg.errors import InputError
from ccg_treebanks.penn.source.penn import Bracket, read_penn


def test_trees_may_span_or_share_lines():
    trees = list(read_penn(["( (NP", "  (DT a)", "(NN b)) ) (X (SYM c))"]))
    noun_phrase = Bracket("NP", (Bracket("DT", (), "a", 0), Bracket("NN", (), "b", 1)))
    assert trees == [Bracket("", (noun_phrase,)), Bracket("X", (Bracket("SYM", (), "c", 0),))]


def test_the_copyright_banner_of_the_penn_treebank_is_skipped():
    assert len(list(read_penn(["*x* Copyright (C) nobody *x*", "(NN a)"]))) == 1


def test_a_no_break_space_separates_only_outside_a_word():
    (tree,) = read_penn(["(NP \xa0 (CD 1\xa0000))"])
    assert tree.children == (Bracket("CD", (), "1\xa0000", 0),)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["(NN a)", "(NP (NN b)", "(NN c)"], "f.mrg, line 2: the tree that starts here is never closed"),
        (["(NN a))"], "f.mrg, line 1: '\\)' stands outside"),
        (["", "plain text"], "f.mrg, line 2: 'plain' stands outside"),
    ],
)
def test_broken_brackets_name_their_line(lines, message):
    with pytest.raises(InputError, match=message):
        list(read_penn(lines, "f.mrg"))
