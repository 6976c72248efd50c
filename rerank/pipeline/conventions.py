"""Other parsers' trees in a model's conventions, so that it does not rule them out for their notation.

Only the labels of inner nodes change, and only where the model does not know the rule as it stands. The trees that
are printed stay as they were given.
"""

from collections import defaultdict
from functools import lru_cache

from ccg.category import FRAGMENTS, Category, Conjunct, conjunct, is_punctuation, parse_category
from ccg.heads import head_by_rule
from ccg.normalise import conjoins_as_modifier
from ccg.rules import Rule
from features.forest import NONE
from features.predarg.inventory import Inventory
from features.shared_trees import LABEL, Label, SharedTrees


def in_conventions_of(inventory: Inventory, trees: SharedTrees) -> SharedTrees:
    labels: list[Label] = []
    # The nodes that became right conjuncts, and their parents.
    conjuncts, coordinations = set[int](), set[int]()
    for node, (number, left, right) in enumerate(trees.nodes.tolist()):
        label = given = trees.labels[number]
        if given.arity and given.category is not FRAGMENTS:
            sister = None if right == NONE else labels[right].category
            rule = Rule(given.category, labels[left].category, sister, given.head)
            label = _label(inventory, rule, right in coordinations)
            if isinstance(label.category, Conjunct) and not isinstance(given.category, Conjunct):
                conjuncts.add(node)
            elif right in conjuncts:
                coordinations.add(node)
        labels.append(label)
    numbers: dict[Label, int] = {}
    nodes = trees.nodes.copy()
    nodes[:, LABEL] = [numbers.setdefault(label, len(numbers)) for label in labels]
    return trees._replace(labels=list(numbers), nodes=nodes)


@lru_cache(maxsize=1 << 14)
def _label(inventory: Inventory, rule: Rule, is_before_coordination: bool) -> Label:
    """EasyCCG and depccg coordinate by `conj X => X\\X`. With a comma that is also a treebank's apposition."""
    parent, left, right, head = rule
    if right and conjoins_as_modifier(rule) and (is_before_coordination or not _known_rules(inventory, rule)):
        parent = conjunct(right)
    elif isinstance(right, Conjunct) and is_punctuation(left) and not _known_rules(inventory, rule):
        parent = right
    known = _known_rules(inventory, Rule(parent, left, right))
    if not known:
        return Label(_without_nb(parent), len(rule.children), head_by_rule(parent, left, right))
    nearest = min(known, key=lambda other: (other.parent is not parent, other.head != head))
    return Label(nearest.parent, len(rule.children), nearest.head)


def _known_rules(inventory: Inventory, rule: Rule) -> list[Rule]:
    """Those that differ from this one at most in their head flag, and in `[nb]` on the parent."""
    return _rules_by_shape(inventory).get(_shape(rule), [])


@lru_cache(maxsize=4)
def _rules_by_shape(inventory: Inventory) -> dict[Rule, list[Rule]]:
    rules = defaultdict(list)
    for rule in inventory.rules:
        rules[_shape(rule)].append(rule)
    return rules


def _shape(rule: Rule) -> Rule:
    return Rule(_without_nb(rule.parent), rule.left, rule.right)


def _without_nb(category: Category) -> Category:
    """EasyCCG and C&C pass a determiner's `[nb]` up the tree, and depccg drops it sooner than a treebank does."""
    return parse_category(category.text.replace("[nb]", ""))
