"""A bonus for each long-range dependency, chosen on dev.

The likeliest parse often leaves one out, and so leaves a verb without its subject or object. F hardly changes over a
wide range of bonuses, while recall rises.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from features.forest import dependency_sums
from features.kernels.jit import Array
from features.predarg.markup import LOCAL
from rerank.models.learned import LONG_RANGE_BONUS
from rerank.models.model import Model, learned_part
from rerank.pipeline.assemble import best_candidates
from rerank.systems import SYSTEMS
from rerank.training.reranker.examples import GradedLists, graded_lists

BONUSES = (0.0, 0.25, 0.5, 0.75, 1.0)
MOST_LOSS = 0.1
"""The points of labelled F that a bonus may cost."""


def with_long_range_bonus(model: Model, dev: Sequence[TreebankSentence]) -> Model:
    """For each learned reranker, the bonus that finds most long-range dependencies within `MOST_LOSS`."""
    parts = dict(model.parts)
    for system in (SYSTEMS[name] for name in model.systems if SYSTEMS[name].model == "learned"):
        if system.supertagged and (graded := list(graded_lists(model, dev, system))):
            totals = sum(map(_totals, graded), np.zeros((len(BONUSES), 3)))
            right, judged, right_long_range = totals.T
            bonus = best_bonus(200 * right / np.maximum(judged, 1), right_long_range)
            log.info(f"{system}: a bonus of {bonus:g} for each long-range dependency")
            learned = model.learned(system.tagger_part)
            dense = {**learned.dense, LONG_RANGE_BONUS: bonus}
            parts[learned_part(system.tagger_part)] = replace(learned, dense=dense).to_arrays()
    return Model(model.manifest, parts)


def best_bonus(f_scores: Array, right_long_range: Array) -> float:
    """Both have a value for each of `BONUSES`. Of equally good ones, it is the smallest."""
    return BONUSES[np.where(f_scores >= f_scores[0] - MOST_LOSS, right_long_range, -1).argmax()]


def _totals(part: GradedLists) -> Array:
    """For each bonus: the right dependencies, those found and gold, and the right long-range ones."""
    lists, nbest = part.lists, part.lists.nbest
    # An adapted model has its base's bonus, which the new one replaces.
    scores = sum(values for name, values in lists.learned_parts().items() if name != LONG_RANGE_BONUS)
    counts = lists.dense_feature(LONG_RANGE_BONUS)
    right_long_range = dependency_sums(nbest, part.is_right & (nbest.dependencies["range"] != LOCAL))
    chosen = (best_candidates(nbest.lists, scores + bonus * counts, 1)[0] for bonus in BONUSES)
    return np.array(
        [
            (part.right[best].sum(), part.found[best].sum() + part.gold.sum(), right_long_range[best].sum())
            for best in chosen
        ]
    )
