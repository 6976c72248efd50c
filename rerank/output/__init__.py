"""Results as text. Every format but CSV gives one record for each result, failures included."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ccg.errors import InputError, excerpt
from ccg.formats import candc
from rerank.output import exchange, html, latex, records, terminal
from rerank.output.propositions import csv_header, csv_record, proposition_record
from rerank.results import Result


class _Format(NamedTuple):
    record: Callable[[Result], str]
    header: Callable[[], str] = str
    footer: str = ""


_FORMATS = {
    "json": _Format(records.format_record),
    "auto": _Format(exchange.auto_record),
    "parg": _Format(exchange.parg_record),
    "candc": _Format(exchange.candc_record, lambda: candc.HEADER),
    "supertagged": _Format(exchange.supertagged_record),
    "latex": _Format(latex.latex_record, lambda: latex.HEADER, latex.FOOTER),
    "deriv": _Format(terminal.derivation_record),
    "html": _Format(html.html_record, html.header, html.FOOTER),
    "deps": _Format(terminal.dependency_record),
    "propositions": _Format(proposition_record),
    "csv": _Format(csv_record, csv_header),
    "packed": _Format(records.packed_record),
}
FORMATS = tuple(_FORMATS)
JSON_WITH_PROPOSITIONS = "json with propositions"
_FORMATS[JSON_WITH_PROPOSITIONS] = _Format(lambda result: records.format_record(result, result.propositions))
_SHOW_PROPOSITIONS = ("propositions", "csv", "html")


def with_propositions(format: str) -> str:
    """The name of the format that is like this one and holds the propositions."""
    frame(format)
    if format != "json" and format not in _SHOW_PROPOSITIONS:
        raise InputError(
            f"the format {format} has no place for propositions; choose from json, {', '.join(_SHOW_PROPOSITIONS)}"
        )
    return JSON_WITH_PROPOSITIONS if format == "json" else format


def frame(format: str) -> tuple[str, str]:
    """What comes before a format's records, and what after."""
    if format not in _FORMATS:
        raise InputError(f"there is no output format {excerpt(format)}; choose from {', '.join(FORMATS)}")
    return _FORMATS[format].header(), _FORMATS[format].footer


def format_result(result: Result, format: str) -> str:
    return _FORMATS[format].record(result)


def format_batch(results: Iterable[Result], format: str) -> str:
    """The records of several results. Propositions are faster to read all at once than between records."""
    if format == JSON_WITH_PROPOSITIONS:
        batch = list(results)
        return "".join(map(records.format_record, batch, [result.propositions for result in batch]))
    return "".join(map(_FORMATS[format].record, results))


def render(results: Iterable[Result], format: str, *, propositions: bool = False) -> Iterator[str]:
    """One chunk of text for each result as it arrives, between the format's header and footer if it has them.

    `propositions` adds those of the best parse to each record of JSON.
    """
    format = with_propositions(format) if propositions else format
    header, footer = frame(format)
    if header:
        yield header
    yield from (format_result(result, format) for result in results)
    if footer:
        yield footer
