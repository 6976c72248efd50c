import pytest

from rerank import Parser
from rerank.graphs.document import Document
from rerank.graphs.pronouns import english_ranker
from rerank.training.pronouns import animacy_of, read_corpus, train_ranker
from tests.corpora import corpus

pytestmark = pytest.mark.slow


def precision_and_count(ranker, documents):
    answers = []
    for readings, entities in documents:
        document = Document(ranker)
        for reading in readings:
            referents = document.read(reading.mentions)
            pronouns = [
                mention for mention in reading.mentions if id(mention) in entities and mention.head in referents
            ]
            answers += [entities[id(pronoun)].has_node(referents[pronoun.head].node) for pronoun in pronouns]
    return sum(answers) / len(answers), len(answers)


def test_the_shipped_ranker_and_a_new_one_resolve_the_pronouns_of_dev():
    parser = Parser.load()
    train, dev = (read_corpus(corpus(f"coreference/{part}.conllu.xz"), parser) for part in ("train", "dev"))
    animacy = animacy_of(parser.model)
    assert animacy["teacher"] > 0 > animacy["theory"]
    fitting = [document for number, document in enumerate(train) if number % 6 != 1]
    for ranker in english_ranker(), train_ranker(fitting, train[1::6], animacy):
        precision, count = precision_and_count(ranker, dev)
        assert precision > 0.85
        assert count > 100
