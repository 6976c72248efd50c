"""Results as text. Every format gives one record for each result, failures included."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ccg.errors import InputError, excerpt
from ccg.formats import candc
from rerank.output import exchange, html, latex, records, terminal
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
}
FORMATS = tuple(_FORMATS)


def frame(format: str) -> tuple[str, str]:
    """What comes before a format's records, and what after."""
    if format not in _FORMATS:
        raise InputError(f"there is no output format {excerpt(format)}; choose from {', '.join(FORMATS)}")
    return _FORMATS[format].header(), _FORMATS[format].footer


def format_result(result: Result, format: str) -> str:
    return _FORMATS[format].record(result)


def render(results: Iterable[Result], format: str) -> Iterator[str]:
    """One chunk of text for each result as it arrives, between the format's header and footer if it has them."""
    header, footer = frame(format)
    if header:
        yield header
    yield from (format_result(result, format) for result in results)
    if footer:
        yield footer
