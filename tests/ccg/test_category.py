import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccg.category import atom, conjunct, functor, is_modifier, matches, parse_category, positions
from ccg.errors import InputError

ATOMS = st.builds(atom, st.sampled_from(["S", "NP", "N", ",", "conj"]), st.sampled_from(["", "dcl", "nb"]))
PLAIN = st.recursive(ATOMS, lambda inner: st.builds(functor, inner, st.sampled_from("/\\|"), inner), max_leaves=12)


@settings(derandomize=True, database=None)
@given(PLAIN | PLAIN.map(conjunct))
def test_printing_then_reading_gives_the_same_object(category):
    assert parse_category(category.text) is category
    assert pickle.loads(pickle.dumps(category)) is category
    assert len(list(positions(category))) == category.size


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        (r"S\NP/NP", r"(S\NP)/NP"),
        (r"((S\NP))", r"S\NP"),
        (r"((S[b]\NP)/NP)/", r"(S[b]\NP)/NP"),
        (r"(S\NP)\(S\NP)[conj]", r"(S\NP)\(S\NP)[conj]"),
        ("S[dcl][conj]", "S[dcl][conj]"),
    ],
)
def test_other_spellings(written, canonical):
    assert parse_category(written).text == canonical


@pytest.mark.parametrize(
    "text", ["", "S/", "/S", "(S", r"S\NP)(S\NP", "S[", "S[dcl][b]", "S NP", "NP[conj]/N", "()", "(" * 99]
)
def test_a_malformed_category_is_refused(text):
    with pytest.raises(InputError, match="bad category"):
        parse_category(text)


def test_the_size_limit():
    assert parse_category("/".join(["N"] * 48)).size == 95
    with pytest.raises(InputError, match="more than 48 atoms"):
        parse_category("/".join(["N"] * 100_000))


@pytest.mark.parametrize(
    ("text", "expected"),
    [("N/N", True), (r"(S[adj]\NP)/(S[adj]\NP)", True), ("S[dcl]/S[dcl]", False), (r"(NP\NP)/NP", False), ("N", False)],
)
def test_modifiers(text, expected):
    assert is_modifier(parse_category(text)) == expected


@pytest.mark.parametrize(
    ("one", "other", "strictly", "loosely"),
    [
        (r"S\NP", r"S[dcl]\NP", True, True),
        ("NP[nb]", "NP[thr]", True, True),
        ("S[b]", "S[dcl]", False, True),
        ("N", "NP", False, True),
        ("S|NP", r"S\NP", True, True),
        ("S/NP", r"S\NP", False, False),
    ],
)
def test_matching(one, other, strictly, loosely):
    pair = parse_category(one), parse_category(other)
    assert (matches(*pair), matches(*pair, loosely=True)) == (strictly, loosely)


def test_a_variable_is_no_feature():
    assert parse_category(r"(S[X]\NP)\(S[X]\NP)") is parse_category(r"(S\NP)\(S\NP)")


def test_variables_in_bundles_of_features():
    subject, any_case, other = map(parse_category, ["NP[case=ga,fin=f]", "NP[case=X1,fin=f]", "NP[case=o,fin=f]"])
    assert matches(any_case, subject)
    assert not matches(other, subject)
    assert is_modifier(functor(any_case, "/", any_case))
    assert is_modifier(functor(subject, "\\", other))
    assert not is_modifier(functor(parse_category("S[form=base]"), "\\", subject))
