"""Running a system's search over a batch, with a wider beam and more categories for each sentence that fails."""

import math
import threading
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from baseline.models.lexicon import Choices
from baseline.search.beam import Beam, new_hypotheses
from baseline.search.chart import SEARCH, new_chart
from baseline.search.cky import new_agenda
from baseline.search.kbest import new_queues
from baseline.search.lattice import Lattice
from baseline.search.lexcat import lexcat_search
from baseline.search.surface import surface_scorer, surface_search
from ccg.category import matches, parse_category
from ccg.errors import InputError
from features.forest import NBest, enlarged, new_forest, new_nbest, trimmed
from features.kernels.jit import Array, Records
from features.predarg.extraction import ranges
from features.predarg.inventory import Inventory
from rerank.models.clark import ClarkScorer, clark_search
from rerank.models.direct import DirectScorer, direct_search
from rerank.models.hockenmaier import DEPENDENCY_MODELS
from rerank.models.model import Model
from rerank.pipeline.supertags import CategorySource
from rerank.settings import BEAM, Settings
from rerank.systems import System

# Defaults, chosen on MASC dev.
BUDGET, SUPERTAGGED_BUDGET = 100_000_000, 20_000_000
CLARK_BEAM = 1e-3
"""The published one."""


class _Pass(NamedTuple):
    beam_factor: float
    beta_factor: float
    lexicon_width: int


PASSES = (_Pass(1.0, 1.0, 0), _Pass(0.1, 0.1, 1), _Pass(0.01, 0.003, 2))
FOREST_NODES = 1 << 19

Search = Callable[[Array, Records, NBest], int]


class _Workspace(threading.local):
    """Each thread's buffers."""

    def __init__(self) -> None:
        self.chart, self.forest, self.queues = new_chart(), new_forest(FOREST_NODES), new_queues(FOREST_NODES)
        self.hypotheses = new_hypotheses()
        self.agenda = lru_cache(maxsize=4)(new_agenda)


workspace = _Workspace()


def search(source: CategorySource, system: System, settings: Settings, candidates: int) -> NBest:
    """Up to `candidates` parses of each sentence, or else its fragments."""
    sentences, tokens = len(source.batch.sentences), int(source.batch.tokens.starts[-1])
    nbest = new_nbest(sentences, 8 * tokens * (1 + candidates // 4), sentences * candidates)
    pending = np.arange(sentences)
    estimates = settings.outside_estimate and "outside" in source.model.parts and _uses_lexcat_chart(system)
    outside = source.model.outside(estimates)
    usual_beam = _usual_beam(source, system)
    budget = settings.budget or (SUPERTAGGED_BUDGET if system.supertagged else BUDGET)
    for this in PASSES:
        lattice = source.lattice(_choices(source, pending, system, settings, this), this is not PASSES[-1], outside)
        run = _searcher(source.model, system, settings, lattice)
        beam = this.beam_factor * (usual_beam if settings.beam is None else settings.beam)
        is_last, distinct = this is PASSES[-1], settings.distinct and not system.sees_shape
        # Clark's merits are means, which do not add up over a cover.
        by_cover = settings.cover_pruning and not is_last and not _is_conditional(system)
        log_beam = math.log(beam) if beam else -math.inf
        options = np.array([(log_beam, budget, candidates, settings.cell_limit, by_cover, distinct, is_last)], SEARCH)
        done = 0
        while (done := done + run(pending[done:], options, nbest)) < len(pending):
            nbest = enlarged(nbest)
        pending = (nbest.lists["end_candidate"] == 0).nonzero()[0]
        if not len(pending):
            break
    return trimmed(nbest)


def _usual_beam(source: CategorySource, system: System) -> float:
    if _is_conditional(system):
        return CLARK_BEAM
    tagger = source.model.manifest.taggers.get(source.part)
    return tagger.beam if tagger and system.supertagged else BEAM


def _uses_lexcat_chart(system: System) -> bool:
    return system.mode == "rerank" or system.model == "lexcat"


def _is_conditional(system: System) -> bool:
    return system.mode == "direct" and system.model == "clark"


def _choices(source: CategorySource, sentences: Array, system: System, settings: Settings, this: _Pass) -> Choices:
    starts = source.batch.tokens.starts
    tokens = ranges(starts[sentences], starts[sentences + 1] - starts[sentences])
    if not system.supertagged:
        return source.from_lexicon(tokens, this.lexicon_width)
    usual_beta = source.model.manifest.taggers[source.part].beta
    beta = this.beta_factor * (usual_beta if settings.beta is None else settings.beta)
    supertags = source.from_supertagger(tokens, beta, 0 if this is PASSES[-1] else settings.tag_dictionary)
    return supertags if _is_conditional(system) else source.as_leaf_scores(supertags)


@lru_cache(maxsize=16)
def allowed_roots(inventory: Inventory, root_cats: tuple[str, ...]) -> Array:
    """For each category, whether it may be the root. `S` allows `S[dcl]`."""
    categories = inventory.categories
    allowed = np.full(len(categories), not root_cats)
    for wanted in map(parse_category, root_cats):
        fitting = np.array([matches(wanted, category) for category in categories])
        if not fitting.any():
            raise InputError(f"the model has no category {wanted} to use as a root")
        allowed |= fitting
    return allowed


def _searcher(model: Model, system: System, settings: Settings, lattice: Lattice) -> Search:
    grammar, inventory = model.grammar(), model.inventory()
    rules, roots = inventory.compiled(), allowed_roots(inventory, settings.root_cats)
    chart, forest = workspace.chart, workspace.forest
    if _uses_lexcat_chart(system):
        buffers = chart, workspace.agenda(len(grammar.states), len(grammar.productions)), forest, workspace.queues
        return partial(lexcat_search, grammar, rules, roots, *buffers, lattice)
    beam, marks = (
        Beam(grammar, rules, lattice, chart, forest, workspace.hypotheses, lattice.tokens),
        roots.astype(np.int64),
    )
    if system.mode == "baseline":
        surface = surface_scorer(model.surface(system.model), len(inventory.categories), len(inventory.rules))
        return partial(surface_search, surface, beam, marks)
    if system.model == "clark":
        if (declarative := inventory.category_ids.get(parse_category("S[dcl]"))) is not None:
            marks[declarative] *= 2
        return partial(clark_search, ClarkScorer(model.clark(settings.distance)), beam, marks)
    approximations = settings.approximate_equivalence, float(settings.delay_estimate), settings.lexcat_pruning
    words, weight = model.word_model(DEPENDENCY_MODELS[system.model]), model.weight(system, settings)
    return partial(
        direct_search, DirectScorer(words, weight, *approximations, forest.states.view(np.float64)), beam, marks
    )
