"""Score parsers' outputs against a treebank, side by side if there are several."""

from argparse import ArgumentParser, Namespace

from ccg.io.atomic import open_output
from rerank.cli import options
from rerank.cli.reports import add_report_options, write_report
from rerank.evaluation import evaluate, label
from rerank.lists.reading import read_lists
from rerank.models.model import Model
from rerank.output.records import format_record

EXAMPLE = "ccg-rerank evaluate treebank/dev baseline.jsonl reranked.jsonl --max-length 40 --diff"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("gold", metavar="GOLD", help="a file or folder of derivations")
    add("predicted", nargs="+", metavar="PREDICTED", help="JSON Lines, AUTO, PARG or C&C; - is standard input")
    add("-m", "--model", metavar="MODEL", help="split the scores by whether its lexicon covers a sentence")
    add("--diff", action="store_true", help="list the sentences on which the outputs disagree most")
    add("--label", action="store_true", help="in place of a report, write n-best lists again with each parse's F")
    add_report_options(parser)


def run(args: Namespace) -> None:
    if args.label and any((args.diff, args.details, args.markdown, args.latex, args.parsed_only)):
        args.parser.error("--label writes lists and no report, so it takes none of a report's options")
    model = Model.load(args.model) if args.model else None
    patterns = options.patterns_from(args) or (model.manifest.settings.patterns if model else "")
    with open_output(args.output) as output:
        if args.label:
            gold = options.treebank_from(args, [args.gold], patterns=patterns)
            lists = label(gold, read_lists(args.predicted, args.encoding), max_length=args.longest, patterns=patterns)
            output.writelines(map(format_record, lists))
            return
        paths = args.predicted
        named = {f"{path} ({number})" if paths.count(path) > 1 else path: path for number, path in enumerate(paths, 1)}
        passed_on = "parsed_only", "keep_heads", "diff", "sections", "encoding", "heads", "conjuncts"
        given = {name: getattr(args, name) for name in passed_on}
        outputs = named if len(paths) > 1 else paths[0]
        report = evaluate(args.gold, outputs, max_length=args.longest, model=model, patterns=patterns, **given)
        write_report(args, report, output)
