"""The measures of two benchmarks of open information extraction, on their own gold files.

CaRB (Bhardwaj et al. 2019) gives a tuple credit for the words that it shares with a gold one. BenchIE (Gashteovski et
al. 2022) lists every accepted wording of each fact, and a triple must be one of them.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccg.errors import InputError
from ccg.io.textfile import read_lines
from rerank import Parser
from rerank.facts.propositions import Fact
from rerank.output.spreadsheet import MIN_CONFIDENCE

_FORMS_OF_BE = ("be", "is", "am", "are", "was", "were", "been", "being")
# With these verbs, CaRB accepts the speaker and the speech in either order.
_REPORTING = re.compile("said|told|added|adds|says")
_ARROW = " --> "


class Bags(NamedTuple):
    """The words of a tuple. All arguments after the subject count as one."""

    subject: Counter[str]
    relation: Counter[str]
    rest: Counter[str]

    @classmethod
    def of(cls, subject: str, relation: str, *rest: str) -> "Bags":
        return cls(Counter(subject.split()), Counter(relation.split()), Counter(" ".join(rest).split()))


def _per_cent(precision: float, recall: float) -> dict[str, float]:
    shares = {"f": 2 * precision * recall / (precision + recall or 1), "precision": precision, "recall": recall}
    return {name: round(100 * share, 1) for name, share in shares.items()}


def read_carb(path: Path) -> dict[str, list[Bags]]:
    """Each sentence's gold tuples, without the arguments that CaRB marks as context."""
    gold: dict[str, list[Bags]] = {}
    for number, line in enumerate(read_lines(path), 1):
        cells = [cell.strip() for cell in line.strip().split("\t")]
        if len(cells) > 1:
            subject, *rest = [cell for cell in cells[2:] if "C: " not in cell] or [""]
            gold.setdefault(cells[0], []).append(Bags.of(subject, cells[1], *rest))
        elif line.strip():
            raise InputError(f"{path}, line {number}: expected a sentence, a relation and arguments, between tabs")
    if not gold:
        raise InputError(f"{path}: holds no tuples")
    return gold


def credit(gold: Bags, ours: Bags) -> tuple[float, float]:
    """The precision and recall of our words. A bare "be" stands for any of its forms."""
    in_relation = (gold.relation & ours.relation).total()
    if ours.relation["be"] > gold.relation["be"] and any(form in gold.relation for form in _FORMS_OF_BE):
        in_relation += 1
    if not in_relation or (gold.rest and not ours.rest):
        return 0.0, 0.0
    orders = [(ours.subject, ours.rest)]
    if ours.rest and _REPORTING.search(" ".join(gold.relation)):
        orders.append((ours.rest, ours.subject))
    credits = []
    for subject, rest in orders:
        shared = in_relation + (gold.subject & subject).total() + (gold.rest & rest).total()
        claimed = ours.relation.total() + subject.total() + (rest.total() if gold.rest else 0)
        credits.append((shared / claimed, shared / sum(bag.total() for bag in gold)))
    return max(credits)


def _sentence_gains(gold: Sequence[Bags], tuples: Sequence[Fact]) -> Iterator[tuple[float, int, float, float]]:
    """As the threshold falls to each confidence, what is added to the tuples claimed, to precision and to recall."""
    ours = [Bags.of(*fact[:3], *fact.more) for fact in tuples]
    credits = np.array([credit(*pair) for pair in product(gold, ours)]).reshape(len(gold), len(ours), 2)
    confidences = np.array([round(fact.confidence or 0.0, 3) for fact in tuples])
    claimed, right, recalled = 0, 0.0, 0.0
    for threshold in np.unique(confidences)[::-1]:
        precisions, recalls = credits[:, confidences >= threshold].transpose(2, 0, 1).copy()
        # For precision, each gold tuple is paired with one of ours, the best pair first.
        paired = 0.0
        for _ in range(min(precisions.shape)):
            row, column = np.unravel_index(precisions.argmax(), precisions.shape)
            paired += precisions[row, column]
            precisions[row], precisions[:, column] = -1, -1
        total_recall = recalls.max(axis=1).sum()
        yield threshold, precisions.shape[1] - claimed, paired - right, total_recall - recalled
        claimed, right, recalled = precisions.shape[1], paired, total_recall


def carb_figures(parser: Parser, path: Path) -> dict[str, float]:
    """F at the best threshold of confidence, and the area under the curve of precision against recall."""
    gold = read_carb(path)
    results = parser.parse_many(sentence.split() for sentence in gold)
    pairs = zip(gold.values(), results, strict=True)
    gains = sorted((gain for own, result in pairs for gain in _sentence_gains(own, result.tuples)), reverse=True)
    steps = [np.sum([gain[1:] for gain in same], axis=0) for _, same in groupby(gains, itemgetter(0))]
    claimed, right, recalled = np.cumsum(steps or [[1, 0, 0]], axis=0).T
    precision, recall = np.r_[1, right / claimed], np.r_[0, recalled / sum(map(len, gold.values()))]
    best = np.argmax(precision * recall / np.maximum(precision + recall, 1e-9))
    area = float(np.trapezoid(precision, recall))
    return _per_cent(float(precision[best]), float(recall[best])) | {"auc": round(100 * area, 1)}


def read_benchie(path: Path) -> dict[str, list[list[re.Pattern[str]]]]:
    """For each sentence its facts, and for each fact its wordings."""
    gold: dict[str, list[list[re.Pattern[str]]]] = {}
    facts: list[list[re.Pattern[str]]] = []
    for number, line in enumerate(read_lines(path), 1):
        if line.startswith("sent_id:"):
            facts = gold[line.partition("\t")[2].strip()] = []
        elif re.match(r"\s*\d+ *--> *Cluster", line):
            facts.append([])
        elif len(slots := line.strip().split(_ARROW)) >= 3:
            if not facts:
                raise InputError(f"{path}, line {number}: expected a sentence and a cluster before this triple")
            facts[-1].append(re.compile("\n".join(map(_slot_pattern, slots[:3]))))
    if not any(gold.values()):
        raise InputError(f"{path}: holds no annotations of BenchIE")
    return gold


def _slot_pattern(slot: str) -> str:
    """What is in square brackets is optional. Every word has a space before it."""
    pattern = ""
    for piece in re.split(r"(\[[^\]]*\])", slot):
        words = re.escape(_spaced(piece.strip("[]")))
        pattern += f"(?:{words})?" if piece.startswith("[") else words
    return pattern


def _spaced(words: str) -> str:
    return "".join(" " + word for word in words.split())


def benchie_figures(parser: Parser, path: Path) -> dict[str, float]:
    """Every triple of the default table counts. A second wording of one fact is neither right nor wrong."""
    gold = read_benchie(path)
    right = wrong = 0
    for facts, result in zip(gold.values(), parser.parse_many(sentence.split() for sentence in gold), strict=True):
        matched = set()
        for triple in [fact for fact in result.triples if fact.confidence is None or fact.confidence >= MIN_CONFIDENCE]:
            text = "\n".join(map(_spaced, triple[:3]))
            numbers = [number for number, fact in enumerate(facts) if any(wording.fullmatch(text) for wording in fact)]
            matched.update(numbers[:1])
            wrong += not numbers
        right += len(matched)
    return _per_cent(right / max(right + wrong, 1), right / sum(map(len, gold.values())))
