"""Choosing, on dev data, the weight between baseline and reranker, and the scale of confidences."""

from collections.abc import Sequence

import numpy as np

from ccg.derivation import Derivation
from ccg.sentence import Sentence
from features.forest import owners
from features.predarg.extraction import dependencies_in
from rerank.model import Model
from rerank.models.learned import LearnedModel
from rerank.pipeline.assemble import best_candidates
from rerank.pipeline.score import confidences
from rerank.settings import LEARNED_CANDIDATES, Settings
from rerank.systems import SYSTEMS
from rerank.training.examples import graded_lists, pooled_f

# Nearest the paper's first, so that a tie keeps it.
WEIGHTS = (1.0, 1.25, 0.75, 1.5, 0.5, 2.0, 0.25)
SCALES = (1.0, 1.2, 0.85, 0.7, 0.6, 0.5, 0.4)
# These are whole models, whose scores are not on the baseline's scale.
_UNWEIGHTED = ("lexcat", "clark")


def calibrated(model: Model, dev: Sequence[tuple[Sentence, Derivation]]) -> LearnedModel:
    """The learned reranker, scaled so that its best parses' confidences have the least squared error on dev."""
    errors = np.zeros(len(SCALES))
    for graded in graded_lists(model, dev, supertagged=True, n=LEARNED_CANDIDATES):
        nbest, scores = graded.lists.nbest, graded.lists.scores("learned", 1.0, Settings())
        printed, _ = dependencies_in(nbest, best_candidates(nbest.lists, scores, 1)[0])
        errors += [np.square(confidences(nbest, scale * scores) - graded.is_right)[printed].sum() for scale in SCALES]
    return model.learned().scaled(SCALES[errors.argmin()])


def tune_weights(model: Model, dev: Sequence[tuple[Sentence, Derivation]]) -> dict[str, tuple[float, float]]:
    """For each reranking system, its best weight and the labelled F that it then has."""
    tuned = {}
    for supertagged in False, True:
        graded = list(graded_lists(model, dev, supertagged))
        if not graded:
            break
        sentence = np.concatenate(
            [at << 32 | owners(part.lists.nbest.lists, "candidate") for at, part in enumerate(graded)]
        )
        sizes = np.diff(np.flatnonzero(np.diff(sentence, prepend=-1, append=-1)))
        right, found, gold = (
            np.concatenate([vars(part)[name] for part in graded]) for name in ("right", "found", "gold")
        )
        baseline = np.concatenate([part.lists.baseline for part in graded])
        for name in model.systems:
            system = SYSTEMS[name]
            if system.mode == "rerank" and system.supertagged == supertagged and system.model not in _UNWEIGHTED:
                own = np.concatenate([part.lists.scores(system.model, 1.0, Settings()) for part in graded])
                weights = (1.0,) if system.model == "learned" else WEIGHTS
                tried = [(w, pooled_f(sizes, baseline + w * (own - baseline), right, found, gold)) for w in weights]
                tuned[name] = max(tried, key=lambda pair: pair[1])
    return tuned
