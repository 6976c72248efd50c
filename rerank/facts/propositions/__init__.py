"""Who did what to whom: a parse's dependencies in the user's terms. `reading.py` makes them."""

from typing import Literal, NamedTuple, get_args

DeepRole = Literal["subject", "object", "indirect_object", "complement", "oblique", "modifier"]
ROLES: tuple[DeepRole, ...] = get_args(DeepRole)
Modality = Literal[
    "fact", "future", "required", "possible", "intended", "conditional", "reported", "question", "command", "unknown"
]
ArgumentRange = Literal["local", "bounded", "unbounded", "inferred"]
Span = tuple[int, int]
"""The first token of a phrase, and the one after its last."""


class Argument(NamedTuple):
    """A phrase in one role. Roles are deep: the subject of a passive is its object."""

    role: DeepRole
    head: int
    """The position of its main word."""
    span: Span
    text: str
    range: ArgumentRange = "local"
    """That of its dependency, or `inferred` if a rule supplied it and the derivation did not."""
    preposition: str | None = None
    """That of an oblique, in lower case. It is no part of the span."""
    core: Span | None = None
    """The span without the relative clauses, appositives and parentheses at its end. The parser always gives one."""
    appositive: bool = False
    """Whether it is another name for the argument before it, as *a pilot* is in *Kim, a pilot, left*."""


class Proposition(NamedTuple):
    """A verb, or a predicative adjective or noun, with its arguments in the order of the sentence."""

    predicate: int
    """The position of its word."""
    text: str
    """The predicate's word, with its particles."""
    arguments: tuple[Argument, ...]
    negated: bool = False
    passive: bool = False
    modal: str | None = None
    confidence: float | None = None
    """The lowest among the dependencies that it was read from, if they have confidences."""
    lemma: str = ""
    """The base form of `text`: `give up` for *gave up*."""
    context: str = ""
    """The words that govern it, from the outermost in."""
    group: tuple[int, ...] = ()
    """The positions of the whole verb group: the predicate with its auxiliaries, negation and particles."""
    modality: Modality = "fact"
    """How the sentence puts it forward. A `fact` is stated or implied; with `negated`, it is denied."""


class Fact(NamedTuple):
    """A triple, which is one smallest fact, or a tuple, which is one clause. The words are the sentence's own."""

    subject: str
    relation: str
    object: str
    more: tuple[str, ...] = ()
    """A tuple's further phrases. A triple has none."""
    lemma: str = ""
    """The base form of the main verb, with its particle."""
    negated: bool = False
    context: str = ""
    """The words that govern it, from the outermost in."""
    confidence: float | None = None
    """From 0 to 1, for ranking. It is None unless the parse was reranked."""
    predicate: int = 0
    """The position of the word that states it: that of its proposition, or else the noun that describes the subject."""
    subject_span: Span | None = None
    object_span: Span | None = None
    modality: Modality = "fact"
    """How the sentence puts it forward. A `fact` is stated or implied; with `negated`, it is denied."""
