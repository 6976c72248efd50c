"""What `evaluate` and `compare` share: which sentences count, and how the report is written."""

import json
from argparse import ArgumentParser, Namespace
from typing import TextIO

from rerank.cli import options
from rerank.evaluation.report import Report
from rerank.evaluation.tables import report_tables
from rerank.output.table import Table


def add_max_length(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--max-length", dest="longest", type=int, metavar="N", help="score only gold sentences of at most N tokens")


def add_report_options(parser: ArgumentParser) -> None:
    options.add_treebank_options(parser)
    add_max_length(parser)
    add = parser.add_argument_group("measures").add_argument
    add("--parsed-only", action="store_true", help="score only the sentences with a full parse, as C&C does")
    add(
        "--keep-heads",
        action="store_true",
        help="surface dependencies follow the head flags, not one rule on both sides",
    )
    report = parser.add_argument_group("report")
    report.add_argument("-o", "--output", metavar="FILE", help="where to write (default: standard output)")
    report.add_argument("--details", action="store_true", help="print more tables, such as the commonest confusions")
    formats = report.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print every figure, as JSON")
    formats.add_argument("--markdown", action="store_true", help="print the tables as Markdown")
    formats.add_argument("--latex", action="store_true", help="print the tables as LaTeX, for the package booktabs")


def write_report(args: Namespace, report: Report, output: TextIO) -> None:
    if args.json:
        output.write(json.dumps(report, indent=2, allow_nan=False) + "\n")
    else:
        write = Table.markdown if args.markdown else Table.latex if args.latex else Table.text
        output.write("\n".join(map(write, report_tables(report, details=args.details))))
