"""The C&C parser's formats: supertagged text, and dependencies with the functor first and positions from 1."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ccg.category import parse_category
from ccg.dependency import Dependency, Range
from ccg.derivation import NO_TAG
from ccg.errors import InputError, excerpt
from ccg.formats.fields import escape_field, unescape_field
from ccg.formats.sentences.tagged import read_tagged_line

HEADER = "# written by ccg-rerank\n\n"
"""C&C's scripts skip everything up to the first empty line."""
CANDC_START = re.compile(r"<c>|\S+_[0-9]+ \S+ [0-9]+ \S+_[0-9]+(?: |$)")
"""Matches the first line of a parsed sentence."""

_DEPENDENCY = re.compile(r"(\S+)_([0-9]{1,9})\s+(\S+)\s+([0-9]{1,9})\s+(\S+)_([0-9]{1,9})(?:\s+[0-9]+(?:\s+(\S+))?)?")
_MARKUP = re.compile(r"\{[^{}]*\}|<[0-9]+>|\[X\]")
_FORWARD_GAP = re.compile(r"/\w+(?:\[\w+\])?\{\w\*\}")
_MARKS: dict[Range, str] = {"local": "", "bounded": " <XB>", "unbounded": " <XU>"}
_AUXILIARY = re.compile(r"\(S\[(\w+)\]\\NP\)/\(S\[\w+\]\\NP\)")


class CandcBlock(NamedTuple):
    dependencies: tuple[Dependency, ...]
    words: dict[int, str]
    """The tokens by position: all of them if there is a `<c>` line, or else those in a dependency."""
    categories: tuple[str, ...] | None
    """Those of the `<c>` line."""


def format_supertagged(tokens: Sequence[str], pos: Sequence[str], categories: Sequence[str]) -> str:
    """`word|POS|category` for each token, without a line end."""
    fields = zip(map(escape_field, tokens), map(escape_field, pos), categories, strict=True)
    return " ".join(map("|".join, fields))


def format_candc(
    tokens: Sequence[str], pos: Sequence[str], categories: Sequence[str], dependencies: Iterable[Dependency]
) -> str:
    """A parsed sentence's block. Where C&C names the category behind a long-range dependency, this gives the range."""

    def word(position: int) -> str:
        return f"{escape_field(tokens[position])}_{position + 1}"

    lines = [
        f"{word(found.functor)} ({found.category}) {found.slot} {word(found.argument)} 0{_MARKS[found.range]}"
        for found in dependencies
    ]
    return "\n".join([*lines, f"<c> {format_supertagged(tokens, pos, categories)}", "", ""])


def read_candc(lines: Iterable[str], source: str) -> Iterator[CandcBlock]:
    """Yield a block for each sentence. That of a sentence with no parse is empty."""
    block: list[tuple[int, str]] = []
    in_header = False
    for number, line in enumerate(map(str.strip, lines), 1):
        if in_header or (number == 1 and line.startswith("#") and not CANDC_START.match(line)):
            in_header = bool(line)
        elif line:
            block.append((number, line))
        else:
            yield _read_block(block, source)
            block = []
    if block:
        yield _read_block(block, source)


def _read_block(lines: list[tuple[int, str]], source: str) -> CandcBlock:
    dependencies: list[Dependency] = []
    words: dict[int, str] = {}
    categories = None
    for number, line in lines:
        try:
            if categories is not None:
                raise InputError("an empty line must follow the <c> line")
            if line.split()[0] == "<c>":
                tokens, categories = _read_supertagged(line.removeprefix("<c>"))
                if words and max(words) >= len(tokens):
                    raise InputError(f"a dependency has position {max(words) + 1}, but there are {len(tokens)} tokens")
                words = dict(enumerate(tokens))
            elif dependency := _read_dependency(line, words):
                dependencies.append(dependency)
        except InputError as error:
            raise InputError(f"{source}, line {number}: {error}") from None
    return CandcBlock(tuple(dependencies), words, categories)


def _read_supertagged(line: str) -> tuple[Sequence[str], tuple[str, ...]]:
    faults: list[str] = []
    sentence = read_tagged_line(line, "", faults.append)
    if faults or not sentence.fixed_categories:
        raise InputError(f"expected word|POS|category for each token, not {excerpt(line.strip())}")
    return sentence.tokens, tuple(sentence.fixed_categories.get(at, NO_TAG) for at in range(len(sentence.tokens)))


def _read_dependency(line: str, words: dict[int, str]) -> Dependency | None:
    """Read a line, and add its two words to `words`. None for a dependency that only C&C's own grammar has."""
    fields = _DEPENDENCY.fullmatch(line)
    if fields is None:
        raise InputError(f"expected a dependency or a <c> line, not {excerpt(line)}")
    functor_word, functor, marked_up, slot, argument_word, argument, mediator = fields.groups()
    if 0 in (int(functor), int(slot), int(argument)):
        raise InputError("positions and slots count from 1")
    category = parse_category(_MARKUP.sub("", marked_up)).text
    words[int(functor) - 1], words[int(argument) - 1] = unescape_field(functor_word), unescape_field(argument_word)
    if "{" in marked_up and _absent_from_ccgbank(functor_word, category, int(slot)):
        return None
    return Dependency(int(functor) - 1, category, int(slot), int(argument) - 1, _range(mediator))


def _absent_from_ccgbank(word: str, category: str, slot: int) -> bool:
    """The dependencies of conjunctions, and the subjects of `to` and of non-finite auxiliaries."""
    auxiliary = _AUXILIARY.fullmatch(category)
    if auxiliary and slot == 1:
        return auxiliary[1] == "to" or (auxiliary[1] != "dcl" and word in ("be", "been", "have", "going"))
    return category == "conj"


def _range(mediator: str | None) -> Range:
    if mediator is None:
        return "local"
    return "unbounded" if mediator == "<XU>" or _FORWARD_GAP.search(mediator) else "bounded"
