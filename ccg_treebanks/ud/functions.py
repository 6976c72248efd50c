"""What a word is to its head: an argument with a function, a function word, or an adjunct."""

from enum import Enum, auto

from ccg.functions import Function
from ccg_treebanks.ud.source import Enhancements
from ccg_treebanks.ud.words import CONTROLLED_CONJUNCT, OPERATOR, PREDICATE, SUBJECTS, Word

_CORE = {
    "nsubj": Function.SUBJECT,
    "csubj": Function.CLAUSAL_SUBJECT,
    "obj": Function.OBJECT,
    "iobj": Function.INDIRECT_OBJECT,
    "ccomp": Function.CLAUSE,
    "xcomp": Function.OPEN_CLAUSE,
    PREDICATE: Function.PREDICATE,
    CONTROLLED_CONJUNCT: Function.CONJUNCT,
}
_PASSIVE = {Function.SUBJECT: Function.PASSIVE_SUBJECT, Function.CLAUSAL_SUBJECT: Function.PASSIVE_CLAUSAL_SUBJECT}
_WITH_GAP = {"obl": Function.OBLIQUE, "nmod": Function.NOUN_COMPLEMENT, "conj": Function.CONJUNCT}
_NOMINAL_TAGS = ("NOUN", "PROPN", "PRON", "NUM", "SYM", "X", "DET", "_")
_NOMINAL_RELATIONS = ("nsubj", "obj", "iobj", "expl", "obl", "nmod", "appos", "vocative", OPERATOR)
_CLAUSAL_RELATIONS = ("root", "csubj", "ccomp", "xcomp", "advcl", "acl")
PARTS_OF_A_UNIT = ("fixed", "flat", "compound", "goeswith")


class PhraseType(Enum):
    CLAUSE = auto()
    NOMINAL = auto()
    ADJECTIVAL = auto()
    """Adjectives, adverbs and whatever else is neither of the others."""


def phrase_type(word: Word) -> PhraseType:
    relations = {dependent.relation for dependent in word.dependents}
    if word.extraction or not relations.isdisjoint((*SUBJECTS, "aux", PREDICATE, OPERATOR)):
        return PhraseType.CLAUSE
    if "det" in relations:
        return PhraseType.NOMINAL
    if word.tag in ("VERB", "AUX") or (word.tag == "_" and word.relation in _CLAUSAL_RELATIONS):
        return PhraseType.CLAUSE
    if word.tag in _NOMINAL_TAGS or word.relation in _NOMINAL_RELATIONS or "case" in relations:
        return PhraseType.NOMINAL
    return PhraseType.ADJECTIVAL


def is_passive(verb: Word) -> bool:
    return any(helper.has_subtype("pass") for helper in verb.with_relation("aux", "expl"))


def core_function(label: str, verb: Word) -> Function | None:
    """The function of a dependent of `verb` that has this label, if that makes it an argument in any sentence."""
    relation, *subtypes = label.split(":")
    function = _CORE.get(relation)
    if function in _PASSIVE and ("pass" in subtypes or is_passive(verb)):
        return _PASSIVE[function]
    if relation == "obl" and "agent" in subtypes:
        return Function.AGENT
    return Function.EXPLETIVE if label == "expl" else function


def function_of(word: Word) -> Function | None:
    """Its function, if it is an argument of its head.

    An adjunct with a gap is one too, since only an argument can pass a gap up. So are two kinds of phrase with no
    adposition, which as modifiers would change type and fill no slot: a noun under a noun, and a coordinated oblique.
    """
    if word.head is None or word.relation == OPERATOR:
        return None
    if function := core_function(word.label, word.head):
        return function
    if word.has_gap:
        return _WITH_GAP.get(word.relation, Function.MODIFIER)
    if word.relation not in ("obl", "nmod") or word.with_relation("case", "mark"):
        return None
    if word.relation == "obl":
        return Function.OBLIQUE if word.with_relation("conj") else None
    is_determiner = word.has_subtype("poss") and not word.dependents
    are_nouns = phrase_type(word) is phrase_type(word.head) is PhraseType.NOMINAL
    return Function.NOUN_COMPLEMENT if are_nouns and not is_determiner else None


def has_subject(verb: Word) -> bool:
    is_extracted = verb.extraction is not None and verb.extraction.function.is_subject
    return is_extracted or bool(verb.with_relation(*SUBJECTS))


def shares_subject(conjunct: Word, first: Word, fillers: frozenset[int], stated: Enhancements) -> bool:
    """Whether a later conjunct has the subject of the first, which the enhanced graph knows by one of `fillers`."""
    if has_subject(conjunct) or phrase_type(conjunct) is PhraseType.NOMINAL:
        return False
    if stated.sharing:
        return any(conjunct.enhanced.get(filler, "").partition(":")[0] in SUBJECTS for filler in fillers)
    is_impersonal = any(dependent.label in ("expl", "expl:impers") for dependent in conjunct.dependents)
    return not is_impersonal and all(_agree(conjunct, first, feature) for feature in ("Person=", "Number="))


def _agree(verb: Word, other: Word, feature: str) -> bool:
    """Where subjects are dropped, only the inflection shows that the second clause has another."""
    ours, theirs = (
        {value for word in (clause, *clause.with_relation("aux")) for value in word.row.features if feature in value}
        for clause in (verb, other)
    )
    return not ours or not theirs or not ours.isdisjoint(theirs)


def has_arguments(word: Word) -> bool:
    return word.extraction is not None or any(map(function_of, word.dependents))


def is_simple(word: Word) -> bool:
    """Whether the word can have a modifier's category itself. Its own modifiers are then single words."""
    return not has_arguments(word) and all(
        dependent.relation in ("conj", "cc")
        or (dependent.relation in ("advmod", *PARTS_OF_A_UNIT) and not dependent.dependents)
        for dependent in word.dependents
    )


def can_be_function_word(word: Word) -> bool:
    return word.host is word.head and not word.has_gap and not has_arguments(word)


def conjunction_of(conjunct: Word) -> Word | None:
    """The conjunction that starts a later conjunct."""
    first = conjunct.guests[0] if conjunct.guests else conjunct
    starts_it = first.relation == "cc" and first.position < conjunct.position
    return first if starts_it and can_be_function_word(first) else None


def marker_of(word: Word, relations: tuple[str, ...] = ("case", "mark")) -> Word | None:
    """The function word that takes the rest of the phrase as its argument. Only modifiers may stand outside it."""
    if operators := word.with_relation(OPERATOR):
        return operators[0]
    before = [guest for guest in word.guests if guest.position < word.position]
    after = [guest for guest in reversed(word.guests) if guest.position > word.position]
    for outside_in in before, after:
        for guest in outside_in:
            if guest.relation in relations and can_be_function_word(guest):
                return guest
            if guest.head is not word or function_of(guest) or guest.relation in ("det", "aux"):
                break
    return None


def determiner_of(noun: Word) -> Word | None:
    """The nearest determiner or possessor, which makes an NP of the noun."""
    candidates = [
        guest
        for guest in noun.guests
        if (guest.relation == "det" or guest.label == "nmod:poss")
        and guest.head is noun
        and not function_of(guest)
        and (is_simple(guest) or marker_of(guest))
    ]
    return min(candidates, key=lambda guest: abs(guest.position - noun.position), default=None)
