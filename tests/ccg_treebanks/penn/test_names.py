"""Speakers' names, vocatives and headers are noun phrases that change their type as a whole."""

from tests.penn import assert_converts

NAME = "(NNP Ida) (NNP Holm)"


def test_speaker_without_punctuation():
    assert_converts(
        f"(S (REF (NP {NAME})) (NP-SBJ (PRP We)) (VP (VBD won)))",
        r"Ida|N/N Holm|N We|NP won|S[dcl]\NP",
        "Ida.1=Holm won.1=We",
    )


def test_speaker_before_an_imperative():
    assert_converts(
        f"(S-IMP (REF (NP {NAME})) (NP-SBJ (-NONE- *PRO*)) (VP (VB Row)))",
        r"Ida|N/N Holm|N Row|S[b]\NP",
        "Ida.1=Holm",
        root=r"S[b]\NP",
    )


def test_speaker_before_an_adjective():
    assert_converts(
        f"(ADJP (REF (NP {NAME})) (: :) (JJ Rotten))",
        r"Ida|N/N Holm|N :|: Rotten|S[adj]\NP",
        "Ida.1=Holm",
        root=r"S[adj]\NP",
    )


def test_vocative_at_the_end_of_a_verb_phrase():
    assert_converts(
        "(S (NP-SBJ (PRP We)) (VP (VBD won) (NP-VOC (JJ old) (NN friend))) (. !))",
        r"We|NP won|S[dcl]\NP old|N/N friend|N !|.",
        "won.1=We old.1=friend",
    )


def test_dateline():
    assert_converts(
        "(S (NP-LOC (NNP Port) (NNP Ellen)) (: --) (NP-SBJ (NNS Nets)) (VP (VBD tore)))",
        r"Port|N/N Ellen|N --|: Nets|N tore|S[dcl]\NP",
        "Port.1=Ellen tore.1=Nets",
    )


def test_a_date_stays_an_adverb():
    assert_converts(
        "(S (NP-TMP (NNP Monday)) (NP-SBJ (PRP we)) (VP (VBD won)))",
        r"Monday|S/S we|NP won|S[dcl]\NP",
        "Monday.1=won won.1=we",
    )


def test_a_name_in_a_compound_adjective_is_no_speaker():
    assert_converts(
        "(NP (ADJP (NP (NNP Oslo)) (HYPH -) (VBN built)) (NNS boats))",
        r"Oslo|(N/N)/(N/N) -|: built|N/N boats|N",
        "Oslo.2=built built.1=boats",
        root="NP",
    )
