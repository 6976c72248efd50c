"""A string of several sentences gives one result, in which each is parsed by itself."""

import itertools
import pickle

import pytest

from ccg.derivation import fragments, leaves
from rerank import Parser, Settings, render
from rerank.lists.records import read_records

SENTENCES = [
    "Did the crew paint the ferry?",
    "The harbour master said that it sank.",
    "Lee rowed the boat with an oar.",
]
TEXT = "  {} {}\n\n{}".format(*SENTENCES)


@pytest.fixture(scope="module")
def parser():
    return Parser.load()


def test_each_sentence_has_the_parse_that_it_has_alone(parser):
    whole, alone = parser.parse(TEXT), parser.parse_many(SENTENCES)
    assert (whole.id, whole.status, whole.text) == ("1", "ok", TEXT)
    assert [TEXT[start:end] for start, end in whole.offsets] == list(whole.tokens)
    assert [(part.id, part.parses) for part in whole.sentences] == [(f"1.{one.id}", one.parses) for one in alone]
    assert fragments(whole.best.derivation) == [one.best.derivation for one in alone]
    assert whole.best.score == pytest.approx(sum(one.best.score for one in alone))
    assert alone[0].sentences == (alone[0],)


def spelled(result):
    """Dependencies, propositions, triples, tuples and lemmas, with words in place of positions."""

    def words(*spans):
        return [span and result.tokens[slice(*span)] for span in spans]

    def word(*positions):
        return [result.tokens[position] for position in positions]

    def argument(phrase):
        return word(phrase.head), words(phrase.span, phrase.core)

    def fact(row):
        return row[:8], row.modality, word(row.predicate), words(row.subject_span, row.object_span)

    return [
        [(link.slot, word(link.functor, link.argument)) for link in result.dependencies],
        [(row.modality, word(row.predicate, *row.group), *map(argument, row.arguments)) for row in result.propositions],
        list(map(fact, result.triples)),
        list(map(fact, result.tuples)),
        list(result.lemmas),
    ]


def test_dependencies_and_facts_point_into_the_whole(parser):
    alone = [list(itertools.chain(*rows)) for rows in zip(*map(spelled, parser.parse_many(SENTENCES)), strict=True)]
    assert spelled(parser.parse(TEXT)) == alone
    assert all(alone)


def test_paragraphs_and_sentences_keep_their_order_across_batches(parser, monkeypatch):
    monkeypatch.setattr("rerank.parallel.chunks.BATCH_TOKENS", 10)
    results = parser.parse_many([TEXT, "", SENTENCES[0], TEXT, TEXT.split()])
    assert [(result.id, len(result.sentences)) for result in results] == list(
        zip("12345", [3, 1, 1, 3, 1], strict=True)
    )


def test_a_paragraph_may_be_longer_than_any_sentence(parser):
    result = parser.parse("Kim rows. " * 400)
    assert (result.status, len(result.triples), result.dependencies[-1].functor) == ("ok", 400, 1198)
    assert list(read_records(render([result], "json"), "lists")) == [result] == pickle.loads(pickle.dumps([result]))
    assert parser.rescore(result).tokens == result.tokens


def test_a_sentence_that_is_too_long_leaves_the_others_parsed(parser):
    result = parser.using(settings=Settings(max_length=7)).parse(TEXT)
    assert (result.status, [part.status for part in result.sentences]) == ("fragments", ["ok", "too_long", "too_long"])
    assert tuple(leaf.word for leaf in leaves(result.best.derivation)) == result.tokens
    assert result.dependencies == parser.parse(SENTENCES[0]).dependencies
    assert len(parser.explain(result).winner.words) == 7
    assert parser.using(settings=Settings(max_length=2)).parse(TEXT).status == "too_long"


def test_the_n_best_are_the_best_choices_of_a_parse_for_each_sentence(parser):
    parser = parser.using("baseline:lexcat", Settings(beam=0))
    whole, alone = parser.nbest(TEXT, 6), [parser.nbest(text, 6).parses for text in SENTENCES]
    sums = sorted((sum(parse.score for parse in chosen) for chosen in itertools.product(*alone)), reverse=True)
    assert [parse.score for parse in whole.parses] == pytest.approx(sums[:6])
    assert [parse.baseline_rank for parse in whole.parses] == [1, 2, 3, 4, 5, 6]
    assert len({parse.auto for parse in whole.parses}) == 6


@pytest.mark.parametrize("format", ["json", "packed"])
def test_a_paragraph_is_rescored_and_explained_by_sentence(parser, format):
    [listed] = read_records(render([parser.nbest(TEXT, parser.candidates)], format), "lists")
    rescored, parsed = parser.rescore(listed, n=1), parser.parse(TEXT)
    assert (rescored.best.auto, rescored.best.score) == (parsed.best.auto, pytest.approx(parsed.best.score))
    winner = parser.explain(TEXT).winner
    assert sum(winner.parts.values()) == pytest.approx(parsed.best.score)
    assert [word.position for word in winner.words] == list(range(len(parsed.tokens)))


@pytest.mark.parametrize("format", ["prolog", "xml", "auto_extended"])
def test_the_semantics_tools_get_each_sentence_by_itself(parser, format):
    assert "".join(render([parser.parse(TEXT)], format)) == "".join(render(parser.parse_many(SENTENCES), format))
