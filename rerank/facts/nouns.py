"""A noun phrase taken apart: the least of it that names a thing, and the prepositional phrases inside it."""

from typing import Literal

from features.forest import NONE
from rerank.facts.propositions import Span
from rerank.facts.propositions.analysis import Analysis
from rerank.facts.propositions.apposition import is_name
from rerank.facts.propositions.control import is_singled_out
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import COMMON_NOUN_TAGS, NAME_TAGS, Filler, words_of
from rerank.facts.propositions.predications import objects_of

Keeps = Literal["nothing", "clauses", "phrases", "all"]
"""What stays with a noun even where it could be dropped: its relative clauses, its prepositional phrases, or both."""
_DETERMINER_TAGS = ("DT", "PRP$", "CD", "DET", "NUM")
_OWN_STARTS = (*_DETERMINER_TAGS, *NAME_TAGS)


class NounPhrases:
    """`verb` is always the predicate that the noun is an argument of, which the noun's phrase must not hold."""

    def __init__(self, analysis: Analysis) -> None:
        self._graph, self._quoter = analysis.graph, analysis.quoter
        self._restricted = analysis.stances.restrictive.values()

    def distinct(self, nouns: list[Filler]) -> list[Filler]:
        """Without the appositives that only describe another of them. One that is a name stays."""
        graph = self._graph
        if len(nouns) < 2 or not graph.appositives:
            return nouns
        words = words_of(nouns)
        return [noun for noun in nouns if graph.appositives.get(noun.word) not in words or is_name(graph, noun.word)]

    def phrase(
        self, noun: int, verb: int, keeps: Keeps, is_predicative: bool = False
    ) -> tuple[str, Span, list[Filler]]:
        """Its words, its span, and the objects of the prepositions that a path may go on to."""
        span, inside = self._quoter.span(noun, verb), []
        if span[1] > noun + 1:
            # Without their clauses, "anyone who rows" and "sold the boats built in Hull" would say too much.
            is_restricted = any(span[0] <= word < span[1] for word in self._restricted)
            is_restricted |= self._graph.first_word(noun) == "the" and self._graph.tags[noun] == "NNS"
            span = self._quoter.core(noun, span, keep_restrictive=is_restricted or keeps in ("clauses", "all"))
            if inside := [] if keeps in ("phrases", "all") else self.inside(noun, span[1]):
                span = self._smallest(noun, span, inside, is_predicative)
        text = self.text(noun, span, verb)
        if (last := self._owner_of_tail(noun)) != NONE and (end := self.phrase(last, verb, keeps)[1][1]) > last + 1:
            text += f" {self._quoter.quote(last + 1, end)}"
        return text, span, inside

    def _owner_of_tail(self, noun: int) -> int:
        """The last conjunct, if what follows it holds for this one too: "the age and size of it"."""
        graph = self._graph
        if graph.phrases.next_conjunct[noun] == NONE or graph.ends[noun] > noun + 1:
            return NONE
        *others, last = graph.conjuncts(noun)
        is_shared = graph.phrases.shared_start[last] != NONE or self.is_denied_list(noun)
        is_modified = len(others) == 1 and last + 1 in words_of(graph.modifiers.get(noun, ()))
        return last if is_shared or (is_modified and graph.words[last + 1] == "of") else NONE

    def inside(self, noun: int, end: int) -> list[Filler]:
        """The objects of the prepositions that follow the noun, up to `end`."""
        graph = self._graph
        return [
            inner
            for modifier in graph.modifiers.get(noun, ())
            if noun < modifier.word < end and not graph.is_mark(modifier.word)
            if graph.compound_start(modifier.word) == modifier.word
            for inner in objects_of(graph, modifier) or ()
            if inner.word > modifier.word and inner.preposition not in ("than", "per")
        ]

    def _smallest(self, noun: int, whole: Span, inside: list[Filler], is_predicative: bool) -> Span:
        """Without its prepositional phrases, but with "of", which a noun can seldom do without."""
        graph, (start, end) = self._graph, whole
        # Without their phrases, "anyone in Hull" and "the largest boat in Hull" would say too much.
        is_limited = graph.first_word(noun) in ENGLISH["quantifiers"] or is_singled_out(graph, noun)
        if is_limited and inside[-1].preposition != "of":
            return whole
        if is_predicative and self._is_office(noun, start, inside[0]):
            end = graph.starts[inside[0].marker]
            inside = []
        while inside:
            first = inside[0]
            later = [inner for inner in inside if inner.marker != first.marker or first.preposition != "of"]
            end = graph.starts[later[0].marker] if later else end
            last = inside[len(inside) - len(later) - 1].word
            inside = self.inside(last, end) if first.preposition == "of" else []
        return self._quoter.tidied(noun, start, max(end, noun + 1))

    def _is_office(self, noun: int, start: int, inner: Filler) -> bool:
        """Whether it is whole without its "of", as in "became mayor of Leeds"."""
        is_bare = self._graph.tags[noun] == "NN" and self._graph.tags[start] not in _DETERMINER_TAGS
        return is_bare and self._graph.tags[inner.word] in NAME_TAGS and not self._is_partitive(noun)

    def is_one_thing(self, noun: int, inner: Filler) -> bool:
        """Whether a noun's "of" holds no fact: "a number of boats", "the House of Lords", "a point of view"."""
        graph = self._graph
        if inner.preposition != "of":
            return False
        is_name = graph.tags[noun] in NAME_TAGS and graph.words[noun] not in ENGLISH["offices"]
        is_compound = graph.tags[inner.word] == "NN" and graph.starts[inner.word] == inner.word
        return is_name or is_compound or graph.tags[noun] == "DT" or self._is_partitive(noun)

    def _is_partitive(self, noun: int) -> bool:
        return self._graph.singular(noun) in ENGLISH["partitives"] or self._graph.tags[noun] == "CD"

    def text(self, noun: int, span: Span, verb: int) -> str:
        """With the words before it that it shares with other conjuncts: "the size", from "the age and size"."""
        graph, text = self._graph, self._quoter.quote(*span)
        if graph.phrases.first_conjunct[noun] == NONE:
            return text
        if graph.starts[noun] > (first := graph.starts[graph.conjuncts(noun)[0]]) and self.is_denied_list(noun):
            return text if graph.tags[span[0]] in _DETERMINER_TAGS else f"{graph.tokens[first]} {text}"
        start = graph.phrases.shared_start[noun]
        is_complete = graph.tags[span[0]] in _OWN_STARTS or graph.words[noun] == "one"
        if start == NONE or is_complete or graph.tags[noun] not in COMMON_NOUN_TAGS:
            return text
        end = graph.phrases.shared_end[noun]
        start += graph.words[start] in ("both", "either", "neither")
        is_shared = start < end <= span[0] and not start <= verb < span[0] and graph.words[start] != "not"
        return f"{self._quoter.quote(start, end)} {text}" if is_shared else text

    def is_denied_list(self, noun: int) -> bool:
        """Whether it is an item of a list like "no oars, nets or sails", whose "no" or "any" holds for all."""
        graph = self._graph
        return graph.words[graph.starts[graph.conjuncts(noun)[0]]] in ("no", "any") and graph.is_joined_by(noun, "or")
