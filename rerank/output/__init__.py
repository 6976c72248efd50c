"""Results as text. Every format gives one record for each result, failures included."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ccg.errors import InputError, excerpt
from rerank.output.records import format_record
from rerank.output.treebank import format_auto, format_blocks
from rerank.results import Result

__all__ = ["FORMATS", "render"]


class _Format(NamedTuple):
    record: Callable[[Result], str]
    header: Callable[[], str] = str
    footer: str = ""


_FORMATS = {
    "json": _Format(format_record),
    "auto": _Format(format_auto),
    "parg": _Format(format_blocks),
}
FORMATS = tuple(_FORMATS)


def render(results: Iterable[Result], format: str) -> Iterator[str]:
    """One chunk of text for each result as it arrives, between the format's header and footer if it has them."""
    if format not in _FORMATS:
        raise InputError(f"there is no output format {excerpt(format)}; choose from {', '.join(FORMATS)}")
    record, header, footer = _FORMATS[format]
    if opening := header():
        yield opening
    yield from map(record, results)
    if footer:
        yield footer
