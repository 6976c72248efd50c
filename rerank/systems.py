"""Names of systems: `MODE:MODEL`, with `+st` or `+enc` if a tagger prunes and scores the lexical categories."""

from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from baseline.models.specs import SURFACE_MODELS
from ccg.errors import InputError, excerpt

SUPERTAGGER, ENCODER = "supertagger", "encoder"
ACCURATE = "rerank:learned+enc"
_PREDICATE_ARGUMENT = ("local", "leftargs", "all", "pooled")
SCORERS = (*SURFACE_MODELS, *_PREDICATE_ARGUMENT, "product", "product-local", "clark", "learned")
_MODELS_BY_MODE = {"baseline": tuple(SURFACE_MODELS), "rerank": SCORERS, "direct": (*_PREDICATE_ARGUMENT, "clark")}


class System(NamedTuple):
    mode: str
    model: str
    tagger: str = ""
    """`st` for the supertagger, `enc` for the encoder, or nothing for the lexicon."""

    def __str__(self) -> str:
        return f"{self.mode}:{self.model}+{self.tagger}".removesuffix("+")

    @property
    def supertagged(self) -> bool:
        return bool(self.tagger)

    @property
    def tagger_part(self) -> str:
        """The part of a model that gives this system its POS tags, and any category scores that it needs."""
        return ENCODER if self.tagger == "enc" else SUPERTAGGER

    @property
    def sees_shape(self) -> bool:
        """Whether it reranks by a tree's shape, and so needs the derivations that share their dependencies too."""
        return self.mode == "rerank" and self.model in SURFACE_MODELS and self.model != "lexcat"

    @property
    def first_pass(self) -> "System":
        return System("baseline", "lexcat", self.tagger)


SYSTEMS = {
    str(system): system
    for mode, models in _MODELS_BY_MODE.items()
    for model in models
    for system in (System(mode, model, tagger) for tagger in ("", "st", "enc"))
    if system.supertagged or model != "clark"
}


def parse_system(name: str) -> System:
    # The conditional model has no other source of categories.
    completed = f"{name}+st" if name.endswith(":clark") else name
    return SYSTEMS[checked_name(completed, SYSTEMS, "system")]


def tagger_of(name: str) -> str:
    """The tagger of a system that a record names, which may be another parser's."""
    return next((tagger for tagger in ("st", "enc") if name.endswith(f"+{tagger}")), "")


def checked_name(name: str, known: Collection[str], what: str) -> str:
    if name in known:
        return name
    by_model = [other for other in known if other.partition(":")[2] == name]
    nearest = by_model or get_close_matches(name.lower(), known, 1, cutoff=0)
    raise InputError(f"there is no {what} {excerpt(name)}; did you mean '{nearest[0]}'?")
