"""One pass from the root down, which gives each predication its modality and its polarity.

A predication is a fact only if every step above it is known to pass truth on.
"""

from typing import NamedTuple, cast

from rerank.facts.propositions import Modality
from rerank.facts.propositions.control import is_singled_out
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.governors import CONDITION, GIVEN, Governor, Governors, Step, signature_of
from rerank.facts.propositions.graph import words_of
from rerank.facts.propositions.predications import Predication, Predications
from rerank.facts.propositions.spans import Quoter
from rerank.facts.propositions.valency import FINITE_FORMS

ALTERNATIVE = Governor("possible", "or")
# What a sentence takes for granted escapes these: "Did you know that it sank?" still says that it sank.
_ESCAPED = ("future", "required", "possible", "question", "command")
_LIMITING = frozenset([*ENGLISH["limiting"], *ENGLISH["none"]])


class Stance(NamedTuple):
    """How a sentence puts a predication forward."""

    governors: tuple[Governor, ...] = ()
    """From the outermost in."""
    modality: Modality = "fact"
    negated: bool = False
    keeps_phrases: bool = False
    """Whether a row would say too much without one of the phrases, as "did not row" does of "did not row in May"."""

    @property
    def context(self) -> str:
        return " | ".join([words for _, words in self.governors if words]) if self.governors else ""

    def under(self, governor: Governor) -> "Stance":
        """With a further governor, which stands inside the others."""
        governors = self.governors if governor in self.governors else (*self.governors, governor)
        return self._replace(governors=governors, modality=_outermost(governors, self.modality))


def _outermost(governors: tuple[Governor, ...], otherwise: str) -> Modality:
    return cast(Modality, next((modality for modality, _ in governors if modality != "fact"), otherwise))


def _of_modal(predication: Predication) -> str:
    return signature_of(predication.modal.split()[0], "modal")[0] if predication.modal else "fact"


class Stances:
    def __init__(self, predications: Predications, quoter: Quoter) -> None:
        self._graph, self._governors = predications.graph, Governors(predications, quoter)
        self._has_limits = not _LIMITING.isdisjoint(self._graph.words)
        self.of: dict[Predication, Stance] = {}
        self.restricted: set[int] = set()
        """The nouns whose relative clause only says which thing is meant."""
        for predication in predications.all:
            self._resolve(predication)

    def is_qualifier(self, word: int) -> bool:
        """Whether a phrase is a condition, a source or a hedge, and so is in its verb's context."""
        return word in self._governors.qualifiers.get(self._graph.hosts[word], ())

    def _resolve(self, inner: Predication) -> Stance:
        if inner in self.of:
            return self.of[inner]
        # A cleft or a wrong parse can make two predications hang from each other.
        self.of[inner] = Stance(modality="unknown")
        graph, step = self._graph, self._governors.steps[inner]
        governors, outcome, keeps_phrases = self._inherited(inner, step)
        modality, negated = outcome.lstrip("-"), inner.negated != outcome.startswith("-")
        is_clause = step.kind == "argument" and graph.valencies[inner.group[-1]].form in FINITE_FORMS
        if outcome != "fact" or is_clause or (step.kind == "argument" and step.main and step.main.modal):
            governors += (Governor(modality, step.words or ("command" if modality == "command" else "")),)
        if step.kind == "noun" and modality != "fact":
            self.restricted.add(step.below)
        keeps_phrases |= negated or inner.negated or step.signature == CONDITION or self._is_limited(inner)
        for member in inner.group if self._governors.qualifiers else ():
            governors += tuple(self._governors.qualifiers.get(member, {}).values())
        stance = Stance(governors, _outermost(governors, _of_modal(inner)), negated, keeps_phrases)
        if not keeps_phrases and graph.conjunctions and any(graph.is_joined_by(word, "or") for word in inner.group):
            stance = stance.under(ALTERNATIVE)
        self.of[inner] = stance
        return stance

    def _inherited(self, inner: Predication, step: Step) -> tuple[tuple[Governor, ...], str, bool]:
        """The governors above a step, what its signature gives, and whether phrases must be kept below it."""
        main, signature = step.main, step.signature
        if main is None:
            return () if step.kind == "noun" else self._governors.of_sentence(inner.group[-1]), signature[0], False
        above = self._resolve(main)
        # "Nobody" denies the verb for what is under it, unless that has "nobody" as its own subject.
        outcome = signature[above.negated or not self._negative_nouns(main).issubset(words_of(inner.subject))]
        own = self._governors.qualifiers.get(self._graph.hosts[step.below], {}).get(step.below)
        governors = tuple(governor for governor in above.governors if governor is not own)
        is_finite = self._graph.valencies[inner.group[-1]].form in FINITE_FORMS
        if step.kind == "noun" and outcome.endswith("fact") and above.modality != "fact":
            outcome = "unknown"
        is_aside = signature == CONDITION or (is_finite and (step.kind == "adjunct" or signature == GIVEN))
        if is_aside or step.kind == "noun":
            return tuple(governor for governor in governors if governor.modality not in _ESCAPED), outcome, False
        if main.modal and (outcome.endswith("fact") or not (is_finite or main.modal == "would")):
            governors += (Governor(_of_modal(main), "" if step.kind == "argument" else main.modal),)
        return governors, outcome, above.keeps_phrases and signature != GIVEN

    def _negative_nouns(self, predication: Predication) -> set[int]:
        words, starts = self._graph.words, self._graph.starts
        slots = (predication.subject, *predication.objects) if self._has_limits else ()
        return {noun.word for nouns in slots for noun in nouns if words[starts[noun.word]] in ENGLISH["none"]}

    def _is_limited(self, predication: Predication) -> bool:
        """As in "nobody rows in May", "rarely rows in May", "bans boats in May" and "was its worst since May"."""
        graph, markers = self._graph, [oblique.marker for oblique in predication.obliques]
        if self._has_limits:
            adjuncts = (graph.words[word] for word in markers + words_of(predication.modifiers))
            if self._negative_nouns(predication) or not _LIMITING.isdisjoint(adjuncts):
                return True
        return predication.base in ENGLISH["denying"] or any(map(self._follows_superlative, filter(None, markers)))

    def _follows_superlative(self, marker: int) -> bool:
        graph, last = self._graph, marker - 1
        before = graph.tags[graph.starts[last] if graph.is_noun(last) else max(last - 1, 0) : marker]
        return "JJS" in before or "RBS" in before or (graph.words[marker] == "since" and is_singled_out(graph, last))
