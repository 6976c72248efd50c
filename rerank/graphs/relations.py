"""A sentence's edges before its names and pronouns are resolved. This needs no other sentence, so workers do it."""

from collections.abc import Iterator
from typing import NamedTuple

from ccg.sentence import Source
from features.forest import NONE
from rerank.facts.clauses import DOUBT, Clause, Clauses
from rerank.facts.propositions import Argument, Modality
from rerank.facts.propositions.analysis import Analysis
from rerank.facts.propositions.control import agents_of
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import Filler, words_of
from rerank.facts.propositions.modality import ALTERNATIVE
from rerank.facts.propositions.predications import Predication
from rerank.facts.verbless import verbless_facts
from rerank.graphs.mentions import Mention, Mentions, without_article
from rerank.results import Result

_LOCATIVES = ("in", "on", "at", "near")


class End(NamedTuple):
    """The source or the target of a link."""

    node: str = ""
    words: str = ""
    head: int = NONE
    """That of its mention, if the document may have a better node for it."""
    confidence: float = 1.0
    is_alternative: bool = False


class Link(NamedTuple):
    source: End
    relation: str
    target: End
    more: tuple[str, ...]
    modality: Modality
    negated: bool
    confidence: float | None


class Reading(NamedTuple):
    """All that the graph needs of a sentence."""

    id: str
    sentence: str
    source: Source | None
    mentions: list[Mention]
    links: list[Link]


def reading_of(result: Result) -> Reading:
    sentence = " ".join(result.tokens) if result.text is None else result.text
    if result.parses and not result._has_functions():
        reader = _Links(result._analysis())
        return Reading(result.id, sentence, result.source, reader.mentions.all, list(reader.links()))
    names: dict[int, Mention] = {}
    links = list(_plain_links(result, names))
    return Reading(result.id, sentence, result.source, [names[head] for head in sorted(names)], links)


class _Links:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._graph, self._quoter = analysis, analysis.graph, analysis.quoter
        self._clauses, self.mentions = Clauses(analysis), Mentions(analysis)

    def links(self) -> Iterator[Link]:
        for clause in self._clauses.stated:
            yield from self._of_clause(clause)
        for fact in verbless_facts(self._analysis):
            (start, end), source = (
                fact.subject_span or (0, 0),
                End(self.mentions.node(fact.subject, (fact.subject_span or (1, 1))[0]), fact.subject),
            )
            for mention in filter(None, map(self.mentions.of.get, range(start, end))):
                if (
                    mention.form != "noun"
                    and end == mention.span[1]
                    and mention.span[0] <= start <= end - len(mention.name)
                ):
                    source = End(mention.text, fact.subject, mention.head)
            yield Link(
                source,
                "be",
                End(self.mentions.node(fact.object, (fact.object_span or (1, 1))[0]), fact.object),
                (),
                "fact",
                False,
                fact.confidence,
            )

    def _of_clause(self, clause: Clause) -> Iterator[Link]:
        predication, stance = clause.predication, clause.stance
        subjects, objects, obliques = clause.subject, clause.objects, clause.obliques
        relation = self._relation(predication)
        if predication.dummy == "thr" and objects:
            subjects, *objects = objects
        elif predication.dummy:
            return
        if predication.passive and (agents := agents_of(self._graph, predication)):
            subjects, objects, relation = agents, [subjects, *objects] if subjects else objects, clause.lemma.lower()
            obliques = [oblique for oblique in obliques if oblique not in agents]
        targets = list(self._targets(clause, relation, objects, obliques))
        for source in self._ends(subjects, clause, is_subject=True) or [End()]:
            for name, target, more in targets:
                modality = (
                    stance.under(ALTERNATIVE) if source.is_alternative or target.is_alternative else stance
                ).modality
                confidence = clause.confidence * source.confidence * target.confidence
                rating = confidence if self._analysis.has_confidences else None
                yield Link(source, name, target, more, modality, stance.negated, rating)

    def _relation(self, predication: Predication) -> str:
        """Without its preposition: "take over", "be born", "be famous", "become famous"."""
        analysis = self._analysis
        if self._graph.valencies[predication.word].form == "adj":
            above = analysis.predications.above(predication.word) if len(predication.group) == 1 else None
            is_linked = (
                above
                and words_of(above.subject) == words_of(predication.subject)
                and predication.word in words_of(above.complements)
            )
            return f"{self._relation(above) if above and is_linked else 'be'} {analysis.text(predication).lower()}"
        if predication.passive and analysis.english:
            return f"be {analysis.text(predication).lower()}"
        return analysis.lemma(predication).lower()

    def _targets(
        self, clause: Clause, relation: str, objects: list[list[Filler]], obliques: list[Filler]
    ) -> Iterator[tuple[str, End, tuple[str, ...]]]:
        """Each with its whole relation, and the clause's other phrases."""
        verb, by_preposition = clause.predication.word, self._clauses.by_preposition
        trailing = list(self._after_names([*(noun for nouns in objects for noun in nouns), *obliques], verb))
        # "Called him a fool" has one object.
        targets = objects[:1] if clause.predication.base in ENGLISH["naming"] else objects
        groups = list(by_preposition(obliques + trailing).values())
        targets = targets or [
            nouns
            for nouns in groups
            if self._graph.is_noun(nouns[0].word) and (nouns[0] in obliques or nouns[0].preposition in _LOCATIVES)
        ]
        phrases = [*objects, *groups, *([other] for other in (*clause.complements, *clause.modifiers))]
        only = targets[0] if len(targets) == 1 else None
        texts = ["" if nouns is only else self._phrase(nouns, verb, trailing) for nouns in phrases]
        for nouns in targets:
            more = tuple([text for text, phrase in zip(texts, phrases, strict=True) if phrase is not nouns])
            name = f"{relation} {nouns[0].preposition}" if nouns[0].preposition else relation
            yield from ((name, end, more) for end in self._ends(nouns, clause, is_subject=False))
        if not targets and clause.adjective:
            adjective = self._quoter.quote(*clause.adjective)
            copula = relation.removesuffix(self._analysis.text(clause.predication).lower()).rstrip()
            yield copula, End(adjective, adjective), tuple(texts)
        elif not targets:
            yield relation, End(), tuple(texts)

    def _after_names(self, nouns: list[Filler], verb: int) -> Iterator[Filler]:
        """The phrases that follow a name or a date: "on 3 May in Bergen" says the same whatever "in" modifies."""
        for noun in nouns:
            mention = self.mentions.of.get(noun.word)
            goes_on = mention and self._graph.ends[noun.word] > mention.span[1]
            if mention and goes_on and (mention.name or mention.kind == "time" or self._graph.is_year(noun.word)):
                inside = self.mentions.nouns.inside(noun.word, self._quoter.span(noun.word, verb)[1])
                inside = [inner for inner in inside if inner.marker >= mention.span[1] and inner.preposition != "of"]
                yield from inside
                yield from self._after_names(inside, verb)

    def _phrase(self, nouns: list[Filler], verb: int, trailing: list[Filler]) -> str:
        start, end = self._clauses.span_of(nouns, verb)
        for inner in trailing:
            end = inner.marker if nouns[-1].word < inner.marker < end else end
        return f"{self._clauses.preposition(nouns[0])} {self._quoter.quote(start, end)}".lstrip()

    def _ends(self, nouns: list[Filler], clause: Clause, *, is_subject: bool) -> list[End]:
        """One for each conjunct. Of a noun and the name in apposition to it, the name is the node."""
        graph, mentions, verb = self._graph, self.mentions, clause.predication.word
        is_stated, is_choice = not clause.stance.keeps_phrases, False
        if len(nouns) > 1:
            if nouns[0].preposition == "between":
                words = self._quoter.quote(*self._clauses.span_of(nouns, verb))
                return [End(without_article(words), words)]
            nouns = mentions.nouns.distinct(nouns)
            described = {graph.appositives.get(noun.word) for noun in nouns}
            nouns, first = [noun for noun in nouns if noun.word not in described], nouns[0].word
            is_choice = is_stated and graph.is_joined_by(first, "or") and not mentions.nouns.is_denied_list(first)
        ends: dict[str, End] = {}
        for word, _, confidence, _, marker in nouns:
            mention = mentions.of.get(word) or mentions.pronoun(word)
            if mention and (mention.name or not mention.text):
                node, words, head = mention.text, self._quoter.quote(*mention.span), mention.head
            else:
                (node, words, _), head = mentions.describe(word, verb, is_subject=is_subject, is_stated=is_stated), NONE
            # A fronted phrase may be meant for another verb of the sentence.
            doubt = DOUBT if NONE < marker < verb else 1.0
            ends.setdefault(words, End(node, words, head, min(confidence, 1.0) * doubt, is_choice))
        return list(ends.values())


def _plain_links(result: Result, names: dict[int, Mention]) -> Iterator[Link]:
    """For a grammar whose categories carry functions, of whose language nothing is known. This fills `names`."""

    def end_of(argument: Argument) -> End:
        (start, end), head = argument.span, argument.head
        if result.pos[head] == "PRON" and end == start + 1:
            return End("", argument.text)
        node = argument.text if result.pos[start] == "PROPN" else without_article(argument.text, bool(result.english))
        article = result.tokens[start] if node != argument.text else ""
        if set(result.pos[start + bool(article) : end]) == {"PROPN"}:
            name, before = tuple(node.lower().split()), argument.preposition or ""
            names[head] = Mention("name", node, name[-1], head, (start, end), "", False, article, name, before)
        return End(node, argument.text, head)

    for proposition in result.propositions:
        arguments = [argument for argument in proposition.arguments if not argument.appositive]
        if all(argument.range == "inferred" for argument in arguments) and result.pos[proposition.predicate] == "NOUN":
            continue
        sources = [argument for argument in arguments if argument.role == "subject"]
        if proposition.passive and not sources:
            sources = [argument for argument in arguments if argument.role == "object"]
        others = [argument for argument in arguments if argument not in sources]
        nouns = [argument for argument in others if result.pos[argument.head] in ("NOUN", "PROPN", "PRON", "NUM")]
        targets = [noun for noun in nouns if noun.role in ("object", "indirect_object", "complement")]
        lemma = proposition.lemma.lower()
        targets = targets or [noun for noun in nouns if noun.preposition]
        for target in targets if targets else (None,):
            more = tuple(f"{other.preposition or ''} {other.text}".lstrip() for other in others if other is not target)
            relation = f"{lemma} {target.preposition}" if target and target.preposition else lemma
            rest = end_of(target) if target else End(), more, proposition.modality, proposition.negated
            for source in list(map(end_of, sources)) or [End()]:
                yield Link(source, relation, *rest, proposition.confidence)
