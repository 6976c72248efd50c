"""A small log-linear reranker, to copy and change. docs/reranker.md shows how to use it.

`python own_reranker.py LABELLED` trains it on the output of `ccg-rerank evaluate --label`, and writes
reranker.json. It is then the scorer `own_reranker:score`.
"""

import json
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

from rerank import Parse, Result, read_lists

MODEL_FILE = Path("reranker.json")
EPOCHS, STEP = 3, 0.05


def features(result: Result, parse: Parse) -> list[str]:
    """Each dependency's slot, joined with its words, its tags and its length."""
    names = []
    for link in parse.dependencies:
        slot, length = f"{link.category} {link.slot}", min(abs(link.argument - link.functor), 8)
        functor, argument = result.tokens[link.functor].lower(), result.tokens[link.argument].lower()
        tags = f"{result.pos[link.functor]} {result.pos[link.argument]}"
        names += [f"{slot} functor={functor}", f"{slot} argument={argument}", f"{slot} {tags}", f"{slot} {length}"]
    return names


def train(lists: list[Result]) -> Counter[str]:
    """Stochastic gradient ascent on the log-probability of each list's oracle, on top of the baseline score."""
    weights: Counter[str] = Counter()
    for result in lists * EPOCHS:
        candidates = [features(result, parse) for parse in result.parses]
        scores = np.array([parse.baseline_score for parse in result.parses])
        scores += [sum(weights[name] for name in names) for names in candidates]
        shares = np.exp(scores - np.logaddexp.reduce(scores))
        for parse, names, share in zip(result.parses, candidates, shares.tolist(), strict=True):
            change = STEP * (parse.extra["oracle"] - share)
            for name in names:
                weights[name] += change
    return weights


@cache
def trained_weights() -> dict[str, float]:
    return json.loads(MODEL_FILE.read_text("utf-8"))


def score(result: Result) -> list[float]:
    """The scorer: one number for each parse, and higher is better."""
    weights = trained_weights()
    return [sum(weights.get(name, 0.0) for name in features(result, parse)) for parse in result.parses]


if __name__ == "__main__":
    lists = [result for result in read_lists(sys.argv[1:]) if result.parses]
    MODEL_FILE.write_text(json.dumps(train(lists)), "utf-8")
