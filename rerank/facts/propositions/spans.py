"""Where a phrase starts and ends as a reader would quote it, and its words."""

from collections.abc import Iterable, Sequence

from ccg.category import CONJ, is_modifier
from ccg.quotes import OPENING, SKIPPED
from features.forest import NONE
from rerank.facts.propositions import Span
from rerank.facts.propositions.graph import SentenceGraph, words_of
from rerank.facts.propositions.valency import QUESTION_FORMS

_CLOSERS = {"(": ")", "[": "]", "{": "}", "``": "''", "`": "'", '"': '"', "«": "»"}
_OPENERS = {closer: opener for opener, closer in _CLOSERS.items()}
_PAIRED = frozenset(_CLOSERS) | frozenset(_OPENERS)
_INSIDE_QUOTES = (",", ".", "?", "!")
_SEPARATORS = frozenset([",", ";", ":", "--", "(", "["])
_ARTICLES = ("the", "a", "an")
_CORRELATIVES = ("both", "either", "neither")
# A word with one of these is never trimmed from a phrase, and most phrases start and end with one.
_FIRM_TAGS = frozenset(["NN", "NNS", "NNP", "JJ", "CD", "PRP", "PRP$", "TO", "VBG", "VBN", "VBD"])
_Aside = tuple[int, int, int, bool]
"""The start and end of a relative clause, appositive or parenthesis; its noun; and whether punctuation sets it off."""


class Quoter:
    """Phrases are quoted from `text` if it comes with `offsets`. Otherwise tokens are joined by spaces."""

    def __init__(self, graph: SentenceGraph, text: str | None, offsets: Sequence[Span] | None) -> None:
        self._graph, self._text, self._offsets = graph, text or "", offsets if text else None
        self.has_pairs = not _PAIRED.isdisjoint(graph.words)
        self._marks = graph.words
        """The words, but with an opening straight single mark spelt otherwise than a closing one."""
        if "'" in graph.words:
            opening = [word for word, mark in enumerate(graph.words) if mark == "'" and graph.category(word) is OPENING]
            self._marks = ["`" if word in opening else mark for word, mark in enumerate(graph.words)]
        self._asides: list[_Aside] | None = None

    def quote(self, start: int, end: int) -> str:
        if offsets := self._offsets:
            return self._text[offsets[start][0] : offsets[end - 1][1]]
        return " ".join(self._graph.tokens[start:end])

    def quote_words(self, positions: Iterable[int]) -> str:
        """Words that need not stand side by side. Those that do keep their spacing, as in "didn't"."""
        tokens, offsets = self._graph.tokens, self._offsets
        text, previous = "", NONE
        for position in positions:
            is_glued = offsets and position == previous + 1 and offsets[previous][1] == offsets[position][0]
            text += tokens[position] if is_glued or not text else " " + tokens[position]
            previous = position
        return text

    def span(self, word: int, predicate: int) -> Span:
        """A word's phrase, without the part that holds the predicate and without punctuation at its edges."""
        graph = self._graph
        start, end, host = graph.starts[word], graph.ends[word], graph.hosts[word]
        if start <= predicate < end:
            start, end = self._without(word, predicate)
        if host != NONE and graph.valencies[host].may_determine:
            start, end = self._with_determiner(word, host, predicate, start, end)
        return (start, end) if end - start == 1 else self.tidied(word, start, end, predicate)

    def tidied(self, word: int, start: int, end: int, predicate: int = NONE) -> Span:
        """Without loose punctuation and conjunctions around `word`, and with brackets and quotation marks in pairs."""
        tags = self._graph.tags
        while start < word and tags[start] not in _FIRM_TAGS and self._is_loose_before(start, word):
            start += 1
        while end - 1 > word and tags[end - 1] not in _FIRM_TAGS and self._is_loose(end - 1):
            end -= 1
        return self.balanced(start, end, predicate) if self.has_pairs else (start, end)

    def core(self, word: int, span: Span, *, keep_restrictive: bool = False) -> Span:
        """The span without the relative clauses, appositives and parentheses at its end.

        `keep_restrictive` keeps the relative clauses that no punctuation sets off.
        """
        start, end = span
        if end - word == 1:
            return span
        if self._asides is None:
            self._asides = self._find_asides()
        cut = end
        for aside_start, aside_end, noun, is_set_off in self._asides:
            if not word < aside_start < cut or (keep_restrictive and not is_set_off):
                continue
            is_last = all(map(self._is_loose, range(aside_end, cut)))
            # What follows a parenthesis may be needed: "no link (see below) between them".
            is_own = noun == word and not (keep_restrictive and self._graph.words[aside_start] == "(")
            if is_own or (is_last and (is_set_off or not self._has_clause(word, aside_start))):
                cut = aside_start
        if cut == end:
            return span
        # Half of a pair of marks may be cut off, and the other half must not draw in a mark outside the span.
        core_start, core_end = self.tidied(word, start, cut)
        return max(core_start, start), min(core_end, end)

    def _has_clause(self, start: int, end: int) -> bool:
        """A clause that stays in a phrase stays whole: "the idea that Kim has a boat to sell"."""
        return any(valency.form == "dcl" for valency in self._graph.valencies[start + 1 : end])

    def _find_asides(self) -> list[_Aside]:
        """The last comes first."""
        graph = self._graph
        starts, ends, words, valencies = graph.starts, graph.ends, graph.words, graph.valencies
        asides = [(starts[word], ends[word], noun, True) for word, noun in graph.appositives.items()]
        for word, category in graph.changed.items():
            noun, is_in_compound = graph.hosts[word], graph.compound_start(starts[word]) < starts[word]
            if NONE < noun < word and valencies[noun].is_noun and is_modifier(category) and not is_in_compound:
                asides.append((starts[word], ends[word], noun, words[starts[word] - 1] in _SEPARATORS))
        for noun, modifiers in graph.modifiers.items():
            for word in words_of(modifiers) if valencies[noun].is_noun else ():
                is_set_off = words[word] in _SEPARATORS or words[starts[word] - 1] in _SEPARATORS
                is_year = is_set_off and words[word - 1] == "," and graph.is_year(word)
                if word > noun and (is_set_off or valencies[word].is_relative) and not is_year:
                    asides.append((starts[word], ends[word], noun, is_set_off))
        return sorted(asides, reverse=True)

    def _without(self, word: int, predicate: int) -> Span:
        graph = self._graph
        child, conjuncts = predicate, graph.conjuncts(word)
        while graph.hosts[child] not in conjuncts:
            if (child := graph.hosts[child]) == NONE:
                return word, word + 1
        if predicate < word:
            return min(max(graph.ends[child], predicate + 1), word), graph.ends[word]
        # A wh-word heads its question, so what modifies the question seems to be part of its phrase.
        start = word if graph.valencies[word].form in QUESTION_FORMS else graph.starts[word]
        if not graph.valencies[word].is_plain_noun and word < graph.conjuncts(child)[0]:
            child = graph.conjuncts(child)[0]
        return start, max(min(graph.starts[child], predicate), word + 1)

    def _with_determiner(self, word: int, host: int, predicate: int, start: int, end: int) -> Span:
        graph = self._graph
        valency = graph.valencies[host]
        # "With" in "with the door open" has the shape of a wh-word, but takes a whole noun phrase.
        takes_phrase = valency.others[0].takes == "noun" and valency.others[0].forward and not valency.noun
        has_clause = valency.form in QUESTION_FORMS or any(opening.gap for opening in valency.others)
        if len(valency.others) > 1 and not takes_phrase and has_clause:
            # In "which boat" and "some of which", the wh-word takes the rest as its argument.
            if max(word, host) < predicate and host + 1 == start:
                return host, end
            if word < host < predicate and not valency.others[0].forward:
                return start, host + 1
        elif host + 1 == start and valency.result == "NP" and valency.noun and not valency.modified:
            # A possessive such as NP/(N/PP) heads its phrase in the tree, though the dependencies lead to its noun.
            outer_start, outer_end = self.span(host, predicate)
            return outer_start, max(end, outer_end)
        return start, end

    def _is_loose(self, word: int) -> bool:
        """Punctuation, a conjunction or a list's letter. The apostrophe of "the pilots'" has another category."""
        graph = self._graph
        if graph.is_mark(word):
            return graph.words[word] != "'" or graph.valencies[word].is_punctuation
        tag = graph.tags[word]
        return graph.category(word) is CONJ or tag == "LS" or (tag == "CC" and graph.valencies[word].result == "S")

    def _is_loose_before(self, word: int, head: int) -> bool:
        """The first half of "both ... and" is no part of the first conjunct."""
        if self._graph.words[word] in _CORRELATIVES:
            return self._graph.phrases.first_conjunct[head] != NONE or self._is_loose(word)
        return self._graph.words[word] not in _ARTICLES and self._is_loose(word)

    def balanced(self, start: int, end: int, predicate: int) -> Span:
        """With the brackets and quotation marks beside it whose partners are inside."""
        graph = self._graph
        if _PAIRED.isdisjoint(graph.words[start:end]):
            return start, end
        words = self._marks
        while True:
            marks = [
                words[word] for word in range(start, end) if words[word] in _PAIRED and not graph.valencies[word].noun
            ]
            after = end
            while after < len(words) - 1 and (words[after] in _INSIDE_QUOTES or graph.category(after) is SKIPPED):
                after += 1
            closer, opener = words[after] if after < len(words) else "", words[start - 1] if start else ""
            may_close = closer in _OPENERS and graph.category(after) is not OPENING and not graph.valencies[after].noun
            if may_close and _lacks(closer, _OPENERS[closer], marks):
                end = after + 1
            elif opener in _CLOSERS and _lacks(opener, _CLOSERS[opener], marks) and start - 1 != predicate:
                start -= 1
            else:
                return start, end


def _lacks(mark: str, partner: str, marks: list[str]) -> bool:
    return marks.count(mark) % 2 == 1 if mark == partner else marks.count(partner) > marks.count(mark)
