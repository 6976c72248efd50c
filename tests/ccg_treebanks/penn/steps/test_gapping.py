"""Conjuncts that have a subject but lack their verb."""

from tests.penn import assert_converts


def test_both_subjects_and_both_objects_fill_the_verbs_slots():
    assert_converts(
        """(S (S (NP-SBJ=1 (NNP Sam)) (VP (VBD sold) (NP=2 (NNS oars)))) (CC and)
        (S (NP-SBJ=1 (NNP Jo)) (NP=2 (NNS nets))))""",
        r"Sam|N sold|(S[dcl]\NP)/NP oars|N and|conj Jo|N nets|N",
        "sold.1=Sam sold.1=Jo sold.2=oars sold.2=nets",
    )


def test_the_second_subject_reaches_the_auxiliary_too():
    assert_converts(
        """(S (S (NP-SBJ-3=1 (NNS Oars)) (VP (VBD were) (VP (VBN sold) (NP (-NONE- *-3)) (PP-TMP=2 (IN in) (NP (NNP
        May)))))) (, ,) (CC and) (S (NP-SBJ=1 (NNS nets)) (PP-TMP=2 (IN during) (NP (NNP June)))))""",
        r"""Oars|N were|(S[dcl]\NP)/(S[pss]\NP) sold|S[pss]\NP in|((S\NP)\(S\NP))/NP May|N ,|, and|conj nets|N
        during|((S\NP)\(S\NP))/NP June|N""",
        """were.1=Oars were.1=nets were.2=sold sold.1=Oars:B sold.1=nets:B in.2=sold in.3=May during.2=sold:U
        during.3=June""",
    )


def test_a_list_with_commas_for_the_verb():
    assert_converts(
        """(S (S (NP-SBJ=1 (NNP Sam)) (VP (VBZ relies) (PP-CLR=2 (IN on) (NP (NNS oars))))) (: ;)
        (S (NP-SBJ=1 (NNP Jo)) (, ,) (PP-CLR=2 (IN upon) (NP (NNS sails)))) (: ;) (CC and)
        (S (NP-SBJ=1 (NNP Al)) (, ,) (VP (PP-CLR=2 (IN on) (NP (NN luck))))))""",
        r"""Sam|N relies|(S[dcl]\NP)/PP on|PP/NP oars|N ;|; Jo|N ,|, upon|PP/NP sails|N ;|; and|conj Al|N ,|, on|PP/NP
        luck|N""",
        """relies.1=Sam relies.1=Jo relies.1=Al relies.2=on relies.2=upon relies.2=on on.1=oars upon.1=sails
        on.1=luck""",
    )


def test_two_phrases_after_the_subject():
    assert_converts(
        """(S (S (NP-SBJ=1 (NNP Sam)) (VP (VBD lent) (NP=2 (PRP us)) (NP=3 (NNS oars)))) (CC and)
        (S (NP-SBJ=1 (NNP Jo)) (NP=2 (PRP them)) (NP=3 (NNS nets))))""",
        r"Sam|N lent|((S[dcl]\NP)/NP)/NP us|NP oars|N and|conj Jo|N them|NP nets|N",
        "lent.1=Sam lent.1=Jo lent.3=us lent.3=them lent.2=oars lent.2=nets",
    )


def test_the_gap_takes_the_verb_of_the_conjunct_before_it():
    assert_converts(
        """(S (S (NP-SBJ (PRP It)) (VP (VBD rained))) (, ,) (S (NP-SBJ=1 (NNP Sam)) (VP (VBD lost) (NP=2 (NNS oars))))
        (CC and) (S (NP-SBJ=1 (NNP Jo)) (NP=2 (NNS nets))))""",
        r"It|NP rained|S[dcl]\NP ,|, Sam|N lost|(S[dcl]\NP)/NP oars|N and|conj Jo|N nets|N",
        "rained.1=It lost.1=Sam lost.1=Jo lost.2=oars lost.2=nets",
    )
