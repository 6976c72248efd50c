"""Lexical categories, with the co-indexation that makes their long-range dependencies."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ccg.category import BACKWARD, FORWARD, Atom, Category, Functor, atom, functor, parse_category, without_features
from ccg.functions import Helper
from ccg_treebanks.ud.combining import OpenSlot
from ccg_treebanks.ud.words import Word

N, NP, PP, S, ADJECTIVAL = atom("N"), atom("NP"), atom("PP"), atom("S"), atom("S", "adj")
_INDEX = re.compile(r"_\d+(?::[BU])?")


class Indexed(NamedTuple):
    """A category in the notation of a PredArgCat: parts with one index have one head."""

    text: str

    @property
    def category(self) -> Category:
        return parse_category(_INDEX.sub("", self.text))

    def taking(self, slash: str, argument: "Indexed") -> "Indexed":
        return Indexed(f"{self._operand()}{slash}{argument._operand()}")

    def _operand(self) -> str:
        return f"({self.text})" if isinstance(self.category, Functor) else self.text


def indexed(category: Category, index: str = "") -> Indexed:
    """Only an atom can be given an index here."""
    return Indexed(f"{category}_{index}" if index else category.text)


def slash_towards(argument: Word, functor_word: Word) -> str:
    return FORWARD if argument.position > functor_word.position else BACKWARD


def modifier_of(category: Category, slash: str) -> Indexed:
    plain = without_features(category)
    return indexed(functor(plain, slash, plain))


def passing_head(result: Category, slash: str, argument: Category) -> Indexed:
    """A function word, whose phrase has the head of its argument: `NP/N`, `PP/NP`, `S/S[main]`."""
    return indexed(result, "1").taking(slash, indexed(argument, "1"))


def helper_of(word: Word) -> Helper | None:
    """What a dependent of a verb adds to the verb group, if it is part of that."""
    if word.is_negator:
        return Helper.NEGATION
    if word.relation in ("aux", "expl") and word.has_subtype("pass"):
        return Helper.PASSIVE
    if word.relation in ("compound", "expl"):
        return Helper.PARTICLE
    return Helper.AUXILIARY if word.relation in ("aux", "mark") else None


def with_slots(result: Atom, slots: Sequence[OpenSlot], controllers: Mapping[OpenSlot, OpenSlot]) -> Indexed:
    """A head's category. `controllers` gives, for the slot of an open clause, the slot that its subject is."""
    numbers = {slot: str(number) for number, slot in enumerate(slots, 1) if slot in controllers.values()}
    written = indexed(result)
    for slot in slots:
        argument = indexed(slot.category, numbers.get(slot, ""))
        if slot in controllers and isinstance(slot.category, Functor):
            subject = indexed(slot.category.argument, f"{numbers[controllers[slot]]}:B")
            argument = indexed(slot.category.result).taking(slot.category.slash, subject)
        written = written.taking(slot.slash, argument)
    return written


def gapped(clause: Category, gap: OpenSlot, index: str) -> Indexed:
    """A clause that lacks an argument. As in CCGbank, a subject is extracted boundedly and all else unboundedly."""
    is_subject = gap.function is not None and gap.function.is_subject
    return indexed(clause).taking(gap.slash, indexed(gap.category, f"{index}:{'B' if is_subject else 'U'}"))


def with_antecedent(modifier: Functor) -> Indexed:
    """The modifier that a relative clause makes, with the index 1 on the phrase that it modifies."""
    return passing_head(modifier.result, modifier.slash, modifier.argument)
