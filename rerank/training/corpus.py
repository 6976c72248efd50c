"""A training treebank as arrays."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from baseline.tagging.dataset import Dataset, Labels
from baseline.tagging.examples import frequent_labels, label_numbers
from baseline.tagging.pos import MOST_TAGS, RAREST_TAG
from baseline.tagging.supertagger import MOST_CATEGORIES, TagDictionary
from baseline.tagging.templates import quote_cues
from ccg.derivation import NO_TAG, Derivation, Node, collector_paused, fold, leaves, postorder
from ccg.rules import Rule
from ccg.sentence import Quote, TreebankSentence
from ccg.words import canonical
from ccg_text.lemmas import has_penn_tags, is_english_vocabulary
from features.forest import NBest
from features.kernels.hashing import ABSENT
from features.kernels.jit import Array
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_in, encode
from features.predarg.inventory import Inventory
from features.word_shape import spelling_class
from rerank.models.model import Model
from rerank.settings import TrainingSettings

_TELLING_WORDS = 300
# A treebank that drops quotation marks still has a few, as inch marks and slips.
_MIN_QUOTE_SHARE = 5e-4
_QUOTES = ('"', "``", "''")
# An epoch of a new model sees one of so many parts of the synthetic sentences.
_SYNTHETIC_PARTS = 4


class Synthetic(NamedTuple):
    sentence: TreebankSentence
    origin: int = ABSENT
    """The place in the treebank of the sentence that it is a variant of, if it is one."""


@dataclass(frozen=True)
class Corpus:
    """The treebank's own sentences, and then any synthetic ones."""

    inventory: Inventory
    trees: NBest
    """One list for each sentence, holding its derivation."""
    words: list[list[str]]
    tags: list[list[str]]
    automatic_tags: list[list[str]]
    """What a supertagger is trained to read: `tags`, until a POS tagger has given its own."""
    categories: list[list[int]]
    quotes: list[tuple[Quote, ...]]
    origins: Array
    """For each sentence, its own place in the treebank, or else its `Synthetic.origin`."""
    is_synthetic: Array
    has_tags: bool

    @classmethod
    def of(
        cls, treebank: Sequence[TreebankSentence], settings: TrainingSettings, synthetic: Sequence[Synthetic] = ()
    ) -> "Corpus":
        own_leaves = (leaf for sentence in treebank for leaf in leaves(sentence.derivation))
        inventory = Inventory(Coindexation(settings.patterns).learn(own_leaves), settings.functor_heads)
        # Frequent categories get low ids, so the chart's look-ups stay close together.
        parts = [part for sentence in treebank for part in postorder(_without_loops(sentence.derivation))]
        for category, _ in Counter(part.category for part in parts).most_common():
            inventory.category_id(category)
        for rule, _ in Counter(Rule.at(part) for part in parts if isinstance(part, Node)).most_common():
            inventory.rule_id(rule)
        inventory.glue_rule()
        return cls._encoded(treebank, synthetic, inventory)

    @classmethod
    def extending(cls, base: Model, treebank: Sequence[TreebankSentence], synthetic: Sequence[Synthetic]) -> "Corpus":
        """With the base's ids, and its co-indexation for all the categories that it knows."""
        inventory = base.inventory().branch()
        words = (leaf for sentence in treebank for leaf in leaves(sentence.derivation))
        known = inventory.coindexation
        new = known.learn(leaf for leaf in words if leaf.category not in inventory.category_ids)
        inventory.coindexation = Coindexation(known.extra, new.learned | known.learned)
        return cls._encoded(treebank, synthetic, inventory, base.manifest.has_tags)

    @classmethod
    @collector_paused()
    def _encoded(
        cls,
        treebank: Sequence[TreebankSentence],
        synthetic: Sequence[Synthetic],
        inventory: Inventory,
        has_tags: bool | None = None,
    ) -> "Corpus":
        """`inventory` grows by the categories and rules that it lacks. By default the sentences decide `has_tags`."""
        sentences = [*treebank, *(sentence for sentence, _ in synthetic)]
        origins = np.array([*range(len(treebank)), *(origin for _, origin in synthetic)])
        is_synthetic = np.arange(len(sentences)) >= len(treebank)
        tokens = [leaves(sentence.derivation) for sentence in sentences]
        words = [[canonical(leaf.word) for leaf in sentence] for sentence in tokens]
        tags = [[leaf.pos for leaf in sentence] for sentence in tokens]
        if has_tags is None:
            # Some treebanks give every word one placeholder for a tag.
            tag_counts = Counter(tag for sentence in tags for tag in sentence)
            has_tags = len(tag_counts) > 1 and tag_counts[NO_TAG] < tag_counts.total() / 2
        if not has_tags:
            tags = [list(map(spelling_class, sentence)) for sentence in words]
        trees = encode([[_without_loops(sentence.derivation)] for sentence in sentences], inventory)
        categories = [[inventory.category_ids[leaf.category] for leaf in sentence] for sentence in tokens]
        quotes = [sentence.quotes for sentence in sentences]
        return cls(inventory, trees, words, tags, tags, categories, quotes, origins, is_synthetic, has_tags)

    def __len__(self) -> int:
        return len(self.words)

    def select(self, sentences: Array) -> "Corpus":
        """Some of the sentences, with the same ids for categories and rules."""
        chosen = sentences.tolist()
        columns = ("words", "tags", "automatic_tags", "categories", "quotes")
        return replace(
            self,
            trees=self.trees._replace(lists=self.trees.lists[sentences]),
            origins=self.origins[sentences],
            is_synthetic=self.is_synthetic[sentences],
            **{name: [getattr(self, name)[n] for n in chosen] for name in columns},  # type: ignore[arg-type]
        )

    def own(self) -> "Corpus":
        """Without the synthetic sentences."""
        return self.select(np.flatnonzero(~self.is_synthetic))

    def synthetic(self) -> "Corpus":
        return self.select(np.flatnonzero(self.is_synthetic))

    def for_epoch(self, number: int) -> Array:
        """The treebank's own sentences, and a part of the synthetic ones."""
        return np.flatnonzero(~self.is_synthetic | ((np.cumsum(self.is_synthetic) - number) % _SYNTHETIC_PARTS == 0))

    def usual(self) -> "Corpus":
        """What is counted: the first epoch's sentences. Some rules, as for parasitic gaps, are only synthetic."""
        return self.select(self.for_epoch(0))

    def apart_from(self, held_out: Array) -> Array:
        """The sentences that show nothing of these."""
        return np.flatnonzero(~np.isin(self.origins, held_out))

    @property
    def token_count(self) -> int:
        return sum(map(len, self.words))

    @property
    def language(self) -> str:
        """`en` if the tags or the commonest words are those of English, and else `und`."""
        counts = Counter(word.lower() for sentence in self.words for word in sentence)
        tags = list({tag for sentence in self.tags for tag in sentence})
        commonest = (word for word, _ in counts.most_common(_TELLING_WORDS))
        return "en" if has_penn_tags(tags) or is_english_vocabulary(commonest, tags) else "und"

    @property
    def has_quotes(self) -> bool:
        """Whether quotation marks are leaves of the derivations."""
        return (
            sum(word in _QUOTES for sentence in self.words for word in sentence) > _MIN_QUOTE_SHARE * self.token_count
        )

    @property
    def quote_cues(self) -> Array:
        return quote_cues(list(map(len, self.words)), self.quotes)

    @property
    def leaf_categories(self) -> Array:
        return np.concatenate(self.categories)

    @property
    def category_names(self) -> list[list[str]]:
        names = [category.text for category in self.inventory.categories]
        return [[names[category] for category in sentence] for sentence in self.categories]

    @cached_property
    def labels(self) -> Labels:
        """Those of the neural taggers that give POS tags too."""
        usual = self.usual()
        tags = frequent_labels(usual.tags, MOST_TAGS, RAREST_TAG)
        return Labels(frequent_labels(usual.category_names, MOST_CATEGORIES), tags)

    def tag_dictionary(self, labels: Labels) -> TagDictionary:
        own = self.own()
        return TagDictionary.of(own.words, label_numbers(own.category_names, labels.categories), len(labels.categories))

    def dataset(self, labels: Labels) -> Dataset:
        return Dataset.of(labels, self.words, self.quote_cues, self.tags, self.category_names, links_of(self.trees))


def links_of(trees: NBest) -> Array:
    """The dependencies of each list's first derivation, as the links of a `Dataset`."""
    first = trees.lists["first_candidate"]
    indices, sentence = dependencies_in(trees, first)
    lengths, rows = trees.nodes["end"][trees.candidates["root"][first]].astype(np.int64), trees.dependencies[indices]
    functors = (np.cumsum(lengths) - lengths)[sentence] + rows["functor"]
    links = np.column_stack([functors, rows["argument"] - rows["functor"], rows["slot"]])
    return links[np.argsort(functors, kind="stable")]


def _without_loops(tree: Derivation) -> Derivation:
    def at_node(node: Node, children: list[Derivation]) -> Derivation:
        if len(children) == 1 and children[0].category is node.category:
            return children[0]
        return Node(node.category, tuple(children), node.head)

    return fold(tree, lambda leaf: leaf, at_node)
