"""Compare systems on a treebank: accuracy, speed, significance and search errors."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict, replace

from ccg.io.atomic import open_output
from ccg.io.notices import log
from features.forest import MAX_TOKENS
from rerank.cli import options
from rerank.cli.reports import add_report_options, write_report
from rerank.evaluation.comparison.plots import draw_plots, prepare_plots
from rerank.evaluation.comparison.published import published
from rerank.evaluation.comparison.systems import DEFAULT_SYSTEMS, compare
from rerank.models.hockenmaier import DEPENDENCY_MODELS
from rerank.models.model import Model
from rerank.settings import Settings, TrainingSettings
from rerank.systems import parse_system

EXAMPLE = "ccg-rerank compare treebank/dev --systems baseline:lexcat,rerank:all,direct:all --max-length 40 --retag -j 2"

_PAPER_MAX_LENGTH = 40


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("treebank", nargs="+", metavar="TREEBANK", help="files or folders of derivations")
    add("--systems", type=options.comma_list, metavar="S,S", help="(default: lexcat, and the 2003 models both ways)")
    options.add_model(parser)
    add("--folds", type=int, metavar="K", help="cross-validate: train on the other K-1 parts of TREEBANK for each part")
    add("--rare", type=int, metavar="N", help="with --folds: words seen at most N times become their tag")
    add("--plot", metavar="DIR", help="draw plots there; runs the systems again with other beams and list lengths")
    add("--published", action="store_true", help="print the papers' CCGbank figures too, as --paper does")
    options.add_jobs(parser)
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add("--work-dir", metavar="DIR", help="keep finished parts there, so that an interrupted run resumes")
    add_report_options(parser)
    options.add_search(parser, max_length=False)


def run(args: Namespace) -> None:
    if args.rare is not None and args.folds is None:
        args.parser.error("--rare needs --folds; otherwise it is an option of train")
    systems = DEFAULT_SYSTEMS if args.systems is None else args.systems
    settings, longest = _conditions(args, {parse_system(name).model for name in systems})
    model = Model.load(args.model) if args.model or args.folds is None else None
    training = model.manifest.settings if model else _training(args)
    if args.paper and model and not _follows_paper(training):
        log.warning("the model was not trained with --paper, so only the search has the published constants")
    if args.plot:
        prepare_plots(args.plot)
    with open_output(args.output) as output:
        report = compare(
            options.treebank_from(args, args.treebank, patterns=options.patterns_from(args) or training.patterns),
            systems,
            model=model,
            settings=settings,
            max_length=longest,
            parsed_only=args.parsed_only,
            keep_heads=args.keep_heads,
            sweep=bool(args.plot),
            folds=args.folds,
            training=training,
            jobs=args.jobs,
            scheduler=args.scheduler,
            work_dir=args.work_dir,
        )
        if args.paper or args.published:
            report["published"] = {system: published(system) for system in report["systems"]}
        write_report(args, report, output)
    if args.plot:
        draw_plots(report, args.plot)


def _conditions(args: Namespace, models: set[str]) -> tuple[Settings, int | None]:
    """The 2003 models were tested on up to 40 words with automatic tags, and the others on everything."""
    settings, longest = options.settings_from(args), args.longest
    if args.paper and not models.isdisjoint(DEPENDENCY_MODELS):
        settings, longest = replace(settings, retag=True), _PAPER_MAX_LENGTH if longest is None else longest
    return replace(settings, max_length=max(settings.max_length, min(longest or 0, MAX_TOKENS))), longest


def _training(args: Namespace) -> TrainingSettings:
    settings = TrainingSettings.paper() if args.paper else TrainingSettings()
    return replace(
        settings, rare=settings.rare if args.rare is None else args.rare, patterns=options.patterns_from(args)
    )


def _follows_paper(settings: TrainingSettings) -> bool:
    usual, paper, given = map(asdict, (TrainingSettings(), TrainingSettings.paper(), settings))
    return all(given[name] == value for name, value in paper.items() if value != usual[name] and name != "rare")
