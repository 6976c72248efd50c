"""Reading bracketed trees, exactly as they are written."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from ccg.errors import InputError, excerpt

# A no-break space may stand inside a word, but is white space elsewhere.
_TOKEN = re.compile(r"[()]|[^\s()]+(?:[^\S \t\r\n]+[^\s()]+)*")
_COPYRIGHT_LINE = "*x*"


class Bracket(NamedTuple):
    """A phrase, or a word with its tag. A word that lacks a bracket of its own has no label.

    `position` numbers the words of one tree from 0, null elements included.
    """

    label: str
    children: tuple[Bracket, ...] = ()
    word: str = ""
    position: int = -1


def read_penn(lines: Iterable[str], source: str = "<input>") -> Iterator[Bracket]:
    """Every top-level tree. `source` names the file in messages."""
    open_brackets: list[list[str | Bracket]] = []
    positions, start = count(), 0
    for number, line in enumerate(lines, 1):
        if not open_brackets and line.startswith(_COPYRIGHT_LINE):
            continue
        for token in _TOKEN.findall(line):
            if token == "(":
                if not open_brackets:
                    positions, start = count(), number
                open_brackets.append([])
            elif not open_brackets:
                raise InputError(f"{source}, line {number}: {excerpt(token)} stands outside any Penn tree")
            elif token != ")":
                open_brackets[-1].append(token)
            else:
                bracket = _close(open_brackets.pop(), positions)
                if open_brackets:
                    open_brackets[-1].append(bracket)
                else:
                    yield bracket
    if open_brackets:
        raise InputError(f"{source}, line {start}: the tree that starts here is never closed")


def _close(items: list[str | Bracket], positions: Iterator[int]) -> Bracket:
    label, rest = (items[0], items[1:]) if items and isinstance(items[0], str) else ("", items)
    if len(rest) == 1 and isinstance(rest[0], str):
        return Bracket(label, (), rest[0], next(positions))
    children = (Bracket("", (), item, next(positions)) if isinstance(item, str) else item for item in rest)
    return Bracket(label, tuple(children))
