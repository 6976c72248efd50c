"""Options that several commands share."""

import sys
from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, get_args

from ccg.io.textfile import read_lines
from ccg.normalise import Repair
from ccg.sentence import TreebankSentence
from ccg_text.documents.reading import Reading
from ccg_text.inputs.reader import INPUT_FORMATS, SentenceReader
from rerank.settings import Settings
from rerank.treebanks.load import load_treebank


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument("-m", "--model", metavar="MODEL", help="a model's folder (default: the bundled English model)")


def add_jobs(parser: ArgumentParser, default: None = None) -> None:
    parser.add_argument("-j", "--jobs", type=_jobs, metavar="N", help="workers; -1 is one per core (default: 1)")


def _jobs(text: str) -> int:
    if text != "-1" and not (text.isdecimal() and 1 <= int(text) <= 1024):
        raise ArgumentTypeError(f"expected a number from 1 to 1024, or -1, not {text!r}")
    return int(text)


def comma_list(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def add_encoding(parser: ArgumentParser) -> None:
    parser.add_argument("--encoding", help="the encoding of the input (default: detected)")


def add_sections(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--sections", metavar="LIST", help="a treebank's sub-folders to use, such as 02-21 or blog,fiction"
    )
    add_encoding(parser)


def add_input(parser: ArgumentParser) -> None:
    parser.add_argument(
        "input",
        nargs="*",
        metavar="INPUT",
        help="files, or folders of documents or derivations (default: standard input)",
    )
    parser.add_argument("--input-format", choices=INPUT_FORMATS, help="(default: detected)")
    parser.add_argument(
        "--split",
        action=BooleanOptionalAction,
        help="text is running prose or, with --no-split, has a sentence on each line (default: the text decides)",
    )
    parser.add_argument(
        "--whole-page",
        action="store_true",
        help="keep menus, hidden text, running heads, quoted mail, indented blocks and text in other languages",
    )
    add_sections(parser)
    add = parser.add_argument_group("input from a table (.csv, .tsv or .xlsx)").add_argument
    add("--column", metavar="NAME", help="the column to parse, by name or number (default: the one with prose)")
    add("--id-column", metavar="NAME", help="the column with the rows' ids (default: one called id)")
    add("--keep-columns", type=comma_list, default=(), metavar="A,B", help="columns to copy into the output")
    add("--sheet", metavar="NAME", help="the sheet to read (default: all that have the column)")


def require_input(args: Namespace, paths: Sequence[str]) -> None:
    if not paths and (sys.stdin is None or sys.stdin.isatty()):
        args.parser.error("no input: name a file, pipe text in, or give - to type it")


def reader_from(args: Namespace, language: str) -> SentenceReader:
    reading = Reading(
        args.encoding, language, args.whole_page, args.column, args.id_column, args.keep_columns, args.sheet
    )
    return SentenceReader(args.input, args.input_format, args.split, args.sections, reading)


def add_treebank_options(parser: ArgumentParser) -> None:
    add_sections(parser)
    choices = get_args(Repair)
    parser.add_argument(
        "--heads", choices=choices, default="auto", help="recompute head flags by rule (default: if unusable)"
    )
    parser.add_argument(
        "--conjuncts", choices=choices, default="auto", help="mark right conjuncts (default: if none is marked)"
    )
    parser.add_argument("--patterns", metavar="FILE", help="more co-indexation patterns; see docs/dependencies.md")


def patterns_from(args: Namespace) -> str:
    return "\n".join(read_lines(args.patterns)) if args.patterns else ""


def treebank_from(args: Namespace, paths: Sequence[str], **changes: Any) -> list[TreebankSentence]:
    options: dict[str, Any] = {name: getattr(args, name) for name in ("sections", "encoding", "heads", "conjuncts")}
    options["patterns"] = patterns_from(args)
    return load_treebank(paths, **(options | changes))


def add_scoring(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("scoring", argument_default=SUPPRESS)
    group.add_argument(
        "--weight",
        type=float,
        metavar="W",
        help="0 is the baseline, 1 the paper's model; it multiplies any weights given (default: as tuned)",
    )
    group.add_argument(
        "--no-distance", dest="distance", action="store_false", help="clark without its distance measure"
    )


def add_search(parser: ArgumentParser, *, first_pass_only: bool = False, max_length: bool = True) -> None:
    """Flags that are left out stay out of the namespace, so that `--paper` can supply other defaults."""
    add = parser.add_argument_group("search", argument_default=SUPPRESS).add_argument
    add("--paper", action="store_true", default=False, help="default to the published constants")
    add("--retag", action="store_true", help="ignore the input's POS tags")
    if max_length:
        add(
            "--max-length",
            type=int,
            metavar="N",
            help=f"longer sentences are too_long (default: {Settings.max_length})",
        )
    add("--root-cats", type=comma_list, metavar="C,C", help="the categories that a full parse may have")
    add(
        "--no-distinct", dest="distinct", action="store_false", help="list derivations even if their dependencies agree"
    )
    add("--beam", type=float, metavar="B", help="keep items within this factor of their cell's best; 0 keeps all")
    add("--no-cover-pruning", dest="cover_pruning", action="store_false", help="compare items only within their cell")
    add("--no-outside-estimate", dest="outside_estimate", action="store_false", help="ignore the tokens beside an item")
    add("--beta", type=float, metavar="B", help="keep a supertagger's categories within this factor of the best")
    add("--tag-dictionary", type=int, metavar="K", help="words seen K times keep to the categories seen with them")
    add("--budget", type=int, metavar="STEPS", help="the work that one chart may take (default: by system)")
    if first_pass_only:
        return
    add("--candidates", type=int, metavar="N", help="how many parses to rerank (default: by system)")
    add("--cell-limit", type=int, metavar="N", help="direct: a fuller cell halves its beam; 0 is off (default: 100)")
    add(
        "--exact-equivalence",
        dest="approximate_equivalence",
        action="store_false",
        help="direct: merge only equal items",
    )
    add(
        "--delay-estimate",
        type=float,
        metavar="W",
        help="direct: weight of delayed words' estimate; 0 is off (default: 1)",
    )
    add(
        "--no-lexcat-pruning",
        dest="lexcat_pruning",
        action="store_false",
        help="direct: also score items that LexCat puts far below the beam",
    )
    add_scoring(parser)


def settings_from(args: Namespace, **changes: Any) -> Settings:
    given = {field.name: getattr(args, field.name) for field in fields(Settings) if hasattr(args, field.name)} | changes
    return Settings.paper(**given) if getattr(args, "paper", False) else Settings(**given)
