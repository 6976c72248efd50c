"""What a document has mentioned so far, and which of its names stand for the same thing."""

from dataclasses import dataclass, field

from rerank.graphs.mentions import GENDERS, GIVEN_NAMES, LISTS, PEOPLE, Mention

_MOST_KEYS, _MOST_NAMESAKES = 10_000, 20
"""Beyond these, the oldest names are forgotten, so that memory stays flat."""
_LEAD = 3
"""Of two people with one surname, the bare surname goes to one who has this many times the other's mentions."""


@dataclass(slots=True, eq=False)
class Entity:
    """A name's bearer, all descriptions with one head, or one pronoun."""

    node: str
    named: Mention
    """Its fullest name, or its latest description."""
    last: Mention
    sentence: int
    """The number of the sentence that `last` is in."""
    kind: str = ""
    is_topic: bool = False
    """Whether the document opens with it."""
    mentions: int = 0
    alias: tuple[str, ...] = ()
    """The short name that the document has defined for it."""
    pronouns: dict[str, float] = field(default_factory=dict)
    """How many pronouns of each kind are expected to have stood for it."""
    referents: dict["Entity", float] = field(default_factory=dict)
    """For a pronoun, what it may stand for, each with its probability."""

    def learn(self, kind: str) -> None:
        if not self.kind or (self.kind == "person" and kind in GENDERS):
            self.kind = kind

    def is_other_gender(self, kind: str) -> bool:
        """Whether its words or several pronouns show a gender, and a name or pronoun of this kind cannot have that."""
        if kind in ("", "person"):
            return False
        votes = self.pronouns
        is_outvoted = max(votes.get("male", 0.0), votes.get("female", 0.0)) > 2 + 3 * votes.get(kind, 0.0)
        return is_outvoted or (self.kind != kind and self.kind in GENDERS and kind in GENDERS)

    @property
    def weight(self) -> float:
        return self.mentions + sum(self.pronouns.values())


class Names:
    """The named entities, each under its first word, its last word and its initials."""

    def __init__(self) -> None:
        self._by_key: dict[str, list[Entity]] = {}

    def find(self, mention: Mention, may_lengthen: bool) -> list[Entity]:
        """Those that have this name or a fuller one. With `may_lengthen`, one that had a shorter name takes this."""
        name = mention.name
        if not (namesakes := dict.fromkeys(self._by_key.get(name[-1], []) + self._by_key.get(name[0], []))):
            return []
        known = [entity for entity in namesakes if not entity.is_other_gender(mention.kind)]
        for entity in known:
            if name == entity.alias or (
                entity.named.name == name and not _has_title(entity.named) > _has_title(mention)
            ):
                return [entity]
        if fuller := [entity for entity in known if _is_short_for(mention, entity.named, entity.kind)]:
            # Beside Per Olsen, "Olsen" is not "the Olsen Group".
            fuller = [
                entity for entity in fuller if bool(entity.named.determiner) == bool(mention.determiner)
            ] or fuller
            leader = max(fuller, key=lambda entity: entity.weight)
            return [
                entity
                for entity in fuller
                if entity is leader
                or _LEAD * entity.weight > leader.weight
                or (entity.weight >= _LEAD and entity.sentence > leader.sentence)
            ]
        shorter = [entity for entity in known if may_lengthen and _is_short_for(entity.named, mention, mention.kind)]
        if len(shorter) != 1:
            return []
        shorter[0].node, shorter[0].named = mention.text, mention
        self.add(shorter[0], name)
        return shorter

    def add(self, entity: Entity, name: tuple[str, ...]) -> None:
        for key in dict.fromkeys([name[0], name[-1], _initials(name)]):
            others = [other for other in self._by_key.pop(key, []) if other is not entity]
            self._by_key[key] = [*others[1 - _MOST_NAMESAKES :], entity]
        while len(self._by_key) > _MOST_KEYS:
            del self._by_key[next(iter(self._by_key))]


def _has_title(mention: Mention) -> bool:
    return len(mention.name) == 1 and " " in mention.text


def _initials(name: tuple[str, ...]) -> str:
    return "".join([word[:1] for word in name if word.isalpha() and word not in ("of", "for", "the", "and")])


def _is_short_for(short: Mention, long: Mention, kind: str) -> bool:
    """`kind` is what is known of the bearer of the long name."""
    part, whole = short.name, long.name
    if len(part) >= len(whole):
        return part == whole and _has_title(long)
    if short.text.isupper() and short.text.replace(".", "").lower() == _initials(whole):
        return len(_initials(whole)) > 2 or bool(long.determiner)
    rest = whole[len(part) :] if whole[: len(part)] == part else ()
    is_address = rest[:1] == (",",) and long.before in ("in", "at", "near", "from", "to")
    if is_address or (rest and LISTS["company"].issuperset(rest) and not _has_title(short)):
        return True
    if long.determiner or kind not in ("", *PEOPLE):
        # "The University" after "the University of Oslo", and "the Red Sox" after "the Boston Red Sox".
        is_ending = part == whole[-len(part) :] and len(part) > 1 and "of" not in whole
        return (
            bool(short.determiner) and short.word == long.word and (is_ending or (kind == "group" and len(part) == 1))
        )
    if short.determiner or short.kind in ("place", "group") or short.before in ("in", "at", "near"):
        return False
    if rest:
        return (
            kind in PEOPLE
            and (" ".join(part) in GIVEN_NAMES or rest[0] == "of")
            and rest[0] not in LISTS["generations"]
        )
    is_surname = part == whole[-len(part) :] and "of" not in whole and "," not in whole
    lacks_middle = len(part) > 1 and (part[0], part[-1]) == (whole[0], whole[-1]) and set(part) < set(whole)
    return (is_surname or lacks_middle) and (kind in PEOPLE or len(whole) <= 3)
