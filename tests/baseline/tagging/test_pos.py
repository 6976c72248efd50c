import numpy as np
import pytest

from baseline.tagging.pos import PosTagger
from ccg.errors import InputError, ModelError
from tests.baseline.tagging.toy_language import damaged_copies, same_arrays, treebank

WORDS, TAGS, _ = treebank(200)
NEW_WORDS, NEW_TAGS, _ = treebank(40, seed=1)


@pytest.fixture(scope="module")
def tagger():
    return PosTagger.train(WORDS, TAGS)


def test_context_settles_ambiguous_words(tagger):
    assert tagger.tag(NEW_WORDS) == NEW_TAGS
    assert tagger.tag([["the", "duck", "duck", "the", "duck", "."]]) == [["DT", "NN", "VBP", "DT", "NN", "."]]
    assert sorted(tagger.tags) == [".", "DT", "JJ", "NN", "VBP"]


def test_new_words_are_tagged_by_context_and_spelling(tagger):
    assert tagger.tag([["the", "cheerful", "heron", "paint", "."]]) == [["DT", "JJ", "NN", "VBP", "."]]


@pytest.mark.parametrize("change", [str.upper, str.title])
def test_case_and_a_missing_stop_do_not_matter(tagger, change):
    assert tagger.tag([[change(word) for word in words[:-1]] for words in NEW_WORDS]) == [t[:-1] for t in NEW_TAGS]


def test_a_sentence_is_tagged_alike_in_any_batch(tagger):
    sentences = [[], NEW_WORDS[0], [], ["", "\ud800", "船" * 5000], ["saw"], []]
    tagged = tagger.tag(sentences)
    assert tagged == [tagger.tag([words])[0] for words in sentences]
    assert [len(tags) for tags in tagged] == [len(words) for words in sentences]
    assert tagger.tag([]) == []


@pytest.mark.parametrize("count", [1, 20])
def test_a_tiny_treebank_is_learned(count):
    assert PosTagger.train([[], *WORDS[:count]], [[], *TAGS[:count]]).tag(WORDS[:count]) == TAGS[:count]


def test_the_seed_fixes_the_model(tagger):
    fractions = []
    assert same_arrays(PosTagger.train(WORDS, TAGS, progress=fractions.append).to_arrays(), tagger.to_arrays())
    assert not same_arrays(PosTagger.train(WORDS, TAGS, seed=1).to_arrays(), tagger.to_arrays())
    assert sum(fractions) == pytest.approx(1)


def test_round_trip(tagger):
    loaded = PosTagger.from_arrays(tagger.to_arrays())
    assert loaded.tag(NEW_WORDS) == NEW_TAGS
    assert same_arrays(loaded.to_arrays(), tagger.to_arrays())


def test_no_word_is_stored(tagger):
    assert not any(b"lantern" in array.tobytes() for array in tagger.to_arrays().values())


def test_damaged_arrays_are_refused(tagger):
    arrays = tagger.to_arrays()
    for damaged in (*damaged_copies(arrays), arrays | {"step": np.array([np.nan], np.float32)}):
        with pytest.raises(ModelError):
            PosTagger.from_arrays(damaged)


@pytest.mark.parametrize(
    ("words", "tags", "message"),
    [
        ([[]], [[]], "without any words"),
        ([["a"]], [], "1 sentences came with 0 lists"),
        ([["a"], ["b", "c"]], [["X"], ["X"]], "sentence 2: 2 words came with 1 tags"),
    ],
)
def test_bad_training_data_is_refused(words, tags, message):
    with pytest.raises(InputError, match=message):
        PosTagger.train(words, tags)
