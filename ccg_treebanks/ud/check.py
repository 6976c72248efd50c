"""The pairs of words that a dependency graph states, and whether a derivation has them.

This reads the rows afresh and shares no logic with the converter, so that one mistake cannot hide in both.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from itertools import count

from ccg.dependency import Dependency
from ccg.derivation import Derivation, Node, fold
from ccg_treebanks.ud.source import ROOT, Arc, Row


class Attachment(StrEnum):
    SUBJECT = "subject"
    OBJECT = "object"
    COMPLEMENT = "complement clause"
    PHRASE = "oblique or noun modifier"
    ADVERB = "adverb or adjective"
    CLAUSE = "adverbial or relative clause"
    ADPOSITION = "adposition"
    CROSSING = "crossing arc"
    CONTROL = "control or raising"
    RELATIVE = "argument of a relative clause"
    SHARED = "dependent of a later conjunct"
    LATER_CONJUNCT = "later conjunct of a dependent"


LOCAL_ATTACHMENTS = tuple(Attachment)[: tuple(Attachment).index(Attachment.CROSSING)]
_KINDS = {
    **dict.fromkeys(("nsubj", "csubj"), Attachment.SUBJECT),
    **dict.fromkeys(("obj", "iobj"), Attachment.OBJECT),
    **dict.fromkeys(("ccomp", "xcomp"), Attachment.COMPLEMENT),
    **dict.fromkeys(("obl", "nmod"), Attachment.PHRASE),
    **dict.fromkeys(("advmod", "amod"), Attachment.ADVERB),
    **dict.fromkeys(("advcl", "acl"), Attachment.CLAUSE),
    "case": Attachment.ADPOSITION,
}
_ARGUMENTS = (Attachment.SUBJECT, Attachment.OBJECT)
_FUNCTION_WORDS = ("case", "mark", "cop", "cc")


def checked_pairs(
    rows: Sequence[Row], derivation: Derivation, dependencies: Iterable[Dependency]
) -> Iterator[tuple[Attachment, bool]]:
    """The kind of each pair that the graph states, and whether the derivation links its two words.

    A link may pass through function words, which head their phrases in CCG. A subject or an object must fill a slot.
    Another phrase may instead be the sister of its head, since one that changes type fills none.
    """
    arcs = [row.arc for row in rows if row.arc]
    pronouns = {position for position, row in enumerate(rows) if _is_relative_pronoun(row)}
    passable = pronouns | {position for position, arc in enumerate(arcs) if arc.relation in _FUNCTION_WORDS}
    slots = [(dependency.functor, dependency.argument) for dependency in dependencies]
    by_slots, by_any = _neighbours(slots), _neighbours([*slots, *_sisters(derivation)])
    for position, row in enumerate(rows):
        further = {arc.head: arc for arc in row.enhanced if arc.head != arcs[position].head and arc.head < len(rows)}
        for arc in (arcs[position], *further.values()):
            if arc.head != ROOT and arc.relation in _KINDS and position not in pronouns:
                neighbours = by_slots if _KINDS[arc.relation] in _ARGUMENTS else by_any
                yield _kind(arcs, position, arc), _is_linked(position, arc.head, neighbours, passable)


def _is_relative_pronoun(row: Row) -> bool:
    """Its antecedent takes its place in a derivation, as in the enhanced graph."""
    return "PronType=Rel" in row.features or any(arc.label == "ref" for arc in row.enhanced)


def _kind(arcs: Sequence[Arc], position: int, arc: Arc) -> Attachment:
    if arc.head == arcs[position].head:
        between = range(min(position, arc.head) + 1, max(position, arc.head))
        words = (word for word in between if arcs[word].relation != "punct")
        return _KINDS[arc.relation] if all(arc.head in _above(arcs, word) for word in words) else Attachment.CROSSING
    if position in _above(arcs, arc.head):
        return Attachment.RELATIVE
    if arcs[arc.head].relation == "xcomp":
        return Attachment.CONTROL
    return Attachment.SHARED if arcs[arc.head].relation == "conj" else Attachment.LATER_CONJUNCT


def _above(arcs: Sequence[Arc], position: int) -> Iterator[int]:
    while (position := arcs[position].head) != ROOT:
        yield position


def _sisters(derivation: Derivation) -> list[tuple[int, int]]:
    pairs, positions = [], count()

    def head_of(node: Node, heads: list[int]) -> int:
        pairs.append((heads[0], heads[-1]))
        return heads[node.head]

    fold(derivation, lambda _: next(positions), head_of)
    return pairs


def _neighbours(pairs: Iterable[tuple[int, int]]) -> dict[int, set[int]]:
    neighbours = defaultdict(set)
    for one, other in pairs:
        neighbours[one].add(other)
        neighbours[other].add(one)
    return neighbours


def _is_linked(start: int, goal: int, neighbours: dict[int, set[int]], passable: set[int]) -> bool:
    reached = [start]
    for word in reached:
        if goal in neighbours[word]:
            return True
        reached += (neighbours[word] & passable).difference(reached)
    return False
