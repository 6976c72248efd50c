"""Cutting a comparison into trials, running them on any number of workers, and keeping those that are finished."""

import gzip
import hashlib
import json
import tempfile
import zlib
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccg.formats.auto import format_derivation
from ccg.io.atomic import atomic_file
from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from rerank.evaluation.alignment import within
from rerank.evaluation.comparison.trial import Run, Trial, run_trial
from rerank.evaluation.counts import ROWS, Counts
from rerank.models.model import Model
from rerank.parallel.driver import distribute
from rerank.parallel.worker import WorkersLost
from rerank.settings import TrainingSettings
from rerank.training import train
from rerank.version import VERSION

# Small enough to keep all workers busy to the end, and large enough to parse at full speed.
_CHUNK = 100


class CrossValidation(NamedTuple):
    """In place of one model: a model for each fold, trained on the others. A fold is a stretch of the treebank."""

    sentences: Sequence[TreebankSentence]
    folds: int
    settings: TrainingSettings

    def held_out(self, fold: int) -> slice:
        return slice(len(self.sentences) * fold // self.folds, len(self.sentences) * (fold + 1) // self.folds)

    def model(self, fold: int) -> Model:
        gap = self.held_out(fold)
        return train([*self.sentences[: gap.start], *self.sentences[gap.stop :]], settings=self.settings)


class _Part(NamedTuple):
    run: Run
    fold: int
    sentences: list[TreebankSentence]
    name: str
    """A digest of everything that the trial's outcome depends on."""


def run_trials(
    source: Model | CrossValidation,
    runs: Sequence[Run],
    sentences: Sequence[TreebankSentence],
    *,
    max_length: int | None,
    jobs: int | None,
    work_dir: str | Path | None,
) -> dict[Run, list[Trial]]:
    """Each run's trials, in the order of the sentences. A trial never spans two sections."""
    from tqdm import tqdm

    if work_dir:
        Path(work_dir).mkdir(parents=True, exist_ok=True)
    parts = _parts(source, runs, sentences, max_length)
    done = {part.name: trial for part in parts if work_dir and (trial := _load(Path(work_dir, part.name)))}
    if done:
        log.info("%d of %d parts are already in %s", len(done), len(parts), work_dir)
    pending = [part for part in parts if part.name not in done]
    if isinstance(source, Model):
        tasks = [[part] for part in pending]
    else:
        # One worker takes a whole fold, so that its model is trained once.
        tasks = [task for fold in range(source.folds) if (task := [part for part in pending if part.fold == fold])]
    bar = tqdm(total=sum(len(part.sentences) for part in pending), unit=" sentences", disable=None, leave=False)
    try:
        with bar, closing(distribute(_work, source, tasks, jobs=jobs)) as outcomes:
            for trials in outcomes:
                done |= trials
                if work_dir:
                    _save(trials, Path(work_dir))
                bar.update(sum(len(trial.counts) for trial in trials.values()))
    except WorkersLost as error:
        if not done:
            raise
        work_dir = work_dir or tempfile.mkdtemp(prefix="ccg-rerank-compare-")
        _save(done, Path(work_dir))
        raise WorkersLost(f"{error}; to keep the finished parts, run again with --work-dir {work_dir}") from None
    return {run: [done[part.name] for part in parts if part.run == run] for run in runs}


def _parts(
    source: Model | CrossValidation, runs: Sequence[Run], sentences: Sequence[TreebankSentence], max_length: int | None
) -> list[_Part]:
    if isinstance(source, Model):
        folds, model = [sentences], _digest(source.manifest)
    else:
        folds = [sentences[source.held_out(fold)] for fold in range(source.folds)]
        model = _digest(*_contents(sentences), source.folds, source.settings)
    chunks = [
        (fold, chunk, _digest(VERSION, *ROWS, model, fold, *_contents(chunk)))
        for fold, held_out in enumerate(folds)
        for chunk in _cut(held_out, max_length)
    ]
    return [_Part(run, fold, chunk, f"{_digest(run, key)}.json.gz") for run in runs for fold, chunk, key in chunks]


def _cut(sentences: Sequence[TreebankSentence], max_length: int | None) -> list[list[TreebankSentence]]:
    chunks = []
    wanted = (sentence for sentence in sentences if within(sentence, max_length))
    for _, group in groupby(wanted, lambda sentence: sentence.section):
        section = list(group)
        count = -(-len(section) // _CHUNK)
        chunks += [section[start:end] for start, end in pairwise(len(section) * n // count for n in range(count + 1))]
    return chunks


def _work(source: Model | CrossValidation, parts: list[_Part]) -> dict[str, Trial]:
    model = source if isinstance(source, Model) else source.model(parts[0].fold)
    return {part.name: run_trial(model, part.run, part.sentences) for part in parts}


def _contents(sentences: Iterable[TreebankSentence]) -> Iterable[object]:
    return ((format_derivation(sentence.derivation), sentence.dependencies, sentence.section) for sentence in sentences)


def _digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:32]


def _save(trials: dict[str, Trial], folder: Path) -> None:
    for name, trial in trials.items():
        with atomic_file(folder / name) as file:
            file.write(gzip.compress(json.dumps(trial, default=np.ndarray.tolist).encode()))


def _load(path: Path) -> Trial | None:
    """None if the trial has not been run, or if its file is damaged."""
    try:
        rows, *costs_and_scores = json.loads(gzip.decompress(path.read_bytes()))
    except (OSError, EOFError, zlib.error):
        return None
    counts = [Counts._make(np.array(field) if isinstance(field, list) else field for field in row) for row in rows]
    return Trial(counts, *costs_and_scores)
