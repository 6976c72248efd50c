"""The papers' figures. They were measured on section 23 of CCGbank, and do not compare with those of another corpus."""

from rerank.evaluation.report import Report

_TABLE_1_SYSTEMS = ("baseline:lexcat", "direct:local", "direct:leftargs", "direct:all")
# Hockenmaier (2003), Table 1, with a column for each of those systems.
_TABLE_1 = {
    "parseval": {
        "categories": (88.2, 89.9, 90.1, 90.1),
        "LP": (76.3, 78.4, 78.5, 78.5),
        "LR": (75.9, 78.5, 79.0, 78.7),
        "UP": (82.0, 83.4, 83.6, 83.2),
        "UR": (81.6, 83.6, 83.8, 83.4),
    },
    "all": {
        "LP": (77.3, 80.8, 81.6, 81.5),
        "LR": (78.2, 80.6, 81.5, 81.4),
        "UP": (86.4, 88.3, 88.9, 88.7),
        "UR": (87.4, 88.1, 88.8, 88.6),
        "UdirP": (88.0, 89.7, 90.2, 90.0),
        "UdirR": (89.0, 89.5, 90.1, 90.0),
    },
    "local": {
        "LP": (78.9, 82.5, 83.0, 82.9),
        "LR": (79.5, 82.3, 82.7, 82.6),
        "UP": (87.5, 89.7, 89.9, 89.8),
        "UR": (88.1, 89.4, 89.6, 89.4),
    },
    "long_range": {
        "LP": (60.8, 62.6, 67.1, 66.3),
        "LR": (64.4, 63.0, 68.5, 68.8),
        "UP": (75.3, 74.2, 78.9, 78.1),
        "UR": (80.2, 74.9, 80.5, 80.9),
    },
    "bounded": {
        "LP": (63.9, 64.8, 69.0, 69.2),
        "LR": (65.9, 64.1, 70.2, 70.0),
        "UP": (79.8, 77.1, 81.4, 81.4),
        "UR": (82.4, 76.7, 82.6, 82.6),
    },
    "unbounded": {
        "LP": (46.0, 50.4, 55.6, 52.4),
        "LR": (54.7, 55.8, 58.7, 61.2),
        "UP": (54.1, 58.2, 63.8, 61.1),
        "UR": (66.5, 63.7, 66.8, 69.9),
    },
}

# Hockenmaier and Steedman (2002), Table 3, without its last column.
_TABLE_3_COLUMNS = ("no parse", "categories", "LP", "LR", "BP", "BR", "<P,H,S>", "<S>", "<>", "CM")
_TABLE_3 = {
    "pcfg": (6, 87.7, 72.8, 72.4, 78.3, 77.9, 75.7, 81.1, 84.3, 23.0),
    "conj": (9, 87.8, 73.8, 73.9, 79.3, 79.3, 76.7, 82.0, 85.1, 24.3),
    "grandparent": (91, 88.8, 77.1, 77.6, 82.4, 82.9, 79.9, 84.7, 87.9, 30.9),
    "dist-punct": (6, 88.1, 73.7, 73.1, 79.2, 78.6, 76.5, 81.8, 84.9, 23.1),
    "dist-verb": (6, 88.0, 75.9, 75.5, 81.6, 81.1, 76.9, 82.3, 85.3, 25.2),
    "dist-adjacency": (6, 88.6, 77.5, 77.3, 82.9, 82.8, 78.9, 83.8, 86.9, 24.8),
    "lexcat": (9, 88.5, 75.8, 76.0, 81.3, 81.5, 78.6, 83.7, 86.8, 27.4),
    "lexcatdep": (9, 88.5, 75.7, 75.9, 81.2, 81.4, 78.4, 83.5, 86.6, 26.3),
    "headword": (8, 89.6, 77.9, 78.0, 83.0, 83.1, 80.5, 85.2, 88.3, 30.4),
    "hwdep": (8, 92.0, 81.6, 81.9, 85.5, 85.9, 84.0, 87.8, 90.1, 37.9),
    "hwdep-dist": (8, 90.9, 81.4, 81.6, 86.1, 86.3, 83.0, 87.0, 89.8, 35.7),
    "hwdep-conj": (9, 91.8, 80.7, 81.2, 84.8, 85.3, 83.6, 87.5, 89.9, 36.5),
}

# Its Table 4: <P,H,S> by model and lexicon.
_TABLE_4_COLUMNS = ("all", "missing", "covered")
_TABLE_4 = {
    ("pcfg", "cutoff 5"): (75.7, 66.4, 78.5),
    ("pcfg", "cutoff 5, smoothed"): (73.2, 64.2, 75.9),
    ("pcfg", "cutoff 10"): (76.2, 67.0, 78.5),
    ("pcfg", "cutoff 10, smoothed"): (76.3, 67.1, 78.6),
    ("hwdep", "cutoff 10, smoothed"): (83.9, 75.1, 86.6),
}

# Clark, Hockenmaier and Steedman (2002): category accuracy, then dependencies. Their unlabelled ones are undirected.
_CLARK_COLUMNS = ("LP", "LR", "UdirP", "UdirR")
_CLARK = {"no distance": (90.6, 81.3, 82.1, 89.1, 90.1), "distance": (90.3, 81.9, 81.8, 90.1, 89.9)}


def published(system: str) -> list[Report]:
    """The rows that the papers give for a system: each has its table, its variant, and figures by column."""
    rows: list[tuple[str, str, dict[str, float]]] = []
    if system in _TABLE_1_SYSTEMS:
        column = _TABLE_1_SYSTEMS.index(system)
        rows += [(table, "", {name: row[column] for name, row in part.items()}) for table, part in _TABLE_1.items()]
    surface_model = system.removeprefix("baseline:")
    if surface_model in _TABLE_3:
        rows.append(("surface", "", dict(zip(_TABLE_3_COLUMNS, _TABLE_3[surface_model], strict=True))))
    for (model, variant), figures in _TABLE_4.items():
        if model == surface_model:
            rows.append(("lexicon", variant, dict(zip(_TABLE_4_COLUMNS, figures, strict=True))))
    if system == "direct:clark+st":
        for variant, (accuracy, *dependencies) in _CLARK.items():
            rows.append(("parseval", variant, {"categories": accuracy}))
            rows.append(("all", variant, dict(zip(_CLARK_COLUMNS, dependencies, strict=True))))
    return [{"corpus": "CCGbank", "table": table, "variant": variant, "figures": row} for table, variant, row in rows]
