"""Any scorer, on any parser's lists."""

import json
import math
import sys
from dataclasses import replace

import numpy as np
import pytest

from rerank import InputError, Parser, Settings, render
from rerank.cli import main
from rerank.lists.reading import read_lists
from rerank.pipeline.scorers import parse_weights, read_weights, scorer_names

TEXTS = ["We saw the sailor with the dog.", "", "She cut the bread with a knife with the dog with the boat."]


@pytest.fixture(scope="module")
def parser(sample_model):
    return Parser.load(sample_model, "rerank:all", Settings(beam=0))


@pytest.fixture(scope="module")
def lists(parser):
    """Each parse holds the score `lm`, which prefers what the baseline ranks low."""
    return [
        replace(
            result,
            parses=tuple(
                replace(parse, scores={"lm": 100.0 * parse.baseline_rank}, extra={"note": [parse.baseline_rank]})
                for parse in result.parses
            ),
            extra={"genre": "travel"},
        )
        for result in parser.using("baseline:lexcat").parse_many(TEXTS, 5)
    ]


def noun_attachments(result):
    return [sum(link.category == r"(NP\NP)/NP" for link in parse.dependencies) for parse in result.parses]


def ranks(result):
    return [parse.baseline_rank for parse in result.parses]


def saved(path, results, format="json"):
    path.write_text("".join(render(results, format)), encoding="utf-8")
    return path


def test_a_score_is_the_baseline_plus_the_weighted_numbers(parser, lists):
    alone = {parse.baseline_rank: parse.score for parse in parser.rescore(lists[2], {"all": 1}).parses}
    rescored = parser.rescore(lists, {"all": 0.5, "lm": -0.01, noun_attachments: 2})
    assert [result.system for result in rescored] == ["rerank:all=0.5,lm=-0.01,noun_attachments=2"] * 3
    assert rescored[1].parses == ()
    parses = rescored[2].parses
    for parse, attachments in zip(parses, noun_attachments(rescored[2]), strict=True):
        model = alone[parse.baseline_rank] - parse.baseline_score
        assert parse.scores == pytest.approx(
            {"all": model, "lm": 100 * parse.baseline_rank, "noun_attachments": attachments}
        )
        assert parse.score == pytest.approx(parse.baseline_score + model / 2 - parse.baseline_rank + 2 * attachments)
    assert [parse.score for parse in parses] == sorted((parse.score for parse in parses), reverse=True)
    assert len(set(noun_attachments(rescored[2]))) > 1


def test_one_scorer_has_the_weight_one_and_the_setting_multiplies_all(parser, lists):
    assert ranks(parser.rescore(lists[2], "lm")) == [5, 4, 3, 2, 1]
    assert ranks(parser.rescore(lists[2], lambda result: np.arange(5) * 100, n=2)) == [5, 4]
    unweighted = parser.using(settings=Settings(weight=0)).rescore(lists[2], {"lm": 3, "all": None})
    assert [parse.score for parse in unweighted.parses] == [parse.score for parse in lists[2].parses]


def test_a_function_sees_dependencies_and_the_models_numbers_even_in_a_packed_list(parser, lists, tmp_path):
    seen = []

    def echo(result):
        seen.append(result)
        return [parse.scores["all"] for parse in result.parses]

    rescored = parser.rescore(read_lists(saved(tmp_path / "lists", lists, "packed")), {echo: 1, "all": 0})
    assert [parse.dependencies for parse in seen[0].parses] == [parse.dependencies for parse in lists[0].parses]
    assert ranks(rescored[2]) == ranks(parser.rescore(lists[2], {"all": 1}))


def test_functions_of_one_name_keep_their_numbers_apart():
    assert scorer_names([lambda _: [], "lm", lambda _: [], all]) == ["<lambda>", "lm", "<lambda>-3", "all-4"]


@pytest.mark.parametrize(
    ("scorer", "message"),
    [
        (lambda result: 1 / 0, "sentence '1': the scorer '<lambda>' failed with ZeroDivisionError"),
        (lambda result: 1.0, "sentence '1': the scorer '<lambda>' failed with TypeError"),
        (lambda result: [1.0] * 99, "sentence '1': the scorer '<lambda>' gave 99 numbers for . parses"),
        (lambda result: [math.nan] * len(result.parses), "sentence '1': the scorer '<lambda>' gave nan for parse 1"),
        ("lmm", "no scorer 'lmm'.* sentence '1' .*did you mean 'lm'"),
        ("no_such_module:f", "'no_such_module:f' cannot be imported"),
        ("math:pi", "not a function"),
        ({"lm": math.inf}, "weight of the scorer 'lm' must be a number"),
        ({"lm": "1"}, "weight of the scorer 'lm' must be a number"),
        ({}, "no scorer"),
        (["all", "lm"], "several go in a dictionary"),
    ],
)
def test_a_bad_scorer_is_named(parser, lists, scorer, message):
    with pytest.raises(InputError, match=message):
        parser.rescore(lists, scorer)


def test_weights_are_read_from_text_and_from_a_file(tmp_path):
    assert parse_weights("all=1, lm ,my_module:f=-2e-1") == {"all": 1, "lm": None, "my_module:f": -0.2}
    for text in "", "all,all", "all=much", "=1":
        with pytest.raises(InputError):
            parse_weights(text)
    (path := tmp_path / "weights").write_text('{"all": 1,\r\n "lm": 0.5}', encoding="utf-16")
    assert read_weights(path) == {"all": 1, "lm": 0.5}
    path.write_text("all=1")
    with pytest.raises(InputError, match="weights: expected scorers and their weights"):
        read_weights(path)


@pytest.mark.parametrize("format", ["json", "packed"])
@pytest.mark.parametrize("trees_only", [False, True])
def test_scores_and_unknown_keys_survive_files_and_rescoring(parser, lists, tmp_path, format, trees_only):
    read = read_lists(saved(tmp_path / "lists", lists, format), trees_only=trees_only)
    records = [json.loads(line) for line in render(parser.rescore(read, "lm"), "json")]
    assert [record["genre"] for record in records] == ["travel"] * 3
    kept = [(parse["note"], parse["scores"]) for parse in records[2]["parses"]]
    assert kept == [([rank], {"lm": 100 * rank}) for rank in (5, 4, 3, 2, 1)]


def test_an_explanation_has_each_scorers_part(parser, lists):
    weights = {"all": 0.5, "lm": 0.25}
    rescored = parser.rescore(lists[2], weights)
    winner = parser.explain(rescored, weights).winner
    expected = {"baseline": winner.parse.baseline_score, "all": winner.parse.scores["all"] / 2, "lm": 125}
    assert winner.parts == pytest.approx(expected)
    with pytest.raises(InputError, match="the same scorers"):
        parser.explain(rescored)


def test_explanations_do_not_depend_on_their_batch(parser):
    results = parser.parse_many([*TEXTS, '"Kim" sold the boat.'], parser.candidates)
    assert parser.explain_many(results) == [parser.explain(result) if result.parses else None for result in results]


def test_the_command_takes_a_module_from_the_current_folder(sample_model, lists, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [folder for folder in sys.path if folder])
    (tmp_path / "own_idea.py").write_text("def last(result):\n    return range(len(result.parses))\n")
    (tmp_path / "weights.json").write_text('{"all": 0.1, "own_idea:last": 50}')
    command = ["rescore", str(saved(tmp_path / "lists.jsonl", lists)), "-m", str(sample_model), "-n", "1"]
    outputs = []
    for options in ["--scorer", "all=0.1,own_idea:last=50"], ["--weights", "weights.json"]:
        assert main([*command, *options, "--explain", "--format", "json"]) == 0
        outputs.append(capsys.readouterr().out)
    assert outputs[0] == outputs[1]
    record = json.loads(outputs[0].splitlines()[2])
    assert record["parses"][0]["baseline_rank"] == 5
    assert record["explanation"]["winner"]["parts"]["own_idea:last"] == 200


@pytest.mark.parametrize(
    ("header", "scores"),
    [
        ("ID={id}, log probability=-{rank}.5", [-1.5, -2.5, -3.5, -4.5, -5.5]),
        ("ID={id}, Prob=-{rank}", [-1, -2, -3, -4, -5]),
        ("ID={id}", [0] * 5),
        ("ID={id} PARSER=GOLD NUMPARSE=5", [0] * 5),
        ("", [0] * 5),
    ],
)
def test_another_parsers_list_keeps_its_scores_and_at_weight_zero_its_order(parser, lists, tmp_path, header, scores):
    trees = [parse.auto for parse in reversed(lists[2].parses)]
    entries = [f"{header.format(id=id, rank=rank)}\n{tree}\n" for id in (1, 2) for rank, tree in enumerate(trees, 1)]
    (path := tmp_path / "lists.auto").write_text("".join(entries))
    rescored = parser.rescore(read_lists(path), {"all": 0})
    assert [result.id for result in rescored] == ["1", "2"]
    assert [(parse.auto, parse.score) for parse in rescored[1].parses] == list(zip(trees, scores, strict=True))
    by_model, own = parser.rescore(rescored[1], {"all": 1}).best, parser.rescore(lists[2], {"all": 1}).best
    assert (by_model.auto, by_model.score) == (own.auto, pytest.approx(own.score, abs=1e-4))


def test_failures_and_faults_in_an_auto_list(tmp_path):
    path, tree = tmp_path / "lists.auto", "(<L N XX XX Boats N>)"
    path.write_text(f"ID=1, log probability=-inf\n(<L NP XX XX FAILED NP>)\nID=2\n{tree}\n")
    assert [(result.id, result.status, result.pos) for result in read_lists([path])] == [
        ("1", "empty", ()),
        ("2", "ok", ("_",)),
    ]
    for text, message in [
        (f"ID=1\n{tree[:-2]}", "line 2: a leaf needs five fields"),
        (f"ID=1, Prob=nan\n{tree}", "line 2: the score in the tree's header is 'nan'"),
        ("\nKim sang.", "line 2: expected a JSON record or AUTO"),
    ]:
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            list(read_lists(path))
