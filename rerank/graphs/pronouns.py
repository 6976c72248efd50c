"""A log-linear ranker of what a pronoun may stand for: an entity, an earlier pronoun of its kind, or nothing."""

import json
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from itertools import repeat
from math import exp, log, log1p, tanh
from operator import mul
from typing import NamedTuple

from rerank.graphs.entities import Entity
from rerank.graphs.mentions import GENDERS, PEOPLE, Mention

WEIGHTS = files(__package__) / "pronouns.json"
CLASSES = {"male": "he or she", "female": "he or she", "it": "it", "they": "they"}
"""The kinds of pronoun that share weights."""
MEASURES = ("sentences", "rank", "subjects", "mentions", "same", "others", "lately", "animacy", "suits", "animate slot")
_REACH = {"he or she": 40, "it": 4, "they": 6}
"""How many sentences back a candidate may be."""
_MOST_CANDIDATES, _MOST_PRONOUNS = 10, 3
_ANIMACY = {"male": 1.6, "female": 1.6, "person": 1.6, "group": 0.6, "place": -0.8}
_LEAST_FOR_A_PERSON = 0.4


class Choice(NamedTuple):
    """The candidates for a pronoun. The first row of `features` and `measures` is for choosing none."""

    pronoun: Mention
    candidates: list[Entity]
    features: list[list[str]]
    measures: list[tuple[float, ...]]


class Ranker(NamedTuple):
    weights: dict[str, dict[str, float]]
    """For each class of pronoun, those of the features and the `MEASURES`."""
    calibration: dict[str, float]
    animacy: dict[str, float]
    """How much a noun, or a verb's slot, goes with people rather than things. It is 0 for an average one."""

    def shares(self, choice: Choice) -> list[float]:
        weights = self.weights.get(CLASSES[choice.pronoun.kind], {})
        slopes = list(map(weights.get, MEASURES, repeat(0.0)))
        masses = [
            exp(sum(map(weights.get, features, repeat(0.0))) + sum(map(mul, slopes, measures)))
            for features, measures in zip(choice.features, choice.measures, strict=True)
        ]
        total = sum(masses)
        return [mass / total for mass in masses]

    def certainty(self, pronoun: Mention, share: float) -> float:
        """The probability that an entity with this share is right."""
        log_odds = sum([self.calibration.get(name, 0.0) * value for name, value in evidence(pronoun, share).items()])
        return (1 + tanh(log_odds / 2)) / 2

    def choice(self, pronoun: Mention, sentence: int, recent: Iterable[Entity]) -> Choice:
        """`recent` starts with what was mentioned last."""
        candidates, slot = self._candidates(pronoun, sentence, recent), self.animacy.get(pronoun.slot, 0.0)
        pronouns = (
            entity for entity in candidates if entity.named.form == "pronoun" and sentence - entity.sentence < 3
        )
        lately = next((entity.referents for entity in pronouns), {})
        own = f"word {pronoun.word}", f"slot {pronoun.slot}", f"before {pronoun.before}", f"quoted {pronoun.is_quoted}"
        features = [["none", *[f"none, {feature}" for feature in own]]]
        measures: list[tuple[float, ...]] = [(*[0.0] * (len(MEASURES) - 1), slot)]
        subjects = 0
        for rank, entity in enumerate(candidates):
            distance, same = sentence - entity.sentence, entity.pronouns.get(pronoun.kind, 0.0)
            counts = distance, rank, subjects, entity.mentions, same, sum(entity.pronouns.values()) - same
            animacy = self._animacy(entity)
            measures.append((*map(log1p, counts), lately.get(entity, 0.0), animacy, animacy * slot, 0.0))
            features.append(list(_features(pronoun, entity, min(distance, 2))))
            subjects += entity.last.role == "subject"
        return Choice(pronoun, candidates, features, measures)

    def _candidates(self, pronoun: Mention, sentence: int, recent: Iterable[Entity]) -> list[Entity]:
        candidates: list[Entity] = []
        earliest, pronouns = sentence - _REACH[CLASSES[pronoun.kind]], 0
        for entity in recent:
            if entity.sentence < earliest or len(candidates) == _MOST_CANDIDATES:
                break
            if entity.named.form != "pronoun":
                if self.agrees(pronoun.kind, entity):
                    candidates.append(entity)
            elif entity.kind == pronoun.kind and (pronouns := pronouns + 1) <= _MOST_PRONOUNS:
                candidates.append(entity)
        return candidates

    def agrees(self, kind: str, entity: Entity) -> bool:
        named = entity.named
        if named.determiner == "no" or (entity.pronouns and entity.is_other_gender(kind)):
            return False
        if kind == "they":
            return named.is_plural or entity.kind in ("group", "" if named.name else "person")
        if kind == "it":
            return entity.kind not in PEOPLE and (not named.is_plural or bool(named.name))
        if named.is_plural or entity.kind:
            return not named.is_plural and entity.kind in (kind, "person")
        if named.name:
            return not named.determiner
        return self.animacy.get(named.word, float(named.word.endswith(("er", "or")))) > _LEAST_FOR_A_PERSON

    def _animacy(self, entity: Entity) -> float:
        if entity.named.form == "pronoun":
            return 0.0
        return _ANIMACY.get(entity.kind) or (0.0 if entity.named.name else self.animacy.get(entity.named.word, -0.4))


def _features(pronoun: Mention, entity: Entity, distance: int) -> Iterator[str]:
    last, named, role = entity.last, entity.named, pronoun.role
    kind = "same" if entity.kind == pronoun.kind else entity.kind
    yield f"distance {distance} {role}"
    yield f"role {last.role} {distance} {last.above < 0}"
    yield f"roles {pronoun.word} {last.role} {named.form == 'pronoun'}"
    yield f"kind {kind}"
    yield f"kind {kind} {named.form} {named.is_plural}"
    yield f"form {named.form} {named.determiner}"
    yield f"topic {entity.is_topic} {named.form}"
    yield f"word {named.word}"
    yield f"before {last.before}"
    yield f"slot {last.slot}"
    if named.name:
        yield f"name {kind} {min(len(named.name), 3)} {named.text.isupper()}"
    if last.verb == pronoun.verb != "" and (distance or last.clause != pronoun.clause):
        yield f"same verb {last.role == role}"
    if distance == 1:
        yield f"first words {last.span[0] == 0} {pronoun.head < 3}"
    elif distance == 0:
        path = "over" if last.clause == pronoun.above else "under" if last.above == pronoun.clause else "far"
        path = "one" if last.clause == pronoun.clause else "beside" if last.above == pronoun.above else path
        yield f"clauses {path} {last.role} {role}"
        yield f"apart {last.head in pronoun.apart} {pronoun.head < last.span[1]}"


def evidence(pronoun: Mention, share: float) -> dict[str, float]:
    odds, is_person = log((share + 1e-3) / (1 + 1e-3 - share)), pronoun.kind in GENDERS
    return {"bias": 1.0, "share": odds, "person": is_person, "share of a person": is_person * odds}


@cache
def english_ranker() -> Ranker:
    return Ranker(**json.loads(WEIGHTS.read_bytes()))
