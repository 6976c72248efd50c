"""Where the parts of a picture go. The terminal, LaTeX and HTML draw the same textbook derivation from this."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from ccg.derivation import Derivation, Node, fragments, spans
from ccg.rules import Rule, rule_symbol
from rerank.output.table import printable
from rerank.results import Result

_NO_PARSE = {"empty": "an empty line", "too_long": "too long to parse"}
_LONGEST_EXCERPT = 60


class Step(NamedTuple):
    """A line under some tokens, with the rule's symbol at its end and a category below it."""

    start: int
    end: int
    category: str
    symbol: str


def step_rows(tree: Derivation) -> list[list[Step]]:
    """The steps from the top, each as high as its children allow. The first row holds the lexical categories."""
    rows: list[list[Step]] = []
    offset = 0
    for fragment in fragments(tree):
        heights: list[int] = []
        for part, start, end in spans(fragment):
            if isinstance(part, Node):
                heights.append(1 + max([heights.pop() for _ in part.children]))
            else:
                heights.append(0)
            if heights[-1] == len(rows):
                rows.append([])
            symbol = rule_symbol(Rule.at(part)) if isinstance(part, Node) else ""
            rows[heights[-1]].append(Step(offset + start, offset + end, part.category.text, symbol))
        offset += end
    return rows


def column_edges(word_widths: Sequence[int], rows: list[list[Step]], needs: Callable[[Step], int]) -> list[int]:
    """Where each token's column starts, and the last one ends, so that every word and step has room."""
    widths = list(word_widths)
    for step in (step for row in rows for step in row):
        columns = range(step.start, step.end)
        share, rest = divmod(max(0, needs(step) - sum(widths[step.start : step.end])), len(columns))
        for index, column in enumerate(columns):
            widths[column] += share + (index < rest)
    return list(accumulate(widths, initial=0))


def sentence_text(result: Result) -> str:
    """The sentence as a heading. One that was too long to parse is cut short."""
    text = " ".join(result.tokens) if result.text is None else result.text.strip()
    return text if result.parses or len(text) <= _LONGEST_EXCERPT else text[:_LONGEST_EXCERPT] + "..."


def remark(result: Result) -> str:
    """What the reader should know if there is no full parse."""
    return "no full parse; these are fragments" if result.status == "fragments" else _NO_PARSE.get(result.status, "")


def heading(result: Result) -> str:
    """The first line of a record in a terminal."""
    note = f"({remark(result)})" if remark(result) else ""
    return printable(" ".join(filter(None, [f"[{result.id}]", sentence_text(result), note]))) + "\n"
