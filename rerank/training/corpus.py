"""A training treebank as arrays, and the counts that the generative models take from it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from baseline.models.events import count_events
from baseline.models.specs import SURFACE_MODELS
from ccg.derivation import NO_TAG, Derivation, Node, fold, leaves, postorder
from ccg.rules import Rule
from ccg.words import canonical
from features.counts import tally
from features.forest import NBest
from features.inventory import Inventory
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_in, encode
from features.vocabulary import Vocabulary
from features.word_shape import spelling_class
from rerank.models.clark import clark_observations
from rerank.models.hockenmaier import count_dependencies
from rerank.settings import TrainingSettings

# A treebank that drops quotation marks still has a few, as inch marks and slips.
_MIN_QUOTE_SHARE = 5e-4
_QUOTES = ('"', "``", "''")


@dataclass(frozen=True)
class Corpus:
    inventory: Inventory
    trees: NBest
    """One list for each sentence, holding its derivation."""
    words: list[list[str]]
    tags: list[list[str]]
    categories: list[list[int]]
    has_tags: bool

    @classmethod
    def of(cls, derivations: Sequence[Derivation], settings: TrainingSettings) -> "Corpus":
        tokens = [leaves(tree) for tree in derivations]
        coindexation = Coindexation(settings.patterns).learn(leaf for sentence in tokens for leaf in sentence)
        inventory = Inventory(coindexation, settings.functor_heads)
        trees = [_without_loops(tree) for tree in derivations]
        # Frequent categories get low ids, so the chart's look-ups stay close together.
        for category, _ in Counter(part.category for tree in trees for part in postorder(tree)).most_common():
            inventory.category_id(category)
        nodes = (part for tree in trees for part in postorder(tree) if isinstance(part, Node))
        for rule, _ in Counter(map(Rule.at, nodes)).most_common():
            inventory.rule_id(rule)
        inventory.glue_rule()
        words = [[canonical(leaf.word) for leaf in sentence] for sentence in tokens]
        tags = [[leaf.pos for leaf in sentence] for sentence in tokens]
        # Some treebanks give every word one placeholder for a tag.
        tag_counts = Counter(tag for sentence in tags for tag in sentence)
        has_tags = len(tag_counts) > 1 and tag_counts[NO_TAG] < tag_counts.total() / 2
        if not has_tags:
            tags = [list(map(spelling_class, sentence)) for sentence in words]
        categories = [[inventory.category_ids[leaf.category] for leaf in sentence] for sentence in tokens]
        return cls(inventory, encode([[tree] for tree in trees], inventory), words, tags, categories, has_tags)

    def __len__(self) -> int:
        return len(self.words)

    def select(self, sentences: Array) -> "Corpus":
        """Some of the sentences, with the same ids for categories and rules."""
        chosen = sentences.tolist()
        return Corpus(
            self.inventory,
            self.trees._replace(lists=self.trees.lists[sentences]),
            [self.words[at] for at in chosen],
            [self.tags[at] for at in chosen],
            [self.categories[at] for at in chosen],
            self.has_tags,
        )

    @property
    def token_count(self) -> int:
        return sum(map(len, self.words))

    @property
    def has_quotes(self) -> bool:
        return sum(word in _QUOTES for each in self.words for word in each) > _MIN_QUOTE_SHARE * self.token_count

    def links(self) -> list[list[tuple[int, int]]]:
        """Each sentence's functors and arguments."""
        indices, sentence = dependencies_in(self.trees, self.trees.lists["first_candidate"])
        pairs = self.trees.dependencies[indices][["functor", "argument"]].tolist()
        return [pairs[start:end] for start, end in pairwise(np.searchsorted(sentence, np.arange(len(self) + 1)))]

    def counted(self, settings: TrainingSettings) -> dict[str, Arrays]:
        """The parts of a model that are counts."""
        vocabulary = Vocabulary.train(self.words, self.tags, settings.rare, settings.tagged_words)
        tokens = vocabulary.encode(self.words, self.tags)
        entries = np.column_stack([tokens.records["word"], tokens.records["tag"], np.concatenate(self.categories)])
        parts: dict[str, Arrays] = {
            "inventory": self.inventory.to_arrays(),
            "lexicon": {**vocabulary.to_arrays(), "counts": tally(entries)},
            "dependencies": {"counts": count_dependencies(self.trees, tokens)},
        }
        rules = self.inventory.compiled().records
        for name, spec in SURFACE_MODELS.items():
            # The learned reranker has hwdep as a feature.
            if name == "lexcat" or name in settings.models or (name == "hwdep" and not settings.quick):
                parts[name] = {"counts": count_events(spec, self.trees, rules, tokens)}
        if "clark" in settings.models:
            parts["clark"] = clark_observations(self.trees, tokens, np.concatenate(self.categories))
        return parts


def _without_loops(tree: Derivation) -> Derivation:
    def at_node(node: Node, children: list[Derivation]) -> Derivation:
        if len(children) == 1 and children[0].category is node.category:
            return children[0]
        return Node(node.category, tuple(children), node.head)

    return fold(tree, lambda leaf: leaf, at_node)
