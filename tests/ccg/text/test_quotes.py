import pytest

from ccg.text.quotes import quote_positions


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
