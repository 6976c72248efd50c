"""As much Prolog syntax as derivation files use."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import TypeVar

from ccg.derivation import MAX_DEPTH
from ccg.errors import InputError, excerpt
from ccg.lazy_pattern import lazy_pattern

T = TypeVar("T")

PUNCTUATION_NAMES = {",": "comma", ".": "period", ":": "colon", ";": "semi"}

QUOTED = r"'(?:[^'\\\n]++|\\.|'')*+'"
_FLAT = rf"[^\[\]']++|{QUOTED}"
_LIST = rf"\[(?:{_FLAT}|\[(?:{_FLAT})*+\])*+\]"
# A category holds brackets, may be a bare comma, and has quotes only around an unusual name or feature.
_OPERAND = rf"\(*+(?:(?:[\w:]++|{QUOTED})++|[.,;])"
_BARE = rf"{_OPERAND}(?:\)*+\s*+[/\\]\s*+{_OPERAND})*+"
_ARGUMENT = lazy_pattern(rf"\s*+(?:(?P<functor>[a-z]\w*+)\(|(?P<value>{QUOTED}(?![:/\\])|{_LIST})|(?P<bare>{_BARE}))")
_DELIMITER = lazy_pattern(r"\s*+([,)])")
_ATTRIBUTE = lazy_pattern(rf"(\w++)\s*+:\s*+({QUOTED}|\w++)|{QUOTED}|\w++")
_ESCAPE = lazy_pattern(r"''|\\([\\'\"`])|\\u([0-9a-fA-F]{4})")
_TO_ESCAPE = lazy_pattern(r"[\\']")
_UNPRINTABLE = lazy_pattern(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_SURROGATE = lazy_pattern(r"[\ud800-\udfff]")
_PLAIN_ATOM = lazy_pattern(r"[a-z][a-zA-Z0-9_]*")
COINDEXATION_NOTE = lazy_pattern(r"%\s*Word\s+([0-9]{1,9})\s+is\s+co-indexed\s+as\s+(\S+)")
"""A comment of ours before a clause. The format has no place for a PredArgCat, and the tools pass over comments."""
_CLAUSE_START = lazy_pattern(r"(?:ccg|w|id)\(|:-")


def read_clauses(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Each clause or note with its first line's number. A clause that lacks its end does not swallow the next."""
    clause: list[str] = []
    first = 0
    for number, line in enumerate(map(str.strip, lines), 1):
        if not clause and COINDEXATION_NOTE.fullmatch(line):
            yield number, line
        if not line or line[0] in "%#":
            continue
        if clause and _CLAUSE_START.match(line):
            yield first, "\n".join(clause)
            clause = []
        first = first if clause else number
        clause.append(line)
        if line.endswith(")."):
            yield first, "\n".join(clause)
            clause = []
    if clause:
        yield first, "\n".join(clause)


def parse_clause(text: str, build: Callable[[str, list[str | T]], T]) -> T:
    """Build a value from each term, innermost first. Atoms, numbers, lists and categories are passed as written."""
    open_terms: list[tuple[str, list[str | T]]] = []
    offset = 0
    while match := _ARGUMENT.match(text, offset):
        offset = match.end()
        if match["functor"]:
            if len(open_terms) > MAX_DEPTH:
                raise InputError(f"the tree is more than {MAX_DEPTH} levels deep")
            open_terms.append((match["functor"], []))
            continue
        if not open_terms:
            raise _unexpected(text, match.start())
        if bare := match["bare"]:
            offset += max(0, bare.count("(") - bare.count(")"))
        open_terms[-1][1].append(text[match.start() : offset].strip())
        while (delimiter := _DELIMITER.match(text, offset)) and delimiter.group(1) == ")":
            offset, value = delimiter.end(), build(*open_terms.pop())
            if open_terms:
                open_terms[-1][1].append(value)
            elif text[offset:].strip() in (".", ""):
                return value
            else:
                raise _unexpected(text, offset)
        if delimiter is None:
            break
        offset = delimiter.end()
    raise _unexpected(text, offset)


def _unexpected(text: str, offset: int) -> InputError:
    rest = text[offset:].strip()
    return InputError(f"unexpected {excerpt(rest, 30)}" if rest.strip(".") else "the tree ends too early")


def unquote(atom: str) -> str:
    """A backslash that begins no escape stays, since C&C leaves those of categories as they are."""
    if not atom.startswith("'"):
        return atom
    return _ESCAPE.sub(lambda escape: chr(int(escape[2], 16)) if escape[2] else escape[1] or "'", atom[1:-1])


@lru_cache(maxsize=1 << 14)
def quote(text: str) -> str:
    """A quoted atom on one line. Half of a surrogate pair is no character to Prolog, so its code is spelt out."""
    escaped = _TO_ESCAPE.sub(r"\\\g<0>", _SURROGATE.sub(_code, text))
    return f"'{_UNPRINTABLE.sub(_code, escaped)}'"


def bare_or_quoted(text: str) -> str:
    return text if _PLAIN_ATOM.fullmatch(text) else quote(text)


def _code(char: re.Match[str]) -> str:
    return f"\\u{ord(char[0]):04x}"


def attributes(items: str) -> dict[str, str]:
    """The single values of a list such as `[from:0, pos:'NN']`."""
    return {key: unquote(value) for key, value in _ATTRIBUTE.findall(items) if key}
