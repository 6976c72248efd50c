import pytest

from ccg_treebanks.synthetic.kinds.statements import (
    control,
    controlled_adjunct,
    cut_out_clause,
    ditransitive,
    headline,
    imperative,
    intransitive_clause,
    passive,
    short_clause,
    tough_movement,
)
from tests.ccg_treebanks.synthetic.harbour import assert_makes, made_by

CASES = [
    (cut_out_clause, "the gulls screamed", r"screamed|VBD|S[dcl]\NP", "screamed.1=gulls"),
    (cut_out_clause, "the skipper mended the net", r"mended|VBD|(S[dcl]\NP)/NP", "mended.1=skipper mended.2=net"),
    (cut_out_clause, "the sea is calm", r"is|VBZ|(S[dcl]\NP)/(S[adj]\NP)", "is.1=sea is.2=calm"),
    (short_clause, "Ada sells a net", r"Ada|NNP|N sells|VBZ|(S[dcl]\NP)/NP", "sells.1=Ada sells.2=net"),
    (intransitive_clause, "gulls scream", r"gulls|NNS|N scream|VBP|S[dcl]\NP", "scream.1=gulls"),
    (intransitive_clause, "each of the gulls screams", r"each|DT|NP screams|VBZ|S[dcl]\NP", "screams.1=each"),
    (intransitive_clause, "most of the gulls scream", r"most|JJS|N scream|VBP|S[dcl]\NP", "scream.1=most"),
    (headline, "skipper mends net at dawn", r"mends|VBZ|(S[dcl]\NP)/NP net|NN|N", "mends.1=skipper mends.2=net"),
    (headline, "Skipper Mends Net", r"Mends|VBZ|(S[dcl]\NP)/NP Net|NN|N", "Mends.1=Skipper Mends.2=Net"),
    (headline, "sails mended in port", r"mended|VBN|S[pss]\NP", "mended.1=sails"),
    (headline, "Ada to sell net", r"sell|VB|(S[b]\NP)/NP", "sell.1=Ada:B sell.2=net"),
    (imperative, "mend the net at dawn", r"mend|VB|(S[b]\NP)/NP", "mend.2=net"),
    (passive, "the net was mended by the skipper", r"mended|VBN|S[pss]\NP by|IN|((S\NP)\(S\NP))/NP", "mended.1=net:B"),
    (
        ditransitive,
        "Ada gives the skipper a rope",
        r"gives|VBZ|((S[dcl]\NP)/NP)/NP",
        "gives.1=Ada gives.3=skipper gives.2=rope",
    ),
    (
        control,
        "Ada is keen to sell a net",
        r"keen|JJ|(S[adj]\NP)/(S[to]\NP) sell|VB|(S[b]\NP)/NP",
        "sell.1=Ada:B sell.2=net",
    ),
    (control, "Ada told the skipper to sell a net", r"sell|VB|(S[b]\NP)/NP", "sell.1=skipper:B sell.2=net"),
    (
        tough_movement,
        "the net is hard to mend",
        r"hard|JJ|(S[adj]\NP)/((S[to]\NP)/NP) mend|VB|(S[b]\NP)/NP",
        "mend.2=net:U",
    ),
    (tough_movement, "Ada has a net to sell", r"sell|VB|(S[b]\NP)/NP", "sell.2=net:U"),
    (
        controlled_adjunct,
        "Ada laughed after selling a net",
        r"selling|VBG|(S[ng]\NP)/NP",
        "selling.1=Ada:B selling.2=net",
    ),
    (
        controlled_adjunct,
        "to sell a net , Ada laughed",
        r"sell|VB|(S[b]\NP)/NP laughed|VBD|S[dcl]\NP",
        "sell.2=net laughed.1=Ada",
    ),
    (controlled_adjunct, "mended in port , sails rot", r"mended|VBN|S[pss]\NP rot|VBP|S[dcl]\NP", "rot.1=sails"),
]


@pytest.mark.parametrize("case", CASES, ids=[text for _, text, _, _ in CASES])
def test_words_categories_and_dependencies(case):
    assert_makes(*case)


def test_a_negation_is_never_trimmed_away():
    assert [text for text in made_by(cut_out_clause) if "paint" in text] == ["the crew did not paint the mast"]
    assert not any("paint" in text for text in made_by(short_clause) | made_by(headline))


def test_a_verb_of_placing_keeps_its_place():
    penn = "(S (NP-SBJ (NNP Ada)) (VP (VBD put) (NP (NNS eels)) (PP-LOC (IN in) (NP (NNS tubs)))))"
    assert made_by(cut_out_clause, penn) == {"Ada put eels in tubs"}


def test_coordinated_nouns_take_a_plural_verb():
    penn = "(S (NP-SBJ (NNP Ada) (CC and) (NNP Bo)) (VP (VBD sold) (NP (NNS eels))))"
    assert made_by(short_clause, penn) == {"Ada and Bo sell eels", "Ada and Bo sold eels"}


def test_a_verb_that_lost_its_object_gives_no_clause():
    penn = """(S (NP-SBJ (NNP Ada)) (VP (VBZ likes) (NP (NNS eels))))
    (S (NP-SBJ (NNP Bo)) (VP (VBZ does) (VP (-NONE- *?*))))
    (S (NP-SBJ (NNS Cooks)) (VP (VBP like) (NP (NP (DT any) (NN fish)))))"""
    assert made_by(cut_out_clause, penn) == {"Ada likes eels"}
