"""The derivations are invented and model-labelled."""

import pytest

from ccg.derivation import leaves
from ccg.sentence import TreebankSentence
from ccg_treebanks.validation import validate
from rerank import Model
from rerank.training.adapting.complements import warn_of_few_complements, with_complements
from tests.trees import tree

ADVERB = r"(S\NP)\(S\NP)"


def sentence(verb, preposition, noun):
    adjunct = rf"{{{ADVERB} {preposition}=({ADVERB})/NP=IN {{NP {noun}=N=NN}}}}"
    return TreebankSentence("1", tree(rf"{{S[dcl]> They=NP=PRP {{S[dcl]\NP {verb} {adjunct}}}}}"))


DEPEND = sentence(r"depend=S[dcl]\NP=VBP", "on", "rain")


@pytest.fixture(scope="module")
def english():
    return Model.load()


@pytest.mark.parametrize(
    ("given", "verb", "preposition"),
    [
        (DEPEND, r"(S[dcl]\NP)/PP", "PP/NP"),
        (sentence(rf"{{S[dcl]\NP rely=S[dcl]\NP=VBP heavily={ADVERB}=RB}}", "on", "coal"), r"(S[dcl]\NP)/PP", "PP/NP"),
        (
            sentence(r"{S[dcl]\NP accused=(S[dcl]\NP)/NP=VBD him=NP=PRP}", "of", "fraud"),
            r"((S[dcl]\NP)/PP)/NP",
            "PP/NP",
        ),
        (sentence(r"slept=S[dcl]\NP=VBD", "during", "lunch"), r"S[dcl]\NP", f"({ADVERB})/NP"),
    ],
)
def test_only_what_the_model_takes_for_a_complement_becomes_one(english, given, verb, preposition):
    [changed] = with_complements([given], english)
    validate(changed.derivation)
    words = leaves(changed.derivation)
    assert (words[1].category.text, words[-2].category.text) == (verb, preposition)


def test_a_treebank_that_would_teach_the_model_to_drop_them_gets_a_warning(english, caplog):
    warn_of_few_complements(with_complements([DEPEND] * 40, english), english)
    assert "--keep-complements" not in caplog.text
    warn_of_few_complements([DEPEND] * 40, english)
    assert "the treebank has 0 PP complements where the model finds 40" in caplog.text
