"""Names of systems: `MODE:MODEL`, with `+st` if a supertagger prunes and scores the lexical categories."""

from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from baseline.models.specs import SURFACE_MODELS
from ccg.errors import InputError, excerpt

_PREDICATE_ARGUMENT = ("local", "leftargs", "all")
SCORERS = (*SURFACE_MODELS, *_PREDICATE_ARGUMENT, "clark", "learned")
_MODELS_BY_MODE = {"baseline": tuple(SURFACE_MODELS), "rerank": SCORERS, "direct": (*_PREDICATE_ARGUMENT, "clark")}


class System(NamedTuple):
    mode: str
    model: str
    supertagged: bool = False

    def __str__(self) -> str:
        return f"{self.mode}:{self.model}{'+st' * self.supertagged}"


SYSTEMS = {
    str(system): system
    for mode, models in _MODELS_BY_MODE.items()
    for model in models
    for system in (System(mode, model), System(mode, model, True))
    if system.supertagged or model != "clark"
}


def parse_system(name: str) -> System:
    # The conditional model has no other source of categories.
    completed = f"{name}+st" if name.endswith(":clark") else name
    return SYSTEMS[checked_name(completed, SYSTEMS, "system")]


def checked_name(name: str, known: Collection[str], what: str) -> str:
    if name in known:
        return name
    by_model = [other for other in known if other.partition(":")[2] == name]
    nearest = by_model or get_close_matches(name.lower(), known, 1, cutoff=0)
    raise InputError(f"there is no {what} {excerpt(name)}; did you mean '{nearest[0]}'?")
