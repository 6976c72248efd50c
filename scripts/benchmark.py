"""Measure speed and memory, as ratios from one run. docs/performance.md has the method and the results."""

import logging
import tempfile
from argparse import SUPPRESS, ArgumentParser
from pathlib import Path

from benchmarks import against_peers, against_release, by_itself
from benchmarks.bench import Bench
from threadpoolctl import threadpool_limits

ROWS = {row.__name__: row for module in (against_peers, against_release, by_itself) for row in module.ROWS}
_EARLIER_NAMES = {"rescoring": "stages", "scaling": "workers", "nltk": None}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("treebank", nargs="+", metavar="TREEBANK", help="the sentences to parse")
    parser.add_argument("-m", "--model", help="(default: the bundled model)")
    parser.add_argument("--peers", metavar="PYTHON", help="an interpreter that has depccg and spaCy")
    parser.add_argument("--release", metavar="PYTHON", help="an interpreter that has an earlier release")
    parser.add_argument("--prose", metavar="FILE", help="paragraphs, one a line, to make the Markdown from")
    parser.add_argument("--train", help=SUPPRESS)
    parser.add_argument("--runs", type=int, default=3, help="each time is the median of this many (default: 3)")
    parser.add_argument("--only", nargs="+", choices=[*ROWS, *_EARLIER_NAMES], metavar="ROW", help=", ".join(ROWS))
    args = parser.parse_args()
    logging.basicConfig(level=logging.ERROR)
    lacking = {row: "--release" for row in against_release.ROWS if not args.release}
    lacking |= {row: "--peers" for row in against_peers.ROWS if not args.peers}
    print("| Measure | Result |\n|---|---|")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        bench = Bench(args, Path(scratch))
        for name in filter(None, (_EARLIER_NAMES.get(name, name) for name in args.only or ROWS)):
            rows = [(name, f"not run: it needs {lacking[row]}")] if (row := ROWS[name]) in lacking else row(bench)
            for measure, result in rows:
                print(f"| {measure} | {result} |", flush=True)


if __name__ == "__main__":
    main()
