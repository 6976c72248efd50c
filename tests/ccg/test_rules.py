import pytest

from ccg.category import parse_category
from ccg.heads import functor_head, head_by_rule
from ccg.rules import Rule, is_gapping, rule_symbol


@pytest.mark.parametrize(
    ("text", "symbol", "head", "functor"),
    [
        (r"(S[dcl]\NP)/NP NP => S[dcl]\NP", ">", 0, 0),
        (r"NP S[dcl]\NP => S[dcl]", "<", 1, 1),
        ("NP[nb]/N N => NP", ">", 1, 0),
        (r"S[b]\NP (S\NP)\(S\NP) => S[b]\NP", "<", 0, 1),
        (r"S/(S\NP) (S[dcl]\NP)/NP => S[dcl]/NP", ">B", 1, 0),
        (r"(S[dcl]\NP)/NP (S\NP)\(S\NP) => (S[dcl]\NP)/NP", "<Bx", 0, 1),
        (r"(S[dcl]\NP)/(S[b]\NP) ((S[b]\NP)/PP)/NP => ((S[dcl]\NP)/PP)/NP", ">B2", 0, 0),
        (r"(S[b]\NP)/NP ((S\NP)\(S\NP))/NP => (S[b]\NP)/NP", "<Sx", 0, 1),
        (r"NP => S/(S\NP)", ">T", 0, 0),
        (r"NP => (S\NP)\((S\NP)/NP)", "<T", 0, 0),
        ("N => NP", "tc", 0, 0),
        ("NP , => S/S", "tc", 0, 0),
        ("conj NP => NP[conj]", "conj", 1, 1),
        (r", S[adj]\NP => NP[conj]", "conj", 1, 1),
        ("NP NP[conj] => NP", "&", 0, 0),
        (", NP[conj] => NP[conj]", "punct", 1, 1),
        ("S[dcl] . => S[dcl]", "punct", 0, 0),
        ("conj N => N", "punct", 1, 1),
        ("conj/conj conj => conj", ">", 1, 0),
        ("PP NP => NP", "?", 1, 1),
    ],
)
def test_the_combinator_and_the_head(text, symbol, head, functor):
    *children, _, parent = text.split()
    categories = [parse_category(name) for name in (parent, *children)]
    assert (rule_symbol(Rule(*categories)), head_by_rule(*categories), functor_head(*categories)) == (
        symbol,
        head,
        functor,
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"conj S\((S\NP)/NP) => (S\NP)\((S\NP)/NP)[conj]", True),
        (r", S\(S\NP) => (S\NP)\(S\NP)[conj]", True),
        (r"conj S\((S\NP)/NP) => S\((S\NP)/NP)[conj]", False),
        (r"conj S\((S\NP)/PP) => (S\NP)\((S\NP)/NP)[conj]", False),
        (r"conj S\S => (S\NP)\(S\NP)[conj]", False),
    ],
)
def test_gapping_is_told_from_other_conjunctions(text, expected):
    *children, _, parent = text.split()
    assert is_gapping(Rule(*map(parse_category, (parent, *children)))) is expected
