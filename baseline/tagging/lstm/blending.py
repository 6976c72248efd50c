"""Moving a network that was trained further part of the way back to where it started (Wortsman et al. 2022)."""

import numpy as np

from baseline.tagging.lstm.inference import Network
from baseline.tagging.table import FeatureTable


def blended(earlier: Network, later: Network, earlier_share: float) -> Network:
    """A weighted mean of the two. Labels and features that only `later` has keep its weights."""
    old, parameters = earlier.parameters(), later.parameters()
    categories, _, tags = old.outputs
    # These layers are padded, and `later` may have put new labels in the padding.
    label_counts = {id(part): old.heads.categories for part in categories} | {id(part): old.heads.tags for part in tags}
    for part, old_part in zip(parameters.parts, old.parts, strict=True):
        known = label_counts.get(id(old_part), old_part.shape[-1])
        part[..., :known] += earlier_share * (old_part[..., :known] - part[..., :known])
    parameters.flat[:] = parameters.flat.astype(np.float16)
    return Network(later.templates, _blended_table(earlier.embeddings, later.embeddings, earlier_share), parameters)


def _blended_table(earlier: FeatureTable, later: FeatureTable, earlier_share: float) -> FeatureTable:
    vectors, rows = later.vectors[:-1] * later.step, later.features.find(earlier.features.keys)
    vectors[rows] += earlier_share * (earlier.vectors[:-1] * earlier.step - vectors[rows])
    return FeatureTable.rounded(later.features.keys, vectors, np.abs(vectors).max(initial=1e-3) / 127)
