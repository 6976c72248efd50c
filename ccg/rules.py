"""Rule instances, and which combinator each one is. Treebanks store no rule names, so they are worked out."""

from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    FRAGMENTS,
    Atom,
    Category,
    Conjunct,
    Functor,
    functor,
    is_modifier,
    is_punctuation,
    is_raised,
    matches,
    slashes_match,
    spine,
    target,
    without_conj,
)
from ccg.derivation import Node


class Rule(NamedTuple):
    """A local tree. A unary rule has no `right`."""

    parent: Category
    left: Category
    right: Category | None = None
    head: int = 0

    @classmethod
    def at(cls, node: Node) -> "Rule":
        right = node.children[1].category if len(node.children) == 2 else None
        return cls(node.category, node.children[0].category, right, node.head)

    @property
    def children(self) -> tuple[Category, ...]:
        return (self.left,) if self.right is None else (self.left, self.right)

    def __str__(self) -> str:
        return f"{' '.join(map(str, self.children))} => {self.parent}"


class Kind(StrEnum):
    """A string, since a plain `Enum` is slow to hash."""

    APPLICATION = "application"
    COMPOSITION = "composition"
    SUBSTITUTION = "substitution"
    RAISING = "type-raising"
    CONJUNCTION = "conjunction"
    """`conj X => X[conj]`, also with a comma, with an unlike conjunct, and in gapping."""
    COORDINATION = "coordination"
    """`X X[conj] => X`."""
    ABSORPTION = "absorption"
    """Punctuation, or a conjunction, that changes nothing."""
    TYPE_CHANGE = "type change"
    """A unary rule other than raising, or punctuation with a sister that differs from the parent."""
    FRAGMENTS = "fragments"
    OTHER = "other"


class Combinator(NamedTuple):
    kind: Kind
    main: int = 0
    """The child that is the (primary) functor, or else the one that is not punctuation or a conjunction."""
    degree: int = 0
    """How many arguments composition passes over."""
    crossed: bool = False
    exact: bool = True
    """False if the categories match only when features, or N against NP, are ignored."""


@lru_cache(maxsize=1 << 16)
def identify(parent: Category, left: Category, right: Category | None = None) -> Combinator:
    """Name the combinator of a local tree. One that fits nothing is `Kind.OTHER`."""
    if parent is FRAGMENTS:
        return Combinator(Kind.FRAGMENTS)
    if right is None:
        return Combinator(Kind.RAISING if _raises(parent, left) else Kind.TYPE_CHANGE)
    if isinstance(right, Conjunct) and matches(without_conj(left), right.body, loosely=True):
        return Combinator(Kind.COORDINATION, exact=matches(without_conj(left), right.body))
    if isinstance(parent, Conjunct) and not isinstance(right, Conjunct) and _is_filler(left):
        return Combinator(Kind.CONJUNCTION, main=1)
    children = without_conj(left), without_conj(right)
    result = without_conj(parent)
    combinator = _combine(result, children, loosely=False) or _absorb(result, children)
    combinator = combinator or _combine(result, children, loosely=True)
    if combinator is None and isinstance(right, Conjunct):
        return Combinator(Kind.COORDINATION, exact=False)
    return combinator or Combinator(Kind.OTHER)


def is_gapping(rule: Rule) -> bool:
    """Whether it is `conj S\\V => ((S\\NP)\\V)[conj]`, which makes a conjunct of a clause that lacks its verb V.

    In "Ida grows figs and Joel kale", "Joel kale" is an `S\\V`, and is coordinated with the raised object "figs".
    """
    if not (isinstance(rule.parent, Conjunct) and isinstance(rule.right, Functor) and _is_filler(rule.left)):
        return False
    clause, verb = rule.right.result, rule.right.argument
    if rule.right.slash != BACKWARD or not isinstance(clause, Atom) or not isinstance(verb, Functor):
        return False
    verb_phrase = spine(verb)[-1]
    takes_subject = verb_phrase.result is clause and verb_phrase.slash == BACKWARD
    return takes_subject and rule.parent.body is functor(verb_phrase, BACKWARD, verb)


def rule_symbol(rule: Rule) -> str:
    """The label on a rule's line in a textbook derivation."""
    combinator = identify(rule.parent, rule.left, rule.right)
    arrow = "<" if combinator.main else ">"
    cross = "x" if combinator.crossed else ""
    match combinator.kind:
        case Kind.APPLICATION:
            return arrow
        case Kind.COMPOSITION:
            return f"{arrow}B{combinator.degree if combinator.degree > 1 else ''}{cross}"
        case Kind.SUBSTITUTION:
            return f"{arrow}S{cross}"
        case Kind.RAISING:
            return ">T" if spine(rule.parent)[0].slash == FORWARD else "<T"
    return _SYMBOLS[combinator.kind]


_SYMBOLS = {
    Kind.CONJUNCTION: "conj",
    Kind.COORDINATION: "&",
    Kind.ABSORPTION: "punct",
    Kind.TYPE_CHANGE: "tc",
    Kind.FRAGMENTS: "frag",
    Kind.OTHER: "?",
}


def awaits_modifier(parent: Category, child: Category) -> bool:
    """`T$ => T$/(T\\T)` or `T$ => T$\\(T/T)`: a phrase takes as an argument a modifier that stands apart from it."""
    if not (isinstance(parent, Functor) and parent.result is child and is_modifier(parent.argument)):
        return False
    return matches(spine(parent.argument)[0].result, target(child))


def _is_filler(category: Category) -> bool:
    return category is CONJ or is_punctuation(category)


def _raises(parent: Category, child: Category) -> bool:
    return is_raised(parent) and matches(spine(spine(parent)[0].argument)[0].argument, child)


def _absorb(parent: Category, children: tuple[Category, Category]) -> Combinator | None:
    kept = [main for main in (0, 1) if _is_filler(children[1 - main])]
    for main in kept:
        if matches(parent, children[main]):
            return Combinator(Kind.ABSORPTION, main)
    return Combinator(Kind.TYPE_CHANGE, kept[0]) if kept else None


def _combine(parent: Category, children: tuple[Category, Category], *, loosely: bool) -> Combinator | None:
    """Try application, then composition, then substitution; forward before backward."""
    directed = [(main, slash, children[main], children[1 - main]) for main, slash in ((0, FORWARD), (1, BACKWARD))]
    for main, slash, primary, secondary in directed:
        if _composition_degree(parent, primary, slash, secondary, loosely) == 0:
            return Combinator(Kind.APPLICATION, main, exact=not loosely)
    for main, slash, primary, secondary in directed:
        if degree := _composition_degree(parent, primary, slash, secondary, loosely):
            crossed = not slashes_match(spine(secondary)[degree - 1].slash, slash)
            return Combinator(Kind.COMPOSITION, main, degree, crossed, not loosely)
    for main, slash, primary, secondary in directed:
        if _substitutes(parent, primary, slash, secondary, loosely):
            return Combinator(Kind.SUBSTITUTION, main, 1, spine(secondary)[0].slash != slash, not loosely)
    return None


def _composition_degree(parent: Category, primary: Category, slash: str, other: Category, loosely: bool) -> int | None:
    """The n of `X/Y  Y|Z1..|Zn => X|Z1..|Zn`. Application is the case n = 0."""
    if not isinstance(primary, Functor) or not slashes_match(primary.slash, slash):
        return None
    degree = 0
    while not (matches(primary.argument, other, loosely=loosely) and matches(primary.result, parent, loosely=loosely)):
        if not (isinstance(parent, Functor) and isinstance(other, Functor) and _same_argument(parent, other, loosely)):
            return None
        parent, other, degree = parent.result, other.result, degree + 1
    return degree


def _substitutes(parent: Category, primary: Category, slash: str, other: Category, loosely: bool) -> bool:
    """`(X/Y)|Z  Y|Z => X|Z`."""
    return (
        isinstance(parent, Functor)
        and isinstance(primary, Functor)
        and isinstance(other, Functor)
        and _same_argument(parent, primary, loosely)
        and _same_argument(parent, other, loosely)
        and _composition_degree(parent.result, primary.result, slash, other.result, loosely) == 0
    )


def _same_argument(first: Functor, second: Functor, loosely: bool) -> bool:
    return slashes_match(first.slash, second.slash) and matches(first.argument, second.argument, loosely=loosely)
