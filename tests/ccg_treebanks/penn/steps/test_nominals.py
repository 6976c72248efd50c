"""The inside of noun phrases."""

from tests.penn import assert_converts


def test_compound_with_nml():
    assert_converts(
        "(NP (PDT all) (DT the) (NML (CD two) (HYPH -) (NN mast)) (NN fishing) (NNS boats))",
        "all|NP/NP the|NP[nb]/N two|(N/N)/(N/N) -|: mast|N/N fishing|N/N boats|N",
        "two.2=mast all.1=boats the.1=boats mast.1=boats fishing.1=boats",
        root="NP",
    )


def test_possessive():
    assert_converts(
        "(NP (NP (NP (NNP Kim) (POS 's)) (NN boat)) (PP (IN in) (NP (NNP Oslo))))",
        r"Kim|N 's|(NP[nb]/N)\NP boat|N in|(NP\NP)/NP Oslo|N",
        "'s.2=Kim 's.1=boat in.1=boat in.2=Oslo",
        root="NP",
    )


def test_money():
    assert_converts(
        "(S (NP-SBJ (PRP It)) (VP (VBD cost) (NP (QP ($ $) (CD 2) (CD million)) (-NONE- *U*))))",
        r"It|NP cost|(S[dcl]\NP)/NP $|N/N[num] 2|N/N million|N[num]",
        "cost.1=It cost.2=$ $.1=million 2.1=million",
    )


def test_quantifier_phrase():
    assert_converts(
        "(NP (QP (JJR more) (IN than) (CD ten)) (NNS oars))",
        r"more|S[adj]\NP than|((N/N)/(N/N))\(S[adj]\NP) ten|N/N oars|N",
        "than.3=more than.2=ten ten.1=oars",
        root="NP",
    )


def test_content_clause():
    assert_converts(
        "(NP (DT the) (NN fact) (SBAR (IN that) (S (NP-SBJ (PRP it)) (VP (VBD sank)))))",
        r"the|NP[nb]/N fact|N/S[em] that|S[em]/S[dcl] it|NP sank|S[dcl]\NP",
        "the.1=fact fact.1=that sank.1=it that.1=sank",
        root="NP",
    )
