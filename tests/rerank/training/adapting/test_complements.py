"""The derivations are invented and model-labelled."""

import pytest

from ccg.derivation import leaves
from ccg.sentence import TreebankSentence
from ccg_treebanks.validation import validate
from rerank import Model, TrainingSettings
from rerank.training.adapting.complements import with_complements
from rerank.training.inputs import training_data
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


def test_a_treebank_that_would_teach_the_model_to_drop_them_gets_them_unasked(english):
    def complements(treebank, **settings):
        _, sentences = training_data(treebank, TrainingSettings(**settings), english)
        return sum(leaves(sentence.derivation)[2].category.text == "PP/NP" for sentence in sentences)

    assert complements([DEPEND] * 40) == 40
    # A treebank that marks most of them has its own reasons for the others.
    mixed = with_complements([DEPEND] * 30, english) + [DEPEND] * 10
    assert complements(mixed) == 30
    assert complements(mixed, keep_complements=True) == 40
