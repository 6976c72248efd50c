"""Extended AUTO, as EasyCCG and depccg write it: with rule names, lemmas, entities and chunks."""

from collections.abc import Sequence
from functools import lru_cache

from ccg.formats.fields import escape_field
from ccg.formats.semantics.steps import NO_SPAN_LABEL, Step, TaggedWord, nested_text
from ccg.words import BRACKET_ESCAPES


def format_extended_auto(number: int, words: Sequence[TaggedWord], trees: Sequence[Step]) -> str:
    """A header and a line for each tree. A failure has an empty line."""
    tokens = [f"{_field(word)} {_field(lemma)} {_field(pos)}" for word, lemma, pos in words]

    def leaf(step: Step, position: int, _: int) -> str:
        return f"(<L {step.category} {tokens[position]} {NO_SPAN_LABEL} {NO_SPAN_LABEL} {step.category}>)"

    def frame(step: Step, _: int) -> tuple[str, str]:
        return f"(<T {step.category} {step.rule_name} {step.head} {len(step.children)}> ", " )"

    lines = [nested_text(tree, leaf, frame, " ") for tree in trees] or [""]
    return "".join(f"ID={number}\n{line}\n" for line in lines)


@lru_cache(maxsize=1 << 14)
def _field(text: str) -> str:
    """With depccg's escapes for brackets, which its readers take for the tree's own."""
    return BRACKET_ESCAPES.get(text) or escape_field(text).replace("<", "-LAB-").replace(">", "-RAB-")
