from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import numpy as np
import pytest

from baseline.tagging.supertagger import KINDS, Supertagger
from ccg.errors import InputError, ModelError
from tests.baseline.tagging.toy_language import damaged_copies, same_arrays, treebank

WORDS, POS, CATEGORIES = treebank(300)
NEW_WORDS, NEW_POS, NEW_CATEGORIES = treebank(60, seed=1)


@pytest.fixture(scope="module", params=KINDS)
def tagger(request):
    return Supertagger.train(WORDS, POS, CATEGORIES, kind=request.param)


def best(tagger, *arguments, **options):
    return [tagger.categories[number] for number in tagger.score(*arguments, **options).category[:, 0]]


def test_context_settles_the_category(tagger):
    assert best(tagger, NEW_WORDS, NEW_POS) == list(chain(*NEW_CATEGORIES))


@pytest.mark.parametrize("threshold", [None, 5])
def test_rows_are_distributions_best_first(tagger, threshold):
    category, log_prob, *_ = tagger.score(NEW_WORDS, NEW_POS, dictionary_threshold=threshold)
    assert (category.dtype, log_prob.dtype) == (np.int32, np.float32)
    assert category.shape == log_prob.shape == (sum(map(len, NEW_WORDS)), len(tagger.categories))
    assert np.exp(log_prob).sum(axis=1) == pytest.approx(1, abs=1e-4)
    assert (log_prob[:, :-1] >= log_prob[:, 1:]).all()


def test_a_known_word_can_take_a_new_category_unless_the_dictionary_forbids_it(tagger):
    words, pos = [["the", "old", "paint", "follow", "."]], [["DT", "JJ", "NN", "VBP", "."]]
    seen = sum(sentence.count("paint") for sentence in WORDS)
    assert best(tagger, words, pos)[2] == best(tagger, words, pos, dictionary_threshold=seen + 1)[2] == "N"
    category, log_prob, *_ = tagger.score(words, pos, dictionary_threshold=seen)
    allowed = {tagger.categories[number] for number in category[2, np.isfinite(log_prob[2])]}
    assert allowed == {"S[dcl]\\NP", "(S[dcl]\\NP)/NP"}


def test_unknown_words_and_tags_are_scored(tagger):
    scores = tagger.score([["the", "", "\ud800"]], [["??", "", "NN"]], dictionary_threshold=0)
    assert np.exp(scores.log_prob).sum(axis=1) == pytest.approx(1, abs=1e-4)


def test_scores_are_the_same_to_the_bit_in_any_batch_and_thread(tagger):
    words, pos = [[], *NEW_WORDS, [], ["duck"] * 700], [[], *NEW_POS, [], ["NN"] * 700]
    with ThreadPoolExecutor(3) as pool:
        alone = list(pool.map(lambda w, p: tagger.score([w], [p]), words, pos))
    for field, together in enumerate(tagger.score(words, pos)):
        assert np.array_equal(together, np.concatenate([scores[field] for scores in alone if len(scores.tag)]))
    assert len(tagger.score([], []).category) == 0


def test_the_seed_fixes_the_model(tagger):
    def train(**options):
        return Supertagger.train(WORDS[:50], POS[:50], CATEGORIES[:50], kind=tagger.kind, epochs=2, **options)

    fractions = []
    assert same_arrays(train(progress=fractions.append).to_arrays(), train().to_arrays())
    assert not same_arrays(train(seed=1).to_arrays(), train().to_arrays())
    assert fractions == [0.5, 0.5]


def test_round_trip(tagger):
    loaded = Supertagger.from_arrays(tagger.to_arrays(), tagger.kind)
    assert (loaded.kind, loaded.categories) == (tagger.kind, tagger.categories)
    for threshold in (None, 5):
        before, after = (each.score(NEW_WORDS, NEW_POS, dictionary_threshold=threshold) for each in (tagger, loaded))
        assert same_arrays(before._asdict(), after._asdict())


def test_damaged_arrays_are_refused(tagger):
    arrays = tagger.to_arrays()
    out_of_range = {name: array + 1000 for name, array in arrays.items() if name.endswith(("labels", "sizes", "shape"))}
    not_numbers = {name: array * np.nan for name, array in arrays.items() if array.dtype.kind == "f"}
    changed = (arrays | {name: array} for name, array in (out_of_range | not_numbers).items())
    for damaged in (*damaged_copies(arrays), *changed):
        with pytest.raises(ModelError):
            Supertagger.from_arrays(damaged, tagger.kind)


@pytest.mark.parametrize("kind", KINDS)
def test_one_word_is_enough_to_train_on(kind):
    tagger = Supertagger.train([[], ["Hello"]], [[], ["UH"]], [[], ["S"]], kind=kind)
    assert tagger.score([["Goodbye"]], [["UH"]]).log_prob.tolist() == [[pytest.approx(0, abs=1e-5)]]


def test_a_tiny_treebank_gets_the_maximum_entropy_model():
    tagger = Supertagger.train(WORDS[:20], POS[:20], CATEGORIES[:20])
    assert tagger.kind == "maxent"
    assert best(tagger, WORDS[:20], POS[:20]) == list(chain(*CATEGORIES[:20]))


def test_a_larger_treebank_gets_the_network():
    assert Supertagger.train(WORDS * 6, POS * 6, CATEGORIES * 6, epochs=1).kind == "neural"


def test_bad_arguments_are_refused(tagger):
    with pytest.raises(InputError, match="choose from maxent, neural"):
        Supertagger.train(WORDS, POS, CATEGORIES, kind="oracle")
    with pytest.raises(InputError, match="at least one epoch"):
        Supertagger.train(WORDS, POS, CATEGORIES, epochs=0)
    with pytest.raises(InputError, match="sentence 1: 2 words came with 1 tags"):
        tagger.score([["the", "duck"]], [["DT"]])
