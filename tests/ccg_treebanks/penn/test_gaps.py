"""Relative clauses, tough movement and topicalisation."""

from tests.penn import assert_converts


def test_subject_relative():
    assert_converts(
        "(NP (NP (NNS boats)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ (-NONE- *T*-1)) (VP (VBD sank)))))",
        r"boats|N that|(NP\NP)/(S[dcl]\NP) sank|S[dcl]\NP",
        "that.1=boats sank.1=boats:B that.2=sank",
        root="NP",
    )


def test_object_relative_with_control():
    assert_converts(
        """(NP (NP (DT the) (NN raft)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ-2 (NNP Lee)) (VP (VBZ hopes) (S
        (NP-SBJ (-NONE- *PRO*-2)) (VP (TO to) (VP (VB buy) (NP (-NONE- *T*-1)))))))))""",
        r"""the|NP[nb]/N raft|N that|(NP\NP)/(S[dcl]/NP) Lee|N hopes|(S[dcl]\NP)/(S[to]\NP)
        to|(S[to]\NP)/(S[b]\NP) buy|(S[b]\NP)/NP""",
        "the.1=raft that.1=raft buy.2=raft:U hopes.1=Lee buy.1=Lee:B that.2=hopes hopes.2=to to.2=buy",
        root="NP",
    )


def test_bare_relative_with_a_gap_before_a_complement():
    assert_converts(
        """(NP (NP (NNS nets)) (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (PRP we)) (VP (VBD gave) (NP (-NONE- *T*-1))
        (PP-DTV (TO to) (NP (NNP Lee)))))))""",
        r"nets|N we|NP gave|((S[dcl]\NP)/PP)/NP to|PP/NP Lee|N",
        "gave.3=nets:U gave.1=we gave.2=to to.1=Lee",
        root="NP",
    )


def test_gap_in_an_adjunct():
    assert_converts(
        """(NP (NP (NNS huts)) (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (PRP we)) (VP (VBD slept) (PP-LOC (IN in) (NP
        (-NONE- *T*-1)))))))""",
        r"huts|N we|NP slept|(S[dcl]\NP)/PP in|PP/NP",
        "in.1=huts:U slept.1=we slept.2=in",
        root="NP",
    )


def test_gap_in_both_conjuncts():
    assert_converts(
        """(NP (NP (NNS nets)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ (PRP we)) (VP (VP (VBD made) (NP (-NONE-
        *T*-1))) (CC and) (VP (VBD sold) (NP (-NONE- *T*-1)))))))""",
        r"nets|N that|(NP\NP)/(S[dcl]/NP) we|NP made|(S[dcl]\NP)/NP and|conj sold|(S[dcl]\NP)/NP",
        "that.1=nets made.2=nets:U sold.2=nets:U made.1=we sold.1=we:U that.2=made that.2=sold",
        root="NP",
    )


def test_embedded_subject_gap():
    assert_converts(
        """(NP (NP (NNS pilots)) (SBAR (WHNP-1 (WP who)) (S (NP-SBJ (PRP I)) (VP (VBP think) (SBAR (-NONE- 0) (S
        (NP-SBJ (-NONE- *T*-1)) (VP (VBD left))))))))""",
        r"pilots|N who|(NP\NP)/(S[dcl]/NP) I|NP think|((S[dcl]\NP)/NP)/(S[dcl]\NP) left|S[dcl]\NP",
        "who.1=pilots think.2=pilots:U left.1=pilots:U think.1=I who.2=think think.3=left",
        root="NP",
    )


def test_free_relative():
    assert_converts(
        """(S (NP-SBJ (PRP I)) (VP (VBP like) (SBAR-NOM (WHNP-1 (WP what)) (S (NP-SBJ (NNP Lee)) (VP (VBZ sells)
        (NP (-NONE- *T*-1)))))))""",
        r"I|NP like|(S[dcl]\NP)/NP what|NP/(S[dcl]/NP) Lee|N sells|(S[dcl]\NP)/NP",
        "like.1=I like.2=what sells.2=what:U sells.1=Lee what.1=sells",
    )


def test_reduced_relative():
    assert_converts(
        "(NP (NP (NNS boats)) (VP (VBN sold) (NP (-NONE- *)) (NP-TMP (NN today))))",
        r"boats|N sold|S[pss]\NP today|(S\NP)\(S\NP)",
        "sold.1=boats:B today.2=sold",
        root="NP",
    )


def test_infinitival_subject_relative():
    assert_converts(
        """(NP (NP (DT the) (JJ first) (NN boat)) (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (-NONE- *T*-1)) (VP (TO
        to) (VP (VB sink))))))""",
        r"the|NP[nb]/N first|N/N boat|N to|(S[to]\NP)/(S[b]\NP) sink|S[b]\NP",
        "the.1=boat first.1=boat sink.1=boat:B to.2=sink",
        root="NP",
    )


def test_whose():
    assert_converts(
        """(NP (NP (NNS pilots)) (SBAR (WHNP-1 (WP$ whose) (NNS boats)) (S (NP-SBJ (-NONE- *T*-1)) (VP (VBD
        sank)))))""",
        r"pilots|N whose|((NP\NP)/(S[dcl]\NP))/N boats|N sank|S[dcl]\NP",
        "whose.1=pilots whose.3=boats sank.1=boats:B whose.2=sank",
        root="NP",
    )


def test_pied_piped_preposition():
    assert_converts(
        """(NP (NP (NNS huts)) (SBAR (WHPP-1 (IN in) (WHNP (WDT which))) (S (NP-SBJ (PRP we)) (VP (VBD slept)
        (PP-LOC (-NONE- *T*-1))))))""",
        r"huts|N in|(NP\NP)/NP which|((NP\NP)/S[dcl])\((NP\NP)/NP) we|NP slept|S[dcl]\NP",
        "in.2=huts:B which.1=huts which.3=in slept.1=we which.2=slept",
        root="NP",
    )


def test_pied_piped_noun_phrase():
    assert_converts(
        """(NP (NP (NNS boats)) (, ,) (SBAR (WHNP-1 (NP (DT some)) (WHPP (IN of) (WHNP (WDT which)))) (S (NP-SBJ
        (-NONE- *T*-1)) (VP (VBD sank)))))""",
        r"boats|N ,|, some|NP of|(NP\NP)/NP which|((NP\NP)/(S[dcl]\NP))\(NP/NP) sank|S[dcl]\NP",
        "of.2=boats:B which.1=boats of.1=some which.3=some sank.1=some:B which.2=sank",
        root="NP",
    )


def test_tough_movement():
    assert_converts(
        """(S (NP-SBJ (NNS Rafts)) (VP (VBP are) (ADJP-PRD (JJ hard) (SBAR (WHNP-1 (-NONE- 0)) (S (NP-SBJ (-NONE-
        *)) (VP (TO to) (VP (VB steer) (NP (-NONE- *T*-1)))))))))""",
        r"""Rafts|N are|(S[dcl]\NP)/(S[adj]\NP) hard|(S[adj]\NP)/((S[to]\NP)/NP) to|(S[to]\NP)/(S[b]\NP)
        steer|(S[b]\NP)/NP""",
        "are.1=Rafts hard.1=Rafts:B steer.2=Rafts:U are.2=hard hard.2=to to.2=steer",
    )


def test_topicalisation():
    assert_converts(
        "(S (NP-TPC-1 (NNS Rafts)) (, ,) (NP-SBJ (PRP I)) (VP (VBP like) (NP (-NONE- *T*-1))))",
        r"Rafts|N ,|, I|NP like|(S[dcl]\NP)/NP",
        "like.2=Rafts like.1=I",
    )


def test_extracted_adjective():
    assert_converts(
        """(SBAR (WHADJP-1 (WRB how) (JJ wet)) (S (NP-SBJ (NNS nets)) (VP (VBD got) (ADJP-PRD (-NONE- *T*-1)))))""",
        r"how|(S[qem]/(S[dcl]/(S[adj]\NP)))/(S[adj]\NP) wet|S[adj]\NP nets|N got|(S[dcl]\NP)/(S[adj]\NP)",
        "how.2=wet how.1=got got.1=nets got.2=wet:U wet.1=nets:B",
        root="S[qem]",
    )


def test_parasitic_gap():
    assert_converts(
        """(NP (NP (NNS nets)) (SBAR (WHNP-1 (WDT that)) (S (NP-SBJ-2 (NNP Kim)) (VP (VBD sold) (NP (-NONE- *T*-1))
        (PP-MNR (IN without) (S-NOM (NP-SBJ (-NONE- *PRO*-2)) (VP (VBG mending) (NP (-NONE- *T*-1)))))))))""",
        r"""nets|N that|(NP\NP)/(S[dcl]/NP) Kim|N sold|(S[dcl]\NP)/NP without|((S\NP)\(S\NP))/(S[ng]\NP)
        mending|(S[ng]\NP)/NP""",
        """that.1=nets that.2=sold sold.1=Kim sold.2=nets:U without.2=sold without.3=mending mending.1=Kim:B
        mending.2=nets:U""",
        root="NP",
    )


def test_the_object_of_a_preposition_controls_an_infinitive():
    assert_converts(
        "(S (NP-SBJ (NNP Ida)) (VP (VBD called) (PP-CLR (IN on) (NP-1 (NNP Lee))) "
        "(S (NP-SBJ (-NONE- *PRO*-1)) (VP (TO to) (VP (VB row))))))",
        r"Ida|N called|(S[dcl]\NP)/PP on|(PP/(S[to]\NP))/NP Lee|N to|(S[to]\NP)/(S[b]\NP) row|S[b]\NP",
        "called.1=Ida called.2=on on.2=Lee on.1=to to.2=row row.1=Lee:B",
    )


def test_a_tough_adjective_reaches_its_gap_past_a_subject():
    assert_converts(
        "(S (NP-SBJ (NNS Rafts)) (VP (VBP are) (ADJP-PRD (JJ hard) (SBAR (WHNP-1 (-NONE- 0)) (IN for) "
        "(S (NP-SBJ (NNP Lee)) (VP (TO to) (VP (VB steer) (NP (-NONE- *T*-1)))))))))",
        r"Rafts|N are|(S[dcl]\NP)/(S[adj]\NP) hard|(S[adj]\NP)/(S[for]/NP) for|(S[for]/(S[to]\NP))/NP Lee|N "
        r"to|(S[to]\NP)/(S[b]\NP) steer|(S[b]\NP)/NP",
        "are.1=Rafts are.2=hard hard.1=Rafts:B hard.2=for for.2=Lee for.1=to to.2=steer steer.1=Lee:B steer.2=Rafts:U",
    )
