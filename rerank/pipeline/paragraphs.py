"""A string of several sentences. Each is parsed by itself, and their results are joined into one."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from ccg.category import FRAGMENTS
from ccg.derivation import Derivation, Leaf, Node
from ccg.quotes import SKIPPED
from ccg.sentence import Sentence
from ccg_text.segmentation.sentences import text_sentences
from ccg_text.segmentation.tokens import tokenise
from rerank.results import Parse, Result, Status, in_sequence


class Paragraph(NamedTuple):
    """One input of the parser. Most hold one sentence, and then need no other field."""

    sentences: Sequence[Sentence]
    id: str = ""
    text: str = ""
    starts: Sequence[int] = ()
    """Where each sentence starts in `text`."""

    @classmethod
    def of(cls, text: str, own_id: str, language: str) -> "Paragraph":
        spans = [(start, end) for _, start, end in text_sentences(text, language)]
        if len(spans) < 2:
            return cls([tokenise(text, own_id, language=language)])
        sentences = [
            tokenise(text[start:end], f"{own_id}.{number}", language=language)
            for number, (start, end) in enumerate(spans, 1)
        ]
        return cls(sentences, own_id, text, [start for start, _ in spans])

    def result(self, parts: Sequence[Result], n: int) -> Result:
        """From the results of its sentences."""
        if len(parts) == 1:
            return parts[0]
        offsets = tuple(
            (first + start, first + end)
            for first, part in zip(self.starts, parts, strict=True)
            for start, end in part.offsets or ()
        )
        tokens = tuple(chain.from_iterable(part.tokens for part in parts))
        pos = tuple(chain.from_iterable(part.pos for part in parts))
        whole = replace(parts[0], id=self.id, tokens=tokens, pos=pos, text=self.text, offsets=offsets)
        return with_parts(whole, parts, n)


def with_parts(whole: Result, parts: Sequence[Result], n: int) -> Result:
    """`whole` with these sentences, and with the n best ways to choose a parse of each."""
    whole = replace(whole, system=parts[0].system, model=parts[0].model, _parts=tuple(parts))
    if not any(part.parses for part in parts):
        return replace(whole, status="too_long", parses=())
    lists = [part.parses or (unparsed(part),) for part in parts]
    choices = [[own[place] for own, place in zip(lists, row, strict=True)] for row in _best_choices(lists, n)]
    parses = [joined_parse(parts, chosen) for chosen in choices]
    # Only the first pass's choice for every sentence has the rank 1. The others are ranked among themselves.
    order = sorted(range(len(parses)), key=lambda place: (parses[place].baseline_rank, -parses[place].baseline_score))
    for rank, place in enumerate(order, parses[order[0]].baseline_rank):
        parses[place] = replace(parses[place], baseline_rank=rank)
    status: Status = "ok" if all(part.status == "ok" for part in parts) else "fragments"
    return replace(whole, status=status, parses=tuple(parses))


def joined_parse(parts: Sequence[Result], chosen: Sequence[Parse]) -> Parse:
    """From one parse of each sentence. Its baseline rank is 1 if all of theirs are, and else 2."""
    dependencies = in_sequence(parts, [parse.dependencies for parse in chosen])
    confidences = [parse.confidence for parse in chosen if parse.confidence is not None]
    names = dict.fromkeys(name for parse in chosen for name in parse.scores)
    return Parse(
        _joined_tree([parse.derivation for parse in chosen]),
        dependencies,
        sum(parse.score for parse in chosen),
        sum(parse.baseline_score for parse in chosen),
        1 if all(parse.baseline_rank == 1 for parse in chosen) else 2,
        math.prod(confidences) if confidences else None,
        {name: sum(parse.scores.get(name, 0.0) for parse in chosen) for name in names},
    )


def _best_choices(lists: Sequence[Sequence[Parse]], n: int) -> list[list[int]]:
    """The n choices of a place in each list whose scores have the highest sums, best first."""
    totals, steps = np.zeros(1), []
    for parses in lists:
        sums = np.add.outer(totals, [parse.score for parse in parses]).ravel()
        best = np.argsort(-sums, kind="stable")[:n]
        totals = sums[best]
        steps.append(np.divmod(best, len(parses)))
    rows, columns = np.arange(len(totals)), []
    for earlier, places in reversed(steps):
        columns.append(places[rows])
        rows = earlier[rows]
    choices: list[list[int]] = np.column_stack(columns[::-1]).tolist()
    return choices


def unparsed(part: Result) -> Parse:
    """The tokens of a sentence that is too long stand in the tree as tokens that are set aside."""
    leaves = [Leaf(SKIPPED, token, tag) for token, tag in zip(part.tokens, part.pos, strict=True)]
    return Parse(_joined_tree(leaves), (), 0.0, 0.0, 1)


def _joined_tree(trees: Sequence[Derivation]) -> Derivation:
    """Balanced, so that a long text makes no deep tree."""
    half = len(trees) // 2
    return Node(FRAGMENTS, (_joined_tree(trees[:half]), _joined_tree(trees[half:]))) if half else trees[0]
