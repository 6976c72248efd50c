"""Training from a treebank alone: the counts, the POS tagger, the supertagger and the learned reranker."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baseline.tagging.pos import PosTagger
from baseline.tagging.supertagger import Supertagger, usual_kind
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from rerank.models.model import Model
from rerank.models.store import Manifest, TaggerSettings
from rerank.systems import SUPERTAGGER
from rerank.training.corpus import Corpus, links_of
from rerank.training.counting import counted
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.jackknife import examples_of, fold_model
from rerank.training.run import Run

# The supertaggers of the folds train briefly: they only have to make realistic mistakes.
_FOLD_EPOCHS = 5
_NOTHING = np.empty(0, np.int64)


class _Shared(NamedTuple):
    corpus: Corpus
    manifest: Manifest


class _Fold(NamedTuple):
    """The model itself is the fold that holds nothing out."""

    held_out: Array
    sentences: list[TreebankSentence]
    parts: dict[str, Arrays]


def from_treebank(run: Run, empty: Model) -> Model:
    corpus, settings = run.corpus.usual(), run.settings
    kind = settings.supertagger or ("maxent" if settings.quick else usual_kind(corpus.token_count))
    manifest = replace(empty.manifest, taggers={SUPERTAGGER: TaggerSettings(kind)})
    folds = [_Fold(held_out, run.held_out(held_out), {}) for held_out in (_NOTHING, *run.folds)]
    if corpus.has_tags:
        corpus = replace(corpus, automatic_tags=_add_pos_taggers(run, _Shared(corpus, manifest), folds))
    tasks = folds if run.learns_reranker else folds[:1]
    outcomes = run.in_workers("training supertaggers", _train_fold, _Shared(corpus, manifest), tasks)
    (parts, _), *others = outcomes
    parts |= counted(corpus, settings)
    return Model(manifest, parts | run.reranker((examples for _, examples in others), Model(manifest, parts)))


def _add_pos_taggers(run: Run, shared: _Shared, folds: list[_Fold]) -> list[list[str]]:
    """Give each fold its POS tagger, and return each sentence's tags from a tagger that never saw it."""
    corpus, tags = shared.corpus, list(shared.corpus.tags)
    outcomes = run.in_workers("training POS taggers", _train_pos_tagger, shared, [fold.held_out for fold in folds])
    for fold, arrays in zip(folds, outcomes, strict=True):
        fold.parts["pos"] = arrays
        unseen = np.setdiff1d(np.arange(len(corpus)), corpus.apart_from(fold.held_out))
        text = corpus.select(unseen)
        guesses = PosTagger.from_arrays(arrays).tag(text.words, text.quote_cues)
        for number, guessed in zip(unseen, guesses, strict=True):
            tags[number] = guessed
    return tags


def _train_pos_tagger(shared: _Shared, held_out: Array) -> Arrays:
    corpus, seed = shared.corpus.select(shared.corpus.apart_from(held_out)), shared.manifest.settings.seed
    return PosTagger.train(corpus.words, corpus.tags, quotes=corpus.quote_cues, seed=seed).to_arrays()


def _train_fold(shared: _Shared, fold: _Fold) -> tuple[dict[str, Arrays], list[Examples]]:
    """The taggers if the fold holds nothing out, and else the lists of the sentences that it does."""
    corpus, manifest = shared.corpus.select(shared.corpus.apart_from(fold.held_out)), shared.manifest
    supertagger = Supertagger.train(
        corpus.words,
        corpus.automatic_tags,
        corpus.category_names,
        links=links_of(corpus.trees),
        quotes=corpus.quote_cues,
        seed=manifest.settings.seed,
        kind=manifest.taggers[SUPERTAGGER].kind,
        epochs=_FOLD_EPOCHS if fold.sentences else None,
    )
    taggers = fold.parts | {SUPERTAGGER: supertagger.to_arrays()}
    return ({}, examples_of(fold_model(corpus, manifest, taggers), fold.sentences)) if fold.sentences else (taggers, [])
