"""Rescore and reorder n-best lists, from `nbest` or from another parser."""

from argparse import ArgumentParser, Namespace
from functools import partial

from ccg.io.textfile import STDIN
from rerank.cli import options
from rerank.cli.destination import Destination, Encoded, add_output, destination_from, with_explanations
from rerank.cli.streaming import answer_all
from rerank.lists.reading import read_lists
from rerank.parser import Parser
from rerank.pipeline.scorers import Scorers, parse_weights, read_weights
from rerank.results import Result
from rerank.settings import DEFAULT_CANDIDATES

EXAMPLE = "ccg-rerank rescore lists.jsonl --scorer all=1,my_module:f=0.5 -n 1 --format parg"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "lists", nargs="*", metavar="LISTS", help="files of JSON Lines or n-best AUTO (default: standard input)"
    )
    options.add_encoding(parser)
    options.add_model(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--scorer",
        default="all",
        metavar="A=W,B=W",
        help="models such as all or learned, scores that the lists hold, or MODULE:FUNCTION; a weight is optional "
        "(default: all)",
    )
    add("--weights", metavar="FILE", help="the scorers and their weights, as `tune` writes them")
    parser.add_argument("-n", type=int, help="how many parses to print (default: all)")
    parser.add_argument("--explain", action="store_true", help="show each scorer's part in the winner's score")
    add_output(parser, "json")
    options.add_jobs(parser)
    options.add_scoring(parser)


def run(args: Namespace) -> None:
    destination = destination_from(args, "deps" if args.explain else "json")
    options.require_input(args, args.lists)
    scorers = read_weights(args.weights) if args.weights else parse_weights(args.scorer)
    parser = Parser.load(args.model, "baseline:lexcat", options.settings_from(args))
    # Bad scorers are refused before any input is read.
    parser.rescore([], scorers, args.n)
    results = read_lists(args.lists or [STDIN], args.encoding, trees_only=True)
    answer = partial(_rescored, parser, scorers, args.n, args.explain, destination)
    answer_all(answer, results, args.lists, destination, args.jobs, 4 * DEFAULT_CANDIDATES)


def _rescored(
    parser: Parser, scorers: Scorers, n: int | None, explain: bool, destination: Destination, lists: list[Result]
) -> Encoded:
    if not explain:
        return destination.encode(parser.rescore(lists, scorers, n))
    results = parser.rescore(lists, scorers)
    return with_explanations(results, parser.explain_many(results, scorers), n, destination)
