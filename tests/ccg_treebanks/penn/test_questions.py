"""Questions, inversion and quotation."""

from tests.penn import assert_converts


def test_yes_no_question():
    assert_converts(
        "(SQ (VBZ Does) (NP-SBJ (NNP Kim)) (ADVP (RB still)) (VP (VB row)) (. ?))",
        r"Does|(S[q]/(S[b]\NP))/NP Kim|N still|(S\NP)/(S\NP) row|S[b]\NP ?|.",
        "Does.2=Kim row.1=Kim:B Does.1=row still.2=row",
        root="S[q]",
    )


def test_subject_question():
    assert_converts(
        "(SBARQ (WHNP-1 (WP Who)) (SQ (NP-SBJ (-NONE- *T*-1)) (VP (VBD rowed))) (. ?))",
        r"Who|S[wq]/(S[dcl]\NP) rowed|S[dcl]\NP ?|.",
        "rowed.1=Who:B Who.1=rowed",
        root="S[wq]",
    )


def test_object_question():
    assert_converts(
        """(SBARQ (WHNP-1 (WDT Which) (NN boat)) (SQ (VBD did) (NP-SBJ (NNP Kim)) (VP (VB sell) (NP (-NONE-
        *T*-1)))) (. ?))""",
        r"Which|(S[wq]/(S[q]/NP))/N boat|N did|(S[q]/(S[b]\NP))/NP Kim|N sell|(S[b]\NP)/NP ?|.",
        "Which.2=boat sell.2=boat:U Which.1=did did.2=Kim sell.1=Kim:B did.1=sell",
        root="S[wq]",
    )


def test_adjunct_question():
    assert_converts(
        "(SBARQ (WHADVP-1 (WRB Why)) (SQ (VBD did) (NP-SBJ (PRP it)) (VP (VB sink) (ADVP-PRP (-NONE- *T*-1)))))",
        r"Why|S[wq]/S[q] did|(S[q]/(S[b]\NP))/NP it|NP sink|S[b]\NP",
        "Why.1=did did.2=it sink.1=it:B did.1=sink",
        root="S[wq]",
    )


def test_embedded_question():
    assert_converts(
        """(S (NP-SBJ (PRP I)) (VP (VBP wonder) (SBAR (WHNP-1 (WP what)) (S (NP-SBJ (-NONE- *PRO*)) (VP (TO to)
        (VP (VB buy) (NP (-NONE- *T*-1))))))))""",
        r"I|NP wonder|(S[dcl]\NP)/S[qem] what|S[qem]/((S[to]\NP)/NP) to|(S[to]\NP)/(S[b]\NP) buy|(S[b]\NP)/NP",
        "wonder.1=I wonder.2=what buy.2=what:U what.1=to to.2=buy",
    )


def test_quotation():
    assert_converts(
        """(S (`` ``) (S-TPC-1 (NP-SBJ (PRP It)) (VP (VBZ leaks))) (, ,) ('' '') (NP-SBJ (NNP Kim)) (VP (VBD
        said) (SBAR (-NONE- 0) (S (-NONE- *T*-1)))))""",
        r"It|NP leaks|S[dcl]\NP ,|, Kim|N said|(S[dcl]\S[dcl])\NP",
        "leaks.1=It said.1=leaks said.2=Kim",
    )


def test_quotative_inversion():
    assert_converts(
        """(SINV (S-TPC-1 (NP-SBJ (PRP It)) (VP (VBZ leaks))) (, ,) (VP (VBD said) (S (-NONE- *T*-1))) (NP-SBJ
        (NNP Kim)))""",
        r"It|NP leaks|S[dcl]\NP ,|, said|(S[dcl]\S[dcl])/NP Kim|N",
        "leaks.1=It said.1=leaks said.2=Kim",
    )


def test_inverted_copula():
    assert_converts(
        """(SINV (VP-TPC-1 (VBN Enclosed) (NP (-NONE- *-2))) (VP (VBZ is) (VP (-NONE- *T*-1))) (NP-SBJ-2 (DT a)
        (NN chart)))""",
        r"Enclosed|S[pss]\NP is|(S[dcl]\(S[pss]\NP))/NP a|NP[nb]/N chart|N",
        "is.1=Enclosed Enclosed.1=chart:B is.2=chart a.1=chart",
    )


def test_conditional_inversion():
    assert_converts(
        """(S (SBAR-ADV (SINV (MD Should) (NP-SBJ (PRP it)) (VP (VB leak)))) (, ,) (NP-SBJ (PRP we)) (VP (VBP
        swim)))""",
        r"Should|(S[inv]/(S[b]\NP))/NP it|NP leak|S[b]\NP ,|, we|NP swim|S[dcl]\NP",
        "Should.2=it leak.1=it:B Should.1=leak swim.1=we",
    )


def test_a_noun_phrase_of_time_leaves_no_gap():
    assert_converts(
        """(SBARQ (WHNP-1 (WDT Which) (NN month)) (SQ (VBD did) (NP-SBJ (NNP Kim)) (VP (VB sail)
        (NP-TMP (-NONE- *T*-1)))))""",
        r"Which|(S[wq]/S[q])/N month|N did|(S[q]/(S[b]\NP))/NP Kim|N sail|S[b]\NP",
        "Which.2=month Which.1=did did.2=Kim did.1=sail sail.1=Kim:B",
        root="S[wq]",
    )
