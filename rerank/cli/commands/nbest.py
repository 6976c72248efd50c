"""List LexCat's n best parses of each sentence, for `rescore`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryDirectory

from ccg.errors import InputError
from rerank.cli import options
from rerank.cli.commands.parse import parse_input
from rerank.cli.destination import Destination, add_output, destination_from
from rerank.models.model import Model
from rerank.output import numbered_for
from rerank.parser import Parser
from rerank.settings import DEFAULT_CANDIDATES, MAX_CANDIDATES, TrainingSettings, check_range
from rerank.systems import System
from rerank.treebanks.load import load_treebank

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
    parser.add_argument(
        "--folds", type=int, metavar="K", help="cut a treebank into K parts, and list each with a model of the others"
    )
    add_output(parser, "json")
    options.add_jobs(parser)
    options.add_search(parser, first_pass_only=True)


def run(args: Namespace) -> None:
    system, destination = str(System("baseline", "lexcat", args.tagger)), destination_from(args, "json")
    if args.folds is None:
        parse_input(args, system, args.n, destination)
    else:
        _list_folds(args, system, destination)


def _list_folds(args: Namespace, system: str, destination: Destination) -> None:
    from rerank.training.run import Run
    from rerank.training.supervised import jackknifed

    if args.tagger == "enc":
        raise InputError("--folds trains no encoder, so it cannot be combined with --accurate")
    if not args.input:
        raise InputError("--folds needs a treebank: name its files or folders")
    check_range("n", args.n, 1, MAX_CANDIDATES)
    usual = TrainingSettings.paper() if args.paper else TrainingSettings()
    like = Model.load(args.model).manifest.settings if args.model else usual
    # Without the supertagger, the kind that trains fastest will do.
    training = replace(like, folds=args.folds, supertagger=like.supertagger if args.tagger else "maxent")
    treebank = load_treebank(args.input, sections=args.sections, encoding=args.encoding, patterns=training.patterns)
    search = options.settings_from(args)
    with destination.open() as write, TemporaryDirectory() as scratch:
        models = jackknifed(Run(sentences=treebank, dev=[], settings=training, folder=Path(scratch), jobs=args.jobs))
        sentences = numbered_for(destination.format, (gold.sentence() for gold in treebank))
        for model, stretch in groupby(zip(models, sentences, strict=True), itemgetter(0)):
            for result in Parser(model, system, search).stream(map(itemgetter(1), stretch), args.n):
                write(destination.encode([result]))
