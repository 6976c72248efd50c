"""Head variables on the positions of a category: CCGbank's PredArgCat notation, and what it means."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import NamedTuple, TypeAlias

from ccg.category import (
    Category,
    Functor,
    argument_position,
    is_modifier,
    parse_category,
    spine,
    without_conj,
)
from ccg.errors import InputError, excerpt

LOCAL, BOUNDED, UNBOUNDED = range(3)
DEFERRED = 3
"""The mark of a head that fills no slot until another head joins it: the second subject in gapping."""
WORD = 0
"""The variable of the parts that the word itself heads."""

_MARKS = ("", ":B", ":U")
_ANNOTATION = re.compile(r"_\d+(?::[BU])?|(?<=[\w\])]):[BU]")
_SITE = re.compile(r"(?:\)|[^()/\\|\[\]_:]+(?:\[[^\]]*\])?|:)(?:_(\d{1,9}))?(:[BU])?")


class Index(NamedTuple):
    variable: int = WORD
    mark: int = LOCAL


Markup: TypeAlias = tuple[Index, ...]
"""One index for each position of a category."""


def parse_predarg(text: str) -> tuple[Category, Markup]:
    """The category, and its indices as written, but one higher, since `WORD` is 0."""
    category = parse_category(plain := _ANNOTATION.sub("", text))
    sites = _SITE.findall(text)
    # The outermost functor has no bracket to carry an index.
    written = list(_written_order(without_conj(category), 0))[: -1 if spine(category) else None]
    if plain != category.text or len(sites) != len(written):
        raise InputError(f"cannot read the indices of {excerpt(text)}")
    markup = [Index()] * category.size
    for position, (number, mark) in zip(written, sites, strict=True):
        markup[position] = Index(int(number) + 1 if number else WORD, _MARKS.index(mark))
    return category, tuple(markup)


def _written_order(category: Category, position: int) -> Iterator[int]:
    if isinstance(category, Functor):
        yield from _written_order(category.result, position + 1)
        yield from _written_order(category.argument, position + 1 + category.result.size)
    yield position


def format_predarg(category: Category, markup: Markup) -> str:
    def write(part: Category, position: int) -> str:
        text = part.text
        if isinstance(part, Functor):
            text = write(part.result, position + 1) + part.slash + write(part.argument, position + 1 + part.result.size)
            text = f"({text})" if position else text
        variable, mark = markup[position]
        return text if variable == WORD else f"{text}_{variable}{_MARKS[mark]}"

    return write(category, 0) if isinstance(category, Functor) else category.text


@cache
def modifier_depth(category: Category) -> int | None:
    """Where on the spine the outermost modifier lies."""
    return next((depth for depth, part in enumerate(spine(category)) if is_modifier(part)), None)


def completed(category: Category, markup: Markup) -> Markup:
    """Index every part of every argument as CCGbank prints it: an argument shares its index with its results."""
    indices = list(markup)
    fresh = count(max(index.variable for index in markup) + 1)
    for position, part in _arguments(category, 0):
        shared = indices[position].variable or next(fresh)
        for result in range(position, position + len(spine(part)) + 1):
            indices[result] = Index(indices[result].variable or shared, indices[result].mark)
    return _with_modifier_result(category, indices)


def head_variables(category: Category, markup: Markup) -> Markup:
    """What a completed markup means for unification."""
    own_heads = {
        markup[argument_position(category, depth) + step].variable
        for depth, functor in enumerate(spine(category))
        for step in range(len(spine(functor.argument)) + 1)
    }
    the_word = {index.variable for index in markup[: len(spine(category)) + 1]} - own_heads
    indices = [Index(WORD, index.mark) if index.variable in the_word else index for index in markup]
    # An argument that is itself a modifier or a determiner does not share its head with its result.
    fresh = count(max(index.variable for index in markup) + 1)
    for position, part in _arguments(category, 0):
        for result in range(position + 1, position + len(spine(part)) + 1):
            if indices[result].variable == indices[position].variable:
                indices[result] = Index(next(fresh), indices[result].mark)
    return _with_modifier_result(category, indices)


def renumbered(markup: Markup) -> Markup:
    """Variables numbered in order of appearance, so that markups that mean the same are equal."""
    numbers = {WORD: WORD}
    return tuple(Index(numbers.setdefault(variable, len(numbers)), mark) for variable, mark in markup)


def _arguments(category: Category, start: int) -> Iterator[tuple[int, Category]]:
    """Every argument, nested ones too, with its position."""
    for depth, functor in enumerate(spine(category)):
        position = start + argument_position(category, depth)
        yield position, functor.argument
        yield from _arguments(functor.argument, position)


def _with_modifier_result(category: Category, indices: list[Index]) -> Markup:
    """A modifier's result is its argument."""
    depth = modifier_depth(category)
    if depth is not None:
        argument = argument_position(category, depth)
        size = argument - depth - 1
        indices[depth + 1 : argument] = indices[argument : argument + size]
    return tuple(indices)
