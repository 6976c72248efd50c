"""Parentheticals, punctuation, imperatives and informal text."""

from tests.penn import assert_converts


def test_bracketed_noun_phrase():
    assert_converts(
        "(S (NP-SBJ (NP (NNP Kim)) (PRN (-LRB- -LRB-) (NP (DT a) (NN pilot)) (-RRB- -RRB-))) (VP (VBD rowed)))",
        r"Kim|N -LRB-|(NP\NP)/NP a|NP[nb]/N pilot|N -RRB-|RRB rowed|S[dcl]\NP",
        "-LRB-.1=Kim rowed.1=Kim -LRB-.2=pilot a.1=pilot",
    )


def test_bracketed_modifier():
    assert_converts(
        "(S (NP-SBJ (NNP Kim)) (VP (VBD rowed) (CODE -LRB-) (ADVP (RB badly))) (CODE -RRB-) (. .))",
        r"Kim|N rowed|S[dcl]\NP -LRB-|LRB badly|(S\NP)\(S\NP) -RRB-|RRB .|.",
        "rowed.1=Kim badly.2=rowed",
    )


def test_colon():
    assert_converts(
        "(NP (NP (CD one) (NN thing)) (: :) (NP (NN fog)))",
        r"one|N/N thing|N :|(NP\NP)/NP fog|N",
        "one.1=thing :.1=thing :.2=fog",
        root="NP",
    )


def test_reporting_clause():
    assert_converts(
        """(S-1 (NP-SBJ (NNS Rafts)) (PRN (, ,) (S (NP-SBJ (NNP Kim)) (VP (VBZ says) (SBAR (-NONE- 0) (S (-NONE-
        *T*-1))))) (, ,)) (VP (VBP float)))""",
        r"Rafts|N ,|, Kim|N says|(S[dcl]\NP)/S[dcl] ,|, float|S[dcl]\NP",
        "float.1=Rafts says.1=Kim",
    )


def test_vocative():
    assert_converts(
        "(S (NP-SBJ (PRP We)) (VP (VBD won) (, ,) (NP-VOC (NNP Kim))) (. !))",
        r"We|NP won|S[dcl]\NP ,|, Kim|N !|.",
        "won.1=We",
    )


def test_imperative():
    assert_converts(
        "(S-IMP (INTJ (UH Please)) (NP-SBJ (-NONE- *PRO*)) (VP (VBP mend) (NP (PRP it))) (. .))",
        r"Please|(S\NP)/(S\NP) mend|(S[b]\NP)/NP it|NP .|.",
        "Please.2=mend mend.2=it",
        root=r"S[b]\NP",
    )


def test_missing_subject():
    assert_converts(
        "(S (NP-SBJ (-NONE- *PRO*)) (VP (VBD Mended) (NP (NNS nets))))",
        r"Mended|(S[dcl]\NP)/NP nets|N",
        "Mended.2=nets",
        root=r"S[dcl]\NP",
    )


def test_run_on_clauses():
    assert_converts(
        "(S (S (NP-SBJ (PRP It)) (VP (VBD rained))) (, ,) (S (NP-SBJ (PRP we)) (VP (VBD left))))",
        r"It|NP rained|S[dcl]\NP ,|, we|NP left|S[dcl]\NP",
        "rained.1=It left.1=we",
    )


def test_fragment_before_a_clause():
    assert_converts(
        "(UCP (NP (JJ Bad) (NN luck)) (, ,) (S (NP-SBJ (PRP it)) (VP (VBD sank))))",
        r"Bad|N/N luck|N ,|, it|NP sank|S[dcl]\NP",
        "Bad.1=luck sank.1=it",
    )


def test_fragment():
    assert_converts(
        "(FRAG (INTJ (UH Oh)) (, ,) (ADJP (JJ lovely)) (. !))",
        r"Oh|(S[adj]\NP)/(S[adj]\NP) ,|, lovely|S[adj]\NP !|.",
        "Oh.2=lovely",
        root=r"S[adj]\NP",
    )


def test_false_start():
    assert_converts(
        "(S (EDITED (NP-SBJ (PRP We))) (: --) (NP-SBJ (PRP I)) (VP (VBD rowed)))",
        r"We|NP --|: I|NP rowed|S[dcl]\NP",
        "rowed.1=I",
    )
