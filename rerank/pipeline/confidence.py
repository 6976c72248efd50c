"""How likely each dependency is to be right, and each whole parse.

A candidate's share of its list is too high, since the right parse may not be in the list at all. So a logistic model,
fitted on dev data, weighs that share with other evidence.
"""

from typing import NamedTuple

import numpy as np

from features.forest import at_dependencies, dependency_owners, dependency_sums, node_masses, owners
from features.kernels.hashing import table_of, values_of
from features.kernels.jit import Array
from features.predarg.extraction import dependency_keys
from features.predarg.markup import LOCAL
from rerank.models.store import Calibration
from rerank.pipeline.score import Lists, list_probabilities

_DIGITS = 9
_NEAR_CERTAIN = 1e-3
_LARGEST_LOG_ODDS = 8.0


class Confidences(NamedTuple):
    dependencies: Array
    """float64[dependencies]"""
    candidates: Array
    """float64[candidates]: the probability that all its dependencies are right, and that none is missing."""


def confidences(lists: Lists, scores: Array, calibration: Calibration | None) -> Confidences:
    """Without a calibration, they are the shares of the list."""
    shares = list_probabilities(lists.nbest.lists, (calibration.scale if calibration else 1.0) * scores)
    if calibration is None:
        of_dependencies, of_parses = _dependency_shares(lists, shares), shares
    else:
        evidence = dependency_evidence(lists, shares, "link" in calibration.dependency)
        of_dependencies = logistic(evidence, calibration.dependency)
        of_parses = logistic(parse_evidence(lists, shares, of_dependencies), calibration.parse)
    # The last digits would depend on the order in which a list's nodes were read.
    return Confidences(of_dependencies.round(_DIGITS), of_parses.round(_DIGITS))


def logistic(evidence: dict[str, Array], weights: dict[str, float]) -> Array:
    terms = (weight * evidence[name] for name, weight in weights.items() if weight and name in evidence)
    probabilities: Array = (1 + np.tanh(sum(terms, np.zeros(len(evidence["bias"]))) / 2)) / 2
    return probabilities


def dependency_evidence(lists: Lists, shares: Array, with_tagger: bool) -> dict[str, Array]:
    """The tagger is asked only by systems that have run it anyway, which rescoring a list with `all` has not."""
    rows, sentence = lists.nbest.dependencies, dependency_owners(lists.nbest)
    evidence = {
        "bias": np.ones(len(rows)),
        "share": _log_odds(_dependency_shares(lists, shares)),
        "long_range": 1.0 * (rows["range"] != LOCAL),
        "distance": np.log(np.abs(rows["functor"] - rows["argument"]).astype(np.float64)),
        "fragments": 1.0 - lists.nbest.lists["complete"][sentence],
    }
    if with_tagger:
        functors = lists.source.batch.tokens.starts[sentence] + rows["functor"]
        evidence["category"] = _log_odds(np.exp(lists.source.supertags_of(functors, rows["functor_category"]).score))
        evidence["link"] = lists.link_scores.clip(-_LARGEST_LOG_ODDS, _LARGEST_LOG_ODDS)
    else:
        evidence["prior"] = lists.source.log_priors(rows["functor_category"])
    return evidence


def parse_evidence(lists: Lists, shares: Array, of_dependencies: Array) -> dict[str, Array]:
    nbest, sentence = lists.nbest, owners(lists.nbest.lists, "candidate")
    all_right = np.exp(dependency_sums(nbest, np.log(np.maximum(of_dependencies, 1e-30))))
    return {
        "bias": np.ones(len(shares)),
        "share": np.log(np.maximum(shares, 1e-30)),
        "dependencies": np.log(np.maximum(all_right, 1e-30) / (1 + _NEAR_CERTAIN - all_right)),
        "length": np.log(list(map(len, lists.source.batch.words)))[sentence],
        "fragments": 1.0 - nbest.lists["complete"][sentence],
    }


def _dependency_shares(lists: Lists, shares: Array) -> Array:
    """For each dependency, the share of the candidates that have it, through whichever node."""
    masses, keys = at_dependencies(lists.nbest, node_masses(lists.nbest, shares)), dependency_keys(lists.nbest)
    return np.minimum(values_of(table_of(keys, masses), keys), 1.0)


def _log_odds(probabilities: Array) -> Array:
    log_odds: Array = np.log((probabilities + _NEAR_CERTAIN) / (1 + _NEAR_CERTAIN - np.minimum(probabilities, 1)))
    return log_odds
