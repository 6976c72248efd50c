"""Bringing a treebank to the conventions that the models rely on: usable head flags, and marked right conjuncts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from ccg.category import BACKWARD, CONJ, Category, Conjunct, Functor, conjunct, is_modifier, is_punctuation, matches
from ccg.derivation import Derivation, Node, fold, postorder
from ccg.formats.auto import UNKNOWN_HEAD
from ccg.heads import head_by_rule
from ccg.io.notices import log
from ccg.rules import Kind, Rule, identify
from ccg.sentence import TreebankSentence

Repair = Literal["auto", "keep", "redo"]
"""Whether to repair when the treebank needs it, never, or always."""

# Real head flags hardly ever make punctuation or a modifier the head.
_MAX_IMPLAUSIBLE_HEADS = 0.25


def normalise(
    sentences: Sequence[TreebankSentence], *, heads: Repair = "auto", conjuncts: Repair = "auto"
) -> list[TreebankSentence]:
    """Repair head flags and `[conj]` marks, with a notice. A missing flag is always filled in."""
    trees = [sentence.derivation for sentence in sentences]
    rules = Counter(Rule.at(node) for tree in trees for node in postorder(tree) if isinstance(node, Node))
    redo_heads = heads == "redo"
    if heads == "auto" and (share := _implausible_heads(rules)) > _MAX_IMPLAUSIBLE_HEADS:
        redo_heads = True
        log.info(
            f"head flags recomputed by rule, since {share:.0%} of punctuation marks and modifiers were marked as "
            "heads (--heads keep overrides)"
        )
    missing = sum(count for rule, count in rules.items() if rule.head == UNKNOWN_HEAD)
    if missing and not redo_heads:
        log.info(f"{missing} missing head flags filled in by rule (--heads redo recomputes all)")
    if conjuncts == "redo" or (conjuncts == "auto" and _lacks_conjunct_marks(rules)):
        mark = _mark_modifier if _prefers_modifiers(rules) else _mark_right_conjunct
        marked = [fold(tree, lambda leaf: leaf, mark) for tree in trees]
        if conjuncts == "auto" and any(_has_conjunct(tree) for tree in marked):
            log.info("right conjuncts marked [conj], since the treebank marks none (--conjuncts keep overrides)")
        trees = marked
    if redo_heads or missing:
        trees = [with_heads_by_rule(tree, only_missing=not redo_heads) for tree in trees]
    return [replace(sentence, derivation=tree) for sentence, tree in zip(sentences, trees, strict=True)]


def with_heads_by_rule(tree: Derivation, *, only_missing: bool = False) -> Derivation:
    def at_node(node: Node, children: list[Derivation]) -> Derivation:
        keep = only_missing and node.head != UNKNOWN_HEAD
        head = node.head if keep else head_by_rule(node.category, *(child.category for child in children))
        return Node(node.category, tuple(children), head)

    return fold(tree, lambda leaf: leaf, at_node)


def _implausible_heads(rules: Counter[Rule]) -> float:
    """The share of punctuation marks and modifiers that head their sister."""
    verdicts: Counter[bool] = Counter()
    for rule, count in rules.items():
        combinator = identify(rule.parent, rule.left, rule.right)
        modifies = combinator.kind is Kind.APPLICATION and is_modifier(rule.children[combinator.main])
        if rule.head != UNKNOWN_HEAD and (modifies or combinator.kind is Kind.ABSORPTION):
            verdicts[rule.head != head_by_rule(rule.parent, rule.left, rule.right)] += count
    return verdicts[True] / max(verdicts.total(), 1)


def _lacks_conjunct_marks(rules: Counter[Rule]) -> bool:
    coordinates = any(rule.left is CONJ or conjoins_as_modifier(rule) for rule in rules)
    return coordinates and not any(isinstance(rule.parent, Conjunct) for rule in rules)


def conjoins_as_modifier(rule: Rule) -> bool:
    """`conj X => X\\X`, also with a comma, which is how EasyCCG and depccg coordinate."""
    parent, right = rule.parent, rule.right
    if right is None or rule.left.text not in ("conj", ",", ";") or not isinstance(parent, Functor):
        return False
    return parent.slash == BACKWARD and matches(parent.result, right) and matches(parent.argument, right)


def _prefers_modifiers(rules: Counter[Rule]) -> bool:
    """Whether that is the treebank's way to coordinate, and not a stray type change."""
    as_modifiers = sum(count for rule, count in rules.items() if conjoins_as_modifier(rule))
    return 2 * as_modifiers >= sum(count for rule, count in rules.items() if rule.left is CONJ)


def _has_conjunct(tree: Derivation) -> bool:
    return any(isinstance(part.category, Conjunct) for part in postorder(tree))


def _mark_right_conjunct(node: Node, children: list[Derivation]) -> Derivation:
    """Turn `X (conj X => X) => X` into `X (conj X => X[conj]) => X`, and likewise in lists with commas."""
    if len(children) == 2 and all(matches(node.category, child.category) for child in children):
        # Two modifiers around a comma may be composing.
        composes = identify(node.category, *(child.category for child in children)).kind is Kind.COMPOSITION
        if marked := _as_conjunct(children[1], comma_suffices=not composes):
            return Node(node.category, (children[0], marked), 0)
    return Node(node.category, tuple(children), node.head)


def _as_conjunct(tree: Derivation, *, comma_suffices: bool) -> Node | None:
    """The tree marked from its top down to its conjunction, or to its comma if it has none."""
    if not isinstance(tree, Node) or len(tree.children) != 2:
        return None
    first, rest = tree.children
    if not _separates(first.category):
        return None
    if is_punctuation(first.category):
        after = rest.children[0].category if isinstance(rest, Node) and len(rest.children) == 2 else None
        if isinstance(rest, Node) and after is CONJ:
            rest = Node(conjunct(rest.category), rest.children, 1)
        elif not comma_suffices and not _is_coordination(rest):
            return None
    return Node(conjunct(tree.category), (first, rest), 1)


def _mark_modifier(node: Node, children: list[Derivation]) -> Derivation:
    """Turn `X (conj X => X\\X) => X` into `X (conj X => X[conj]) => X`."""
    keeps_category = len(children) == 2 and matches(node.category, children[0].category)
    if keeps_category and (marked := _modifier_as_conjunct(children[1], node.category)):
        return Node(node.category, (children[0], marked), 0)
    return _mark_right_conjunct(node, children)


def _modifier_as_conjunct(tree: Derivation, category: Category) -> Node | None:
    """A right conjunct that has the category `X\\X`, marked as a conjunct instead, with any punctuation before it."""
    marks = []
    while isinstance(tree, Node) and len(tree.children) == 2 and _separates(tree.children[0].category):
        marks.append(tree.children[0])
        rest = tree.children[1]
        if conjoins_as_modifier(Rule.at(tree)) and matches(rest.category, category):
            for mark in reversed(marks):
                rest = marked = Node(conjunct(category), (mark, rest), 1)
            return marked
        if rest.category is not tree.category:
            break
        tree = rest
    return None


def _separates(category: Category) -> bool:
    return category is CONJ or is_punctuation(category)


def _is_coordination(tree: Derivation) -> bool:
    return isinstance(tree, Node) and isinstance(tree.children[-1].category, Conjunct)
