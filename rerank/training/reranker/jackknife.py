"""Training lists for the learned reranker, from models that never saw their sentences."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.templates import TEMPLATES
from rerank.model import Model
from rerank.models.learned import DENSE_FEATURES
from rerank.store import Manifest
from rerank.systems import System
from rerank.training.corpus import Corpus
from rerank.training.counting import SilverCounts, counted
from rerank.training.reranker.examples import Examples, graded_lists

LEARNED = System("rerank", "learned", "st")
# Long stretches, so that a held-out sentence's document is mostly held out too.
_STRETCHES_PER_FOLD = 8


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
) -> list[Examples]:
    return [Examples.of(graded, dense, TEMPLATES) for graded in graded_lists(model, sentences, system)]
