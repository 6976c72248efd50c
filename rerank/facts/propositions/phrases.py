"""The phrase that each word heads in a derivation, and the word that it hangs from, for a batch at a time."""

from collections.abc import Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

import numpy as np

from ccg.category import BACKWARD, FORWARD, Category, Functor, is_modifier, target, without_conj
from ccg.dependency import RANGES, Dependency
from ccg.derivation import Derivation, Node, postorder
from ccg.heads import head_by_rule
from ccg.quotes import ASIDE_TAGS
from ccg.rules import Kind, Rule, identify, is_gapping
from features.forest import NONE
from features.kernels.jit import Array, Records, helper, kernel, record_type
from features.predarg.coindexation import Coindexation
from features.predarg.extraction import dependencies_of
from features.shared_trees import LABEL, LEFT, RIGHT, SharedTrees
from rerank.facts.propositions.valency import Valency, valency_of

LEAF, GROWS, ABSORBS, CHANGES, GATHERS, CONJUNCTION, GAPPING, COORDINATION, CLUSTERS, FRAGMENTS = range(10)
"""What a rule does to phrases. The head's phrase takes in its sister; or punctuation is passed over; or the phrase
becomes a modifier or a raised argument, and grows no more; or arguments are gathered into a cluster. The other rules
join conjuncts, clusters or fragments. Phrases that are gathered or joined stay apart."""

STEP = record_type(
    effect=np.int32,
    head=np.int32,  # 0 for the left child, and 1 for the right
    left=np.int32,  # at a leaf, the token's position in its sentence
    right=np.int32,
    category=np.int32,
)
"""A node of a derivation. Children come before their parents."""
_SUBTREE = record_type(first_head=np.int32, last_head=np.int32, start=np.int32, end=np.int32, gapped=np.bool_)


class Phrases(NamedTuple):
    """One list for each thing that is known of a sentence's tokens. `NONE` stands where a token has no such thing.

    Each conjunct heads a phrase of its own, which takes in the shared words that stand next to it.
    """

    category: list[int]
    host: list[int]
    """The head of the phrase that the word's own was joined to: of several conjuncts, the nearest."""
    far_host: list[int]
    """Of several conjuncts, the farthest."""
    start: list[int]
    """With `end`, the word's largest phrase, without the punctuation that it absorbs."""
    end: list[int]
    shared_start: list[int]
    """With `shared_end`, the words before another conjunct that belong to this one too: *the* cups and plates."""
    shared_end: list[int]
    changed: list[int]
    """The category that a type change or type-raising gave the word's phrase."""
    conjunction: list[int]
    """The conjunction or comma before the word's conjunct."""
    last_joined: list[int]
    """The last of the conjuncts that this conjunction joins on."""
    first_conjunct: list[int]
    next_conjunct: list[int]
    cluster: list[int]
    """Where the conjunct starts that holds the token, if that is a gapped clause or a cluster of arguments."""
    previous: list[int]
    """For the head of a fragment, the head of the one before."""


_PHRASE = record_type(**dict.fromkeys(Phrases._fields, np.int32))


class ParseIndex(NamedTuple):
    """One parse, as the rules read it."""

    phrases: Phrases
    categories: Sequence[Category]
    """What the numbers of categories stand for."""
    valencies: Sequence[Valency]
    """Those of the categories."""
    links: list[list[int]]
    """The functor, slot, argument and range of each dependency."""
    confidences: list[float]
    """Those of the links. Infinity stands for none, so that it is never the lowest."""


@lru_cache(maxsize=1 << 16)
def effect_of(parent: Category, left: Category, right: Category | None = None) -> tuple[int, int]:
    """What a rule does to phrases, and its head child. Treebanks' own head flags need not agree with dependencies."""
    if right is not None and (left in ASIDE_TAGS or right in ASIDE_TAGS) and parent in (left, right):
        return ABSORBS, int(parent is not left)
    combinator = identify(parent, left, right)
    match combinator.kind:
        case Kind.FRAGMENTS if right is not None:
            return FRAGMENTS, 1
        case Kind.CONJUNCTION:
            return GAPPING if is_gapping(Rule(parent, left, right)) else CONJUNCTION, 1
        case Kind.COORDINATION:
            return CLUSTERS if _is_cluster(parent) else COORDINATION, 0
        case Kind.RAISING | Kind.TYPE_CHANGE if isinstance(parent, Functor):
            return CHANGES, combinator.main
        case Kind.RAISING | Kind.TYPE_CHANGE | Kind.ABSORPTION | Kind.FRAGMENTS:
            return ABSORBS, combinator.main
    if combinator.kind is Kind.COMPOSITION and _is_cluster(parent):
        return GATHERS, 1
    if right is not None and combinator.main == 1 and _is_cluster(right):
        return GROWS, 0
    return GROWS, head_by_rule(parent, left, right)


def _is_cluster(category: Category) -> bool:
    """Whether it is the category of arguments that look for their verb on the left, as "Lee oars" after "lent"."""
    category = without_conj(category)
    if not isinstance(category, Functor) or category.slash != BACKWARD or is_modifier(category):
        return False
    verb = category.argument
    if not isinstance(verb, Functor) or target(verb).text != "S" or is_modifier(verb):
        return False
    return verb.slash == FORWARD or category.result is target(verb)


def phrase_table(steps: Records, trees: Array, first_tokens: Array) -> Array:
    """int32[tokens, fields of `Phrases`], for sentences end to end. A token with no leaf is a phrase by itself.

    `trees` has each sentence's first step and the one after its last. The trees may be in any order.
    """
    table = np.full((first_tokens[-1], len(Phrases._fields)), NONE, np.int32)
    _find_phrases(steps, trees, first_tokens, np.zeros(len(steps), _SUBTREE), table.view(_PHRASE)[:, 0])
    return table


def index_of(tree: SharedTrees, dependencies: Sequence[Dependency]) -> ParseIndex:
    """For one parse that does not come with the arrays of its batch."""
    dependencies = dependencies or dependencies_in_tree(tree.derivations()[0])
    categories = [label.category for label in tree.labels]
    labels, steps = tree.nodes[:, LABEL].tolist(), []
    for label, left, right in zip(labels, *tree.nodes.T[[LEFT, RIGHT]].tolist(), strict=True):
        if left == NONE:
            steps.append((LEAF, 0, right, NONE, label))
        else:
            children = [categories[labels[child]] for child in (left, right) if child != NONE]
            steps.append((*effect_of(categories[label], *children), left, right, label))
    table = phrase_table(np.array(steps, STEP), np.array([[0, len(steps)]], np.int32), np.array([0, len(tree.words)]))
    links = [[link.functor, link.slot, link.argument, RANGES.index(link.range)] for link in dependencies]
    confidences = [inf if link.confidence is None else link.confidence for link in dependencies]
    return ParseIndex(Phrases(*table.T.tolist()), categories, list(map(valency_of, categories)), links, confidences)


def dependencies_in_tree(derivation: Derivation) -> Sequence[Dependency]:
    """A record of JSON may leave its dependencies out. A parse that can have none needs no kernel."""
    rules = (Rule.at(part) for part in postorder(derivation) if isinstance(part, Node))
    has_slots = any(identify(*rule[:3]).kind in (Kind.APPLICATION, Kind.COMPOSITION) for rule in rules)
    return dependencies_of([derivation], Coindexation(""))[0] if has_slots else ()


@kernel
def _find_phrases(steps: Records, trees: Array, first_tokens: Array, subtrees: Records, table: Records) -> None:
    for sentence in range(len(trees)):
        words = table[first_tokens[sentence] : first_tokens[sentence + 1]]
        for position in range(len(words)):
            words[position].start, words[position].end = position, position + 1
        for node in range(trees[sentence, 0], trees[sentence, 1]):
            step, parent = steps[node], subtrees[node]
            if step.effect == LEAF:
                words[step.left].category = step.category
                parent.first_head = parent.last_head = parent.start = step.left
                parent.end = step.left + 1
                continue
            left, right = subtrees[step.left], subtrees[step.left if step.right == NONE else step.right]
            head = right if step.head else left
            parent.first_head, parent.last_head = head.first_head, head.last_head
            parent.start, parent.end, parent.gapped = head.start, head.end, head.gapped or step.effect == GAPPING
            if step.effect == GROWS:
                parent.start, parent.end, parent.gapped = left.start, right.end, False
                _attach(words, head, left if step.head else right)
            elif step.effect == GATHERS:
                parent.start = left.start
            elif step.effect == CHANGES:
                word = _next_head(words, head, NONE)
                while word != NONE:
                    words[word].changed = step.category
                    word = _next_head(words, head, word)
            elif step.effect in (CONJUNCTION, GAPPING):
                words[right.first_head].conjunction = left.first_head
                words[right.first_head].last_joined = right.last_head
            elif step.effect in (COORDINATION, CLUSTERS):
                parent.last_head, parent.end = right.last_head, right.end
                _coordinate(words, left, right, step.effect == CLUSTERS or right.gapped)
            elif step.effect == FRAGMENTS:
                words[right.first_head].previous = left.last_head


@helper
def _next_head(words: Records, subtree: Records, word: int) -> int:
    """A subtree has a head for each conjunct. `NONE` comes before the first, and after the last."""
    following: int = subtree.first_head if word == NONE else words[word].next_conjunct
    return NONE if word == subtree.last_head else following


@helper
def _attach(words: Records, head: Records, sister: Records) -> None:
    is_before = sister.start < head.start
    word = _next_head(words, head, NONE)
    while word != NONE:
        phrase = words[word]
        if phrase.changed == NONE:
            if is_before and phrase.start == head.start:
                phrase.start = sister.start
            elif is_before:
                phrase.shared_start = sister.start
                phrase.shared_end = sister.end if phrase.shared_end == NONE else phrase.shared_end
            elif phrase.end == head.end:
                phrase.end = sister.end
        word = _next_head(words, head, word)
    word = _next_head(words, sister, NONE)
    while word != NONE:
        words[word].host = head.first_head if is_before else head.last_head
        words[word].far_host = head.last_head if is_before else head.first_head
        word = _next_head(words, sister, word)


@helper
def _coordinate(words: Records, left: Records, right: Records, are_clusters: bool) -> None:
    words[left.last_head].next_conjunct = right.first_head
    word = left.first_head
    while word != NONE:
        words[word].first_conjunct = left.first_head
        word = words[word].next_conjunct
    if are_clusters:
        for position in range(left.start, right.end):
            if words[position].cluster == NONE:
                words[position].cluster = left.start if position < right.start else right.start
