"""Results for a person at a terminal: the textbook derivation, and a table of dependencies."""

from collections.abc import Callable, Iterable
from functools import lru_cache

from ccg.category import parse_category, spine
from ccg.dependency import Dependency
from ccg.errors import InputError
from rerank.output.layout import Step, column_edges, heading, step_rows
from rerank.output.table import Table, printable, width
from rerank.results import Parse, Result

_GAP = 2


def derivation_record(result: Result) -> str:
    return _record(result, _derivation)


def dependency_record(result: Result) -> str:
    return _record(result, _dependency_table)


def _record(result: Result, draw: Callable[[Result, Parse], str]) -> str:
    parts = [heading(result)]
    for number, parse in enumerate(result.parses, 1):
        caption = f"parse {number}: score {parse.score:.2f}, baseline rank {parse.baseline_rank}\n"
        parts.append((caption if len(result.parses) > 1 else "") + draw(result, parse))
    return "\n".join(parts) + "\n"


def _derivation(result: Result, parse: Parse) -> str:
    words = list(map(printable, result.tokens))
    rows = step_rows(parse.derivation)
    edges = column_edges(
        [width(word) + _GAP for word in words],
        rows,
        lambda step: max(width(printable(step.category)), len(step.symbol) + 2 if step.symbol else 1) + _GAP,
    )

    def line(cells: Iterable[tuple[int, int, str]]) -> str:
        pieces, column = [], 0
        for start, end, text in cells:
            left = (edges[start] + edges[end] - _GAP - width(text)) // 2
            pieces.append(" " * (left - column) + text)
            column = left + width(text)
        return "".join(pieces) + "\n"

    def rule(step: Step) -> str:
        return step.symbol.rjust(edges[step.end] - edges[step.start] - _GAP, "-")

    lines = [line((position, position + 1, word) for position, word in enumerate(words))]
    for row in rows:
        lines.append(line((step.start, step.end, rule(step)) for step in row))
        lines.append(line((step.start, step.end, printable(step.category)) for step in row))
    return "".join(lines)


def _dependency_table(result: Result, parse: Parse) -> str:
    if not parse.dependencies:
        return "  no dependencies\n"

    def word(position: int) -> str:
        token = result.tokens[position]
        return f"{token}:{position + 1}" if result.tokens.count(token) > 1 else token

    def row(link: Dependency) -> list[str]:
        slot = f"{link.slot} {_slot_category(link.category, link.slot)}"
        confidence = "" if link.confidence is None else f"{link.confidence:.2f}"
        return [word(link.functor), slot, word(link.argument), link.range, link.category, confidence]

    header = ["functor", "slot", "argument", "range", "category", "confidence"]
    shown = len(header) - all(link.confidence is None for link in parse.dependencies)
    rows = [row(link)[:shown] for link in sorted(parse.dependencies, key=lambda link: link[:4])]
    return Table("", header[:shown], rows, text_columns=5).text()


@lru_cache(maxsize=1 << 12)
def _slot_category(category: str, slot: int) -> str:
    """What a slot takes, with the slash that says on which side."""
    try:
        functor = spine(parse_category(category))[-slot]
    except (InputError, IndexError):
        return ""
    return functor.text.removeprefix(functor.result.text if functor.result.size == 1 else f"({functor.result})")
