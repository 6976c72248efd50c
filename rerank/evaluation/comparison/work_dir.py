"""Finished trials on disk, so that an interrupted comparison resumes."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ccg.errors import InputError
from ccg.formats.auto import format_derivation
from ccg.io.atomic import open_output
from ccg.sentence import TreebankSentence
from rerank.evaluation.comparison.trial import Trial
from rerank.evaluation.counts import ROWS, Counts
from rerank.version import VERSION


def digest(parts: Iterable[object]) -> str:
    return hashlib.sha256("\n".join(map(ascii, parts)).encode()).hexdigest()[:32]


def digest_of_sentences(sentences: Iterable[TreebankSentence]) -> str:
    return digest((format_derivation(each.derivation), each.dependencies, each.section) for each in sentences)


class WorkDir:
    """A file for each trial, named after everything that its outcome depends on: a checksum, then a line of JSON."""

    def __init__(self, path: str | Path) -> None:
        self._path, self._release = Path(path), VERSION
        try:
            self._path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot use {path} as a work folder: {error.strerror}") from None

    def _file(self, key: object) -> Path:
        return self._path / f"{digest([self._release, *ROWS, key])}.trial"

    def save(self, key: object, trial: Trial) -> None:
        text = json.dumps(trial, default=np.ndarray.tolist)
        with open_output(self._file(key)) as output:
            output.write(f"{digest([text])}\n{text}\n")

    def load(self, key: object) -> Trial | None:
        """None if the trial has not been run, or if its file is damaged."""
        try:
            checksum, text = self._file(key).read_text(encoding="ascii").splitlines()
        except (OSError, ValueError):
            return None
        if checksum != digest([text]):
            return None
        rows, seconds, peak, scores = json.loads(text)
        counts = [_with_arrays(Counts(*row)) for row in rows]
        return Trial(counts, seconds, peak, [pair and (pair[0], pair[1]) for pair in scores])


def _with_arrays(counts: Counts) -> Counts:
    return counts._replace(
        tallies=np.array(counts.tallies, np.int32),
        candidates=np.array(counts.candidates, np.int32),
        confidences=np.array(counts.confidences, float).reshape(-1, 2),
    )
