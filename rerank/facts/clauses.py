"""Predications in the sentence's own voice, with chains of verbs joined: what triples and tuples both start from."""

from dataclasses import dataclass, field, replace

from ccg.category import target
from features.forest import NONE
from rerank.facts.propositions import Fact, Modality, Span
from rerank.facts.propositions.analysis import Analysis
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import Filler, words_of
from rerank.facts.propositions.modality import Stance
from rerank.facts.propositions.predications import Predication
from rerank.facts.propositions.valency import FINITE_FORMS

Phrase = tuple[str, Span | None]
"""The words of a subject or an object, and where they are."""
NO_PHRASE: Phrase = "", None
_ADVERB_TAGS = ("RB", "RBR", "RBS", "ADV")
_TAKING_BACK = ("barely", "hardly", "little", "rarely", "scarcely", "seldom")
_COMMANDED = (("command", "command"),)
_LONGEST_QUALIFIER = 4
DOUBT = 0.8
"""A row's confidence is multiplied by this for each way in which it is less than a plain statement."""


@dataclass(slots=True, eq=False)
class Clause:
    predication: Predication
    subject: list[Filler]
    relation: str
    """The verb group, with the adverbs in it. For an adjective, it is the copula's."""
    adjective: Span | None
    objects: list[list[Filler]]
    complements: list[Filler]
    obliques: list[Filler]
    modifiers: list[Filler]
    lemma: str
    stance: Stance
    form: str
    """The feature of its first verb. It is `dcl` for any finite one, and for a command."""
    confidence: float
    continued: list["Clause"] = field(default_factory=list)
    """The clauses that it has become part of, as "hopes" does of "hopes to win"."""

    @property
    def negated(self) -> bool:
        return self.stance.negated

    @property
    def modality(self) -> Modality:
        return self.stance.modality

    def ends_of_chain(self) -> list["Clause"]:
        return [last for inner in self.continued for last in inner.ends_of_chain()] if self.continued else [self]

    def without(self, noun: int) -> "Clause":
        objects = [fillers for fillers in self.objects if noun not in words_of(fillers)]
        obliques = [oblique for oblique in self.obliques if oblique.word != noun]
        is_same = len(objects) == len(self.objects) and len(obliques) == len(self.obliques)
        return self if is_same else replace(self, objects=objects, obliques=obliques)


class Clauses:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._graph, self._quoter = analysis, analysis.graph, analysis.quoter
        clauses = list(map(self._clause, analysis.predications.all))
        self._by_first_verb: dict[int, list[Clause]] = {}
        for clause in clauses:
            self._by_first_verb.setdefault(clause.predication.group[-1], []).append(clause)
        for clause in clauses:
            if clause.complements or clause.objects:
                self._join_chain(clause)
        self.stated = [clause for clause in clauses if not clause.continued and self._can_stand_alone(clause)]
        """Those that have a subject, and main clauses that leave it out."""

    def nonfinite(self, word: int) -> list[Clause]:
        """The infinitives or participles that start with this word. A quoted command is none."""
        clauses = [clause for clause in self._by_first_verb.get(word, ()) if clause.subject or clause.form != "b"]
        return [last for clause in clauses if clause.form != "dcl" for last in clause.ends_of_chain()]

    def preposition(self, oblique: Filler) -> str:
        """As it is written. It is empty for a phrase that is no oblique."""
        start, name = oblique.marker, oblique.preposition
        if name is None:
            return ""
        graph = self._graph
        words = graph.tokens[start] + name[name.index(" ") :] if " " in name else graph.tokens[start]
        if 0 < start - graph.starts[start] <= _LONGEST_QUALIFIER and graph.words[start - 1] not in ("both", "either"):
            # "Such as", "two days after".
            return f"{self._quoter.quote(graph.starts[start], start)} {words}"
        return words

    @staticmethod
    def by_preposition(obliques: list[Filler]) -> dict[int, list[Filler]]:
        """The objects of each preposition, under its position."""
        objects: dict[int, list[Filler]] = {}
        for oblique in obliques:
            objects.setdefault(oblique.marker, []).append(oblique)
        return objects

    def span_of(self, fillers: list[Filler], verb: int) -> Span:
        """All the conjuncts in one slot, without the appositives and whatever else is set off at their end."""
        graph, quoter, words = self._graph, self._quoter, words_of(fillers)
        if len(words) > 1:
            words = sorted(word for word in words if graph.appositives.get(word) not in words)
            words = [word for word in words if (word < verb) == (words[0] < verb)]
        start, end = quoter.core(words[-1], quoter.span(words[-1], verb), keep_restrictive=True)
        if len(words) == 1:
            return start, end
        start = min(quoter.span(words[0], verb)[0], start)
        start -= start > 0 and graph.words[start - 1] in ("both", "either", "neither")
        return quoter.balanced(start, end, verb)

    def _is_connective(self, oblique: Filler) -> bool:
        """Whether it is a phrase like "for example", which is no part of the fact."""
        word, graph = oblique.word, self._graph
        if graph.starts[word] == word > 1 and graph.words[word] in graph.words[word - 2 : word + 3 : 4]:
            # "From time to time", "one by one".
            return True
        if f"{oblique.preposition}_{graph.words[word]}" in ENGLISH["connectives"]:
            return graph.ends[word] == word + 1 or graph.words[word] in ("order", "addition")
        return graph.words[oblique.marker] in ENGLISH["commenting"]

    def _own_obliques(self, predication: Predication) -> list[Filler]:
        """Without connectives, and without "in May" for "left" in "In May Kim came, and left in June"."""
        obliques = [oblique for oblique in predication.obliques if not self._is_connective(oblique)]
        if predication.group[-1] not in self._graph.conjunctions:
            return obliques
        own = [oblique.preposition for oblique in obliques if oblique.marker > predication.word]
        return [oblique for oblique in obliques if oblique.marker > predication.word or oblique.preposition not in own]

    def fact(self, clause: Clause, subject: Phrase, relation: str, phrases: list[Phrase], confidence: float) -> Fact:
        """The first of the `phrases` is the object."""
        (text, span), stance = phrases[0] if phrases else NO_PHRASE, clause.stance
        more = tuple([further for further, _ in phrases[1:]]) if len(phrases) > 1 else ()
        # The "neither" of "neither Kim nor Lee" stays in its phrase.
        negated = stance.negated and not any(words.lower().startswith("neither ") for words in (subject[0], text))
        qualities = clause.lemma, negated, stance.context, confidence if self._analysis.has_confidences else None
        places = clause.predication.word, subject[1], span
        return Fact._make((subject[0], relation, text, more, *qualities, *places, stance.modality))

    def _can_stand_alone(self, clause: Clause) -> bool:
        if not clause.subject:
            return clause.form == "dcl" and not clause.predication.dummy
        subject = clause.subject[0]
        if clause.form != "dcl" and clause.modality != "fact" and subject.range == "inferred":
            return False
        if clause.form in ("ng", "pss") and self._is_about_clause(clause.predication):
            return False
        return bool(clause.relation) and self._graph.words[subject.word] not in ENGLISH["possessives"]

    def _is_about_clause(self, participle: Predication) -> bool:
        """As in "paid late, causing trouble" and "was high compared with"."""
        graph, top = self._graph, participle.group[-1]
        is_adverbial = top in graph.changed and target(graph.changed[top]).name == "S"
        return graph.words[top] == "compared" or (is_adverbial and participle.base in ENGLISH["consequences"])

    def _clause(self, predication: Predication) -> Clause:
        graph, verb, top = self._graph, predication.word, predication.group[-1]
        words, modifiers = self._verb_group(predication)
        adjective = None
        if graph.valencies[verb].form == "adj":
            start = verb
            while start - 1 in words and start - 1 not in (*predication.group, *predication.negations):
                start -= 1
            adjective = start, verb + 1 + (graph.words[verb + 1 : verb + 2] == ["enough"])
            words = [word for word in words if not start <= word <= verb]
        subject, stance = predication.subject, self._analysis.stances.of[predication]
        if predication.dummy and (opening := graph.valencies[top].subject):
            subject = graph.slots.get((top, opening.number), [])
        form = graph.valencies[top].form
        if subject or predication.dummy:
            form = "dcl" if form in FINITE_FORMS or not form else form
        elif self._is_main_clause(predication) or (form in ("b", "dcl") and stance.governors[-1:] == _COMMANDED):
            form = "dcl"
        elif form in FINITE_FORMS:
            form = ""
        doubts = (form != "dcl") + bool(stance.context) + bool(predication.dummy)
        doubts += not subject or subject[0].range == "inferred"
        return Clause(
            predication,
            subject,
            self._quoter.quote_words(words),
            adjective,
            [fillers for fillers in predication.objects if fillers],
            predication.complements,
            predication.obliques and self._own_obliques(predication),
            modifiers,
            self._analysis.lemma(predication),
            stance,
            form,
            min(predication.confidence, 1.0) * DOUBT**doubts,
        )

    def _is_main_clause(self, predication: Predication) -> bool:
        """Whether a verb with no subject heads its sentence, as in "Broke in May"."""
        graph, top = self._graph, predication.group[-1]
        is_root = graph.hosts[top] == NONE and graph.phrases.previous[graph.conjuncts(top)[0]] == NONE
        return is_root and graph.valencies[top].form in ("dcl", "b", "pt", "pss")

    def _verb_group(self, predication: Predication) -> tuple[list[int], list[Filler]]:
        """Its words in order, with the adverbs that stand inside it or just before it; and the other modifiers."""
        graph, verb = self._graph, predication.word
        words = {*predication.group, *predication.negations, *predication.particles}
        words.update(range(graph.compound_start(verb), verb))
        others: list[Filler] = []
        for modifier in reversed(predication.modifiers):
            adverb = modifier.word
            start, end = graph.starts[adverb], graph.ends[adverb]
            is_inside = adverb < verb and end in words and start > 0 and not graph.is_mark(start - 1)
            is_result = end == start + 1 and adverb > verb and self._is_result(adverb, predication)
            if is_inside and graph.words[adverb] in ("each", "both", "all"):
                continue
            is_needed = graph.words[adverb] in _TAKING_BACK or graph.words[start : end + 1] == ["yet", "to"]
            is_adverb = graph.tags[adverb] in _ADVERB_TAGS or graph.valencies[verb].form == "adj"
            if is_result or is_needed or (is_inside and is_adverb):
                words.update(range(start, end))
            else:
                others.insert(0, modifier)
        # The auxiliary of an inverted clause goes first: "is Attached", "did Never row".
        top = predication.group[-1]
        is_inverted = (top > verb or graph.valencies[top].form in ("q", "inv")) and self._analysis.english
        return [top, *sorted(words - {top})] if is_inverted else sorted(words), others

    def _is_result(self, word: int, predication: Predication) -> bool:
        """Whether a word says what becomes of the object: "cut short the trip", "brought them together"."""
        objects = [noun.word for fillers in predication.objects for noun in fillers]
        if self._graph.words[word] in ENGLISH["results"]:
            return bool(objects) or predication.passive or word == predication.word + 1
        return word == predication.word + 1 and any(noun > word for noun in objects)

    def _join_chain(self, main: Clause) -> None:
        """A verb that has the subject of the one that takes it goes on from it: "hopes to win", "kept rowing"."""
        if len(main.objects) > 1 or (main.objects and main.complements) or main.predication.dummy:
            return
        for word in words_of(main.complements or main.objects[0]):
            for inner in self._by_first_verb.get(word, ()) if word > main.predication.word else ():
                if inner.form != "dcl" and words_of(inner.subject) == words_of(main.subject):
                    main.continued.append(inner)
        adjective = self._quoter.quote(*main.adjective) if main.adjective else ""
        for inner in main.continued:
            inner.relation = " ".join(filter(None, [main.relation, adjective, inner.relation]))
            inner.subject, inner.form = main.subject, main.form
            # In "does not want to row" the negation is in the relation, though it says nothing of the rowing.
            negated = inner.negated or (main.negated and inner.modality != "fact")
            keeps_phrases = inner.stance.keeps_phrases or main.stance.keeps_phrases
            inner.stance = inner.stance._replace(negated=negated, keeps_phrases=keeps_phrases)
            inner.obliques, inner.modifiers = inner.obliques + main.obliques, inner.modifiers + main.modifiers
            inner.confidence = main.confidence * min(inner.predication.confidence, 1.0)
