"""The report of several systems as tables, for `compare` and `evaluate`."""

from collections.abc import Callable, Sequence

from rerank.evaluation.bootstrap import SAMPLES
from rerank.evaluation.counts import RANGE_GROUPS
from rerank.evaluation.report import Report
from rerank.evaluation.tables import (
    DEPENDENCY_COLUMNS,
    DEPENDENCY_NOTE,
    SURFACE_COLUMNS,
    SURFACE_NOTE,
    WORD_ORDER_TITLE,
    confusion_tables,
    dependency_cells,
    figure,
    labelled_f,
    parseval_cells,
    spoken,
    surface_cells,
)
from rerank.output.table import Table

_PARSEVAL_COLUMNS = ("categories", "LP", "LR", "UP", "UR")
_PUBLISHED_NOTE = "CCGbank: as published for its section 23. These do not compare with figures from another corpus."


def comparison_tables(report: Report, *, details: bool = False) -> list[Table]:
    """`details` adds the 2002 paper's tables, the constructions and the confusions."""
    first = next(iter(report["systems"].values()))
    tables = [_overview(report, first)]
    if len(first["sections"]) > 1:
        tables.append(_by_part(report, "Labelled F by section", "sections", "sentences", labelled_f))
    tables.append(_by_system(report, "parseval", "Lexical categories and Parseval", _PARSEVAL_COLUMNS, parseval_cells))
    tables += [_dependencies(report, group, first["gold_dependencies"][group]) for group in RANGE_GROUPS]
    if details:
        title = "Surface dependencies, as in Table 3 of the 2002 paper"
        tables.append(_by_system(report, "surface", title, SURFACE_COLUMNS, surface_cells, SURFACE_NOTE))
        if "lexicon" in first:
            tables.append(_lexicon(report, first))
        title = "Labelled F by construction"
        tables.append(_by_part(report, title, "constructions", "gold", lambda scores: figure(scores["f"])))
        tables += confusion_tables(report["systems"])
    tables.append(_differences(report, details and "surface" in first["intervals"]))
    tables.append(_by_part(report, WORD_ORDER_TITLE, "word_orders", "gold", lambda order: figure(order.get("r"))))
    tables += [_word_order_differences(report, first), _search_errors(report), _sweep(report)]
    return [table for table in tables if table.rows]


def _by_system(
    report: Report, name: str, title: str, columns: Sequence[str], cells: Callable[[Report], list[str]], note: str = ""
) -> Table:
    """Under each system's row go the published ones of the table called `name`, if the report has them."""
    rows = []
    for system, figures in report["systems"].items():
        rows.append([system, *cells(figures)])
        for row in report.get("published", {}).get(system, ()):
            if row["table"] == name:
                label = ", ".join(filter(None, ["  CCGbank", row["variant"]]))
                rows.append([label, *(str(row["figures"].get(column, "")) for column in columns)])
    notes = [note, _PUBLISHED_NOTE if len(rows) > len(report["systems"]) else ""]
    return Table(title, ["system", *columns], rows, " ".join(filter(None, notes)))


def _overview(report: Report, first: Report) -> Table:
    """Only `compare` runs the systems, so only its report has their settings and costs."""
    settings = report.get("settings")

    def cells(system: Report) -> list[str]:
        interval, memory = system["intervals"]["all"], system.get("peak_memory_mb")
        return [
            labelled_f(system),
            f"{interval['low']:.1f} to {interval['high']:.1f}",
            labelled_f(system, "long_range"),
            figure(system["oracle"]["f"] if system["longest_list"] > 1 else None),
            figure(system["coverage"]),
            *([_speed(system), f"{memory:.0f}" if memory else "-"] if settings else []),
        ]

    limit = f" of up to {report['max_length']} tokens" if report["max_length"] else ""
    facts = [
        f"{first['sentences']} sentences{limit}",
        settings and ("automatic POS tags" if settings["retag"] else "POS tags as given"),
        report.get("folds") and f"{report['folds']}-fold cross-validation",
        first["parsed_only"] and "scored only where fully parsed",
    ]
    columns = ["LF", "95% interval", "long-range LF", "oracle LF", "coverage"]
    note = "LF: labelled F of predicate-argument dependencies, in per cent."
    if settings:
        columns += ["sentences/s", "peak MB"]
        note += " Speed is on one core. Memory includes what earlier systems left allocated."
    return _by_system(report, "", ", ".join(filter(None, facts)), columns, cells, note)


def _speed(figures: Report) -> str:
    speed = figures["sentences_per_second"]
    return f"{speed:.{0 if speed >= 100 else 1}f}"


def _dependencies(report: Report, group: str, gold: int) -> Table:
    title = f"{spoken(group).capitalize()} dependencies ({gold} gold)"
    note = DEPENDENCY_NOTE if group == "all" else ""
    return _by_system(report, group, title, DEPENDENCY_COLUMNS, lambda system: dependency_cells(system, group), note)


def _lexicon(report: Report, first: Report) -> Table:
    def cells(system: Report) -> list[str]:
        parts = [system, system["lexicon"].get("missing"), system["lexicon"].get("covered")]
        surface = [figure(part["surface"]["labelled"] if part and part["surface"] else None) for part in parts]
        return surface + [labelled_f(part) if part else "-" for part in parts[1:]]

    missing = first["lexicon"].get("missing", {"sentences": 0})["sentences"]
    title = "<P,H,S> by lexical coverage, as in Table 4 of the 2002 paper"
    note = f"Missing: the {missing} sentences with a word that the lexicon lacks in its gold category."
    return _by_system(report, "lexicon", title, ["all", "missing", "covered", "LF missing", "LF covered"], cells, note)


def _by_part(report: Report, title: str, key: str, size: str, cell: Callable[[Report], str]) -> Table:
    """A column for each system, and a row for each of the parts under `key` whose `size` is not 0."""
    systems = list(report["systems"].values())
    rows = [
        [
            spoken(name) if key == "constructions" else name,
            str(part[size]),
            *(cell(one[key].get(name, {})) for one in systems),
        ]
        for name, part in systems[0][key].items()
        if part[size]
    ]
    return Table(title, ["", size, *report["systems"]], rows)


def _differences(report: Report, surface: bool) -> Table:
    measures = {"all": "LF", "long_range": "long-range LF"} | ({"surface": "<P,H,S>"} if surface else {})
    rows = [
        [pair["system"], pair["against"], *(_lead(pair[measure]) for measure in measures), _p_value(pair["all"])]
        for pair in _shown_pairs(report)
    ]
    note = f"95% intervals from {SAMPLES} paired bootstrap samples of the sentences. * marks one that excludes 0."
    return Table("Differences", ["system", "against", *measures.values(), "p of LF"], rows, note, text_columns=2)


def _shown_pairs(report: Report) -> list[Report]:
    """Each system against the first, and each pair that differs only in its search. The report has every pair."""
    first = next(iter(report["systems"]))
    rivals = [set(errors["higher"]) for errors in report.get("search_errors", ())]
    return [
        pair
        for pair in report["differences"]
        if pair["against"] == first or {pair["system"], pair["against"]} in rivals or len(report["systems"]) <= 4
    ]


def _lead(lead: Report) -> str:
    mark = "*" if lead["low"] > 0 or lead["high"] < 0 else ""
    return f"{mark}{lead['difference']:+.1f} ({lead['low']:+.1f} to {lead['high']:+.1f})"


def _p_value(lead: Report) -> str:
    return "<0.001" if lead["p_value"] < 0.001 else f"{lead['p_value']:.3f}"


def _word_order_differences(report: Report, first: Report) -> Table:
    rows = [
        [pair["system"], pair["against"], order, _lead(pair[order])]
        for pair in _shown_pairs(report)
        for order in first["word_orders"]
    ]
    return Table("Differences by word order", ["system", "against", "order", "recall"], rows, text_columns=3)


def _search_errors(report: Report) -> Table:
    rows = [
        [
            *errors["higher"],
            *map(str, [errors["sentences"], *errors["higher"].values()]),
            *(str(errors[name]) for name in ("equal", "gold_higher", "gold_impossible")),
        ]
        for errors in report.get("search_errors", ())
    ]
    header = ["A", "B", "sentences", "A higher", "B higher", "equal", "gold above both", "gold impossible"]
    note = "Counts of the sentences that both parse, by whose derivation their shared model scores higher."
    return Table("Search errors", header, rows, note, text_columns=2)


def _sweep(report: Report) -> Table:
    rows = [
        [point["system"], point["varied"], f"{point['value']:g}", figure(point["f"]), _speed(point)]
        for point in report.get("sweep", ())
    ]
    return Table("Accuracy against time", ["system", "setting", "value", "LF", "sentences/s"], rows, text_columns=2)
