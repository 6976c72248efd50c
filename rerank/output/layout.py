"""Where the parts of a picture go. The terminal, LaTeX and HTML draw the same textbook derivation from this."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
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


# A named tuple's own constructor is a Python function, and would take twice as long.
_new_step = partial(tuple.__new__, Step)


def step_rows(tree: Derivation) -> list[list[Step]]:
    """The steps from the top, each as high as its children allow. The first row holds the lexical categories."""
    rows: list[list[Step]] = [[]]
    below: list[tuple[int, int]] = []  # the start and the row of each subtree that has no parent yet
    end = 0
    for part in chain.from_iterable(map(postorder, fragments(tree))):
        if isinstance(part, Node):
            category, children, _ = part
            start, row = below.pop()
            if len(children) == 2:
                start, other_row = below.pop()
                row, symbol = max(row, other_row) + 1, _symbol(category, children[0].category, children[1].category)
            else:
                row, symbol = row + 1, _symbol(category, children[0].category)
        else:
            category, start, row, symbol, end = part.category, end, 0, "", end + 1
        if row == len(rows):
            rows.append([])
        rows[row].append(_new_step((start, end, category.text, symbol)))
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
