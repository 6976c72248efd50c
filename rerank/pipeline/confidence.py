"""How likely each dependency is to be right, and each whole parse.

A candidate's share of its list is too high, since the right parse may not be in the list at all. So a logistic model,
fitted on dev data, weighs that share with other evidence.
"""

import math
from typing import NamedTuple

import numpy as np

from features.forest import NBest, dependency_sums, node_masses
from features.kernels.hashing import add, lookup, new_table
from features.kernels.jit import Array, Records, inlined, kernel
from features.predarg.extraction import labelled_key
from features.predarg.markup import LOCAL
from rerank.models.store import Calibration
from rerank.pipeline.score import Lists, list_probabilities

_DIGITS = 9
_NEAR_CERTAIN = 1e-3
_LARGEST_LOG_ODDS = 8.0
_TINY = 1e-30
_OF_DEPENDENCY = ("bias", "share", "long_range", "distance", "fragments")
_OF_PARSE = ("bias", "share", "dependencies", "length", "fragments")


class Evidence(NamedTuple):
    names: tuple[str, ...]
    values: Array
    """float64[rows, names]"""

    def columns(self) -> dict[str, Array]:
        return dict(zip(self.names, self.values.T, strict=True))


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


def logistic(evidence: Evidence, weights: dict[str, float]) -> Array:
    probabilities = np.empty(len(evidence.values))
    _logistic(evidence.values, np.array([weights.get(name, 0.0) for name in evidence.names], float), probabilities)
    return probabilities


@kernel
def _logistic(values: Array, weights: Array, probabilities: Array) -> None:
    for row in range(len(values)):
        total = 0.0
        for column in range(len(weights)):
            total += weights[column] * values[row, column]
        probabilities[row] = 1 / (1 + math.exp(-total))


def dependency_evidence(lists: Lists, shares: Array, with_tagger: bool) -> Evidence:
    """The tagger is asked only by systems that have run it anyway, which rescoring a list with `all` has not."""
    rows, names = lists.nbest.dependencies, (*_OF_DEPENDENCY, *(("category", "link") if with_tagger else ("prior",)))
    values = np.empty((len(rows), len(names)))
    if with_tagger:
        values[:, -2] = lists.source.supertags_of(lists.functors, rows["functor_category"]).score
        values[:, -1] = lists.link_scores
    else:
        values[:, -1] = lists.source.log_priors(rows["functor_category"])
    _observe_dependencies(lists.nbest, _dependency_shares(lists, shares), with_tagger, values)
    return Evidence(names, values)


@kernel
def _observe_dependencies(nbest: NBest, shares: Array, with_tagger: bool, values: Array) -> None:
    """Fill the columns of `_OF_DEPENDENCY`, and bring the tagger's two into bounded log-odds."""
    for own in nbest.lists:
        for node in nbest.nodes[own.first_node : own.end_node]:
            for place in range(node.first_dependency, node.end_dependency):
                link, row = nbest.dependencies[place], values[place]
                row[0], row[1], row[2] = 1.0, _log_odds(shares[place]), link.range != LOCAL
                row[3], row[4] = math.log(abs(link.functor - link.argument)), not own.complete
                if with_tagger:
                    row[5] = _log_odds(math.exp(row[5]))
                    row[6] = min(max(row[6], -_LARGEST_LOG_ODDS), _LARGEST_LOG_ODDS)


def parse_evidence(lists: Lists, shares: Array, of_dependencies: Array) -> Evidence:
    values = np.empty((len(shares), len(_OF_PARSE)))
    all_right = dependency_sums(lists.nbest, np.log(np.maximum(of_dependencies, _TINY)))
    _observe_parses(lists.nbest.lists, lists.source.batch.tokens.starts, shares, all_right, values)
    return Evidence(_OF_PARSE, values)


@kernel
def _observe_parses(lists: Records, starts: Array, shares: Array, log_all_right: Array, values: Array) -> None:
    for sentence, own in enumerate(lists):
        for candidate in range(own.first_candidate, own.end_candidate):
            row, all_right = values[candidate], math.exp(log_all_right[candidate])
            row[0], row[1] = 1.0, math.log(max(shares[candidate], _TINY))
            row[2] = math.log(max(all_right, _TINY) / (1 + _NEAR_CERTAIN - all_right))
            row[3], row[4] = math.log(starts[sentence + 1] - starts[sentence]), not own.complete


def _dependency_shares(lists: Lists, shares: Array) -> Array:
    """For each dependency, the share of the candidates that have it, through whichever node."""
    totals = np.empty(len(lists.nbest.dependencies))
    _pool_masses(lists.nbest, node_masses(lists.nbest, shares), new_table(len(totals)), totals)
    return totals


@kernel
def _pool_masses(nbest: NBest, masses: Array, table: Records, totals: Array) -> None:
    nodes, links = nbest.nodes, nbest.dependencies
    for sentence, own in enumerate(nbest.lists):
        for node in range(own.first_node, own.end_node):
            for place in range(nodes[node].first_dependency, nodes[node].end_dependency):
                add(table, labelled_key(sentence, links[place]), masses[node])
        for node in range(own.first_node, own.end_node):
            for place in range(nodes[node].first_dependency, nodes[node].end_dependency):
                totals[place] = min(lookup(table, labelled_key(sentence, links[place]), 0.0), 1.0)


@inlined
def _log_odds(probability: float) -> float:
    return math.log((probability + _NEAR_CERTAIN) / (1 + _NEAR_CERTAIN - min(probability, 1.0)))
