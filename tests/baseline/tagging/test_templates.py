import numpy as np

from baseline.tagging.templates import STYLE, TaggerTemplates, feature_keys, observe, quote_cues
from ccg.sentence import Quote
from features.kernels.hashing import ABSENT, KeyIndex


def test_features_see_their_neighbours_but_not_the_next_sentence():
    tokens = observe([["a", "b"], ["c", "b"], ["b"]], [["X", "Y"], ["X", "Z"], ["Y"]])
    keys = feature_keys(tokens, TaggerTemplates.of(["word", "pos@-1 word", "word@1"]).table)
    word, with_previous_tag, next_word = keys[[1, 3, 4]].T.tolist()
    assert len(set(word)) == len(set(next_word)) == 1
    assert with_previous_tag[0] == with_previous_tag[1] != with_previous_tag[2]
    assert keys[0, 2] != keys[1, 0]


def test_each_use_of_capitals_is_a_style():
    texts = ["otters of the river", "OTTERS OF THE RIVER", "Otters of the River", "Otters of the river"]
    tokens = observe([text.split() for text in texts])
    assert tokens.attributes[tokens.bounds[:-1], STYLE].tolist() == [0, 1, 3, 2]


def test_an_index_finds_its_keys_and_no_others():
    keys = np.random.default_rng(0).integers(-(2**63), 2**63 - 1, 4096)
    assert KeyIndex(keys[:2047]).find(keys).tolist() == [*range(2047), *[ABSENT] * 2049]
    assert KeyIndex(keys[:0]).find(keys[:2]).tolist() == [ABSENT] * 2


def test_quotation_marks_show_on_their_neighbours_and_on_what_they_enclose():
    opens, closes = (lambda gap: Quote(gap, '"', True)), (lambda gap: Quote(gap, '"', False))
    # "Go home now," said Kim  /  no marks  /  home now," said Kim
    cues = quote_cues([6, 2, 5], [[opens(0), closes(4)], [], [closes(3)]]).tolist()
    assert cues == [17, 16, 16, 24, 2, 0, 0, 0, 16, 16, 24, 2, 0]
