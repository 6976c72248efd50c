import numpy as np

from baseline.tagging.examples import LabelledText, distort, frequent_labels
from baseline.tagging.templates import POS
from features.kernels.hashing import ABSENT
from tests.baseline.tagging.toy_language import treebank


def test_distortions_cover_case_typos_and_the_final_stop():
    rng = np.random.default_rng(0)
    found = {" ".join(distort(["Kim", "does", "n't", "row", "."], rng)) for _ in range(2000)}
    assert {"kim does n't row", "KIM DOES N'T ROW .", "Kim Does N't Row .", "Kim Does n't row ."} <= found
    assert {"Kim does nt row .", "Kim deos n't row .", "Kim des n't row", "Kim dooes n't row ."} <= found


def test_copies_keep_their_labels_and_tags():
    words, pos, categories = treebank(50)
    corpus = LabelledText(words, pos, None, categories, frequent_labels(categories, 3))
    tokens, labels, sources = corpus.with_careless_copies(1, np.random.default_rng(0))
    assert len(tokens.bounds) == 101
    assert len(corpus.labels) * 1.5 < len(labels) == tokens.bounds[-1] < len(corpus.labels) * 2
    assert np.array_equal(tokens.attributes[:, POS], corpus.tokens.attributes[sources, POS])
    assert set(labels.tolist()) == {ABSENT, 0, 1, 2}
