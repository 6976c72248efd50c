"""Coordination, lists, appositives, clusters and right node raising."""

from tests.penn import assert_converts


def test_list():
    assert_converts(
        "(S (NP-SBJ (NP (NNP Kim)) (, ,) (NP (NNP Lee)) (, ,) (CC and) (NP (NNP Sam))) (VP (VBD rowed)))",
        r"Kim|N ,|, Lee|N ,|, and|conj Sam|N rowed|S[dcl]\NP",
        "rowed.1=Kim rowed.1=Lee rowed.1=Sam",
    )


def test_verbs():
    assert_converts(
        "(S (NP-SBJ (NNP Kim)) (VP (VBZ buys) (CC and) (VBZ sells) (NP (JJ red) (CC or) (JJ blue) (NNS boats))))",
        r"Kim|N buys|(S[dcl]\NP)/NP and|conj sells|(S[dcl]\NP)/NP red|N/N or|conj blue|N/N boats|N",
        "buys.1=Kim sells.1=Kim:U buys.2=boats:U sells.2=boats red.1=boats:U blue.1=boats",
    )


def test_verb_phrases_joined_by_an_adverb():
    assert_converts(
        "(S (NP-SBJ (NNP Kim)) (VP (VP (VBD rowed)) (ADVP (RB then)) (VP (VBD swam))))",
        r"Kim|N rowed|S[dcl]\NP then|conj swam|S[dcl]\NP",
        "rowed.1=Kim swam.1=Kim:U",
    )


def test_appositive():
    assert_converts(
        "(S (NP-SBJ (NP (NNP Kim)) (, ,) (NP (DT a) (NN pilot)) (, ,)) (VP (VBD rowed)))",
        r"Kim|N ,|, a|NP[nb]/N pilot|N ,|, rowed|S[dcl]\NP",
        "rowed.1=Kim a.1=pilot rowed.1=pilot",
    )


def test_unlike_conjuncts():
    assert_converts(
        "(S (NP-SBJ (NNP Kim)) (VP (VBZ is) (UCP-PRD (ADJP (JJ tall)) (CC and) (NP (DT a) (NN pilot)))))",
        r"Kim|N is|(S[dcl]\NP)/(S[adj]\NP) tall|S[adj]\NP and|conj a|NP[nb]/N pilot|N",
        "is.1=Kim tall.1=Kim:B is.2=tall is.2=pilot a.1=pilot",
    )


def test_conjunction_of_several_words():
    assert_converts(
        "(NP (NP (NNS oars)) (CONJP (RB as) (RB well) (IN as)) (NP (NNS sails)))",
        "oars|N as|conj/conj well|conj/conj as|conj sails|N",
        "as.1=as well.1=as",
        root="NP",
    )


def test_argument_cluster():
    assert_converts(
        """(S (NP-SBJ (NNP Kim)) (VP (VP (VBD gave) (NP=1 (NNP Lee)) (NP=2 (NN tea))) (CC and) (VP (NP=1 (NNP
        Sam)) (NP=2 (NN cake)))))""",
        r"Kim|N gave|((S[dcl]\NP)/NP)/NP Lee|N tea|N and|conj Sam|N cake|N",
        "gave.1=Kim gave.3=Lee gave.2=tea gave.3=Sam gave.2=cake",
    )


def test_cluster_with_an_adjunct():
    assert_converts(
        """(S (NP-SBJ (NNP Kim)) (VP (VP (VBD sold) (NP=1 (NNS oars)) (PP-TMP=2 (IN in) (NP (NNP May)))) (CC and)
        (VP (NP=1 (NNS nets)) (PP-TMP=2 (IN in) (NP (NNP June))))))""",
        r"Kim|N sold|(S[dcl]\NP)/NP oars|N in|((S\NP)\(S\NP))/NP May|N and|conj nets|N in|((S\NP)\(S\NP))/NP June|N",
        "sold.1=Kim in.2=sold in.2=sold sold.2=oars in.3=May sold.2=nets in.3=June",
    )


def test_right_node_raising():
    assert_converts(
        """(S (S (NP-SBJ (NNP Kim)) (VP (VBZ builds) (NP (-NONE- *RNR*-1)))) (CC and) (S (NP-SBJ (NNP Lee)) (VP
        (VBZ sells) (NP (-NONE- *RNR*-1)))) (NP-1 (NNS boats)))""",
        r"Kim|N builds|(S[dcl]\NP)/NP and|conj Lee|N sells|(S[dcl]\NP)/NP boats|N",
        "builds.1=Kim sells.1=Lee builds.2=boats:U sells.2=boats",
    )


def test_the_verb_heads_a_cluster_that_is_joined_to_a_lone_object():
    assert_converts(
        """(S (NP-SBJ (PRP We)) (VP (MD can) (VP (VP (VB sell) (NP=1 (NNS oars)) (ADVP-LOC (RB here))) (CC or)
        (VP (NP=1 (NNS nets))))))""",
        r"We|NP can|(S[dcl]\NP)/(S[b]\NP) sell|(S[b]\NP)/NP oars|N here|(S\NP)\(S\NP) or|conj nets|N",
        "can.1=We sell.1=We:B can.2=sell sell.2=oars sell.2=nets here.2=sell",
    )
