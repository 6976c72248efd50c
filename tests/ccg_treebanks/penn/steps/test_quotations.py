"""Quotation marks, and the verbs that report what they enclose."""

import pytest

from ccg.sentence import Quote
from tests.penn import assert_converts, converted

MARK = '(" ")'


def test_marks_are_kept_beside_the_derivation():
    sentence, _ = converted(
        """(S (`` “) (NP-SBJ (NP (NNS Pilots) (POS ')) (NNS oars)) (CODE <p>) (VP (VBD were) (" ') (ADJP-PRD (JJ
        short)) ('' ')) (. .) ('' ”))"""
    )
    assert sentence.quotes == (Quote(0, "“", True), Quote(4, "'", True), Quote(5, "'", False), Quote(6, "”", False))
    assert " ".join(sentence.sentence().tokens) == "Pilots ' oars were short ."


def test_a_mark_is_paired_by_its_place_and_mended_if_its_character_was_lost():
    sentence, _ = converted("""(NP ('' ") (NN fog) (" ???))""")
    assert sentence.quotes == (Quote(0, '"', True), Quote(1, '"', False))


def test_quoted_question():
    assert_converts(
        f"""(SINV {MARK} (SBARQ-TPC-1 (WHNP-2 (WP Who)) (SQ (NP-SBJ (-NONE- *T*-2)) (VP (VBD rowed)))) (. ?) {MARK}
        (VP (VBD growled) (SBARQ (-NONE- *T*-1))) (NP-SBJ (NNP Ida)))""",
        r"Who|S[wq]/(S[dcl]\NP) rowed|S[dcl]\NP ?|. growled|(S[dcl]\S[wq])/NP Ida|N",
        "Who.1=rowed rowed.1=Who:B growled.1=Who growled.2=Ida",
    )


@pytest.mark.parametrize("label", ["NP", "NP-VOC", "FRAG"])
def test_quoted_noun_phrase(label):
    assert_converts(
        f"""(SINV {MARK} ({label}-TPC-1 (NP (JJ Old) (NN fool))) (. !) {MARK} (VP (VBD growled) ({label} (-NONE-
        *T*-1))) (NP-SBJ (NNP Ida)))""",
        r"Old|N/N fool|N !|. growled|(S[dcl]\S[frg])/NP Ida|N",
        "Old.1=fool growled.1=fool growled.2=Ida",
    )


def test_quoted_adjective_is_not_said_of_the_speaker():
    assert_converts(
        f"""(SINV {MARK} (ADJP-TPC-1 (JJ Rotten)) (, ,) {MARK} (VP (VBD growled) (ADJP (-NONE- *T*-1))) (NP-SBJ (NNP
        Ida)))""",
        r"Rotten|S[adj]\NP ,|, growled|(S[dcl]\S[frg])/NP Ida|N",
        "growled.1=Rotten growled.2=Ida",
    )


@pytest.mark.parametrize(
    "report",
    [
        "(NP-SBJ (NNP Ida)) (VP (VBD growled))",
        "(S (NP-SBJ (NNP Ida)) (VP (VBD growled) (S (-NONE- *T*-1))))",
    ],
)
def test_quotation_without_a_trace_or_outside_its_clause(report):
    assert_converts(
        f"(S {MARK} (S-TPC-1 (NP-SBJ (NNS Nets)) (VP (VBP rot))) (, ,) {MARK} {report})",
        r"Nets|N rot|S[dcl]\NP ,|, Ida|N growled|(S[dcl]\S[dcl])\NP",
        "rot.1=Nets growled.1=rot growled.2=Ida",
    )


def test_split_quotation_with_an_inverted_verb():
    assert_converts(
        f"""(S {MARK} (ADVP (RB Soon)) (, ,) {MARK} (PRN (SINV (VP (VBD growled) (S (-NONE- *?*))) (NP-SBJ (NNP Ida))
        (ADVP (RB sourly)))) (, ,) {MARK} (NP-SBJ (NNS nets)) (VP (VBP rot)) {MARK})""",
        r"Soon|S/S ,|, growled|(S[dcl]\S[dcl])/NP Ida|N sourly|S\S ,|, nets|N rot|S[dcl]\NP",
        "Soon.1=rot growled.1=rot growled.2=Ida sourly.1=growled rot.1=nets",
    )


def test_quotation_split_after_its_subject():
    assert_converts(
        f"""(S {MARK} (NP-SBJ (NNS Nets)) (, ,) {MARK} (PRN (S (NP-SBJ (NNP Ida)) (VP (VBD growled) (S (-NONE- *?*)))))
        (, ,) {MARK} (VP (VBP rot)) {MARK})""",
        r"Nets|N ,|, Ida|N growled|(S[dcl]\S[dcl])\NP ,|, rot|S[dcl]\NP",
        "growled.2=Ida rot.1=Nets",
    )


def test_a_quoted_title_in_an_adjunct_makes_no_quotative():
    assert_converts(
        f"(S (PP (IN In) {MARK} (NP (NN Fog))) (, ,) {MARK} (NP-SBJ (NNP Ida)) (VP (VBZ drowns)))",
        r"In|(S/S)/NP Fog|N ,|, Ida|N drowns|S[dcl]\NP",
        "In.1=drowns In.2=Fog drowns.1=Ida",
    )


def test_a_speaker_stays_the_subject_of_a_participle():
    assert_converts(
        f"""(S {MARK} (NP-TPC-1 (NN Fog)) (, ,) {MARK} (NP-SBJ-2 (NNP Ida)) (VP (VBD growled) (NP (-NONE- *T*-1))
        (S-ADV (NP-SBJ (-NONE- *PRO*-2)) (VP (VBG rowing)))))""",
        r"Fog|N ,|, Ida|N growled|(S[dcl]\NP)/NP rowing|S[ng]\NP",
        "growled.1=Ida growled.2=Fog rowing.1=Ida:B",
    )
