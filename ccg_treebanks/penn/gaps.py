"""Joining two derivations, with type-raising and composition where one of them has a gap."""

from typing import NamedTuple

from ccg.category import BACKWARD, FORWARD, Category, functor, without_features
from ccg.derivation import Derivation, Node
from ccg_treebanks.categories import raised
from ccg_treebanks.validation import Reason, UnconvertibleError


class Built(NamedTuple):
    """A derivation of X, or of `X/gap`. A bare trace has no derivation."""

    tree: Derivation | None
    gap: Category | None = None

    @property
    def overt(self) -> Derivation:
        if self.tree is None:
            raise UnconvertibleError(Reason.ISLAND)
        return self.tree


def with_gap(category: Category, gap: Category | None) -> Category:
    return functor(category, FORWARD, gap) if gap else category


def join(category: Category, head: Built, sister: Built, on_right: bool, *, sister_heads: bool = False) -> Built:
    """The node over a head and its sister, which passes on the gap of either."""
    if head.gap and sister.gap:
        raise UnconvertibleError(Reason.SEVERAL_GAPS)
    gap = head.gap or sister.gap
    children = (head.overt, sister.overt) if on_right else (sister.overt, head.overt)
    return Built(Node(with_gap(category, gap), children, int(on_right == sister_heads)), gap)


def _changed(built: Built, category: Category) -> Built:
    return Built(Node(category, (built.overt,)))


def take_complement(category: Category, head: Built, complement: Built, on_right: bool) -> Built:
    if complement.gap and not on_right:
        raise UnconvertibleError(Reason.ISLAND)
    if complement.tree is None and not head.gap:
        return Built(head.overt, complement.gap)
    if head.gap and not complement.gap:
        complement = _changed(
            complement, raised(complement.overt.category, category, BACKWARD if on_right else FORWARD)
        )
    return join(category, head, complement, on_right)


def take_adjunct(category: Category, head: Built, adjunct: Built, on_right: bool) -> Built:
    if adjunct.gap and adjunct.gap is head.gap and on_right:
        # A parasitic gap: substitution makes the two gaps one.
        adjunct = Built(adjunct.tree)
    elif adjunct.gap and not head.gap:
        if not on_right:
            raise UnconvertibleError(Reason.ISLAND)
        head = _changed(head, raised(without_features(category), category, FORWARD))
    return join(category, head, adjunct, on_right)


def fill_gap(category: Category, head: Built, filler: Built, on_right: bool) -> Built:
    """A raised right node is an ordinary argument. A topic X becomes `S/(S/X)`."""
    assert head.gap
    if not on_right:
        general = without_features(category)
        filler = _changed(filler, functor(general, FORWARD, functor(general, FORWARD, head.gap)))
    return join(category, Built(head.tree), filler, on_right)
