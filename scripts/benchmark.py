"""Measure speed and memory, as ratios from one run. docs/performance.md has the method and the results."""

import gc
import logging
import os
import tempfile
from argparse import ArgumentParser, Namespace
from copy import copy
from pathlib import Path

from benchmarks import rows
from benchmarks.against_depccg import depccg
from benchmarks.bench import Bench
from threadpoolctl import threadpool_limits

USUAL = rows.spacy, rows.readers, rows.formats, rows.commands, rows.python, rows.scaling, rows.limits
GROUPS = {group.__name__: group for group in (*USUAL, rows.release, depccg)}
NEEDS = {"spacy": "peers", "depccg": "peers", "release": "release"}
LARGE_ONLY = ("scaling", "limits", "depccg")


def options() -> Namespace:
    parser = ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("treebank", nargs="+", metavar="TREEBANK", help="derivations, for what takes tokens or a treebank")
    add("--prose", required=True, metavar="FILE", help="paragraphs, one a line, to make the documents from")
    add("--penn", type=os.path.abspath, metavar="TREES", help="Penn-style trees, to time `convert`")
    add("-m", "--model", help="(default: the bundled model)")
    add("--peers", type=os.path.abspath, metavar="PYTHON", help="an interpreter that has spaCy's model, or depccg")
    add("--release", type=os.path.abspath, metavar="PYTHON", help="an interpreter that has an earlier release")
    add("--words", type=int, nargs=2, default=(1000, 100_000), metavar=("SMALL", "LARGE"), help="the inputs' sizes")
    add("--runs", type=int, default=3, help="each ratio is the median of this many (default: 3)")
    add("--only", nargs="+", choices=GROUPS, default=[group.__name__ for group in USUAL], help="groups of rows")
    args = parser.parse_args()
    for name in args.only:
        if name in NEEDS and not getattr(args, NEEDS[name]):
            parser.error(f"the rows of {name} need --{NEEDS[name]}; --only chooses others")
    return args


def main() -> None:
    args = options()
    logging.basicConfig(level=logging.ERROR)
    once = copy(args)
    once.runs = 1
    print(f"| Measure | Against | {args.words[0]:,} words | {args.words[1]:,} words |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large, threadpool_limits(1):
        benches = Bench(args, args.words[0], Path(small)), Bench(args, args.words[1], Path(large))
        # The collector would scan the treebank while we are timed. A peer runs in a process without it.
        for bench in benches:
            bench.parser.parse(bench.sentences[0])
        gc.freeze()
        for name in args.only:
            small_results = {}
            if name not in LARGE_ONLY:
                # An untimed round compiles the kernels and builds the tables.
                list(GROUPS[name](Bench(once, args.words[0], Path(small))))
                small_results = {row.measure: row.result for row in GROUPS[name](benches[0])}
            for measure, reference, result in GROUPS[name](benches[1]):
                print(f"| {measure} | {reference} | {small_results.get(measure, '')} | {result} |", flush=True)


if __name__ == "__main__":
    main()
