import math
from dataclasses import replace

import pytest

from ccg.category import BACKWARD, Conjunct, functor, parse_category
from ccg.derivation import Node, fold
from rerank import Parser


@pytest.fixture(scope="module")
def parser():
    return Parser.load(system="rerank:all+st")


def as_easyccg_writes(node, children):
    """`[nb]` goes up from a determiner, a right conjunct is a modifier, and the head is always on the left."""
    category = node.category
    if isinstance(category, Conjunct):
        sister = children[1].category
        category = sister if isinstance(node.children[1].category, Conjunct) else functor(sister, BACKWARD, sister)
    elif category.text == "NP" and children[0].category.text.startswith("NP[nb]"):
        category = parse_category("NP[nb]")
    return Node(category, tuple(children), 0)


def as_depccg_writes(node, children):
    written = as_easyccg_writes(node, children)
    return written._replace(category=parse_category(written.category.text.replace("[nb]", "")))


@pytest.mark.parametrize("convention", [as_easyccg_writes, as_depccg_writes])
@pytest.mark.parametrize(
    "text",
    [
        "The crew painted the hull of the ferry.",
        "The captain's daughter bought a map and sold the compass.",
        "We packed the tent, the stove and the lamp.",
        "They washed, dried, and folded the sails.",
    ],
)
def test_another_notation_changes_neither_the_score_nor_the_dependencies(parser, convention, text):
    result = parser.parse(text)
    own = result.best.derivation
    foreign = fold(own, lambda leaf: leaf, convention)
    scores = parser.score([own, foreign])
    assert foreign != own
    assert scores[1] == scores[0] > -math.inf
    rescored = parser.rescore(replace(result, model="", parses=(replace(result.best, derivation=foreign),)))
    assert rescored.best.derivation == foreign
    assert [link[:5] for link in rescored.dependencies] == [link[:5] for link in result.dependencies]
