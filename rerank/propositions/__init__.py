"""Who did what to whom: a parse's dependencies in the user's terms. `reading.propositions_of` makes them."""

from typing import Literal, NamedTuple

DeepRole = Literal["subject", "object", "indirect_object", "complement", "oblique", "modifier"]
ArgumentRange = Literal["local", "bounded", "unbounded", "inferred"]


class Argument(NamedTuple):
    """A phrase in one role. Roles are deep: the subject of a passive is its object."""

    role: DeepRole
    head: int
    span: tuple[int, int]
    """The first token, and the one after the last."""
    text: str
    range: ArgumentRange = "local"
    """That of its dependency, or `inferred` if a rule supplied it and the derivation did not."""
    preposition: str | None = None
    """That of an oblique, in lower case. It is no part of the span."""


class Proposition(NamedTuple):
    """A verb, or a predicative adjective or noun, with its arguments in the order of the sentence."""

    predicate: int
    text: str
    """The predicate's word, with its particles."""
    arguments: tuple[Argument, ...]
    negated: bool = False
    passive: bool = False
    modal: str | None = None
    confidence: float | None = None
    """The lowest among the dependencies that it was read from, if they have confidences."""
