"""The weights of the log-linear reranker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccg.errors import ModelError
from features.kernels.arrays import Arrays, pack_strings, take, take_strings
from features.kernels.jit import Array, kernel
from features.templates import FEATURE_BITS, GROUPS, Features, Templates, compile_templates

DENSE_FEATURES = ("baseline", "lexcat", "priors", "lexicon", "product", "local_links", "long_links")
"""The models' scores that a new reranker weighs; see `rerank.pipeline.score.Lists.dense_feature`."""
SECOND_OPINION = ("supertagger", "supertagger_links")
"""What the encoder's reranker weighs as well."""
LONG_RANGE_BONUS = "long_range"
"""The number of long-range dependencies. Its weight is not fitted, but chosen on dev."""
_KNOWN_FEATURES = {*DENSE_FEATURES, *SECOND_OPINION, LONG_RANGE_BONUS, "all", "hwdep"}


@dataclass(frozen=True)
class LearnedModel:
    dense: Mapping[str, float]
    templates: Mapping[str, Sequence[str]]
    sparse: Array
    """A weight for each hashed feature."""

    @cached_property
    def compiled_templates(self) -> Templates:
        return compile_templates(self.templates)

    def node_scores(self, features: Features) -> Array:
        scores = np.empty(len(features.starts) - 1)
        _sum_weights(self.sparse, features, scores)
        return scores

    def to_arrays(self) -> dict[str, Array]:
        return {
            "dense_names": pack_strings(self.dense),
            "dense": np.array(list(self.dense.values()), np.float64),
            **{f"{group}_templates": pack_strings(self.templates.get(group, ())) for group in GROUPS},
            "is_used": np.packbits(self.sparse != 0),
            "sparse": self.sparse[self.sparse != 0].astype(np.float16),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "LearnedModel":
        names = take_strings(arrays, "dense_names")
        if not set(names) <= _KNOWN_FEATURES:
            raise ModelError("the learned reranker has unknown features")
        dense = dict(zip(names, take(arrays, "dense", np.float64, (len(names),)).tolist(), strict=True))
        used = np.flatnonzero(np.unpackbits(take(arrays, "is_used", np.uint8, (1 << FEATURE_BITS >> 3,))))
        sparse = np.zeros(1 << FEATURE_BITS, np.float32)
        sparse[used] = take(arrays, "sparse", np.float16, (len(used),))
        return cls(dense, {group: take_strings(arrays, f"{group}_templates") for group in GROUPS}, sparse)


@kernel
def _sum_weights(weights: Array, features: Features, scores: Array) -> None:
    for node in range(len(scores)):
        total = 0.0
        for index in features.indices[features.starts[node] : features.starts[node + 1]]:
            total += weights[np.uint32(index)]
        scores[node] = total
