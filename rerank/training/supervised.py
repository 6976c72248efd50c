"""Training from a treebank alone: the counts, the POS tagger, the supertagger and the learned reranker."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from baseline.tagging.pos import PosTagger
from baseline.tagging.supertagger import Supertagger, usual_kind
from ccg.errors import InputError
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
    shared, folds = _prepared(run, empty.manifest, [_NOTHING, *run.folds])
    tasks = folds if run.learns_reranker else folds[:1]
    (parts, _), *others = run.in_workers("training supertaggers", _train_fold, shared, tasks)
    parts |= counted(shared.corpus, run.settings)
    lists = (examples for _, examples in others)
    return Model(shared.manifest, parts | run.reranker(lists, Model(shared.manifest, parts)))


def jackknifed(run: Run) -> list[Model]:
    """For each sentence, a first pass that was trained on the other folds, as for the learned reranker's lists."""
    if not run.folds:
        raise InputError(f"{run.settings.folds} folds take at least {2 * run.settings.folds} sentences")
    shared, folds = _prepared(run, run.manifest, run.folds)
    models = np.empty(len(run.sentences), object)
    for fold, model in zip(folds, run.in_workers("training the folds", _fold_model, shared, folds), strict=True):
        models[fold.held_out] = model
    return list(models)


def _prepared(run: Run, manifest: Manifest, held_out: list[Array]) -> tuple[_Shared, list[_Fold]]:
    corpus, settings = run.corpus.usual(), run.settings
    kind = settings.supertagger or ("maxent" if settings.quick else usual_kind(corpus.token_count))
    manifest = replace(manifest, taggers={SUPERTAGGER: TaggerSettings(kind)})
    folds = [_Fold(numbers, run.held_out(numbers), {}) for numbers in held_out]
    if corpus.has_tags:
        corpus = replace(corpus, automatic_tags=_add_pos_taggers(run, _Shared(corpus, manifest), folds))
    return _Shared(corpus, manifest), folds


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
    if fold.sentences:
        return {}, examples_of(_fold_model(shared, fold), fold.sentences)
    return _taggers(shared.corpus, shared.manifest, fold), []


def _fold_model(shared: _Shared, fold: _Fold) -> Model:
    corpus = shared.corpus.select(shared.corpus.apart_from(fold.held_out))
    return fold_model(corpus, shared.manifest, _taggers(corpus, shared.manifest, fold))


def _taggers(corpus: Corpus, manifest: Manifest, fold: _Fold) -> dict[str, Arrays]:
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
    return fold.parts | {SUPERTAGGER: supertagger.to_arrays()}
