"""Print the dependencies of a treebank's derivations."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator

from ccg.category import FRAGMENTS
from ccg.derivation import leaves
from ccg.io.textfile import STDIN
from ccg.sentence import TreebankSentence
from rerank.cli import options
from rerank.cli.destination import add_output, destination_from
from rerank.output import is_numbered, numbered_for
from rerank.parallel.chunks import batches
from rerank.results import Parse, Result, Status

EXAMPLE = "ccg-rerank deps treebank/dev --format parg"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("treebank", nargs="*", metavar="TREEBANK", help="files or folders (default: standard input)")
    add_output(parser, "parg")
    options.add_treebank_options(parser)


def run(args: Namespace) -> None:
    destination = destination_from(args, "parg")
    options.require_input(args, args.treebank)
    sentences = options.treebank_from(args, args.treebank or [STDIN], use_parg=False)
    results = _with_failures(sentences) if is_numbered(destination.format) else map(_as_result, sentences)
    with destination.open() as write:
        for batch in batches(numbered_for(destination.format, results), lambda result: len(result.tokens)):
            write(destination.encode(batch))


def _with_failures(sentences: Iterable[TreebankSentence]) -> Iterator[Result]:
    """With an empty result for each sentence that has no tree, so that later sentences keep their numbers."""
    for sentence in sentences:
        yield from [Result("", (), (), "empty")] * sentence.left_out_before
        yield _as_result(sentence)


def _as_result(sentence: TreebankSentence) -> Result:
    words = leaves(sentence.derivation)
    status: Status = "fragments" if sentence.derivation.category is FRAGMENTS else "ok"
    parse = Parse(sentence.derivation, sentence.dependencies or (), 0.0, 0.0, 1)
    return Result(sentence.id, tuple(leaf.word for leaf in words), tuple(leaf.pos for leaf in words), status, (parse,))
