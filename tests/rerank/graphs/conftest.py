import pytest

from rerank import Parser
from rerank.output.graph import graph


@pytest.fixture(scope="session")
def parser():
    return Parser.load()


@pytest.fixture
def edges(parser):
    return lambda text: list(graph(parser.parse_document(text), min_confidence=0))


@pytest.fixture
def triples(edges):
    return lambda text: [edge[:3] for edge in edges(text)]
