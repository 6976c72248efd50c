"""A parse as HTML: dependency arcs above the words, and the derivation below them, on one CSS grid.

The browser sets the columns' widths, so a picture fits its words in any font and script. Pictures make up most of a
page, so their markup is terse: `page.css` says what each tag and variable stands for. No user's text
goes into an attribute.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from html import escape
from itertools import chain

from ccg.dependency import Dependency
from rerank.output.layout import Step, step_rows
from rerank.output.table import printable
from rerank.results import Parse

_FEATURE = re.compile(r"\[([^\[\]]*)\]")
_KEY = "<p class=key><i></i><i class=bounded></i><i class=unbounded></i></p>"
# Even the narrowest word has room for this many arcs on each side of its middle.
_ARCS_THAT_FIT = 2


@lru_cache(maxsize=1 << 14)
def as_text(text: str) -> str:
    return escape(printable(text))


@lru_cache(maxsize=1 << 12)
def category_html(category: str) -> str:
    return _FEATURE.sub(r"<sub>\1</sub>", as_text(category))


def picture(tokens: Sequence[str], parse: Parse) -> str:
    """Each word has two columns, which meet at its middle. The grid finds the rows of the words and steps by itself."""
    dependencies = parse.dependencies
    extents = [(functor, word) if functor < word else (word, functor) for functor, _, _, word, _, _ in dependencies]
    levels = _arc_levels(extents, len(tokens))
    height, starting, ending, cells = max(levels, default=1), [0] * len(tokens), [0] * len(tokens), []
    # The highest come first, so that the lower ones lie on top of them and can be pointed at.
    for index in sorted(range(len(levels)), key=levels.__getitem__, reverse=True):
        left, right = extents[index]
        area = f"{height + 1 - levels[index]}/{2 * left + 2}/-1/{2 * right + 2 + (left == right)}"
        cells.append(_arc(dependencies[index], area, starting[left], ending[right]))
        starting[left] += 1
        ending[right] += 1
    for token, arcs in zip(map(as_text, tokens), map(max, starting, ending), strict=True):
        cells.append(f"<bdi style=--arcs:{arcs}>{token}</bdi>" if arcs > _ARCS_THAT_FIT else f"<bdi>{token}</bdi>")
    lexical, *rows = step_rows(parse.derivation)
    cells += [f"<b>{category_html(step.category)}</b>" for step in lexical]
    cells += map(_step_html, chain(*rows))
    size = f"--levels:{height};--columns:{2 * len(tokens)}"
    key = _KEY if any(dependency.range != "local" for dependency in dependencies) else ""
    return f"{key}<div class=scroll tabindex=0><div class=picture style={size}>{''.join(cells)}</div></div>"


@lru_cache(maxsize=1 << 15)
def _step_html(step: Step) -> str:
    start, end, category, symbol = step
    return f"<p style=--c:{2 * start + 1}/{2 * end + 1}>{as_text(symbol)}<b>{category_html(category)}</b>"


def _arc_levels(extents: list[tuple[int, int]], length: int) -> list[int]:
    """Each arc's height, from 1: above every shorter arc that it overlaps."""
    skyline, levels, widths = [0] * length, [0] * len(extents), [right - left or 1 for left, right in extents]
    for index in sorted(range(len(extents)), key=widths.__getitem__):
        gaps = slice(extents[index][0], extents[index][0] + widths[index])
        levels[index] = 1 + max(skyline[gaps])
        skyline[gaps] = [levels[index]] * widths[index]
    return levels


def _arc(dependency: Dependency, area: str, left_inset: int, right_inset: int) -> str:
    """Arcs that meet at a word stand side by side: each is set in by the number of higher ones there."""
    functor, _, slot, argument, range_, confidence = dependency
    insets = (f";--l:{left_inset}" if left_inset else "") + (f";--r:{right_inset}" if right_inset else "")
    classes = " class=left" if argument < functor else ""
    if range_ != "local":
        classes = f' class="{"left " * (argument < functor)}{as_text(range_)}"'
    title = "" if confidence is None else f" title={round(100 * confidence)}%"
    return f"<i style=--a:{area}{insets}{classes}{title}>{slot}</i>"
