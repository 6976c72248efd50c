"""Write rerank/facts/propositions/rated_verbs.txt: what each verb implies of the clause under it, as people rated it.

RATINGS is the table of MegaVeridicality 2.1 (White and Rawlins 2018), from MegaAttitude/megaattitude.github.io.
"""

import csv
from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path
from statistics import mean
from textwrap import fill

from ccg.io.textfile import read_lines

_FRAMES = {
    "NP Ved that S": "that",
    "NP was Ved that S": "passive_that",
    "NP Ved to VP": "to",
    "NP Ved NP to VP": "object_to",
    "NP was Ved to VP": "passive_to",
}
_ANSWERS = {"yes": 1, "maybe": 0, "no": -1}
_LEAST_AGREEMENT = 0.7
# On a scale from 1 to 7. Below this, the raters doubt that the verb takes the frame at all.
_LEAST_ACCEPTABILITY = 4
_HEADER = """\
# Signatures of verbs, in the notation of signatures.txt, whose own rows go before these.
#
# scripts/build_signatures.py derives this file from the ratings that people gave in MegaVeridicality 2.1, by Aaron
# Steven White and Kyle Rawlins (the MegaAttitude project). Like those, it is under CC BY-SA 4.0.
"""


def outcome(answers: list[int]) -> str:
    rating = mean(answers)
    return "fact" if rating >= _LEAST_AGREEMENT else "-fact" if rating <= -_LEAST_AGREEMENT else "unknown"


def signatures(ratings: Path) -> str:
    answers, acceptability = defaultdict(list), defaultdict(list)
    for row in csv.DictReader(read_lines(ratings), delimiter="\t"):
        frame = _FRAMES.get(row["frame"].partition("[")[0])
        is_rated = row["veridicality"] and row["acceptability"] and row["nativeenglish"] == "True"
        if frame and is_rated and row["conditional"] == "False":
            answers[frame, row["verb"], row["polarity"]].append(_ANSWERS[row["veridicality"]])
            acceptability[frame, row["verb"]].append(int(row["acceptability"]))
    verbs = defaultdict(list)
    for (frame, verb), marks in sorted(acceptability.items()):
        affirmed, denied = (outcome(answers[frame, verb, polarity]) for polarity in ("positive", "negative"))
        if affirmed != "unknown" and mean(marks) >= _LEAST_ACCEPTABILITY:
            verbs[f"[{frame} {affirmed} {denied}]"].append(verb)
    return _HEADER + "".join(f"\n{heading}\n{fill(' '.join(verbs[heading]), 120)}\n" for heading in sorted(verbs))


if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("ratings", metavar="RATINGS", type=Path)
    target = Path(__file__).parents[1] / "rerank/facts/propositions/rated_verbs.txt"
    target.write_text(signatures(parser.parse_args().ratings), encoding="utf-8")
