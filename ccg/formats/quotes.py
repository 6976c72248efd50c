"""The quotes file: the quotation marks that the derivations of an AUTO file leave out.

A line is a sentence's id, its number of words, and for each mark the number of words before it, `open` or `close`,
and the mark itself. Sentences without marks have no line.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ccg.errors import InputError, excerpt
from ccg.lazy_pattern import lazy_pattern
from ccg.quotes import is_quotation_mark
from ccg.sentence import Quote

_NUMBER = lazy_pattern(r"[0-9]{1,9}")
_MARK = lazy_pattern(r"([0-9]{1,9}):(open|close):(.+)")


class QuotesLine(NamedTuple):
    id: str
    length: int
    quotes: tuple[Quote, ...]


def format_quotes(name: str, length: int, quotes: Sequence[Quote]) -> str:
    marks = (f"{quote.gap}:{'open' if quote.opens else 'close'}:{quote.word}" for quote in quotes)
    return f"{name} {length} {' '.join(marks)}\n" if quotes else ""


def parse_quotes(line: str) -> QuotesLine:
    fields = line.split()
    if len(fields) < 3 or not _NUMBER.fullmatch(fields[1]):
        raise InputError(f"expected an id, a number of words and quotation marks, not {excerpt(line.strip())}")
    length, quotes = int(fields[1]), tuple(map(_parse_mark, fields[2:]))
    gaps = [quote.gap for quote in quotes]
    if gaps != sorted(gaps):
        raise InputError("the marks are not in the order of the sentence")
    if gaps[-1] > length:
        raise InputError(f"a mark follows word {gaps[-1]} of {length}")
    return QuotesLine(fields[0], length, quotes)


def _parse_mark(field: str) -> Quote:
    match = _MARK.fullmatch(field)
    if match is None or not is_quotation_mark(match.group(3)):
        raise InputError(f'expected a quotation mark such as 0:open:" or 4:close:", not {excerpt(field)}')
    return Quote(int(match.group(1)), match.group(3), match.group(2) == "open")
