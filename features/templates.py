"""The learned reranker's sparse features: templates, and the kernel that fills them in.

A template names some of the observations of a node or of a dependency. Every feature is local to one node, so it is
extracted once for all the candidates that share the node. Features are hashed into a fixed number of weights.
A model stores its own templates, so the ones here can change.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ccg.errors import ModelError
from features.forest import NONE, NBest
from features.kernels.by_reference import by_reference
from features.kernels.hashing import GOLDEN_RATIO, wrapping_product
from features.kernels.jit import Array, Records, inlined, int64, kernel, record_type
from features.vocabulary import Tokens, punctuation_in, verbs_in
from features.word_shape import SPELLING, spelling_keys, stable_hash

# h is the head and d the dependent: a node's two heads by the treebank's flags, or a functor and its argument.
# o is the dependent's own dependent, such as the object of a preposition. Each has a word, suffix, tag and category.
OBSERVATIONS = (
    *(f"{role}{kind}" for role in "hdo" for kind in "wstc"),
    *("rule", "parent", "left_rule", "right_rule", "slot", "range"),
    *("distance", "verbs", "commas"),  # between h and d
    *("left_length", "right_length", "whole", "to_end"),
    *("before_t", "first_t", "first_w", "last_t", "last_w", "after_t", "after_w"),  # the node's edges
    *("left_end_t", "left_end_c", "right_start_t", "right_start_w", "right_start_c"),  # either side of its split
    *("same_word", "same_suffix", "same_first", "conjunct_rule", "conjunction", "length_gap"),  # in a coordination
)
GROUPS = ("leaf", "unary", "binary", "coordination", "dependency")
LEAF, UNARY, BINARY, COORDINATION, DEPENDENCY = range(len(GROUPS))
_OF_A_PAIR = {"hw", "hs", "ht", "hc", "dw", "ds", "dt", "dc", "distance", "verbs", "commas"}
_OF_A_UNARY = {
    *("hw", "hs", "ht", "hc", "rule", "parent", "left_rule", "left_length", "whole", "to_end"),
    *("before_t", "first_t", "first_w", "last_t", "last_w", "after_t", "after_w"),
}
_OF_A_BINARY = {
    *(*_OF_A_PAIR, *_OF_A_UNARY, "ow", "os", "ot", "oc", "right_rule", "right_length"),
    *("left_end_t", "left_end_c", "right_start_t", "right_start_w", "right_start_c"),
}
OBSERVED_IN = {
    "leaf": {"hw", "hs", "ht", "hc"},
    "unary": _OF_A_UNARY,
    "binary": _OF_A_BINARY,
    "coordination": set(OBSERVATIONS) - {"slot", "range"},
    "dependency": _OF_A_PAIR | {"slot", "range"},
}
"""What the kernel observes for each group. Any other observation would still hold its value from an earlier node."""

TEMPLATES = {
    "leaf": ("hc", "hc hw", "hc ht"),
    "unary": ("rule", "rule hw", "rule ht left_rule", "rule before_t after_t", "rule left_length whole"),
    "binary": (
        *("rule", "rule ht dt", "rule hw", "rule dw", "rule hc dc", "rule left_rule", "rule right_rule"),
        *("rule left_length", "rule right_length to_end", "rule distance verbs commas", "rule whole first_t last_w"),
        *("rule before_t first_t", "rule last_t after_t", "rule after_w", "rule left_end_t right_start_t"),
        *("left_end_c right_start_c", "rule right_start_w", "rule first_w"),
        *("rule dw ow", "rule dw ot distance", "rule hw dw ot"),
    ),
    "coordination": (
        *("parent ht dt", "parent hc dc", "same_word same_suffix same_first", "parent length_gap", "hw dw"),
        *("left_rule conjunct_rule", "parent conjunction before_t after_t", "parent conjunction right_rule"),
    ),
    "dependency": (
        *("hc slot range", "hc slot distance", "hc slot ht dt", "hc slot hw", "hc slot dw", "hc slot dc"),
        *("hc slot hw dt", "hc slot ht dw", "hw slot dw", "hc slot hw distance", "hc slot verbs commas range"),
        *("ht slot dt distance", "hw slot ds"),
    ),
}
FEATURE_BITS = 22
OBSERVED = np.dtype([(name, np.int64) for name in OBSERVATIONS])
FORM = record_type(word=np.int64, suffix=np.int64, tag=np.int64)
# What a node hands to its parent: its head, its latest dependent, and the categories of its outer words.
SUMMARY = record_type(
    head=np.int32, lexcat=np.int32, dependent=np.int32, dependent_lexcat=np.int32, first=np.int32, last=np.int32
)
_MOST_OBSERVATIONS = 5
_NOTHING = len(OBSERVATIONS)


@by_reference
class Templates(NamedTuple):
    seeds: Array
    observations: Array
    """Each template's, padded with the index of a constant."""
    group_starts: Array


@by_reference
class Features(NamedTuple):
    """The features of node i, with those of its dependencies, are `indices[starts[i]:starts[i + 1]]`."""

    starts: Array
    indices: Array


def compile_templates(templates: Mapping[str, Sequence[str]]) -> Templates:
    rows = [(group, text.split()) for group in GROUPS for text in templates.get(group, ())]
    observations = np.full((len(rows), _MOST_OBSERVATIONS), _NOTHING, np.int64)
    for row, (group, names) in zip(observations, rows, strict=True):
        if len(names) > _MOST_OBSERVATIONS or not set(names) <= set(OBSERVATIONS):
            raise ModelError(f"unknown feature template '{' '.join(names)}'")
        if lacking := sorted(set(names) - OBSERVED_IN[group]):
            raise ModelError(f"the {group} template '{' '.join(names)}' names {lacking[0]}, which no {group} has")
        row[: len(names)] = [OBSERVATIONS.index(name) for name in names]
    seeds = np.array([stable_hash(" ".join([group, *names])) for group, names in rows], np.int64)
    return Templates(seeds, observations, np.cumsum([0, *(len(templates.get(group, ())) for group in GROUPS)]))


def word_forms(words: Sequence[Sequence[str]], tags: Sequence[Sequence[str]]) -> Records:
    """Keys that do not depend on a vocabulary, so that they mean the same in every fold of training."""
    keys = spelling_keys([word for sentence in words for word in sentence])
    forms = np.empty(len(keys), FORM)
    forms["word"], forms["suffix"] = keys[:, SPELLING.index("word")], keys[:, SPELLING.index("suffix3")]
    forms["tag"] = [stable_hash(tag) for sentence in tags for tag in sentence]
    return forms


def extract_features(templates: Templates, nbest: NBest, rules: Records, tokens: Tokens, forms: Records) -> Features:
    starts = np.zeros(len(nbest.nodes) + 1, np.int64)
    _count(templates.group_starts[1:] - templates.group_starts[:-1], nbest.nodes, rules, starts)
    features = Features(starts, np.empty(starts[-1], np.int32))
    values = np.zeros(len(OBSERVATIONS) + 1, np.int64)
    seen = np.ndarray(1, OBSERVED, values)
    _extract(templates, nbest, rules, tokens, forms, np.empty(len(nbest.nodes), SUMMARY), seen, values, features)
    return features


@kernel
def _count(sizes: Array, nodes: Records, rules: Records, starts: Array) -> None:
    for index, node in enumerate(nodes):
        own = sizes[LEAF] if node.rule == NONE else sizes[UNARY]
        if node.right != NONE:
            own = sizes[BINARY] + sizes[COORDINATION] * rules[node.rule].coordinates
        starts[index + 1] = starts[index] + own + sizes[DEPENDENCY] * (node.end_dependency - node.first_dependency)


@kernel
def _extract(
    templates: Templates,
    nbest: NBest,
    rules: Records,
    tokens: Tokens,
    all_forms: Records,
    summaries: Records,
    observed: Records,
    values: Array,
    features: Features,
) -> None:
    nodes, seen = nbest.nodes, observed[0]
    for sentence in range(len(nbest.lists)):
        start, end = tokens.starts[sentence], tokens.starts[sentence + 1]
        words, forms = tokens.records[start:end], all_forms[start:end]
        for index in range(nbest.lists[sentence].first_node, nbest.lists[sentence].end_node):
            node, written = nodes[index], features.starts[index]
            group = _observe_node(seen, nodes, rules, words, forms, summaries, index)
            written = _emit(templates, int64(group), values, features.indices, written)
            if group == BINARY and rules[node.rule].coordinates:
                _observe_coordination(seen, nodes, forms, node)
                written = _emit(templates, int64(COORDINATION), values, features.indices, written)
            for dependency in nbest.dependencies[node.first_dependency : node.end_dependency]:
                _observe_pair(seen, words, forms, dependency.functor, dependency.argument)
                seen.hc, seen.dc = dependency.functor_category, dependency.argument_category
                seen.slot, seen.range = dependency.slot, dependency.range
                written = _emit(templates, int64(DEPENDENCY), values, features.indices, written)


@inlined
def _emit(templates: Templates, group: int, values: Array, indices: Array, written: int) -> int:
    for template in range(templates.group_starts[group], templates.group_starts[group + 1]):
        key = templates.seeds[template]
        for place in range(_MOST_OBSERVATIONS):
            key = wrapping_product(key ^ values[np.uint64(templates.observations[template, place])], GOLDEN_RATIO)
        indices[written] = key >> (64 - FEATURE_BITS) & ((1 << FEATURE_BITS) - 1)
        written += 1
    return written


@inlined
def _bucket(length: int) -> int:
    return length if length < 5 else 5 + (length > 6) + (length > 9) + (length > 14) + (length > 22)


@inlined
def _observe_pair(seen: Records, words: Records, forms: Records, head: int, dependent: int) -> None:
    seen.hw, seen.hs, seen.ht = forms[head].word, forms[head].suffix, forms[head].tag
    seen.dw, seen.ds, seen.dt = forms[dependent].word, forms[dependent].suffix, forms[dependent].tag
    start, end = min(head, dependent) + 1, max(head, dependent)
    seen.distance = _bucket(abs(dependent - head)) * (1 if dependent > head else -1)
    seen.verbs, seen.commas = min(verbs_in(words, start, end), 2), min(punctuation_in(words, start, end), 2)


@inlined
def _observe_node(
    seen: Records, nodes: Records, rules: Records, words: Records, forms: Records, summaries: Records, index: int
) -> int:
    """Observe a node, write its summary, and return its group of templates."""
    node, own = nodes[index], summaries[index]
    if node.rule == NONE:
        own.head, own.dependent, own.dependent_lexcat = node.start, NONE, NONE
        own.lexcat = own.first = own.last = seen.hc = node.category
        seen.hw, seen.hs, seen.ht = forms[node.start].word, forms[node.start].suffix, forms[node.start].tag
        return LEAF
    last_child = node.left if node.right == NONE else node.right
    left, right, split = summaries[node.left], summaries[last_child], nodes[node.left].end
    head, dependent = (right, left) if rules[node.rule].flagged_head else (left, right)
    own.head, own.lexcat, own.first, own.last = head.head, head.lexcat, left.first, right.last
    # A dependent before the head, or punctuation, leaves the one after the head in view.
    takes_over = node.right != NONE and dependent.head > head.head and not words[dependent.head].is_punctuation
    own.dependent = dependent.head if takes_over else head.dependent
    own.dependent_lexcat = dependent.lexcat if takes_over else head.dependent_lexcat

    _observe_pair(seen, words, forms, head.head, dependent.head)
    seen.rule, seen.parent, seen.hc, seen.dc = node.rule, node.category, head.lexcat, dependent.lexcat
    seen.left_rule, seen.right_rule = nodes[node.left].rule, nodes[last_child].rule
    seen.left_length, seen.right_length = _bucket(split - node.start), _bucket(node.end - split)
    seen.whole, seen.to_end = node.end - node.start == len(forms), min(len(forms) - node.end, 2)
    seen.first_t, seen.first_w = forms[node.start].tag, forms[node.start].word
    seen.last_t, seen.last_w = forms[node.end - 1].tag, forms[node.end - 1].word
    seen.before_t = forms[node.start - 1].tag if node.start else NONE
    seen.after_t, seen.after_w = (forms[node.end].tag, forms[node.end].word) if seen.to_end else (NONE, NONE)
    if node.right == NONE:
        return UNARY
    seen.ow = seen.os = seen.ot = seen.oc = dependent.dependent_lexcat
    if dependent.dependent != NONE:
        other = forms[dependent.dependent]
        seen.ow, seen.os, seen.ot = other.word, other.suffix, other.tag
    seen.left_end_t, seen.left_end_c = forms[split - 1].tag, left.last
    seen.right_start_t, seen.right_start_w, seen.right_start_c = forms[split].tag, forms[split].word, right.first
    return BINARY


@inlined
def _observe_coordination(seen: Records, nodes: Records, forms: Records, node: Records) -> None:
    """How parallel the two conjuncts are."""
    left, conjunct = nodes[node.left], nodes[node.right]
    while conjunct.right != NONE and conjunct.category == nodes[node.right].category:
        seen.conjunction, conjunct = forms[conjunct.start].word, nodes[conjunct.right]
    if conjunct.start == left.end:
        seen.conjunction = NONE
    seen.same_word, seen.same_suffix = seen.hw == seen.dw, seen.hs == seen.ds
    seen.same_first = (forms[conjunct.start].word == seen.first_w) + (forms[conjunct.start].tag == seen.first_t)
    seen.conjunct_rule = conjunct.rule
    seen.length_gap = _bucket(conjunct.end - conjunct.start) - seen.left_length
