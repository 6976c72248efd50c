import logging

import pytest

from ccg.formats.auto import parse_derivation
from ccg.normalise import normalise
from ccg.sentence import TreebankSentence
from tests.trees import tree

NOISY = r"{S> {S {NP old=NP/NP boats=NP} sank=S\NP} .=.}"
BY_RULE = r"{S {S> {NP> old=NP/NP boats=NP} sank=S\NP} .=.}"


@pytest.fixture
def normalised(caplog):
    caplog.set_level(logging.INFO, "ccg_rerank")
    return lambda *trees, **options: [
        each.derivation for each in normalise([TreebankSentence("1", derivation) for derivation in trees], **options)
    ]


def test_unusable_head_flags_are_recomputed_with_a_notice(normalised, caplog):
    assert normalised(tree(NOISY)) == [tree(BY_RULE)]
    assert "--heads keep" in caplog.text


def test_head_flags_can_be_kept_or_redone(normalised, caplog):
    unusual = tree(r"{S {S {NP> old=NP/NP boats=NP} sank=S\NP} .=.}")
    assert normalised(tree(NOISY), heads="keep") == [tree(NOISY)]
    assert normalised(unusual) == [unusual]
    assert normalised(unusual, heads="redo") == [tree(BY_RULE)]
    assert not caplog.text


def test_only_missing_flags_are_filled_in(normalised, caplog):
    read = parse_derivation(
        r"(<T S 0 2> (<T NP ? 2> (<L NP/NP _ _ old NP/NP>) (<L NP _ _ boats NP>) ) (<L S\NP _ _ sank S\NP>) )"
    )
    assert normalised(read) == [tree(r"{S {NP> old=NP/NP boats=NP} sank=S\NP}")]
    assert "1 missing head flags" in caplog.text


@pytest.mark.parametrize(
    ("unmarked", "marked"),
    [
        ("{NP a=NP {NP> and=conj b=NP}}", "{NP a=NP {NP[conj]> and=conj b=NP}}"),
        (
            "{NP a=NP {NP> ,=, {NP b=NP {NP> ,=, {NP> and=conj c=NP}}}}}",
            "{NP a=NP {NP[conj]> ,=, {NP b=NP {NP[conj]> ,=, {NP[conj]> and=conj c=NP}}}}}",
        ),
        ("{N/N red=N/N {N/N> and=conj blue=N/N}}", "{N/N red=N/N {N/N[conj]> and=conj blue=N/N}}"),
    ],
)
def test_right_conjuncts_are_marked_with_a_notice(normalised, caplog, unmarked, marked):
    assert normalised(tree(unmarked)) == [tree(marked)]
    assert "--conjuncts keep" in caplog.text
    assert normalised(tree(unmarked), conjuncts="keep") == [tree(unmarked)]


def test_a_treebank_that_marks_conjuncts_is_left_alone(normalised):
    trees = [tree("{NP a=NP {NP[conj]> and=conj b=NP}}"), tree("{NP a=NP {NP> and=conj b=NP}}")]
    assert normalised(*trees) == trees


def test_a_sentence_that_starts_with_a_conjunction_is_no_conjunct(normalised):
    opening = tree(r"{S> But=conj {S> we=NP left=S\NP}}")
    assert normalised(opening) == [opening]


def test_conjuncts_that_other_parsers_write_as_modifiers_are_marked(normalised):
    written = r"{NP Kim=NP {NP\NP> ,=, {NP Bo=NP {NP\NP> ,=, {NP\NP> and=conj Lee=NP}}}}}"
    assert normalised(tree(written), heads="keep") == [tree(written.replace("NP\\NP", "NP[conj]"))]


def test_a_stray_conjunct_of_that_kind_is_left(normalised):
    usual, stray = tree("{NP Kim=NP {NP> and=conj Lee=NP}}"), tree(r"{NP Kim=NP {NP\NP> and=conj Lee=NP}}")
    assert normalised(usual, usual, stray, heads="keep")[-1] == stray
