"""Where an argument starts and ends: the phrase as a reader would quote it."""

from ccg.category import CONJ, is_punctuation
from ccg.text.quotes import OPENING, SKIPPED
from rerank.propositions.english import ENGLISH
from rerank.propositions.graph import SentenceGraph
from rerank.propositions.valency import QUESTION_FORMS

_CLOSERS = {"(": ")", "[": "]", "{": "}", "``": "''", "`": "'", '"': '"', "«": "»"}
_OPENERS = {closer: opener for opener, closer in _CLOSERS.items()}
_PAIRED = frozenset(_CLOSERS) | frozenset(_OPENERS)
_INSIDE_QUOTES = (",", ".", "?", "!")


def quoted_span(graph: SentenceGraph, word: int, predicate: int) -> tuple[int, int]:
    """A word's phrase, without the part that holds the predicate and without punctuation at its edges."""
    start, end = graph.tree.span(word, predicate)
    valency = graph.valencies[word]
    if valency.form in QUESTION_FORMS and word < predicate < graph.tree.ends[word][-1]:
        # A wh-word heads its question, so what modifies the question seems to be part of its phrase.
        start = word
    host = graph.tree.host(word)
    if host is not None and not (outer := graph.valencies[host]).predicate and (outer.noun or len(outer.others) > 1):
        start, end = _with_determiner(graph, word, host, predicate, start, end)
    if end - start == 1:
        return start, end
    is_conjunct = word in graph.tree.conjuncts
    while start < word and (_is_loose(graph, start) or (is_conjunct and graph.words[start] in ENGLISH["correlatives"])):
        start += 1
    while end - 1 > word and _is_loose(graph, end - 1):
        end -= 1
    return (start, end) if _PAIRED.isdisjoint(graph.words[start:end]) else _balanced(graph, start, end, predicate)


def _with_determiner(
    graph: SentenceGraph, word: int, host: int, predicate: int, start: int, end: int
) -> tuple[int, int]:
    if host + 1 == start and _is_determiner(graph, host, word):
        start, outer_end = graph.tree.span(host, predicate)
        return start, max(end, outer_end)
    if max(word, host) < predicate and _is_wh_determiner(graph, host):
        # In "which boat" and "some of which", the wh-word takes the rest as its argument.
        if host + 1 == start:
            return host, end
        if word < host and not graph.valencies[host].others[0].forward:
            return start, host + 1
    return start, end


def _is_determiner(graph: SentenceGraph, host: int, noun: int) -> bool:
    """A possessive such as NP/(N/PP) heads its phrase in the tree, though the dependencies lead to its noun."""
    valency = graph.valencies[host]
    if valency.result != "NP" or valency.modified or _is_wh_determiner(graph, host):
        return False
    return any(each.word == noun for each in graph.slots.get((host, valency.noun), ()))


def _is_wh_determiner(graph: SentenceGraph, word: int) -> bool:
    valency = graph.valencies[word]
    if len(valency.others) < 2 or valency.predicate:
        return False
    # "With" in "with the door open" has the same shape, but takes a whole noun phrase.
    takes_phrase = valency.others[0].takes == "noun" and valency.others[0].forward and not valency.noun
    return not takes_phrase and any(each.gap for each in valency.others)


def _is_loose(graph: SentenceGraph, word: int) -> bool:
    """Punctuation or a conjunction. The apostrophe of "the pilots'" has another category."""
    category = graph.tree.categories[word]
    if category is CONJ or (graph.tags[word] == "CC" and graph.valencies[word].result == "S"):
        return True
    return graph.is_mark(word) and (is_punctuation(category) or graph.words[word] != "'")


def _balanced(graph: SentenceGraph, start: int, end: int, predicate: int) -> tuple[int, int]:
    """With the brackets and quotation marks beside it whose partners are inside."""
    # A straight single mark is spelt alike at both ends.
    pairs = zip(graph.words, graph.tree.categories, strict=True)
    words = ["`" if word == "'" and category is OPENING else word for word, category in pairs]
    while True:
        marks = [words[at] for at in range(start, end) if words[at] in _PAIRED and not graph.valencies[at].noun]
        after = end
        while after < len(words) - 1 and (words[after] in _INSIDE_QUOTES or graph.tree.categories[after] is SKIPPED):
            after += 1
        closer, opener = words[after] if after < len(words) else "", words[start - 1] if start else ""
        if closer in _OPENERS and _lacks(closer, _OPENERS[closer], marks) and _may_close(graph, after):
            end = after + 1
        elif opener in _CLOSERS and _lacks(opener, _CLOSERS[opener], marks) and start - 1 != predicate:
            start -= 1
        else:
            return start, end


def _may_close(graph: SentenceGraph, mark: int) -> bool:
    return graph.tree.categories[mark] is not OPENING and not graph.valencies[mark].noun


def _lacks(mark: str, partner: str, marks: list[str]) -> bool:
    return marks.count(mark) % 2 == 1 if mark == partner else marks.count(partner) > marks.count(mark)
