import json
import threading
from dataclasses import replace

import joblib
import pytest

from ccg.errors import InputError
from ccg.formats.auto import format_entry
from rerank import Model, Parser, Settings, load_treebank
from rerank.cli import main
from rerank.evaluation import compare, evaluate
from rerank.evaluation.comparison import plots, schedule
from rerank.evaluation.comparison.systems import DEFAULT_SYSTEMS, search_errors
from rerank.evaluation.comparison.trial import Trial
from tests.conftest import SAMPLE

SYSTEMS = ["baseline:lexcat", "rerank:all", "direct:all"]


@pytest.fixture(scope="module")
def gold(sample_model):
    """The most ambiguous sentences come last."""
    sentences = load_treebank(SAMPLE)
    lists = Parser.load(sample_model, "baseline:lexcat").parse_many([each.sentence() for each in sentences], 50)
    sizes = {result.id: len(result.parses) for result in lists}
    sentences = sorted(sentences, key=lambda each: sizes[each.id])[-24:]
    return [replace(each, section="a" if at < 15 else "b") for at, each in enumerate(sentences)]


@pytest.fixture(scope="module")
def folder(gold, tmp_path_factory):
    root = tmp_path_factory.mktemp("treebank")
    for each in gold:
        (root / each.section).mkdir(exist_ok=True)
        with (root / each.section / "trees.auto").open("a", encoding="utf-8") as file:
            file.write(format_entry(each.id, each.derivation))
    return str(root)


def untimed(report):
    if isinstance(report, dict):
        return {
            key: untimed(part) for key, part in report.items() if key not in ("sentences_per_second", "peak_memory_mb")
        }
    return report


def test_each_system_gets_what_evaluate_gives_its_output(gold, sample_model):
    report = compare(gold, SYSTEMS, model=sample_model)
    for system, figures in report["systems"].items():
        results = Parser.load(sample_model, system).parse_many(
            [each.sentence() for each in gold], 1 if "direct" in system else 50
        )
        expected = evaluate(gold, results, model=Model.load(sample_model))
        assert untimed(figures) == expected | {"intervals": figures["intervals"]}
        assert figures["sections"]["b"]["sentences"] == 9
        assert figures["sections"]["b"]["sentences_per_second"] > 0


@pytest.mark.slow
def test_the_figures_depend_neither_on_the_workers_nor_on_the_chunks(gold, sample_model, monkeypatch):
    alone = compare(gold, SYSTEMS, model=sample_model)
    monkeypatch.setattr(schedule, "_CHUNK", 4)
    assert untimed(compare(gold, SYSTEMS, model=sample_model, jobs=2)) == untimed(alone)


@pytest.mark.slow
def test_the_workers_are_those_of_joblibs_configuration(gold, sample_model, monkeypatch):
    run_trial, threads = schedule.run_trial, set()

    def noting_the_thread(*arguments):
        threads.add(threading.current_thread())
        return run_trial(*arguments)

    monkeypatch.setattr(schedule, "run_trial", noting_the_thread)
    with joblib.parallel_config("threading", n_jobs=2):
        compare(gold, SYSTEMS, model=sample_model)
    assert threads
    assert threading.main_thread() not in threads


def test_search_errors_worked_out():
    impossible = float("-inf")
    first = [(-1.0, -3.0), (-5.0, -2.0), (-2.0, impossible), None, (-4.0, -4.0), (-6.0, -5.5)]
    second = [(-2.0, -3.0), (-4.0, -2.0), (-2.0 + 1e-9, impossible), (-1.0, -1.0), (-4.0, -4.0), (-5.0, -5.5)]
    found = search_errors({"a": [Trial([], 0, None, first)], "b": [Trial([], 0, None, second)]})
    assert found == {"sentences": 5, "higher": {"a": 1, "b": 2}, "equal": 2, "gold_higher": 1, "gold_impossible": 1}


@pytest.mark.parametrize("weight", [1.0, 0.5])
def test_an_exhaustive_search_makes_no_search_error(gold, sample_model, weight):
    exact = Settings(beam=0, cell_limit=0, approximate_equivalence=False, candidates=1, weight=weight)
    (errors,) = compare(gold, SYSTEMS, model=sample_model, settings=exact, max_length=8)["search_errors"]
    assert errors["sentences"] > 0
    assert errors["higher"]["rerank:all"] == errors["gold_higher"] == 0


def test_an_interrupted_run_resumes_and_other_settings_do_not(gold, sample_model, tmp_path, monkeypatch):
    run_trial, ran = schedule.run_trial, []

    def interrupted_once(model, run, sentences):
        ran.append((run.system, sentences[0].section))
        if len(ran) == 4:
            raise KeyboardInterrupt
        return run_trial(model, run, sentences)

    def run(sentences=gold, **options):
        return compare(sentences, SYSTEMS, model=sample_model, work_dir=tmp_path, **options)

    fresh = compare(gold, SYSTEMS, model=sample_model)
    monkeypatch.setattr(schedule, "run_trial", interrupted_once)
    with pytest.raises(KeyboardInterrupt):
        run()
    resumed = run()
    assert ran[4:] == [("rerank:all", "b"), ("direct:all", "a"), ("direct:all", "b")]
    assert untimed(resumed) == untimed(fresh)
    assert (run(), len(ran)) == (resumed, 7)
    damaged = next(tmp_path.iterdir())
    damaged.write_bytes(damaged.read_bytes()[:-9])
    assert (untimed(run()), len(ran)) == (untimed(fresh), 8)
    run(gold[:-1])
    assert [section for _, section in ran[8:]] == ["b"] * 3
    run(settings=Settings(retag=True))
    assert len(ran) == 11 + 6


@pytest.mark.slow
def test_cross_validation_tests_each_sentence_once_with_a_model_that_never_saw_it(gold, monkeypatch):
    train, run_trial, trained, tested = schedule.train, schedule.run_trial, [], []

    def noting_training(sentences, settings):
        trained.append({each.id for each in sentences})
        return train(sentences, settings=settings)

    def noting_tests(model, run, sentences):
        tested.extend(each.id for each in sentences)
        assert trained[-1].isdisjoint(each.id for each in sentences)
        return run_trial(model, run, sentences)

    monkeypatch.setattr(schedule, "train", noting_training)
    monkeypatch.setattr(schedule, "run_trial", noting_tests)
    report = compare(gold, ["rerank:hwdep"], folds=3)
    assert (tested, list(map(len, trained))) == ([each.id for each in gold], [16] * 3)
    assert report["systems"]["rerank:hwdep"]["sentences"] == 24


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"systems": ["rerank:al"]}, "did you mean 'rerank:all'"),
        ({"systems": []}, "no system"),
        ({"max_length": 0}, "no sentence of at most 0 tokens"),
        ({"folds": 3}, "trains its own models"),
        ({"folds": 25, "model": None}, "between 2 and 24"),
    ],
)
def test_a_comparison_that_cannot_run_says_why(gold, sample_model, options, message):
    with pytest.raises(InputError, match=message):
        compare(gold, **{"model": sample_model} | options)


def test_the_command_compares_the_papers_systems_and_marks_published_figures(folder, sample_model, capsys):
    assert main(["compare", folder, "-m", str(sample_model), "--paper", "--details", "--markdown"]) == 0
    printed = capsys.readouterr()
    assert "24 sentences of up to 40 tokens, automatic POS tags" in printed.out
    assert all(printed.out.count(f"| {system} |") >= 9 for system in DEFAULT_SYSTEMS)
    assert "|   CCGbank | 81.5 | 81.4 |  | 88.7 | 88.6 |  | 90.0 | 90.0 |  |" in printed.out
    assert "not trained with --paper" in printed.err


@pytest.mark.slow
def test_the_command_draws_plots(folder, sample_model, tmp_path, capsys):
    pytest.importorskip("matplotlib")
    arguments = ["compare", folder, "-m", str(sample_model), "--systems", "rerank:all", "--sections", "b"]
    assert main([*arguments, "--plot", str(tmp_path), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    swept = {point["value"]: point["f"] for point in report["sweep"] if point["varied"] == "candidates"}
    by_n = report["systems"]["rerank:all"]["by_n"]
    assert (swept[1], swept[50]) == (by_n[0]["f"], by_n[-1]["f"])
    for name in "accuracy-time", "oracle-n", "length":
        for kind in "PNG", "PDF", "svg":
            assert kind.encode() in (tmp_path / f"{name}.{kind.lower()}").read_bytes()[:100]


@pytest.mark.slow
def test_labels_of_crowded_points_do_not_overlap():
    axes = pytest.importorskip("matplotlib.figure").Figure().add_subplot(xlim=(-1, 1), ylim=(-1, 1))
    axes.plot([0, 0.01], [0, 0], marker="o")
    for number in range(20):
        axes.annotate(f"label {number}", (0, 0), (0, 0), textcoords="offset points")
    plots._place_labels(axes)
    boxes = [label.get_window_extent() for label in axes.texts]
    assert len(boxes) > 1
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_evaluate_as_a_command(folder, sample_model, tmp_path, capsys):
    assert main(["evaluate", folder, folder, "--json", "--sections", "a"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["sentences"], report["dependencies"]["all"]["labelled"]["f"]) == (15, 100)
    parsed, model = str(tmp_path / "parsed"), ["-m", str(sample_model)]
    for format in ("json", "parg"):
        assert main(["parse", folder, *model, "-n", "5", "--format", format, "-o", parsed]) == 0
        assert main(["evaluate", folder, parsed, *model, "--details"]) == 0
        text = capsys.readouterr().out
        assert all(title in text for title in ("oracle F", "By section", "By construction", "lexicon"))
        assert ("Derivations" in text) == ("Calibration" in text) == (format == "json")
    assert main(["evaluate", f"{folder}/a", parsed]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1
