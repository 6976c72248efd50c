"""A batch's best parses, indexed for propositions straight from the arrays of the search."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from ccg.category import Category
from ccg.quotes import ASIDE_TAGS
from features.forest import NONE, NBest, owners
from features.kernels.jit import Array, Records
from features.predarg.extraction import dependencies_in, selected
from features.predarg.inventory import Inventory
from rerank.facts.propositions.phrases import LEAF, STEP, ParseIndex, Phrases, effect_of, phrase_table
from rerank.facts.propositions.valency import valency_of

_CATEGORY = Phrases._fields.index("category")


class BestParses:
    """`kept` has the positions of each sentence's parsed tokens, and `asides` the categories of the others."""

    def __init__(
        self,
        nbest: NBest,
        confidences: Array | None,
        inventory: Inventory,
        kept: Sequence[Sequence[int]],
        asides: Sequence[Mapping[int, Category]],
    ) -> None:
        best = nbest.lists["first_candidate"][nbest.lists["end_candidate"] > nbest.lists["first_candidate"]]
        if len(best) < len(nbest.candidates):
            nbest, rows = selected(nbest, best)
            confidences = None if confidences is None else confidences[rows]
        positions = np.fromiter(chain.from_iterable(kept), np.int32)
        first_kept = np.cumsum([0, *map(len, kept)])
        first_tokens = first_kept + np.cumsum([0, *map(len, asides)])
        self._categories = [*inventory.categories, *ASIDE_TAGS]
        self._valencies = list(map(valency_of, self._categories))
        self._first_tokens = first_tokens.tolist()

        leaf_positions = positions[first_kept[owners(nbest.lists, "node")] + nbest.nodes["start"]]
        steps = _steps(nbest.nodes, leaf_positions, inventory)
        trees = np.column_stack([nbest.lists["first_node"], nbest.lists["end_node"]])
        self._table = phrase_table(steps, trees, first_tokens)
        numbers = {category: number for number, category in enumerate(ASIDE_TAGS, len(inventory.categories))}
        for first, marks in zip(self._first_tokens, asides, strict=False):
            for position, category in marks.items():
                self._table[first + position, _CATEGORY] = numbers[category]

        listed, candidate = dependencies_in(nbest, np.arange(len(nbest.candidates)))
        # A third of all dependencies are those of determiners and adjectives, which no rule asks about.
        is_read = np.array([not valency.is_inside_noun_phrase for valency in self._valencies])
        wanted = is_read[nbest.dependencies["functor_category"][listed]]
        listed, sentence = listed[wanted], owners(nbest.lists, "candidate")[candidate[wanted]]
        links = nbest.dependencies[listed]
        functor, argument = (positions[first_kept[sentence] + links[role]] for role in ("functor", "argument"))
        self._links = np.column_stack([functor, links["slot"], argument, links["range"]])
        self._confidences = np.full(len(listed), np.inf) if confidences is None else confidences[listed]
        self._first_links = np.searchsorted(sentence, np.arange(len(kept) + 1)).tolist()

    def index(self, sentence: int) -> ParseIndex:
        tokens = slice(self._first_tokens[sentence], self._first_tokens[sentence + 1])
        links = slice(self._first_links[sentence], self._first_links[sentence + 1])
        phrases = Phrases._make(self._table[tokens].T.tolist())
        confidences = self._confidences[links].tolist()
        return ParseIndex(phrases, self._categories, self._valencies, self._links[links].tolist(), confidences)


def _steps(nodes: Records, leaf_positions: Array, inventory: Inventory) -> Records:
    effects = np.full((len(inventory.rules) + 1, 2), (LEAF, 0), np.int32)
    used = np.flatnonzero(np.bincount(nodes["rule"][nodes["rule"] != NONE]))
    rules = map(inventory.rules.__getitem__, used.tolist())
    effects[used] = np.reshape([effect_of(parent, left, right) for parent, left, right, _ in rules], (-1, 2))
    steps = np.empty(len(nodes), STEP)
    steps["effect"], steps["head"] = effects[nodes["rule"]].T
    steps["left"] = np.where(nodes["rule"] == NONE, leaf_positions, nodes["left"])
    steps["right"], steps["category"] = nodes["right"], nodes["category"]
    return steps
