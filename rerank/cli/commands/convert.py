"""Convert Penn-style trees or Universal Dependencies to CCG derivations (AUTO) and their dependencies (PARG)."""

import json
from argparse import ArgumentParser, Namespace
from typing import Any

from ccg.io.atomic import open_output
from ccg_treebanks.penn.source.check import Construction
from rerank.cli.options import add_encoding, add_jobs
from rerank.treebanks.convert import FREQUENT, convert_files

EXAMPLE = "ccg-rerank convert masc/train -o treebank/train"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "trees", nargs="+", metavar="TREES", help="a file or folder of Penn trees or CoNLL-U; - is standard input"
    )
    parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder for X.auto, X.parg, X.quotes")
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    add_jobs(parser)
    add_encoding(parser)


def run(args: Namespace) -> None:
    report = convert_files(args.trees, args.output, encoding=args.encoding, jobs=args.jobs).as_json()
    with open_output(None) as output:
        print(json.dumps(report, indent=2) if args.json else format_report(report), file=output)


def format_report(report: dict[str, Any]) -> str:
    check, grammar = report["source_check"], report["grammar"]
    recalls = {"all local": check["local"], "all long-range": check["long_range"], **check["constructions"]}
    has_adjuncts = not check["constructions"].keys() <= set(Construction)
    pairs = "Word pairs of the source" if has_adjuncts else "Verb-argument pairs of the source"
    lines = [
        f"Converted {report['converted']:,} of {report['trees']:,} trees ({_shown(report['rate'])})",
        *(f"  {reason:<40}{count:>8,}" for reason, count in report["failures"].items()),
        "",
        f"{pairs:<42}{'stated':>8}{'found':>9}",
        *(f"  {name:<40}{row['pairs']:>8,}{_shown(row['recall']):>9}" for name, row in recalls.items()),
        "",
        f"{'Grammar':<42}{'all':>8}{f'seen {FREQUENT}+':>9}",
        f"  {'lexical categories':<40}{grammar['lexical_categories']:>8,}{grammar['frequent_lexical_categories']:>9,}",
        f"  {'rules':<40}{grammar['rules']:>8,}{grammar['frequent_rules']:>9,}",
    ]
    return "\n".join(lines)


def _shown(per_cent: float | None) -> str:
    return "-" if per_cent is None else f"{per_cent:.1f}%"
