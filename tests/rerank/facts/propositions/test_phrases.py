import pickle

import numpy as np

from rerank import Parser
from rerank.pipeline import assemble

SENTENCES = [
    'Kim, a pilot, said that "the old boat" (a yawl) had sunk near Oslo.',
    "of the the and sold to",
    "",
    "Which boat did the crew want to sell, and why?",
    "The nets [3] that Lee mended were not stolen.",
]


def everything(results):
    return [(result.propositions, result.triples, result.tuples) for result in results]


def test_the_arrays_of_a_batch_give_what_each_tree_gives():
    results = Parser.load().parse_many(SENTENCES, n=3)
    alone = pickle.loads(pickle.dumps(results))
    assert results[0].best.origin[0].index(0) and not alone[0].best.origin[0].index(0)
    assert everything(results) == everything(alone)
    assert len(results[0].triples) > 2


def test_trees_need_not_lie_in_the_order_of_their_sentences(monkeypatch):
    """The search puts a sentence's nodes last if it has to try that sentence again."""
    parser, selected = Parser.load(), assemble.selected
    expected = everything(parser.parse_many(SENTENCES))

    def with_first_tree_last(nbest, candidates):
        nbest, rows = selected(nbest, candidates)
        size, total = nbest.lists["end_node"][0], len(nbest.nodes)
        nodes = np.roll(nbest.nodes, -size)
        for records, name in (nodes, "left"), (nodes, "right"), (nbest.candidates, "root"), (nbest.lists, "first_node"):
            records[name] = np.where(records[name] < 0, records[name], (records[name] - size) % total)
        nbest.lists["end_node"] = (nbest.lists["end_node"] - size - 1) % total + 1
        return nbest._replace(nodes=nodes), rows

    monkeypatch.setattr(assemble, "selected", with_first_tree_last)
    assert everything(parser.parse_many(SENTENCES)) == expected
