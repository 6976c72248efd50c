from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from ccg.derivation import map_leaves
from ccg.sentence import TreebankSentence
from rerank.evaluation import evaluate
from rerank.evaluation.bootstrap import bootstrap
from rerank.evaluation.counts import count
from rerank.evaluation.prediction import prediction_of
from rerank.evaluation.report import oracle, prf
from rerank.evaluation.surface import Attachment, crossings
from rerank.output import render
from rerank.results import Result
from tests.rerank.output.examples import attachments, parse, relative, result
from tests.trees import tree

HIGH, LOW = attachments()
FAILURE = Result("1", result(HIGH).tokens, (), "too_long")


def gold(*parses):
    return [TreebankSentence(str(at), each.derivation, each.dependencies) for at, each in enumerate(parses, 1)]


def numbered(*results):
    return [replace(each, id=str(at)) for at, each in enumerate(results, 1)]


def scores(p, r):
    return pytest.approx({"p": 100 * p, "r": 100 * r, "f": 200 * p * r / (p + r)})


def test_a_wrong_attachment_worked_out():
    report = evaluate(gold(HIGH), [result(LOW, HIGH)])
    assert (report["sentences"], report["coverage"], report["category_accuracy"]) == (1, 100, 80)
    # Both dependencies of "in" have the wrong label, but its object is the right word.
    assert report["dependencies"]["all"]["labelled"] == scores(2 / 4, 2 / 4)
    assert report["dependencies"]["all"]["unlabelled"] == scores(3 / 4, 3 / 4)
    assert report["parseval"] == {"labelled": scores(2 / 4, 2 / 4), "unlabelled": scores(3 / 4, 3 / 4)}
    assert report["surface"] == {
        "labelled": 60,
        "sister": 80,
        "unlabelled": 80,
        "complete_match": 0,
        "at_most_two_crossing": 100,
        "at_most_two_wrong": 100,
    }
    assert report["oracle"] == scores(1, 1)
    assert report["by_n"] == [{"n": 1, "f": 50, "oracle": 50}, {"n": 2, "f": 50, "oracle": 100}]
    assert report["relations"]["(NP\\NP)/NP 1"] == {"p": 0, "r": 0, "f": 0, "gold": 0, "predicted": 1}


def test_a_range_selects_on_its_own_side_and_need_not_match():
    predicted = parse(relative().derivation, [(3, 2, 0), (1, 1, 0, "bounded"), (3, 1, 1, "bounded")])
    found = evaluate(gold(relative()), [result(predicted)])["dependencies"]
    assert found["unbounded"]["labelled"] == {"p": 0, "r": 100, "f": 0}
    assert found["long_range"]["labelled"] == scores(1 / 2, 1)
    assert found["local"]["labelled"] == scores(1, 1 / 3)
    assert found["all"]["unlabelled"] == scores(2 / 3, 2 / 4)
    assert found["all"]["undirected"] == scores(1, 3 / 4)


def test_a_failure_lowers_recall_unless_only_parsed_sentences_count():
    results = numbered(result(HIGH), FAILURE)
    everything, parsed = (evaluate(gold(HIGH, HIGH), results, parsed_only=only) for only in (False, True))
    assert everything["dependencies"]["all"]["labelled"] == scores(1, 1 / 2)
    assert (everything["category_accuracy"], everything["surface"]["labelled"]) == (50, 50)
    assert parsed["dependencies"]["all"]["labelled"] == scores(1, 1)
    assert everything["coverage"] == parsed["coverage"] == 50
    assert evaluate(gold(HIGH), [FAILURE], parsed_only=True)["oracle"]["f"] == 0


def test_fragments_are_scored_but_do_not_count_as_coverage():
    pieces = tree(r"{FRAG {S[dcl]> Kim=NP {S[dcl]\NP saw=(S[dcl]\NP)/NP Lee=NP}} {PP in=PP/NP Oslo=NP}}")
    report = evaluate(gold(HIGH), [result(parse(pieces), status="fragments")])
    assert report["coverage"] == 0
    assert report["parseval"]["unlabelled"] == scores(2 / 3, 2 / 4)
    assert report["dependencies"]["all"]["labelled"] == scores(2 / 3, 2 / 4)


def test_surface_dependencies_follow_one_head_rule_unless_flags_are_kept():
    flipped = [result(replace(HIGH, derivation=HIGH.derivation._replace(head=0)))]
    assert evaluate(gold(HIGH), flipped)["surface"]["labelled"] == 100
    assert evaluate(gold(HIGH), flipped, keep_heads=True)["surface"]["labelled"] == 60


def test_arcs_cross_only_when_their_ends_interleave():
    def arcs(*heads):
        return [Attachment(head, None) for head in heads]

    assert crossings(arcs(1, 3, 3, -1), arcs(2, 2, 3, -1)) == 1
    assert crossings(arcs(3, 3, 3, -1), arcs(1, 2, 3, -1)) == 0
    assert crossings(arcs(-1), arcs(-1)) == 0


@pytest.mark.parametrize("seed", range(40))
def test_the_oracle_is_the_best_of_every_choice(seed):
    random = np.random.default_rng(seed)
    golds = random.integers(0, 8, 4)
    lists = []
    for size in golds:
        right = random.integers(0, size + 1, random.integers(1, 5))
        lists.append(np.column_stack([right, right, right + random.integers(0, 12, len(right))]))
    best = max(200 * sum(choice)[1] / (sum(choice)[2] + golds.sum()) for choice in product(*lists))
    assert prf(oracle(lists, int(golds.sum())))["f"] == pytest.approx(best)


def test_calibration_worked_out():
    confident = [
        each._replace(confidence=value) for each, value in zip(LOW.dependencies, (1, 0.9, 0.95, 0.3), strict=True)
    ]
    calibration = evaluate(gold(HIGH), [result(replace(LOW, dependencies=tuple(confident)))])["calibration"]
    assert [(row["from"], row["dependencies"], row["accuracy"]) for row in calibration["bins"]] == [
        (30, 1, 0),
        (90, 3, pytest.approx(200 / 3)),
    ]
    assert calibration["expected_error"] == pytest.approx(100 * (0.3 + 2.85 - 2) / 4)
    assert evaluate(gold(HIGH), [result(LOW)])["calibration"] is None


def test_sections_and_lengths_are_scored_apart():
    sentences = [replace(each, section=name) for each, name in zip(gold(HIGH, relative()), "ab", strict=True)]
    results = numbered(result(LOW), result(relative()))
    sections = evaluate(sentences, results)["sections"]
    assert {name: part["dependencies"]["all"]["labelled"]["f"] for name, part in sections.items()} == {
        "a": 50,
        "b": 100,
    }
    assert list(evaluate(sentences, results, max_length=4)["sections"]) == ["b"]


def test_the_bootstrap_is_paired():
    (sentence,) = gold(HIGH)
    right, wrong = (count(sentence, prediction_of(result(each)), None, False) for each in (HIGH, LOW))
    first = [right] * 200 + [wrong] * 200
    intervals, (better, same, _) = bootstrap({"a": first, "b": [right] * 210 + [wrong] * 190, "copy": first})
    # Each sentence scores 50 or 100, so the mean of 400 has the standard error 25 / 20.
    assert intervals["a"]["all"] == pytest.approx({"low": 75 - 2.45, "high": 75 + 2.45}, abs=0.2)
    assert (better["system"], better["against"], better["all"]["difference"]) == ("b", "a", pytest.approx(1.25))
    assert 0 < better["all"]["low"] < 1.25 < better["all"]["high"] < 2.45
    assert better["all"]["p_value"] < 0.01
    assert same["all"] == {"difference": 0, "low": 0, "high": 0, "p_value": 1}


@pytest.mark.parametrize(("sentences", "coverage"), [(1, 100), (2, 50)])
def test_empty_lines_after_candc_output_are_failures_only_while_gold_remains(tmp_path, sentences, coverage):
    (tmp_path / "out").write_text("".join(render([result(HIGH)], "candc")) + "\n\n\n")
    report = evaluate(gold(*[HIGH] * sentences), tmp_path / "out")
    assert (report["sentences"], report["coverage"]) == (sentences, coverage)


def test_several_outputs_get_their_own_reports_and_a_paired_test():
    outputs = {"low": numbered(result(LOW), result(LOW)), "high": numbered(result(HIGH), result(HIGH))}
    report = evaluate(gold(HIGH, HIGH), outputs)
    for name, figures in report["systems"].items():
        assert figures == evaluate(gold(HIGH, HIGH), outputs[name]) | {"intervals": figures["intervals"]}
    (lead,) = report["differences"]
    assert (lead["system"], lead["against"], lead["all"]["low"], lead["all"]["high"]) == ("high", "low", 50, 50)


def test_a_diff_has_only_the_disputed_dependencies_and_the_most_disputed_sentence_first():
    lacking = replace(HIGH, dependencies=HIGH.dependencies[1:])
    a, b = (numbered(*map(result, parses)) for parses in ((LOW, lacking, LOW), (LOW, HIGH, HIGH)))
    third, second = evaluate(gold(HIGH, HIGH, HIGH), {"a": a, "b": b}, diff=True)["diff"]
    assert (third["id"], second["id"]) == ("3", "2")
    assert [(row["slot"], row["argument"], *row["systems"].values()) for row in third["dependencies"]] == [
        (2, 1, "lost", "won"),
        (3, 4, "lost", "won"),
        (1, 2, "wrong", None),
        (2, 4, "wrong", None),
    ]
    assert [sentence["id"] for sentence in evaluate(gold(HIGH, HIGH, HIGH), b, diff=True)["diff"]] == ["1"]


def test_confusions_worked_out():
    tags = iter(["NNP", "VBD", "NN", "IN", "NNP"])
    tagged = replace(HIGH, derivation=map_leaves(HIGH.derivation, lambda leaf: leaf._replace(pos=next(tags))))
    assert evaluate(gold(tagged, tagged, tagged), numbered(*map(result, (LOW, HIGH, LOW))))["confusions"] == {
        "categories": [{"tag": "IN", "gold": r"((S\NP)\(S\NP))/NP", "predicted": r"(NP\NP)/NP", "count": 2}],
        "attachments": [{"tag": "IN", "gold": "VBD", "predicted": "NN", "count": 2}],
    }
