"""The LexCat chart and its k-best lists against exhaustive enumeration."""

import math
from dataclasses import replace

import pytest

from ccg.derivation import fragments, leaves, spans
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank import Parser, Sentence, Settings
from tests.reference import (
    EXACT,
    all_derivations,
    counted_model,
    lexcat_scorer,
    random_treebank,
    shape,
    short_sentences,
)

K = 300


@pytest.fixture(scope="module", params=range(6))
def world(request):
    treebank = random_treebank(request.param)
    score = lexcat_scorer(treebank)
    cases = []
    for sentence in short_sentences(treebank):
        scored = [(score(tree), tree) for tree in all_derivations(treebank, sentence)]
        cases.append((sentence, sorted((pair for pair in scored if pair[0] > -math.inf), key=lambda pair: -pair[0])))
    return Parser(counted_model(treebank), "baseline:lexcat", EXACT), cases


def labelled(dependencies):
    return frozenset(dependency[:4] for dependency in dependencies)


def test_plain_lists_are_the_k_best_derivations(world):
    parser, cases = world
    for sentence, expected in cases:
        parses = parser.using(settings=replace(EXACT, distinct=False)).parse(sentence, K).parses
        assert [parse.score for parse in parses] == pytest.approx([score for score, _ in expected[:K]], abs=1e-4)
        true_score = {shape(tree): score for score, tree in expected}
        assert len({shape(parse.derivation) for parse in parses}) == len(parses)
        assert [true_score[shape(p.derivation)] for p in parses] == pytest.approx([p.score for p in parses], abs=1e-4)
        assert [parse.baseline_rank for parse in parses] == list(range(1, len(parses) + 1))


def test_distinct_lists_hold_the_best_derivation_of_each_set_of_dependencies(world):
    parser, cases = world
    for sentence, expected in cases:
        best = {}
        for (score, _), found in zip(expected, dependencies_of([t for _, t in expected], Coindexation()), strict=True):
            best.setdefault(labelled(found), score)
        parses = parser.parse(sentence, K).parses
        assert [parse.score for parse in parses] == pytest.approx(list(best.values())[:K], abs=1e-4)
        assert [best[labelled(p.dependencies)] for p in parses] == pytest.approx([p.score for p in parses], abs=1e-4)
        assert len({labelled(parse.dependencies) for parse in parses}) == len(parses)


def test_the_cases_are_ambiguous_and_have_ties():
    treebank = random_treebank(0)
    score = lexcat_scorer(treebank)
    lists = [[score(tree) for tree in all_derivations(treebank, each)] for each in short_sentences(treebank)]
    possible = [[round(value, 9) for value in scores if value > -math.inf] for scores in lists]
    assert max(map(len, possible)) > 20
    assert any(len(set(scores)) < len(scores) for scores in possible)


def test_a_shorter_list_is_a_prefix_even_among_ties(world):
    parser, cases = world
    for sentence, _ in cases:
        longest = parser.parse(sentence, 40).parses
        assert all(parser.parse(sentence, n).parses == longest[:n] for n in (1, 2, 7))


def test_root_categories_restrict_the_root(world):
    parser, cases = world
    for sentence, expected in cases:
        wanted = [score for score, tree in expected if tree.category.text == "S[dcl]"]
        result = parser.using(settings=replace(EXACT, root_cats=("S",), distinct=False)).parse(sentence, 5)
        if wanted:
            assert [parse.score for parse in result.parses] == pytest.approx(wanted[:5], abs=1e-4)
        assert result.status == "fragments" or {parse.derivation.category.text for parse in result.parses} == {"S[dcl]"}


def test_constraints_give_the_best_derivation_that_meets_them(world):
    parser, cases = world
    for sentence, expected in cases:
        last = expected[-1][1]
        span = next((start, end) for _, start, end in spans(last) if end - start == 2)
        category = leaves(last)[1].category

        def meets(tree, span=span, category=category):
            return leaves(tree)[1].category is category and span in [found[1:] for found in spans(tree)]

        best = parser.parse(replace(sentence, constituents=[span], fixed_categories={1: category.text})).best
        assert meets(best.derivation)
        assert best.score == pytest.approx(max(score for score, tree in expected if meets(tree)), abs=1e-4)


def test_a_beam_never_finds_more_than_exact_search(world):
    parser, cases = world
    for sentence, expected in cases:
        best = parser.using(settings=Settings(beam=0.3)).parse(sentence).best
        assert best.score <= expected[0][0] + 1e-4


@pytest.mark.parametrize("system", ["baseline:lexcat", "direct:all", "baseline:pcfg"])
def test_an_exhausted_budget_gives_fragments_that_cover_every_word(world, system):
    tokens = list("abcd" * 10)
    sentence = Sentence(tokens, ["V" if word in "ab" else "X" for word in tokens])
    result = world[0].using(system, Settings(budget=2000)).parse(sentence)
    assert result.status == "fragments"
    assert len(fragments(result.best.derivation)) > 1
    assert [leaf.word for leaf in leaves(result.best.derivation)] == tokens
