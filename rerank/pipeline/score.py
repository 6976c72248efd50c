"""Scoring n-best lists with any model."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from baseline.models.lexicon import Choices
from baseline.models.specs import SURFACE_MODELS
from features.forest import Leaves, NBest, dependency_sums, leaves_in, linked_tokens, tree_sums
from features.kernels.jit import Array, Records, kernel
from features.predarg.inventory import Inventory
from features.predarg.markup import LOCAL, UNBOUNDED
from features.templates import Features, Templates, extract_features, word_forms
from rerank.models.clark import score_clark
from rerank.models.hockenmaier import DEPENDENCY_MODELS, score_words
from rerank.models.product import PRODUCT_MODELS, score_products
from rerank.pipeline.supertags import CategorySource
from rerank.settings import Settings
from rerank.systems import SUPERTAGGER

# The least probability of an expansion or a word. It lets a list be ranked even if a model rules out every candidate.
FLOOR = 1e-12
_LEXICON_FLOOR = 1e-6


@dataclass
class Lists:
    """The candidates of a batch. Every method returns one value for each candidate."""

    source: CategorySource
    nbest: NBest
    inventory: Inventory
    supertagged: bool
    """Whether the baseline scores have the supertagger's part in place of P(w | c)."""
    given_baseline: Array | None = None
    """LexCat's scores from the search. They stand even where it used a widened lexicon or outside scores."""
    floor: float = FLOOR

    def scores(self, name: str, weight: float, settings: Settings) -> Array:
        """The baseline's scores, moved towards a model's by the weight."""
        if name in DEPENDENCY_MODELS or name in PRODUCT_MODELS:
            own = self.baseline + self.word_ratios(name)
        elif name in SURFACE_MODELS:
            own = self._words + self._structure(name)
        elif name == "clark":
            model, log_categories = self.source.model.clark(settings.distance), self._leaf_sum(self._supertags.score)
            own = score_clark(model, self.nbest, self.source.batch.tokens, log_categories)
        else:
            own = sum(self.learned_parts().values(), np.zeros(len(self.baseline)))
        return own if weight == 1 else (1 - weight) * self.baseline + weight * own

    @cached_property
    def baseline(self) -> Array:
        return self._lexcat + self._words if self.given_baseline is None else self.given_baseline

    def word_ratios(self, name: str) -> Array:
        return (self.word_products(name) if name in PRODUCT_MODELS else self.conditioned_words(name))[0]

    def word_products(self, name: str) -> tuple[Array, Array]:
        """What `score_products` gives for a product model."""
        model, words = self.source.model, self.source.batch.tokens.records["word"][self._linked]
        return score_products(model.word_model(PRODUCT_MODELS[name]), model.low_rank(name), self.nbest, *words)

    def conditioned_words(self, name: str) -> tuple[Array, Records]:
        """What `score_words` gives for a predicate-argument model."""
        rules = self.inventory.compiled().records
        return score_words(
            self.source.model.word_model(DEPENDENCY_MODELS[name]), self.nbest, rules, self.source.batch.tokens
        )

    def learned_parts(self) -> dict[str, Array]:
        model = self.source.model.learned(self.source.part)
        parts = {name: weight * self.dense_feature(name) for name, weight in model.dense.items()}
        if weight := self.source.model.manifest.taggers[self.source.part].unbounded_link_weight:
            parts["unbounded_links"] = weight * self.dense_feature("unbounded_links")
        return parts | {"sparse": tree_sums(self.nbest, model.node_scores(self.features(model.compiled_templates)))}

    def dense_feature(self, name: str) -> Array:
        """`baseline` is that of `lexcat+st`, so it holds the supertagger's log-probability, whoever gave it."""
        match name:
            case "baseline" if self.supertagged:
                return self.baseline
            case "baseline":
                return self._lexcat + self._leaf_sum(self.source.as_leaf_scores(self._supertags).score)
            case "lexcat":
                return self._lexcat
            case "lexicon":
                return self._leaf_sum(self._log_lexicon(_LEXICON_FLOOR))
            case "local_links" | "long_links":
                wanted = (self.nbest.dependencies["range"] == LOCAL) == (name == "local_links")
                return dependency_sums(self.nbest, self.link_scores * wanted)
            case "long_range":
                return dependency_sums(self.nbest, self.nbest.dependencies["range"] != LOCAL)
            case "unbounded_links":
                return dependency_sums(self.nbest, self.link_scores * (self.nbest.dependencies["range"] == UNBOUNDED))
            case "priors":
                return self._leaf_sum(self.source.log_priors(self.leaves.category))
            case "supertagger":
                return self._leaf_sum(self._second_opinion._supertags.score)
            case "supertagger_links":
                return dependency_sums(self.nbest, self._second_opinion.link_scores)
            case "hwdep":
                return self._structure(name) - self._lexcat
        return self.word_ratios(name)

    def features(self, templates: Templates) -> Features:
        batch, rules = self.source.batch, self.inventory.compiled().records
        return extract_features(templates, self.nbest, rules, batch.tokens, word_forms(batch.words, batch.tags))

    def _structure(self, name: str) -> Array:
        rules, glue = self.inventory.compiled().records, self.inventory.glue_rule()
        return self.source.model.surface(name).score(self.nbest, rules, self.source.batch.tokens, glue, self.floor)

    @cached_property
    def _lexcat(self) -> Array:
        return self._structure("lexcat")

    @cached_property
    def _words(self) -> Array:
        return self._leaf_sum(self.leaf_scores().score) if self.given_baseline is None else self.baseline - self._lexcat

    def leaf_scores(self) -> Choices:
        """For each leaf, not each candidate: log P(w | c), or what the supertagger gives in its place."""
        if self.supertagged:
            return self.source.as_leaf_scores(self._supertags)
        return Choices(self.leaves.token, self.leaves.category, self._log_lexicon(self.floor))

    def _log_lexicon(self, floor: float) -> Array:
        words = self.source.batch.tokens.records["word"][self.leaves.token]
        probabilities = self.source.model.lexicon().probabilities(words, self.leaves.category)
        logs: Array = np.log(np.maximum(probabilities, floor))
        return logs

    @cached_property
    def link_scores(self) -> Array:
        """For each dependency, not each candidate: the tagger's log-odds of it."""
        return self.source.link_scores(self.functors, self.nbest.dependencies["slot"], self._linked[1])

    @property
    def functors(self) -> Array:
        positions: Array = self._linked[0]
        return positions

    @cached_property
    def _linked(self) -> Array:
        return linked_tokens(self.nbest, self.source.batch.tokens.starts)

    @cached_property
    def _second_opinion(self) -> "Lists":
        """The same lists as the supertagger sees them, when the encoder made them."""
        return replace(self, source=CategorySource(self.source.batch, SUPERTAGGER))

    @cached_property
    def _supertags(self) -> Choices:
        return self.source.supertags_of(self.leaves.token, self.leaves.category)

    @cached_property
    def leaves(self) -> Leaves:
        return leaves_in(self.nbest, self.source.batch.tokens.starts)

    def _leaf_sum(self, values: Array) -> Array:
        at_nodes = np.zeros(len(self.nbest.nodes))
        at_nodes[self.leaves.node] = values
        return tree_sums(self.nbest, at_nodes)


def list_probabilities(lists: Records, scores: Array) -> Array:
    """Each candidate's share of its list's probability."""
    shares = scores.astype(np.float64)
    _normalise(lists, shares)
    return shares


@kernel
def _normalise(lists: Records, scores: Array) -> None:
    for entry in lists:
        own, best, total = scores[entry.first_candidate : entry.end_candidate], -math.inf, 0.0
        for score in own:
            best = max(best, score)
        for place in range(len(own)):
            own[place] = math.exp(own[place] - best)
            total += own[place]
        for place in range(len(own)):
            own[place] /= total
