"""Any surface model in its own chart. Items merge when they agree in all that the model can still observe."""

import math
from typing import NamedTuple

import numpy as np

from baseline.models.estimator import Factors, SurfaceModel, event_score, root_score
from baseline.models.events import TOP_CATEGORY, Observer, new_observer, observe_node, observe_rule
from baseline.models.specs import LEAF, TOP, Field
from baseline.search.beam import Beam, beam_search, lexcat_step
from features.forest import NONE, NBest
from features.kernels.hashing import mix
from features.kernels.jit import Array, Records, int64, kernel

_INHERITED = (Field.P, Field.c, Field.w, Field.conj, Field.dL, Field.dR)


class SurfaceScorer(NamedTuple):
    factors: Factors
    observer: Observer
    identity: Array
    """The fields that tell items apart."""
    lexicalised: bool
    category_priors: Array
    rule_priors: Array
    """For the grandparent model, whose items leave their own expansion to their parent."""

    def estimate(self, beam: Beam, hypothesis: Records) -> float:
        # The lexicalised models all allow just what LexCat allows, and share its prior.
        if self.lexicalised and lexcat_step(beam, hypothesis) == -math.inf:
            return -math.inf
        prior = (
            beam.grammar.states[hypothesis.state].prior
            if self.lexicalised
            else self.category_priors[hypothesis.category]
        )
        hypothesis.merit = prior
        if hypothesis.production == NONE:
            return math.inf
        nodes, rules, items = beam.forest.nodes, beam.rules.records, beam.chart.items
        rule = int64(beam.grammar.productions[hypothesis.production].rule)
        left = int64(items[hypothesis.left].node)
        right = int64(NONE if hypothesis.right == NONE else items[hypothesis.right].node)
        if self.factors.sees_grandparent:
            hypothesis.merit = self.rule_priors[rule]
            for child in left, right:
                if child != NONE:
                    observe_node(self.observer, nodes, rules, beam.tokens, child, int64(hypothesis.category))
                    hypothesis.score += event_score(self.factors, self.observer, 0.0)
        else:
            observe_rule(self.observer, nodes, rules, beam.tokens, rule, left, right)
            hypothesis.score += event_score(self.factors, self.observer, 0.0)
        return float(hypothesis.score + hypothesis.merit)

    def appraise(self, beam: Beam, hypothesis: Records, node: int) -> None:
        observe_node(self.observer, beam.forest.nodes, beam.rules.records, beam.tokens, node, int64(TOP_CATEGORY))
        if hypothesis.production == NONE and not self.factors.sees_grandparent:
            hypothesis.score += event_score(self.factors, self.observer, 0.0)
        hypothesis.merit += hypothesis.score
        hypothesis.key = 0
        for field in self.identity:
            hypothesis.key = mix(hypothesis.key, self.observer.values[field])

    def as_root(self, beam: Beam, item: Records) -> float:
        nodes, rules, root = beam.forest.nodes, beam.rules.records, int64(item.node)
        return float(item.score + root_score(self.factors, self.observer, nodes, rules, beam.tokens, root, 0.0))


def surface_scorer(model: SurfaceModel, categories: int, rules: int) -> SurfaceScorer:
    fields, exp, count = model.spec.fields, model.column(Field.exp), model.counts[:, -1]

    def log_prior(field: Field, rows: Array, size: int) -> Array:
        ids = model.column(field)[rows].clip(0, size - 1)
        prior: Array = np.log(np.maximum(np.bincount(ids, count[rows], size), 1) / max(count[exp != TOP].sum(), 1))
        return prior

    identity = [field for field in _INHERITED if field in fields] + [Field.rule] * (Field.GP in fields)
    priors = log_prior(Field.P, exp != TOP, categories), log_prior(Field.rule, (exp != TOP) & (exp != LEAF), rules)
    return SurfaceScorer(
        model.factors, new_observer(model.spec), np.array(identity, np.int64), Field.c in fields, *priors
    )


@kernel
def surface_search(
    scorer: SurfaceScorer, beam: Beam, roots: Array, sentences: Array, options: Records, nbest: NBest
) -> int:
    return beam_search(scorer, beam, roots, sentences, options, nbest)
