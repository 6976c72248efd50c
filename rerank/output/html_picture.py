"""A parse as HTML: dependency arcs above the words, and the derivation below them, on one CSS grid.

The browser sets the columns' widths, so a picture fits its words in any font and script. Pictures make up most of a
page, so their markup is terse: `page.css` says what each tag and variable stands for. No user's text
goes into an attribute.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from html import escape
from itertools import chain

from ccg.dependency import Dependency
from rerank.output.layout import step_rows
from rerank.output.table import printable
from rerank.results import Parse

_FEATURE = re.compile(r"\[([^\[\]]*)\]")
_KEY = "<p class=key><i></i><i class=bounded></i><i class=unbounded></i></p>"
# Even the narrowest word has room for this many arcs on each side of its middle.
_ARCS_THAT_FIT = 2


def as_text(text: str) -> str:
    return escape(printable(text))


def category_html(category: str) -> str:
    return _FEATURE.sub(r"<sub>\1</sub>", as_text(category))


def picture(tokens: Sequence[str], parse: Parse) -> str:
    """Each word has two columns, which meet at its middle. The grid finds the rows of the words and steps by itself."""
    levels = _arc_levels(parse.dependencies)
    height = max(levels, default=1)
    cells = list(_arcs(parse.dependencies, levels, height))
    arc_ends = Counter(end for dependency in parse.dependencies for end in enumerate(_extent(dependency)))
    for position, token in enumerate(tokens):
        arcs = max(arc_ends[0, position], arc_ends[1, position])
        style = f" style=--arcs:{arcs}" if arcs > _ARCS_THAT_FIT else ""
        cells.append(f"<bdi{style}>{as_text(token)}</bdi>")
    lexical, *rows = step_rows(parse.derivation)
    cells += [f"<b>{category_html(step.category)}</b>" for step in lexical]
    for step in chain(*rows):
        symbol = step.symbol.replace("<", "&lt;")
        columns = f"{2 * step.start + 1}/{2 * step.end + 1}"
        cells.append(f"<p style=--c:{columns}>{symbol}<b>{category_html(step.category)}</b>")
    size = f"--levels:{height};--columns:{2 * len(tokens)}"
    key = _KEY if any(dependency.range != "local" for dependency in parse.dependencies) else ""
    return f"{key}<div class=scroll tabindex=0><div class=picture style={size}>{''.join(cells)}</div></div>"


def _extent(dependency: Dependency) -> tuple[int, int]:
    return min(dependency.functor, dependency.argument), max(dependency.functor, dependency.argument)


def _arc_levels(dependencies: Sequence[Dependency]) -> list[int]:
    """Each arc's height, from 1: above every shorter arc that it overlaps."""
    skyline: dict[int, int] = {}
    levels = [0] * len(dependencies)
    extents = list(map(_extent, dependencies))
    for index, (left, right) in sorted(enumerate(extents), key=lambda item: item[1][1] - item[1][0]):
        gaps = range(left, max(right, left + 1))
        levels[index] = 1 + max(skyline.get(gap, 0) for gap in gaps)
        skyline |= dict.fromkeys(gaps, levels[index])
    return levels


def _arcs(dependencies: Sequence[Dependency], levels: list[int], height: int) -> Iterator[str]:
    extents = list(map(_extent, dependencies))

    def inset(side: int, index: int) -> int:
        """Arcs that meet at a word stand side by side, the highest nearest to its middle."""
        return sum(
            other[side] == extents[index][side] and level > levels[index]
            for other, level in zip(extents, levels, strict=True)
        )

    # The highest come first, so that the lower ones lie on top of them and can be pointed at.
    for index in sorted(range(len(levels)), key=lambda index: -levels[index]):
        dependency, (left, right) = dependencies[index], extents[index]
        style = f"--a:{height + 1 - levels[index]}/{2 * left + 2}/-1/{max(2 * right + 2, 2 * left + 3)}"
        style += "".join(f";--{name}:{steps}" for side, name in enumerate("lr") if (steps := inset(side, index)))
        classes = ["left"] if dependency.argument < dependency.functor else []
        if dependency.range != "local":
            classes.append(as_text(dependency.range))
        attributes = f' class="{" ".join(classes)}"' if classes else ""
        if dependency.confidence is not None:
            attributes += f" title={dependency.confidence:.0%}"
        yield f"<i style={style}{attributes}>{dependency.slot}</i>"
