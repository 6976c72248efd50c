"""The stages that give a new model its fine-tuned encoder."""

from dataclasses import replace
from itertools import islice
from math import ceil
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from baseline.tagging.dataset import Dataset, Labels, Schedule
from baseline.tagging.encoder.runtime import require_training_libraries
from baseline.tagging.supertagger import Supertagger
from ccg.errors import InputError
from features.kernels.arrays import Arrays
from rerank.models.learned import DENSE_FEATURES, SECOND_OPINION
from rerank.models.model import Model, learned_part
from rerank.models.store import TaggerSettings
from rerank.parallel.driver import worker_count
from rerank.systems import ACCURATE, ENCODER, SUPERTAGGER, SYSTEMS
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import refit_dense
from rerank.training.reranker.jackknife import examples_of
from rerank.training.run import Run, progress_bar
from rerank.training.silver import silver_treebank, text_shards

if TYPE_CHECKING:
    from baseline.tagging.encoder.network import EncoderNetwork

# The encoder learns again from about two million tokens of the raw text.
_SHARDS, _SILVER_EPOCHS = 40, 8
_TREEBANK_PASSES = 3
_CHECKPOINT, _SECOND_CHECKPOINT = "encoder.pt", "encoder-2.pt"


def check_encoder(flag: str, folder: Path) -> None:
    require_training_libraries(flag)
    from baseline.tagging.encoder.network import EncoderNetwork

    EncoderNetwork.pretrained(folder, Labels(["N"], []))


def fine_tuned(run: Run, model: Model) -> Model:
    """With the teacher, or else the encoder, fine-tuned on the treebank alone."""
    from baseline.tagging.encoder.training import fine_tune

    corpus, settings = run.corpus, run.settings
    network, gold = _pretrained(run, run.teacher or run.encoder), corpus.dataset(corpus.labels)
    schedule = Schedule(corpus.labels, settings.encoder_epochs, lambda epoch: gold.select(corpus.for_epoch(epoch)))
    with progress_bar("fine-tuning the encoder") as progress:
        fine_tune(network, schedule, run.work.folder / _CHECKPOINT, settings.seed, progress)
    return with_encoder(run, model, _as_part(run, network))


def fine_tuned_again(run: Run, model: Model) -> Model:
    """The reranked parses of raw text are better than the encoder's own guesses, so it can learn from them."""
    from baseline.tagging.encoder.training import ON_OWN_PARSES, fine_tune, restore

    if not (checkpoint := run.work.folder / _CHECKPOINT).exists():
        raise InputError(f"{checkpoint} is missing; delete the folder fine-tuned beside it to run that stage again")
    corpus, silver = run.corpus, silver_treebank(run, model, islice(text_shards(run.raw), _SHARDS))
    network, gold = _pretrained(run, run.encoder), corpus.dataset(corpus.labels)
    restore(network, checkpoint)
    plan = np.array_split(np.arange(silver.size), min(silver.size, _SILVER_EPOCHS))

    def dataset(epoch: int) -> Dataset:
        own = gold.select(corpus.for_epoch(epoch)[epoch :: len(plan)])
        return Dataset.joined([own, *silver.datasets(plan[epoch], corpus.labels, corpus.inventory)])

    schedule, seed = Schedule(corpus.labels, len(plan), dataset), run.settings.seed + 1
    with progress_bar("fine-tuning the encoder on silver trees") as progress:
        fine_tune(network, schedule, run.work.folder / _SECOND_CHECKPOINT, seed, progress, ON_OWN_PARSES)
    return with_encoder(run, model, _as_part(run, network))


def distilled(run: Run, teacher: Model) -> Model:
    """With the encoder in the teacher's place, trained on its parses. The treebank's share grows towards the end."""
    from baseline.tagging.encoder.training import fine_tune

    corpus, seed, silver = run.corpus, run.settings.seed + 1, silver_treebank(run, teacher, text_shards(run.raw))
    network, gold = _pretrained(run, run.encoder), corpus.dataset(corpus.labels)
    plan = silver.shuffled(np.random.default_rng(seed))

    def dataset(epoch: int) -> Dataset:
        own = np.random.default_rng([seed, epoch]).permutation(corpus.for_epoch(epoch))
        share = min(2 * _TREEBANK_PASSES * (epoch + 1) / len(plan) / (len(plan) + 1), 1)
        parsed = silver.datasets(plan[epoch], corpus.labels, corpus.inventory)
        return Dataset.joined([gold.select(own[: ceil(share * len(own))]), *parsed])

    schedule = Schedule(corpus.labels, len(plan), dataset)
    with progress_bar("teaching the encoder") as progress:
        fine_tune(network, schedule, run.work.folder / _SECOND_CHECKPOINT, seed, progress)
    return with_encoder(run, teacher, _as_part(run, network))


def start_torch(run: Run) -> None:
    import torch

    torch.manual_seed(run.settings.seed)
    torch.set_num_threads(worker_count(run.jobs))


def _pretrained(run: Run, folder: Path | None) -> "EncoderNetwork":
    from baseline.tagging.encoder.network import EncoderNetwork

    assert folder
    start_torch(run)
    return EncoderNetwork.pretrained(folder, run.corpus.labels)


def _as_part(run: Run, network: "EncoderNetwork") -> Arrays:
    from baseline.tagging.encoder.export import exported

    labels = run.corpus.labels
    return Supertagger("encoder", labels, run.corpus.tag_dictionary(labels), exported(network, labels)).to_arrays()


def with_encoder(run: Run, model: Model, encoder: Arrays) -> Model:
    """The encoder has seen the training sentences, so its reranker is the supertagger's, adjusted on dev."""
    taggers = {ENCODER: TaggerSettings("encoder")} | model.manifest.taggers
    model = Model(replace(model.manifest, taggers=taggers), {**model.parts, ENCODER: encoder})
    if "learned" not in model.parts:
        return model
    learned, dense = model.learned(SUPERTAGGER), DENSE_FEATURES + SECOND_OPINION
    if examples := examples_of(model, run.dev, SYSTEMS[ACCURATE], dense, learned.templates):
        learned = refit_dense(learned, Examples.joined(examples), dense)
    return Model(model.manifest, {**model.parts, learned_part(ENCODER): learned.to_arrays()})
