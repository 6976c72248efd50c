"""The two XML formats: C&C's, which nests, and Jigg's, which lists its spans."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from html import escape

from ccg.category import Category, atom
from ccg.formats.semantics.steps import NO_SPAN_LABEL, Step, TaggedWord, nested_text
from ccg.lazy_pattern import lazy_pattern

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
CANDC_HEADER, CANDC_FOOTER = f"{_DECLARATION}<candc>\n", "</candc>\n"
JIGG_HEADER, JIGG_FOOTER = f"{_DECLARATION}<root><document><sentences>\n", "</sentences></document></root>\n"

_NO_LABELS = f'chunk="{NO_SPAN_LABEL}" entity="{NO_SPAN_LABEL}"'
_FAILURE = TaggedWord("FAILED", "FAILED", "NN")
_FORBIDDEN = lazy_pattern(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""XML cannot hold these, not even as references."""
_READ_AS_SPACE = lazy_pattern(r"[\t\n\r\x85\u2028\u2029]")
_FEATURE = lazy_pattern(r"\[([^\]]+)\]")


def format_candc_xml(number: int, words: Sequence[TaggedWord], trees: Sequence[Step]) -> str:
    """One `ccg` element for each tree. Readers count those elements, so a failure gets depccg's tree of one word."""
    if not trees:
        words, trees = [_FAILURE], [Step(atom("NP"))]

    def leaf(step: Step, position: int, depth: int) -> str:
        word, lemma, pos = map(_escaped, words[position])
        fields = f'start="{position}" span="1" word="{word}" lemma="{lemma}" pos="{pos}" {_NO_LABELS}'
        return f'{" " * depth} <lf {fields} cat="{_escaped(step.category.text)}"/>\n'

    def frame(step: Step, depth: int) -> tuple[str, str]:
        indent = " " * (depth + 1)
        return f'{indent}<rule type="{step.rule_name}" cat="{_escaped(step.category.text)}">\n', f"{indent}</rule>\n"

    return "".join(
        f'<ccg sentence="{number}" id="{rank}">\n{nested_text(tree, leaf, frame, "")}</ccg>\n'
        for rank, tree in enumerate(trees, 1)
    )


def format_jigg_xml(number: int, words: Sequence[TaggedWord], scored_trees: Sequence[tuple[Step, float]]) -> str:
    """One `sentence` element, which has no `ccg` if there is no tree. Jigg's ids count from 0."""
    index = number - 1
    lines = [f'<sentence id="s{index}">', " <tokens>"]
    for position, (word, lemma, pos) in enumerate(words):
        # The base becomes a predicate, which must be one word. ccg2lambda's own converters put it in lower case.
        base = "_".join(lemma.lower().split()) or lemma
        fields = f'surf="{_escaped(word)}" base="{_escaped(base)}" pos="{_escaped(pos)}" {_NO_LABELS}'
        lines.append(f'  <token id="t{index}_{position}" start="{position}" {fields}/>')
    lines.append(" </tokens>")
    span_ids: dict[Step, str] = {}
    for rank, (tree, score) in enumerate(scored_trees):
        for step in tree.preorder():
            span_ids[step] = f"s{index}_sp{len(span_ids)}"
        scored = f' score="{score}"' if math.isfinite(score) else ""
        lines.append(f' <ccg id="s{index}_ccg{rank}" root="{span_ids[tree]}"{scored}>')
        lines += (f"  <span {fields}/>" for fields in _jigg_spans(tree, span_ids, f"t{index}_"))
        lines.append(" </ccg>")
    return "\n".join([*lines, "</sentence>\n"])


def _jigg_spans(tree: Step, span_ids: dict[Step, str], token_prefix: str) -> list[str]:
    """The attributes of each span, in pre-order."""
    steps = list(tree.preorder())
    lengths: dict[Step, int] = {}
    for step in reversed(steps):
        lengths[step] = sum(lengths[child] for child in step.children) or 1
    spans = []
    begin = 0
    for step in steps:
        root = ' root="true"' if step is tree else ""
        if step.children:
            parts = f'rule="{step.rule_name}" child="{" ".join([span_ids[child] for child in step.children])}"'
        else:
            parts = f'terminal="{token_prefix}{begin}"'
        span = f'begin="{begin}" end="{begin + lengths[step]}"'
        spans.append(f'id="{span_ids[step]}"{root} category="{_jigg_category(step.category)}" {parts} {span}')
        begin += not step.children
    return spans


@lru_cache(maxsize=1 << 12)
def _jigg_category(category: Category) -> str:
    """Every feature needs a value: `S[dcl]` becomes `S[dcl=true]`."""

    def with_value(feature: re.Match[str]) -> str:
        return feature[0] if "=" in feature[1] else f"[{feature[1].replace(',', '_')}=true]"

    return _escaped(_FEATURE.sub(with_value, category.text))


@lru_cache(maxsize=1 << 14)
def _escaped(text: str) -> str:
    allowed = _FORBIDDEN.sub(lambda char: f"\\u{ord(char[0]):04x}", text)
    return _READ_AS_SPACE.sub(lambda char: f"&#{ord(char[0])};", escape(allowed, quote=False).replace('"', "&quot;"))
