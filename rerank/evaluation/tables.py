"""The report of one output as tables, and what the tables of several share with them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from rerank.evaluation.constructions import CONSTRUCTIONS
from rerank.evaluation.counts import MATCHES, RANGE_GROUPS, SURFACE
from rerank.evaluation.report import Report
from rerank.output.table import Table

DEPENDENCY_COLUMNS = ("LP", "LR", "LF", "UP", "UR", "UF", "UdirP", "UdirR", "UdirF")
DEPENDENCY_NOTE = "L: labelled. U: unlabelled. Udir: undirected."
SURFACE_COLUMNS = (
    "no parse",
    "categories",
    "LP",
    "LR",
    "BP",
    "BR",
    "<P,H,S>",
    "<S>",
    "<>",
    "CM",
    "<=2 CD",
    "<=2 wrong",
)
SURFACE_NOTE = (
    "LP, LR, BP, BR: Parseval, labelled and bracketed. CM: complete match on <>. "
    "CD: dependencies that cross a gold one."
)
WORD_ORDER_TITLE = "Recall of subjects and objects, by the order of subject (S), main verb (V) and object (O)"
_RELATIONS_SHOWN, _CONFUSIONS_SHOWN, _SENTENCES_SHOWN = 25, 15, 10
_CONFUSION_TITLES = {
    "categories": "The commonest confusions of lexical categories",
    "attachments": "The commonest wrong attachments, by the tags of the word and of its head",
}


def figure(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f}"


def spoken(name: str) -> str:
    return name.replace("long_range", "long-range").replace("vp_", "VP_").replace("_", " ")


def labelled_f(report: Report, group: str = "all") -> str:
    return dependency_cells(report, group)[2]


def dependency_cells(report: Report, group: str) -> list[str]:
    present = report["gold_dependencies"][group]
    scores = report["dependencies"][group]
    return [figure(scores[match][part] if present else None) for match in MATCHES for part in "prf"]


def parseval_cells(report: Report) -> list[str]:
    """The accuracy of the lexical categories, and then labelled and unlabelled precision and recall."""
    parseval = report["parseval"]
    scores = (parseval and parseval[kind][part] for kind in ("labelled", "unlabelled") for part in "pr")
    return list(map(figure, [report["category_accuracy"], *scores]))


def surface_cells(report: Report) -> list[str]:
    """A row of Table 3 of Hockenmaier and Steedman (2002)."""
    failures = report["sentences"] - report["parsed"]
    return [str(failures), *parseval_cells(report), *(figure((report["surface"] or {}).get(name)) for name in SURFACE)]


def evaluation_tables(report: Report, *, details: bool = False) -> list[Table]:
    """What `evaluate` prints."""
    tables = [_overview(report), _dependencies(report)]
    if report["surface"]:
        tables.append(Table("Derivations", SURFACE_COLUMNS, [surface_cells(report)], SURFACE_NOTE, text_columns=0))
    if "lexicon" in report:
        tables.append(_parts("By whether the lexicon holds all of a sentence's gold categories", report["lexicon"]))
    if len(report["sections"]) > 1:
        tables.append(_parts("By section", report["sections"]))
    if details:
        tables += [_parts("By length", report["by_length"]), _constructions(report), _relations(report)]
        if orders := report["word_orders"]:
            rows = [[order, str(scores["gold"]), figure(scores["r"])] for order, scores in orders.items()]
            tables.append(Table(WORD_ORDER_TITLE, ["", "gold", "recall"], rows))
        if report["longest_list"] > 1:
            rows = [[str(row["n"]), figure(row["f"]), figure(row["oracle"])] for row in report["by_n"]]
            tables.append(Table("Among the first pass's n best", ["n", "LF", "oracle LF"], rows, text_columns=0))
        if report["calibration"]:
            tables.append(_calibration(report["calibration"]))
        tables += confusion_tables({"count": report})
    return tables


def confusion_tables(systems: Mapping[str, Report]) -> Iterator[Table]:
    for kind, title in _CONFUSION_TITLES.items():
        columns = [
            Counter({(row["tag"], row["gold"], row["predicted"]): row["count"] for row in report["confusions"][kind]})
            for report in systems.values()
        ]
        commonest = sum(columns, Counter()).most_common(_CONFUSIONS_SHOWN)
        if rows := [[*mistake, *(str(column[mistake]) for column in columns)] for mistake, _ in commonest]:
            yield Table(title, ["tag", "gold", "predicted", *systems], rows, text_columns=3)


def disagreement_tables(sentences: Sequence[Report]) -> Iterator[Table]:
    for sentence in sentences[:_SENTENCES_SHOWN]:
        # A position below 0 is that of a quotation mark which the gold lacks.
        words = defaultdict(lambda: '"', {place: f"{word} ({place})" for place, word in enumerate(sentence["tokens"])})
        rows = [
            [words[row["functor"]], row["category"], str(row["slot"]), words[row["argument"]]]
            + [verdict or "" for verdict in row["systems"].values()]
            for row in sentence["dependencies"]
        ]
        header = ["functor", "category", "slot", "argument", *sentence["dependencies"][0]["systems"]]
        yield Table(f"{sentence['id']}: {' '.join(sentence['tokens'])}", header, rows, text_columns=len(header))


def tuning_table(report: Report, folds: int) -> Table:
    weights, before = report["weights"], report["before"]

    def row(name: str, f_score: float, shown: Mapping[str, float]) -> list[str]:
        cells = (f"{shown[scorer]:g}" if scorer in shown else "" for scorer in weights)
        return [name, f"{f_score:.2f}", f"{f_score - before:+.2f}", *cells]

    alone = report["alone"] if len(weights) > 1 else {}
    rows = [
        row("before", before, dict.fromkeys(weights, 0)),
        *(row(f"{name} alone", tuned["f"], {name: tuned["weight"]}) for name, tuned in alone.items()),
        row("after", report["after"], weights),
        row("cross-validated", report["cross_validated"], {}),
        row("oracle", report["oracle"], {}),
    ]
    note = (
        f"Cross-validated: each of {folds} parts is ranked with weights from the others. It is the gain that holds up."
    )
    return Table(
        f"Labelled F and weights, on {report['sentences']} sentences", ["", "LF", "gain", *weights], rows, note
    )


def _overview(report: Report) -> Table:
    cells = {
        "sentences": str(report["sentences"]),
        "coverage": figure(report["coverage"]),
        "labelled F": labelled_f(report),
        "categories": figure(report["category_accuracy"]),
        "exact match": figure(report["exact_match"]),
    }
    if report["longest_list"] > 1:
        cells[f"oracle F of {report['longest_list']}"] = figure(report["oracle"]["f"])
    if report["calibration"]:
        cells["calibration error"] = figure(report["calibration"]["expected_error"])
    note = f"Only the {report['parsed']} sentences with a full parse are scored." if report["parsed_only"] else ""
    return Table("Summary, in per cent", list(cells), [list(cells.values())], note, text_columns=0)


def _dependencies(report: Report) -> Table:
    rows = [
        [spoken(group), str(report["gold_dependencies"][group]), *dependency_cells(report, group)]
        for group in RANGE_GROUPS
    ]
    return Table("Predicate-argument dependencies", ["", "gold", *DEPENDENCY_COLUMNS], rows, DEPENDENCY_NOTE)


def _parts(title: str, parts: Mapping[str, Report]) -> Table:
    rows = [
        [
            name,
            str(part["sentences"]),
            *map(figure, (part["coverage"], part["category_accuracy"])),
            labelled_f(part),
            labelled_f(part, "long_range"),
            figure(part["surface"] and part["surface"]["labelled"]),
        ]
        for name, part in parts.items()
    ]
    return Table(title, ["", "sentences", "coverage", "categories", "LF", "long-range LF", "<P,H,S>"], rows)


def _constructions(report: Report) -> Table:
    rows = [[spoken(name), *_scored_cells(report["constructions"][name])] for name in CONSTRUCTIONS]
    return Table("By construction", ["", "gold", "LP", "LR", "LF"], rows)


def _relations(report: Report) -> Table:
    frequent = list(report["relations"].items())[:_RELATIONS_SHOWN]
    rows = [[relation, *_scored_cells(scores)] for relation, scores in frequent]
    return Table("By relation, the most frequent", ["category and slot", "gold", "LP", "LR", "LF"], rows)


def _scored_cells(scores: Report) -> Sequence[str]:
    return [str(scores["gold"]), *(figure(scores[part] if scores["gold"] else None) for part in "prf")]


def _calibration(calibration: Report) -> Table:
    rows = [
        [
            f"{row['from']:.0f}-{row['to']:.0f}",
            str(row["dependencies"]),
            figure(row["confidence"]),
            figure(row["accuracy"]),
        ]
        for row in calibration["bins"]
    ]
    return Table("Calibration", ["confidence", "dependencies", "mean confidence", "right"], rows)
