"""Train a model on a treebank."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import fields
from pathlib import Path

from baseline.tagging.supertagger import KINDS
from ccg.errors import InputError
from ccg.io.notices import log
from ccg.sentence import Sentence, TreebankSentence
from rerank.cli import options
from rerank.models.store import check_replaceable
from rerank.settings import TrainingSettings
from rerank.training import train

EXAMPLE = "ccg-rerank train treebank/train --dev treebank/dev -o my-model -j 2"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "treebank", nargs="+", metavar="TREEBANK", help="files or folders of derivations, or of marked sentences"
    )
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the folder to write")
    parser.add_argument(
        "--dev", action="append", metavar="TREEBANK", help="tunes the rerankers, and picks the default system"
    )
    parser.add_argument("--dev-sections", metavar="LIST", help="the sections of --dev, or of TREEBANK, to tune on")
    options.add_treebank_options(parser)
    options.add_jobs(parser)
    add = parser.add_argument_group("learning from more than the treebank").add_argument
    add("--encoder", metavar="NAME", help="a BERT-like model for the accurate tier: a Hugging Face name, or a folder")
    add("--raw", nargs="+", default=(), metavar="TEXT", help="text to self-train on, with a paragraph on each line")
    add("--teacher", metavar="NAME", help="a larger model to fine-tune, which parses the raw text and is not kept")
    add("--work-dir", metavar="DIR", help="keep their stages there (default: beside MODEL, until training ends)")
    add("--scheduler", metavar="ADDRESS", help="parse the raw text on the Dask cluster with this scheduler")
    add = parser.add_argument_group("adapting a trained model", argument_default=SUPPRESS).add_argument
    add(
        "--from", dest="base", default=None, metavar="MODEL", help="go on from this model; 'english' is the bundled one"
    )
    add(
        "--keep-complements",
        action="store_true",
        help="add the model's PP complements (default: if the treebank has few)",
    )
    add("--keep-encoder", action="store_true", help="adapt only the default tier, which is several times faster")
    add(
        "--blend",
        type=float,
        metavar="B",
        help=f"the old weights' share in the new networks: more forgets less (default: {TrainingSettings.blend})",
    )
    add = parser.add_argument_group("models", argument_default=SUPPRESS).add_argument
    add("--paper", action="store_true", default=False, help="default to the constants of Hockenmaier (2003)")
    add("--quick", action="store_true", help="skip the learned reranker, and the test on held-out marks")
    add(
        "--models",
        type=options.comma_list,
        metavar="NAME,NAME",
        help="more surface models, product or clark, or 'every'",
    )
    add(
        "--rare",
        type=int,
        metavar="N",
        help=f"words seen at most N times become their tag (default: {TrainingSettings.rare})",
    )
    add("--tagged-words", action=BooleanOptionalAction, help="a word with another tag is another word (default: no)")
    add("--functor-heads", action=BooleanOptionalAction, help="models take every functor as the head (default: yes)")
    add("--lexical-smoothing", action=BooleanOptionalAction, help="smooth P(w | c) through POS tags (default: yes)")
    add("--supertagger", choices=KINDS, help="(default: neural, but maxent with --quick or on a small treebank)")
    add("--folds", type=int, metavar="K", help=f"parts for jackknifing (default: {TrainingSettings.folds})")
    add("--augment", action="store_true", help="learn from the bundled marked sentences too (English only)")
    add("--encoder-epochs", type=int, metavar="N", help=f"(default: {TrainingSettings.encoder_epochs})")
    add("--silver-epochs", type=int, metavar="N", help=f"over the raw text (default: {TrainingSettings.silver_epochs})")
    add("--seed", type=int, metavar="N", help="(default: 0)")


def run(args: Namespace) -> None:
    given = {field.name: getattr(args, field.name) for field in fields(TrainingSettings) if hasattr(args, field.name)}
    given["patterns"] = options.patterns_from(args)
    settings = TrainingSettings.paper(**given) if args.paper else TrainingSettings(**given)
    check_replaceable(Path(args.output))
    from rerank.training.marked import marked_lines

    lines, paths = marked_lines(args.treebank, args.encoding)
    sentences, dev = options.treebank_from(args, paths) if paths else [], None
    if args.dev or args.dev_sections:
        dev = options.treebank_from(args, args.dev or paths, sections=args.dev_sections)
        if not (args.dev or args.sections):
            sentences = _without_sections(sentences, {sentence.section for sentence in dev})
    resources = {name: getattr(args, name) for name in ("encoder", "raw", "teacher", "work_dir", "scheduler", "base")}
    data: list[Sentence | TreebankSentence] = [*lines, *sentences]
    model = train(data, args.output, dev=dev, settings=settings, jobs=args.jobs, **resources)
    count = model.manifest.training_data.get("adapted", [model.manifest.training_data])[-1]["sentences"]
    log.info(f"wrote {args.output}, trained on {count:,} sentences; its default system is {model.default_system}")


def _without_sections(sentences: list[TreebankSentence], dev_sections: set[str]) -> list[TreebankSentence]:
    if not (kept := [sentence for sentence in sentences if sentence.section not in dev_sections]):
        raise InputError("--dev-sections names every section of the treebank, so none is left to train on")
    log.info(f"the {len(sentences) - len(kept):,} sentences of the dev sections are left out of training")
    return kept
