"""Measure what survives in the formats for semantics tools. docs/semantics.md has the results.

It needs the copy of ccg2lambda that comes with depccg, which that page says how to install.
"""

import io
import json
import logging
from argparse import ArgumentParser
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from ccg.derivation import leaves
from ccg.errors import CcgError
from rerank import Parse, Parser, Result, TreebankSentence, load_treebank, read_sentences, render


def formulas(results: Sequence[Result]) -> list[str | None]:
    """ccg2lambda's formula for each best parse, with its English event templates. It is None if there is none."""
    document = import_module("lxml.etree").fromstring("".join(render(results, "jigg_xml")).encode())
    templates = str(files("depccg") / "models" / "semantic_templates_en_event.yaml")
    # ccg2lambda prints its input, and logs the whole tree of each failure.
    logging.disable(logging.ERROR)
    try:
        with redirect_stdout(io.StringIO()):
            lists = import_module("depccg.semantics.ccg2lambda.parse").parse(document, templates, ncores=1)[1]
    finally:
        logging.disable(logging.NOTSET)
    return [ranked[0] if ranked and ranked[0] != "FAILED!" else None for ranked in lists]


def is_closed(formula: str | None) -> bool:
    """Whether there is a formula, and no lambda is left in it."""
    return formula is not None and "\\" not in formula


def as_result(sentence: TreebankSentence) -> Result:
    words = leaves(sentence.derivation)
    parse = Parse(sentence.derivation, sentence.dependencies or (), 0.0, 0.0, 1)
    return Result(sentence.id, tuple(leaf.word for leaf in words), tuple(leaf.pos for leaf in words), "ok", (parse,))


def read_back(results: Sequence[Result], *, comments: bool = True) -> float:
    """The percentage of sentences that have exactly their own dependencies when their Prolog is read again."""
    lines = "".join(render(results, "prolog")).split("\n")
    with TemporaryDirectory() as folder:
        path = Path(folder) / "parses.pl"
        path.write_text("\n".join(line for line in lines if comments or not line.startswith("%")), encoding="utf-8")
        by_number = {int(sentence.id.rpartition(".")[2]): sentence for sentence in load_treebank(path)}
    same = [
        number in by_number and _links(by_number[number]) == _links(result) for number, result in enumerate(results, 1)
    ]
    return _percentage(same)


def _links(sentence: Result | TreebankSentence) -> set[tuple[object, ...]]:
    dependencies = sentence.dependencies or ()
    return {(link.functor, link.category, link.slot, link.argument, link.range) for link in dependencies}


def _percentage(outcomes: Sequence[bool]) -> float:
    return round(100 * sum(outcomes) / len(outcomes), 1)


def _prolog_figures(results: Sequence[Result]) -> dict[str, float]:
    return {"sentences": len(results), "same": read_back(results), "no_comments": read_back(results, comments=False)}


def _formula_figures(results: Sequence[Result]) -> dict[str, float]:
    closed = list(map(is_closed, formulas(results)))
    longer = [outcome for outcome, result in zip(closed, results, strict=True) if len(result.tokens) > 1]
    return {"sentences": len(closed), "closed": _percentage(closed), "closed_if_two_tokens": _percentage(longer)}


def main() -> None:
    options = ArgumentParser(description=__doc__)
    options.add_argument("treebank", metavar="TREEBANK", help="derivations to write as Prolog and read back")
    options.add_argument("sentences", metavar="SENTENCES", help="a file to parse and give to ccg2lambda")
    options.add_argument("-m", "--model", help="(default: the bundled model)")
    args = options.parse_args()
    try:
        parser, treebank = Parser.load(args.model), load_treebank(args.treebank, use_parg=False)
        parsed = parser.parse_many([sentence.sentence(quotes=True) for sentence in treebank])
        report = {
            "prolog_of_the_treebank": _prolog_figures(list(map(as_result, treebank))),
            "prolog_of_its_parses": _prolog_figures(parsed),
            "ccg2lambda": _formula_figures(parser.parse_many(list(read_sentences([args.sentences])))),
        }
    except CcgError as error:
        options.exit(1, f"error: {error}\n")
    print(json.dumps(report, indent=2))


if __name__ == "__main__":
    main()
