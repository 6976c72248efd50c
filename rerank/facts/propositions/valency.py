"""What a lexical category says of its word: what each slot takes, which is the subject, and which is modified."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from ccg.category import BACKWARD, FORWARD, Category, Functor, is_modifier, is_punctuation, spine, target

FINITE_FORMS = ("dcl", "q", "inv")
QUESTION_FORMS = ("wq", "qem")
_PREDICATE_FORMS = (*FINITE_FORMS, "b", "to", "ng", "pt", "pss", "adj", "")
# Clauses that can be a subject. Any other before the verb is a quotation, or a fronted predicate.
_SUBJECT_FORMS = ("em", "qem", "for", "to")


Takes = Literal["noun", "dummy", "preposition", "stranded", "particle", "clause", "verb", "adjective", "other"]
"""The phrase that a slot takes. A dummy is an "it" or "there" that refers to nothing, a stranded preposition has lost
its object, and the other is a modifier, such as the relative clause of a cleft."""


@dataclass(frozen=True, slots=True)
class Opening:
    """One slot of a category."""

    number: int
    takes: Takes
    form: str
    """The feature of what it takes."""
    forward: bool
    gap: Takes | None
    """What the phrase that it takes lacks: a subject for a verb phrase, or whatever was extracted."""
    extracted: bool
    """Whether the gap is to the right of its verb."""


@dataclass(frozen=True, slots=True)
class Valency:
    result: str
    """The name of the atom that is left when all slots are filled."""
    form: str
    """Its feature."""
    predicate: bool
    """Whether it is the category of a verb or a predicative adjective."""
    subject: Opening | None
    modified: int
    """The slot of the word that it modifies, or 0."""
    others: tuple[Opening, ...]
    """The remaining slots that can be filled, nearest first."""
    noun: int
    """For a determiner or anything else that takes a bare noun, that noun's slot, or else 0."""
    is_noun: bool
    """Whether it is the category of a noun or a pronoun."""
    is_plain_noun: bool
    """Whether it is that of a noun, and not of a word like "what", which makes a noun phrase of a clause."""
    is_inside_noun_phrase: bool
    """Whether it is that of a plain determiner or a modifier of N, whose dependency no rule asks about."""
    is_relative: bool
    """Whether it is that of a word that modifies with a clause, as a relative pronoun does."""
    is_punctuation: bool
    may_determine: bool
    """Whether a word with it may head a phrase in which it is only the determiner, as "which" does."""


@lru_cache(maxsize=1 << 14)
def valency_of(category: Category, is_verb: bool = False) -> Valency:
    """`is_verb` reads as a verb a category that, for lack of features, has the shape of a modifier."""
    functors, last = spine(category), target(category)
    openings = [_opening(functor, len(functors) - depth) for depth, functor in enumerate(functors)]
    depth = next((depth for depth, functor in enumerate(functors) if is_modifier(functor)), None)
    modified = 0
    if depth is not None and not (is_verb and _could_be_verb(openings, depth)):
        modified, openings = openings[depth].number, openings[:depth]
    predicate = last.name == "S" and not modified and last.feature in _PREDICATE_FORMS
    subject = _subject(openings) if predicate else None
    others = tuple(opening for opening in openings if opening is not subject)
    nouns = (opening.number for opening in others if target(functors[-opening.number].argument).name == "N")
    noun = next(nouns, 0)
    is_noun = last.name in ("N", "NP") and not modified and not noun
    is_inside = category.text in ("NP/N", "NP[nb]/N") or bool(last.name == "N" and modified and not others)
    has_clause = any(opening.takes == "clause" or opening.form == "dcl" for opening in others)
    is_relative = bool(modified) and has_clause and (len(others) > 1 or others[0].gap is not None)
    may_determine = not predicate and (bool(noun) or len(others) > 1)
    is_plain_noun = is_noun and (last.name == "N" or not others)
    kinds = is_noun, is_plain_noun, is_inside, is_relative, is_punctuation(category), may_determine
    return Valency(last.name, last.feature, predicate, subject, modified, others, noun, *kinds)


@lru_cache(maxsize=1 << 14)
def is_verb_phrase_modifier(lexical: Category, changed: Category) -> bool:
    """Whether a type change has made an infinitive, a participle or an adjective into the modifier of a clause."""
    valency = valency_of(lexical)
    is_nonfinite = valency.predicate and valency.form in ("to", "ng", "pss", "adj")
    return is_nonfinite and is_modifier(changed) and target(changed).name == "S"


def _could_be_verb(openings: list[Opening], modifier_depth: int) -> bool:
    """A control verb, (S\\NP)/(S\\NP), or a quotative one, (S\\S)\\NP."""
    modified = openings[modifier_depth]
    if modified.takes == "verb":
        return modified.forward
    return modified.takes == "clause" and any(opening.takes == "noun" and not opening.forward for opening in openings)


def _opening(functor: Functor, number: int) -> Opening:
    argument = functor.argument
    gap, extracted = None, False
    if isinstance(argument, Functor):
        gap, extracted = _takes(argument.argument), argument.slash == FORWARD
    return Opening(number, _takes(argument), target(argument).feature, functor.slash != BACKWARD, gap, extracted)


def _takes(argument: Category) -> Takes:
    last, functors = target(argument), spine(argument)
    if last.name == "S":
        if not functors or functors[-1].slash == FORWARD:
            return "clause"
        return "adjective" if last.feature in ("adj", "asup") else "verb"
    if last.name == "PP":
        return "stranded" if functors else "preposition"
    if last.name in ("NP", "N") and not is_modifier(argument):
        return "dummy" if last.feature in ("expl", "thr") else "noun"
    return "particle" if last.name == "PR" else "other"


def _subject(openings: list[Opening]) -> Opening | None:
    """The outermost noun phrase before the verb, or else a clause there, or else the first noun phrase after it."""
    nouns = [opening for opening in openings if opening.takes in ("noun", "dummy")]
    before = [opening for opening in nouns if not opening.forward] or [
        opening for opening in openings if not opening.forward and opening.form in _SUBJECT_FORMS
    ]
    return before[-1] if before else next(iter(nouns), None)
