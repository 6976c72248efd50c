"""Beside depccg's decoder with the same tagger's scores."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from benchmarks.bench import Bench, Row, parsing
from ccg.category import Conjunct
from features.forest import NONE, node_masses
from rerank import Parser, Sentence, Settings
from rerank.pipeline.score import list_probabilities
from rerank.settings import BETA

# Each of these sentences is timed by itself, as what this many more copies of it add to a call.
_EVERY, _COPIES = 10, 20


def depccg(bench: Bench) -> Iterator[Row]:
    """Both find the best parse. depccg's search is exact, and ours has a beam."""
    parser = bench.parser.using("baseline:lexcat+st", Settings(beta=0))
    roots = {sentence.derivation.category for sentence in bench.gold}
    scored = [_with_scores(bench.parser, sentence) for sentence in bench.sentences]
    sentences = [sentence for sentence, _ in scored]
    theirs = bench.peer(
        "depccg",
        roots=sorted(root.text for root in roots if not isinstance(root, Conjunct)),
        sentences=[(sentence.tokens, sentence.category_scores, heads) for sentence, heads in scored],
        runs=bench.args.runs,
        every=_EVERY,
        copies=_COPIES,
    )
    parsed = sum(result.status == "ok" for result in parser.stream(sentences))
    total = median(parsing(parser, sentences)() for _ in range(bench.args.runs))
    ours = [_added_seconds(parser, sentence) for sentence in sentences[::_EVERY]]
    typical = median(other / own for other, own in zip(theirs["each"], ours, strict=True))
    yield Row("the best parse, in total", "depccg", f"{theirs['seconds'] / total:.2f} times as fast")
    yield Row("the best parse of the median sentence", "depccg", f"{typical:.2f} times as fast")
    yield Row("full parses", "depccg", f"{parsed / len(scored):.1%} against {theirs['parsed'] / len(scored):.1%}")


def _added_seconds(parser: Parser, sentence: Sentence) -> float:
    once, more = (parsing(parser, [sentence] * copies) for copies in (1, 1 + _COPIES))
    return max(min(more(), more()) - min(once(), once()), 1e-9) / _COPIES


def _with_scores(parser: Parser, sentence: Sentence) -> tuple[Sentence, Sequence[Sequence[float]]]:
    """The tokens that are parsed with their categories' scores, and each one's probability of each head.

    In depccg a constituent's head is its first token. Our link scores are between functors and arguments, so they are
    turned into such heads through the reranked list, in which they weigh the candidates. Column 0 is the root.
    """
    lists, scores = parser.scored_lists([sentence])
    batch, nodes, names = lists.source.batch, lists.nbest.nodes, lists.inventory.categories
    rows = [
        {
            names[category].text: score
            for category, score in zip(categories, row, strict=True)
            if score >= row[0] + np.log(BETA)
        }
        for categories, row in zip(*(column.tolist() for column in lists.source.distributions()), strict=True)
    ]
    masses, binary = node_masses(lists.nbest, list_probabilities(lists.nbest.lists, scores)), nodes["right"] != NONE
    heads = np.zeros((len(rows), len(rows) + 1))
    heads[0, 0] = 1
    np.add.at(heads, (nodes["start"][nodes["right"][binary]], 1 + nodes["start"][binary]), masses[binary])
    return Sentence(batch.words[0], batch.tags[0], category_scores=rows), heads.round(4).tolist()
