"""Several systems on one treebank: accuracy, speed, significance and search errors."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from itertools import combinations
from pathlib import Path

import numpy as np

from ccg.errors import InputError
from rerank.evaluation.bootstrap import side_by_side
from rerank.evaluation.comparison.schedule import CrossValidation, run_trials
from rerank.evaluation.comparison.trial import Run, Trial
from rerank.evaluation.counts import Counts
from rerank.evaluation.report import Report, summary
from rerank.evaluation.scoring import gold_sentences
from rerank.models.model import Model
from rerank.parallel.driver import on_cluster
from rerank.settings import OPTIONAL_MODELS, Settings, TrainingSettings, check_range
from rerank.systems import System, parse_system
from rerank.treebanks.load import Treebank

DEFAULT_SYSTEMS = (
    "baseline:lexcat",
    *(f"{mode}:{model}" for mode in ("rerank", "direct") for model in ("local", "leftargs", "all")),
)
_LIST_LENGTHS = (1, 2, 5, 10, 20, 50, 100, 200)
_BEAMS = (1e-1, 1e-2, 1e-3, 1e-4)
_TOLERANCE = 1e-4
"""Log-probabilities that are closer than this are equal."""


def compare(
    gold: Treebank,
    systems: Sequence[str] = DEFAULT_SYSTEMS,
    *,
    model: Model | str | Path | None = None,
    settings: Settings | None = None,
    max_length: int | None = None,
    parsed_only: bool = False,
    keep_heads: bool = False,
    sweep: bool = False,
    folds: int | None = None,
    training: TrainingSettings | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    work_dir: str | Path | None = None,
) -> Report:
    """The report of `ccg-rerank compare --json`.

    `sweep` adds runs in which the beam and the length of the lists vary. With `folds`, the models come from
    cross-validation on `gold`, trained by `training`. `jobs` is as in scikit-learn: None is one worker, unless a
    `joblib.parallel_config` says otherwise.
    """
    chosen = list(dict.fromkeys(map(parse_system, systems)))
    if not chosen:
        raise InputError("there is no system to compare")
    settings = settings or Settings()
    source: Model | CrossValidation
    if folds is None:
        source = model if isinstance(model, Model) else Model.load(model)
        for system in chosen:
            source.require(system)
        sentences = gold_sentences(gold, max_length, patterns=source.manifest.settings.patterns)
    elif model is not None:
        raise InputError("cross-validation trains its own models, so it cannot be given one")
    else:
        training = _training_for(chosen, training or TrainingSettings())
        sentences = gold_sentences(gold, max_length, patterns=training.patterns)
        check_range("the number of folds", folds, 2, len(sentences))
        source = CrossValidation(sentences, folds, training)
    rivals = [pair for pair in combinations(chosen, 2) if pair[0][1:] == pair[1][1:]]
    runs = {
        system: Run(str(system), settings, keep_heads, system.mode != "direct", any(system in pair for pair in rivals))
        for system in chosen
    }
    variants = _variants(chosen, settings) if sweep else {}
    everything = list(dict.fromkeys([*runs.values(), *variants.values()]))
    with on_cluster(scheduler):
        trials = run_trials(source, everything, sentences, max_length=max_length, jobs=jobs, work_dir=work_dir)
    report = _report({run.system: trials[run] for run in runs.values()}, parsed_only)
    report["search_errors"] = [search_errors({str(rival): trials[runs[rival]] for rival in pair}) for pair in rivals]
    if sweep:
        report["sweep"] = [
            {"system": system, "varied": varied, "value": value, **_point(trials[run], parsed_only)}
            for (system, varied, value), run in variants.items()
        ]
    fingerprint = source.fingerprint if isinstance(source, Model) else None
    return report | {"model": fingerprint, "folds": folds, "max_length": max_length, "settings": asdict(settings)}


def _training_for(systems: Sequence[System], settings: TrainingSettings) -> TrainingSettings:
    models = {system.model for system in systems}
    return replace(settings, models=tuple(models.intersection(OPTIONAL_MODELS)), quick="learned" not in models)


def _variants(systems: Sequence[System], settings: Settings) -> dict[tuple[str, str, float], Run]:
    """Runs that trade accuracy against time, for the last system of each mode, with and without the supertagger."""
    variants = {}
    for system in {(system.mode, system.tagger): system for system in systems}.values():
        for beam in _BEAMS:
            variants[str(system), "beam", beam] = Run(str(system), replace(settings, beam=beam))
        for length in _LIST_LENGTHS if system.mode == "rerank" else ():
            variants[str(system), "candidates", length] = Run(str(system), replace(settings, candidates=length))
    return variants


def _counts(trials: Sequence[Trial]) -> list[Counts]:
    return [counts for trial in trials for counts in trial.counts]


def _cost(trials: Sequence[Trial]) -> Report:
    # Some platforms' clocks tick only every few milliseconds.
    seconds = max(sum(trial.seconds for trial in trials), 1e-6)
    peak = max((trial.peak_megabytes for trial in trials if trial.peak_megabytes), default=None)
    return {"sentences_per_second": len(_counts(trials)) / seconds, "peak_memory_mb": peak}


def _point(trials: Sequence[Trial], parsed_only: bool) -> Report:
    figures = summary(_counts(trials), parsed_only=parsed_only)
    return {"f": figures["dependencies"]["all"]["labelled"]["f"], "coverage": figures["coverage"], **_cost(trials)}


def _report(systems: Mapping[str, Sequence[Trial]], parsed_only: bool) -> Report:
    report = side_by_side({name: _counts(trials) for name, trials in systems.items()}, parsed_only)
    for name, trials in systems.items():
        report["systems"][name] |= _cost(trials)
        for section, figures in report["systems"][name]["sections"].items():
            figures |= _cost([trial for trial in trials if trial.counts[0].section == section])
    return report


def search_errors(rivals: Mapping[str, Sequence[Trial]]) -> Report:
    """Among the sentences that two searches for one model both parse: who found the derivation that it prefers."""
    scores = ([pair for trial in trials for pair in trial.model_scores] for trials in rivals.values())
    both = [(one[0], other[0], one[1]) for one, other in zip(*scores, strict=True) if one and other]
    first, second, gold = np.array(both).reshape(-1, 3).T
    wins = [int((mine > theirs + _TOLERANCE).sum()) for mine, theirs in ((first, second), (second, first))]
    return {
        "sentences": len(both),
        "higher": dict(zip(rivals, wins, strict=True)),
        "equal": len(both) - sum(wins),
        "gold_higher": int((gold > np.maximum(first, second) + _TOLERANCE).sum()),
        "gold_impossible": int(np.isneginf(gold).sum()),
    }
