"""Adding a fine-tuned encoder to a model."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from baseline.tagging.encoder.runtime import require_training_libraries
from baseline.tagging.lesson import Course, Lesson
from baseline.tagging.supertagger import Supertagger
from ccg.errors import InputError
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from rerank.models.learned import DENSE_FEATURES, SECOND_OPINION
from rerank.models.model import Model, learned_part
from rerank.models.store import TaggerSettings
from rerank.systems import ACCURATE, ENCODER, SUPERTAGGER, SYSTEMS
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import refit_dense
from rerank.training.reranker.jackknife import examples_of
from rerank.training.run import TrainingRun, progress_bar
from rerank.training.staged.silver import SilverTreebank
from rerank.training.staged.stages import Stages

if TYPE_CHECKING:
    from baseline.tagging.encoder.network import EncoderNetwork

SHARDS_FOR_ENCODER = 40
"""How much of the raw text the encoder learns from: about two million tokens."""
_SILVER_LESSONS = 8
_TREEBANK_PASSES = 3
_CHECKPOINT, _SECOND_CHECKPOINT = "encoder.pt", "encoder-2.pt"


def check_encoder(flag: str, folder: Path) -> None:
    """Fail before hours are spent on other stages."""
    require_training_libraries(flag)
    from baseline.tagging.encoder.network import EncoderNetwork
    from baseline.tagging.lesson import Labels

    EncoderNetwork.pretrained(folder, Labels(["N"], []))


def fine_tuned(run: TrainingRun, folder: Path, stages: Stages) -> Arrays:
    """The part `encoder`, from the treebank alone."""
    from baseline.tagging.encoder.training import fine_tune

    corpus, settings = run.corpus, run.settings
    network, lesson = _network(run, folder), corpus.lesson(corpus.labels)
    course = Course(corpus.labels, settings.encoder_epochs, lambda epoch: lesson.select(corpus.for_epoch(epoch)))
    with progress_bar("fine-tuning the encoder") as progress:
        fine_tune(network, course, stages.folder / _CHECKPOINT, settings.seed, progress)
    return _as_part(run, network)


def fine_tuned_again(run: TrainingRun, folder: Path, silver: SilverTreebank) -> Arrays:
    """The reranked parses of raw text are better than the encoder's own guesses, so it can learn from them."""
    from baseline.tagging.encoder.training import ON_OWN_PARSES, fine_tune, restore

    corpus, stages, seed = run.corpus, silver.stages, run.settings.seed + 1
    network, gold = _network(run, folder), corpus.lesson(corpus.labels)
    if not (stages.folder / _CHECKPOINT).exists():
        raise InputError(f"{stages.folder / _CHECKPOINT} is missing; delete encoder.npz to run that stage again")
    restore(network, stages.folder / _CHECKPOINT)
    plan = np.array_split(np.arange(silver.size), min(silver.size, _SILVER_LESSONS))

    def lesson(number: int) -> Lesson:
        own = gold.select(corpus.for_epoch(number)[number :: len(plan)])
        return Lesson.joined([own, *silver.lessons(plan[number], corpus.labels, corpus.inventory)])

    with progress_bar("fine-tuning the encoder on silver trees") as progress:
        course = Course(corpus.labels, len(plan), lesson)
        fine_tune(network, course, stages.folder / _SECOND_CHECKPOINT, seed, progress, ON_OWN_PARSES)
    return _as_part(run, network)


def distilled(run: TrainingRun, folder: Path, silver: SilverTreebank) -> Arrays:
    """The part `encoder`, from a larger teacher's parses. The treebank's share of a lesson grows towards the end."""
    from baseline.tagging.encoder.training import fine_tune

    corpus, seed = run.corpus, run.settings.seed + 1
    network, gold = _network(run, folder), corpus.lesson(corpus.labels)
    plan = silver.shuffled(np.random.default_rng(seed))

    def lesson(number: int) -> Lesson:
        own = np.random.default_rng([seed, number]).permutation(corpus.for_epoch(number))
        share = min(2 * _TREEBANK_PASSES * (number + 1) / len(plan) / (len(plan) + 1), 1)
        return Lesson.joined(
            [gold.select(own[: ceil(share * len(own))]), *silver.lessons(plan[number], corpus.labels, corpus.inventory)]
        )

    with progress_bar("teaching the encoder") as progress:
        course = Course(corpus.labels, len(plan), lesson)
        fine_tune(network, course, silver.stages.folder / _SECOND_CHECKPOINT, seed, progress)
    return _as_part(run, network)


def _network(run: TrainingRun, folder: Path) -> "EncoderNetwork":
    import torch

    from baseline.tagging.encoder.network import EncoderNetwork

    torch.manual_seed(run.settings.seed)
    torch.set_num_threads(run.jobs)
    return EncoderNetwork.pretrained(folder, run.corpus.labels)


def _as_part(run: TrainingRun, network: "EncoderNetwork") -> Arrays:
    from baseline.tagging.encoder.export import exported

    labels = run.corpus.labels
    return Supertagger("encoder", labels, run.corpus.tag_dictionary(labels), exported(network, labels)).to_arrays()


def with_encoder(run: TrainingRun, model: Model, encoder: Arrays) -> Model:
    manifest = replace(model.manifest, taggers=model.manifest.taggers | {ENCODER: TaggerSettings("encoder")})
    parts = {**model.parts, ENCODER: encoder}
    if "learned" in parts:
        parts[learned_part(ENCODER)] = encoder_reranker(Model(manifest, parts), run.dev)
    return Model(manifest, parts)


def encoder_reranker(model: Model, dev: Sequence[TreebankSentence]) -> Arrays:
    """The encoder has seen the training sentences, so its reranker is the supertagger's, adjusted on dev."""
    learned, dense = model.learned(SUPERTAGGER), DENSE_FEATURES + SECOND_OPINION
    if examples := examples_of(model, dev, SYSTEMS[ACCURATE], dense, learned.templates):
        learned = refit_dense(learned, Examples.joined(examples), dense)
    return learned.to_arrays()
