"""Results as text. Every format but the tables gives one record for each result, failures included."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from ccg.errors import InputError, excerpt
from ccg.formats import candc
from ccg.formats.prolog.writer import PROLOG_HEADER
from ccg.formats.semantics import xml
from ccg.sentence import Sentence
from rerank.output import exchange, html, latex, records, terminal
from rerank.output.graph import GRAPH, graph_csv
from rerank.output.propositions import ROW_FORMATS as SENTENCE_TABLES
from rerank.output.propositions import proposition_record
from rerank.output.spreadsheet import MIN_CONFIDENCE, RowFormat, Spreadsheet
from rerank.results import Result

T = TypeVar("T", Sentence, Result)

ROW_FORMATS = {**SENTENCE_TABLES, "graph": GRAPH}
"""The tables, which can be written as CSV or as a workbook."""


class _Format(NamedTuple):
    record: Callable[[Result], str]
    header: Callable[[], str] = str
    footer: str = ""
    is_numbered: bool = False
    """Whether it names each sentence by its place in the output, and not by its id."""


def _as_csv(row_format: RowFormat) -> _Format:
    spreadsheet = Spreadsheet(row_format)
    return _Format(lambda result: spreadsheet.csv([result]), spreadsheet.csv_header)


_FORMATS = {
    "json": _Format(records.format_record),
    "auto": _Format(exchange.auto_record),
    "parg": _Format(exchange.parg_record),
    "candc": _Format(exchange.candc_record, lambda: candc.HEADER),
    "supertagged": _Format(exchange.supertagged_record),
    "xml": _Format(exchange.xml_record, lambda: xml.CANDC_HEADER, xml.CANDC_FOOTER, is_numbered=True),
    "jigg_xml": _Format(exchange.jigg_record, lambda: xml.JIGG_HEADER, xml.JIGG_FOOTER, is_numbered=True),
    "prolog": _Format(exchange.prolog_record, lambda: PROLOG_HEADER, is_numbered=True),
    "auto_extended": _Format(exchange.extended_auto_record, is_numbered=True),
    "latex": _Format(latex.latex_record, lambda: latex.HEADER, latex.FOOTER),
    "deriv": _Format(terminal.derivation_record),
    "html": _Format(html.html_record, html.header, html.FOOTER),
    "deps": _Format(terminal.dependency_record),
    "propositions": _Format(proposition_record),
    **{name: _as_csv(row_format) for name, row_format in ROW_FORMATS.items()},
    "packed": _Format(records.packed_record),
}
FORMATS = tuple(_FORMATS)
SHOW_PROPOSITIONS = ("propositions", *ROW_FORMATS, "html")
_HOLD_PARAGRAPHS = ("json", "packed", "auto", "parg", "candc", "supertagged")
"""A record of these holds a result of several sentences whole. The other formats give each sentence its own."""


def check_place_for_propositions(format: str) -> None:
    if format != "json" and format not in SHOW_PROPOSITIONS:
        raise InputError(
            f"the format {format} has no place for propositions; choose from json, {', '.join(SHOW_PROPOSITIONS)}"
        )


def frame(format: str) -> tuple[str, str]:
    """What comes before a format's records, and what after."""
    if format not in _FORMATS:
        raise InputError(f"there is no output format {excerpt(format)}; choose from {', '.join(FORMATS)}")
    return _FORMATS[format].header(), _FORMATS[format].footer


def is_numbered(format: str) -> bool:
    return _FORMATS[format].is_numbered


def numbered_for(format: str, items: Iterable[T]) -> Iterator[T]:
    """If the format numbers its sentences, each one's id becomes its number. Do this before making batches."""
    if not is_numbered(format):
        return iter(items)
    return (replace(item, id=str(number)) for number, item in enumerate(items, 1))


def format_batch(
    results: Sequence[Result],
    format: str,
    min_confidence: float,
    *,
    propositions: bool = False,
    draws_candidates: bool = True,
) -> list[str]:
    """The records of several results. Those of n-best lists are too large to be joined cheaply.

    `propositions` adds those of the best parse to JSON, and `min_confidence` filters them wherever they are listed.
    Without `draws_candidates`, HTML draws only each best parse.
    """
    if format == "json" and propositions:
        # Propositions are faster to read all at once than between records.
        listed = [
            [fact for fact in result.propositions if fact.confidence is None or fact.confidence >= min_confidence]
            for result in results
        ]
        return list(map(records.format_record, results, listed))
    if format == "propositions":
        return [proposition_record(result, min_confidence) for result in results]
    if format == "html":
        return [html.html_record(result, min_confidence, draws_candidates=draws_candidates) for result in results]
    if format in ROW_FORMATS:
        return [Spreadsheet(ROW_FORMATS[format], min_confidence).csv(results)]
    return list(map(_FORMATS[format].record, results))


def default_confidence(format: str) -> float:
    """Below this, rows are left out. JSON is for programs, which can choose."""
    return 0.0 if format == "json" else MIN_CONFIDENCE


def render(
    results: Iterable[Result], format: str, *, propositions: bool = False, min_confidence: float | None = None
) -> Iterator[str]:
    """One chunk of text for each result as it arrives, between the format's header and footer if it has them.

    `propositions` adds those of the best parse to each record of JSON. `min_confidence` is as on the command line.
    The edges of `graph` wait for fuller names, so they come in later chunks.
    """
    header, footer = frame(format)
    least = default_confidence(format) if min_confidence is None else min_confidence
    if propositions:
        check_place_for_propositions(format)
    if header:
        yield header
    if format not in _HOLD_PARAGRAPHS:
        results = (sentence for result in results for sentence in result.sentences)
    if format == "graph":
        yield from graph_csv(results, Spreadsheet(GRAPH, least))
    else:
        for result in numbered_for(format, results):
            yield from format_batch([result], format, least, propositions=propositions)
    if footer:
        yield footer
