"""Taggers and lists for training, from models that never saw the sentences that they are run on."""

from collections.abc import Iterator

import numpy as np

from baseline.tagging.pos import PosTagger
from baseline.tagging.supertagger import Supertagger
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from rerank.settings import TrainingSettings
from rerank.training.corpus import Corpus

# Long stretches, so that a held-out sentence's document is mostly held out too.
_STRETCHES_PER_FOLD = 8


def folds_of(sentences: int, folds: int) -> Iterator[tuple[Array, Array]]:
    """For each fold, the sentences to train on and those held out."""
    stretches = min(folds * _STRETCHES_PER_FOLD, sentences)
    fold = np.arange(sentences) * stretches // sentences % folds
    return ((np.flatnonzero(fold != number), np.flatnonzero(fold == number)) for number in range(folds))


def train_pos_tagger(corpus: Corpus, settings: TrainingSettings) -> Arrays:
    return PosTagger.train(corpus.words, corpus.tags, seed=settings.seed).to_arrays()


def held_out_tags(corpus: Corpus, held_out: list[list[str]], settings: TrainingSettings) -> list[list[str]]:
    return PosTagger.from_arrays(train_pos_tagger(corpus, settings)).tag(held_out)


def train_supertagger(corpus: Corpus, tags: list[list[str]], settings: TrainingSettings, epochs: int | None) -> Arrays:
    """`tags` are automatic ones, as the supertagger will have in use."""
    names = [category.text for category in corpus.inventory.categories]
    categories = [[names[category] for category in sentence] for sentence in corpus.categories]
    kind = settings.supertagger or ("maxent" if settings.quick else None)
    return Supertagger.train(
        corpus.words, tags, categories, links=corpus.links(), seed=settings.seed, kind=kind, epochs=epochs
    ).to_arrays()
