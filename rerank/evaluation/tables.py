"""The reports of `evaluate` and `compare` as tables. A column is a heading, and the path to its figure in a report."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from rerank.evaluation.bootstrap import SAMPLES
from rerank.evaluation.counts import MATCHES, RANGE_GROUPS, SURFACE
from rerank.evaluation.report import LABELLED, Report
from rerank.output.table import Table

_Columns = Mapping[str, str]
_LF, _LONG_RANGE_LF = f"{LABELLED}.f", "dependencies.long_range.labelled.f"
_OVERVIEW = {"LF": _LF, "95% interval": "interval", "long-range LF": _LONG_RANGE_LF, "oracle F": "oracle.f"}
_OVERVIEW |= {"coverage": "coverage", "sentences/s": "speed", "peak MB": "memory"}
_LONE_OVERVIEW = _OVERVIEW | {"exact match": "exact_match", "calibration error": "calibration.expected_error"}
_LABELLED_PARSEVAL = {"categories": "category_accuracy", "LP": "parseval.labelled.p", "LR": "parseval.labelled.r"}
_PARSEVAL = _LABELLED_PARSEVAL | {"UP": "parseval.unlabelled.p", "UR": "parseval.unlabelled.r"}
_SURFACE = {"no parse": "failures", **_LABELLED_PARSEVAL, "BP": _PARSEVAL["UP"], "BR": _PARSEVAL["UR"]}
_SURFACE |= zip(("<P,H,S>", "<S>", "<>", "CM", "<=2 CD", "<=2 wrong"), map("surface.{}".format, SURFACE), strict=True)
_DEPENDENCIES = {
    prefix + part.upper(): f"{match}.{part}"
    for prefix, match in zip(("L", "U", "Udir"), MATCHES, strict=True)
    for part in "prf"
}
_LEXICON = {"all": "surface.labelled"} | {part: f"lexicon.{part}.surface.labelled" for part in ("missing", "covered")}
_LEXICON |= {f"LF {part}": f"lexicon.{part}.{_LF}" for part in ("missing", "covered")}
_OF_SENTENCES = {"sentences": "sentences", "LF": _LF, "long-range LF": _LONG_RANGE_LF, "coverage": "coverage"}
_OF_SENTENCES |= {"categories": "category_accuracy", "<P,H,S>": "surface.labelled"}
_OF_DEPENDENCIES = {"gold": "gold", "LF": "f", "LP": "p", "LR": "r"}
_BINS = {"from": "from", "to": "to", "dependencies": "dependencies", "confidence": "confidence", "right": "accuracy"}
_SEARCH_ERRORS = {"equal": "equal", "gold above both": "gold_higher", "gold impossible": "gold_impossible"}

_MATCH_NOTE = "L: labelled. U: unlabelled. Udir: undirected."
_SURFACE_NOTE = "L, B: labelled and bracketed Parseval. CM: complete match on <>. CD: arcs crossing a gold one."
_PUBLISHED_NOTE = "CCGbank: as published for its section 23. These do not compare with figures from another corpus."
_RELATIONS_SHOWN, _CONFUSIONS_SHOWN, _SENTENCES_SHOWN = 25, 15, 10


def report_tables(report: Report, *, details: bool = False) -> list[Table]:
    """The tables of one output's report, or of one with several `systems`."""
    is_lone = "systems" not in report
    shown = report | {"systems": {name: _shown(one) for name, one in report.get("systems", {"": report}).items()}}
    first = next(iter(shown["systems"].values()))
    tables = [_overview(shown, first, _LONE_OVERVIEW if is_lone else _OVERVIEW)]
    if len(first["sections"]) > 1:
        tables.append(_by_part(shown, "sections", "section", _OF_SENTENCES))
    if is_lone:
        tables.append(_by_part(shown, "ranges", "range", {"gold": "gold"} | _DEPENDENCIES, note=_MATCH_NOTE))
        tables.append(_by_part(shown, "lexicon", "the lexicon's coverage of the gold categories", _OF_SENTENCES))
    else:
        tables += _table_1(shown, first)
    if first["surface"] and (details or is_lone):
        title = "Derivations, as in Table 3 of the 2002 paper"
        tables.append(_by_system(shown, "surface", title, _SURFACE, _SURFACE_NOTE))
    if details:
        tables += _details(shown, first, is_lone)
    orders = "the order of subject (S), main verb (V) and object (O)"
    tables.append(_by_part(shown, "word_orders", orders, {"gold": "gold", "recall": "r"}, "Recall of S and O"))
    if not is_lone:
        tables += [*_differences(shown, first, details), _search_errors(report), _sweep(report)]
    return [table for table in (*tables, *map(_disagreement, report.get("diff", ())[:_SENTENCES_SHOWN])) if table.rows]


def _shown(system: Report) -> Report:
    """A system's report, with what only the tables need and without the figures that mean nothing."""
    gold, interval, memory = system["gold_dependencies"], _at(system, "intervals.all"), system.get("peak_memory_mb")
    return system | {
        "interval": interval and f"{interval['low']:.1f} to {interval['high']:.1f}",
        "oracle": system["oracle"] if system["longest_list"] > 1 else None,
        "speed": _speed(system),
        "memory": memory and round(memory),
        "failures": system["sentences"] - system["parsed"],
        "ranges": {_spoken(name): system["dependencies"][name] | {"gold": size} for name, size in gold.items() if size},
        "constructions": {_spoken(name): scores for name, scores in system["constructions"].items()},
        "relations": dict(islice(system["relations"].items(), _RELATIONS_SHOWN)),
    }


def _speed(figures: Report) -> float | None:
    speed: float | None = figures.get("sentences_per_second")
    return round(speed) if speed and speed >= 100 else speed


def _spoken(name: str) -> str:
    return name.replace("long_range", "long-range").replace("vp_", "VP_").replace("_", " ")


def _at(figures: Any, path: str) -> Any:
    for key in path.split("."):
        figures = (figures or {}).get(key)
    return figures


def _cells(figures: Report | None, columns: _Columns) -> list[str]:
    values = (_at(figures, path) for path in columns.values())
    return ["-" if value is None else f"{value:.1f}" if isinstance(value, float) else str(value) for value in values]


def _by_system(report: Report, name: str, title: str, columns: _Columns, note: str = "") -> Table:
    """Under each system's row go the published ones of the table called `name`, if the report has them."""
    rows = []
    for system, figures in report["systems"].items():
        rows.append([system, *_cells(figures, columns)])
        for row in report.get("published", {}).get(system, ()):
            if row["table"] == name:
                label = ", ".join(filter(None, ["  CCGbank", row["variant"]]))
                rows.append([label, *(str(row["figures"].get(column, "")) for column in columns)])
    notes = [note, _PUBLISHED_NOTE if len(rows) > len(report["systems"]) else ""]
    return Table(title, ["system" if any(report["systems"]) else "", *columns], rows, " ".join(filter(None, notes)))


def _by_part(
    report: Report, key: str, unit: str, columns: _Columns, measure: str = "Labelled F", note: str = ""
) -> Table:
    """A row for each part, whose size is the first of `columns`. Several systems each get only the second."""
    (size, size_path), (_, main), *_ = columns.items()
    first, *others = (system.get(key, {}) for system in report["systems"].values())
    if not others:
        rows = [[name, *_cells(part if part[size_path] else {size_path: 0}, columns)] for name, part in first.items()]
        return Table(f"By {unit}", ["", *columns], rows, note)
    rows = [
        [name, str(part[size_path]), *(_cells(one.get(name), {"": main})[0] for one in (first, *others))]
        for name, part in first.items()
        if part[size_path]
    ]
    return Table(f"{measure} by {unit}", ["", size, *report["systems"]], rows, note)


def _overview(report: Report, first: Report, columns: _Columns) -> Table:
    limit = f" of up to {report['max_length']} tokens" if report.get("max_length") else ""
    facts = [
        f"{first['sentences']} sentences{limit}",
        report.get("settings") and ("automatic POS tags" if report["settings"]["retag"] else "POS tags as given"),
        report.get("folds") and f"{report['folds']}-fold cross-validation",
        first["parsed_only"] and "scored only where fully parsed",
    ]
    note = "LF: labelled F of predicate-argument dependencies, in per cent."
    note += " Speed is on one core. Memory includes what earlier systems left allocated." if first["speed"] else ""
    systems = report["systems"].values()
    known = {heading: path for heading, path in columns.items() if any(_at(one, path) is not None for one in systems)}
    return _by_system(report, "", ", ".join(filter(None, facts)), known, note)


def _table_1(report: Report, first: Report) -> Iterator[Table]:
    """That of Hockenmaier (2003)."""
    yield _by_system(report, "parseval", "Lexical categories and Parseval", _PARSEVAL)
    for group in RANGE_GROUPS:
        title = f"{_spoken(group).capitalize()} dependencies ({first['gold_dependencies'][group]} gold)"
        columns = {heading: f"ranges.{_spoken(group)}.{path}" for heading, path in _DEPENDENCIES.items()}
        yield _by_system(report, group, title, columns, _MATCH_NOTE if group == "all" else "")


def _details(report: Report, first: Report, is_lone: bool) -> Iterator[Table]:
    if "lexicon" in first and not is_lone:
        title = "<P,H,S> by lexical coverage, as in Table 4 of the 2002 paper"
        missing = _at(first, "lexicon.missing.sentences") or 0
        note = f"Missing: the {missing} sentences with a word that the lexicon lacks in its gold category."
        yield _by_system(report, "lexicon", title, _LEXICON, note)
    yield _by_part(report, "by_length", "length", _OF_SENTENCES)
    yield _by_part(report, "constructions", "construction", _OF_DEPENDENCIES)
    yield _by_part(report, "relations", "category and slot, the most frequent", _OF_DEPENDENCIES)
    if is_lone and first["oracle"]:
        columns = {"n": "n", "LF": "f", "oracle F": "oracle"}
        yield Table("Among the first pass's n best", [*columns], [_cells(row, columns) for row in first["by_n"]])
    if is_lone and first["calibration"]:
        yield Table("Calibration", [*_BINS], [_cells(row, _BINS) for row in first["calibration"]["bins"]])
    yield _confusions(report, "categories", "The commonest confusions of lexical categories")
    yield _confusions(report, "attachments", "The commonest wrong attachments, by the tags of a word and its head")


def _confusions(report: Report, kind: str, title: str) -> Table:
    columns = [
        Counter({(row["tag"], row["gold"], row["predicted"]): row["count"] for row in system["confusions"][kind]})
        for system in report["systems"].values()
    ]
    commonest = sum(columns, Counter()).most_common(_CONFUSIONS_SHOWN)
    rows = [[*mistake, *(str(column[mistake]) for column in columns)] for mistake, _ in commonest]
    counted = [name or "count" for name in report["systems"]]
    return Table(title, ["tag", "gold", "predicted", *counted], rows, text_columns=3)


def _differences(report: Report, first: Report, details: bool) -> Iterator[Table]:
    """Of many systems: each against the first, and the pairs that differ only in their search."""
    names, rivals = list(report["systems"]), [set(errors["higher"]) for errors in report.get("search_errors", ())]
    pairs = {
        (pair["system"], pair["against"]): pair
        for pair in report["differences"]
        if len(names) <= 4 or pair["against"] == names[0] or {pair["system"], pair["against"]} in rivals
    }
    measures = {"LF": "all", "long-range LF": "long_range"}
    measures |= {"<P,H,S>": "surface"} if details and "surface" in first["intervals"] else {}
    rows = [
        [*pair, *(_lead(leads[measure]) for measure in measures.values()), f"{leads['all']['p_value']:.3f}"]
        for pair, leads in pairs.items()
    ]
    note = f"95% intervals from {SAMPLES} paired bootstrap samples of the sentences. * marks one that excludes 0."
    yield Table("Differences", ["system", "against", *measures, "p of LF"], rows, note, text_columns=2)
    rows = [[*pair, order, _lead(leads[order])] for pair, leads in pairs.items() for order in first["word_orders"]]
    yield Table("Differences by word order", ["system", "against", "order", "recall"], rows, text_columns=3)


def _lead(lead: Report) -> str:
    mark = "*" if lead["low"] > 0 or lead["high"] < 0 else ""
    return f"{mark}{lead['difference']:+.1f} ({lead['low']:+.1f} to {lead['high']:+.1f})"


def _search_errors(report: Report) -> Table:
    rows = [
        [*pair["higher"], *map(str, [pair["sentences"], *pair["higher"].values()]), *_cells(pair, _SEARCH_ERRORS)]
        for pair in report.get("search_errors", ())
    ]
    header = ["A", "B", "sentences", "A higher", "B higher", *_SEARCH_ERRORS]
    note = "Counts of the sentences that both parse, by whose derivation their shared model scores higher."
    return Table("Search errors", header, rows, note, text_columns=2)


def _sweep(report: Report) -> Table:
    columns = {"system": "system", "setting": "varied", "value": "value", "LF": "f", "sentences/s": "speed"}
    points = (point | {"value": f"{point['value']:g}", "speed": _speed(point)} for point in report.get("sweep", ()))
    return Table("Accuracy against time", [*columns], [_cells(point, columns) for point in points], text_columns=2)


def _disagreement(sentence: Report) -> Table:
    # A position below 0 is that of a quotation mark which the gold lacks.
    words = defaultdict(lambda: '"', {place: f"{word} ({place})" for place, word in enumerate(sentence["tokens"])})
    rows = [
        [words[row["functor"]], row["category"], str(row["slot"]), words[row["argument"]]]
        + [verdict or "" for verdict in row["systems"].values()]
        for row in sentence["dependencies"]
    ]
    header = ["functor", "category", "slot", "argument", *sentence["dependencies"][0]["systems"]]
    return Table(f"{sentence['id']}: {' '.join(sentence['tokens'])}", header, rows, text_columns=len(header))
