"""The unit of a comparison: one system parses some sentences, against the clock, and is scored."""

import math
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ccg.derivation import Derivation, collector_paused, leaves, map_leaves
from ccg.sentence import Sentence, TreebankSentence
from rerank.evaluation.counts import Counts, count
from rerank.evaluation.prediction import prediction_of
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.results import Result
from rerank.settings import DEFAULT_CANDIDATES, Settings
from rerank.systems import parse_system

_WARM_UP_SENTENCES = 3
_warmed: WeakKeyDictionary[Model, set[str]] = WeakKeyDictionary()
"""For each model, the taggers that this process has parsed with."""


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
    model_scores: list[tuple[float, float] | None]
    """Those of the best derivation and of the gold one, for each sentence with a full parse."""


@collector_paused()
def run_trial(model: Model, run: Run, gold: Sequence[TreebankSentence]) -> Trial:
    parser, sentences = _parser(model, run), [each.sentence() for each in gold]
    _warm_up(parser, sentences)
    _forget_peak_memory()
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


def _warm_up(parser: Parser, sentences: list[Sentence]) -> None:
    """A few sentences load a system's kernels and tables. What only a retry needs takes many, but systems share it."""
    tagger, done = parse_system(parser.system).tagger, _warmed.setdefault(parser.model, set())
    shortest = sorted(sentences, key=lambda sentence: len(sentence.tokens))[:_WARM_UP_SENTENCES]
    parser.parse_many(shortest if tagger in done else sentences)
    done.add(tagger)


def _model_scores(
    parser: Parser, gold: Sequence[TreebankSentence], results: Sequence[Result]
) -> list[tuple[float, float] | None]:
    found = [result.parses[0].derivation if result.status == "ok" else None for result in results]
    trees = [
        tree
        for sentence, best in zip(gold, found, strict=True)
        if best
        for tree in (best, _tagged_like(sentence.derivation, best))
    ]
    scores = iter(_weighted_scores(parser, trees))
    return [(next(scores), next(scores)) if best else None for best in found]


def _weighted_scores(parser: Parser, trees: Sequence[Derivation]) -> list[float]:
    """What the searches maximise: LexCat's score, moved towards the model's by the weight."""
    system, own = parse_system(parser.system), parser.score(trees) if trees else []
    weight = parser.model.weight(system, parser.settings)
    if weight == 1 or not trees:
        return own
    baseline = parser.using(str(system.first_pass)).score(trees)
    pairs = zip(baseline, own, strict=True)
    return [-math.inf if -math.inf in pair else (1 - weight) * pair[0] + weight * pair[1] for pair in pairs]


def _tagged_like(tree: Derivation, other: Derivation) -> Derivation:
    """Models see rare words as their tags, so two scores compare only if the tags are the same."""
    tags = (leaf.pos for leaf in leaves(other))
    return map_leaves(tree, lambda leaf: leaf._replace(pos=next(tags)))


def _forget_peak_memory() -> None:
    """Only Linux can do this. Elsewhere the peak is that of the process's whole life."""
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_memory() -> float | None:
    """The most resident memory that this process has held, in megabytes."""
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
