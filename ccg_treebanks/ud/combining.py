"""The combinatory rules, on constituents that know which word will fill each of their open slots."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ccg.category import BACKWARD, FORWARD, Category, atom, conjunct, functor
from ccg.derivation import Derivation, Leaf, Node
from ccg.functions import Function
from ccg_treebanks.ud.source import Row
from ccg_treebanks.ud.words import Word
from ccg_treebanks.validation import Reason, UnconvertibleError

_BRACKETS = {"Ps": "LRB", "Pe": "RRB"}
_MARKS = {"FULL STOP": ".", "QUESTION": ".", "EXCLAMATION": ".", "DANDA": ".", "COMMA": ",", "SEMICOLON": ";"}


@dataclass(eq=False)
class OpenSlot:
    slash: str
    category: Category
    function: Function | None = None
    """None for a modifier that stands apart from its head."""
    fillers: frozenset[int] = frozenset()
    """The positions by which the enhanced graph may know its filler."""
    word: Word | None = None
    """The head of the phrase that will fill it. None if it is filled by co-indexation or by another conjunct's rule."""
    filler: Constituent | None = None
    clause: Word | None = None
    """For an extracted argument, the relative or question clause that ends its way up."""


@dataclass(frozen=True)
class Constituent:
    """A derivation of the tokens from `start` up to `end`. Its category is `result` with the slots, innermost first."""

    tree: Derivation
    result: Category
    slots: tuple[OpenSlot, ...]
    start: int
    end: int


def category_of(result: Category, slots: Sequence[OpenSlot]) -> Category:
    for slot in slots:
        result = functor(result, slot.slash, slot.category)
    return result


def changed(phrase: Constituent, result: Category, slots: tuple[OpenSlot, ...] = ()) -> Constituent:
    """The phrase after a unary rule."""
    return replace(phrase, tree=Node(category_of(result, slots), (phrase.tree,)), result=result, slots=slots)


class Combiner:
    """Joins the constituents of one sentence. The punctuation between two of them goes with the dependent."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = rows

    def joined(
        self, head: Constituent, dependent: Constituent, result: Category, slots: tuple[OpenSlot, ...]
    ) -> Constituent:
        """Application or composition, whichever gives the parent's `result` and `slots`."""
        dependent = self.reaching(dependent, head)
        parent = category_of(result, slots)
        if head.start < dependent.start:
            return Constituent(Node(parent, (head.tree, dependent.tree), 0), result, slots, head.start, dependent.end)
        return Constituent(Node(parent, (dependent.tree, head.tree), 1), result, slots, dependent.start, head.end)

    def modified(self, head: Constituent, modifier: Constituent) -> Constituent:
        """A modifier composes over the open slots, so one category serves wherever it stands."""
        return self.joined(head, modifier, head.result, head.slots)

    def filled(self, head: Constituent, slot: OpenSlot) -> Constituent:
        """The head with an argument. Any gaps in the argument become the head's outermost slots."""
        assert slot.filler
        argument, place = slot.filler, head.slots.index(slot)
        inner, outer = head.slots[:place], head.slots[place + 1 :]
        gaps = tuple(gap for gap in argument.slots if gap.word or gap.clause)
        if outer and gaps:
            raise UnconvertibleError(Reason.SEVERAL_GAPS)
        if outer:
            # The slot is not the outermost, so the argument is type-raised, and composes over the others.
            rest = category_of(head.result, inner)
            towards_head = FORWARD if slot.slash == BACKWARD else BACKWARD
            raised = functor(rest, towards_head, functor(rest, slot.slash, slot.category))
            argument = changed(self.reaching(argument, head), raised)
        return self.joined(head, argument, head.result, inner + outer + gaps)

    def coordinated(self, first: Constituent, conjunction: Constituent | None, later: Constituent) -> Constituent:
        """A later conjunct takes the first one's category, even if it is unlike it."""
        marked = conjunct(first.tree.category)
        if conjunction:
            later = self.joined(later, conjunction, marked, ())
        elif first.end < later.start:
            mark = Constituent(self._mark(later.start - 1), marked, (), later.start - 1, later.start)
            later = self.joined(later, mark, marked, ())
        else:
            later = changed(later, marked)
        return self.joined(first, later, first.result, first.slots)

    def reaching(self, phrase: Constituent, neighbour: Constituent) -> Constituent:
        """The phrase with the punctuation that lies between the two."""
        return self.extended(phrase, min(phrase.start, neighbour.end), max(phrase.end, neighbour.start))

    def extended(self, phrase: Constituent, start: int, end: int) -> Constituent:
        tree = phrase.tree
        for position in reversed(range(start, phrase.start)):
            tree = Node(tree.category, (self._mark(position), tree), 1)
        for position in range(phrase.end, end):
            tree = Node(tree.category, (tree, self._mark(position)), 0)
        return phrase if tree is phrase.tree else replace(phrase, tree=tree, start=start, end=end)

    def enclosed(self, phrase: Constituent) -> Constituent:
        """The phrase with any pairs of brackets or quotation marks that are just around it."""
        while self._is_paired(phrase.start - 1, phrase) and self._is_paired(phrase.end, phrase):
            phrase = self.extended(phrase, phrase.start - 1, phrase.end + 1)
        return phrase

    def _is_paired(self, position: int, phrase: Constituent) -> bool:
        if not 0 <= position < len(self._rows) or not (arc := self._rows[position].arc) or arc.relation != "punct":
            return False
        first = self._rows[position].form[0]
        is_bracket_or_quote = first in "\"'`" or unicodedata.category(first) in ("Ps", "Pe", "Pi", "Pf")
        is_bare = not any(row.arc and row.arc.head == position for row in self._rows)
        return is_bracket_or_quote and is_bare and phrase.start <= arc.head < phrase.end

    def _mark(self, position: int) -> Leaf:
        row = self._rows[position]
        return Leaf(_punctuation_category(row.form), row.form, row.tag)


def _punctuation_category(mark: str) -> Category:
    """By the mark's name in Unicode, so that the commas of all scripts are one category."""
    name = unicodedata.name(mark[0], "")
    if "QUOTATION" not in name and (bracket := _BRACKETS.get(unicodedata.category(mark[0]))):
        return atom(bracket)
    return atom(next((category for part, category in _MARKS.items() if part in name), ":"))
