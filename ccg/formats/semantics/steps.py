"""A derivation as a semantics tool gets it, and what such a tool knows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ccg.category import Category
from ccg.derivation import Node
from ccg.rules import Combinator, Kind, identify

NO_SPAN_LABEL = "O"
"""The chunk and the entity of every token, since the parser finds neither."""


class TaggedWord(NamedTuple):
    word: str
    lemma: str
    pos: str


@dataclass(slots=True, eq=False)
class Step:
    """A word, or a rule with its children. The words of a tree are the sentence's tokens, in order."""

    category: Category
    rule: Combinator | None = None
    children: list[Step] = field(default_factory=list)
    head: int = 0

    @property
    def kind(self) -> Kind | None:
        return self.rule.kind if self.rule else None

    @property
    def rule_name(self) -> str:
        assert self.rule is not None
        return _rule_name(self.rule, len(self.children))

    def preorder(self) -> Iterator[Step]:
        stack = [self]
        while stack:
            yield (step := stack.pop())
            stack += step.children[::-1]

    def words(self) -> list[Step]:
        return [step for step in self.preorder() if not step.children]


class Repertoire:
    """The steps that a tool knows besides application and the coordination of like categories.

    This one knows them all, so no word has to change its category.
    """

    substitutes = True
    absorbs_words = True
    """Whether a conjunction that coordinates nothing may be passed over, as punctuation is."""
    needs_usual_categories = False
    """Whether it looks each word's meaning up by category, so that a word may only change to a common one."""

    def raises(self, parent: Category) -> bool:
        """Whether it counts the rule that gives this raised category as type-raising."""
        return True

    def changes(self, child: Category, parent: Category) -> bool:
        """Whether it has this unary type change."""
        return True

    def changes_with_mark(self, side: int, child: Category, parent: Category) -> bool:
        """Whether it has this type change with punctuation. `side` is the place of the child, not of the mark."""
        return True

    def composes(self, rule: Combinator, children: Sequence[Category], parent: Category) -> bool:
        return True

    def absorbs(self, side: int, host: Category) -> bool:
        """Whether a phrase of this category, on this side, can absorb punctuation."""
        return True


def rule_at(node: Node) -> Combinator:
    children = node.children
    return identify(node.category, children[0].category, children[1].category if len(children) == 2 else None)


@cache
def _rule_name(rule: Combinator, arity: int) -> str:
    """The name in C&C's XML, which Jigg XML and extended AUTO share."""
    direction = "fb"[rule.main]
    match rule.kind:
        case Kind.APPLICATION:
            return f"{direction}a"
        case Kind.COMPOSITION:
            return f"{'g' if rule.degree > 1 else ''}{direction}{'x' if rule.crossed else 'c'}"
        case Kind.ABSORPTION:
            return "lp" if rule.main else "rp"
        case Kind.TYPE_CHANGE if arity == 2:
            return "ltc" if rule.main else "rtc"
    return {Kind.TYPE_CHANGE: "lex", Kind.RAISING: "tr", Kind.CONJUNCTION: "conj", Kind.COORDINATION: "ba"}[rule.kind]


def nested_text(
    root: Step, word: Callable[[Step, int, int], str], frame: Callable[[Step, int], tuple[str, str]], separator: str
) -> str:
    """A tree in a notation that nests.

    `word` writes a word, given its position and depth. `frame` gives what stands before and after the children of a
    rule, given its depth. `separator` stands between two children.
    """
    pieces = []
    position = 0
    stack: list[tuple[Step, int] | str] = [(root, 0)]
    while stack:
        pending = stack.pop()
        if isinstance(pending, str):
            pieces.append(pending)
            continue
        step, depth = pending
        if step.children:
            before, after = frame(step, depth)
            pieces.append(before)
            stack += [after, (step.children[-1], depth + 1)]
            if len(step.children) == 2:
                stack += [separator, (step.children[0], depth + 1)]
        else:
            pieces.append(word(step, position, depth))
            position += 1
    return "".join(pieces)
