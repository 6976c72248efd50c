"""The one analysis of a parse, from which its propositions, triples and tuples are all read."""

from collections.abc import Sequence
from math import inf

from ccg_text.lemmas import has_penn_tags, lemma_of
from rerank.facts.propositions import Span, repairs
from rerank.facts.propositions.apposition import mark_appositives
from rerank.facts.propositions.control import redirect_subjects, supply_subjects
from rerank.facts.propositions.graph import SentenceGraph
from rerank.facts.propositions.modality import Stances
from rerank.facts.propositions.phrases import ParseIndex
from rerank.facts.propositions.predications import Predication, Predications
from rerank.facts.propositions.spans import Quoter

_INFLECTED_FORMS = ("dcl", "ng", "pt", "pss", "q", "inv")


class Analysis:
    """`confidence` is that of the whole parse, and `english` is as in `Result`."""

    def __init__(
        self,
        tokens: Sequence[str],
        tags: Sequence[str],
        index: ParseIndex,
        text: str | None,
        offsets: Sequence[Span] | None,
        confidence: float | None,
        english: bool | None,
    ) -> None:
        self.graph = graph = SentenceGraph(tokens, tags, index)
        mark_appositives(graph)
        self.predications = predications = Predications(graph)
        repairs.drop_dummy_it(predications)
        repairs.link_reports(predications)
        repairs.detach_comments(predications)
        supply_subjects(predications)
        redirect_subjects(predications)
        repairs.split_clusters(predications)
        repairs.split_contrasts(predications)
        self.quoter = Quoter(graph, text, offsets)
        self.stances = Stances(predications, self.quoter)
        self._confidence = confidence
        self.has_confidences = confidence is not None or min(index.confidences, default=inf) < inf
        self.english = has_penn_tags(tags) if english is None else english

    def confidence(self, lowest: float) -> float | None:
        """What was read from no dependency, as "Run!" is, is as sure as its parse."""
        return self._confidence if lowest == inf else lowest

    def text(self, predication: Predication) -> str:
        """The predicate's word, with its particles."""
        word, tokens = predication.word, self.graph.tokens
        start = self.graph.compound_start(word)
        text = tokens[word] if start == word else self.quoter.quote(start, word + 1)
        return " ".join([text, *(tokens[particle] for particle in sorted(predication.particles))])

    def lemma(self, predication: Predication) -> str:
        """The base form of `text`. Where the tag does not say that a verb is one, its category does."""
        graph, word = self.graph, predication.word
        if not self.english:
            return self.text(predication)
        tag, form = graph.tags[word], graph.valencies[word].form
        if form == "b":
            tag = "VB"
        elif form in _INFLECTED_FORMS and tag != "VBP":
            tag = "VERB"
        lemma = lemma_of(graph.tokens[word], tag)
        if (start := graph.compound_start(word)) < word:
            lemma = "".join(graph.words[start:word]) + lemma
        for particle in sorted(predication.particles):
            lemma += f" {graph.words[particle]}"
        return lemma
