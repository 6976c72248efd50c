"""Integer ids for categories and rules, and the compiled forms that the unification kernel reads."""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import lru_cache
from itertools import accumulate, repeat

import numpy as np

from ccg.category import FRAGMENTS, Category, parse_category
from ccg.errors import ModelError
from ccg.heads import functor_head
from ccg.rules import Rule
from features.forest import NONE
from features.kernels.arrays import Arrays, pack_strings, take, take_strings
from features.kernels.jit import Array
from features.predarg.coindexation import ANY_WORD, Coindexation
from features.predarg.rule_program import compile_rule
from features.predarg.unification import RULE, Rules, functor_child, leaf_template

_GLUE = Rule(FRAGMENTS, FRAGMENTS, FRAGMENTS)


class Inventory:
    """Grows as it is asked for ids. A model's own never does: foreign derivations go into a `branch`.

    With `functor_heads`, models take the functor as the head whatever the head flag. Rules that differ only in that
    flag are then one rule, which is printed with the flag that came first.
    """

    def __init__(self, coindexation: Coindexation, functor_heads: bool = False) -> None:
        self.coindexation, self.functor_heads = coindexation, functor_heads
        self.categories: list[Category] = []
        self.category_ids: dict[Category, int] = {}
        self.rules: list[Rule] = []
        self.rule_ids: dict[Rule, int] = {}
        self._compiled = Rules(np.empty(0, RULE), np.empty(0, np.int16))

    def branch(self) -> "Inventory":
        """A copy with the same ids, which can grow without touching this one."""
        self.compiled()
        other = copy(self)
        other.categories, other.category_ids = list(self.categories), dict(self.category_ids)
        other.rules, other.rule_ids = list(self.rules), dict(self.rule_ids)
        return other

    def category_id(self, category: Category) -> int:
        if category not in self.category_ids:
            self.category_ids[category] = len(self.categories)
            self.categories.append(category)
        return self.category_ids[category]

    def rule_id(self, rule: Rule) -> int:
        if rule.parent is FRAGMENTS and rule.right is not None:
            rule = _GLUE
        if rule not in self.rule_ids:
            for category in rule.parent, *rule.children:
                self.category_id(category)
            other_head = self.rule_ids.get(rule._replace(head=1 - rule.head)) if self.functor_heads else None
            self.rule_ids[rule] = len(self.rules) if other_head is None else other_head
            if other_head is None:
                self.rules.append(rule)
        return self.rule_ids[rule]

    def glue_rule(self) -> int:
        """The rule that joins any two fragments."""
        return self.rule_id(_GLUE)

    def compiled(self) -> Rules:
        """The programs of all rules so far."""
        done = self._compiled
        if len(done.records) < len(self.rules):
            records, code = [], done.code.tolist()
            for rule in self.rules[len(done.records) :]:
                program = compile_rule(rule, self.coindexation.patterns)
                starts = []
                for part in program.sources, _flat(program.unifications), _flat(program.marks):
                    starts.append(len(code))
                    code += part
                head = functor_head(rule.parent, rule.left, rule.right) if self.functor_heads else rule.head
                roles = head, rule.head, program.coordinates, functor_child(rule)
                records.append((*self._category_ids_of(rule), *roles, *starts, len(code)))
            self._compiled = Rules(
                np.append(done.records, np.array(records, RULE)).astype(RULE), np.array(code, np.int16)
            )
        return self._compiled

    def templates(self, ids: Sequence[int], word_keys: Iterable[str], predargs: Iterable[str]) -> tuple[Array, Array]:
        """The leaf states of words with these categories, end to end, and where each starts."""
        categories = map(self.categories.__getitem__, ids)
        states = list(map(_template, repeat(self.coindexation), categories, ids, word_keys, predargs))
        starts = np.fromiter(accumulate(map(len, states), initial=0), np.int64, len(states))
        return np.frombuffer(bytearray().join(states), np.int64), starts // np.int64().itemsize

    def to_arrays(self) -> dict[str, Array]:
        return {
            "categories": pack_strings(category.text for category in self.categories),
            "rules": np.array([(*self._category_ids_of(rule), rule.head) for rule in self.rules], np.int32),
            "predarg_keys": pack_strings(self.coindexation.learned),
            "predargs": pack_strings(self.coindexation.learned.values()),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, patterns: str, functor_heads: bool) -> "Inventory":
        learned = zip(take_strings(arrays, "predarg_keys"), take_strings(arrays, "predargs"), strict=False)
        inventory = cls(Coindexation(patterns, dict(learned)), functor_heads)
        categories = [parse_category(text) for text in take_strings(arrays, "categories")]
        for category in categories:
            inventory.category_id(category)
        limits = np.array([0, 0, NONE, 0]), np.array([len(categories)] * 3 + [2])
        rows = take(arrays, "rules", np.int32, (None, 4), *limits).tolist()
        for parent, left, right, head in rows:
            sister = None if right == NONE else categories[right]
            inventory.rule_id(Rule(categories[parent], categories[left], sister, head if sister else 0))
        inventory.glue_rule()
        if (len(inventory.categories), len(inventory.rules)) != (len(categories), len(rows)):
            raise ModelError("its categories or rules are repeated or incomplete")
        inventory.compiled()
        return inventory

    def _category_ids_of(self, rule: Rule) -> tuple[int, int, int]:
        ids = self.category_ids
        return ids[rule.parent], ids[rule.left], NONE if rule.right is None else ids[rule.right]


def _flat(pairs: list[tuple[int, int]]) -> list[int]:
    return [value for pair in pairs for value in pair]


@lru_cache(maxsize=1 << 16)
def _template(coindexation: Coindexation, category: Category, number: int, key: str, predarg: str) -> bytes:
    """Kept outside an inventory, so that its branches share the work."""
    if coindexation.key_with(category, key) != key:
        return _template(coindexation, category, number, ANY_WORD, predarg)
    return leaf_template(coindexation.entry(category, key, predarg), number).tobytes()
