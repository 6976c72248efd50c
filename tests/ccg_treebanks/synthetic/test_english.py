import pytest

from ccg_treebanks.synthetic.conjugation import Conjugator
from ccg_treebanks.synthetic.english import Agreement

TAGGED = "hop/VB hopped/VBD hope/VB hoped/VBD carry/VBP carried/VBN fish/VB outgrow/VB tie/VB open/VB opened/VBD"
CONJUGATOR = Conjugator([tuple(pair.split("/")) for pair in TAGGED.split()])


@pytest.mark.parametrize(
    ("lemma", "pos", "form"),
    [
        ("hop", "VBD", "hopped"),
        ("hope", "VBD", "hoped"),
        ("hope", "VBG", "hoping"),
        ("open", "VBN", "opened"),
        ("carry", "VBZ", "carries"),
        ("carry", "VBD", "carried"),
        ("fish", "VBZ", "fishes"),
        ("tie", "VBG", "tying"),
        ("go", "VBZ", "goes"),
        ("have", "VBZ", "has"),
        ("write", "VBN", "written"),
        ("swim", "VBG", "swimming"),
    ],
)
def test_forms_and_lemmas(lemma, pos, form):
    assert CONJUGATOR.form(lemma, pos) == form
    assert CONJUGATOR.lemma(form, pos) == lemma


def test_a_past_tense_is_not_guessed():
    assert CONJUGATOR.form("outgrow", "VBD") is None


def test_be_agrees_with_its_subject():
    assert [CONJUGATOR.form("be", "VBD", agreement) for agreement in Agreement] == ["was", "was", "were"]
    assert CONJUGATOR.form("be", "VBP", Agreement.FIRST) == "am"
