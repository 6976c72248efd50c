import logging
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from ccg.derivation import fragments, leaves, spans
from rerank import InputError, Model, ModelError, Parser, Sentence, Settings, TrainingSettings, train
from rerank.systems import SYSTEMS
from tests.conftest import SAMPLE

AMBIGUOUS = "We saw the sailor with the dog."


@pytest.fixture(scope="module")
def parser(sample_model):
    return Parser.load(sample_model, "rerank:all")


def spelled(result):
    return {
        (result.tokens[each.functor], each.slot, result.tokens[each.argument], each.range)
        for each in result.dependencies
    }


# `pooled` needs categories with functions, which the sample lacks.
@pytest.mark.parametrize("system", [name for name in SYSTEMS if "+enc" not in name and "pooled" not in name])
def test_every_system_finds_an_extracted_object(parser, system):
    result = parser.using(system).parse("They saw the house that Lee painted.")
    assert (result.status, result.system) == ("ok", system)
    assert spelled(result) >= {("painted", 2, "house", "unbounded"), ("painted", 1, "Lee", "local")}


def test_text_tokens_and_sentences_are_all_input(parser):
    tokens = ["Kim", "sells", "boats", "."]
    results = parser.parse_many(["Kim sells boats.", tokens, Sentence(tokens, ["NNP", "VBZ", "NNS", "."], id="x")])
    assert [result.id for result in results] == ["1", "2", "x"]
    assert results[0].parses == results[1].parses == results[2].parses
    assert results[0].offsets == ((0, 3), (4, 9), (10, 15), (15, 16))


def test_no_sentence_ends_a_batch(parser):
    texts = ["", "boat " * 400, "the the , of", "Kim smiled.", ")", '"', "😀 船", "x" * 200_000]
    results = parser.parse_many(texts)
    assert [result.status for result in results[:4]] == ["empty", "too_long", "fragments", "ok"]
    assert results[-1].status == "too_long"
    for result in results[2:-1]:
        assert tuple(leaf.word for leaf in leaves(result.best.derivation)) == result.tokens


def test_fragments_keep_their_dependencies(parser):
    result = parser.parse(
        Sentence(
            "The dog slept . We saw the cat".split(), "DT NN VBD . PRP VBD DT NN".split(), constituents=[(0, 4), (4, 8)]
        )
    )
    assert result.status == "fragments"
    assert [part.category.text for part in fragments(result.best.derivation)] == ["S[dcl]", "S[dcl]"]
    assert spelled(result) >= {("slept", 1, "dog", "local"), ("saw", 2, "cat", "local")}


def test_the_lexicon_widens_when_there_is_no_parse(parser):
    # In the sample, "smiled" never has an object.
    assert ("smiled", 2, "boat", "local") in spelled(
        parser.parse(Sentence("Kim smiled the boat .".split(), "NNP VBD DT NN .".split()))
    )


@pytest.mark.parametrize("system", ["rerank:all", "rerank:learned+st", "direct:all+st"])
def test_results_do_not_depend_on_batches_or_threads(parser, system, monkeypatch):
    chosen, texts = parser.using(system), [AMBIGUOUS, "Kim smiled.", "the of", "Lee wants to sell the boat."] * 5
    alone = [chosen.parse(text, 3).parses for text in texts]
    monkeypatch.setattr("rerank.parallel.chunks.BATCH_TOKENS", 20)
    assert [result.parses for result in chosen.parse_many(texts, 3, jobs=2)] == alone


@pytest.mark.parametrize("name", ["local", "all", "hwdep", "learned", "all+st", "learned+st", "clark+st"])
@pytest.mark.parametrize("text", [AMBIGUOUS, '"We saw the sailor" with the "dog".', "the the , of"])
def test_rescoring_a_list_equals_parsing(parser, name, text):
    reranker = parser.using(f"rerank:{name}")
    rescored, parsed = (
        reranker.rescore(reranker.nbest(text, reranker.candidates)),
        reranker.parse(text, reranker.candidates),
    )
    assert (rescored.system, rescored.status) == (parsed.system, parsed.status)
    for one, other in zip(rescored.parses, parsed.parses, strict=True):
        assert (one.derivation, one.baseline_rank) == (other.derivation, other.baseline_rank)
        assert one.score == pytest.approx(other.score)
        assert [each[:5] for each in one.dependencies] == [each[:5] for each in other.dependencies]


@pytest.mark.parametrize("name", ["all", "hwdep", "clark", "learned"])
def test_a_batch_without_any_parse_is_rescored(parser, name):
    rescored = parser.rescore([parser.nbest(""), parser.nbest("boat " * 400)], name)
    assert [(result.status, result.parses) for result in rescored] == [("empty", ()), ("too_long", ())]
    assert parser.using(f"rerank:{name}").score([]) == []


def test_the_weight_moves_from_the_baseline_to_the_model(parser):
    nbest = parser.nbest(AMBIGUOUS)
    scores = [
        {
            parse.baseline_rank: parse.score
            for parse in parser.using(settings=Settings(weight=weight)).rescore(nbest).parses
        }
        for weight in (0, 0.5, 1)
    ]
    assert scores[0] == pytest.approx({parse.baseline_rank: parse.score for parse in nbest.parses})
    assert scores[1] == pytest.approx({rank: (scores[0][rank] + scores[2][rank]) / 2 for rank in scores[0]})
    assert scores[2] != pytest.approx(scores[0])


def test_lists_of_another_model_are_noticed_and_keep_their_baseline(parser, caplog):
    nbest = parser.nbest(AMBIGUOUS)
    foreign = replace(nbest, model="0123", parses=tuple(replace(parse, baseline_score=0.0) for parse in nbest.parses))
    rescored = parser.using().rescore(foreign, {"all": 1})
    assert rescored.best.score == pytest.approx(parser.rescore(nbest, {"all": 1}).best.score, abs=1e-4)
    assert rescored.best.baseline_score == 0
    assert parser.rescore(rescored, {"all": 1}).best.score == rescored.best.score
    assert "another model" in caplog.text


def test_confidence_is_the_mass_of_the_candidates_with_the_dependency(parser):
    parses = parser.parse(AMBIGUOUS, parser.candidates).parses
    total = sum(math.exp(parse.score) for parse in parses)
    for dependency in parses[0].dependencies:
        holders = [parse for parse in parses if dependency[:4] in [each[:4] for each in parse.dependencies]]
        assert dependency.confidence == pytest.approx(sum(math.exp(parse.score) for parse in holders) / total)
    assert min(each.confidence for each in parses[0].dependencies) < 0.9


def test_quotes_keep_their_places_and_change_no_dependency(parser):
    quoted, plain = (
        parser.parse("“Kim sold the ‘old boat’,” Lee said."),
        parser.parse("Kim sold the old boat, Lee said."),
    )
    assert tuple(leaf.word for leaf in leaves(quoted.best.derivation)) == quoted.tokens
    assert [quoted.best.categories[at] for at in (0, 4, 7, 9)] == ["LQU", "LQU", "RQU", "RQU"]
    assert spelled(quoted) == spelled(plain)


@pytest.mark.parametrize("system", ["rerank:all", "direct:all", "rerank:learned+st"])
def test_constraints(parser, system):
    tokens = "She cut the bread with a knife .".split()
    for category, span in (r"(NP\NP)/NP", (2, 7)), (r"((S\NP)\(S\NP))/NP", (1, 4)):
        by_span = parser.using(system).parse(Sentence(tokens, constituents=[span])).best
        assert span in [found[1:] for found in spans(by_span.derivation)]
        assert (
            parser.using(system).parse(Sentence(tokens, fixed_categories={4: category})).best.categories[4] == category
        )


def test_outside_category_scores_replace_the_supertaggers(parser):
    categories = ["NP", r"(S[dcl]\NP)/NP", "N", r"(NP\NP)/NP", "N"]
    scores = [{category: math.log(0.999), "N/N": math.log(0.001), "UNHEARD/OF": 0.0} for category in categories]
    result = parser.using("rerank:learned+st").parse(Sentence("boat the Kim sold of".split(), category_scores=scores))
    assert list(result.best.categories) == categories
    names = sorted(set(categories))
    array = np.log([[0.9 if name == category else 0.01 for name in names] for category in categories])
    from_array = Sentence(result.tokens).with_category_scores(names, array)
    assert list(parser.using("direct:all+st").parse(from_array).best.categories) == categories


def test_unknown_tags_suggest_retagging(parser, caplog):
    sentence = Sentence(["Kim", "sells", "boats"], ["PROPN", "VERB", "NOUN"])
    assert ("sells", 2, "boats", "local") in spelled(parser.using().parse(sentence))
    assert [(each.levelno, "'PROPN'" in each.message, "--retag" in each.message) for each in caplog.records] == [
        (logging.WARNING, True, True)
    ]
    assert parser.using(settings=Settings(retag=True)).parse(sentence).pos == ("NNP", "VBZ", "NNS")


@pytest.mark.parametrize(
    "system", ["rerank:all", "rerank:local+st", "rerank:learned+st", "rerank:hwdep", "baseline:lexcat"]
)
def test_an_explanations_parts_add_up(parser, system):
    explanation = parser.using(system).explain(AMBIGUOUS)
    assert explanation.baseline.parse.baseline_rank == 1
    for account in explanation.winner, explanation.baseline:
        assert sum(account.parts.values()) == pytest.approx(account.parse.score)
        if "words" in account.parts:
            assert list(account.parts) == ["structure", "words"]
            assert sum(word.score for word in account.words) == pytest.approx(account.parts["words"])


def test_an_explanation_names_the_dependencies_that_differ(parser):
    text = "They bought a house with a garden."
    ranked = parser.parse(text, 2)
    explanation = parser.explain(
        replace(ranked, parses=tuple(sorted(ranked.parses, key=lambda parse: -parse.baseline_rank)))
    )
    assert {each.functor for each in explanation.gained} == {each.functor for each in explanation.lost} == {4}
    assert [each[:4] for each in explanation.winner.words[0].given] == [(1, r"(S[dcl]\NP)/NP", 1, 0)]


def test_a_parser_pickles(parser):
    assert pickle.loads(pickle.dumps(parser)).parse(AMBIGUOUS) == parser.parse(AMBIGUOUS)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: p.using("rerank:al"), "did you mean 'rerank:all'"),
        (lambda p: p.using("hwdep"), "did you mean 'baseline:hwdep'"),
        (lambda p: p.parse("a", 0), "n must be between 1 and 1000"),
        (lambda p: p.parse("a", 10**9), "n must be between 1 and 1000"),
        (lambda p: p.parse_many("one string"), "several sentences"),
        (lambda p: p.parse(7), "expected a string"),
        (lambda p: p.parse(Sentence(["a", "b"], ["DT"])), "2 tokens but 1 POS tags"),
        (lambda p: p.parse(Sentence(["a"], constituents=[(0, 5)])), "constituent"),
        (lambda p: p.parse(Sentence(["a"], fixed_categories={3: "N"})), "no token 3"),
        (lambda p: p.using(settings=Settings(root_cats=("Q",))), "no category Q"),
        (lambda p: Settings(beam=2), "beam must be between 0 and 1"),
        (lambda p: Settings(beam=math.nan), "beam must be between 0 and 1"),
    ],
)
def test_bad_arguments_are_named(parser, call, message):
    with pytest.raises(InputError, match=message):
        call(parser)


def test_a_missing_model_says_how_to_train_it():
    model = train(SAMPLE, settings=TrainingSettings(quick=True))
    assert isinstance(model, Model)
    with pytest.raises(ModelError, match="--models hwdep"):
        Parser(model, "baseline:hwdep")
    with pytest.raises(ModelError, match="without --quick"):
        Parser(model).rescore([], "learned")


def test_a_document_is_split_and_each_result_says_where_it_lies(parser):
    text = "# Boats\n\nKim sold the **boat**. Lee\npainted the house.\n"
    results = parser.parse_document(text, input_format="markdown")
    assert [result.tokens[0] for result in results] == ["Boats", "Kim", "Lee"]
    assert text[results[2].source.start : results[2].source.end] == "Lee\npainted the house."
