"""`--propositions`, and the output format that follows from it."""

from argparse import ArgumentParser, Namespace

from rerank.output import with_propositions


def add_propositions(parser: ArgumentParser) -> None:
    """Call it after `--format` is added, whose default then depends on this flag."""
    parser.add_argument(
        "--propositions", action="store_true", help="add who did what to whom to each record; the format is then json"
    )
    parser.set_defaults(format=None)


def format_from(args: Namespace, default: str) -> str:
    return with_propositions(args.format or "json") if args.propositions else args.format or default
