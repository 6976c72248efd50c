"""The bonus for long-range dependencies."""

from dataclasses import replace

import numpy as np
import pytest

from rerank import Model, Parser, TrainingSettings, load_treebank, train
from rerank.models.store import TaggerSettings
from rerank.training.reranker.long_range import best_bonus, with_long_range_bonus
from tests.conftest import SAMPLE


@pytest.mark.parametrize(
    ("f_scores", "right", "bonus"),
    [
        ([86, 86, 85.95, 85.8, 85.5], [50, 52, 54, 56, 58], 0.5),
        ([86, 86, 86, 86, 86], [50, 50, 50, 50, 50], 0),
        ([86, 86.2, 86.1, 86, 86], [50, 53, 53, 52, 51], 0.25),
        ([86, 85, 85, 85, 85], [50, 60, 60, 60, 60], 0),
    ],
)
def test_the_bonus_is_the_smallest_that_finds_most_at_little_cost(f_scores, right, bonus):
    assert best_bonus(np.array(f_scores), np.array(right)) == bonus


def with_dense(model, **weights):
    learned = model.learned("supertagger")
    changed = replace(learned, dense={**learned.dense, **weights})
    return Model(model.manifest, {**model.parts, "learned": changed.to_arrays()})


def test_each_long_range_dependency_earns_the_bonus(sample_model):
    model, sentence = Model.load(sample_model), "The sailor wants to sing and dance"
    plain, favoured = (Parser(with_dense(model, long_range=bonus), "rerank:learned+st") for bonus in (0, 0.5))
    best = plain.parse(sentence).best
    count = sum(each.range != "local" for each in best.dependencies)
    assert count > 0
    assert favoured.score([best.derivation])[0] - plain.score([best.derivation])[0] == pytest.approx(0.5 * count)


def test_only_dev_gives_a_bonus(sample_model):
    assert "long_range" not in Model.load(sample_model).learned("supertagger").dense
    tuned = train(SAMPLE, dev=load_treebank(SAMPLE)[:10], settings=TrainingSettings(rare=1, folds=2))
    assert "long_range" in tuned.learned("supertagger").dense


def bonus_for(**dense):
    """That which the bundled model gets if its reranker has only these weights."""
    model = Model.load()
    learned = model.learned("supertagger")
    crude = replace(learned, dense=dense, sparse=np.zeros_like(learned.sparse))
    parts = {name: model.parts[name] for name in model.parts if "encoder" not in name} | {"learned": crude.to_arrays()}
    manifest = replace(model.manifest, taggers={"supertagger": TaggerSettings("joint")})
    tuned = with_long_range_bonus(Model(manifest, parts), load_treebank(SAMPLE))
    return tuned.learned("supertagger").dense["long_range"]


@pytest.mark.parametrize(("weight", "needs_bonus"), [(1e-3, False), (-1e-3, True)])
def test_a_reranker_gets_a_bonus_only_if_it_misses_long_range_dependencies(weight, needs_bonus):
    """With a negative weight, it chooses the worst candidates."""
    assert (bonus_for(baseline=weight) > 0) == needs_bonus


def test_an_earlier_bonus_has_no_part_in_choosing_the_new_one():
    assert bonus_for(baseline=-1e-3, long_range=50.0) == bonus_for(baseline=-1e-3)


@pytest.mark.parametrize(("sentence", "has_one"), [("the boat that Kim sold", True), ("Kim wants to row", False)])
def test_the_further_weight_of_links_counts_only_for_unbounded_dependencies(sentence, has_one):
    model = Model.load()

    def parser(weight):
        tagger = replace(model.manifest.taggers["supertagger"], unbounded_link_weight=weight)
        return Parser(Model(replace(model.manifest, taggers={"supertagger": tagger}), model.parts))

    derivation = parser(0).parse(sentence).best.derivation
    plain, once, twice = (parser(weight).score([derivation])[0] for weight in (0, 1, 2))
    assert (once > plain) == has_one
    assert twice - plain == pytest.approx(2 * (once - plain))
