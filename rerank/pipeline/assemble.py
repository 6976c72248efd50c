"""From a batch's scored arrays to its parses. Trees and dependencies are gathered only if somebody reads them."""

from functools import cached_property, partial
from itertools import chain, pairwise

import numpy as np

from features.forest import NONE, NBest, dependency_owners, owners
from features.kernels.arrays import paired, unpaired
from features.kernels.hashing import numbered
from features.kernels.jit import Array, Records
from features.predarg.extraction import dependencies_in, selected
from features.shared_trees import Label, SharedTrees
from rerank.facts.propositions.phrases import ParseIndex
from rerank.lists.asides import with_asides
from rerank.lists.parse_list import SCORES, ParseList, SharedDependencies
from rerank.pipeline.best_parses import BestParses
from rerank.pipeline.confidence import Confidences
from rerank.pipeline.score import Lists
from rerank.results import Parse


def best_candidates(lists: Array, scores: Array, n: int) -> tuple[Array, Array]:
    """Each sentence's n best candidates, end to end, and where each sentence's start. Ties keep their order."""
    sentence = owners(lists, "candidate")
    order = np.lexsort((-scores, sentence))
    sizes = lists["end_candidate"] - lists["first_candidate"]
    rank = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return order[rank < n], np.r_[0, np.cumsum(np.minimum(sizes, n))]


def assemble(lists: Lists, scores: Array, n: int, confidences: Confidences | None) -> list[tuple[Parse, ...]]:
    """Each sentence's n best parses."""
    chosen, starts = best_candidates(lists.nbest.lists, scores, n)
    numbers = np.empty(len(chosen), SCORES)
    numbers["score"], numbers["baseline_score"] = scores[chosen], lists.baseline[chosen]
    numbers["baseline_rank"] = chosen - np.repeat(lists.nbest.lists["first_candidate"], np.diff(starts)) + 1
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
        _, _, first, end, _ = self._lists[sentence].item()
        (rows, categories, listed, starts), own = self._dependencies, self._rows_of[sentence]
        confidences = None if self._confidences is None else self._confidences[own]
        bounds = [start - starts[first] for start in starts[first : end + 1]]
        return SharedDependencies(rows[own], confidences, categories, listed[starts[first] : starts[end]], bounds)

    def best_index(self, sentence: int) -> ParseIndex:
        return self._best.index(sentence)

    @cached_property
    def _best(self) -> BestParses:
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
    def _rows_of(self) -> list[slice]:
        """Where each sentence's dependencies are."""
        edges = np.r_[self._nbest.nodes["first_dependency"], len(self._nbest.dependencies)]
        return list(map(slice, edges[self._lists["first_node"]].tolist(), edges[self._lists["end_node"]].tolist()))

    @cached_property
    def _dependencies(self) -> tuple[Array, list[str], Array, list[int]]:
        """The rows, with positions that count the tokens set aside, and which of its sentence's each candidate has."""
        nbest: NBest = self._nbest
        found, sentence = nbest.dependencies, dependency_owners(nbest)
        positions = np.fromiter(chain.from_iterable(self._positions), np.int32)
        functor, argument = (positions[self._starts[sentence] + found[role]] for role in ("functor", "argument"))
        rows = np.column_stack([functor, found["functor_category"], found["slot"], argument, found["range"]])
        listed, candidate = dependencies_in(nbest, np.arange(len(nbest.candidates)))
        listed -= np.array([own.start for own in self._rows_of])[sentence[listed]]
        starts = np.searchsorted(candidate, np.arange(len(nbest.candidates) + 1)).tolist()
        return rows, [category.text for category in self._inventory.categories], listed, starts


def _by_sentence(
    labels: list[Label], numbers: Array, sentence: Array, lists: Records
) -> tuple[list[list[Label]], Array]:
    """Each sentence's labels, in an order that owes nothing to the batch, and each node's place among them."""
    places, firsts = numbered(paired(sentence, numbers))
    own = [labels[number] for number in numbers[firsts].tolist()]
    starts, ends = np.searchsorted(firsts, lists["first_node"]), np.searchsorted(firsts, lists["end_node"])
    bounds = zip(starts.tolist(), ends.tolist(), strict=True)
    return [own[start:end] for start, end in bounds], places - starts[sentence]
