import pytest

from ccg.quotes import CLOSING, OPENING, SKIPPED, quote_positions
from ccg.sentence import Sentence
from ccg_text.segmentation.apparatus import set_aside
from ccg_text.segmentation.tokens import tokenise


def found(tokens, tags=None):
    return {at: category.text[0] for at, category in quote_positions(tokens.split(), tags and tags.split()).items()}


@pytest.mark.parametrize(
    ("tokens", "expected"),
    [
        ("Kim 's boat", {}),
        ('" Row , " she said , " now . "', {0: "L", 3: "R", 7: "L", 10: "R"}),
        ("“ a ‘ b ’ ” `` c ''", {0: "L", 2: "L", 4: "R", 5: "R", 6: "L", 8: "R"}),
        ("„ Ja “ , sagte er", {0: "L", 2: "R"}),
        ("the rowers ' oars and the judges ’ flags", {}),
        ("the rowers ' oars and the judges ' flags", {}),
        ("she sells ' oars ' .", {2: "L", 4: "R"}),
        ("he says ' row ' often", {2: "L", 4: "R"}),
        ("a ' rowers ' club ' sign", {1: "L", 5: "R"}),
        ("‘ oars ’ and ‘ sails ’", {0: "L", 2: "R", 4: "L", 6: "R"}),
        ("a 12 \" oar and a 6 ' mast", {}),
        ('a 12 " by 8 " box', {}),
        ('" a 12 " oar "', {0: "L", 5: "R"}),
        ('" Lane 4 " won', {0: "L", 3: "R"}),
        ('in 1990 " Oars " won', {2: "L", 4: "R"}),
        ('and rowed , " she said', {3: "R"}),
        ('She said , " Row', {3: "L"}),
    ],
)
def test_without_tags(tokens, expected):
    assert found(tokens) == expected


def test_tags_decide_doubtful_marks():
    assert found("Lee ' oars", "NNP POS NNS") == {}
    assert found("oars ' sank", "NNS '' VBD") == {1: "R"}
    assert found("“ oars", "NN NNS") == {0: "L"}


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("Herons wade.[4][5]", "Herons wade ."),
        ("Herons [2, 7–9] wade in the U.K.[a]", "Herons wade in the U.K ."),
        ("Herons¹ cover 3 km².²", "Herons cover 3 km² ."),
        ("Tea soothes,12 and warms.3,4", "Tea soothes , and warms ."),
        ("Ode et al. (2011) agreed (Bo and Li, 2003; Ng et al. 1999a).", "Ode agreed ."),
        ("Ode (2011, p. 4) cites Bo et al.", "Ode cites Bo ."),
        ("Bring oars,12 hats and 10⁻⁴ g.", "Bring oars , 12 hats and 10 ⁻ ⁴ g ."),
        ("## Usage", "Usage"),
        ("• Bring oars", "Bring oars"),
        ("[09:14] <ann> it sank", "it sank"),
        ("We need (a) oars and (b) hats.", "We need oars and hats ."),
        ("As shown in [3], see p.12 (March 2011).", "As shown in [ 3 ] , see p. 12 ( March 2011 ) ."),
        ("[3] shows it lies in [0, 1].", "[ 3 ] shows it lies in [ 0 , 1 ] ."),
        ("[3]", "[ 3 ]"),
    ],
)
def test_what_is_no_part_of_the_sentence_is_set_aside(text, kept):
    sentence = tokenise(text)
    aside = set_aside(sentence)
    assert [token for at, token in enumerate(sentence.tokens) if at not in aside] == kept.split()
    assert set(aside.values()) <= {SKIPPED}


def test_quotation_marks_are_told_from_blank_tokens():
    sentence = Sentence(["“", "Kim", "", "rows", " \n", "”", "\u200b"])
    assert set_aside(sentence) == {0: OPENING, 2: SKIPPED, 4: SKIPPED, 5: CLOSING, 6: SKIPPED}
    assert list(set_aside(sentence, quotes=False)) == [2, 4, 6]


def test_the_citations_of_a_treebank_stay():
    assert set_aside(Sentence("Ode et al. agreed [ 4 ] .".split())) == {}
