"""From a batch's scored arrays to its parses. Trees and dependencies are gathered only if somebody reads them."""

from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from features.forest import NONE, owners, starts_of
from features.kernels.arrays import paired, unpaired
from features.kernels.hashing import numbered
from features.kernels.jit import Array, Records
from features.predarg.extraction import dependencies_in, ranges, selected
from features.shared_trees import Label, SharedTrees
from rerank.lists.asides import with_asides
from rerank.lists.parse_list import SCORES, ParseList, SharedDependencies
from rerank.pipeline.confidence import Confidences
from rerank.pipeline.score import Lists
from rerank.results import Parse

if TYPE_CHECKING:
    from rerank.facts.propositions.phrases import ParseIndex
    from rerank.pipeline.best_parses import BestParses


def best_candidates(lists: Array, scores: Array, n: int) -> tuple[Array, Array]:
    """Each sentence's n best candidates, end to end, and where each sentence's start. Ties keep their order."""
    order = np.lexsort((-scores, owners(lists, "candidate")))
    sizes = lists["end_candidate"] - lists["first_candidate"]
    kept = np.minimum(sizes, n)
    return order[ranges(starts_of(sizes)[:-1], kept)], starts_of(kept)


def places_in_lists(lists: Records, chosen: Array, starts: Array) -> Array:
    """For the candidates that `best_candidates` chose, their places before they were reordered."""
    places: Array = chosen - lists["first_candidate"].repeat(starts[1:] - starts[:-1])
    return places


def assemble(lists: Lists, scores: Array, n: int, confidences: Confidences | None) -> list[tuple[Parse, ...]]:
    """Each sentence's n best parses."""
    chosen, starts = best_candidates(lists.nbest.lists, scores, n)
    numbers = np.empty(len(chosen), SCORES)
    numbers["score"], numbers["baseline_score"] = scores[chosen], lists.baseline[chosen]
    numbers["baseline_rank"] = places_in_lists(lists.nbest.lists, chosen, starts) + 1
    numbers["confidence"] = confidences.candidates[chosen] if confidences else np.nan
    kept = Kept(lists, chosen, confidences)
    parses = []
    for sentence, (start, end) in enumerate(pairwise(starts.tolist())):
        trees, dependencies = partial(kept.trees, sentence), partial(kept.dependencies, sentence)
        parses.append(ParseList(numbers[start:end], trees, dependencies, partial(kept.best_index, sentence)).parses())
    return parses


class Kept:
    """What the chosen parses of a batch need. It holds nothing of the chart, the tagger or the other candidates."""

    def __init__(self, lists: Lists, chosen: Array, confidences: Confidences | None) -> None:
        batch = lists.source.batch
        self._nbest, rows = selected(lists.nbest, chosen)
        self._confidences = confidences.dependencies[rows] if confidences else None
        self._inventory, self._starts, self._word_keys = lists.inventory, batch.tokens.starts, batch.word_keys
        self._tokens = [tuple(sentence.tokens) for sentence in batch.sentences]
        self._tags, self._asides, self._positions = batch.shown_tags, batch.quotes, batch.kept
        self._lists: Records = self._nbest.lists

    def trees(self, sentence: int) -> SharedTrees:
        first_node, end_node, first, end, _ = self._lists[sentence].item()
        labels, nodes, roots = self._nodes
        words, tags, asides = self._tokens[sentence], self._tags[sentence], self._asides[sentence]
        trees = SharedTrees(words, tags, labels[sentence], nodes[first_node:end_node], roots[first:end])
        if asides:
            return with_asides(trees._replace(words=words[len(asides) :]), asides, words, tags)
        return trees

    def dependencies(self, sentence: int) -> SharedDependencies:
        first_node, end_node, first, end, _ = self._lists[sentence].item()
        nodes, (listed, starts) = self._nbest.nodes, self._listed
        own = slice(nodes["first_dependency"][first_node], nodes["end_dependency"][end_node - 1])
        return SharedDependencies(
            self._nbest.dependencies[own],
            None if self._confidences is None else self._confidences[own],
            self._inventory.categories,
            self._positions[sentence],
            listed[starts[first] : starts[end]] - own.start,
            [start - starts[first] for start in starts[first : end + 1]],
        )

    def best_index(self, sentence: int) -> "ParseIndex":
        return self._best.index(sentence)

    @cached_property
    def _best(self) -> "BestParses":
        from rerank.pipeline.best_parses import BestParses  # most formats have no facts

        return BestParses(self._nbest, self._confidences, self._inventory, self._positions, self._asides)

    @cached_property
    def _nodes(self) -> tuple[list[list[Label]], Array, Array]:
        """Each sentence's labels, the nodes and the roots. Both kinds of number start again with each sentence."""
        nodes, inventory, sentence = self._nbest.nodes, self._inventory, owners(self._lists, "node")
        first, is_leaf = self._lists["first_node"][sentence], nodes["rule"] == NONE
        keys = {key: number for number, key in enumerate(dict.fromkeys(self._word_keys))}
        word_key = np.array([keys[key] for key in self._word_keys])[self._starts[sentence] + nodes["start"]]
        kinds = paired(np.where(is_leaf, word_key, NONE), np.where(is_leaf, nodes["category"], nodes["rule"]))
        numbers, firsts = numbered(kinds)
        labels, names = [], list(keys)
        for key, number in zip(*(column.tolist() for column in unpaired(kinds[firsts])), strict=True):
            if key == NONE:
                rule = inventory.rules[number]
                labels.append(Label(rule.parent, len(rule.children), rule.head))
            else:
                category = inventory.categories[number]
                predarg = inventory.coindexation.predarg_by_key(category, names[key]) if category.size > 1 else ""
                labels.append(Label(category, 0, 0, predarg))
        left, right = (np.where(nodes[side] == NONE, NONE, nodes[side] - first) for side in ("left", "right"))
        roots = self._nbest.candidates["root"] - first[self._nbest.candidates["root"]]
        own, numbers = _by_sentence(labels, numbers, sentence, self._lists)
        return own, np.column_stack([numbers, left, np.where(is_leaf, nodes["start"], right)]).astype(np.int32), roots

    @cached_property
    def _listed(self) -> tuple[Array, list[int]]:
        """The dependencies of the candidates, end to end, and where each one's start."""
        count = len(self._nbest.candidates)
        listed, candidate = dependencies_in(self._nbest, np.arange(count))
        return listed, candidate.searchsorted(np.arange(count + 1)).tolist()


def _by_sentence(
    labels: list[Label], numbers: Array, sentence: Array, lists: Records
) -> tuple[list[list[Label]], Array]:
    """Each sentence's labels, in an order that owes nothing to the batch, and each node's place among them."""
    places, firsts = numbered(paired(sentence, numbers))
    own = [labels[number] for number in numbers[firsts].tolist()]
    starts, ends = np.searchsorted(firsts, lists["first_node"]), np.searchsorted(firsts, lists["end_node"])
    bounds = zip(starts.tolist(), ends.tolist(), strict=True)
    return [own[start:end] for start, end in bounds], places - starts[sentence]
