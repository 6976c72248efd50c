"""The twelve surface models of Hockenmaier and Steedman (2002), each as its back-off chains.

A node P chooses an expansion exp, then its head child H, then its sister S. `A # B` interpolates the estimate given
A and B with the one given A. All models generate a word given its lexical category, which is the lexicon's job;
`hwdep` refines that for the head words of sisters.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple


class Field(IntEnum):
    """The variables of one expansion. Stored models have them as columns, so new ones go at the end."""

    exp = 0
    rule = 1
    P = 2
    H = 3
    S = 4
    c = 5  # the head's lexical category
    w = 6  # the head word
    cS = 7
    wS = 8
    GP = 9  # the category of P's parent
    conj = 10  # whether there is a coordination on the head path
    conjH = 11
    conjS = 12
    dL = 13  # the distance from P's head word to its left frontier
    dR = 14
    dP = 15  # dL or dR, whichever faces the sister
    dH = 16
    dLS = 17
    dRS = 18


LEAF, UNARY, HEAD_LEFT, HEAD_RIGHT, TOP = range(5)
"""The values of exp. TOP is the expansion whose head child is the root."""
NO_DISTANCE, ADJACENCY, VERBS, PUNCTUATION = range(4)

_BINARY = (HEAD_LEFT, HEAD_RIGHT)


class Factor(NamedTuple):
    """P(outcome | levels), at the nodes with one of these expansions. Each level adds to the one before."""

    outcome: Field
    levels: tuple[tuple[Field, ...], ...]
    expansions: tuple[int, ...]


@dataclass(frozen=True)
class SurfaceSpec:
    factors: tuple[Factor, ...]
    distance: int

    @cached_property
    def fields(self) -> list[Field]:
        """What the model observes."""
        used = {field for factor in self.factors for level in factor.levels for field in level}
        return sorted(used | {factor.outcome for factor in self.factors} | {Field.exp, Field.rule})


def _factor(outcome: str, given: str, *expansions: int) -> Factor:
    levels = tuple(tuple(Field[name] for name in level.split()) for level in given.split("#"))
    return Factor(Field[outcome], levels, expansions)


def _model(exp: str, head: str, sister: str, lexcat: str = "", word: str = "", distance: int = 0) -> SurfaceSpec:
    factors = [
        _factor("exp", exp, LEAF, UNARY, *_BINARY),
        _factor("H", head, UNARY, *_BINARY, TOP),
        _factor("S", sister, *_BINARY),
    ]
    if lexcat:
        factors += [_factor("c", "", TOP), _factor("cS", lexcat, *_BINARY)]
    if word:
        factors += [_factor("wS", word, *_BINARY)]
    if "conj" in exp:
        factors += [
            _factor("conj", "", TOP),
            _factor("conjH", "H S conj", *_BINARY),
            _factor("conjS", "S # P exp H conj", *_BINARY),
        ]
    if distance:
        factors += [
            _factor("dL", "", TOP),
            _factor("dR", "dL", TOP),
            _factor("dH", "dP # P S", *_BINARY),
            _factor("dLS", "S # dP dH", *_BINARY),
            _factor("dRS", "S dLS # dP dH", *_BINARY),
        ]
    return SurfaceSpec(tuple(factors), distance)


_DISTANCE = "P # dL dR", "P exp # dL dR", "P exp H # dL dR"
_LEXCAT = "P c", "P exp c", "P exp H # c"
_HEADWORD = "P c # w", "P exp c # w", "P exp H # c # w"
_SISTER_LEXCAT, _SISTER_WORD = "S # H exp P", "cS # P H S c w"

SURFACE_MODELS = {
    "pcfg": _model("P", "P exp", "P exp H"),
    "conj": _model("P conj", "P exp conj", "P exp H conj"),
    "grandparent": _model("P GP", "P GP exp", "P GP exp H"),
    "dist-adjacency": _model(*_DISTANCE, distance=ADJACENCY),
    "dist-verb": _model(*_DISTANCE, distance=VERBS),
    "dist-punct": _model(*_DISTANCE, distance=PUNCTUATION),
    "lexcat": _model(*_LEXCAT, _SISTER_LEXCAT),
    "lexcatdep": _model(*_LEXCAT, _SISTER_LEXCAT + " # c"),
    "headword": _model(*_HEADWORD, _SISTER_LEXCAT),
    "hwdep": _model(*_HEADWORD, _SISTER_LEXCAT, _SISTER_WORD),
    "hwdep-dist": _model(
        "P c # dL dR # w", "P exp c # dL dR # w", "P exp H # dL dR # c # w", _SISTER_LEXCAT, _SISTER_WORD, ADJACENCY
    ),
    "hwdep-conj": _model("P c conj # w", "P exp c conj # w", "P exp H conj # c # w", _SISTER_LEXCAT, _SISTER_WORD),
}
