"""A self-contained page: each sentence's propositions, dependency arcs, derivation, and candidates before and after.

It has no script. The browser sets the columns' widths, so the pictures fit the words in any font and script.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from itertools import groupby

from ccg.dependency import Dependency
from rerank.output.layout import qualifiers, remark, role_name, sentence_text, step_rows
from rerank.output.table import printable
from rerank.propositions import Argument, Proposition
from rerank.results import Parse, Result, notebook_view

FOOTER = "</main>\n</body>\n</html>\n"
_LEGEND = """<p class="legend"><span class="local">local</span> <span class="bounded">bounded long-range</span>
<span class="unbounded">unbounded long-range</span> <span>Arrows run from a functor to its argument, and are numbered
by slot.</span></p>"""
_FEATURE = re.compile(r"\[([^\[\]]*)\]")
_MOST_DIFFERENCES = 6
_LONGEST_GAP = 6


@cache
def _style() -> str:
    return f"<style>\n{files('rerank.output').joinpath('page.css').read_text(encoding='utf-8')}</style>"


def header() -> str:
    return f"""<!DOCTYPE html>
<html lang="en" class="ccg-page">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>ccg-rerank</title>
{_style()}
</head>
<body>
<main class="ccg">
{_LEGEND}
"""


@notebook_view.register
def notebook_html(result: Result) -> str:
    """One result with its style, to be placed in another page."""
    return f'<div class="ccg">\n{_style()}\n{html_record(result)}</div>'


def html_record(result: Result) -> str:
    facts = " · ".join(map(_text, filter(None, [result.id, result.system, remark(result)])))
    parts = [f'<header><p class="facts">{facts}</p><h2 dir="auto">{_text(sentence_text(result))}</h2></header>']
    if rows := [_proposition(result, each) for each in result.propositions]:
        parts.append('<dl class="propositions">\n' + "\n".join(rows) + "\n</dl>")
    if result.best:
        parts.append(_pictures(result.tokens, result.best))
    if len(result.parses) > 1:
        parts.append(_candidates(result))
    return f'<article class="{result.status}">\n' + "\n".join(parts) + "\n</article>\n"


def _text(text: str) -> str:
    return escape(printable(text))


def _category(category: str) -> str:
    return _FEATURE.sub(r"<sub>\1</sub>", _text(category))


def _proposition(result: Result, proposition: Proposition) -> str:
    """The predicate, and beside it the stretch of the sentence that holds its arguments, each highlighted."""
    owners: dict[int, Argument | Proposition] = {}
    # If two spans overlap, the shorter is drawn over the longer.
    for argument in sorted(proposition.arguments, key=lambda each: each.span[0] - each.span[1]):
        owners |= dict.fromkeys(range(*argument.span), argument)
    owners[proposition.predicate] = proposition
    pieces = []
    for owner, run in groupby(range(min(owners), max(owners) + 1), owners.get):
        places = list(run)
        following = owners.get(places[-1] + 1)
        if owner is None and isinstance(following, Argument) and following.preposition:
            # An oblique's label shows its preposition.
            length = len(following.preposition.split())
            if " ".join(result.tokens[at].lower() for at in places[-length:]) == following.preposition:
                del places[-length:]
        if not places:
            continue
        words = _text(_stretch(result, places[0], places[-1] + 1))
        if isinstance(owner, Argument):
            name = role_name(owner) + ", inferred" * (owner.range == "inferred")
            kind = owner.role + " inferred" * (owner.range == "inferred")
            pieces.append(f'<mark class="{kind}"><small>{_text(name)}</small><bdi>{words}</bdi></mark>')
        elif owner is not None:
            pieces.append(f"<b><bdi>{words}</bdi></b>")
        else:
            pieces.append(f"<bdi>{words}</bdi>" if len(places) <= _LONGEST_GAP else "…")
    notes = _text(", ".join(qualifiers(proposition)))
    return f"<dt><bdi>{_text(proposition.text)}</bdi><small>{notes}</small></dt><dd>{' '.join(pieces)}</dd>"


def _stretch(result: Result, start: int, end: int) -> str:
    if result.text and result.offsets:
        return " ".join(result.text[result.offsets[start][0] : result.offsets[end - 1][1]].split())
    return " ".join(result.tokens[start:end])


def _pictures(tokens: Sequence[str], parse: Parse) -> str:
    """Arcs above the words and the derivation below, on one grid. A word has two columns that meet at its middle."""
    levels = _arc_levels(parse.dependencies)
    top = max(levels, default=0)
    cells = list(_arcs(tokens, parse.dependencies, levels))
    ends = Counter(end for found in parse.dependencies for end in enumerate(_extent(found)))
    for at, token in enumerate(tokens):
        style = f"{_area(top + 1, at, at + 1)};--arcs:{max(ends[0, at], ends[1, at])}"
        cells.append(f'<bdi class="word" style="{style}">{_text(token)}</bdi>')
    for row, steps in enumerate(step_rows(parse.derivation), top + 2):
        cells += [
            f'<div class="{"step" if step.symbol else "step lexical"}" style="{_area(row, step.start, step.end)}">'
            f"<i>{escape(step.symbol)}</i><span>{_category(step.category)}</span></div>"
            for step in steps
        ]
    rows = f"grid-template-rows:repeat({top},var(--level))" if top else ""
    return (
        f'<div class="scroll" tabindex="0"><div class="picture" style="{rows}">\n' + "\n".join(cells) + "\n</div></div>"
    )


def _area(row: int, start: int, end: int) -> str:
    return f"grid-area:{row}/{2 * start + 1}/{row + 1}/{2 * end + 1}"


def _extent(dependency: Dependency) -> tuple[int, int]:
    return min(dependency.functor, dependency.argument), max(dependency.functor, dependency.argument)


def _arc_levels(dependencies: Sequence[Dependency]) -> list[int]:
    """Each arc's height, from 1: above every shorter arc that it overlaps."""
    skyline: dict[int, int] = {}
    levels = [0] * len(dependencies)
    for index, found in sorted(enumerate(dependencies), key=lambda item: abs(item[1].functor - item[1].argument)):
        left, right = _extent(found)
        gaps = range(left, max(right, left + 1))
        levels[index] = 1 + max(skyline.get(gap, 0) for gap in gaps)
        skyline |= dict.fromkeys(gaps, levels[index])
    return levels


def _arcs(tokens: Sequence[str], dependencies: Sequence[Dependency], levels: list[int]) -> Iterable[str]:
    top = max(levels, default=0)
    extents = list(map(_extent, dependencies))

    def inset(side: int, index: int) -> int:
        """Arcs that meet at a word stand side by side, the highest nearest to its middle."""
        return sum(
            other[side] == extents[index][side] and level > levels[index]
            for other, level in zip(extents, levels, strict=True)
        )

    # The highest come first, so that the lower ones lie on top of them and can be pointed at.
    for index in sorted(range(len(levels)), key=lambda index: -levels[index]):
        found, (left, right) = dependencies[index], extents[index]
        area = f"grid-area:{top + 1 - levels[index]}/{2 * left + 2}/{top + 1}/{max(2 * right + 2, 2 * left + 3)}"
        confidence = "" if found.confidence is None else f", confidence {found.confidence:.0%}"
        title = f"{tokens[found.argument]} fills slot {found.slot} of {tokens[found.functor]}, {found.category}"
        yield (
            f'<div class="arc {found.range} {"left" if found.argument < found.functor else "right"}" '
            f'style="{area};--left:{inset(0, index)};--right:{inset(1, index)}" '
            f'title="{_text(title)} ({found.range}{confidence})"><b>{found.slot}</b></div>'
        )


def _candidates(result: Result) -> str:
    """The list as reranked. Each row tells where the first pass had it, and opens to show its pictures."""
    head = ["after", "before", "score", "baseline", "dependencies, against the winner’s"]
    rows = [f'<div class="row head">{"".join(f"<span>{name}</span>" for name in head)}</div>']
    for rank, parse in enumerate(result.parses, 1):
        gain = parse.baseline_rank - rank
        move = f'<small class="{"up" if gain > 0 else "down"}">{"▲" if gain > 0 else "▼"}{abs(gain)}</small>'
        cells = [
            f"{rank}{move if gain else '<small></small>'}",
            str(parse.baseline_rank),
            _score(parse.score),
            _score(parse.baseline_score),
            _differences(result, parse) if rank > 1 else "<em>the winner, drawn above</em>",
        ]
        row = "".join(f"<span>{cell}</span>" for cell in cells)
        if rank == 1:
            rows.append(f'<div class="row winner">{row}</div>')
        else:
            rows.append(f'<details><summary class="row">{row}</summary>{_pictures(result.tokens, parse)}</details>')
    heading = f"<h3>{len(result.parses)} candidates, after and before reranking</h3>"
    return f'<section class="candidates">{heading}\n' + "\n".join(rows) + "\n</section>"


def _score(score: float) -> str:
    return f"{score:.2f}".replace("-", "−").replace("inf", "∞")


def _differences(result: Result, parse: Parse) -> str:
    """The links between words that a candidate adds and drops or, if there are none, the categories that it changes."""
    own, best = ({(each.functor, each.argument) for each in side} for side in (parse.dependencies, result.dependencies))

    def word(position: int) -> str:
        return f"<bdi>{_text(result.tokens[position])}</bdi>"

    chips = [
        f"<{tag}>{word(functor)} → {word(argument)}</{tag}>"
        for tag, links in (("ins", own - best), ("del", best - own))
        for functor, argument in sorted(links)
    ]
    pairs = enumerate(zip(parse.categories, result.parses[0].categories, strict=True))
    chips = chips or [f"<ins>{word(at)} {_category(mine)}</ins>" for at, (mine, theirs) in pairs if mine != theirs]
    if len(chips) > _MOST_DIFFERENCES + 1:
        chips[_MOST_DIFFERENCES:] = [f"<em>and {len(chips) - _MOST_DIFFERENCES} more</em>"]
    return " ".join(chips) or "<em>the same links and categories</em>"
