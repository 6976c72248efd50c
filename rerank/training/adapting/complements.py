"""Giving verbs their PP complements in a treebank that hardly marks any.

CRAFT has *depend on X* as a verb with an adjunct. A model that learnt from it as it is would unlearn such complements.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ccg.category import FORWARD, Category, Functor, atom, functor, parse_category, spine
from ccg.derivation import Derivation, Leaf, Node, fold, leaves
from ccg.io.notices import log
from ccg.sentence import TreebankSentence
from rerank.models.model import Model
from rerank.pipeline.supertags import CategorySource
from rerank.training.conventions import tagged_batches

_PP, _NP = atom("PP"), atom("NP")
_ADVERB = parse_category(r"(S\NP)\(S\NP)")
_LEAST_PROBABILITY = 0.5
_FEW, _ENOUGH_TO_TELL = 0.5, 30


def with_complements(sentences: Sequence[TreebankSentence], model: Model) -> list[TreebankSentence]:
    """A prepositional adjunct becomes its verb's complement wherever the model's tagger takes it for one."""
    wanted = _complement_prepositions(sentences, model)
    changed = [_rebuilt(sentence, positions) for sentence, positions in zip(sentences, wanted, strict=True)]
    log.info(f"{_count(changed) - _count(sentences):,} prepositional phrases became complements")
    return changed


def lacks_complements(sentences: Sequence[TreebankSentence], model: Model) -> bool:
    """Whether the treebank marks far fewer of them than the model finds in it."""
    marked, expected = _count(sentences), sum(map(len, _complement_prepositions(sentences, model)))
    if lacks := expected >= _ENOUGH_TO_TELL and marked < _FEW * expected:
        log.info(f"the treebank has only {marked:,} PP complements where the model finds {expected:,}")
    return lacks


def _gives_pp(category: Category) -> bool:
    return isinstance(category, Functor) and category.result is _PP and category.slash == FORWARD


def _count(sentences: Sequence[TreebankSentence]) -> int:
    return sum(_gives_pp(leaf.category) for sentence in sentences for leaf in leaves(sentence.derivation))


def _complement_prepositions(sentences: Sequence[TreebankSentence], model: Model) -> Iterator[set[int]]:
    """For each sentence, the positions of the words that the tagger takes for the preposition of a complement."""
    gives_pp = np.array(list(map(_gives_pp, model.inventory().categories)))
    for batch in tagged_batches(sentences, model):
        categories, log_probabilities = CategorySource(batch).distributions()
        is_likely = (np.exp(log_probabilities) * gives_pp[categories]).sum(axis=1) > _LEAST_PROBABILITY
        for start, end in pairwise(batch.tokens.starts):
            yield set(np.flatnonzero(is_likely[start:end]).tolist())


def _rebuilt(sentence: TreebankSentence, positions: set[int]) -> TreebankSentence:
    if not positions:
        return sentence
    words = leaves(sentence.derivation)
    prepositions = {id(words[position]) for position in positions}

    def at_node(node: Node, children: list[Derivation]) -> Derivation:
        verb_phrase, adjunct = children[0], children[-1]
        is_adjunct = len(children) == 2 and adjunct.category is _ADVERB and verb_phrase.category is node.category
        if is_adjunct and isinstance(adjunct, Node) and id(adjunct.children[0]) in prepositions:
            complement, taker = _as_complement(adjunct), _taking_pp(verb_phrase, 0)
            if complement and taker:
                return Node(node.category, (taker, complement), 0)
        return Node(node.category, tuple(children), node.head)

    return replace(sentence, derivation=fold(sentence.derivation, lambda leaf: leaf, at_node), dependencies=None)


def _as_complement(adjunct: Node) -> Node | None:
    preposition, *objects = adjunct.children
    category = preposition.category
    if not (isinstance(preposition, Leaf) and isinstance(category, Functor) and category.result is _ADVERB):
        return None
    return Node(_PP, (preposition._replace(category=functor(_PP, FORWARD, category.argument), predarg=""), *objects))


def _taking_pp(tree: Derivation, earlier: int) -> Derivation | None:
    """The verb phrase, wanting a PP after its next `earlier` arguments. None unless it is a verb with its objects."""
    category = _with_pp(tree.category, earlier)
    if isinstance(tree, Leaf):
        return tree._replace(category=category, predarg="") if tree.pos.startswith("V") else None
    if len(tree.children) == 1:
        return None
    verb, sister = tree.children
    if sister.category is _ADVERB and verb.category is tree.category and not earlier:
        taker = _taking_pp(verb, earlier)
    elif isinstance(verb.category, Functor) and verb.category.argument in (_NP, _PP) and verb.category.slash == FORWARD:
        taker = _taking_pp(verb, earlier + 1) if verb.category.result is tree.category else None
    else:
        return None
    return taker and Node(category, (taker, sister), tree.head)


def _with_pp(category: Category, earlier: int) -> Category:
    if not earlier:
        return functor(category, FORWARD, _PP)
    outermost = spine(category)[0]
    return functor(_with_pp(outermost.result, earlier - 1), outermost.slash, outermost.argument)
