"""What is timed, and the ways of timing it."""

import json
import os
import shlex
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import cycle
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from benchmarks.inputs import write_document
from ccg.formats.auto import format_entry
from ccg.io.textfile import read_lines
from rerank import Parser, Sentence, Settings, TreebankSentence, load_treebank, read_sentences

Timer = Callable[[], float]
"""Does some work, and gives the seconds that it took."""

PEER = Path(__file__).with_name("peer_process.py")
# An installed package has its bytecode, so a checkout must be able to keep its own.
_ENVIRONMENT = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
_MEASURES_FOR_A_REFERENCE = 3
# A small process starts each command, since a child's peak memory counts that of its parent.
_MEASURE = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "subprocess.run(['bash', '-o', 'pipefail', '-c', sys.argv[1]], stdout=subprocess.DEVNULL, check=True);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print([time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss])"
)


class Row(NamedTuple):
    measure: str
    reference: str
    result: str


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak of the largest process."""


class Bench:
    """Inputs of about `words` words, in a folder in which the commands run."""

    def __init__(self, args: Namespace, words: int, folder: Path) -> None:
        self.args, self.words, self.folder = args, words, folder
        self.parser = Parser.load(args.model)

    @cached_property
    def paragraphs(self) -> list[str]:
        paragraphs, words = [], 0
        for paragraph in cycle(filter(str.strip, read_lines(self.args.prose))):
            paragraphs.append(paragraph)
            if (words := words + len(paragraph.split())) >= self.words:
                break
        return paragraphs

    @cached_property
    def texts(self) -> list[str]:
        """The sentences of the paragraphs."""
        return [sentence.text or "" for sentence in read_sentences([self.folder / self.document(".md")])]

    @cached_property
    def gold(self) -> list[TreebankSentence]:
        gold, tokens = [], 0
        for sentence in load_treebank(self.args.treebank):
            if (length := len(sentence.sentence().tokens)) <= Settings.max_length and tokens < self.words:
                gold.append(sentence)
                tokens += length
        return gold

    @cached_property
    def sentences(self) -> list[Sentence]:
        """Those of the treebank, without their tags."""
        return [replace(sentence.sentence(), pos=None) for sentence in self.gold]

    def document(self, suffix: str) -> str:
        write_document(self.folder / f"prose{suffix}", self.paragraphs)
        return f"prose{suffix}"

    def treebank(self) -> str:
        entries = (format_entry(sentence.id, sentence.derivation) for sentence in self.gold)
        (self.folder / "gold.auto").write_text("".join(entries), encoding="utf-8")
        return "gold.auto"

    def ours(self, command: str) -> str:
        """The shell's command for `ccg-rerank COMMAND`."""
        takes_model = self.args.model and command.split()[0] in ("parse", "nbest", "rescore", "tune", "compare")
        model = ["-m", str(Path(self.args.model).resolve())] if takes_model else []
        return f"{shlex.quote(sys.executable)} -m rerank {command} {shlex.join(model)}"

    def cost(self, command: str) -> Cost:
        seconds, cpu_seconds, peak = self._run([sys.executable, "-c", _MEASURE, command], "")
        return Cost(seconds, cpu_seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))

    def command(self, command: str) -> Timer:
        return lambda: self.cost(command).cpu_seconds

    def peer(self, name: str, **job: object) -> Any:
        return self._run([self.args.peers, str(PEER), name], json.dumps(job))

    def _run(self, arguments: list[str], given: str) -> Any:
        done = subprocess.run(arguments, input=given, text=True, capture_output=True, cwd=self.folder, env=_ENVIRONMENT)
        if done.returncode:
            sys.exit(f"{arguments[-1]} failed:\n{done.stderr[-2000:]}")
        return json.loads(done.stdout.splitlines()[-1])

    def ratios(
        self, name: str, reference: Timer, measures: Mapping[str, Timer], *, speed: bool = False
    ) -> Iterator[Row]:
        """Each measure's cost, or else its `speed`, as a multiple of the reference's.

        The machine's speed drifts within minutes, so the reference is timed again beside every few measures.
        """
        names = list(measures)
        for start in range(0, len(names), _MEASURES_FOR_A_REFERENCE):
            group = names[start : start + _MEASURES_FOR_A_REFERENCE]
            rounds = [(reference(), {name: measures[name]() for name in group}) for _ in range(self.args.runs)]
            for measure in group:
                cost = median(seconds[measure] / usual for usual, seconds in rounds)
                yield Row(measure, name, f"{1 / cost:.2f} times as fast" if speed else f"{cost:.2f} times the cost")


def call(work: Callable[[], object]) -> Timer:
    def seconds() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return seconds


def parsing(parser: Parser, sentences: Sequence[Sentence | str]) -> Timer:
    """From tokens to every parse's dependencies, as objects."""
    return call(lambda: sum(len(result.dependencies) for result in parser.stream(sentences)))
