"""Arguments of more than one word: controlled subjects, and what conjuncts share."""

from collections.abc import Sequence

from ccg.category import BACKWARD, atom, target
from ccg.functions import Function
from ccg_treebanks.ud.combining import OpenSlot
from ccg_treebanks.ud.functions import (
    PhraseType,
    core_function,
    function_of,
    has_subject,
    phrase_type,
    shares_subject,
)
from ccg_treebanks.ud.source import Enhancements
from ccg_treebanks.ud.words import OPERATOR, SUBJECTS, Word

_CONTROLLED = (Function.OPEN_CLAUSE, Function.PREDICATE, Function.CONJUNCT)


def controller_of(slot: OpenSlot, slots: Sequence[OpenSlot], stated: Enhancements) -> OpenSlot | None:
    """Which of a head's `slots` holds the subject of the clause or adjective that fills `slot`."""
    clause = slot.word
    if slot.function not in _CONTROLLED or clause is None or has_subject(clause):
        return None
    if phrase_type(clause) is PhraseType.NOMINAL or clause.with_relation(OPERATOR):
        return None
    subjects = [other for other in slots if other.function and other.function.is_subject]
    if slot.function is not Function.OPEN_CLAUSE:
        return next(iter(subjects), None)
    objects = [other for other in slots if other.function in (Function.OBJECT, Function.INDIRECT_OBJECT)]
    candidates = sorted(objects, key=lambda other: other.function is not Function.OBJECT) + subjects
    if stated.control:
        candidates = [other for other in candidates if _label(clause, other).partition(":")[0] in SUBJECTS]
    return next(iter(candidates), None)


def controlled_subject(clause: Word, controller: OpenSlot) -> OpenSlot:
    is_passive = "pass" in _label(clause, controller).split(":")
    function = core_function("nsubj:pass" if is_passive else "nsubj", clause) or Function.SUBJECT
    return OpenSlot(BACKWARD, atom("NP", function), function, controller.fillers)


def is_shared(dependent: Word, conjunct: Word) -> bool:
    """Whether the enhanced graph gives a dependent of the first conjunct to this one too."""
    return dependent.stands_for in conjunct.enhanced


def shared_slots(
    first: Word, conjunct: Word, slots: Sequence[OpenSlot], stated: Enhancements
) -> dict[OpenSlot, OpenSlot]:
    """Those open slots of the first conjunct that a later one has too, each with that one's own slot."""
    shared = {}
    for slot in slots:
        if function := _shared_function(first, conjunct, slot, stated):
            # The subject of one may be a passive's, and that of the other an active's.
            is_plain = slot.category.size == 1 and target(slot.category).feature == slot.function
            category = atom(target(slot.category).name, function) if is_plain else slot.category
            shared[slot] = OpenSlot(slot.slash, category, function, slot.fillers)
    return shared


def _shared_function(first: Word, conjunct: Word, slot: OpenSlot, stated: Enhancements) -> Function | None:
    if slot.function is None or conjunct.with_relation(OPERATOR):
        return None
    label = _label(conjunct, slot)
    if slot.function.is_subject:
        # A subject that comes from outside the coordination can only be that of all the conjuncts.
        evidence = stated if slot.word else Enhancements()
        if not shares_subject(conjunct, first, slot.fillers, evidence):
            return None
        if label:
            return core_function(label, conjunct) or slot.function
        return slot.function if _continues_verb_group(conjunct, first) else core_function("nsubj", conjunct)
    if label:
        return core_function(label, conjunct) or slot.function
    is_beyond = slot.word is None or slot.word.position > conjunct.position
    lacks_it = slot.function not in map(function_of, conjunct.dependents)
    is_alike = phrase_type(conjunct) is phrase_type(first)
    return slot.function if is_beyond and lacks_it and is_alike and not (stated.sharing and slot.clause) else None


def _continues_verb_group(conjunct: Word, first: Word) -> bool:
    """As in "was bought and sold", where the second verb has the auxiliary of the first, and so its voice."""
    forms = [{value for value in word.row.features if value.startswith("VerbForm=")} for word in (conjunct, first)]
    return not conjunct.with_relation("aux") and forms[0] == forms[1]


def _label(head: Word, slot: OpenSlot) -> str:
    """The label of the arc from `head` to the slot's filler in the enhanced graph, or nothing."""
    return next((head.enhanced[filler] for filler in sorted(slot.fillers) if filler in head.enhanced), "")
