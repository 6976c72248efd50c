"""Rows of co-indexation patterns. `patterns.txt` has the built-in ones and describes their syntax."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ccg.category import Atom, Category, Functor, is_modifier, slashes_match, spine
from ccg.errors import InputError, excerpt
from features.predarg.markup import Markup, parse_predarg


@dataclass(frozen=True, slots=True)
class Pattern:
    category: Category
    markup: Markup
    words: re.Pattern[str] | None = None
    always: bool = False
    silent: int = 0

    def fits(self, category: Category, word: str = "") -> bool:
        return self.fits_some_word(category) and (self.words is None or self.words.fullmatch(word) is not None)

    def fits_some_word(self, category: Category) -> bool:
        # `(S[*]\NP)/(S[*]\NP)` is meant for verbs, not for adverbs.
        return _fits(self.category, category) and all(
            is_modifier(a) == is_modifier(b) for a, b in zip(spine(self.category), spine(category), strict=True)
        )


@dataclass(frozen=True, slots=True)
class Patterns:
    lexical: tuple[Pattern, ...]
    type_changing: tuple[tuple[Pattern, Pattern], ...]
    """Child and parent."""


@cache
def load_patterns(extra: str = "") -> Patterns:
    """The rows of `extra`, then the built-in ones."""
    lexical, type_changing = [], []
    built_in = Path(__file__).with_name("patterns.txt").read_text(encoding="utf-8")
    for number, line in enumerate(f"{extra}\n{built_in}".split("\n"), 1):
        fields = line.split()
        try:
            if len(fields) == 3 and fields[1] == "=>":
                type_changing.append((_pattern(fields[0]), _pattern(fields[2])))
            elif fields and not fields[0].startswith("#"):
                lexical.append(_pattern(*fields))
        except (InputError, re.error) as error:
            raise InputError(f"co-indexation patterns, line {number}: {error}") from None
    return Patterns(tuple(lexical), tuple(type_changing))


def _pattern(predarg: str, *options: str) -> Pattern:
    for option in options:
        if not re.fullmatch(r"always|words=.+|silent=[1-9]\d?", option):
            raise InputError(f"unknown option {excerpt(option)}")
    given = {name: value for name, _, value in (option.partition("=") for option in options)}
    words = re.compile(given["words"]) if "words" in given else None
    return Pattern(*parse_predarg(predarg), words, "always" in given, int(given.get("silent", 0)))


def _fits(pattern: Category, category: Category) -> bool:
    if pattern.size != category.size:
        return False
    if isinstance(pattern, Functor) and isinstance(category, Functor):
        return (
            slashes_match(pattern.slash, category.slash)
            and _fits(pattern.result, category.result)
            and _fits(pattern.argument, category.argument)
        )
    if not (isinstance(pattern, Atom) and isinstance(category, Atom) and pattern.name == category.name):
        return False
    if not pattern.feature:
        return category.feature in ("", "nb")
    listed = (category.feature or "-") in pattern.feature.removeprefix("!").split(",")
    return pattern.feature == "*" or listed != pattern.feature.startswith("!")
