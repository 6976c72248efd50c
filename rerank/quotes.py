"""Putting quotation marks back into derivations, for treebanks that drop them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping
from itertools import count

from ccg.category import FRAGMENTS, Category, atom
from ccg.derivation import Derivation, Leaf, Node, fold

OPENING, CLOSING = atom("LQU"), atom("RQU")
QUOTE_TAGS: dict[Category, str] = {OPENING: "``", CLOSING: "''"}

_Span = tuple[int, int]


def with_quotes(tree: Derivation, length: int, quotes: Mapping[int, Leaf]) -> Derivation:
    """Insert leaves at these positions. Each is absorbed by the largest constituent beside it that holds no other."""
    before: defaultdict[int, list[Leaf]] = defaultdict(list)
    after: defaultdict[int, list[Leaf]] = defaultdict(list)
    for earlier, (position, quote) in enumerate(sorted(quotes.items())):
        gap = position - earlier
        opens = gap == 0 or (gap < length and (quote.category is OPENING or gap in before))
        (before if opens else after)[gap].append(quote)
    gaps = sorted(before.keys() | after.keys())

    def holds_quote(span: _Span) -> bool:
        return bisect_right(gaps, span[0]) < bisect_left(gaps, span[1])

    def wrapped(part: Derivation, span: _Span) -> Derivation:
        for quote in after.pop(span[1], ()):
            part = Node(part.category, (part, quote), 0)
        for quote in reversed(before.pop(span[0], ())):
            part = Node(part.category, (quote, part), 1)
        return part

    def at_node(node: Node, children: list[tuple[Derivation, _Span]]) -> tuple[Derivation, _Span]:
        span = children[0][1][0], children[-1][1][1]
        stops = node.category is FRAGMENTS or holds_quote(span)
        parts = tuple(wrapped(part, inner) if stops else part for part, inner in children)
        return Node(node.category, parts, node.head), span

    positions = count()
    whole, span = fold(tree, lambda leaf: (leaf, (at := next(positions), at + 1)), at_node)
    return wrapped(whole, span)
