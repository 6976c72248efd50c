"""Adapting a trained model to a further treebank, without the data that it was trained on."""

from dataclasses import replace

import numpy as np

from ccg.errors import InputError
from ccg.io.notices import log
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from rerank.evaluation.scoring import evaluate
from rerank.models.model import Model
from rerank.parser import Parser
from rerank.settings import Settings, TrainingSettings
from rerank.systems import ACCURATE
from rerank.training.adapting.complements import warn_of_few_complements, with_complements
from rerank.training.adapting.conventions import conformed
from rerank.training.adapting.steps import Adaptation
from rerank.training.run import Resources, TrainingRun
from rerank.training.staged.stages import Stages

# The base's counts and taggers were made with these, so they cannot change.
_FIXED = ("rare", "tagged_words", "functor_heads", "lexical_smoothing", "models", "patterns", "supertagger")
_ONLY_FOR_ADAPTING = ("keep_complements", "keep_encoder", "blend")


def check_adaptation(resources: Resources, settings: TrainingSettings) -> None:
    if resources.base is None:
        for name in _ONLY_FOR_ADAPTING:
            if getattr(settings, name) != getattr(TrainingSettings, name):
                raise InputError(f"{_flag(name)} is for adapting a model, so it needs --from")
    elif resources.encoder or resources.teacher:
        raise InputError("--from goes on with the model's own encoder, so it takes neither --encoder nor --teacher")


def inherited(settings: TrainingSettings, base: Model) -> TrainingSettings:
    """With the base's value of each setting that cannot change. Asking for another is an error."""
    own = {name: getattr(base.manifest.settings, name) for name in _FIXED}
    for name, value in own.items():
        if getattr(settings, name) not in (value, getattr(TrainingSettings, name)):
            raise InputError(f"{_flag(name)} cannot change with --from: the model keeps the one it was trained with")
    return replace(settings, **own)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def adapted(base: Model, run: TrainingRun, resources: Resources, stages: Stages) -> Model:
    """Logs the labelled F on dev, before and after."""
    sentences = conformed(run.sentences, base)
    if run.settings.keep_complements:
        sentences = with_complements(sentences, base)
    else:
        warn_of_few_complements(sentences, base)
    run = replace(run, sentences=sentences, dev=conformed(run.dev, base))
    adaptation = Adaptation(base, run, resources, stages)
    systems = [base.default_system, ACCURATE] if adaptation.adapts_encoder else [base.default_system]
    systems = [system for system in systems if run.dev and system in base.systems]
    saved = stages.arrays("dev-before", lambda: {"f": np.array([_dev_score(base, system, run) for system in systems])})
    before = dict(zip(systems, saved["f"].tolist(), strict=False))
    for system, f_score in before.items():
        log.info(f"{system}: labelled F {f_score:.1f} on dev before adapting")
    model = adaptation.model()
    for system, f_score in before.items():
        after = _dev_score(model, system, run)
        log.info(f"{system}: labelled F {f_score:.1f} on dev before adapting, and {after:.1f} after")
    return model


def _dev_score(model: Model, system: str, run: TrainingRun) -> float:
    """From automatic tags."""
    parser = Parser(model, system, Settings(retag=True))
    results = parser.stream((sentence.sentence() for sentence in run.dev), jobs=run.jobs)
    trees = [sentence.derivation for sentence in run.dev]
    gold = [
        replace(sentence, dependencies=own if sentence.dependencies is None else sentence.dependencies)
        for sentence, own in zip(run.dev, dependencies_of(trees, Coindexation(run.settings.patterns)), strict=True)
    ]
    return float(evaluate(gold, results, patterns=run.settings.patterns)["dependencies"]["all"]["labelled"]["f"])
