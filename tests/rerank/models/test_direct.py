"""Direct search against exhaustive rescoring."""

from dataclasses import replace

import pytest

from rerank import Parser, Settings
from tests.reference import EXACT, PLAIN, all_derivations, counted_model, random_treebank, shape, short_sentences

MODELS = ("local", "leftargs", "all")


@pytest.fixture(scope="module", params=range(6))
def world(request):
    treebank = random_treebank(request.param)
    model = counted_model(treebank, replace(PLAIN, functor_heads=request.param % 2 == 1, models=()))
    return model, [(sentence, all_derivations(treebank, sentence)) for sentence in short_sentences(treebank)]


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("delay_estimate", [1.0, 0.0])
def test_without_approximations_it_equals_exhaustive_rescoring(world, name, delay_estimate):
    model, cases = world
    direct = Parser(model, f"direct:{name}", replace(EXACT, delay_estimate=delay_estimate))
    for sentence, derivations in cases:
        best = max(Parser(model, f"rerank:{name}").score(derivations))
        assert direct.parse(sentence).best.score == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("weight", [1.0, 1.5])
def test_both_modes_give_a_derivation_the_same_score(world, name, weight):
    model, cases = world
    reranker = Parser(model, f"rerank:{name}", replace(EXACT, distinct=False, weight=weight))
    compared = 0
    for sentence, _ in cases:
        listed = {shape(parse.derivation): parse for parse in reranker.parse(sentence, 1000).parses}
        for parse in Parser(model, f"direct:{name}", Settings(weight=weight)).parse(sentence, 5).parses:
            if twin := listed.get(shape(parse.derivation)):
                assert (parse.score, parse.baseline_score) == pytest.approx((twin.score, twin.baseline_score))
                assert [each[:5] for each in parse.dependencies] == [each[:5] for each in twin.dependencies]
                compared += 1
    assert compared >= len(cases)


def work_of(parser, sentence):
    from rerank.pipeline.search import workspace

    parser.parse(sentence)
    return int(workspace.chart.progress["work"][0])


@pytest.mark.parametrize("change", [{"approximate_equivalence": True}, {"cell_limit": 3}, {"beam": 0.01}])
def test_each_approximation_saves_work(change):
    treebank = random_treebank(0)
    exact = Parser(counted_model(treebank), "direct:all", replace(EXACT, cover_pruning=False))
    sentence = short_sentences(treebank)[0]
    longer = replace(sentence, tokens=[*sentence.tokens] * 2, pos=[*sentence.pos] * 2)
    assert work_of(exact.using(settings=replace(exact.settings, **change)), longer) < work_of(exact, longer)


def test_the_papers_settings_score_the_edges_that_lexcat_pruning_skips():
    treebank = random_treebank(0)
    paper = Parser(counted_model(treebank), "direct:all", Settings.paper(beam=0.1))
    sentence = short_sentences(treebank)[0]
    longer = replace(sentence, tokens=[*sentence.tokens] * 2, pos=[*sentence.pos] * 2)
    assert work_of(paper.using(settings=Settings.paper(beam=0.1, lexcat_pruning=True)), longer) < work_of(paper, longer)
