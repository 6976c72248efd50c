"""Lists that come from a file or from the user, back into a model's arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise, zip_longest

import numpy as np

from ccg.category import Category
from ccg.derivation import NO_TAG, collector_paused
from ccg.errors import InputError
from ccg.quotes import ASIDE_TAGS, SKIPPED
from ccg.rules import Rule
from ccg.sentence import Sentence
from features.forest import NONE, NBest, owners
from features.kernels.arrays import paired
from features.kernels.hashing import numbered
from features.kernels.jit import Array, Records
from features.predarg.extraction import STEP, build_lists
from features.predarg.inventory import Inventory
from features.predarg.unification import MAX_SENTENCE
from features.shared_trees import Label, SharedTrees
from rerank.lists.asides import leaf_categories, without_asides
from rerank.lists.parse_list import Notes, ParseList, arrays_of
from rerank.models.hockenmaier import DEPENDENCY_MODELS
from rerank.models.model import Model
from rerank.pipeline.assemble import Kept, best_candidates, places_in_lists
from rerank.pipeline.confidence import Confidences
from rerank.pipeline.conventions import in_conventions_of
from rerank.pipeline.prepare import Batch, prepare
from rerank.pipeline.score import Lists
from rerank.pipeline.supertags import CategorySource
from rerank.results import Parse, Result
from rerank.systems import SYSTEMS, System

_TELLING_LIST = 20


def lists_of(model: Model, trees: Sequence[SharedTrees], system: System, are_own: Sequence[bool] = ()) -> Lists:
    """Trees are brought to the model's conventions, unless `are_own` says that it made them."""
    if (longest := max(len(listed.words) for listed in trees)) >= MAX_SENTENCE:
        raise InputError(f"a derivation has {longest} words; the limit is {MAX_SENTENCE - 1}")
    dropped: set[Category] = {SKIPPED} if model.manifest.has_quotes else set(ASIDE_TAGS)
    sentences = [Sentence(listed.words, [tag or NO_TAG for tag in listed.tags]) for listed in trees]
    asides = [_asides(listed, dropped) for listed in trees]
    stripped = [without_asides(listed, aside) if aside else listed for listed, aside in zip(trees, asides, strict=True)]
    stripped = [
        own if is_own else in_conventions_of(model.inventory(), own) for own, is_own in zip_longest(stripped, are_own)
    ]
    batch, inventory = prepare(model, system.tagger_part, sentences, False, asides), model.inventory().branch()
    return Lists(CategorySource(batch), _encoded(stripped, batch, inventory), inventory, system.supertagged)


class GivenLists:
    """Results that all have parses. They keep their own trees, ranks and baseline scores, whoever made them."""

    @collector_paused()
    def __init__(self, model: Model, results: Sequence[Result], system: System) -> None:
        self.results = results
        self._trees, numbers, self._notes = zip(*(arrays_of(result.parses) for result in results), strict=True)
        self._numbers = np.concatenate(numbers)
        self.are_own = [_has_lexcat_scores(result, model) for result in results]
        """For each list, whether its baseline scores are this model's LexCat scores."""
        lists = lists_of(model, self._trees, system, self.are_own)
        lists.nbest.lists["complete"] = [result.status == "ok" for result in results]
        given = self._numbers["baseline_score"]
        is_lexcat = np.repeat(self.are_own, list(map(len, numbers))) & np.isfinite(given)
        lexcat = given if is_lexcat.all() else np.where(is_lexcat, given, lists.baseline)
        self.lists = replace(lists, given_baseline=lexcat)
        self.baseline = given
        if not np.isfinite(given).all():
            self.baseline = np.concatenate([_made_finite(own["baseline_score"]) for own in numbers])

    def results_with(self, numbers: Mapping[str, Array]) -> list[Result]:
        """The results in their given order, with their dependencies, and with these numbers among their scores."""
        starts = np.r_[0, self.lists.nbest.lists["end_candidate"]]
        parses = self._parses(np.arange(len(self._numbers)), starts, self._numbers, numbers, None)
        return [replace(result, parses=own) for result, own in zip(self.results, parses, strict=True)]

    def reordered(
        self, scores: Array, numbers: Mapping[str, Array], n: int, confidences: Confidences
    ) -> list[tuple[Parse, ...]]:
        """Each list's n best parses."""
        chosen, starts = best_candidates(self.lists.nbest.lists, scores, n)
        rows = self._numbers[chosen]
        rows["score"], rows["baseline_score"] = scores[chosen], self.baseline[chosen]
        rows["confidence"] = confidences.candidates[chosen]
        return self._parses(chosen, starts, rows, numbers, confidences)

    @collector_paused()
    def _parses(
        self, chosen: Array, starts: Array, rows: Records, numbers: Mapping[str, Array], sure: Confidences | None
    ) -> list[tuple[Parse, ...]]:
        kept = Kept(self.lists, chosen, sure)
        places = places_in_lists(self.lists.nbest.lists, chosen, starts).tolist()
        columns = {name: values[chosen].tolist() for name, values in numbers.items()}
        parses = []
        for sentence, (start, end) in enumerate(pairwise(starts.tolist())):
            notes = []
            for row in range(start, end):
                held, extra = self._notes[sentence][places[row]] if self._notes[sentence] else Notes({}, {})
                notes.append(Notes({**held, **{name: column[row] for name, column in columns.items()}}, extra))
            trees, dependencies = (
                partial(self._trees[sentence].only, places[start:end]),
                partial(kept.dependencies, sentence),
            )
            parses.append(ParseList(rows[start:end], trees, dependencies, notes=notes).parses())
        return parses


def _made_finite(scores: Array) -> Array:
    """A parse that the list rules out has the lowest of the other scores, so that a scorer can still weigh in."""
    finite = scores[np.isfinite(scores)]
    return np.where(np.isfinite(scores), scores, finite.min() if len(finite) else 0.0)


def look_distinct(nbest: NBest) -> bool:
    """Whether no two candidates of a list share their dependencies, though plain lists this long would have some."""
    sizes = nbest.lists["end_candidate"] - nbest.lists["first_candidate"]
    signatures = nbest.nodes["signature"][nbest.candidates["root"]] + owners(nbest.lists, "candidate")
    return bool(sizes.max() >= _TELLING_LIST and len(np.unique(signatures)) == len(signatures))


def _has_lexcat_scores(result: Result, model: Model) -> bool:
    system = SYSTEMS.get(result.system)
    is_over_lexcat = system is not None and system.model in ("lexcat", *DEPENDENCY_MODELS)
    return result.model == model.fingerprint and (is_over_lexcat or result.system.startswith("rerank:"))


def _asides(trees: SharedTrees, dropped: set[Category]) -> dict[int, Category]:
    if dropped.isdisjoint([label.category for label in trees.labels]):
        return {}
    asides = {position: category for position, category in enumerate(leaf_categories(trees)) if category in dropped}
    return asides if len(asides) < len(trees.words) else {}


def _encoded(trees: Sequence[SharedTrees], batch: Batch, inventory: Inventory) -> NBest:
    """What `features.predarg.extraction.encode` gives for the same trees as objects."""
    numbers: dict[Label, int] = {}
    own = [np.array([numbers.setdefault(label, len(numbers)) for label in listed.labels]) for listed in trees]
    label = np.concatenate([renumbered[listed.nodes[:, 0]] for renumbered, listed in zip(own, trees, strict=True)])
    _, left, right = np.concatenate([listed.nodes for listed in trees]).T
    bounds = np.cumsum([(0, 0), *((len(listed.nodes), len(listed.roots)) for listed in trees)], axis=0)
    sentence, labels = np.repeat(np.arange(len(trees)), np.diff(bounds[:, 0])), list(numbers)
    steps, is_leaf, first = np.empty(len(label), STEP), left == NONE, bounds[sentence, 0]
    steps["rule"], steps["left"], steps["right"] = NONE, left, right

    inner = np.flatnonzero(~is_leaf)
    category = np.array([inventory.category_id(given.category) for given in labels])[label]
    sister = np.where(right[inner] == NONE, len(inventory.categories), category[first[inner] + right[inner]])
    children, _ = numbered(paired(category[first[inner] + left[inner]], sister))
    kind, examples = numbered(paired(label[inner], children))
    rules = np.empty(len(examples), np.int32)
    for place, node in enumerate(inner[examples].tolist()):
        parent, one, other = (
            labels[label[member]] for member in (node, first[node] + left[node], first[node] + right[node])
        )
        rules[place] = inventory.rule_id(
            Rule(parent.category, one.category, other.category if parent.arity == 2 else None, parent.head)
        )
    steps["rule"][inner] = rules[kind]

    keys = map(batch.word_keys.__getitem__, (batch.tokens.starts[sentence[is_leaf]] + right[is_leaf]).tolist())
    predargs = (labels[place].predarg for place in label[is_leaf].tolist())
    templates, steps["left"][is_leaf] = inventory.templates(category[is_leaf].tolist(), keys, predargs)
    return build_lists(
        steps, np.concatenate([listed.roots for listed in trees]), bounds, templates, inventory.compiled()
    )
