"""The unit of a comparison: one system parses some sentences, against the clock, and is scored."""

import math
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple
from weakref import WeakSet

from ccg.derivation import Derivation, collector_paused, leaves, map_leaves
from ccg.sentence import TreebankSentence
from rerank.evaluation.counts import Counts, count
from rerank.evaluation.prediction import prediction_of
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.results import Result
from rerank.settings import DEFAULT_CANDIDATES, Settings
from rerank.systems import parse_system

_ModelScores = list[tuple[float, float] | None]
_warm_parsers: WeakSet[Parser] = WeakSet()


class Run(NamedTuple):
    """A system, and what to measure of it."""

    system: str
    settings: Settings
    keep_heads: bool = False
    lists: bool = False
    """Whether to parse a second time, off the clock, for the n-best lists that the oracle needs."""
    model_scores: bool = False
    """Whether to have the model score its best derivation and the gold one, to count search errors."""


class Trial(NamedTuple):
    counts: list[Counts]
    seconds: float
    peak_megabytes: float | None
    model_scores: _ModelScores
    """Those of the best derivation and of the gold one, for each sentence with a full parse."""


@collector_paused()
def run_trial(model: Model, run: Run, gold: Sequence[TreebankSentence]) -> Trial:
    parser, sentences = _parser(model, run), [tree.sentence() for tree in gold]
    if parser not in _warm_parsers:
        # The first call loads kernels and tables, which must not be timed.
        parser.parse_many(sentences)
        _warm_parsers.add(parser)
    # Only Linux can reset the peak. Elsewhere it is that of the process's whole life.
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    # Processor time does not depend on what else the machine is doing.
    start = time.thread_time()
    results = parser.parse_many(sentences)
    seconds, peak = time.thread_time() - start, _peak_memory()
    model_scores = _model_scores(parser, gold, results) if run.model_scores else []
    length = parser.candidates if run.system.startswith("rerank:") else run.settings.candidates or DEFAULT_CANDIDATES
    lists = parser.stream(sentences, length) if run.lists else results
    counts = [
        count(sentence, prediction_of(result), model.covers(sentence.derivation), run.keep_heads)
        for sentence, result in zip(gold, lists, strict=True)
    ]
    return Trial(counts, seconds, peak, model_scores)


@lru_cache(maxsize=1)
def _parser(model: Model, run: Run) -> Parser:
    """A parser gives each of its warnings once, so it is kept from one trial to the next."""
    return Parser(model, run.system, run.settings)


def _model_scores(parser: Parser, gold: Sequence[TreebankSentence], results: Sequence[Result]) -> _ModelScores:
    """What the searches maximise: LexCat's score, moved towards the model's by the weight."""
    trees = []
    for sentence, result in zip(gold, results, strict=True):
        if result.status == "ok":
            trees += [best := result.parses[0].derivation, _tagged_like(sentence.derivation, best)]
    system, scores = parse_system(parser.system), parser.score(trees)
    if (weight := parser.model.weight(system, parser.settings)) != 1:
        pairs = zip(parser.using(str(system.first_pass)).score(trees), scores, strict=True)
        scores = [-math.inf if -math.inf in pair else (1 - weight) * pair[0] + weight * pair[1] for pair in pairs]
    remaining = iter(scores)
    return [(next(remaining), next(remaining)) if result.status == "ok" else None for result in results]


def _tagged_like(tree: Derivation, other: Derivation) -> Derivation:
    """Models see rare words as their tags, so two scores compare only if the tags are the same."""
    tags = (leaf.pos for leaf in leaves(other))
    return map_leaves(tree, lambda leaf: leaf._replace(pos=next(tags)))


def _peak_memory() -> float | None:
    """The most resident memory that this process has held, in megabytes."""
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
