"""A self-contained page with no script: each sentence with its place and propositions, and its parses folded away.

A document gives many rows, so they leave out the end tags and quotation marks that HTML does not require.
"""

import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from ccg.sentence import Source
from rerank.facts.propositions import ROLES, Argument, Proposition
from rerank.output.html_picture import as_text, category_html, picture
from rerank.output.layout import remark, role_name, sentence_text
from rerank.results import Parse, Result, notebook_view

FOOTER = "</main>\n</body>\n</html>\n"
_INTRODUCTION = """<header>
<h1>Who did what to whom</h1>
<p>Each row is a proposition of its sentence: the subject, the <b>predicate</b>, the other arguments, and the parser’s
confidence.
<p><span><mark class="negated">negated</mark> The sentence denies it.</span>
<span><mark class="context"><small>context</small> if</mark> The sentence does not state it: it is reported, supposed,
asked or commanded.</span>
<span><u>Dotted</u> A rule inferred this argument.</span>
</header>"""
_CANDIDATES_HEAD = "<tr><th>rank<th>before<th>score<th>baseline<th>links gained and lost"
_MOST_DIFFERENCES = 3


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
<title>Who did what to whom</title>
{_style()}
</head>
<body>
<main class="ccg">
{_INTRODUCTION}
"""


@notebook_view.register
def notebook_html(result: Result) -> str:
    """One result with its style, to be placed in another page. It stands alone, so its derivation starts open."""
    return f'<div class="ccg">\n{_style()}\n{html_record(result, is_open=True)}</div>'


def html_record(result: Result, *, draws_candidates: bool = True, is_open: bool = False) -> str:
    """Without `draws_candidates`, all candidates are listed, but only the winner's derivation is drawn."""
    place = " · ".join(map(_isolated, _place(result)))
    note = f" <em>{remark(result)}</em>" if remark(result) else ""
    sentence = as_text(_one_line(sentence_text(result)))
    parts = [f"<p class=place>{place}{note}<h2 dir=auto>{sentence}</h2>"]
    if rows := [_proposition_row(result, proposition) for proposition in result.propositions]:
        parts.append("<table class=propositions>" + "\n".join(rows) + "</table>")
    if result.best:
        summary = "Derivation" if len(result.parses) == 1 else f"Derivation and {len(result.parses)} candidates"
        parts.append(f"<details{' open' if is_open else ''}><summary>{summary}</summary>")
        parts += [picture(result.tokens, result.best), *_candidates(result, draws_candidates), "</details>"]
    return f"<article class={result.status}>" + "\n".join(parts) + "</article>\n"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _isolated(text: str) -> str:
    """A user's words, such that a script written from right to left cannot reorder what stands around them."""
    line = _one_line(text)
    is_one_way = line.isascii() or {"R", "AL", "AN"}.isdisjoint(map(unicodedata.bidirectional, line))
    return as_text(line) if is_one_way else f"<bdi>{as_text(line)}</bdi>"


def _place(result: Result) -> list[str]:
    source = result.source
    if source is None:
        return [f"id {result.id}"]
    kept_cells = [f"{name}: {value}" for name, value in (source.columns or {}).items()]
    return [", ".join(_location(source)), f"id {result.id}", *kept_cells]


def _location(source: Source) -> list[str]:
    """The file, and the finest place in it that a reader can look up."""
    places = {"sheet": source.sheet, "row": source.row, "page": source.page, "cell": source.cell, "at": source.time}
    given = [f"{name} {value}" for name, value in places.items() if value is not None]
    return [*filter(None, [source.file]), *(given or [f"line {source.line}"])]


def _proposition_row(result: Result, proposition: Proposition) -> str:
    arguments = sorted(proposition.arguments, key=lambda argument: ROLES.index(argument.role))
    subjects = [_argument(argument, "") for argument in arguments if argument.role == "subject"]
    others = [_argument(argument, role_name(argument)) for argument in arguments if argument.role != "subject"]
    if proposition.context:
        others.append(f"<mark class=context>{_labelled('context', _isolated(proposition.context))}</mark>")
    predicate = f"<b>{_isolated(_predicate_words(result, proposition))}</b>"
    if proposition.passive:
        predicate += " <small>passive</small>"
    if proposition.negated:
        predicate += " <mark class=negated>negated</mark>"
    confidence = "" if proposition.confidence is None else f"{proposition.confidence:.0%}"
    cells = " · ".join(subjects), predicate, "\N{EM SPACE}".join(others), confidence
    return ("<tr class=unstated>" if proposition.context else "<tr>") + "".join(f"<td>{cell}" for cell in cells)


def _predicate_words(result: Result, proposition: Proposition) -> str:
    """The verb group as written. A passive's row starts with its agent, so there the verb has its base form."""
    if proposition.passive:
        return " ".join(filter(None, [proposition.modal, proposition.lemma or proposition.text]))
    words = [result.tokens[position] for position in sorted({*proposition.group, proposition.predicate})]
    return " ".join(words).replace(" n't", "n't").replace(" n’t", "n’t")


def _argument(argument: Argument, label: str) -> str:
    phrase = f"<u>{_isolated(argument.text)}</u>" if argument.range == "inferred" else _isolated(argument.text)
    return _labelled("that is" if argument.appositive else label, phrase)


def _labelled(label: str, markup: str) -> str:
    return f"<small>{_isolated(label)}</small>\N{NO-BREAK SPACE}{markup}" if label else markup


def _candidates(result: Result, are_drawn: bool) -> Iterator[str]:
    """The list as reranked, with each candidate's rank in the first pass."""
    if len(result.parses) < 2:
        return
    winner = f"the winner by {result.system}" if result.system else "the winner"
    yield f"<table class=candidates>{_CANDIDATES_HEAD}"
    for rank, parse in enumerate(result.parses, 1):
        differences = _differences(result, parse) if rank > 1 else _isolated(winner)
        cells = rank, parse.baseline_rank, _score(parse.score), _score(parse.baseline_score), differences
        yield "<tr>" + "".join(f"<td>{cell}" for cell in cells)
    yield "</table>"
    for rank, parse in enumerate(result.parses[1:] if are_drawn else (), 2):
        yield f"<details><summary>Derivation of candidate {rank}</summary>{picture(result.tokens, parse)}</details>"


def _score(score: float) -> str:
    return f"{score:.2f}".replace("-", "−").replace("inf", "∞")


def _differences(result: Result, parse: Parse) -> str:
    """The links between words that a candidate adds and drops or, if there are none, the categories that it changes."""
    own, best = (
        {(dependency.functor, dependency.argument) for dependency in dependencies}
        for dependencies in (parse.dependencies, result.dependencies)
    )

    def word(position: int) -> str:
        return _isolated(result.tokens[position])

    added, dropped = (
        [f"{word(functor)}→{word(argument)}" for functor, argument in sorted(links)]
        for links in (own - best, best - own)
    )
    if not (added or dropped):
        pairs = enumerate(zip(parse.categories, result.parses[0].categories, strict=True))
        added = [f"{word(position)} {category_html(new)}" for position, (new, old) in pairs if new != old]
    lists = [f"<{tag}>{_first_few(changes)}</{tag}>" for tag, changes in (("ins", added), ("del", dropped)) if changes]
    return " ".join(lists) or "the same links and categories"


def _first_few(changes: list[str]) -> str:
    if len(changes) <= _MOST_DIFFERENCES + 1:
        return ", ".join(changes)
    return f"{', '.join(changes[:_MOST_DIFFERENCES])} and {len(changes) - _MOST_DIFFERENCES} more"
