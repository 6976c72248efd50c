"""CCG categories in CCGbank's notation.

Categories are interned, so `is` and `==` agree and are cheap. Build them with `parse_category`, `atom`, `functor`
and `conjunct`, never with the classes.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from ccg.errors import InputError, excerpt
from ccg.lazy_pattern import lazy_pattern

FORWARD, BACKWARD, EITHER = "/", "\\", "|"
MAX_ATOMS = 48
CONJ_SUFFIX = "[conj]"
_NAMED_PUNCTUATION = frozenset({"LRB", "RRB", "LQU", "RQU", "SKIP"})
# C&C and EasyCCG write `S[X]` where CCGbank writes no feature.
_VARIABLES = frozenset("XYZ")
_VALUE_VARIABLE = lazy_pattern(r"X\d*")
# CCGbank's one malformed category, in wsj_0595.
_REPAIRS = {"((S[b]\\NP)/NP)/": "(S[b]\\NP)/NP"}
_PIECE = lazy_pattern(r"([()/\\|])|([^()/\\|\[\]\s]+)(?:\[([^()/\\|\[\]\s]+)\])?|(.)", re.DOTALL)


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Category:
    text: str
    size: int
    """The number of positions: this category and all its parts."""

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<{self.text}>"

    def __reduce__(self) -> tuple[Callable[[str], Category], tuple[str]]:
        return parse_category, (self.text,)


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Atom(Category):
    name: str
    feature: str


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Functor(Category):
    result: Category
    slash: str
    argument: Category


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Conjunct(Category):
    """`X[conj]`: a conjunction with its right conjunct, waiting for the left one."""

    body: Category


_atoms: dict[tuple[str, str], Atom] = {}
_functors: dict[tuple[Category, str, Category], Functor] = {}
_conjuncts: dict[Category, Conjunct] = {}


def atom(name: str, feature: str = "") -> Atom:
    key = name, feature
    return _atoms.get(key) or _atoms.setdefault(key, Atom(f"{name}[{feature}]" if feature else name, 1, name, feature))


def functor(result: Category, slash: str, argument: Category) -> Functor:
    key = result, slash, argument
    if key not in _functors:
        size = 1 + result.size + argument.size
        if size >= 2 * MAX_ATOMS:
            raise InputError(f"a category has more than {MAX_ATOMS} atoms")
        _functors.setdefault(key, Functor(_bracketed(result) + slash + _bracketed(argument), size, *key))
    return _functors[key]


def conjunct(category: Category) -> Conjunct:
    body = without_conj(category)
    return _conjuncts.get(body) or _conjuncts.setdefault(body, Conjunct(body.text + CONJ_SUFFIX, body.size, body))


def without_conj(category: Category) -> Category:
    return category.body if isinstance(category, Conjunct) else category


def _bracketed(category: Category) -> str:
    return f"({category.text})" if isinstance(category, Functor) else category.text


@lru_cache(maxsize=1 << 16)
def parse_category(text: str) -> Category:
    """Read a category. Slashes without brackets associate to the left."""
    repaired = _REPAIRS.get(text, text)
    body = repaired.removesuffix(CONJ_SUFFIX)
    try:
        category = _parse_body(body)
    except InputError as error:
        raise InputError(f"bad category {excerpt(text)}: {error}") from None
    return category if body == repaired else conjunct(category)


def _parse_body(text: str) -> Category:
    outer: list[tuple[Category | None, str]] = []
    built: Category | None = None
    slash = ""
    for piece in _PIECE.finditer(text):
        symbol, name, feature, stray = piece.groups()
        wants_operand = built is None or bool(slash)
        if stray or feature == "conj" or wants_operand != bool(name or symbol == "("):
            raise InputError(f"unexpected {excerpt(piece.group())}")
        if symbol == "(":
            if len(outer) > MAX_ATOMS:
                raise InputError(f"brackets nest more than {MAX_ATOMS} deep")
            outer.append((built, slash))
            built, slash = None, ""
        elif symbol in (FORWARD, BACKWARD, EITHER):
            slash = symbol
        else:
            if name:
                operand: Category = atom(name, "" if feature in _VARIABLES else feature or "")
            elif outer and built is not None:
                operand, (built, slash) = built, outer.pop()
            else:
                raise InputError("unexpected ')'")
            built, slash = operand if built is None else functor(built, slash, operand), ""
    if outer or slash or built is None:
        raise InputError("it ends too early")
    return built


CONJ = atom("conj")
FRAGMENTS = atom("FRAG")
"""The category of the nodes that join partial parses when there is no full one."""


def positions(category: Category) -> Iterator[Category]:
    """The category and its parts in pre-order, results before arguments. A part's place here is its position."""
    category = without_conj(category)
    yield category
    if isinstance(category, Functor):
        yield from positions(category.result)
        yield from positions(category.argument)


@cache
def spine(category: Category) -> tuple[Functor, ...]:
    """The functors met by following results, outermost first. The one at index i has position i."""
    category = without_conj(category)
    return (category, *spine(category.result)) if isinstance(category, Functor) else ()


def target(category: Category) -> Atom:
    """The atom that is left when every argument has been taken."""
    functors = spine(category)
    last = functors[-1].result if functors else without_conj(category)
    assert isinstance(last, Atom)
    return last


def argument_position(category: Category, depth: int) -> int:
    """The position of the argument of the functor at `depth` on the spine."""
    return depth + 1 + spine(category)[depth].result.size


def is_punctuation(category: Category) -> bool:
    return isinstance(category, Atom) and (category.name in _NAMED_PUNCTUATION or not category.name[0].isalnum())


def is_modifier(category: Category) -> bool:
    """`X/X` or `X\\X`, where X has no feature or has `[adj]` as its first.

    A bundle of features, as in the Japanese CCGbank's `NP[case=ga,mod=nm]`, only tells inflection, and counts as none.
    """
    if not isinstance(category, Functor):
        return False
    if "=" in category.text and all(_is_bundle(part.feature) for part in positions(category) if isinstance(part, Atom)):
        return without_features(category.result) is without_features(category.argument)
    if category.result is not category.argument:
        return False
    features = [part.feature for part in positions(category.result) if isinstance(part, Atom) and part.feature]
    return not features or features[0] == "adj"


def is_raised(category: Category) -> bool:
    """`T/(T\\X)` or `T\\(T/X)`."""
    return (
        isinstance(category, Functor)
        and isinstance(category.argument, Functor)
        and category.slash != category.argument.slash
        and matches(category.result, category.argument.result)
    )


@cache
def without_features(category: Category) -> Category:
    if isinstance(category, Functor):
        return functor(without_features(category.result), category.slash, without_features(category.argument))
    if isinstance(category, Conjunct):
        return conjunct(without_features(category.body))
    return atom(target(category).name)


def slashes_match(first: str, second: str) -> bool:
    return first == second or EITHER in (first, second)


def matches(first: Category, second: Category, *, loosely: bool = False) -> bool:
    """Whether two categories unify. A missing feature, or `[nb]`, matches any, and so does a variable in a bundle.

    `loosely` ignores all features and lets N match NP, for trees that fit no rule otherwise.
    """
    if first is second:
        return True
    if isinstance(first, Functor) and isinstance(second, Functor):
        return (
            slashes_match(first.slash, second.slash)
            and matches(first.result, second.result, loosely=loosely)
            and matches(first.argument, second.argument, loosely=loosely)
        )
    if isinstance(first, Atom) and isinstance(second, Atom):
        if loosely:
            return first.name == second.name or {first.name, second.name} == {"N", "NP"}
        return first.name == second.name and _features_match(first.feature, second.feature)
    return False


def _is_bundle(feature: str) -> bool:
    return "=" in feature


def _features_match(first: str, second: str) -> bool:
    if not (_is_bundle(first) and _is_bundle(second)):
        return first in ("", "nb") or second in ("", "nb")
    ours, theirs = (dict(pair.partition("=")[::2] for pair in bundle.split(",")) for bundle in (first, second))
    pairs = ((ours[name], theirs[name]) for name in ours.keys() & theirs.keys())
    return all(a == b or _VALUE_VARIABLE.fullmatch(a) or _VALUE_VARIABLE.fullmatch(b) for a, b in pairs)
