"""Grammatical functions, which a grammar made from dependency trees writes as features of a functor's arguments."""

from enum import StrEnum


class Function(StrEnum):
    """What the filler of a slot is to the functor: in `(S\\NP[obj])/NP[nsubj]` the subject comes after the verb."""

    SUBJECT = "nsubj"
    PASSIVE_SUBJECT = "pass"
    CLAUSAL_SUBJECT = "csubj"
    PASSIVE_CLAUSAL_SUBJECT = "cpass"
    OBJECT = "obj"
    INDIRECT_OBJECT = "iobj"
    AGENT = "agent"
    EXPLETIVE = "expl"
    CLAUSE = "ccomp"
    OPEN_CLAUSE = "xcomp"
    PREDICATE = "pred"
    OBLIQUE = "obl"
    NOUN_COMPLEMENT = "nmod"
    MODIFIER = "mod"
    CONJUNCT = "coord"

    @property
    def is_subject(self) -> bool:
        return self in _SUBJECTS


_SUBJECTS = (Function.SUBJECT, Function.PASSIVE_SUBJECT, Function.CLAUSAL_SUBJECT, Function.PASSIVE_CLAUSAL_SUBJECT)


class Helper(StrEnum):
    """The feature that tells a word of the verb group from an adverb: an auxiliary is `S/S[main]`, and not `S/S`."""

    AUXILIARY = "main"
    PASSIVE = "passive"
    NEGATION = "neg"
    PARTICLE = "prt"
