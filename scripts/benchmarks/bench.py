"""The sentences that are timed, and the ways of timing them."""

import gc
import os
import shlex
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import median
from typing import NamedTuple

from ccg.io.textfile import read_lines
from rerank import Parser, Sentence, Settings, load_treebank

Row = tuple[str, str]
LENGTHS = ((1, 10), (11, 20), (21, 40), (41, 250))
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_SENTENCES_IN_PARAGRAPH, _PARAGRAPHS_IN_SECTION = 5, 8
# A small process starts each command, since a child's peak memory counts that of its parent.
_MEASURE = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "subprocess.run(['bash', '-o', 'pipefail', '-c', sys.argv[1]], stdout=subprocess.DEVNULL, check=True);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)"
)


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak of the largest process."""


class Bench:
    def __init__(self, args: Namespace, scratch: Path) -> None:
        self.args, self.scratch = args, scratch
        self.parser = Parser.load(args.model)
        self.gold = [
            each for each in load_treebank(args.treebank) if len(each.sentence().tokens) <= Settings.max_length
        ]
        self.sentences = [replace(each.sentence(), pos=None) for each in self.gold]
        # The collector would scan these trees while we are timed. A peer runs in a process without them.
        gc.freeze()

    def of_length(self, low: int, high: int) -> list[Sentence]:
        return [each for each in self.sentences if low <= len(each.tokens) <= high]

    def text(self, tokens: int) -> str:
        """A file with about this many tokens, a sentence on each line, and its name as a shell needs it."""
        sentences, total = [], 0
        for sentence in cycle(self.sentences):
            sentences.append(sentence)
            if (total := total + len(sentence.tokens)) >= tokens:
                break
        return self.file_of(sentences, str(tokens))

    def markdown(self, words: int) -> str:
        """A document of about this many words, with a heading now and then, and its name as a shell needs it."""
        if self.args.prose:
            paragraphs = [line for line in read_lines(self.args.prose) if line.strip()]
        else:
            texts = [" ".join(sentence.tokens) for sentence in self.sentences]
            starts = range(0, len(texts), _SENTENCES_IN_PARAGRAPH)
            paragraphs = [" ".join(texts[start : start + _SENTENCES_IN_PARAGRAPH]) for start in starts]
        blocks, total = [], 0
        for number, paragraph in enumerate(cycle(paragraphs)):
            if number % _PARAGRAPHS_IN_SECTION == 0:
                blocks.append(f"## Section {number // _PARAGRAPHS_IN_SECTION + 1}")
            blocks.append(paragraph)
            if (total := total + len(paragraph.split())) >= words:
                break
        path = self.scratch / f"{words}.md"
        path.write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
        return shlex.quote(str(path))

    def file_of(self, sentences: Iterable[Sentence], name: str) -> str:
        path = self.scratch / f"{name}.txt"
        path.write_text("".join(" ".join(each.tokens) + "\n" for each in sentences), encoding="utf-8")
        return shlex.quote(str(path))

    def ours(self, command: str) -> str:
        """A shell's command for `ccg-rerank COMMAND`."""
        model = ["-m", str(Path(self.args.model).resolve())] if self.args.model else []
        return f"{shlex.quote(sys.executable)} -m rerank {command} {shlex.join(model)}"

    def released(self, command: str) -> str:
        return f"{shlex.quote(str(Path(self.args.release).absolute()))} -m rerank {command}"

    def cost(self, command: str) -> Cost:
        """It runs in the scratch folder, so that a checkout does not stand in for an installed release."""
        # An installed package has its bytecode, so a checkout must be able to keep its own.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
        done = subprocess.run(
            [sys.executable, "-c", _MEASURE, command], text=True, capture_output=True, cwd=self.scratch, env=environment
        )
        if done.returncode:
            sys.exit(f"{command} failed:\n{done.stderr[-2000:]}")
        seconds, cpu_seconds, peak = map(float, done.stdout.split())
        return Cost(seconds, cpu_seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))

    def costs(self, *commands: str) -> list[Cost]:
        """The medians, interleaved so that a change in the machine's load touches all alike."""
        rounds = [[self.cost(command) for command in commands] for _ in range(self.args.runs)]
        return [Cost(*map(median, zip(*each, strict=True))) for each in zip(*rounds, strict=True)]

    def medians(self, *measures: Callable[[], float]) -> list[float]:
        rounds = [[measure() for measure in measures] for _ in range(self.args.runs)]
        return [median(times) for times in zip(*rounds, strict=True)]


def parsing(parser: Parser, sentences: Sequence[Sentence], n: int = 1) -> Callable[[], float]:
    """A warm measure of the time from tokens to every parse's dependencies, as objects."""

    def parse(some: Sequence[Sentence]) -> int:
        return sum(len(parse.dependencies) for result in parser.stream(some, n) for parse in result.parses)

    parse(sentences[:300])
    return partial(seconds_of, partial(parse, sentences))


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def faster(ours: float, theirs: float) -> str:
    return f"{theirs / ours:,.2f} times as fast ({ours:.3g} s, {theirs:.3g} s)"
