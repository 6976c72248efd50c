"""List LexCat's n best parses of each sentence, for `rescore`."""

from argparse import ArgumentParser, Namespace

from rerank.cli import options
from rerank.cli.commands.parse import parse_input
from rerank.settings import DEFAULT_CANDIDATES
from rerank.systems import System

EXAMPLE = "ccg-rerank nbest in.txt -n 50 | ccg-rerank rescore > out.jsonl"


def add_arguments(parser: ArgumentParser) -> None:
    options.add_input(parser)
    options.add_model(parser)
    parser.add_argument(
        "-n", type=int, default=DEFAULT_CANDIDATES, help="the most parses in a list (default: %(default)s)"
    )
    parser.add_argument("--supertagger", action="store_true", help="let the supertagger prune and score the categories")
    options.add_output(parser, "json")
    options.add_jobs(parser)
    options.add_search(parser, first_pass_only=True)


def run(args: Namespace) -> None:
    parse_input(args, str(System("baseline", "lexcat", args.supertagger)), args.n, args.format)
