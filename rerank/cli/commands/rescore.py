"""Rescore and reorder the lists that `nbest` wrote."""

from argparse import ArgumentParser, Namespace
from functools import partial
from itertools import chain

from ccg.io.textfile import STDIN, read_lines, source_name
from rerank.cli import options
from rerank.cli.destination import Destination, Encoded, add_output, destination_from
from rerank.cli.streaming import answer_all
from rerank.lists.records import read_records
from rerank.parser import Parser
from rerank.results import Result
from rerank.settings import DEFAULT_CANDIDATES, check_range
from rerank.systems import SCORERS, checked_name

EXAMPLE = "ccg-rerank rescore lists.jsonl --scorer leftargs -n 1 --format parg"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("lists", nargs="*", metavar="LISTS", help="files of JSON Lines (default: standard input)")
    options.add_encoding(parser)
    options.add_model(parser)
    parser.add_argument(
        "--scorer", default="all", metavar="NAME", help="local, leftargs, all, learned, ... (default: all)"
    )
    parser.add_argument("-n", type=int, help="how many parses to print (default: all)")
    add_output(parser, "json")
    options.add_jobs(parser, None)
    options.add_scoring(parser)


def run(args: Namespace) -> None:
    check_range("n", args.n, 1)
    destination = destination_from(args, "json")
    options.require_input(args, args.lists)
    parser = Parser.load(
        args.model, f"rerank:{checked_name(args.scorer, SCORERS, 'scorer')}", options.settings_from(args)
    )
    results = chain.from_iterable(
        read_records(read_lines(path, args.encoding), source_name(path), trees_only=True)
        for path in args.lists or [STDIN]
    )
    answer = partial(_rescored, parser, args.n, destination)
    answer_all(answer, results, args.lists, destination, args.jobs, 4 * DEFAULT_CANDIDATES)


def _rescored(parser: Parser, n: int | None, destination: Destination, results: list[Result]) -> Encoded:
    return destination.encode(parser.rescore(results, n=n))
