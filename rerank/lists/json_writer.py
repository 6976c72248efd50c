"""The JSON of a list's parses. The text of each shared subtree and of each dependency is made once."""

import json
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ccg.formats.auto import leaf_frame, leaf_token, node_frame
from ccg.lazy_pattern import lazy_pattern
from features.shared_trees import Label, SharedTrees
from rerank.lists.parse_list import DependencyFields, Notes, ParseList, arrays_of
from rerank.results import Parse

FORMAT_VERSION = 1
# JSON allows these raw, but many readers take the first three for line ends, and UTF-8 cannot hold the rest.
_UNSAFE = lazy_pattern("[\x85\u2028\u2029\ud800-\udfff]")
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def as_json(value: object) -> str:
    text = _encode(value)
    return text if text.isascii() else _UNSAFE.sub(lambda match: f"\\u{ord(match.group()):04x}", text)


def parses_json(parses: Sequence[Parse]) -> str:
    """A score of minus infinity is written as null."""
    if not parses:
        return "[]"
    trees, scores, notes = arrays_of(parses)
    more_keys = [f", {as_json(keys)[1:-1]}" if keys else "" for keys in map(notes_object, notes)] or [""] * len(parses)
    rows = zip(_trees_json(trees), scores.tolist(), more_keys, _dependencies_json(parses), strict=True)
    texts = [
        f'{{"auto": "{auto}", "categories": [{categories}], "baseline_rank": {rank}, '
        f'"baseline_score": {_number(baseline_score)}, "score": {_number(score)}{_confidence_json(confidence)}{more}, '
        f'"dependencies": [{dependencies}]}}'
        for (auto, categories), (score, baseline_score, rank, confidence), more, dependencies in rows
    ]
    return f"[{', '.join(texts)}]"


def notes_object(notes: Notes) -> dict[str, object]:
    scores = {name: float(score) if math.isfinite(score) else None for name, score in notes.scores.items()}
    return {"scores": scores, **notes.extra} if scores else dict(notes.extra)


@lru_cache(maxsize=1 << 14)
def _token_json(word: str, tag: str, original_tag: str = "") -> str:
    """The middle of a leaf, as it stands inside a JSON string."""
    return as_json(leaf_token(word, tag, original_tag))[1:-1]


@lru_cache(maxsize=1 << 14)
def _label_json(label: Label) -> tuple[str, str, str]:
    """What comes before a node's children or a leaf's token, what comes after, and the category."""
    category, arity, head, predarg, _ = label
    opening, closing = node_frame(category, head, arity) if arity else leaf_frame(category, predarg)
    return as_json(opening)[1:-1], as_json(closing)[1:-1], as_json(category.text)


def _trees_json(trees: SharedTrees) -> list[tuple[str, str]]:
    """Each tree in AUTO notation, and its lexical categories."""
    labels = list(map(_label_json, trees.labels))
    autos: list[str] = []
    categories: list[str] = []
    for number, left, right in trees.nodes.tolist():
        opening, closing, category = labels[number]
        if left < 0:
            token = trees.labels[number].token or (trees.words[right], trees.tags[right])
            autos.append(f"{opening}{_token_json(*token)}{closing}")
            categories.append(category)
        elif right < 0:
            autos.append(f"{opening}{autos[left]}{closing}")
            categories.append(categories[left])
        else:
            autos.append(f"{opening}{autos[left]} {autos[right]}{closing}")
            categories.append(f"{categories[left]}, {categories[right]}")
    return [(autos[root], categories[root]) for root in trees.roots.tolist()]


def _dependencies_json(parses: Sequence[Parse]) -> Iterator[str]:
    behind = ParseList.behind(parses)
    if not (behind and (shared := behind[0].dependencies)):
        return (", ".join(map(_dependency_json, parse.dependencies)) for parse in parses)
    texts = np.array(list(map(_dependency_json, shared.fields())), object)
    listed, bounds = texts[shared.listed].tolist(), list(pairwise(shared.starts))
    return (", ".join(listed[slice(*bounds[place])]) for place in behind[1])


def _dependency_json(dependency: DependencyFields) -> str:
    return f"{_link_json(dependency[:-1])}{_confidence_json(dependency[-1])}}}"


@lru_cache(maxsize=1 << 14)
def _link_json(link: tuple[int, str, int, int, str]) -> str:
    """Without its confidence, a dependency comes again in many sentences."""
    functor, category, slot, argument, range_ = link
    return (
        f'{{"functor": {functor}, "category": {_category_json(category)}, "slot": {slot}, "argument": {argument}, '
        f'"range": "{range_}"'
    )


_category_json = lru_cache(maxsize=1 << 12)(as_json)


def _confidence_json(confidence: float | None) -> str:
    return f', "confidence": {float(confidence)!r}' if confidence is not None and math.isfinite(confidence) else ""


@lru_cache(maxsize=1)
def _number(value: float) -> str:
    """A parse that is not reranked has the same score twice."""
    return repr(value) if math.isfinite(value) else "null"
