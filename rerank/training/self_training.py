"""Self-training: a model from the treebank and silver trees.

The tagger is pretrained on the silver trees alone, and so has never seen a sentence of the treebank. Only its short
fine-tuning, which mixes both, has to be repeated for each fold to give the reranker honest training lists.
"""

from dataclasses import replace
from itertools import chain
from math import ceil
from typing import NamedTuple

import numpy as np

from baseline.tagging.dataset import Dataset, Schedule
from baseline.tagging.lstm.training import FROM_SILVER, Trainer
from baseline.tagging.supertagger import Supertagger
from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.vocabulary import Vocabulary
from rerank.models.model import Model
from rerank.models.store import Manifest, TaggerSettings
from rerank.systems import ENCODER, SUPERTAGGER, System
from rerank.training.corpus import Corpus
from rerank.training.counting import TABLES, SilverCounts, count_silver, counted
from rerank.training.encoder import with_encoder
from rerank.training.reranker.examples import Examples, graded_lists
from rerank.training.reranker.jackknife import examples_of, fold_model
from rerank.training.reranker.tuning import best_weight
from rerank.training.run import Run, progress_bar
from rerank.training.silver import SilverTreebank, silver_treebank, text_shards

GOLD_WEIGHTS = (4, 2, 8, 16)
"""How many silver trees one of the treebank counts as. Without dev data, the first."""
_PRETRAINING_RATE = 0.6
_FINE_TUNING_EPOCHS, _FINE_TUNING_RATE = 4, 0.2


class _Shared(NamedTuple):
    corpus: Corpus
    manifest: Manifest
    silver: SilverTreebank
    counts: SilverCounts


def self_trained(run: Run, teacher: Model) -> Model:
    work, corpus, silver = run.work, run.corpus, silver_treebank(run, teacher, text_shards(run.raw))
    sizes = run.manifest.training_data | silver.sizes()
    manifest = replace(run.manifest, training_data=sizes, taggers={SUPERTAGGER: TaggerSettings("joint")})
    _pretrain(run, silver)
    shared = _Shared(corpus, manifest, silver, _silver_counts(run, silver))
    taggers = {SUPERTAGGER: work.arrays("tagger", lambda: _fine_tuned(shared, corpus))}
    weight = work.arrays("gold-weight", lambda: {"weight": np.array(_gold_weight(run, shared, taggers))})["weight"]
    shared = shared._replace(counts=shared.counts._replace(gold_weight=int(weight)))
    manifest = replace(manifest, training_data=sizes | {"gold_weight": int(weight)})
    parts = counted(corpus.usual(), run.settings, shared.counts) | taggers

    folds = {f"lists-{n}": (fold, run.held_out(fold)) for n, fold in enumerate(run.folds) if run.learns_reranker}
    run.keep_outcomes("parsing the folds", _fold_lists, shared, folds)
    lists = (Examples.from_arrays(work.load(name)) for name in folds)
    student = Model(manifest, parts | run.reranker(lists, Model(manifest, parts)))
    return with_encoder(run, student, teacher.parts[ENCODER]) if run.encoder else student


def _pretrain(run: Run, silver: SilverTreebank) -> None:
    """Leaves the network in the work folder as `pretrained`, which is saved after every group of shards."""
    corpus, labels, seed = run.corpus, run.corpus.labels, run.settings.seed
    rng = np.random.default_rng(seed)
    passes = [silver.shuffled(rng) for _ in range(run.settings.silver_epochs)]
    plan = list(chain.from_iterable(passes))
    schedule = Schedule(labels, len(plan), lambda n: Dataset.joined(silver.datasets(plan[n], labels, corpus.inventory)))

    def untrained() -> Arrays:
        survey = chain(map(schedule.dataset, range(len(passes[0]))), [corpus.own().dataset(labels)])
        return Trainer.new(FROM_SILVER, labels, survey, True, seed).state | {"epochs": np.array(0)}

    state = run.work.arrays("pretrained", untrained)
    trainer = Trainer(FROM_SILVER, labels, state)
    with progress_bar("teaching the tagger") as progress:
        progress(int(state["epochs"]) / schedule.epochs)
        for epoch in range(int(state["epochs"]), schedule.epochs):
            trainer.train_epoch(schedule, epoch, seed, _PRETRAINING_RATE, _FINE_TUNING_RATE)
            run.work.save("pretrained", trainer.state | {"epochs": np.array(epoch + 1)})
            progress(1 / schedule.epochs)


def _fine_tuned(shared: _Shared, corpus: Corpus) -> Arrays:
    """The finished tagger. Each epoch has the treebank, and about as much silver text."""
    labels, silver, seed = shared.corpus.labels, shared.silver, shared.manifest.settings.seed
    gold, trainer = corpus.dataset(labels), Trainer(FROM_SILVER, labels, silver.work.load("pretrained"))
    sizes = shared.manifest.training_data
    shards = min(ceil(sizes["tokens"] * silver.size / sizes["silver_tokens"]), silver.size)
    plan = np.resize(np.random.default_rng(seed).permutation(silver.size), (_FINE_TUNING_EPOCHS, shards))

    def dataset(epoch: int) -> Dataset:
        parsed = silver.datasets(plan[epoch], labels, corpus.inventory)
        return Dataset.joined([gold.select(corpus.for_epoch(epoch)), *parsed])

    trainer.train(Schedule(labels, _FINE_TUNING_EPOCHS, dataset), seed + 1, top_rate=_FINE_TUNING_RATE)
    return Supertagger("joint", labels, corpus.tag_dictionary(labels), trainer.network()).to_arrays()


def _silver_counts(run: Run, silver: SilverTreebank) -> SilverCounts:
    def count() -> Arrays:
        vocabulary, tables, common_words, _ = count_silver(run.corpus.usual(), silver.shards, run.settings)
        return vocabulary.to_arrays() | tables | {"common_words": common_words}

    arrays = run.work.arrays("silver-counts", count)
    return SilverCounts(Vocabulary.from_arrays(arrays), {name: arrays[name] for name in TABLES}, arrays["common_words"])


def _gold_weight(run: Run, shared: _Shared, taggers: dict[str, Arrays]) -> int:
    """The one with which `rerank:all` does best on dev."""
    settings, f_scores = replace(run.settings, quick=True, models=()), {}
    for weight in GOLD_WEIGHTS if run.dev else ():
        parts = counted(run.corpus.usual(), settings, shared.counts._replace(gold_weight=weight)) | taggers
        graded = list(graded_lists(Model(shared.manifest, parts), run.dev, System("rerank", "all")))
        f_scores[weight] = best_weight(graded, "all")[1]
        log.info(f"a tree of the treebank as {weight} silver ones: labelled F {f_scores[weight]:.1f} on dev")
    return max(f_scores, key=f_scores.__getitem__, default=GOLD_WEIGHTS[0])


def _fold_lists(shared: _Shared, fold: tuple[Array, list[TreebankSentence]]) -> Arrays:
    held_out, sentences = fold
    corpus = shared.corpus.select(shared.corpus.apart_from(held_out))
    model = fold_model(corpus.usual(), shared.manifest, {SUPERTAGGER: _fine_tuned(shared, corpus)}, shared.counts)
    return Examples.to_arrays(examples_of(model, sentences))
