"""Score a parser's output against a treebank."""

from argparse import ArgumentParser, Namespace

from ccg.io.atomic import open_output
from rerank.cli import options
from rerank.cli.reports import add_report_options, write_report

EXAMPLE = "ccg-rerank evaluate treebank/dev parsed.jsonl --max-length 40"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="a file or folder of derivations")
    parser.add_argument("predicted", metavar="PREDICTED", help="JSON Lines, AUTO, PARG or C&C; - is standard input")
    parser.add_argument(
        "-m", "--model", metavar="MODEL", help="split the scores by whether its lexicon covers a sentence"
    )
    add_report_options(parser)


def run(args: Namespace) -> None:
    from rerank.evaluation import evaluate
    from rerank.evaluation.tables import evaluation_tables
    from rerank.models.model import Model

    with open_output(args.output) as output:
        report = evaluate(
            args.gold,
            args.predicted,
            max_length=args.longest,
            parsed_only=args.parsed_only,
            keep_heads=args.keep_heads,
            model=Model.load(args.model) if args.model else None,
            sections=args.sections,
            encoding=args.encoding,
            heads=args.heads,
            conjuncts=args.conjuncts,
            patterns=options.patterns_from(args),
        )
        write_report(args, report, evaluation_tables(report, details=args.details), output)
