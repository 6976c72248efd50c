"""Print the dependencies of a treebank's derivations."""

from argparse import ArgumentParser, Namespace

from ccg.category import FRAGMENTS
from ccg.derivation import leaves
from ccg.io.atomic import open_output
from ccg.io.textfile import STDIN
from ccg.sentence import TreebankSentence
from rerank.cli import options
from rerank.cli.output_format import add_propositions, format_from
from rerank.output import render
from rerank.results import Parse, Result, Status

EXAMPLE = "ccg-rerank deps treebank/dev --format parg"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("treebank", nargs="*", metavar="TREEBANK", help="files or folders (default: standard input)")
    options.add_output(parser, "parg")
    add_propositions(parser)
    options.add_treebank_options(parser)


def run(args: Namespace) -> None:
    format = format_from(args, "parg")
    options.require_input(args, args.treebank)
    sentences = options.treebank_from(args, args.treebank or [STDIN], use_parg=False)
    with open_output(args.output) as stream:
        stream.writelines(render(map(_as_result, sentences), format))


def _as_result(sentence: TreebankSentence) -> Result:
    words = leaves(sentence.derivation)
    status: Status = "fragments" if sentence.derivation.category is FRAGMENTS else "ok"
    parse = Parse(sentence.derivation, sentence.dependencies or (), 0.0, 0.0, 1)
    return Result(sentence.id, tuple(leaf.word for leaf in words), tuple(leaf.pos for leaf in words), status, (parse,))
