"""Lists that come from a file or from the user, back into a model's arrays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccg.category import Category
from ccg.derivation import NO_TAG
from ccg.errors import InputError
from ccg.quotes import ASIDE_TAGS, SKIPPED
from ccg.rules import Rule
from ccg.sentence import Sentence
from features.forest import NONE, NBest, owners
from features.kernels.arrays import paired
from features.kernels.hashing import numbered
from features.kernels.jit import Array
from features.predarg.extraction import STEP, build_lists
from features.predarg.inventory import Inventory
from features.predarg.unification import MAX_SENTENCE
from features.shared_trees import Label, SharedTrees
from rerank.lists.asides import leaf_categories, without_asides
from rerank.lists.parse_list import arrays_of
from rerank.models.hockenmaier import DEPENDENCY_MODELS
from rerank.models.model import Model
from rerank.pipeline.prepare import Batch, prepare
from rerank.pipeline.score import Lists
from rerank.pipeline.supertags import CategorySource
from rerank.results import Result
from rerank.systems import SYSTEMS, System

_TELLING_LIST = 20


def lists_of(model: Model, trees: Sequence[SharedTrees], system: System) -> Lists:
    if (longest := max(len(each.words) for each in trees)) >= MAX_SENTENCE:
        raise InputError(f"a derivation has {longest} words; the limit is {MAX_SENTENCE - 1}")
    dropped: set[Category] = {SKIPPED} if model.manifest.has_quotes else set(ASIDE_TAGS)
    sentences = [Sentence(each.words, [tag or NO_TAG for tag in each.tags]) for each in trees]
    asides = [_asides(each, dropped) for each in trees]
    stripped = [without_asides(each, aside) if aside else each for each, aside in zip(trees, asides, strict=True)]
    batch, inventory = prepare(model, system.tagger_part, sentences, False, asides), model.inventory().branch()
    return Lists(CategorySource(batch), _encoded(stripped, batch, inventory), inventory, system.supertagged)


def lists_of_results(
    model: Model, results: Sequence[Result], system: System
) -> tuple[Lists, tuple[Sequence[SharedTrees], Array]]:
    """The lists, and what `assemble` needs to give the same trees and ranks back."""
    trees, scores = zip(*(arrays_of(result.parses) for result in results), strict=True)
    lists, numbers = lists_of(model, trees, system), np.concatenate(scores)
    lists.nbest.lists["complete"] = [result.status == "ok" for result in results]
    given = numbers["baseline_score"]
    trusted = np.repeat([_has_lexcat_scores(result, model) for result in results], [len(r.parses) for r in results])
    trusted &= np.isfinite(given)
    baseline = given if trusted.all() else np.where(trusted, given, lists.baseline)
    return replace(lists, given_baseline=baseline), (trees, numbers["baseline_rank"])


def look_distinct(nbest: NBest) -> bool:
    """Whether no two candidates of a list share their dependencies, though plain lists this long would have some."""
    sizes = nbest.lists["end_candidate"] - nbest.lists["first_candidate"]
    signatures = nbest.nodes["signature"][nbest.candidates["root"]] + owners(nbest.lists, "candidate")
    return bool(sizes.max() >= _TELLING_LIST and len(np.unique(signatures)) == len(signatures))


def _has_lexcat_scores(result: Result, model: Model) -> bool:
    """Whether a result's baseline scores are this model's LexCat scores."""
    system = SYSTEMS.get(result.system)
    if system is None or result.model != model.fingerprint:
        return False
    return system.mode == "rerank" or system.model in ("lexcat", *DEPENDENCY_MODELS)


def _asides(trees: SharedTrees, dropped: set[Category]) -> dict[int, Category]:
    if dropped.isdisjoint([label.category for label in trees.labels]):
        return {}
    found = {at: category for at, category in enumerate(leaf_categories(trees)) if category in dropped}
    return found if len(found) < len(trees.words) else {}


def _encoded(trees: Sequence[SharedTrees], batch: Batch, inventory: Inventory) -> NBest:
    """What `features.predarg.extraction.encode` gives for the same trees as objects."""
    numbers: dict[Label, int] = {}
    own = [np.array([numbers.setdefault(label, len(numbers)) for label in each.labels]) for each in trees]
    label = np.concatenate([renumbered[each.nodes[:, 0]] for renumbered, each in zip(own, trees, strict=True)])
    _, left, right = np.concatenate([each.nodes for each in trees]).T
    bounds = np.cumsum([(0, 0), *((len(each.nodes), len(each.roots)) for each in trees)], axis=0)
    sentence, labels = np.repeat(np.arange(len(trees)), np.diff(bounds[:, 0])), list(numbers)
    steps, is_leaf, first = np.empty(len(label), STEP), left == NONE, bounds[sentence, 0]
    steps["rule"], steps["left"], steps["right"] = NONE, left, right

    inner = np.flatnonzero(~is_leaf)
    category = np.array([inventory.category_id(each.category) for each in labels])[label]
    sister = np.where(right[inner] == NONE, len(inventory.categories), category[first[inner] + right[inner]])
    children, _ = numbered(paired(category[first[inner] + left[inner]], sister))
    kind, examples = numbered(paired(label[inner], children))
    rules = np.empty(len(examples), np.int32)
    for at, node in enumerate(inner[examples].tolist()):
        parent, one, other = (
            labels[label[each]] for each in (node, first[node] + left[node], first[node] + right[node])
        )
        rules[at] = inventory.rule_id(
            Rule(parent.category, one.category, other.category if parent.arity == 2 else None, parent.head)
        )
    steps["rule"][inner] = rules[kind]

    entries: dict[tuple[int, str, str], int] = {}
    columns = category[is_leaf], batch.tokens.starts[sentence[is_leaf]] + right[is_leaf], label[is_leaf]
    keys = batch.word_keys
    entry = [
        entries.setdefault((number, keys[token], labels[at].predarg), len(entries))
        for number, token, at in zip(*(column.tolist() for column in columns), strict=True)
    ]
    templates, starts = inventory.templates(entries)
    steps["left"][is_leaf] = starts[entry]
    return build_lists(steps, np.concatenate([each.roots for each in trees]), bounds, templates, inventory.compiled())
