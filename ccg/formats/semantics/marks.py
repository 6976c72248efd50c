"""Moves absorbed punctuation to where a tool can read it.

A mark between two words can be absorbed by any phrase that ends before it or begins after it, and means the same. The
tools expect one mark at a time, absorbed by a phrase: not by a conjunction, and not by another mark.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple

from ccg.category import BACKWARD, CONJ, FORWARD, functor, is_punctuation
from ccg.formats.semantics.steps import Repertoire, Step
from ccg.rules import Combinator, Kind

LEFT, RIGHT = 0, 1
_ABSORPTIONS = Combinator(Kind.ABSORPTION, LEFT), Combinator(Kind.ABSORPTION, RIGHT)


class Edge(NamedTuple):
    """The end of a phrase that faces a gap between words."""

    phrase: Step
    side: int
    """The side of the gap that the phrase is on."""

    def steps(self) -> Iterator[Step]:
        """The phrase and its parts that reach the gap, or the marks in it, largest first."""
        step = self.phrase
        yield step
        while step.children:
            inner = self.side if self.absorbs(step) else 1 - self.side
            step = step.children[min(inner, len(step.children) - 1)]
            yield step

    def absorbs(self, step: Step) -> bool:
        """Whether this step takes in a mark from the gap."""
        return step.rule == _ABSORPTIONS[self.side]

    def take_marks(self) -> list[Step]:
        """Remove the marks, and return them in the order of the sentence."""
        marks: list[Step] = []
        for step in reversed([step for step in self.steps() if self.absorbs(step)]):
            host, taken = step.children[self.side], step.children[1 - self.side].words()
            marks = marks + taken if self.side == LEFT else taken + marks
            step.rule, step.children, step.head = host.rule, host.children, host.head
        return marks

    def add_marks(self, marks: Sequence[Step], *, as_modifiers: bool = False) -> None:
        step = self.phrase
        for mark in marks if self.side == LEFT else reversed(marks):
            step.children = [copy(step), mark] if self.side == LEFT else [mark, copy(step)]
            step.rule, step.head = _ABSORPTIONS[self.side], self.side
            if as_modifiers:
                step.rule = Combinator(Kind.APPLICATION, 1 - self.side)
                mark.category = functor(step.category, BACKWARD if self.side == LEFT else FORWARD, step.category)


def settle_marks(root: Step, tool: Repertoire) -> None:
    if all(_is_readable(step, tool) for step in root.preorder() if step.rule in _ABSORPTIONS):
        return
    _settle([Edge(root, LEFT)], tool)
    _settle([Edge(root, RIGHT)], tool)
    for step in root.preorder():
        if len(step.children) == 2 and step.kind is not Kind.ABSORPTION:
            _settle([Edge(step.children[LEFT], LEFT), Edge(step.children[RIGHT], RIGHT)], tool)


def _settle(edges: Sequence[Edge], tool: Repertoire) -> None:
    """Leave the marks of one gap where they are, if the tool can read that.

    Otherwise they all go to the largest phrase that can absorb them. If none can, they become modifiers.
    """
    if all(_is_readable(step, tool) for edge in edges for step in edge.steps() if edge.absorbs(step)):
        return
    marks = [mark for edge in edges for mark in edge.take_marks()]
    hosts = [Edge(step, edge.side) for edge in edges for step in edge.steps()]
    best = max(hosts, key=lambda host: (_is_host(host, tool), _is_phrase(host.phrase)))
    best.add_marks(marks, as_modifiers=_is_phrase(best.phrase) and not _is_host(best, tool))


def _is_readable(absorption: Step, tool: Repertoire) -> bool:
    side = _ABSORPTIONS.index(absorption.rule)
    return _is_host(Edge(absorption, side), tool) and not absorption.children[1 - side].children


def _is_host(edge: Edge, tool: Repertoire) -> bool:
    return _is_phrase(edge.phrase) and tool.absorbs(edge.side, edge.phrase.category)


def _is_phrase(step: Step) -> bool:
    return step.category is not CONJ and not is_punctuation(step.category)
