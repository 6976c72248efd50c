"""N-best lists with what fitting needs: each candidate's features, and how many of its dependencies are right."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from ccg.quotes import CLOSING, OPENING
from ccg.sentence import TreebankSentence
from features.forest import dependency_sums, node_masses, owners
from features.kernels.arrays import Arrays, paired, unpaired
from features.kernels.jit import Array
from features.predarg.extraction import candidate_nodes, dependency_keys, encode, ranges
from features.templates import compile_templates
from rerank.models.model import Model
from rerank.parallel.chunks import batches
from rerank.pipeline.prepare import prepare
from rerank.pipeline.score import Lists
from rerank.pipeline.search import search
from rerank.pipeline.supertags import CategorySource
from rerank.settings import Settings, usual_candidates
from rerank.systems import System

_MAX_LENGTH = 80


@dataclass(frozen=True)
class GradedLists:
    """A batch of lists, graded against the treebank."""

    lists: Lists
    is_right: Array
    """For each dependency."""
    right: Array
    found: Array
    """For each candidate, its right dependencies and all of them."""
    gold: Array
    """For each sentence, the treebank's number of dependencies."""


def graded_lists(model: Model, treebank: Sequence[TreebankSentence], system: System) -> Iterator[GradedLists]:
    """The candidates that a system reranks, from automatic tags and with the treebank's quotation marks."""
    usable = (
        (gold, sentence) for gold in treebank if len((sentence := gold.sentence(quotes=True)).tokens) <= _MAX_LENGTH
    )
    n = usual_candidates(system)
    for chunk in batches(usable, lambda pair: len(pair[1].tokens), n):
        golds, sentences = zip(*chunk, strict=True)
        trees = [gold.derivation for gold in golds]
        quotes = [
            {gap + earlier: OPENING if opens else CLOSING for earlier, (gap, _, opens) in enumerate(gold.quotes)}
            for gold in golds
        ]
        source = CategorySource(prepare(model, system.tagger_part, sentences, retag=True, quotes=quotes))
        nbest = search(source, system, Settings(), n)
        gold_lists = encode([[tree] for tree in trees], model.inventory().branch())
        is_right = np.isin(dependency_keys(nbest), dependency_keys(gold_lists))
        lists = Lists(source, nbest, model.inventory(), system.supertagged, nbest.candidates["score"])
        yield GradedLists(
            lists, is_right, dependency_sums(nbest, is_right), dependency_sums(nbest), dependency_sums(gold_lists)
        )


@dataclass(frozen=True)
class Examples:
    """Lists end to end. Nodes that all of a list's candidates share cannot change a ranking, and are left out."""

    sizes: Array
    """The number of candidates in each list."""
    gold: Array
    right: Array
    found: Array
    dense: Array
    node_counts: Array
    nodes: Array
    """Each candidate's nodes."""
    feature_counts: Array
    features: Array
    """Each node's features."""
    list_features: Array
    """Each list's distinct features."""

    @classmethod
    def of(cls, graded: GradedLists, dense: Sequence[str], templates: Mapping[str, Sequence[str]]) -> "Examples":
        lists, nbest = graded.lists, graded.lists.nbest
        order = np.argsort(nbest.lists["first_candidate"], kind="stable")
        sizes = nbest.lists["end_candidate"] - nbest.lists["first_candidate"]
        order, sentence = order[sizes[order] > 0], owners(nbest.lists, "node")
        varies = node_masses(nbest, np.ones(len(nbest.candidates))) < sizes[sentence]
        nodes, starts = candidate_nodes(nbest, np.arange(len(nbest.candidates)))
        node_counts = np.diff(np.r_[0, np.cumsum(varies[nodes])][starts])
        features = lists.features(compile_templates(templates))
        feature_counts = np.diff(features.starts)[varies]
        indices = features.indices[ranges(features.starts[:-1][varies], feature_counts)]
        in_lists = np.sort(paired(np.repeat(sentence[varies], feature_counts), indices))
        return cls(
            sizes[order],
            graded.gold[order],
            graded.right,
            graded.found,
            np.column_stack([lists.dense_feature(name) for name in dense]),
            node_counts,
            (np.cumsum(varies) - 1)[nodes[varies[nodes]]].astype(np.int32),
            feature_counts,
            indices,
            unpaired(in_lists[np.diff(in_lists, prepend=-1) != 0])[1].astype(np.int32),
        )

    @property
    def first_f(self) -> float:
        """The labelled F of each list's first candidate."""
        return pooled_f(self.sizes, -np.arange(len(self.right)), self.right, self.found, self.gold)

    @property
    def oracle_f(self) -> float:
        """That of each list's candidate with the fewest errors."""
        return pooled_f(self.sizes, 2 * self.right - self.found, self.right, self.found, self.gold)

    @staticmethod
    def to_arrays(parts: Sequence["Examples"]) -> Arrays:
        return {f"{name}-{n}": array for n, part in enumerate(parts) for name, array in vars(part).items()}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> list["Examples"]:
        names = [field.name for field in fields(cls)]
        return [cls(*(arrays[f"{name}-{n}"] for name in names)) for n in range(len(arrays) // len(names))]

    @classmethod
    def joined(cls, parts: Sequence["Examples"]) -> "Examples":
        columns = {name: [vars(part)[name] for part in parts] for name in vars(parts[0])}
        first_nodes = np.cumsum([0, *(len(part.feature_counts) for part in parts[:-1])]).tolist()
        columns["nodes"] = [part.nodes + first for part, first in zip(parts, first_nodes, strict=True)]
        return cls(**{name: np.concatenate(arrays) for name, arrays in columns.items()})


def pooled_f(sizes: Array, scores: Array, right: Array, found: Array, gold: Array) -> float:
    """The labelled F, in per cent, of each list's best candidate. Lists lie end to end, and none is empty."""
    starts = np.cumsum(sizes) - sizes
    is_best = np.flatnonzero(scores == np.repeat(np.maximum.reduceat(scores, starts), sizes))
    chosen = is_best[np.searchsorted(is_best, starts)]
    return float(200 * right[chosen].sum() / max(found[chosen].sum() + gold.sum(), 1))
