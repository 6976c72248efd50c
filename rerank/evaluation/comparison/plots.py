"""The report of `compare` as pictures."""

from __future__ import annotations

from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ccg.errors import InputError
from rerank.evaluation.report import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.transforms import Bbox

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#555555", "#56B4E9", "#009E73", "#0072B2", "#E69F00", "#CC79A7", "#D55E00", "#000000", "#B8A800")
_MARKERS = {"baseline": "s", "rerank": "o", "direct": "^"}
_FEWEST_SENTENCES, _MARKER_PIXELS = 10, 4
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0), (-1, 1), (1, -1), (1, 1), (-1, -1))
_ACROSS, _UPWARDS = {1: "left", 0: "center", -1: "right"}, {1: "bottom", 0: "center", -1: "top"}


def prepare_plots(folder: str | Path) -> None:
    """Fail before the parsing, and not after it."""
    if find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib; install ccg-rerank with its extra [plot]")
    Path(folder).mkdir(parents=True, exist_ok=True)


def draw_plots(report: Report, folder: str | Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    for name, draw in {"accuracy-time": _against_time, "oracle-n": _against_n, "length": _against_length}.items():
        figure = Figure(figsize=(7.5, 4.2), dpi=130, layout="constrained")
        axes = figure.add_subplot(ylabel="labelled F (%)")
        draw(axes, report)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
        figure.legend(loc="outside right upper", frameon=False, fontsize=8)
        figure.draw_without_rendering()
        _place_labels(axes)
        # Publishers refuse the Type 3 fonts that a PDF has by default.
        with rc_context({"pdf.fonttype": 42}):
            for suffix in "png", "pdf", "svg":
                figure.savefig(Path(folder) / f"{name}.{suffix}")


def _place_labels(axes: Axes) -> None:
    """Each label takes the first side of its point that is clear of lines, markers and labels, or is left out."""
    lines = [line.get_path().transformed(axes.transData) for line in axes.lines]
    points = np.concatenate([line.vertices for line in lines])
    taken: list[Bbox] = []
    for label in list(axes.texts):
        for right, up in _SIDES:
            label.set(position=(5 * right, 5 * up), ha=_ACROSS[right], va=_UPWARDS[up])
            box = label.get_window_extent().padded(1)
            crossed = any(line.intersects_bbox(box, filled=False) for line in lines)
            covers = box.count_overlaps(taken) or box.padded(_MARKER_PIXELS).count_contains(points)
            if not crossed and not covers and axes.bbox.count_contains(box.corners()) == 4:
                taken.append(box)
                break
        else:
            label.remove()


def _style(report: Report, system: str) -> dict[str, Any]:
    colour = _COLOURS[list(report["systems"]).index(system) % len(_COLOURS)]
    return {"color": colour, "marker": _MARKERS[system.partition(":")[0]], "markersize": 4.5, "linewidth": 1.4}


def _plain_log_scale(axes: Axes) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _against_time(axes: Axes, report: Report) -> None:
    for (system, varied), group in groupby(report["sweep"], lambda point: (point["system"], point["varied"])):
        points = [(1000 / point["sentences_per_second"], point["f"], point["value"]) for point in group]
        times, scores, _ = zip(*points, strict=True)
        style, by_beam = _style(report, system), varied == "beam"
        label = f"{system}, by {'beam' if by_beam else 'n'}"
        axes.plot(times, scores, linestyle="--" if by_beam else "-", label=label, **style)
        for time, score, value in points:
            text = f"{value:.0e}".replace("e-0", "e-") if by_beam else str(value)
            axes.annotate(text, (time, score), (0, 0), textcoords="offset points", size=7, color=style["color"])
    _plain_log_scale(axes)
    axes.margins(0.08)
    axes.set(title="Accuracy against time", xlabel="milliseconds per sentence, on one core")


def _against_n(axes: Axes, report: Report) -> None:
    oracles = []
    listed = {system: figures for system, figures in report["systems"].items() if figures["longest_list"] > 1}
    for system, figures in (listed or report["systems"]).items():
        n, reranked, oracle = ([row[key] for row in figures["by_n"]] for key in ("n", "f", "oracle"))
        style = _style(report, system)
        axes.plot(n, reranked, label=system, **style)
        # Systems that share a first pass share its oracle.
        if oracle not in oracles:
            oracles.append(oracle)
            axes.plot(n, oracle, linestyle=":", label=f"oracle of {system}", markerfacecolor="white", **style)
    _plain_log_scale(axes)
    axes.set(title="Reranked and oracle F", xlabel="candidates, n")


def _against_length(axes: Axes, report: Report) -> None:
    for system, figures in report["systems"].items():
        bins = figures["by_length"]
        bins = {name: part for name, part in bins.items() if part["sentences"] >= _FEWEST_SENTENCES} or bins
        middles = [np.mean([int(length) for length in name.split("-")]) for name in bins]
        scores = [part["dependencies"]["all"]["labelled"]["f"] for part in bins.values()]
        axes.plot(middles, scores, label=system, **_style(report, system))
    axes.set(title="F by sentence length", xlabel="tokens, in groups of ten")
