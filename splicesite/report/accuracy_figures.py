"""Figures of how well the methods do, drawn from `results.json`."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from splicesite.lasso.names import METHOD_TITLES
from splicesite.report.comparison import Standing, calibration_bins, standings
from splicesite.report.style import METHOD_STYLES, MUTED, WIDTH, Drawing, canvas

_SMALL = 3.9


def sparsity(methods: dict[str, Any], size: str) -> Drawing:
    """Test cor_max against `size`, "n_variables" or "n_groups": the top of the curves, and all of them.

    With several splits, curves and markers are means, and the main method's curve has a band for their spread.
    """
    compared = standings(methods)
    n_splits = len(next(iter(compared.values())).chosen)
    legend_rows = math.ceil((len(methods) + (n_splits > 1)) / 3)
    figure, (top, whole) = canvas(WIDTH, [2.9, 1.4], left=0.8, top=0.62 + 0.22 * legend_rows, gap=0.6)
    curves = {
        name: np.array([(point[size], point["test"]["cor_max"]) for point in standing.path if point[size]])
        .reshape(-1, 2)
        .T
        for name, standing in compared.items()
    }
    keys: list[Artist] = []
    for rank, (name, standing) in enumerate(compared.items()):
        style, order = METHOD_STYLES[name], 10 - rank
        x, y = max(standing.means[size], 1), standing.test["cor_max"]
        for axes, marker_size in ((top, 8), (whole, 6)):
            axes.plot(*curves[name], **{**style, "marker": ""}, zorder=order)
            axes.plot(x, y, **style, markersize=marker_size, markeredgecolor="black", zorder=10 + order)
        bar = {"color": style["color"], "linewidth": 1, "marker": "_", "markersize": 7, "alpha": 0.8}
        top.plot([x, x], standing.test["intervals"]["cor_max"], **bar, zorder=3)
        keys.append(Line2D([], [], **style, markeredgecolor="black", label=METHOD_TITLES[name]))
    if n_splits > 1:
        name, main = next(iter(compared.items()))
        keys.append(_draw_spread(top, main, size, METHOD_STYLES[name]["color"]))

    ends = [end for standing in compared.values() for end in standing.test["intervals"]["cor_max"]]
    sizes, accuracies = np.hstack(list(curves.values()))
    marked = [max(standing.means[size], 1) for standing in compared.values()]
    ceiling = max(*ends, accuracies.max(initial=0)) + 0.002
    floor = min(ceiling - 0.03, min(ends) - 0.004)
    largest, first_in_view = sizes.max(initial=max(marked)), sizes[accuracies >= floor].min(initial=min(marked))
    for axes, start in ((top, first_in_view), (whole, 1)):
        axes.grid(True)
        axes.set_ylabel("Mean test cor_max" if n_splits > 1 else "Test cor_max")
        if size == "n_variables":
            _log_axis(axes, start / 1.3, largest * 1.15)
        else:
            axes.set_xlim(max(start - 2, 0), largest * 1.02 + 0.5)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    top.set_ylim(floor, ceiling)
    basis = f"as means over {n_splits} splits" if n_splits > 1 else "on one split"
    top.set_title(f"Top of the curves, {basis}\nA marker is the model chosen, and its bar the test set's 95% interval")
    whole.axhspan(floor, ceiling, color="#000000", alpha=0.07, linewidth=0)
    whole.set_title("Whole paths; the grey band is enlarged above")
    whole.set_xlabel("Variables in the model (log scale)" if size == "n_variables" else "Groups in the model")
    figure.legend(handles=keys, loc="upper center", ncols=3, handlelength=3)
    return Drawing(figure, _sparsity_table(methods, size))


def _draw_spread(axes: Axes, standing: Standing, size: str, colour: str) -> Artist:
    points = [point for point in standing.path if point[size]]
    mean, deviation = (np.array([point["test"][key] for point in points]) for key in ("cor_max", "deviation"))
    look: dict[str, Any] = {"color": colour, "alpha": 0.15, "linewidth": 0, "label": "± 1 SD over splits"}
    return axes.fill_between([point[size] for point in points], mean - deviation, mean + deviation, **look)


def _sparsity_table(methods: dict[str, Any], size: str) -> list[Any]:
    """The figure's numbers. A mean of chosen models lies on no mean path, so it has a row after the path's."""
    header = "method", size, "test_cor_max", "validation_cor_max", "penalty", "chosen"
    table: list[Any] = [(*header, "splits", "test_deviation", "test_low", "test_high")]
    for name, standing in standings(methods).items():
        n_splits, ends, mean = len(standing.chosen), standing.test["intervals"]["cor_max"], standing.means
        for place, point in enumerate(standing.path):
            is_chosen = n_splits == 1 and place == methods[name]["chosen"]
            cells = point[size], point["test"]["cor_max"], point["validation"]["cor_max"], point.get("penalty")
            noise = point["test"].get("deviation"), *(ends if is_chosen else (None, None))
            table.append((name, *cells, int(is_chosen), n_splits, *noise))
        if n_splits > 1:
            cells = mean[size], mean["test"], mean["validation"], None
            table.append((name, *cells, 1, n_splits, mean["deviation"], *ends))
    return table


def _log_axis(axes: Axes, low: float, high: float) -> None:
    axes.set_xscale("log")
    steps = (1, 3) if high / low > 300 else (1, 2, 5)
    ticks = [step * 10**power for power in range(5) for step in steps if low <= step * 10**power <= high]
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.minorticks_off()
    axes.set_xlim(low, high)


def _curves(points: dict[str, dict[str, list[float]]], x: str, y: str, markers: bool = False) -> tuple[Drawing, Axes]:
    figure, (axes,) = canvas(_SMALL, [3.0], left=0.7, right=0.2, top=0.15)
    table: list[Any] = [("method", x, y)]
    for rank, (name, curve) in enumerate(points.items()):
        style = METHOD_STYLES[name] | ({"markersize": 4} if markers else {"marker": ""})
        axes.plot(curve[x], curve[y], **style, label=METHOD_TITLES[name], zorder=10 - rank)
        table += [(name, *pair) for pair in zip(curve[x], curve[y], strict=True)]
    axes.set(xlim=(0, 1), ylim=(0, 1.01))
    axes.grid(True)
    return Drawing(figure, table), axes


def precision_recall(methods: dict[str, Any]) -> Drawing:
    drawing, axes = _curves({name: method["curves"] for name, method in methods.items()}, "recall", "precision")
    axes.set(xlabel="Recall", ylabel="Precision")
    axes.legend(loc="lower left")
    return drawing


def roc(methods: dict[str, Any]) -> Drawing:
    drawing, axes = _curves(
        {name: method["curves"] for name, method in methods.items()}, "false_positive_rate", "recall"
    )
    axes.set_xscale("log", nonpositive="clip")
    axes.set_xticks([1e-4, 1e-3, 1e-2, 0.1, 1], ["0.0001", "0.001", "0.01", "0.1", "1"])
    axes.minorticks_off()
    axes.set(xlim=(1e-4, 1), xlabel="False positive rate (log scale)", ylabel="True positive rate")
    axes.legend(loc="lower right" if len(methods) < 3 else "upper left", fontsize=8, handlelength=1.6)
    return drawing


def calibration(methods: dict[str, Any], decoy_weight: float) -> Drawing:
    bins = {name: calibration_bins(method, decoy_weight) for name, method in methods.items()}
    points = {
        name: {"predicted": [entry.predicted for entry in entries], "observed": [entry.observed for entry in entries]}
        for name, entries in bins.items()
    }
    drawing, axes = _curves(points, "predicted", "observed", markers=True)
    main, entries = next(iter(bins.items()))
    ends = [entry.low for entry in entries], [entry.high for entry in entries]
    axes.vlines(points[main]["predicted"], *ends, color=METHOD_STYLES[main]["color"], linewidth=1, zorder=10)
    axes.plot([0, 1], [0, 1], color=MUTED, linewidth=0.8)
    axes.set(xlabel="Predicted probability", ylabel="Observed share of true sites")
    axes.legend(loc="upper left", fontsize=8)
    return drawing
