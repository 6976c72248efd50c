"""List LexCat's n best parses of each sentence, for `rescore`."""

from argparse import ArgumentParser, Namespace
from functools import partial

from rerank.cli import options
from rerank.cli.commands.parse import parse_input
from rerank.cli.destination import add_output, destination_from
from rerank.settings import DEFAULT_CANDIDATES
from rerank.systems import System

EXAMPLE = "ccg-rerank nbest in.txt -n 50 | ccg-rerank rescore > out.jsonl"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_input(parser)
    options.add_model(parser)
    parser.add_argument(
        "-n", type=int, default=DEFAULT_CANDIDATES, help="the most parses in a list (default: %(default)s)"
    )
    add = partial(parser.add_mutually_exclusive_group().add_argument, dest="tagger", action="store_const", default="")
    add("--supertagger", const="st", help="let the supertagger prune and score the categories")
    add("--accurate", const="enc", help="let the encoder do that")
    add_output(parser, "json")
    options.add_jobs(parser)
    options.add_search(parser, first_pass_only=True)


def run(args: Namespace) -> None:
    parse_input(args, str(System("baseline", "lexcat", args.tagger)), args.n, destination_from(args, "json"))
