"""Adapting the learned rerankers, each system's weight, and the calibration of confidences."""

from collections.abc import Sequence
from dataclasses import replace

from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from features.kernels.arrays import Arrays
from rerank.models.learned import LONG_RANGE_BONUS
from rerank.models.model import Model, learned_part, with_fingerprint
from rerank.systems import ENCODER, SUPERTAGGER
from rerank.training.reranker.examples import Examples
from rerank.training.reranker.fitting import fit_further, refit_dense
from rerank.training.reranker.jackknife import examples_of, training_and_tuning
from rerank.training.reranker.long_range import with_long_range_bonus
from rerank.training.reranker.tuning import tune
from rerank.training.run import progress_bar
from rerank.training.staged.encoder import encoder_reranker

LEAST_DEV_SENTENCES = 200
"""With fewer, what the base's own dev data chose is more reliable."""


def further_lists(model: Model, sentences: Sequence[TreebankSentence]) -> list[Examples]:
    """With the features that the model's reranker has."""
    return examples_of(model, sentences, dense=_fitted_features(model), templates=model.learned(SUPERTAGGER).templates)


def _fitted_features(model: Model) -> list[str]:
    return [name for name in model.learned(SUPERTAGGER).dense if name != LONG_RANGE_BONUS]


def with_further_reranker(model: Model, lists: list[Examples], dev: Sequence[TreebankSentence]) -> Arrays:
    """The part `learned`. It keeps its bonus for long-range dependencies."""
    start = model.learned(SUPERTAGGER)
    tuning = further_lists(model, dev) if len(dev) >= LEAST_DEV_SENTENCES else []
    dense = _fitted_features(model)
    with progress_bar("fitting the reranker") as progress:
        learned = fit_further(start, *training_and_tuning(lists, tuning), dense, progress)
    if tuning:
        learned = refit_dense(learned, Examples.joined(tuning), dense)
    return replace(learned, dense={**start.dense, **learned.dense}).to_arrays()


def retuned(model: Model, dev: Sequence[TreebankSentence], with_encoder: bool) -> Model:
    """With what dev decides, and a fingerprint. Without `with_encoder`, the encoder's systems keep their values."""
    manifest, parts = model.manifest, dict(model.parts)
    if len(dev) >= LEAST_DEV_SENTENCES or (dev and not manifest.calibrations):
        if with_encoder and "learned" in parts:
            parts[learned_part(ENCODER)] = encoder_reranker(model, dev)
        runnable = Model(manifest, {name: part for name, part in parts.items() if with_encoder or name != ENCODER})
        runnable = with_long_range_bonus(runnable, dev)
        tuned, parts = tune(runnable, dev), {**parts, **runnable.parts}
        manifest = replace(
            manifest,
            weights=manifest.weights | {name: each.weight for name, each in tuned.items()},
            calibrations=manifest.calibrations | {name: each.calibration for name, each in tuned.items()},
        )
    elif manifest.calibrations:
        log.info(f"the confidences keep their calibration, which takes a --dev of {LEAST_DEV_SENTENCES} sentences")
    return with_fingerprint(manifest, parts)
