"""Following a document's entities from sentence to sentence."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ccg.sentence import Source
from rerank.graphs import Edge
from rerank.graphs.entities import Entity, Names
from rerank.graphs.mentions import GENDERS, LISTS, Mention, without_article
from rerank.graphs.pronouns import CLASSES, Choice, Ranker, english_ranker
from rerank.graphs.relations import Reading

LOOKAHEAD = 500
"""For how many sentences an edge waits, in case the document gives a fuller name."""
SURE = {"he or she": 0.77, "it": 0.52, "they": 0.52}
"""A pronoun that is less certain than this stays unresolved."""
_MOST_RECENT = 400
_OPENING_SENTENCES = 2
_NEAR = 3
"""In sentences. Descriptions with one head that are no further apart may be mistaken for each other."""
_DEMONSTRATIVES = ("this ", "that ", "these ", "those ", "such ")
_LEAST_SHARE = 0.005


class Referent(NamedTuple):
    entity: Entity
    description: str
    """The entity's node at the time. Only a name may yet get fuller."""
    certainty: float

    @property
    def node(self) -> str:
        return self.entity.node if self.entity.named.name else self.description


class Document:
    def __init__(self, ranker: Ranker) -> None:
        self._ranker, self._names, self._sentence = ranker, Names(), -1
        self._recent: dict[object, Entity] = {}
        """In the order of their last mentions. A description is under its head, and any other under itself."""

    def read(self, mentions: list[Mention]) -> dict[int, Referent]:
        """What the next sentence's mentions stand for, by their heads."""
        self._sentence += 1
        referents: dict[int, Referent] = {}
        entities: dict[int, Entity] = {}
        for mention in mentions:
            equal = referents.get(mention.same_as)
            if mention.form != "pronoun":
                if entity := self._entity(mention, equal.entity if equal else None, mentions):
                    entities[mention.head], referents[mention.head] = entity, Referent(entity, mention.text, 1.0)
            elif mention.same_as in entities and mention.word.endswith(("self", "selves")):
                if equal and self._ranker.agrees(mention.kind, equal.entity):
                    referents[mention.head] = equal
            else:
                entities[mention.head] = pronoun = self._note(self._new(mention), mention)
                if referent := self._resolve(pronoun, [entities[head] for head in mention.apart if head in entities]):
                    referents[mention.head] = referent
        while len(self._recent) > _MOST_RECENT:
            del self._recent[next(iter(self._recent))]
        return referents

    def _entity(self, mention: Mention, equal: Entity | None, mentions: list[Mention]) -> Entity | None:
        """That of a name or a description. `equal` is what the sentence says that it is the same as."""
        if equal and mention.role == "alias":
            equal.alias = mention.name
            self._names.add(equal, mention.name)
            return equal
        if mention.name:
            entity = self._note(self._bearer(mention, mentions), mention)
            if equal and not equal.named.name and mention.role != "predicate":
                # In "his father, Jens Olsen", the name takes the place of the noun.
                entity.learn(equal.kind)
                self._recent.pop(equal.named.word, None)
            return entity
        if equal and equal.named.name and equal.last.head == mention.same_as:
            equal.learn(mention.kind)
        if mention.form != "noun" or equal:
            return None
        entity = self._recent.get(mention.word) or self._new(mention)
        earlier = entity.named.text if self._sentence - entity.sentence <= _NEAR else mention.text
        entity.node, entity.named = _shared_words(earlier, mention.text), mention
        return self._note(entity, mention)

    def _new(self, mention: Mention) -> Entity:
        is_main = (mention.role == "subject" and mention.above < 0) or mention.span[0] == 0
        is_topic = is_main and self._sentence < _OPENING_SENTENCES
        return Entity(mention.text, mention, mention, self._sentence, is_topic=is_topic)

    def _note(self, entity: Entity, mention: Mention) -> Entity:
        """Of an entity's mentions in one sentence, a subject counts as the last."""
        if entity.sentence < self._sentence or entity.last.role != "subject":
            entity.last, entity.sentence = mention, self._sentence
        entity.mentions += 1
        entity.learn(mention.kind)
        key = mention.word if mention.form == "noun" else entity
        self._recent.pop(key, None)
        self._recent[key] = entity
        return entity

    def _bearer(self, mention: Mention, mentions: list[Mention]) -> Entity:
        """A name that several entities may have stays as it is."""
        # In "Anna Olsen raised him", she is hardly the Olsen of the sentence before.
        may_lengthen = mention.role in ("subject", "heading") and not any(
            other.form == "pronoun" and other.kind in GENDERS
            for other in mentions
            if other.apart or other.head < mention.head
        )
        bearers = self._names.find(mention, may_lengthen)
        if len(bearers) == 1:
            return bearers[0]
        if bearers:
            is_same = (entity for entity in reversed(self._recent.values()) if entity.node == mention.text)
            return next(is_same, None) or self._new(mention)
        self._names.add(entity := self._new(mention), mention.name)
        return entity

    def _resolve(self, pronoun: Entity, apart: list[Entity]) -> Referent | None:
        """The share of an earlier pronoun goes to what that may stand for, so doubt is passed along a chain."""
        earlier = (entity for entity in reversed(self._recent.values()) if entity is not pronoun)
        choice = self._ranker.choice(pronoun.named, self._sentence, earlier)
        shares: dict[Entity, float] = {}
        for candidate, share in zip(choice.candidates, self._ranker.shares(choice)[1:], strict=True):
            for entity, part in _meanings(candidate).items():
                shares[entity] = shares.get(entity, 0.0) + share * part
        for other in apart:
            for entity, part in _meanings(other).items():
                shares[entity] = shares.get(entity, 0.0) * (1 - part)
        pronoun.referents = {entity: share for entity, share in shares.items() if share > _LEAST_SHARE}
        for entity, share in pronoun.referents.items():
            entity.pronouns[pronoun.kind] = entity.pronouns.get(pronoun.kind, 0.0) + share
        if not pronoun.referents:
            return None
        best = max(pronoun.referents, key=shares.__getitem__)
        self.observe(choice, best, shares[best])
        certainty = self._ranker.certainty(pronoun.named, shares[best])
        is_sure = certainty >= SURE[CLASSES[pronoun.kind]] and best.named.word not in LISTS["vague"]
        return Referent(best, best.node, certainty) if is_sure else None

    def observe(self, choice: Choice, best: Entity, share: float) -> None:
        """For training, which records each choice."""


def _shared_words(earlier: str, later: str) -> str:
    """After "old boats" and "these red boats", all that is sure of "they" is "boats"."""
    if earlier != later:
        known = earlier.lower().split()
        shared = " ".join([word for word in later.split() if word.lower() in known])
        later = shared if shared and shared in later else later
    return without_article(later.partition(" ")[2]) if later.startswith(_DEMONSTRATIVES) else later


def _meanings(entity: Entity) -> dict[Entity, float]:
    return entity.referents if entity.named.form == "pronoun" else {entity: 1.0}


Finished = list[tuple[Source | None, list[Edge]]]
"""Sentences whose edges are final."""


class Resolver:
    def __init__(self, at_once: bool = False, ranker: Ranker | None = None) -> None:
        self._lookahead, self._ranker = 0 if at_once else LOOKAHEAD, ranker or english_ranker()
        self._document = Document(self._ranker)
        self._key: object = None
        self._waiting: deque[tuple[Reading, dict[int, Referent]]] = deque()

    def add(self, readings: Iterable[Reading]) -> Finished:
        finished: Finished = []
        for reading in readings:
            # Without a source, the ids 7.1 and 7.2 are of one text. Texts that were parsed apart each count from 1.
            key = reading.source.document if reading.source else reading.id.rpartition(".")[0]
            if key != self._key or reading.id in (("1",) if reading.source else (f"{key}.1",)):
                finished += self.release()
                self._document, self._key = Document(self._ranker), key
            self._waiting.append((reading, self._document.read(reading.mentions)))
            finished += self.release(self._lookahead)
        return finished

    def release(self, keep: int = 0) -> Finished:
        """All but the last `keep` sentences."""
        sentences = [self._waiting.popleft() for _ in range(len(self._waiting) - keep)]
        return [(reading.source, list(_edges(reading, referents))) for reading, referents in sentences]


def _edges(reading: Reading, referents: dict[int, Referent]) -> Iterator[Edge]:
    place = (reading.source.file, reading.source.line) if reading.source else (None, None)
    for source, relation, target, more, modality, negated, confidence in reading.links:
        start, end = referents.get(source.head), referents.get(target.head)
        if confidence is not None:
            confidence = round(confidence * (start.certainty if start else 1) * (end.certainty if end else 1), 4)
        nodes = start.node if start else source.node, relation, end.node if end else target.node
        yield Edge(*nodes, more, modality, negated, confidence, source.words, target.words, *reading[:2], *place)
