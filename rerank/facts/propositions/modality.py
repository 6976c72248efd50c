"""One pass from the root down, which gives each predication its modality and its polarity.

A predication is a fact only if every step above it is known to pass truth on.
"""

from functools import lru_cache
from typing import NamedTuple, cast

from features.forest import NONE
from rerank.facts.propositions import Modality
from rerank.facts.propositions.control import is_singled_out
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.governors import CONDITION, GIVEN, Governor, Governors, Step, signature_of
from rerank.facts.propositions.graph import Filler, words_of
from rerank.facts.propositions.predications import Predication, Predications
from rerank.facts.propositions.spans import Quoter
from rerank.facts.propositions.valency import FINITE_FORMS

ALTERNATIVE = Governor("possible", "or")
# What a sentence takes for granted escapes these: "Did you know that it sank?" still says that it sank.
_ESCAPED = ("future", "required", "possible", "intended", "question", "command")
_SUPERLATIVE_TAGS = frozenset(["JJS", "RBS"])
_LIMITING = frozenset([*ENGLISH["limiting"], *ENGLISH["none"]])


class Stance(NamedTuple):
    """How a sentence puts a predication forward."""

    governors: tuple[Governor, ...] = ()
    """From the outermost in."""
    modality: Modality = "fact"
    negated: bool = False
    keeps_phrases: bool = False
    """Whether a row would say too much without one of the phrases, as "did not row" does of "did not row in May"."""
    context: str = ""

    def under(self, governor: Governor) -> "Stance":
        """With a further governor, which stands inside the others."""
        return _stance(tuple(dict.fromkeys([*self.governors, governor])), *self[1:4])


@lru_cache(maxsize=1 << 8)
def _stance(governors: tuple[Governor, ...], own: str, negated: bool, keeps_phrases: bool) -> Stance:
    """The outermost governor that does not pass truth on decides, and else the verb's `own` modality."""
    modality = next((modality for modality, _ in governors if modality != "fact"), own)
    context = " | ".join(dict.fromkeys(words for _, words in governors if words))
    return Stance(governors, cast(Modality, modality), negated, keeps_phrases, context)


def _of_modal(predication: Predication) -> str:
    if predication.modal == "must" and len(predication.group) > 2 + predication.passive:
        # "Must have left" is a guess, and no duty.
        return "possible"
    return signature_of(predication.modal.split()[0], "modal")[0] if predication.modal else "fact"


class Stances:
    def __init__(self, predications: Predications, quoter: Quoter) -> None:
        self._graph, self._governors = predications.graph, Governors(predications, quoter)
        self._has_limits = not _LIMITING.isdisjoint(self._graph.words)
        self._has_superlative = "since" in self._graph.words or not _SUPERLATIVE_TAGS.isdisjoint(self._graph.tags)
        self.of: dict[Predication, Stance] = {}
        self.restrictive: dict[Predication, int] = {}
        """The clauses that only say which thing is meant, and those inside them, each with the word for that thing."""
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
        graph, qualifiers, step = self._graph, self._governors.qualifiers, self._governors.steps[inner]
        if step.main is None:
            governors = () if step.kind == "noun" else self._governors.of_sentence(inner.group[-1])
            outcome, keeps_phrases = step.signature[0], False
        else:
            governors, outcome, keeps_phrases = self._inherited(inner, step.main, step)
        if outcome != "fact":
            governors += (Governor(outcome.lstrip("-"), step.words or "command" * (outcome == "command")),)
        if step.kind == "noun" and step.below != NONE and (step.is_needed or outcome != "fact"):
            self.restrictive[inner] = step.below
        elif step.main in self.restrictive:
            self.restrictive[inner] = self.restrictive[step.main]
        elif self._has_open_gap(host := graph.hosts[inner.group[-1]]):
            self.restrictive[inner] = host
        for member in inner.group if qualifiers else ():
            governors += tuple(qualifiers.get(member, {}).values())
        negated = inner.negated != (outcome[0] == "-")
        keeps_phrases |= negated or inner.negated or step.signature == CONDITION or self._is_limited(inner)
        if not keeps_phrases and "or" in graph.words and any(graph.is_joined_by(word, "or") for word in inner.group):
            governors += (ALTERNATIVE,)
        keeps_phrases |= inner.base in ENGLISH["denying"] or any(self._denies(inner, noun) for noun in inner.obliques)
        stance = self.of[inner] = _stance(governors, _of_modal(inner), negated, keeps_phrases)
        return stance

    def _denies(self, predication: Predication, oblique: Filler) -> bool:
        """As in "was unwell in May" and "won in no race", but not in "won with no help"."""
        is_none = self._graph.first_word(oblique.word) in ENGLISH["none"] and oblique.preposition != "with"
        return is_none or (self._graph.tags[predication.word] == "JJ" and predication.base.startswith(("un", "non")))

    def _has_open_gap(self, host: int) -> bool:
        """Whether no noun fills the gap in its clause, as after "I know what" and "more than"."""
        valency, word = self._graph.valencies[host], self._graph.words[host]
        if host == NONE or valency.predicate or valency.form == "wq":
            return False
        has_gap = any(opening.gap and opening.form == "dcl" for opening in valency.others)
        is_asked = valency.form == "qem" and word not in ("whether", "if")
        return is_asked or (has_gap and (not valency.is_relative or word in ("as", "than")))

    def _inherited(self, inner: Predication, main: Predication, step: Step) -> tuple[tuple[Governor, ...], str, bool]:
        """The governors above a step, what its signature gives, and whether phrases must be kept below it."""
        above, is_finite = self._resolve(main), self._graph.valencies[inner.group[-1]].form in FINITE_FORMS
        # "Nobody" denies the verb for what is under it, unless that has "nobody" as its own subject.
        is_denied = above.negated or (self._has_limits and self._negative_nouns(main) - set(words_of(inner.subject)))
        outcome, governors = step.signature[bool(is_denied)], above.governors
        if step.kind == "noun" and outcome.endswith("fact") and above.modality != "fact":
            outcome = "unknown"
        is_given = is_finite and (step.kind == "adjunct" or step.signature == GIVEN)
        is_apart = is_given or step.kind == "noun" or step.signature == CONDITION
        if is_apart and governors:
            own = self._governors.qualifiers.get(self._graph.hosts[step.below], {}).get(step.below)
            governors = tuple(outer for outer in governors if outer.modality not in _ESCAPED and outer != own)
        elif not is_apart and main.modal and (outcome.endswith("fact") or not (is_finite or main.modal == "would")):
            governors += (Governor(_of_modal(main), "" if step.kind == "argument" else main.modal),)
        if outcome == "fact" and step.kind == "argument" and (is_finite or main.modal):
            governors += (Governor("fact", step.words),)
        return governors, outcome, above.keeps_phrases and not is_apart and step.signature != GIVEN

    def _negative_nouns(self, predication: Predication) -> set[int]:
        nouns = (noun.word for slot in (predication.subject, *predication.objects) for noun in slot)
        return {noun for noun in nouns if self._graph.first_word(noun) in ENGLISH["none"]}

    def _is_limited(self, predication: Predication) -> bool:
        """As in "nobody rows in May", "rarely rows in May" and "was its worst since May"."""
        graph = self._graph
        if self._has_limits:
            heads = [oblique.marker for oblique in predication.obliques] + words_of(predication.modifiers)
            adjuncts = (graph.words[word] for head in heads for word in (head, graph.starts[head]))
            if self._negative_nouns(predication) or not ENGLISH["limiting"].keys().isdisjoint(adjuncts):
                return True
        return self._has_superlative and any(self._follows_superlative(noun.marker) for noun in predication.obliques)

    def _follows_superlative(self, marker: int) -> bool:
        graph, last = self._graph, max(marker - 1, 0)
        before = graph.tags[graph.starts[last] if graph.is_noun(last) else max(last - 1, 0) : marker]
        is_record = graph.words[marker] == "since" and is_singled_out(graph, last)
        return is_record or not _SUPERLATIVE_TAGS.isdisjoint(before)
