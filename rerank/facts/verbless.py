"""Facts that no verb states: those of appositives ("Kim, a pilot") and of titles ("novelist Ana Reyes")."""

from collections.abc import Iterator

from rerank.facts.clauses import DOUBT
from rerank.facts.propositions import Fact, Span
from rerank.facts.propositions.analysis import Analysis
from rerank.facts.propositions.apposition import is_name, is_title
from rerank.facts.propositions.graph import NAME_TAGS, SentenceGraph

_PLURAL_TAGS = ("NNS", "NNPS")


def verbless_facts(analysis: Analysis) -> list[Fact]:
    """Their relation is a form of "be". They hold whatever governs the clause around them, so are facts."""
    if not analysis.english:
        return []
    graph, quote, facts = analysis.graph, analysis.quoter.quote, []
    for subject, description, noun, confidence in (*_appositives(analysis), *_titles(graph)):
        relation = "is"
        if graph.tags[noun] in _PLURAL_TAGS:
            relation = "are" if any(tag in _PLURAL_TAGS for tag in graph.tags[slice(*subject)]) else "is one of"
        if relation == "is one of" and graph.tags[description[0]] not in ("CD", "DT", "PRP$"):
            continue
        rating = confidence * DOUBT if analysis.has_confidences else None
        fields = quote(*subject), relation, quote(*description), (), "be", False, "", rating, noun, subject, description
        facts.append(Fact(*fields))
    return facts


def _appositives(analysis: Analysis) -> Iterator[tuple[Span, Span, int, float]]:
    """The subject, the description and its noun, and the confidence. A name is the subject wherever it stands."""
    graph, quoter = analysis.graph, analysis.quoter
    for appositive, described in graph.appositives.items():
        links = (filler for fillers in graph.slots.values() for filler in fillers if filler.word == appositive)
        confidence = min(max((filler.confidence for filler in links), default=DOUBT), 1.0)
        is_swapped = is_name(graph, appositive) and not is_name(graph, described)
        is_described = graph.words[graph.starts[appositive]] in ("a", "an")
        if not (is_described or is_name(graph, appositive) or is_name(graph, described)):
            continue
        subject, noun = (appositive, described) if is_swapped else (described, appositive)
        description = quoter.core(noun, quoter.span(noun, subject), keep_restrictive=True)
        yield quoter.core(subject, quoter.span(subject, noun)), description, noun, confidence


def _titles(graph: SentenceGraph) -> Iterator[tuple[Span, Span, int, float]]:
    tags, words = graph.tags, graph.words
    for title in [word for word, following in enumerate(tags[1:]) if following in NAME_TAGS]:
        if not is_title(graph, title) or is_title(graph, title + 1):
            continue
        end = title + 1
        while end < len(tags) and (tags[end] in NAME_TAGS or graph.compound_start(min(end + 1, len(tags) - 1)) < end):
            end += 1
        # Either the title modifies the name, or the name the title.
        head = title if graph.is_noun(title) and graph.hosts[end - 1] == title else end - 1
        start = graph.starts[head]
        if graph.is_noun(head) and start <= title:
            yield (title + 1, end), (start + (words[start] == "the" and start < title), title + 1), title, DOUBT
