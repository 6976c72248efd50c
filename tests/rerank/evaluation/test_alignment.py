from dataclasses import replace

import pytest

from ccg.errors import InputError
from ccg.sentence import TreebankSentence
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank.evaluation import evaluate
from rerank.output import render
from rerank.results import Parse, Result
from tests.rerank.output.examples import attachments, every_kind, relative, result, reworded
from tests.trees import tree

FORMATS = ("json", "auto", "parg", "candc")
HIGH, LOW = attachments()


def parsed(text):
    return Parse(tree(text), *dependencies_of([tree(text)], Coindexation()), 0.0, 0.0, 1)


def gold(**parses):
    return [TreebankSentence(name, each.derivation, each.dependencies) for name, each in parses.items()]


def labelled(report):
    return report["dependencies"]["all"]["labelled"]


@pytest.fixture
def saved(tmp_path):
    def save(results, format="json"):
        path = tmp_path / "predicted"
        path.write_text("".join(render(results, format)), encoding="utf-8")
        return path

    return save


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_gives_the_scores_of_the_results(saved, format):
    truth = gold(a=HIGH, b=HIGH, c=relative(), d=relative())
    failure = Result("b", result(HIGH).tokens, ("X",) * 5, "too_long")
    results = [result(LOW, HIGH, id="a"), failure, result(relative(), id="c"), Result("d", (), (), "empty")]
    report, expected = evaluate(truth, saved(results, format)), evaluate(truth, results)
    assert labelled(report) == pytest.approx({"p": 600 / 8, "r": 600 / 16, "f": 50})
    assert (report["dependencies"], report["coverage"]) == (expected["dependencies"], 50)
    assert report["oracle"] == (labelled(report) if format == "candc" else expected["oracle"])
    assert report["category_accuracy"] == (None if format == "parg" else expected["category_accuracy"])
    assert report["parseval"] == (expected["parseval"] if format in ("json", "auto") else None)


@pytest.mark.parametrize("format", FORMATS)
def test_awkward_tokens_line_up(saved, format):
    results = [each for each in every_kind() if each.parses]
    report = evaluate(gold(**{each.id: each.best for each in results}), saved(results, format))
    assert labelled(report)["f"] == 100


@pytest.mark.parametrize("format", FORMATS)
def test_quotes_that_the_gold_lacks_and_escapes_do_not_matter(saved, format):
    plain = r"{NP {NP> {NP/N> Jones=NP '=(NP/N)\NP} {N> big=N/N {N> big=N/N 1\/2=N}}} -RRB-=RRB}"
    quoted = (
        r"{NP {NP {NP> {NP/N> {NP {NP> ‘=LQU Jones=NP} '=RQU} ’=(NP/N)\NP} "
        r"{N> “=LQU {N> big=N/N {N> big=N/N 1/2=N}}}} ”=RQU} )=RRB}"
    )
    report = evaluate(gold(a=parsed(plain)), saved([result(parsed(quoted))], format))
    assert labelled(report)["f"] == 100
    if format in ("json", "auto"):
        assert report["parseval"]["labelled"]["f"] == report["surface"]["labelled"] == 100
        assert report["category_accuracy"] == 100


def test_lists_without_dependencies_get_them(saved):
    bare = result(*(replace(each, dependencies=()) for each in (LOW, HIGH)))
    report = evaluate(gold(a=HIGH), saved([bare]))
    assert (labelled(report)["f"], report["oracle"]["f"]) == (50, 100)


def test_the_golds_ids_join_in_any_order():
    report = evaluate(gold(a=HIGH, b=LOW), [result(LOW, id="b"), result(HIGH, id="a")])
    assert labelled(report)["f"] == 100


@pytest.mark.parametrize("ids", ["abc", "123", "aaa"])
@pytest.mark.parametrize("present", [(0, 1, 2), (1,), (0, 1), (1, 2)])
def test_sentences_over_the_limit_need_not_be_present(ids, present):
    parses = HIGH, relative(), LOW
    results = [result(parses[at], id=ids[at]) for at in present]
    report = evaluate(gold(a=HIGH, b=relative(), c=LOW), results, max_length=4)
    assert (report["sentences"], labelled(report)["f"]) == (1, 100)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("parses", "message"),
    [
        ([HIGH], "the predictions end before sentence 'b': 'boats that Kim sells'"),
        ([HIGH, relative(), HIGH], "the gold has 2 sentences, and ends before prediction '3'"),
        ([relative(), HIGH], "sentence 'a' does not line up.*: token 1 is 'Kim', not 'boats'"),
        ([HIGH, reworded(relative(), ["boats", "that", "Lee", "sells"])], "'b' .*token 3 is 'Kim', not 'Lee'"),
        ([HIGH, parsed(r"{NP boats=NP that=NP\NP}")], "sentence 'b' .*it has 4 tokens, not 2"),
        ([HIGH, reworded(HIGH, ["boats", "that", "Kim", "sells", "now"])], "sentence 'b' .*it has 4 tokens, not 5"),
    ],
)
def test_the_first_sentence_that_does_not_line_up_is_named(saved, format, parses, message):
    results = [result(each, id=str(at)) for at, each in enumerate(parses, 1)]
    with pytest.raises(InputError, match=f"predicted: .*{message}"):
        evaluate(gold(a=HIGH, b=relative()), saved(results, format))


def test_a_missing_id_is_named():
    with pytest.raises(InputError, match="sentence 'a' has no prediction"):
        evaluate(gold(a=HIGH, b=relative()), [result(relative(), id="b")])


@pytest.mark.parametrize("failure", ["(<L NP XX XX FAILED NP>)", "(<T S 0 2> (<L"])
def test_another_parsers_failure_or_corrupt_tree_counts_as_no_parse(tmp_path, failure):
    path = tmp_path / "out.auto"
    path.write_text(f"ID=1, log probability=-inf\n{failure}\nID=2, log probability=-1\n{HIGH.auto}\n")
    assert evaluate(gold(a=HIGH, b=HIGH), path)["coverage"] == 50


@pytest.mark.parametrize(("text", "message"), [("", "holds no predictions"), ("Kim sang\n", "expected JSON Lines")])
def test_other_files_are_refused(tmp_path, text, message):
    (tmp_path / "other").write_text(text)
    with pytest.raises(InputError, match=message):
        evaluate(gold(a=HIGH), tmp_path / "other")
