"""Model-labelled results for the tests of the output formats and of evaluation."""

from dataclasses import replace

from ccg.category import parse_category
from ccg.dependency import Dependency
from ccg.derivation import Leaf, Node, leaves, map_leaves
from rerank.results import Parse, Result

AWKWARD = [
    "a|b",
    "<b>&amp;",
    "1/2",
    "\\",
    "x_1",
    "New York",
    "🙂",
    "東京",
    "«ðe\u0301“α€",
    "#",
    "%$^~{}",
    "\\u007c",
    ")",
    "|",
]
TV = "(S[dcl]\\NP)/NP"


def leaf(category, word, pos="X"):
    return Leaf(parse_category(category), word, pos)


def node(category, *children, head=0):
    return Node(parse_category(category), children, head)


def parse(tree, links=(), score=-1.0, rank=1, baseline_score=-2.0):
    """`links` are (functor, slot, argument), then optionally the range and the confidence."""
    words = leaves(tree)
    dependencies = tuple(Dependency(functor, words[functor].category.text, *rest) for functor, *rest in links)
    return Parse(tree, dependencies, score, baseline_score, rank)


def result(*parses, id="1", status="ok", **extras):
    words = leaves(parses[0].derivation)
    return Result(id, tuple(w.word for w in words), tuple(w.pos for w in words), status, parses, **extras)


def relative():
    """boats that Kim sells"""
    subject = node("S/(S\\NP)", leaf("NP", "Kim", "NNP"))
    clause = node("S[dcl]/NP", subject, leaf(TV, "sells", "VBZ"), head=1)
    modifier = node("NP\\NP", leaf("(NP\\NP)/(S[dcl]/NP)", "that", "WDT"), clause)
    tree = node("NP", node("NP", leaf("N", "boats", "NNS")), modifier)
    return parse(tree, [(1, 1, 0), (3, 2, 0, "unbounded", 0.75), (3, 1, 2), (1, 2, 3)])


def attachments():
    """Kim saw Lee in Oslo: the phrase on the verb, then on the noun."""
    kim, saw, lee, oslo = leaf("NP", "Kim"), leaf(TV, "saw"), leaf("NP", "Lee"), leaf("NP", "Oslo")
    adverbial = node("(S\\NP)\\(S\\NP)", leaf("((S\\NP)\\(S\\NP))/NP", "in"), oslo)
    high = node("S[dcl]", kim, node("S[dcl]\\NP", node("S[dcl]\\NP", saw, lee), adverbial), head=1)
    adnominal = node("NP\\NP", leaf("(NP\\NP)/NP", "in"), oslo)
    low = node("S[dcl]", kim, node("S[dcl]\\NP", saw, node("NP", lee, adnominal)), head=1)
    return (
        parse(high, [(1, 1, 0), (3, 2, 1), (1, 2, 2), (3, 3, 4)], -10.5, 2, -13.0),
        parse(low, [(1, 1, 0), (1, 2, 2), (3, 1, 2), (3, 2, 4)], -11.25, 1, -12.0),
    )


def reworded(original, words):
    remaining = iter(words)
    return replace(original, derivation=map_leaves(original.derivation, lambda old: old._replace(word=next(remaining))))


def every_kind():
    """A result of each status, an n-best list, and tokens that hold what the formats use as syntax."""
    pieces = node("FRAG", node("NP", leaf("NP/N", "the"), leaf("N", "boat"), head=1), leaf("PP/NP", "of"))
    awkward = [result(reworded(relative(), (AWKWARD * 2)[at : at + 4])) for at in range(0, len(AWKWARD), 2)]
    results = [
        Result("", (), (), "empty"),
        result(relative(), text="boats that Kim sells", offsets=((0, 5), (6, 10), (11, 14), (15, 20))),
        result(*attachments(), system="rerank:all", model="abc123"),
        Result("", ("far", "too", "long"), ("RB", "RB", "JJ"), "too_long"),
        result(parse(pieces, [(0, 1, 1)]), status="fragments"),
        result(parse(leaf("N", "#"))),
        *awkward,
        Result("", (), (), "empty"),
    ]
    return [replace(each, id=f"s <{number}>") for number, each in enumerate(results, 1)]
