from dataclasses import replace

import numpy as np
import pytest

from ccg.errors import InputError
from rerank import Parser, load_treebank
from rerank.evaluation import evaluate, label, tune
from rerank.evaluation.weights import scored_lists, tuning_steps
from rerank.training.reranker.tuning import ScoredLists, best_weights
from tests.conftest import SAMPLE
from tests.rerank.evaluation.test_scoring import FAILURE, HIGH, LOW, gold, numbered
from tests.rerank.output.examples import result


def noisy_lists(seed, *scorers, count=400):
    """The baseline and each scorer see a candidate's right dependencies through their own noise, in their own unit."""
    random = np.random.default_rng(seed)
    right = random.integers(4, 11, count * 10)
    columns = [unit * (right + random.normal(0, noise, len(right))) for unit, noise in ((1, 3), *scorers)]
    return ScoredLists(np.full(count, 10), np.column_stack(columns), right, np.full(len(right), 10), np.full(count, 10))


def test_weights_follow_each_scorers_unit_sign_and_reliability():
    scorers = (1000, 3), (-0.001, 3), (1, 100)
    weights = best_weights(noisy_lists(0, *scorers))
    assert weights[:2] == pytest.approx([0.001, -1000], rel=0.3)
    assert abs(weights[2]) < 0.01
    test = noisy_lists(1, *scorers)
    assert test.f_score(weights) > 1 + max(test.f_score(weights * only) for only in np.eye(3))


@pytest.mark.parametrize("usual", [0.0, 1.0])
def test_a_scorer_that_tells_nothing_apart_keeps_the_usual_weight(usual):
    assert best_weights(noisy_lists(0, (0, 1)), usual).tolist() == [usual]


def test_a_perfect_scorer_reaches_the_oracle_even_on_a_few_lists():
    lists = noisy_lists(0, (1, 0), count=8)
    assert lists.f_score(best_weights(lists)) == 10 * lists.right.reshape(8, 10).max(axis=1).mean()


def test_labels_worked_out():
    lists = numbered(result(replace(LOW, extra={"mine": 1}), HIGH, HIGH), FAILURE)
    first, failure = label(gold(HIGH, HIGH), lists)
    assert [parse.extra for parse in first.parses] == [
        {"mine": 1, "correct": 2, "predicted": 4, "gold": 4, "f": 50, "oracle": False},
        {"correct": 4, "predicted": 4, "gold": 4, "f": 100, "oracle": True},
        {"correct": 4, "predicted": 4, "gold": 4, "f": 100, "oracle": False},
    ]
    assert (first.extra, failure.extra, failure.parses) == ({"gold": 4}, {"gold": 4}, ())


def test_lists_are_labelled_by_id_and_get_the_dependencies_that_they_lack():
    lists = numbered(result(replace(LOW, dependencies=())), result(HIGH), result(HIGH))
    labelled = list(label(gold(HIGH, HIGH), lists[::-1]))
    assert [(one.id, one.best.extra["f"], len(one.dependencies)) for one in labelled] == [("1", 50, 4), ("2", 100, 4)]


@pytest.fixture(scope="module")
def treebank():
    return load_treebank(SAMPLE.with_name("treebank"))


@pytest.fixture(scope="module")
def lists(treebank, sample_model):
    return Parser.load(sample_model, "baseline:lexcat").parse_many([tree.sentence() for tree in treebank], 20)


def labelled_f(treebank, results):
    return evaluate(treebank, results)["dependencies"]["all"]["labelled"]["f"]


def test_the_report_has_the_figures_that_evaluate_gives(treebank, lists, sample_model):
    def errors(result):
        return [parse.extra["predicted"] - 2 * parse.extra["correct"] for parse in result.parses]

    parser, labelled = Parser.load(sample_model), list(label(treebank, lists))
    weights = tune(treebank, labelled, ["all", errors], model=sample_model)
    steps = tuning_steps(scored_lists(treebank, labelled, ["all", errors], parser, None), ["all", "errors"])
    report = {step: f for step, (f, _) in steps.items()}
    assert weights[errors] == steps["after"][1]["errors"] < 0
    assert report["before"] == pytest.approx(labelled_f(treebank, lists))
    assert report["after"] == pytest.approx(labelled_f(treebank, parser.rescore(labelled, weights)))
    assert report["oracle"] == pytest.approx(evaluate(treebank, lists)["oracle"]["f"])
    assert report["before"] + 1 < report["cross-validated"] == pytest.approx(report["oracle"], abs=0.5)


def test_cross_validation_shows_that_a_gain_from_noise_does_not_hold_up(treebank, lists, sample_model):
    random, names = np.random.default_rng(0), [f"noise{number}" for number in range(20)]
    noisy = [
        replace(one, parses=tuple(replace(p, scores={name: random.normal() for name in names}) for p in one.parses))
        for one in lists
    ]
    steps = tuning_steps(scored_lists(treebank, noisy, names, Parser.load(sample_model), None), names)
    gain, held_out_gain = (steps[key][0] - steps["before"][0] for key in ("after", "cross-validated"))
    assert gain > 1
    assert held_out_gain < gain / 2


@pytest.mark.parametrize("baseline", [0.0, -np.inf])
def test_lists_without_usable_scores_are_tuned_too(treebank, lists, sample_model, baseline):
    def f(result):
        return [parse.extra["f"] for parse in result.parses]

    def unscored(result):
        first, *others = result.parses
        parses = replace(first, baseline_score=0.0), *(replace(parse, baseline_score=baseline) for parse in others)
        return replace(result, parses=parses, model="", system="")

    given = [unscored(result) if result.id.startswith("news") else result for result in label(treebank, lists)]
    weights = tune(treebank, given, f, model=sample_model)
    assert labelled_f(treebank, Parser.load(sample_model).rescore(given, weights)) > labelled_f(treebank, given) + 1


def test_tuning_needs_scorers_and_a_choice(treebank, lists, sample_model):
    with pytest.raises(InputError, match="no scorer"):
        tune(treebank, lists, [], model=sample_model)
    with pytest.raises(InputError, match="several parses"):
        tune(treebank, [replace(one, parses=one.parses[:1]) for one in lists], "all", model=sample_model)
