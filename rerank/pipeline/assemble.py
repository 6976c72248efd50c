"""From scored arrays to `Parse` objects. Only the parses that were asked for are built."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise, repeat

import numpy as np

from ccg.dependency import Dependency
from ccg.derivation import Derivation, Leaf, Node
from ccg.text.quotes import put_back
from features.forest import NONE, NBest, owners
from features.inventory import Inventory
from features.kernels.jit import Array
from features.predarg.extraction import candidate_dependencies, candidate_nodes
from rerank.pipeline.confidence import Confidences
from rerank.pipeline.prepare import Batch
from rerank.results import Parse


def best_candidates(lists: Array, scores: Array, n: int) -> tuple[Array, Array]:
    """Each sentence's n best candidates, end to end, and where each sentence's start. Ties keep their order."""
    sentence = owners(lists, "candidate")
    order = np.lexsort((-scores, sentence))
    sizes = lists["end_candidate"] - lists["first_candidate"]
    rank = np.arange(len(order)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return order[rank < n], np.r_[0, np.cumsum(np.minimum(sizes, n))]


def assemble(
    batch: Batch, nbest: NBest, baseline: Array, scores: Array, n: int, confidences: Confidences | None
) -> list[tuple[Parse, ...]]:
    inventory = batch.model.inventory()
    chosen, starts = best_candidates(nbest.lists, scores, n)
    sentence = np.repeat(np.arange(len(nbest.lists)), np.diff(starts))
    trees = _derivations(batch, nbest, chosen, inventory)
    dependencies = candidate_dependencies(nbest, chosen, inventory, confidences.dependencies if confidences else None)
    for at, owner in enumerate(sentence.tolist()):
        if quotes := batch.quotes[owner]:
            tokens, tags = batch.sentences[owner].tokens, batch.shown_tags[owner]
            marks = {place: Leaf(category, tokens[place], tags[place]) for place, category in quotes.items()}
            trees[at] = put_back(trees[at], len(batch.kept[owner]), marks)
            dependencies[at] = at_positions(dependencies[at], batch.kept[owner])
    ranks = chosen - nbest.lists["first_candidate"][sentence] + 1
    sure = confidences.candidates[chosen].tolist() if confidences else repeat(None)
    parses = list(
        map(Parse, trees, dependencies, scores[chosen].tolist(), baseline[chosen].tolist(), ranks.tolist(), sure)
    )
    return [tuple(parses[start:end]) for start, end in pairwise(starts.tolist())]


def at_positions(dependencies: tuple[Dependency, ...], kept: Sequence[int]) -> tuple[Dependency, ...]:
    """With positions that count the tokens that were set aside."""
    return tuple(
        Dependency(kept[functor], category, slot, kept[argument], mark, confidence)
        for functor, category, slot, argument, mark, confidence in dependencies
    )


def _derivations(batch: Batch, nbest: NBest, candidates: Array, inventory: Inventory) -> list[Derivation]:
    wanted = np.zeros(len(nbest.nodes), bool)
    wanted[candidate_nodes(nbest, candidates)[0]] = True
    nodes, place = nbest.nodes[wanted], np.cumsum(wanted) - 1
    token = batch.tokens.starts[owners(nbest.lists, "node")[wanted]] + nodes["start"]
    words = [each.tokens[at] for each, kept in zip(batch.sentences, batch.kept, strict=True) for at in kept]
    tags = [each[at] for each, kept in zip(batch.shown_tags, batch.kept, strict=True) for at in kept]
    is_leaf = nodes["rule"] == NONE
    first = np.where(is_leaf, token, place[nodes["left"]])
    second = np.where(is_leaf, nodes["category"], np.where(nodes["right"] == NONE, NONE, place[nodes["right"]]))
    categories, rules, keys = inventory.categories, inventory.rules, batch.word_keys
    # A named tuple's own constructor is a Python function, and would double the time.
    predarg, leaf, node = (
        inventory.coindexation.predarg_by_key,
        partial(tuple.__new__, Leaf),
        partial(tuple.__new__, Node),
    )
    built: list[Derivation] = []
    for rule, one, other in zip(nodes["rule"].tolist(), first.tolist(), second.tolist(), strict=True):
        if rule == NONE:
            category = categories[other]
            built.append(
                leaf((category, words[one], tags[one], predarg(category, keys[one]) if category.size > 1 else "", ""))
            )
        else:
            parent, _, _, head = rules[rule]
            built.append(node((parent, (built[one],) if other == NONE else (built[one], built[other]), head)))
    return [built[at] for at in place[nbest.candidates["root"][candidates]].tolist()]
