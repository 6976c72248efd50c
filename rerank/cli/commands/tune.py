"""Choose the weights of scorers, for the best labelled F on a treebank."""

import json
import sys
from argparse import ArgumentParser, Namespace

from ccg.io.atomic import open_output
from rerank.cli import options
from rerank.cli.reports import add_max_length
from rerank.evaluation.tables import tuning_table
from rerank.evaluation.weights import FOLDS, tuning_report
from rerank.lists.reading import read_lists
from rerank.models.model import Model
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
    model = Model.load(args.model)
    gold = options.treebank_from(
        args, [args.gold], patterns=options.patterns_from(args) or model.manifest.settings.patterns
    )
    with open_output(args.output) as output:
        lists = read_lists(args.lists, args.encoding)
        report = tuning_report(gold, lists, list(parse_weights(args.scorer)), model, args.longest)
        if args.output:
            output.write(json.dumps(report["weights"], indent=2) + "\n")
    print(tuning_table(report, FOLDS).text(), end="", file=sys.stderr if args.output == "-" else sys.stdout)
