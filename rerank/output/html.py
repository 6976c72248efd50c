"""A self-contained page with no script: each sentence with its place and triples, and its parses folded away.

A document gives many rows, so they leave out the end tags and quotation marks that HTML does not require.
"""

import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from operator import attrgetter

from ccg.sentence import Source
from rerank.facts.propositions import Fact
from rerank.output.html_picture import as_text, category_html, picture
from rerank.output.layout import remark, sentence_text
from rerank.output.spreadsheet import MIN_CONFIDENCE
from rerank.results import Parse, Result, notebook_view

FOOTER = "</main>\n</body>\n</html>\n"
_INTRODUCTION = """<header>
<h1>Who did what to whom</h1>
<p>Each row is a triple of its sentence: the subject, the <b>relation</b>, the object, and the parser’s confidence.
<p><span><mark class="negated">negated</mark> The sentence denies it.</span>
<span><mark class="modality">reported <small>Kim said</small></mark> It is not stated as a fact. The label gives its
modality, and the words that govern it.</span>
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
<meta name="generator" content="ccg-rerank">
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
    articles = "".join(html_record(sentence, is_open=True) for sentence in result.sentences)
    return f'<div class="ccg">\n{_style()}\n{articles}</div>'


def html_record(
    result: Result, min_confidence: float = MIN_CONFIDENCE, *, draws_candidates: bool = True, is_open: bool = False
) -> str:
    """Without `draws_candidates`, all candidates are listed, but only the winner's derivation is drawn."""
    place = " · ".join(map(_isolated, _place(result)))
    note = f" <em>{remark(result)}</em>" if remark(result) else ""
    sentence = as_text(_one_line(sentence_text(result)))
    parts = [f"<p class=place>{place}{note}<h2 dir=auto>{sentence}</h2>"]
    triples = [fact for fact in result.triples if fact.confidence is None or fact.confidence >= min_confidence]
    if triples:
        parts.append("<table class=triples>" + "\n".join(map(_triple_row, triples)) + "</table>")
    if result.best:
        summary = "Derivation" if len(result.parses) == 1 else f"Derivation and {len(result.parses)} candidates"
        parts.append(f"<details{' open' if is_open else ''}><summary>{summary}</summary>")
        parts += [picture(result.tokens, result.best), *_candidates(result, draws_candidates), "</details>"]
    return f"<article class={result.status}>" + "\n".join(parts) + "</article>\n"


def _one_line(text: str) -> str:
    return " ".join(text.split())


@lru_cache(maxsize=1 << 12)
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


def _triple_row(fact: Fact) -> str:
    relation = f"<b>{_isolated(fact.relation)}</b>" + (" <mark class=negated>negated</mark>" if fact.negated else "")
    row, rest = "<tr>", _isolated(fact.object)
    if fact.modality != "fact":
        context = f" <small>{_isolated(fact.context)}</small>" if fact.context not in ("", fact.modality) else ""
        row, rest = "<tr class=unstated>", f"{rest} <mark class=modality>{fact.modality}{context}</mark>"
    confidence = "" if fact.confidence is None else f"{fact.confidence:.0%}"
    return f"{row}<td>{_isolated(fact.subject)}<td>{relation}<td>{rest}<td>{confidence}"


def _candidates(result: Result, are_drawn: bool) -> Iterator[str]:
    """The list as reranked, with each candidate's rank in the first pass."""
    if len(result.parses) < 2:
        return
    winner = f"the winner by {result.system}" if result.system else "the winner"
    yield f"<table class=candidates>{_CANDIDATES_HEAD}"
    best = _links(result.parses[0])
    for rank, parse in enumerate(result.parses, 1):
        differences = _differences(result, parse, best) if rank > 1 else _isolated(winner)
        scores = f"{parse.score:.2f}<td>{parse.baseline_score:.2f}".replace("-", "−").replace("inf", "∞")
        yield f"<tr><td>{rank}<td>{parse.baseline_rank}<td>{scores}<td>{differences}"
    yield "</table>"
    for rank, parse in enumerate(result.parses[1:] if are_drawn else (), 2):
        yield f"<details><summary>Derivation of candidate {rank}</summary>{picture(result.tokens, parse)}</details>"


def _links(parse: Parse) -> set[tuple[int, int]]:
    return set(map(attrgetter("functor", "argument"), parse.dependencies))


def _differences(result: Result, parse: Parse, best: set[tuple[int, int]]) -> str:
    """The links between words that a candidate adds and drops or, if there are none, the categories that it changes."""
    own, tokens = _links(parse), result.tokens
    added, dropped = (
        [f"{_isolated(tokens[functor])}→{_isolated(tokens[argument])}" for functor, argument in sorted(links)]
        for links in (own - best, best - own)
    )
    if not (added or dropped):
        pairs = zip(tokens, parse.categories, result.parses[0].categories, strict=True)
        added = [f"{_isolated(word)} {category_html(new)}" for word, new, old in pairs if new != old]
    lists = [f"<{tag}>{_first_few(changes)}</{tag}>" for tag, changes in (("ins", added), ("del", dropped)) if changes]
    return " ".join(lists) or "the same links and categories"


def _first_few(changes: list[str]) -> str:
    if len(changes) <= _MOST_DIFFERENCES + 1:
        return ", ".join(changes)
    return f"{', '.join(changes[:_MOST_DIFFERENCES])} and {len(changes) - _MOST_DIFFERENCES} more"
