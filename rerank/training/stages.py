"""The stages of training, in order. Each takes the model so far and gives the next, which the work folder keeps."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from ccg.io.notices import log
from rerank.models.model import Model, with_fingerprint
from rerank.systems import ENCODER, SYSTEMS
from rerank.training import encoder
from rerank.training.adapting import counts, report, taggers
from rerank.training.reranker.long_range import with_long_range_bonus
from rerank.training.reranker.tuning import tune
from rerank.training.run import LEAST_DEV_SENTENCES, Run
from rerank.training.self_training import self_trained
from rerank.training.supervised import from_treebank


class Stage(NamedTuple):
    name: str
    is_needed: Callable[[Run], object]
    step: Callable[[Run, Model], Model]


def tuned(run: Run, model: Model) -> Model:
    """With what dev decides, and a fingerprint. An encoder that training has left alone keeps its systems' values."""
    if run.base and run.base.manifest.calibrations and not run.has_dev_to_retune:
        if run.dev:
            log.info(f"the weights and confidences stay as they were: tuning takes {LEAST_DEV_SENTENCES} dev sentences")
        return with_fingerprint(model.manifest, model.parts)
    if run.adapts_encoder:
        model = encoder.with_encoder(run, model, model.parts[ENCODER])
    trained = {name: part for name, part in model.parts.items() if name != ENCODER or run.encoder or run.adapts_encoder}
    with_bonus = with_long_range_bonus(Model(model.manifest, trained), run.dev)
    results, manifest = tune(with_bonus, run.dev), model.manifest
    for name, result in results.items():
        log.info(f"{name}: weight {result.weight:g}, labelled F {result.f_score:.1f} on dev")
    # The default system needs no extra, so it never has the encoder.
    eligible = [name for name in results if SYSTEMS[name].tagger != "enc"]
    usual = "rerank:learned+st" if "learned" in model.parts else "rerank:all+st"
    best = max(eligible, key=lambda name: (results[name].f_score, name == usual), default=usual)
    manifest = replace(
        manifest,
        default_system=run.base.default_system if run.base else best,
        weights=manifest.weights | {name: result.weight for name, result in results.items()},
        calibrations=manifest.calibrations | {name: result.calibration for name, result in results.items()},
    )
    return with_fingerprint(manifest, {**model.parts, **with_bonus.parts})


STAGES = (
    # A new model.
    Stage("supervised", lambda run: not run.base, from_treebank),
    Stage("fine-tuned", lambda run: run.encoder or run.teacher, encoder.fine_tuned),
    Stage("fine-tuned-again", lambda run: run.encoder and run.raw and not run.teacher, encoder.fine_tuned_again),
    Stage("distilled", lambda run: run.encoder and run.teacher, encoder.distilled),
    Stage("self-trained", lambda run: run.raw and not run.base, self_trained),
    # A trained model, adapted.
    Stage("counted", lambda run: run.base, counts.recounted),
    Stage("encoder-adapted", lambda run: run.adapts_encoder, taggers.with_adapted_encoder),
    Stage("taggers-adapted", lambda run: run.base, taggers.with_adapted_taggers),
    # Either.
    Stage("tuned", lambda run: True, tuned),
)


def run_stages(run: Run) -> Model:
    """Stages that the work folder already holds are not run again."""
    model = run.base or Model(run.manifest, {})
    with threadpool_limits(1, "blas"):
        for stage in STAGES:
            if stage.is_needed(run):
                model = run.work.model(stage.name, partial(stage.step, run, model))
        if run.base:
            report.log_gains(run, run.base, model)
    return model
