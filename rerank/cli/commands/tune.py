"""Choose the weights of scorers, for the best labelled F on a treebank."""

import json
import sys
from argparse import ArgumentParser, Namespace

from ccg.io.atomic import open_output
from rerank.cli import options
from rerank.cli.reports import add_max_length
from rerank.evaluation.weights import FOLDS, scored_lists, tuning_steps
from rerank.lists.reading import read_lists
from rerank.output.table import Table
from rerank.parser import Parser
from rerank.pipeline.scorers import parse_weights

EXAMPLE = "ccg-rerank tune treebank/dev lists.jsonl --scorer all,hwdep,my_module:f -o weights.json"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("gold", metavar="GOLD", help="a file or folder of derivations")
    add("lists", nargs="+", metavar="LISTS", help="their n-best lists, in any format that rescore reads")
    add("--scorer", required=True, metavar="A,B", help="models, scores that the lists hold, or module:function")
    add("-o", "--output", metavar="FILE", help="where to write the weights, for rescore --weights")
    options.add_model(parser)
    add_max_length(parser)
    options.add_treebank_options(parser)


def run(args: Namespace) -> None:
    if "=" in args.scorer:
        args.parser.error("tune chooses the weights, so name the scorers without any")
    parser, names = Parser.load(args.model), list(parse_weights(args.scorer))
    patterns = options.patterns_from(args) or parser.model.manifest.settings.patterns
    gold = options.treebank_from(args, [args.gold], patterns=patterns)
    with open_output(args.output) as output:
        lists = scored_lists(gold, read_lists(args.lists, args.encoding, trees_only=True), names, parser, args.longest)
        steps = tuning_steps(lists, names)
        if args.output:
            output.write(json.dumps(steps["after"][1], indent=2) + "\n")
    rows = [
        [step, f"{f:.2f}", f"{f - steps['before'][0]:+.2f}", *(str(weights.get(name, "")) for name in names)]
        for step, (f, weights) in steps.items()
    ]
    note = f"Cross-validated: the gain that holds up when each of {FOLDS} parts has weights from the others."
    table = Table(f"Labelled F and weights, on {len(lists)} sentences", ["", "LF", "gain", *names], rows, note)
    print(table.text(), end="", file=sys.stderr if args.output == "-" else sys.stdout)
