import math
from dataclasses import replace

import numpy as np
import pytest

from features.counts import PRUNED, Level, estimate, row_keys
from features.kernels.hashing import values_of
from rerank import Model, Parser
from tests.reference import PLAIN, counted_model
from tests.rerank.models.test_hockenmaier import clause

SETTINGS = replace(PLAIN, models=("product", "product-local"))


def test_scores_worked_out_from_the_counts():
    """The treebank is too small for a low-rank estimate, so pairs back off to P(w | c) at once."""
    target = clause("kim", "sang", "ran")
    model = counted_model([clause("kim", "sang"), clause("lee", "sang"), clause("lee", "ran"), target], SETTINGS)
    kim = 2 / 4
    given_sang, given_ran = 3 / 13 * (2 / 3) + 10 / 13 * kim, 2 / 12 * (1 / 2) + 10 / 12 * kim
    [lexcat] = Parser(model, "rerank:lexcat").score([target])
    for name, ratio in ("product", given_sang / kim * given_ran / kim), ("product-local", given_sang / kim):
        assert Parser(model, f"rerank:{name}").score([target]) == pytest.approx([lexcat + math.log(ratio)])


def test_a_pair_that_was_never_seen_is_judged_by_similar_words():
    kinds = [[f"{name}{at}" for at in range(6)] for name in ("bird", "sing", "fish", "swim")]
    birds, singing, fish, swimming = kinds
    pairs = [(noun, verb) for nouns, verbs in ((birds, singing), (fish, swimming)) for noun in nouns for verb in verbs]
    pairs.remove(("bird0", "sing0"))
    model = counted_model([clause(*pair) for pair in pairs] * 60, SETTINGS)
    likely, unlikely = clause("bird0", "sing0"), clause("fish0", "sing0")
    assert np.subtract(*Parser(model, "rerank:all").score([likely, unlikely])) < 0
    assert np.subtract(*Parser(Model(model.manifest, model.parts), "rerank:product").score([likely, unlikely])) > 2


def test_pruned_outcomes_leave_their_mass_to_the_level_below():
    def rest(outcomes, counts):
        contexts = row_keys(np.zeros((len(outcomes), 1)), 0, [0])
        return values_of(estimate([Level(contexts, np.array(outcomes), np.array(counts), True)]), contexts[:1])[0]

    assert rest([1, 2, 3], [8, 1, 1]) == pytest.approx(15 / 25)
    assert rest([1, PRUNED], [8, 2]) == pytest.approx((15 + 2) / 25)
