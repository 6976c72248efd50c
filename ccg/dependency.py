"""Predicate-argument dependencies."""

from typing import Literal, NamedTuple

Range = Literal["local", "bounded", "unbounded"]
RANGES: tuple[Range, ...] = ("local", "bounded", "unbounded")


class Dependency(NamedTuple):
    """Token `argument` fills `slot` (from 1) of token `functor`, whose lexical category is `category`."""

    functor: int
    category: str
    slot: int
    argument: int
    range: Range = "local"
    confidence: float | None = None
    """The probability that it is right, if its parse was reranked."""
