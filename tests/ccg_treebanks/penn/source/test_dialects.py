import pytest

from ccg.derivation import leaves
from ccg_treebanks.penn.converter import convert_tree
from ccg_treebanks.penn.source.penn import read_penn
from ccg_treebanks.penn.source.spelling import respell
from tests.penn import converted


def test_three_dialects_give_one_derivation():
    template = """( {root} (NP (NP (NNS nets)) (SBAR {operator} (S (NP-SBJ-2 (PRP we)) (VP (VBD tried) (S {subject}
        (VP (TO to) (VP (VB send) {gap} (PP-DIR ({to} to) (NP (NNP Oslo)))))))))) {end} )"""
    penn = {
        "root": "",
        "end": "",
        "operator": "(WHNP-1 (-NONE- 0))",
        "subject": "(NP-SBJ (-NONE- *-2))",
        "gap": "(NP (-NONE- *T*-1))",
        "to": "TO",
    }
    masc = penn | {"root": "(CODE <TURN>)", "subject": "(NP-SBJ (-NONE- *PRO*-2))", "to": "IN"}
    craft = {
        "root": "(HEADING",
        "end": ")",
        "operator": "(WHNP-1 (-NONE- *0*))",
        "subject": "(NP-SBJ-2 (-NONE- *PRO*))",
        "gap": "(NP-1 (-NONE- *T*))",
        "to": "IN",
    }
    first, *others = (converted(template.format(**dialect))[0] for dialect in (penn, masc, craft))
    assert others == [first, first]
    assert (4, 0, "unbounded") in [(link.functor, link.argument, link.range) for link in first.dependencies]


def test_markup_and_quotes_go_and_hidden_brackets_return():
    sentence, _ = converted(
        """(NP (CODE {TEXT:x}) (" ") (NP (NNP Kim) (' POS)) ('' ”) (NN net) (SYM (-NONE- *))
        (CODE <bracket>) (CD (-NONE- 0)) (CODE <$$bracket>) (SU /))"""
    )
    tagged = [f"{leaf.word}|{leaf.pos}" for leaf in leaves(sentence.derivation)]
    assert tagged == ["Kim|NNP", "'|POS", "net|NN", "*|SYM", "-LSB-|-LRB-", "0|CD", "-RSB-|-RRB-"]


def test_positions_point_into_the_source():
    (tree,) = read_penn(["(S (`` ``) (NP-SBJ (-NONE- *)) (VP (VB Row)) (. !))"])
    assert convert_tree(tree).positions == (2, 3)


@pytest.mark.parametrize("penn", ["( (CODE <TURN>))", "()", "(S (NP (-NONE- *)) ('' ''))"])
def test_a_tree_without_words_is_no_failure(penn):
    assert convert_tree(next(read_penn([penn]))) is None


@pytest.mark.parametrize(
    ("word", "tag", "expected"),
    [
        ("and$$or", "CC", "and/or"),
        ("1\\/2", "CD", "1/2"),
        ("RSQUOve", "VBP", "'ve"),
        ("n?t", "RB", "n't"),
        ("&#39;s", "POS", "'s"),
        ("?", "POS", "'"),
        ("?", ".", "?"),
        (":-RRB-", "NFP", ":)"),
        ("[", "-LRB-", "-LSB-"),
        ("-LCB-", "-LRB-", "-LCB-"),
        ("fÃªte", "NN", "fête"),
        ("fête", "NN", "fête"),
        ("R&D", "NN", "R&D"),
    ],
)
def test_spelling(word, tag, expected):
    assert respell(word, tag) == expected
