"""Score the parser against labels that people gave, in formalisms that owe nothing to CCG.

UD is the dev file of UniversalDependencies/UD_English-EWT, and PROPBANK that of UniversalPropositions/UP-1.0. They
score verbs' subjects and objects, as docs/results.md defines, and UD scores lemmas too. The two benchmarks of open
information extraction score tuples and triples, as docs/propositions.md defines.
"""

import json
import re
from argparse import ArgumentParser
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.open_ie import benchie_figures, carb_figures

from ccg.errors import CcgError, InputError
from ccg.io.textfile import read_lines
from rerank import Parser, Result

Pair = tuple[int, int]
"""The positions of a verb and of a noun."""

_NOUNS = ("NOUN", "PROPN", "PRON")
_CORE_ROLES = ("subject", "object", "indirect_object")
_CORE_RELATION = re.compile(r"(?:nsubj|i?obj)(?::|$)")
# A participle before a noun, "according to", or a verb inside a compound.
_NOT_CLAUSAL = ("amod", "case", "compound")
_UD_COLUMNS = 10


class Row(NamedTuple):
    """A word's line of CoNLL-U, with its head counted from 0."""

    form: str
    upos: str
    xpos: str
    features: str
    head: int
    relation: str
    enhanced: str
    lemma: str
    rest: list[str]
    """In PropBank's file, the word's own roleset, and then its role for each predicate of the sentence."""


class Judged(NamedTuple):
    near: set[Pair]
    distant: set[Pair]
    found: set[Pair]
    """The gold pairs that the parser has."""
    claimed: int
    right: int


def read_rows(path: Path) -> Iterator[list[Row]]:
    for is_sentence, lines in groupby(enumerate(read_lines(path), 1), lambda pair: bool(pair[1].strip())):
        rows = []
        for number, line in lines:
            fields = line.split("\t")
            if is_sentence and fields[0].isdecimal():
                if len(fields) < _UD_COLUMNS or not fields[6].isdecimal():
                    raise InputError(f"{path}, line {number}: expected the ten columns of CoNLL-U, with a head")
                _, form, lemma, upos, xpos, features, head, relation, enhanced, _, *rest = fields
                rows.append(Row(form, upos, xpos, features, int(head) - 1, relation, enhanced, lemma, rest))
        if rows:
            yield rows


def climbed(rows: Sequence[Row], position: int, relations: tuple[str, ...]) -> int:
    while rows[position].relation in relations:
        position = rows[position].head
    return position


def name_of(rows: Sequence[Row], position: int) -> int:
    """Formalisms head a name differently, so any of its words stands for it."""
    return climbed(rows, position, ("flat", "compound"))


def against_ud(rows: Sequence[Row], pairs: set[Pair]) -> Judged:
    """Distant pairs are those that only the enhanced graph has."""
    nouns = {position for position, row in enumerate(rows) if row.upos in _NOUNS and "PronType=Rel" not in row.features}
    verbs = {position for position, row in enumerate(rows) if row.upos == "VERB"}
    gold: dict[Pair, str] = {}
    for noun in nouns:
        for edge in rows[noun].enhanced.split("|"):
            head, _, relation = edge.partition(":")
            if head.isdecimal() and int(head) - 1 in verbs and _CORE_RELATION.match(relation):
                gold[int(head) - 1, noun] = relation
    have_subjects = {verb for (verb, _), relation in gold.items() if relation.startswith("nsubj")}
    ours = {(verb, name_of(rows, noun)) for verb, noun in pairs if verb in verbs and name_of(rows, noun) in nouns}
    # UD does not mark a participle's subject, so a claim of one cannot be judged.
    wrong = [
        (verb, noun)
        for verb, noun in ours - gold.keys()
        if rows[verb].relation not in _NOT_CLAUSAL and (verb in have_subjects or noun >= verb)
    ]
    near, found = {(verb, noun) for verb, noun in gold if rows[noun].head == verb}, ours & gold.keys()
    return Judged(near, gold.keys() - near, found, len(found) + len(wrong), len(found))


def against_propbank(rows: Sequence[Row], pairs: set[Pair]) -> Judged:
    """Distant pairs are those whose noun is not the verb's own dependent in the UD tree."""
    nouns = {
        position
        for position, row in enumerate(rows)
        if row.upos in _NOUNS and row.xpos[0] != "W" and row.xpos != "PRP$" and row.relation != "expl"
    }
    with_preposition = {row.head for row in rows if row.relation == "case"}
    near, distant, found, claimed, right = set[Pair](), set[Pair](), set[Pair](), 0, 0
    predicates = [position for position, row in enumerate(rows) if row.rest and row.rest[0].strip("_")]
    for column, verb in enumerate(predicates, 1):
        roles = {
            position: role for position, row in enumerate(rows) if (role := "".join(row.rest[column:][:1]).strip("_"))
        }
        numbered = [position for position, role in roles.items() if re.fullmatch(r"ARG\d", role)]
        is_light = rows[verb].rest[0].endswith(".LV")
        if rows[verb].upos != "VERB" or rows[verb].relation in _NOT_CLAUSAL or is_light or not numbered:
            continue
        ours = {name_of(rows, noun) for other, noun in pairs if other == verb} & nouns
        for noun in nouns.intersection(numbered):
            if rows[noun].head != verb or noun not in with_preposition:
                (near if rows[noun].head == verb else distant).add((verb, noun))
                found |= {(verb, noun)} if name_of(rows, noun) in ours else set()
        claimed += len(ours)
        right += sum(noun in roles or climbed(rows, noun, ("conj", "appos")) in roles for noun in ours)
    return Judged(near, distant, found, claimed, right)


def dependency_pairs(result: Result) -> set[Pair]:
    return {(link.functor, link.argument) for link in result.dependencies}


def proposition_pairs(result: Result) -> set[Pair]:
    return {
        (proposition.predicate, argument.head)
        for proposition in result.propositions
        for argument in proposition.arguments
        if argument.role in _CORE_ROLES and not argument.preposition
    }


def figures(parser: Parser, path: Path, judge: Callable[[Sequence[Row], set[Pair]], Judged]) -> dict[str, object]:
    """From the file's tokens, with the parser's own POS tags. In per cent."""
    sentences = list(read_rows(path))
    results = parser.parse_many([row.form for row in rows] for rows in sentences)
    report: dict[str, object] = {}
    for source, pairs_of in ("dependencies", dependency_pairs), ("propositions", proposition_pairs):
        total: Counter[str] = Counter()
        for rows, result in zip(sentences, results, strict=True):
            near, distant, found, claimed, right = judge(rows, pairs_of(result))
            total.update(near=len(near), distant=len(distant), found=len(found), claimed=claimed, right=right)
            total.update(near_found=len(found & near), distant_found=len(found & distant))
        if not (total["near"] and total["distant"]):
            raise InputError(f"{path}: holds no labels of this kind; are the two files the right way round?")
        precision, recall = (
            total["right"] / max(total["claimed"], 1),
            total["found"] / (total["near"] + total["distant"]),
        )
        shares = {"f": 2 * precision * recall / (precision + recall or 1), "precision": precision}
        shares |= {f"{kind}_recall": total[f"{kind}_found"] / total[kind] for kind in ("near", "distant")}
        report[source] = {name: round(100 * share, 1) for name, share in shares.items()}
    lemmas = (
        pair for rows, result in zip(sentences, results, strict=True) for pair in zip(rows, result.lemmas, strict=True)
    )
    report["lemmas"] = round(100 * fmean(row.lemma.lower() == lemma.lower() for row, lemma in lemmas), 1)
    return report | {"near_pairs": total["near"], "distant_pairs": total["distant"]}


def main() -> None:
    options = ArgumentParser(description=__doc__)
    options.add_argument("ud", type=Path, metavar="UD", nargs="?")
    options.add_argument("propbank", type=Path, metavar="PROPBANK", nargs="?")
    options.add_argument("--carb", type=Path, metavar="FILE", help="a gold .tsv file of dair-iitd/CaRB")
    options.add_argument("--benchie", type=Path, metavar="FILE", help="a file of gold annotations of gkiril/benchie")
    options.add_argument("-m", "--model", help="(default: the bundled model)")
    options.add_argument("--accurate", action="store_true", help="score the accurate tier")
    args = options.parse_args()
    measures: dict[str, Callable[[Parser, Path], object]] = {
        "ud": partial(figures, judge=against_ud),
        "propbank": partial(figures, judge=against_propbank),
        "carb": carb_figures,
        "benchie": benchie_figures,
    }
    if not any(getattr(args, name) for name in measures):
        options.error("give at least one file to score against")
    try:
        parser = Parser.load(args.model, accurate=args.accurate)
        report = {name: measure(parser, path) for name, measure in measures.items() if (path := getattr(args, name))}
    except CcgError as error:
        options.exit(1, f"error: {error}\n")
    print(json.dumps(report, indent=2))


if __name__ == "__main__":
    main()
