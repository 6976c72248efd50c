"""Cutting a comparison into trials, and running them on any number of workers."""

import tempfile
from collections.abc import Callable, Iterator, Sequence, Sized
from contextlib import closing, contextmanager
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from rerank.evaluation.alignment import within
from rerank.evaluation.comparison.trial import Run, Trial, run_trial
from rerank.evaluation.comparison.work_dir import WorkDir, digest_of_sentences
from rerank.models.model import Model
from rerank.parallel.driver import distribute
from rerank.parallel.worker import WorkersLost
from rerank.settings import TrainingSettings
from rerank.training import train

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


class _Chunk(NamedTuple):
    fold: int
    sentences: list[TreebankSentence]


_Task = list[tuple[Run, _Chunk]]


def run_trials(
    source: Model | CrossValidation,
    runs: Sequence[Run],
    sentences: Sequence[TreebankSentence],
    *,
    max_length: int | None,
    jobs: int,
    scheduler: str | None,
    work_dir: str | Path | None,
) -> dict[Run, list[Trial]]:
    """Each run's trials, in the order of the sentences. A trial never spans two sections."""
    from tqdm import tqdm

    folds = [sentences] if isinstance(source, Model) else [sentences[source.held_out(n)] for n in range(source.folds)]
    chunks = [_Chunk(fold, part) for fold, held in enumerate(folds) for part in _cut(held, max_length)]
    wanted = [(run, at) for run in runs for at in range(len(chunks))]
    store, keys = (None, []) if work_dir is None else (WorkDir(work_dir), _keys(source, chunks))
    done = {(run, at): trial for run, at in wanted if store and (trial := store.load((run, keys[at])))}
    if done:
        log.info("%d of %d parts are already in %s", len(done), len(wanted), work_dir)
    pending = [item for item in wanted if item not in done]
    if isinstance(source, Model):
        groups = [[item] for item in pending]
    else:
        groups = [[(run, at) for run, at in pending if chunks[at].fold == fold] for fold in range(source.folds)]
        groups = list(filter(None, groups))
    tasks = ([(run, chunks[at]) for run, at in group] for group in groups)
    total = sum(len(chunks[at].sentences) for _, at in pending)

    def keep_finished() -> str | Path:
        if work_dir is not None:
            return work_dir
        folder, names = tempfile.mkdtemp(prefix="ccg-rerank-compare-"), _keys(source, chunks)
        rescued = WorkDir(folder)
        for (run, at), trial in done.items():
            rescued.save((run, names[at]), trial)
        return folder

    with (
        _resumable(done, keep_finished),
        closing(distribute(_work, source, tasks, jobs=jobs, scheduler=scheduler)) as outcomes,
        tqdm(total=total, unit=" sentences", disable=None, leave=False) as bar,
    ):
        for group, trials in zip(groups, outcomes, strict=bool(groups)):
            for (run, at), trial in zip(group, trials, strict=True):
                done[run, at] = trial
                if store:
                    store.save((run, keys[at]), trial)
                bar.set_description(run.system, refresh=False)
                bar.update(len(trial.counts))
    return {run: [done[run, at] for at in range(len(chunks))] for run in runs}


@contextmanager
def _resumable(done: Sized, keep_finished: Callable[[], str | Path]) -> Iterator[None]:
    try:
        yield
    except WorkersLost as error:
        if not done:
            raise
        raise WorkersLost(f"{error}; to keep the finished parts, run again with --work-dir {keep_finished()}") from None


def _cut(sentences: Sequence[TreebankSentence], max_length: int | None) -> list[list[TreebankSentence]]:
    chunks = []
    for _, group in groupby((each for each in sentences if within(each, max_length)), lambda each: each.section):
        section = list(group)
        count = -(-len(section) // _CHUNK)
        chunks += [section[start:end] for start, end in pairwise(len(section) * n // count for n in range(count + 1))]
    return chunks


def _keys(source: Model | CrossValidation, chunks: Sequence[_Chunk]) -> list[object]:
    if isinstance(source, Model):
        model: object = source.manifest
    else:
        model = digest_of_sentences(source.sentences), source.folds, source.settings
    return [(model, chunk.fold, digest_of_sentences(chunk.sentences)) for chunk in chunks]


def _work(source: Model | CrossValidation, task: _Task) -> list[Trial]:
    model = source if isinstance(source, Model) else source.model(task[0][1].fold)
    return [run_trial(model, run, chunk.sentences) for run, chunk in task]
