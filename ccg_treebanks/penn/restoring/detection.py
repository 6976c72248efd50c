"""Whether a file's trees lack function tags or traces. Absence alone proves nothing in a short file."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ccg_treebanks.penn.phrase import NULL
from ccg_treebanks.penn.source.penn import Bracket


class Missing(NamedTuple):
    function_tags: bool = False
    traces: bool = False


COMPLETE = Missing()


def find_missing(trees: Iterable[Bracket]) -> Missing:
    """What none of the trees has, although one has a place for it. Trees without tags need no proof for traces."""
    has_tags = has_traces = needs_tags = needs_traces = False
    for bracket in _brackets(trees):
        has_tags |= "-SBJ" in bracket.label
        has_traces |= bracket.label == NULL
        if has_tags and has_traces:
            return COMPLETE
        label, children = _label(bracket), [_label(child) for child in bracket.children]
        if label in ("S", "SQ", "SINV"):
            subjects = children[: children.index("VP")] if label == "S" and "VP" in children else []
            needs_tags |= bool({"NP", "S", "SBAR"} & set(subjects)) or (label != "S" and "NP" in children)
            needs_traces |= children[:1] == ["VP"] and label != "SINV"
        elif label in ("SBAR", "SBARQ") and children[1:]:
            needs_traces |= children[0].startswith("WH")
        elif label == "SBAR":
            needs_traces |= children == ["S"]
    lacks_tags = needs_tags and not has_tags
    return Missing(lacks_tags, (needs_traces or lacks_tags) and not has_traces)


def _brackets(trees: Iterable[Bracket]) -> Iterator[Bracket]:
    stack = list(trees)
    while stack:
        yield (bracket := stack.pop())
        stack += bracket.children


def _label(bracket: Bracket) -> str:
    return bracket.label.partition("-")[0].partition("=")[0]
