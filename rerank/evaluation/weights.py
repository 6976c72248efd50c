"""N-best lists against a treebank: labels for training a scorer, and the weights that combine scorers best."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ccg.errors import InputError
from ccg.sentence import TreebankSentence
from features.predarg.coindexation import Coindexation
from rerank.evaluation.alignment import pair_up
from rerank.evaluation.counts import graded_candidates
from rerank.evaluation.prediction import prediction_of
from rerank.evaluation.report import oracle, prf
from rerank.evaluation.scoring import gold_sentences
from rerank.lists.reading import read_lists
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.pipeline.scorers import Scorer, scorer_names
from rerank.results import Result
from rerank.training.reranker.tuning import ScoredLists, best_weights
from rerank.treebanks.load import Treebank

FOLDS = 5


def _graded(
    gold: Sequence[TreebankSentence], lists: Sequence[Result], patterns: str, max_length: int | None
) -> Iterator[tuple[Result, int, np.ndarray]]:
    """Each gold sentence's list, with its `graded_candidates`. Lists whose ids are not in the gold are passed over."""
    coindexation = Coindexation(patterns)
    predictions = [replace(prediction_of(result, coindexation), place=place) for place, result in enumerate(lists)]
    for sentence, prediction in pair_up(gold, predictions, max_length, spare=True):
        yield lists[prediction.place], *graded_candidates(sentence, prediction)


def label(
    gold: Treebank, lists: Iterable[Result], *, max_length: int | None = None, patterns: str = ""
) -> Iterator[Result]:
    """The lists of the gold sentences, with the labels of `ccg-rerank evaluate --label` in each parse's `extra`."""
    sentences, coindexation = gold_sentences(gold, max_length, patterns=patterns), Coindexation(patterns)
    for result, size, candidates in _graded(sentences, list(lists), patterns, max_length):
        labels = [
            {"correct": right, "predicted": predicted, "gold": size, "f": _f_score(right, predicted + size)}
            for _, right, predicted in candidates.tolist()
        ]
        best = max(labels, key=lambda figures: figures["f"])
        parses = [
            replace(parse, dependencies=dependencies, extra={**parse.extra, **figures, "oracle": figures is best})
            for parse, (_, dependencies), figures in zip(
                result.parses, prediction_of(result, coindexation).candidates, labels, strict=False
            )
        ]
        yield replace(result, parses=tuple(parses), extra={**result.extra, "gold": size})


def _f_score(right: int, predicted_and_gold: int) -> float:
    return 200 * right / predicted_and_gold if predicted_and_gold else 100.0


def tune(
    gold: Treebank,
    lists: Iterable[Result] | str | Path,
    scorers: Iterable[Scorer],
    *,
    model: Model | str | Path | None = None,
    max_length: int | None = None,
) -> dict[Scorer, float]:
    """The weights of `scorers` that give `lists` the best labelled F against `gold`, ready for `Parser.rescore`.

    `lists` are results, or a file of them. `model` holds the built-in scorers, and is the English one by default.
    """
    chosen = [scorers] if isinstance(scorers, str) or callable(scorers) else list(dict.fromkeys(scorers))
    parser = Parser(model) if isinstance(model, Model) else Parser.load(model)
    results = read_lists(lists) if isinstance(lists, str | Path) else lists
    weights = best_weights(ScoredLists.joined(scored_lists(gold, results, chosen, parser, max_length)))
    return dict(zip(chosen, weights.tolist(), strict=True))


def scored_lists(
    gold: Treebank, lists: Iterable[Result], scorers: Sequence[Scorer], parser: Parser, max_length: int | None
) -> list[ScoredLists]:
    """One list for each gold sentence. A sentence with no parse has one candidate, with no dependencies."""
    patterns, names = parser.model.manifest.settings.patterns, scorer_names(scorers)
    sentences = gold_sentences(gold, max_length, patterns=patterns)
    results, scored = parser.rescore(lists, dict.fromkeys(scorers, 0.0)), []
    for result, size, candidates in _graded(sentences, results, patterns, max_length):
        rows = [[parse.baseline_score, *map(parse.scores.__getitem__, names)] for parse in result.parses]
        scores = np.array(rows) if rows else np.zeros((1, 1 + len(names)))
        _, right, predicted = candidates.T
        scored.append(ScoredLists(np.array([len(scores)]), scores, right, predicted, np.array([size])))
    if len(scored) < 2 or all(len(one.scores) == 1 for one in scored):
        raise InputError("tuning needs two sentences or more, and lists with several parses; make them with nbest")
    return scored


def tuning_steps(lists: list[ScoredLists], names: Sequence[str]) -> dict[str, tuple[float, dict[str, float]]]:
    """Labelled F, with the weights that give it: before, with each scorer alone, after, cross-validated, at best."""
    whole = ScoredLists.joined(lists)

    def tuned(*chosen: str) -> tuple[float, dict[str, float]]:
        part = whole._replace(scores=whole.scores[:, [0, *(1 + names.index(name) for name in chosen)]])
        weights = best_weights(part)
        return part.f_score(weights), dict(zip(chosen, weights.tolist(), strict=True))

    choices = [np.column_stack([one.right, one.right, one.predicted]) for one in lists]
    return {
        "before": (whole.f_score(np.zeros(len(names))), dict.fromkeys(names, 0.0)),
        **{f"{name} alone": tuned(name) for name in names if len(names) > 1},
        "after": tuned(*names),
        "cross-validated": (_cross_validated(lists), {}),
        "oracle": (prf(oracle(choices, int(whole.gold.sum())))["f"], {}),
    }


def _cross_validated(lists: list[ScoredLists]) -> float:
    """Pooled F, when each stretch of the lists is ranked with weights that were tuned on the others."""
    held_out = []
    for start, end in pairwise(len(lists) * fold // FOLDS for fold in range(FOLDS + 1)):
        weights = best_weights(ScoredLists.joined(lists[:start] + lists[end:]))
        held_out += [one._replace(scores=one.scores @ np.r_[1, weights][:, None]) for one in lists[start:end]]
    return ScoredLists.joined(held_out).f_score(np.zeros(0))
