"""Fills in the feature of each bare `S`, as C&C does. Boxer would read it as `S[dcl]`, and then fail to combine it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ccg.category import Category, Functor, atom, functor, target
from ccg.formats.semantics.steps import Step
from ccg.rules import Kind


@dataclass(slots=True, eq=False)
class _Variable:
    """The feature of one atom. Unification links it to others."""

    name: str
    feature: str
    link: _Variable | None = None

    def last(self) -> _Variable:
        last = self
        while last.link:
            last = last.link
        if last is not self:
            self.link = last
        return last


class _Slashed(NamedTuple):
    result: _Term
    slash: str
    argument: _Term


_Term: TypeAlias = _Variable | _Slashed


def fill_features(root: Step) -> None:
    """An `S` that no rule decides becomes `S[dcl]`, unless the tree has no feature on any `S`."""
    terms = {step: _term(step.category) for step in root.preorder()}
    for step, term in terms.items():
        _apply_rule(step, term, [terms[child] for child in step.children])
    # The rules come first, since a category may look like a modifier and not be used as one.
    open_terms = {step: term for step, term in terms.items() if _has_bare_s(step.category)}
    for step, term in open_terms.items():
        _tie_sides(step.category, term)
    default = "dcl" if any("S[" in step.category.text for step in terms) else ""
    for step, term in open_terms.items():
        step.category = _category(term, default)


@lru_cache(maxsize=1 << 12)
def _has_bare_s(category: Category) -> bool:
    if isinstance(category, Functor):
        return _has_bare_s(category.result) or _has_bare_s(category.argument)
    return target(category).name == "S" and not target(category).feature


def _term(category: Category) -> _Term:
    return _new_term(category) if _has_bare_s(category) else _shared_term(category)


def _new_term(category: Category) -> _Term:
    if isinstance(category, Functor):
        return _Slashed(_term(category.result), category.slash, _term(category.argument))
    return _Variable(target(category).name, target(category).feature)


_shared_term = lru_cache(maxsize=1 << 12)(_new_term)
"""Unification changes only a bare `S`, so one term serves all the places of a category that has none."""


def _tie_sides(category: Category, term: _Term) -> None:
    """The two sides of a modifier share their features, and so do the two results of a raised category."""
    if isinstance(category, Functor) and isinstance(term, _Slashed):
        if category.result is category.argument:
            _unify(term.result, term.argument)
        elif isinstance(category.argument, Functor) and category.argument.result is category.result:
            _unify(term.result, _slashed(term.argument).result)
        _tie_sides(category.result, term.result)
        _tie_sides(category.argument, term.argument)


def _apply_rule(step: Step, parent: _Term, children: list[_Term]) -> None:
    if step.rule is None:
        return
    main = children[step.rule.main]
    match step.rule.kind:
        case Kind.ABSORPTION:
            _unify(parent, main)
        case Kind.RAISING:
            _compose(_slashed(parent).result, _slashed(parent).argument, main, 0)
        case Kind.CONJUNCTION:
            _unify(_slashed(parent).result, main)
            _unify(_slashed(parent).argument, main)
        case Kind.COORDINATION:
            _compose(parent, children[1], children[0], 0)
        case Kind.APPLICATION | Kind.COMPOSITION:
            _compose(parent, main, children[1 - step.rule.main], step.rule.degree)
        case Kind.SUBSTITUTION:
            _unify(_slashed(parent).argument, _slashed(main).argument)
            _compose(parent, _slashed(main).result, children[1 - step.rule.main], 1)


def _compose(parent: _Term, primary: _Term, secondary: _Term, degree: int) -> None:
    for _ in range(degree):
        _unify(_slashed(parent).argument, _slashed(secondary).argument)
        parent, secondary = _slashed(parent).result, _slashed(secondary).result
    _unify(_slashed(primary).argument, secondary)
    _unify(_slashed(primary).result, parent)


def _unify(first: _Term, second: _Term) -> None:
    """Only the features of `S` are shared, and one that is given never changes."""
    if first is second:
        return
    if isinstance(first, _Slashed) and isinstance(second, _Slashed):
        _unify(first.result, second.result)
        _unify(first.argument, second.argument)
    elif isinstance(first, _Variable) and isinstance(second, _Variable) and first.name == second.name == "S":
        first, second = first.last(), second.last()
        if first is not second and not first.feature:
            first.link = second
        elif first is not second and not second.feature:
            second.link = first


def _slashed(term: _Term) -> _Slashed:
    assert isinstance(term, _Slashed)
    return term


def _category(term: _Term, default: str) -> Category:
    if isinstance(term, _Slashed):
        return functor(_category(term.result, default), term.slash, _category(term.argument, default))
    return atom(term.name, term.last().feature or (default if term.name == "S" else ""))
