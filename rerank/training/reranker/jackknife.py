"""Training lists for the learned reranker, from models that never saw their sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.templates import TEMPLATES
from rerank.models.learned import DENSE_FEATURES
from rerank.models.model import Model
from rerank.models.store import Manifest
from rerank.systems import System
from rerank.training.corpus import Corpus
from rerank.training.counting import SilverCounts, counted
from rerank.training.reranker.examples import Examples, graded_lists

LEARNED = System("rerank", "learned", "st")
# Long stretches, so that a held-out sentence's document is mostly held out too.
_STRETCHES_PER_FOLD = 8
_TUNING_SHARE = 10


def folds_of(sentences: int, folds: int) -> list[Array]:
    """The sentences that each fold holds out. A treebank that is too small has no folds."""
    stretches = min(folds * _STRETCHES_PER_FOLD, sentences)
    fold = np.arange(sentences) * stretches // sentences % folds
    return [np.flatnonzero(fold == number) for number in range(folds)] if sentences >= 2 * folds else []


def fold_model(
    corpus: Corpus, manifest: Manifest, taggers: dict[str, Arrays], silver: SilverCounts | None = None
) -> Model:
    """With only the parts that the learned reranker weighs."""
    settings = replace(manifest.settings, quick=True, models=("product",))
    return Model(manifest, counted(corpus, settings, silver) | taggers)


def examples_of(
    model: Model,
    sentences: Sequence[TreebankSentence],
    system: System = LEARNED,
    dense: Sequence[str] = DENSE_FEATURES,
    templates: Mapping[str, Sequence[str]] = TEMPLATES,
) -> list[Examples]:
    return [Examples.of(graded, dense, templates) for graded in graded_lists(model, sentences, system)]


def training_and_tuning(examples: list[Examples], of_dev: list[Examples]) -> tuple[Examples, Examples]:
    """Without lists of dev, some of the others choose the regulariser."""
    if not (tuning := of_dev):
        tuning = examples[::_TUNING_SHARE]
        examples = [part for number, part in enumerate(examples) if number % _TUNING_SHARE] or tuning
    lists = Examples.joined(examples), Examples.joined(tuning)
    # The reranker learns how far to trust the first pass, so that must be as wrong in both.
    for name, part in zip(("training", "tuning"), lists, strict=True):
        log.info(f"{name} lists: labelled F {part.first_f:.1f} for the first pass, {part.oracle_f:.1f} for the best")
    return lists
