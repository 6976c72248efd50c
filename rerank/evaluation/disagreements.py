"""The sentences on which outputs disagree, and who is right about each dependency."""

from collections.abc import Mapping, Sequence

from ccg.derivation import leaves
from rerank.evaluation.alignment import Pair
from rerank.evaluation.counts import Labelled, labelled
from rerank.evaluation.report import Report


def disagreements(systems: Mapping[str, Sequence[Pair]]) -> list[Report]:
    """The sentences with the most disputed dependencies come first. A lone output is set against the gold."""
    sentences = []
    for pairs in zip(*systems.values(), strict=True):
        gold = pairs[0][0]
        expected = labelled(gold.dependencies or ())
        outputs = [labelled(prediction.dependencies) for _, prediction in pairs]
        sides = outputs if len(outputs) > 1 else [*outputs, expected]
        if disputed := set.union(*sides) - set.intersection(*sides):
            rows = [_row(item, item in expected, dict(zip(systems, outputs, strict=True))) for item in sorted(disputed)]
            tokens = [leaf.word for leaf in leaves(gold.derivation)]
            sentences.append({"id": gold.id, "tokens": tokens, "dependencies": rows})
    return sorted(sentences, key=lambda sentence: -len(sentence["dependencies"]))


def _row(dependency: Labelled, is_gold: bool, outputs: Mapping[str, set[Labelled]]) -> Report:
    present, absent = ("won", "lost") if is_gold else ("wrong", None)
    verdicts = {name: present if dependency in output else absent for name, output in outputs.items()}
    return dict(zip(("functor", "category", "slot", "argument"), dependency, strict=True)) | {"systems": verdicts}
