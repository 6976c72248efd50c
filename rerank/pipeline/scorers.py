"""Scorers: a built-in model, a score that the list holds, or the user's function.

Each gives every parse of a list one number. A parse's score is its baseline score plus their weighted sum.
"""

import json
import math
import pkgutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ccg.errors import InputError, excerpt
from ccg.io.textfile import read_lines, source_name
from features.kernels.jit import Array
from rerank.models.model import Model
from rerank.pipeline.given_lists import GivenLists
from rerank.results import Result
from rerank.settings import Settings
from rerank.systems import SCORERS, System

Function: TypeAlias = Callable[[Result], Iterable[float]]
Scorer: TypeAlias = str | Function
Scorers: TypeAlias = Scorer | Mapping[Any, float | None]
"""One scorer, or several with their weights. None stands for a built-in model's tuned weight, and else for 1."""


class Term(NamedTuple):
    """One summand of a parse's score."""

    name: str
    weight: float
    function: Function | None

    @property
    def is_built_in(self) -> bool:
        return self.function is None and self.name in SCORERS


def terms_of(scorers: Scorers, model: Model, settings: Settings, tagger: str) -> list[Term]:
    """`tagger` is that of the lists, since a model's weight is tuned for each. `settings.weight` multiplies all."""
    weights = scorers if isinstance(scorers, Mapping) else {_checked(scorers): None}
    if not weights:
        raise InputError("no scorer is given")
    terms = []
    for name, (scorer, weight) in zip(scorer_names(weights), weights.items(), strict=True):
        if weight is not None and not (isinstance(weight, Real) and math.isfinite(weight)):
            raise InputError(f"the weight of the scorer {excerpt(name)} must be a number, not {weight!r}")
        if weight is None:
            weight = model.weight(System("rerank", name, tagger), settings)
        elif settings.weight is not None:
            weight *= settings.weight
        terms.append(Term(name, float(weight), _function_of(scorer)))
    return terms


def scorer_names(scorers: Iterable[Scorer]) -> list[str]:
    """Their keys in `Parse.scores`. A function has its own name, with a number after it if that is taken."""
    given = list(map(_checked, scorers))
    names: list[str] = []
    for place, scorer in enumerate(given, 1):
        name = scorer if isinstance(scorer, str) else getattr(scorer, "__name__", type(scorer).__name__)
        is_taken = callable(scorer) and name in (*names, *given, *SCORERS)
        names.append(f"{name}-{place}" if is_taken else name)
    return names


def _checked(scorer: Scorer) -> Scorer:
    if not (isinstance(scorer, str) or callable(scorer)):
        raise InputError(f"a scorer is a name or a function, not {excerpt(repr(scorer))}; several go in a dictionary")
    return scorer


def _function_of(scorer: Scorer) -> Function | None:
    if not isinstance(scorer, str):
        return scorer
    if ":" not in scorer:
        return None
    # An installed command does not look for modules in the current folder, as `python` does.
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.append(folder)
    try:
        function: Function = pkgutil.resolve_name(scorer)
    except Exception as error:
        raise InputError(f"the scorer {excerpt(scorer)} cannot be imported as MODULE:FUNCTION: {error}") from error
    if not callable(function):
        raise InputError(f"the scorer {excerpt(scorer)} is not a function")
    return function


def parse_weights(text: str) -> dict[str, float | None]:
    """From text such as `all=1,headword=0.5,lm`."""
    weights: dict[str, float | None] = {}
    for item in text.split(","):
        name, has_weight, weight = map(str.strip, item.partition("="))
        if not name or name in weights:
            raise InputError(f"expected each scorer's name once, as in all=1,lm=0.2, not {excerpt(text)}")
        try:
            weights[name] = float(weight) if has_weight else None
        except ValueError:
            raise InputError(f"the weight of the scorer {excerpt(name)} must be a number, not {weight!r}") from None
    return weights


def read_weights(path: str | Path) -> dict[str, float | None]:
    """From a file that holds one JSON object."""
    try:
        weights = json.loads("\n".join(read_lines(path)))
    except (json.JSONDecodeError, RecursionError):
        weights = None
    if not isinstance(weights, dict):
        raise InputError(f'{source_name(path)}: expected scorers and their weights, as in {{"all": 1, "lm": 0.2}}')
    return weights


def weighted_scores(given: GivenLists, terms: Sequence[Term], settings: Settings) -> tuple[Array, dict[str, Array]]:
    """Each candidate's score, and each scorer's numbers. A function finds those of the models in `Parse.scores`."""
    of_models = {term.name: given.lists.scores(term.name, 1.0, settings) for term in terms if term.is_built_in}
    numbers = {name: scores - given.baseline for name, scores in of_models.items()}
    shown = given.results_with(numbers) if len(of_models) < len(terms) else []
    # A model's weight is taken from the baseline's, so that at 1 the score is exactly the model's own.
    total = (1 - sum(term.weight for term in terms if term.is_built_in)) * given.baseline
    for term in terms:
        if not term.is_built_in:
            numbers[term.name] = np.concatenate([_numbers_of(term, result) for result in shown])
        total = total + term.weight * of_models.get(term.name, numbers[term.name])
    return total, {term.name: numbers[term.name] for term in terms}


def _numbers_of(term: Term, result: Result) -> list[float]:
    culprit = f"sentence {excerpt(result.id)}: the scorer {excerpt(term.name)}"
    if term.function is None:
        numbers = _held_scores(term.name, result)
    else:
        try:
            numbers = list(map(float, term.function(result)))
        except Exception as error:
            raise InputError(f"{culprit} failed with {type(error).__name__}: {error}") from error
    if len(numbers) != len(result.parses):
        raise InputError(f"{culprit} gave {len(numbers)} numbers for {len(result.parses)} parses")
    for place, number in enumerate(numbers, 1):
        if not math.isfinite(number):
            raise InputError(f"{culprit} gave {number} for parse {place}, which is not a finite number")
    return numbers


def _held_scores(name: str, result: Result) -> list[float]:
    held = [parse.scores[name] for parse in result.parses if name in parse.scores]
    if not held:
        nearest = get_close_matches(name.lower(), [*SCORERS, *result.parses[0].scores], 1, cutoff=0)[0]
        raise InputError(
            f"there is no scorer {excerpt(name)}, and the list of sentence {excerpt(result.id)} holds no such score; "
            f"did you mean {excerpt(nearest)}?"
        )
    return held
