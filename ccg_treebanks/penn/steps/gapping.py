"""Conjuncts that lack their verb: argument clusters, and gapping. They are coordinated with what follows the verb."""

from ccg_treebanks.penn.phrase import VERBS, Phrase, Role
from ccg_treebanks.penn.source.dialects import PARALLEL
from ccg_treebanks.validation import Reason, UnconvertibleError

CLUSTER = "CLUSTER"
"""The label of a conjunct that is a row of complements and adjuncts without their verb."""
GAPPED = "GAPPED"
"""The label of a conjunct that is a subject and a cluster."""


def lacks_verb(conjunct: Phrase) -> bool:
    gapped = conjunct.label in ("VP", "S") and any(PARALLEL in child.tags for child in conjunct.children)
    verb_phrase = conjunct.find("VP")
    return gapped and not conjunct.find(*VERBS) and (verb_phrase is None or lacks_verb(verb_phrase))


def share_verbs(coordination: Phrase) -> None:
    """Move each run of conjuncts that lack a verb into the conjunct before it."""
    runs: list[list[Phrase]] = []
    for conjunct in [child for child in coordination.children if child.role is Role.HEAD]:
        if runs and lacks_verb(conjunct):
            runs[-1].append(conjunct)
        else:
            runs.append([conjunct])
    for full, *others in runs:
        if others:
            start, end = coordination.children.index(full) + 1, coordination.children.index(others[-1]) + 1
            _share_verb(full, coordination.children[start:end])
            del coordination.children[start:end]
    coordination.coordinated = len(runs) > 1


def _share_verb(full: Phrase, following: list[Phrase]) -> None:
    """Turn "[gave Lee tea] and [Sam cake]" into "gave [[Lee tea] and [Sam cake]]".

    Likewise "[Kim had tea] and [Lee cake]" becomes "Kim had [[tea] and [Lee cake]]".
    """
    others = [child for child in following if child.role is Role.HEAD]
    with_subjects = [other for other in others if other.tagged("SBJ")]
    if with_subjects and (with_subjects != others or not full.tagged("SBJ")):
        raise UnconvertibleError(Reason.GAPPING)
    holder, start = _first_counterpart(full, skips_subject=bool(with_subjects))
    rows = [
        holder.group(start, holder.children[-1], CLUSTER),
        *map(_as_gapped if with_subjects else _as_cluster, others),
    ]
    coordination = Phrase(CLUSTER, [rows[0], *following], coordinated=True)
    holder.replace(rows[0], [coordination])
    if all(len(row.children) == 1 for row in rows):
        coordination.label, coordination.tags = start.label, set(start.tags)
        for row in rows:
            coordination.replace(row, row.children)
        rows = [row.children[0] for row in rows]
    elif holder.label != "VP" or not any(child.label in VERBS for child in holder.before(coordination)):
        raise UnconvertibleError(Reason.GAPPING)
    for row in rows:
        row.role = Role.HEAD


def _first_counterpart(holder: Phrase, skips_subject: bool) -> tuple[Phrase, Phrase]:
    """The highest phrase on the right edge that has a child with an `=` index, and that child."""
    while holder.children:
        start = holder.tagged(PARALLEL)
        if start and not (skips_subject and "SBJ" in start.tags):
            return holder, start
        holder = holder.children[-1]
    raise UnconvertibleError(Reason.GAPPING)


def _as_cluster(conjunct: Phrase) -> Phrase:
    """A word like "not" or "then" before the first member modifies that member."""
    start = conjunct.tagged(PARALLEL)
    if start is None:
        raise UnconvertibleError(Reason.GAPPING)
    if conjunct.before(start):
        conjunct.group(conjunct.children[0], start, start.label).tags = set(start.tags)
        start.role = Role.HEAD
    conjunct.label = CLUSTER
    return conjunct


def _as_gapped(clause: Phrase) -> Phrase:
    if verb_phrase := clause.find("VP"):
        clause.replace(verb_phrase, verb_phrase.children)
    subject, *remnants = clause.content
    if "SBJ" not in subject.tags or not remnants:
        raise UnconvertibleError(Reason.GAPPING)
    _as_cluster(clause.group(remnants[0], clause.children[-1], CLUSTER))
    clause.label = GAPPED
    return clause
