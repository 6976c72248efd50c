"""A batch's best parses, indexed for propositions straight from the arrays of the search."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from ccg.category import Category
from ccg.text.quotes import ASIDE_TAGS
from features.forest import NONE, NBest, owners
from features.inventory import Inventory
from features.kernels.jit import Array, Records
from features.predarg.extraction import dependencies_in, selected
from rerank.propositions.phrases import LEAF, STEP, ParseIndex, Phrases, effect_of, phrase_table
from rerank.propositions.valency import valency_of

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
        lists = nbest.lists
        nbest, rows = selected(nbest, lists["first_candidate"][lists["end_candidate"] > lists["first_candidate"]])
        positions = np.fromiter(chain.from_iterable(kept), np.int32)
        first_kept = np.cumsum([0, *map(len, kept)])
        first_tokens = first_kept + np.cumsum([0, *map(len, asides)])
        self._categories = [*inventory.categories, *ASIDE_TAGS]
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
        is_read = _is_read(nbest.dependencies["functor_category"][listed], inventory)
        listed, sentence = listed[is_read], owners(nbest.lists, "candidate")[candidate[is_read]]
        links = nbest.dependencies[listed]
        functor, argument = (positions[first_kept[sentence] + links[role]] for role in ("functor", "argument"))
        self._links = np.column_stack([functor, links["slot"], argument, links["range"]])
        self._confidences = np.full(len(listed), np.inf) if confidences is None else confidences[rows[listed]]
        self._first_links = np.searchsorted(sentence, np.arange(len(kept) + 1)).tolist()

    def index(self, sentence: int) -> ParseIndex:
        tokens = slice(self._first_tokens[sentence], self._first_tokens[sentence + 1])
        links = slice(self._first_links[sentence], self._first_links[sentence + 1])
        phrases = Phrases._make(self._table[tokens].T.tolist())
        return ParseIndex(phrases, self._categories, self._links[links].tolist(), self._confidences[links].tolist())


def _steps(nodes: Records, leaf_positions: Array, inventory: Inventory) -> Records:
    numbers, places = np.unique(nodes["rule"], return_inverse=True)
    effects = [(LEAF, 0) if number == NONE else effect_of(*inventory.rules[number][:3]) for number in numbers.tolist()]
    steps = np.empty(len(nodes), STEP)
    steps["effect"], steps["head"] = np.array(effects)[places].T
    steps["left"] = np.where(nodes["rule"] == NONE, leaf_positions, nodes["left"])
    steps["right"], steps["category"] = nodes["right"], nodes["category"]
    return steps


def _is_read(functor_categories: Array, inventory: Inventory) -> Array:
    """A third of all dependencies are those of determiners and adjectives, which no rule asks about."""
    numbers, places = np.unique(functor_categories, return_inverse=True)
    is_inside = [valency_of(inventory.categories[number]).is_inside_noun_phrase for number in numbers.tolist()]
    is_read: Array = ~np.array(is_inside, bool)[places]
    return is_read
