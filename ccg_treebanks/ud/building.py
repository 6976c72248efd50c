"""The derivation of a reshaped tree. Each head gets its category, and then joins its dependents from the inside out."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from ccg.category import BACKWARD, CONJ, FORWARD, Atom, Category, Functor, atom, functor, is_modifier, target
from ccg.derivation import Derivation, Leaf
from ccg.functions import Function
from ccg_treebanks.ud.categories import (
    ADJECTIVAL,
    NP,
    PP,
    Indexed,
    N,
    S,
    gapped,
    helper_of,
    indexed,
    modifier_of,
    passing_head,
    slash_towards,
    with_antecedent,
    with_slots,
)
from ccg_treebanks.ud.combining import Combiner, Constituent, OpenSlot, changed
from ccg_treebanks.ud.extraction import is_pied_piping
from ccg_treebanks.ud.functions import (
    PARTS_OF_A_UNIT,
    PhraseType,
    conjunction_of,
    determiner_of,
    function_of,
    is_simple,
    marker_of,
    phrase_type,
)
from ccg_treebanks.ud.sharing import controlled_subject, controller_of, is_shared, shared_slots
from ccg_treebanks.ud.source import Enhancements, Row
from ccg_treebanks.ud.words import OPERATOR, Word
from ccg_treebanks.validation import Reason, UnconvertibleError

_INSIDE_THE_NOUN = ("amod", "nummod", "clf", *PARTS_OF_A_UNIT)
_PREDICATES = (Function.PREDICATE, Function.OPEN_CLAUSE)


class Demand(NamedTuple):
    """What its surroundings ask of a phrase."""

    goal: Indexed | None = None
    """The category that it must end with, if it is a modifier or a function word."""
    function: Function | None = None
    slots: tuple[OpenSlot, ...] = ()
    """What it leaves open: a controlled subject, or the arguments that it shares with another conjunct."""
    markers: tuple[str, ...] = ("case", "mark")
    """The relations of the function words that may take the phrase as their argument."""
    without: Word | None = None
    """A dependent that the surroundings attach: a conjunction, or the determiner of "which boat"."""
    is_function_word: bool = False


class Setting(NamedTuple):
    combiner: Combiner
    stated: Enhancements


def derive(root: Word, rows: Sequence[Row], stated: Enhancements) -> Derivation:
    combiner = Combiner(rows)
    sentence = _Projection(Setting(combiner, stated), root, Demand()).build()
    if sentence.slots:
        raise UnconvertibleError(Reason.ISLAND)
    return combiner.extended(sentence, 0, len(rows)).tree


class _Projection:
    """One head word, growing into its phrase."""

    def __init__(self, setting: Setting, word: Word, demand: Demand) -> None:
        self.setting, self.combiner, self.word, self.demand = setting, setting.combiner, word, demand
        self.type, goal = phrase_type(word), demand.goal
        # Only single words modify modifiers. A longer phrase changes type, so that categories stay small.
        is_second_order = goal is not None and goal.category.size > 3
        self.marker = None if demand.is_function_word else self._marker()
        fits_goal = not word.dependents if is_second_order else is_simple(word) and not self.marker
        self.lexical_goal = goal if demand.is_function_word or fits_goal else None
        self.marker_goal = None if is_second_order else goal
        self.stays_bare = word.relation == OPERATOR and demand.without is not None
        is_noun = self.type is PhraseType.NOMINAL and not (self.lexical_goal or self.stays_bare)
        self.determiner = determiner_of(word) if is_noun else None
        guests = [guest for guest in word.guests if guest is not demand.without]
        self.before = deque(guest for guest in reversed(guests) if guest.position < word.position)
        self.after = deque(guest for guest in guests if guest.position > word.position)
        self.is_marked = False
        self.phrase = self._leaf()

    def build(self) -> Constituent:
        while self.before or self.after:
            self._attach((self.before if self._before_is_next() else self.after).popleft())
        if not self.is_marked:
            self._finish_content()
        phrase, goal = self.phrase, self.demand.goal
        if goal and phrase.result is not goal.category:
            if any(slot.clause is not self.word for slot in phrase.slots):
                raise UnconvertibleError(Reason.ISLAND)
            phrase = changed(phrase, goal.category)
        return self.combiner.enclosed(phrase)

    def _built(self, word: Word, demand: Demand) -> Constituent:
        return _Projection(self.setting, word, demand).build()

    def _function_word(self, word: Word, category: Indexed) -> Constituent:
        return self._built(word, Demand(category, is_function_word=True))

    def _marker(self) -> Word | None:
        is_open = self.demand.slots or (self.demand.function in _PREDICATES and self.type is PhraseType.ADJECTIVAL)
        is_infinitive = self.demand.function is Function.OPEN_CLAUSE and self.type is PhraseType.CLAUSE
        marker = marker_of(self.word, () if is_open or is_infinitive else self.demand.markers)
        if marker and marker.relation == OPERATOR and (marker.host is not self.word or marker.has_gap):
            raise UnconvertibleError(Reason.ISLAND)
        return marker

    def _leaf(self) -> Constituent:
        slots: tuple[OpenSlot, ...] = ()
        if written := self.lexical_goal:
            result = written.category
        else:
            result = self._lexical_result()
            slots, controllers = self._slots()
            written = with_slots(result, slots, controllers)
        row, position = self.word.row, self.word.position
        return Constituent(
            Leaf(written.category, row.form, row.tag, written.text), result, slots, position, position + 1
        )

    def _lexical_result(self) -> Atom:
        if self.type is PhraseType.NOMINAL:
            # No rule makes an NP of an N that has open slots.
            is_whole = self.word.tag in ("PRON", "DET") or self.word.has_gap
            return NP if is_whole and not (self.determiner or self.stays_bare) else N
        is_adjectival = self.type is PhraseType.ADJECTIVAL and self.demand.function in (None, *_PREDICATES)
        return ADJECTIVAL if is_adjectival else S

    def _slots(self) -> tuple[tuple[OpenSlot, ...], dict[OpenSlot, OpenSlot]]:
        """The head's slots, with their arguments built, and the controller of each open clause among them.

        Arguments on the right are taken first, and on each side the nearest first.
        """
        word, slots = self.word, list(self.demand.slots)
        if word.extraction:
            gap = word.extraction
            slots.append(OpenSlot(BACKWARD, atom("NP", gap.function), gap.function, gap.fillers, clause=gap.clause))
        before = [dependent for dependent in word.dependents if dependent.position < word.position]
        own = [
            OpenSlot(slash_towards(argument, word), NP, function, frozenset({argument.stands_for}), argument)
            for argument in (*before, *reversed(word.dependents[len(before) :]))
            if (function := function_of(argument))
        ]
        slots += own
        controllers = {}
        for slot in own:
            assert slot.word and slot.function
            subject: tuple[OpenSlot, ...] = ()
            if controller := controller_of(slot, slots, self.setting.stated):
                controllers[slot], subject = controller, (controlled_subject(slot.word, controller),)
            slot.filler = self._built(slot.word, Demand(function=slot.function, slots=subject))
            result = slot.filler.result
            slot.category = result if result is ADJECTIVAL else atom(target(result).name, slot.function)
            if subject:
                slot.category = functor(slot.category, BACKWARD, NP)
        return tuple(slots), controllers

    def _before_is_next(self) -> bool:
        """Whether the nearest dependent on the left is attached before the nearest on the right."""
        if not (self.before and self.after):
            return bool(self.before)
        left, right = self.before[0], self.after[0]
        if not (self._is_ready(left) and self._is_ready(right)):
            return self._is_ready(left)
        if right is self.marker:
            return True
        if self._is_conjunct(right):
            if self.marker in self.before and self._marker_of_conjunct(right):
                return True
            return left is not self.marker and not self._waits_for(right)
        if left is self.marker:
            return False
        if self.phrase.result is N:
            return not (function_of(right) or right.relation in _INSIDE_THE_NOUN or right is self.determiner)
        return bool(self.phrase.slots) and self.phrase.slots[-1].word is left and left.head is not self.word

    def _is_ready(self, guest: Word) -> bool:
        """A displaced phrase can be attached only after the phrase with its gap."""
        return guest.head is self.word or self._slot_for(guest) is not None

    def _slot_for(self, guest: Word) -> OpenSlot | None:
        return next((slot for slot in self.phrase.slots if slot.word is guest), None)

    def _is_conjunct(self, guest: Word) -> bool:
        is_later = guest.relation == "conj" and guest.position > self.word.position
        return is_later and guest.head is self.word and not function_of(guest)

    def _marker_of_conjunct(self, conjunct: Word) -> Word | None:
        return marker_of(conjunct) if self.marker else None

    def _waits_for(self, conjunct: Word) -> bool:
        """Whether the dependents that are left before the head belong to the whole coordination."""
        shared = shared_slots(self.word, conjunct, self.phrase.slots, self.setting.stated)
        if any(slot.word in self.before and slot not in shared for slot in self.phrase.slots):
            return False
        nearest = self.before[0]
        is_shared_modifier = self.type is PhraseType.CLAUSE and is_shared(nearest, conjunct)
        return self._slot_for(nearest) is not None or is_shared_modifier

    def _attach(self, guest: Word) -> None:
        slash = slash_towards(self.word, guest)
        if slot := self._slot_for(guest):
            self.phrase = self.combiner.filled(self.phrase, slot)
        elif guest.head is not self.word:
            raise UnconvertibleError(Reason.ISLAND)
        elif guest is self.determiner:
            determiner = self._built(guest, Demand(passing_head(NP, slash, N)))
            self.phrase = self.combiner.joined(self.phrase, determiner, NP, self.phrase.slots)
        elif guest is self.marker:
            self._finish_content()
            self._mark(guest, slash)
        elif self._is_conjunct(guest):
            self._close_noun()
            self._coordinate(guest)
        else:
            if guest.relation not in _INSIDE_THE_NOUN:
                self._close_noun()
            self.phrase = self.combiner.modified(self.phrase, self._modifier(guest, slash))

    def _close_noun(self) -> None:
        """A noun with no determiner to come becomes an NP by a unary rule."""
        is_complete = not (self.phrase.slots or self.determiner or self.stays_bare)
        if self.phrase.result is N and is_complete:
            self.phrase = changed(self.phrase, NP)

    def _finish_content(self) -> None:
        """Close the noun, and open a slot for each of its displaced modifiers, the nearest outermost."""
        self._close_noun()
        displaced = [word for word in self.word.dependents if word.host is not self.word and not function_of(word)]
        for modifier in sorted(displaced, key=lambda word: -abs(word.position - self.word.position)):
            goal = modifier_of(self.phrase.result, slash_towards(self.word, modifier))
            # A conjunction works like an adposition here, since it has no first conjunct beside it.
            markers = ("cc",) if modifier.relation == "conj" and conjunction_of(modifier) else Demand().markers
            filler = self._built(modifier, Demand(goal, markers=markers))
            slot = OpenSlot(slash_towards(modifier, self.word), goal.category, word=modifier, filler=filler)
            self.phrase = changed(self.phrase, self.phrase.result, (*self.phrase.slots, slot))

    def _modifier(self, word: Word, slash: str) -> Constituent:
        if self.phrase.result is S and (helper := helper_of(word)) and is_simple(word):
            return self._built(word, Demand(passing_head(S, slash, atom("S", helper))))
        return self._built(word, Demand(modifier_of(self.phrase.result, slash)))

    def _coordinate(self, conjunct: Word) -> None:
        conjunction = conjunction_of(conjunct)
        if self.lexical_goal or self.is_marked:
            goal = self.lexical_goal or self.marker_goal
            is_function_word = self.demand.is_function_word and is_simple(conjunct)
            demand = Demand(goal, self.demand.function, without=conjunction, is_function_word=is_function_word)
        else:
            shared = shared_slots(self.word, conjunct, self.phrase.slots, self.setting.stated)
            demand = Demand(None, self.demand.function, tuple(shared.values()), (), conjunction)
        first_word = self._function_word(conjunction, indexed(CONJ)) if conjunction else None
        self.phrase = self.combiner.coordinated(self.phrase, first_word, self._built(conjunct, demand))

    def _mark(self, marker: Word, slash: str) -> None:
        """An adposition, complementiser or fronted pronoun takes all of the phrase so far."""
        phrase, goal = self.phrase, self.marker_goal
        gap = phrase.slots[0] if phrase.slots and phrase.slots[0].clause is self.word else None
        if any(slot.clause is self.word and slot is not gap for slot in phrase.slots):
            raise UnconvertibleError(Reason.SEVERAL_GAPS)
        modifier = goal.category if goal and is_modifier(goal.category) else None
        antecedent = modifier if isinstance(modifier, Functor) and self._is_relative_clause() else None
        result = goal.category if goal else self._marked_result(marker)
        if marker.relation == OPERATOR:
            result = antecedent or self._marked_result(marker)
            function_word = self._operator(marker, gap, result)
        elif gap and antecedent:
            written = with_antecedent(antecedent).taking(slash, gapped(phrase.result, gap, "1"))
            function_word = self._function_word(marker, written)
        else:
            gap = None
            written = goal.taking(slash, indexed(phrase.result)) if goal else passing_head(result, slash, phrase.result)
            function_word = self._function_word(marker, written)
        self.phrase = self.combiner.joined(phrase, function_word, result, phrase.slots[bool(gap) :])
        self.is_marked = True

    def _is_relative_clause(self) -> bool:
        first = self.word.head if self.word.relation == "conj" else self.word
        return first is not None and first.relation == "acl"

    def _marked_result(self, marker: Word) -> Atom:
        if self.type is PhraseType.NOMINAL:
            return PP
        return atom("S", self.demand.function or ("wq" if marker.relation == OPERATOR else "em"))

    def _operator(self, word: Word, gap: OpenSlot | None, result: Category) -> Constituent:
        """A fronted phrase that takes its clause, and makes a modifier or a question of it."""
        clause = self.phrase.result
        # The gap is filled by the antecedent if there is one, and else by the pronoun itself.
        written = with_antecedent(result) if isinstance(result, Functor) else indexed(result, "1")
        if is_pied_piping(word):
            written, adposition = written.taking(FORWARD, indexed(clause, "2")), word.dependents[0]
            slash = slash_towards(word, adposition)
            rest = self._function_word(adposition, modifier_of(S, FORWARD).taking(slash, indexed(NP)))
            wanted = indexed(S, "2").taking(FORWARD, indexed(S, "2")).taking(slash, indexed(NP, "1:B"))
            return self._pronoun_with(word, written, rest, wanted)
        if gap is None:
            raise UnconvertibleError(Reason.ISLAND)
        if not word.dependents:
            return self._function_word(word, written.taking(FORWARD, gapped(clause, gap, "1")))
        noun = self._built(word, Demand(without=word.dependents[0]))
        written = indexed(result).taking(FORWARD, gapped(clause, gap, "2"))
        return self._pronoun_with(word.dependents[0], written, noun, indexed(N, "2"))

    def _pronoun_with(self, pronoun: Word, written: Indexed, rest: Constituent, wanted: Indexed) -> Constituent:
        """A pronoun that first takes the `rest` of its phrase, and so becomes the category `written`."""
        own = written.taking(FORWARD if rest.start > pronoun.position else BACKWARD, wanted)
        leaf = Leaf(own.category, pronoun.row.form, pronoun.tag, own.text)
        alone = Constituent(leaf, own.category, (), pronoun.position, pronoun.position + 1)
        return self.combiner.joined(rest, alone, written.category, ())
