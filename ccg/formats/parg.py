"""CCGbank's PARG format: a block of predicate-argument dependencies for each sentence."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ccg.category import parse_category
from ccg.dependency import Dependency, Range
from ccg.errors import InputError, excerpt
from ccg.formats.fields import escape_field, unescape_field

_OPENING = re.compile(r'<s(?:\s+id="(\S*)")?>\s*(-1|[0-9]{1,9})')
_CLOSING = "<\\s>"
_MARKS: dict[Range, str] = {"local": "", "bounded": " <XB>", "unbounded": " <XU>"}
_RANGES = {mark.strip(): kind for kind, mark in _MARKS.items()}


class PargBlock(NamedTuple):
    id: str
    length: int
    """The number of tokens."""
    dependencies: tuple[Dependency, ...]
    words: dict[int, str]
    """The tokens that take part in a dependency, by position."""


def format_parg(sentence_id: str, tokens: Sequence[str], dependencies: Iterable[Dependency]) -> str:
    """A sentence's block, with CCGbank's order and spacing."""
    lines = [f'<s id="{escape_field(sentence_id)}"> {len(tokens) - 1}']
    for link in sorted(dependencies, key=lambda dependency: (dependency.argument, dependency.functor)):
        words = f"{escape_field(tokens[link.argument])} {escape_field(tokens[link.functor])}{_MARKS[link.range]}"
        lines.append(f"{link.argument} \t {link.functor} \t {link.category} \t {link.slot} \t {words}")
    return "\n".join([*lines, _CLOSING, ""])


def read_parg(lines: Iterable[str], source: str) -> Iterator[PargBlock]:
    """Yield the blocks of a file. One without an id gets its number, from 1."""
    block: PargBlock | None = None
    dependencies: list[Dependency] = []
    count = number = 0
    try:
        for number, line in enumerate(map(str.strip, lines), 1):  # noqa: B007
            if not line or line[0] == "#":
                continue
            if block is None:
                count += 1
                block, dependencies = _open_block(line, count), []
            elif line in (_CLOSING, "</s>"):
                yield block._replace(dependencies=tuple(dependencies))
                block = None
            else:
                dependencies.append(_read_dependency(line, block))
        if block is not None:
            raise _MalformedError(f"the block of sentence {excerpt(block.id)} is not closed")
    except _MalformedError as error:
        raise InputError(f"{source}, line {number}: {error}") from None


class _MalformedError(Exception):
    """A fault whose place is yet to be added, unlike those that come from reading the lines."""


def _open_block(line: str, count: int) -> PargBlock:
    opening = _OPENING.fullmatch(line)
    if opening is None:
        raise _MalformedError(f'expected <s id="..."> and the last token\'s position, not {excerpt(line)}')
    name, last = opening.groups()
    return PargBlock(unescape_field(name) if name else str(count), int(last) + 1, (), {})


def _read_dependency(line: str, block: PargBlock) -> Dependency:
    """Read a line, and add its two words to the block."""
    fields = line.split()
    try:
        argument, functor, slot = int(fields[0]), int(fields[1]), int(fields[3])
        category = parse_category(fields[2]).text
        words = (argument, unescape_field(fields[4])), (functor, unescape_field(fields[5]))
        kind = _RANGES[" ".join(fields[6:])]
    except InputError as error:
        raise _MalformedError(error) from None
    except (ValueError, LookupError):
        raise _MalformedError(f"expected a dependency or {_CLOSING}, not {excerpt(line)}") from None
    if slot < 1:
        raise _MalformedError(f"slots count from 1, so there is no slot {slot}")
    for position, word in words:
        if not 0 <= position < block.length:
            raise _MalformedError(f"position {position} is outside a sentence of {block.length} tokens")
        if block.words.setdefault(position, word) != word:
            raise _MalformedError(f"token {position} is both {excerpt(block.words[position])} and {excerpt(word)}")
    return Dependency(functor, category, slot, argument, kind)
