"""Where the parts of a picture go. The terminal, LaTeX and HTML draw the same textbook derivation from this."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, chain
from typing import NamedTuple

from ccg.category import Category
from ccg.derivation import Derivation, Node, fragments, postorder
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
    rows: list[list[Step]] = [[]]
    below: list[tuple[int, int]] = []  # the start and the row of each subtree that has no parent yet
    for part in chain.from_iterable(map(postorder, fragments(tree))):
        if isinstance(part, Node):
            first, last = below[-len(part.children)], below[-1]
            del below[-len(part.children) :]
            start, end, row = first[0], len(rows[0]), 1 + max(first[1], last[1])
            symbol = _symbol(part.category, *[child.category for child in part.children])
        else:
            start, end, row, symbol = len(rows[0]), len(rows[0]) + 1, 0, ""
        if row == len(rows):
            rows.append([])
        rows[row].append(Step._make((start, end, part.category.text, symbol)))
        below.append((start, row))
    return rows


@lru_cache(maxsize=1 << 12)
def _symbol(parent: Category, left: Category, right: Category | None = None) -> str:
    return rule_symbol(Rule(parent, left, right))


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
