"""Parse sentences."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial

from ccg.errors import InputError
from ccg.io.textfile import source_name
from ccg.sentence import Sentence
from rerank.cli import PartlyRead, options
from rerank.cli.destination import Destination, Encoded, add_output, destination_from, with_explanations
from rerank.cli.streaming import answer_all
from rerank.parallel.driver import on_cluster
from rerank.parser import Parser
from rerank.settings import DEFAULT_CANDIDATES, MAX_CANDIDATES, check_range
from rerank.systems import ACCURATE

EXAMPLE = 'echo "We saw the boat that Kim wants to sell." | ccg-rerank parse --format deriv'

_CANDIDATES_ON_A_PAGE = 5
_UNREAD_NAMED = 5


def add_arguments(parser: ArgumentParser) -> None:
    options.add_input(parser)
    options.add_model(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--system", metavar="S", help="MODE:MODEL, such as rerank:all (default: the model's own choice)")
    add("--accurate", dest="system", action="store_const", const=ACCURATE, help="use the encoder: slower, but better")
    parser.add_argument(
        "-n", type=int, help=f"how many parses to print (default: 1; html lists {_CANDIDATES_ON_A_PAGE})"
    )
    parser.add_argument("--explain", action="store_true", help="say why the winner beat the baseline's choice")
    add_output(parser, "auto")
    options.add_jobs(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="parse on the Dask cluster with this scheduler")
    options.add_search(parser)


def run(args: Namespace) -> None:
    # An explanation may go to standard error, which on a cluster is another machine's.
    if args.explain and args.scheduler is not None:
        raise InputError("--explain does not run on a cluster; leave out --scheduler")
    destination = destination_from(args, "deps" if args.explain else "auto")
    n = 1 if args.n is None else args.n
    if args.n is None and destination.format == "html":
        # Drawing every candidate would make a document's page several times as large.
        n, destination = _CANDIDATES_ON_A_PAGE, replace(destination, draws_candidates=False)
    with on_cluster(args.scheduler):
        parse_input(args, args.system, n, destination, explain=args.explain)


def parse_input(
    args: Namespace, system: str | None, n: int, destination: Destination, *, explain: bool = False
) -> None:
    check_range("n", n, 1, MAX_CANDIDATES)
    options.require_input(args, args.input)
    parser = Parser.load(args.model, system, options.settings_from(args))
    reader = options.reader_from(args, parser.model.language)
    destination = destination.with_columns(reader.places, args.keep_columns)
    answer = partial(_explained if explain else _parsed, parser, n, destination)
    size = DEFAULT_CANDIDATES if explain else n
    sentences = reader.read(go_on=True, universal_tags=parser.model.has_universal_tags)
    answer_all(answer, sentences, args.input, destination, args.jobs, size)
    if reader.unread:
        names = ", ".join(map(source_name, reader.unread[:_UNREAD_NAMED])) + (
            ", ..." if reader.unread[_UNREAD_NAMED:] else ""
        )
        raise PartlyRead(f"the output is written, but files could not be read ({len(reader.unread)}): {names}")


def _parsed(parser: Parser, n: int, destination: Destination, sentences: list[Sentence]) -> Encoded:
    return destination.encode(parser.parse_many(sentences, n))


def _explained(parser: Parser, n: int, destination: Destination, sentences: list[Sentence]) -> Encoded:
    results = parser.parse_many(sentences, max(n, parser.candidates))
    return with_explanations(results, parser.explain_many(results), n, destination)
