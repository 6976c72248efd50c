import pytest

from ccg_text.lemmas import is_english_vocabulary, lemma_of, lemmatise
from rerank import Result
from rerank.lists.records import read_records
from rerank.output.records import format_record
from tests.rerank.facts.propositions.derive import derived


@pytest.mark.parametrize(
    "entry",
    """sold/VBD/sell sells/VBZ/sell Selling/VBG/sell hoped/VBD/hope hopped/VBD/hop tried/VBN/try dying/VBG/die
    visited/VBD/visit invited/VBD/invite agreed/VBD/agree was/VBD/be does/VBZ/do has/VBZ/have focuses/VBZ/focus
    found/VBD/find found/VB/found founded/VBD/found co-wrote/VBD/co-write blogged/VBD/blog tokenised/VBD/tokenise
    ca/MD/can n’t/RB/not 'd/MD/would 'd/VBD/have mice/NNS/mouse boxes/NNS/box movies/NNS/movie cities/NNS/city
    firemen/NNS/fireman buses/NNS/bus analyses/NNS/analysis species/NNS/species CDs/NNS/CD building/NN/building
    Leeds/NNP/Leeds Danes/NNPS/Dane bigger/JJR/big later/RBR/late best/JJS/good us/PRP/we The/DT/the -LRB-/-LRB-/(
    1990s/NNS/1990s sang/VERB/sing oars/NOUN/oar""".split(),
)
def test_base_forms(entry):
    word, tag, lemma = entry.split("/")
    assert lemma_of(word, tag) == lemma


def test_a_contraction_before_been_is_have():
    assert lemmatise(["It", "'s", "been", "sold"], ["PRP", "VBZ", "VBN", "VBN"]) == ("it", "have", "be", "sell")


def test_in_another_language_the_lemma_is_the_word():
    words = ("Het", "was", "Kinderen")
    assert lemmatise(words, ["PRON", "AUX", "NOUN"]) == lemmatise(words, ["_"] * 3) == words
    assert lemmatise(words, ["PRP", "VBD", "NNS"], english=False) == words
    assert not is_english_vocabulary(["de", "het", "was", "the", "and"], ["DET", "NOUN"])
    assert is_english_vocabulary(["the", "boat"], ["DT", "NN"])


@pytest.mark.parametrize(
    ("tags", "english", "lemma"),
    [(("NNP", "VBD"), None, "be"), (("NNP", "VBD"), False, "was"), (("PROPN", "AUX"), True, "be")],
)
def test_a_record_keeps_the_language(tags, english, lemma):
    parsed = derived("Kim was=V[dcl]")
    result = Result("1", parsed.tokens, tags, "ok", parsed.parses, english=english)
    assert next(read_records([format_record(result)], "file")).lemmas == result.lemmas == ("Kim", lemma)
