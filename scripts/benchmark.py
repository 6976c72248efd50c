"""Measure speed and memory, as ratios from one run. docs/performance.md has the method and the results."""

import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ccg.category import Conjunct
from ccg.derivation import Leaf, leaves, postorder
from ccg.words import canonical
from rerank import Parser, Sentence, Settings, load_treebank
from rerank.parallel.chunks import batches
from rerank.pipeline.assemble import assemble
from rerank.pipeline.confidence import confidences
from rerank.pipeline.prepare import prepare
from rerank.pipeline.score import Lists
from rerank.pipeline.search import BETA, search, workspace
from rerank.pipeline.supertags import CategorySource
from rerank.systems import parse_system

LENGTHS = ((1, 10), (11, 20), (21, 40), (41, 250))
NLTK_SENTENCES, NLTK_LENGTHS, DEPCCG_NBEST_SHARE = 12, range(5, 9), 20
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

Row = tuple[str, str]


class Run(NamedTuple):
    seconds: float
    megabytes: float


class Benchmark:
    def __init__(self, args: Namespace, scratch: Path) -> None:
        self.args, self.scratch = args, scratch
        self.parser = Parser.load(args.model)
        self.gold = load_treebank(args.treebank)
        self.tagged = [each.sentence() for each in self.gold if len(leaves(each.derivation)) <= Settings.max_length]
        self.untagged = [replace(each, pos=None) for each in self.tagged]

    def rescoring(self) -> Iterator[Row]:
        systems = [self.parser.using(name, Settings(candidates=50)) for name in ("baseline:lexcat", "rerank:all")]
        one, fifty = self._medians(*(self._parsing(parser, self.tagged) for parser in systems))
        yield "rerank:all at n = 50 against baseline:lexcat", f"{fifty / one:.2f} times ({fifty:.2f} s, {one:.2f} s)"
        peak = self._command("parse", *self.args.treebank, "--system", "rerank:all").megabytes
        yield "peak memory of rerank:all", f"{peak:.0f} MB"

    def nltk(self) -> Iterator[Row]:
        """The PCFG has the trees of --train, with the model's rare words replaced by their tags."""
        if not (self.args.train and self.args.peers):
            return
        trees = [each.derivation for each in load_treebank(self.args.train)]
        counts = Counter(leaf.word for tree in trees for leaf in leaves(tree))
        rare = self.parser.model.manifest.settings.rare
        productions = [("TOP", [tree.category.text], False) for tree in trees]
        for part in (part for tree in trees for part in postorder(tree)):
            if isinstance(part, Leaf):
                productions.append((part.category.text, [part.word if counts[part.word] > rare else part.pos], True))
            else:
                productions.append((part.category.text, [child.category.text for child in part.children], False))
        sample = [each for each in self.tagged if len(each.tokens) in NLTK_LENGTHS][:NLTK_SENTENCES]
        tokens = [[w if counts[w] > rare else t for w, t in zip(s.tokens, s.pos or (), strict=True)] for s in sample]
        theirs, _ = self._peer("nltk", productions=productions, tokens=tokens)
        [ours] = self._medians(self._parsing(self.parser.using("baseline:lexcat"), sample))
        yield f"1-best against NLTK, {len(sample)} short sentences", _faster(ours, theirs)

    def depccg(self) -> Iterator[Row]:
        if not self.args.peers:
            return
        scored = self._with_pruned_scores()
        fast = self.parser.using("baseline:lexcat+st", Settings(beta=0))
        reranker = self.parser.using("rerank:all+st", Settings(beta=0, candidates=50))
        ours = {"1-best": (fast, 1), "50-best rescored, best returned,": (reranker, 1)}
        all_returned = {"50-best rescored, all returned,": (reranker, 50)}
        yield from self._against_depccg(scored[::DEPCCG_NBEST_SHARE], 50, all_returned)
        yield from self._against_depccg(scored, 1, ours | all_returned)
        for low, high in LENGTHS:
            if sample := [each for each in scored if low <= len(each.tokens) <= high]:
                yield from self._against_depccg(sample, 1, {f"{low} to {high} tokens: 1-best": (fast, 1)})

    def spacy(self) -> Iterator[Row]:
        if not self.args.peers:
            return
        for low, high in (1, Settings.max_length), *LENGTHS:
            if sample := [each for each in self.untagged if low <= len(each.tokens) <= high]:
                theirs = partial(self._peer, "spacy", tokens=[each.tokens for each in sample])
                ours, other = self._medians(self._parsing(self.parser, sample), lambda run=theirs: run()[0])  # type: ignore[misc]
                rate = sum(len(each.tokens) for each in sample) / ours
                yield (
                    f"{self.parser.system} against spaCy, {low} to {high} tokens",
                    f"{_faster(ours, other)}; {rate:,.0f} tokens/s",
                )

    def workers(self) -> Iterator[Row]:
        compare = (
            "compare",
            *self.args.treebank,
            "--max-length",
            "40",
            "--systems",
            "baseline:lexcat,rerank:all,direct:all",
        )
        for name, command in ("parse", ("parse", self._text(self.untagged * 12))), ("compare", compare):
            one, two = self._medians(*(self._timing(*command, "-j", jobs) for jobs in "12"))
            yield f"{name} -j 2 against -j 1", _faster(two, one)

    def start(self) -> Iterator[Row]:
        text = self._text(self.untagged[:1])
        ours, numba = self._medians(
            self._timing("parse", text), lambda: _run([sys.executable, "-c", "import numba"]).seconds
        )
        yield (
            "one sentence from the command line",
            f"{ours:.2f} s; twice importing Numba, plus 1 s, is {2 * numba + 1:.2f} s",
        )
        first = self._command("parse", text, NUMBA_CACHE_DIR=str(self.scratch / "empty cache"))
        yield "the first run, which compiles", f"{first.seconds:.0f} s"

    def scaling(self) -> Iterator[Row]:
        small, large = (self._command("parse", self._text(self.untagged * copies)) for copies in (2, 20))
        memory = f"{small.megabytes:.0f} MB, then {large.megabytes:.0f} MB"
        yield "ten times the input", f"{large.seconds / small.seconds:.1f} times the time; {memory}"

    def long_sentences(self) -> Iterator[Row]:
        typical = [each for each in self.untagged if len(each.tokens) == 25]
        words = [word for each in self.untagged if len(each.tokens) > 15 for word in [*each.tokens[:-1], "and"]]
        cases = {"250 tokens of text": Sentence(words[:250])}
        cases |= {f"250 times '{word}'": Sentence([word] * 250) for word in ("that", "as", "buffalo", "like")}
        for system in self.parser.system, "rerank:all", "direct:all":
            parser = self.parser.using(system)
            [each] = self._medians(self._one_by_one(parser, typical))
            seconds = dict(
                zip(cases, self._medians(*(self._parsing(parser, [case]) for case in cases.values())), strict=True)
            )
            worst = max(seconds, key=seconds.__getitem__)
            peak = self._command("parse", self._text(list(cases.values())), "--system", system).megabytes
            text, most = seconds["250 tokens of text"] / each, seconds[worst] / each
            ratios = f"{text:.0f} times for text, {most:.0f} at worst ({worst})"
            yield f"250 tokens against 25, {system}", f"{ratios}; 25 take {1e3 * each:.1f} ms; {peak:.0f} MB"

    def stages(self) -> Iterator[Row]:
        for name in self.parser.system, "rerank:all":
            self._profile(self.parser.using(name))
            seconds, steps = self._profile(self.parser.using(name))
            tokens, chart = sum(len(each.tokens) for each in self.untagged), seconds["lexicon and chart"]
            for stage, spent in seconds.items():
                yield f"{name}: {stage}", f"{1e6 * spent / tokens:.1f} µs a token, {spent / sum(seconds.values()):.0%}"
            yield f"{name}: chart steps", f"{steps / tokens:,.0f} a token, {1e9 * chart / steps:.1f} ns each"

    def _profile(self, parser: Parser) -> tuple[dict[str, float], int]:
        """The steps of `Parser`, one by one. The chart's time is that of a 1-best search."""
        seconds: dict[str, float] = {}
        system, settings, progress, steps = parse_system(parser.system), parser.settings, workspace.chart.progress, 0

        def stage(name: str, work: Callable[..., Any], *arguments: Any) -> Any:
            start, result = time.perf_counter(), work(*arguments)
            seconds[name] = seconds.get(name, 0.0) + time.perf_counter() - start
            return result

        for chunk in batches(self.untagged, lambda sentence: len(sentence.tokens), parser.candidates):
            source = CategorySource(
                stage("spelling and POS tags", prepare, parser.model, system.tagger_part, chunk, True)
            )
            if system.supertagged:
                stage("supertagger", source.from_supertagger, np.arange(0), 1.0, 0)
            steps -= int(progress["total_work"][0] + progress["work"][0])
            stage("lexicon and chart", search, source, system, settings, 1)
            steps += int(progress["total_work"][0] + progress["work"][0])
            nbest = stage("k-best and dependencies", search, source, system, settings, parser.candidates)
            baseline = nbest.candidates["score"]
            lists = Lists(source, nbest, parser.model.inventory(), system.supertagged, baseline)
            scores = stage("rescoring", lists.scores, system.model, 1.0, settings)
            stage(
                "result objects",
                assemble,
                lists,
                scores,
                1,
                stage("confidences", confidences, lists, scores, parser.model.calibration(system)),
            )
        seconds["k-best and dependencies"] -= seconds["lexicon and chart"]
        return seconds, steps

    def _with_pruned_scores(self) -> list[Sentence]:
        tagger = self.parser.model.supertagger("supertagger")
        words = [list(map(canonical, each.tokens)) for each in self.untagged]
        tags = self.parser.model.pos_tagger().tag(words)
        rows = iter(
            {tagger.categories[c]: p for c, p in zip(categories, scores, strict=True) if p >= scores[0] + np.log(BETA)}
            for categories, scores in zip(*(column.tolist() for column in tagger.score(words, tags)[:2]), strict=True)
        )
        return [
            Sentence(each, pos, category_scores=[next(rows) for _ in each])
            for each, pos in zip(words, tags, strict=True)
        ]

    def _against_depccg(
        self, sample: list[Sentence], their_n: int, ours: dict[str, tuple[Parser, int]]
    ) -> Iterator[Row]:
        roots = {each.derivation.category for each in self.gold}
        job = {
            "tokens": [each.tokens for each in sample],
            "scores": [each.category_scores for each in sample],
            "roots": sorted(root.text for root in roots if not isinstance(root, Conjunct)),
        }
        runs = [self._peer("depccg", n=their_n, **job) for _ in range(self.args.runs if their_n == 1 else 1)]
        theirs = median(seconds for seconds, _ in runs)
        for name, (parser, n) in ours.items():
            [seconds] = self._medians(self._parsing(parser, sample, n))
            parsed = sum(result.status == "ok" for result in parser.stream(sample))
            coverage = f"coverage {parsed / len(sample):.1%} against {runs[0][1] / len(sample):.1%}"
            yield f"{name} against depccg's {their_n}-best", f"{_faster(seconds, theirs)}; {coverage}"

    def _medians(self, *measures: Callable[[], float]) -> list[float]:
        """Interleaved, so that a change in the machine's load touches all alike."""
        rounds = [[measure() for measure in measures] for _ in range(self.args.runs)]
        return [median(times) for times in zip(*rounds, strict=True)]

    def _parsing(self, parser: Parser, sentences: Sequence[Sentence], n: int = 1) -> Callable[[], float]:
        parser.parse_many(sentences[:100], n)
        return partial(_seconds, lambda: sum(1 for _ in parser.stream(sentences, n)))

    def _one_by_one(self, parser: Parser, sentences: Sequence[Sentence]) -> Callable[[], float]:
        parser.parse_many(sentences)
        return lambda: _seconds(lambda: [parser.parse(each) for each in sentences]) / len(sentences)

    def _timing(self, *arguments: str) -> Callable[[], float]:
        return lambda: self._command(*arguments).seconds

    def _command(self, *arguments: str, **environment: str) -> Run:
        model = ["-m", self.args.model] if self.args.model else []
        return _run([sys.executable, "-m", "rerank", *arguments, *model], environment)

    def _text(self, sentences: Sequence[Sentence]) -> str:
        path = self.scratch / f"{len(sentences)}.txt"
        path.write_text("".join(" ".join(each.tokens) + "\n" for each in sentences), encoding="utf-8")
        return str(path)

    def _peer(self, name: str, **job: object) -> tuple[float, int]:
        command = [self.args.peers, str(Path(__file__).with_name("benchmark_peers.py")), name]
        done = subprocess.run(
            command, input=json.dumps(job), text=True, capture_output=True, env=os.environ | ONE_THREAD
        )
        if done.returncode:
            sys.exit(f"{name} failed:\n{done.stderr[-2000:]}")
        seconds, parsed = json.loads(done.stdout.splitlines()[-1])
        return seconds, parsed


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _run(command: list[str], environment: dict[str, str] | None = None) -> Run:
    """A small process starts the command, since a child's peak memory counts that of its parent."""
    measure = (
        "import resource, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    done = subprocess.run(
        [sys.executable, "-c", measure, *command], text=True, capture_output=True, env=os.environ | (environment or {})
    )
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr[-2000:]}")
    seconds, peak = map(float, done.stdout.split())
    return Run(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))


def _faster(ours: float, theirs: float) -> str:
    return f"{theirs / ours:,.2f} times as fast ({ours:.3g} s, {theirs:.3g} s)"


def main() -> None:
    measures = [name for name in vars(Benchmark) if not name.startswith("_")]
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("treebank", nargs="+", metavar="TREEBANK", help="the sentences to parse")
    parser.add_argument("-m", "--model", help="(default: the bundled model)")
    parser.add_argument("--peers", metavar="PYTHON", help="an interpreter that has depccg, spaCy and NLTK")
    parser.add_argument("--train", metavar="TREEBANK", help="the model's training trees, for NLTK's PCFG")
    parser.add_argument("--runs", type=int, default=3, help="each time is the median of this many (default: 3)")
    parser.add_argument("--only", nargs="+", choices=measures, default=measures)
    args = parser.parse_args()
    logging.basicConfig(level=logging.ERROR)
    print("| Measure | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        benchmark = Benchmark(args, Path(scratch))
        for name in args.only:
            for measure, result in getattr(benchmark, name)():
                print(f"| {measure} | {result} |", flush=True)


if __name__ == "__main__":
    main()
