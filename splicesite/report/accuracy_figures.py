"""Figures of how well the methods do, drawn from `results.json`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from splicesite.formats.columns import safe_cell
from splicesite.lasso.names import method_title
from splicesite.report.comparison import Standing, calibration_bins, standings
from splicesite.report.style import MUTED, NARROW, Drawing, method_styles, narrow_canvas, short_label

_LEGEND_ROW = 0.2


def sparsity(methods: dict[str, Any], size: str) -> Drawing:
    """Test cor_max against `size`, "n_variables" or "n_groups": the top of the curves, and all of them.

    With several splits, curves and markers are means, and the main method's curve has a band for their spread.
    A competitor without sizes is a level line.
    """
    compared = standings(methods)
    n_splits = len(next(iter(compared.values())).chosen)
    figure, (top, whole) = narrow_canvas(
        [2.5, 1.1], 0.75, top=_legend_height(len(methods) + (n_splits > 1)) + 0.25, gap=0.55
    )
    styles = method_styles(methods)
    sized = {name: standing for name, standing in compared.items() if standing.has_sizes}
    curves = {
        name: np.array([(point[size], point["test"]["cor_max"]) for point in standing.path if point[size]])
        .reshape(-1, 2)
        .T
        for name, standing in sized.items()
    }
    keys: list[Line2D] = []
    for rank, (name, standing) in enumerate(compared.items()):
        style, order = styles[name], 4 + len(compared) - rank
        if name not in sized:
            level: dict[str, Any] = style | {"marker": ""}
            top.axhline(standing.test["cor_max"], **level)
            keys.append(Line2D([], [], **level, label=_label(name)))
            continue
        x, y = max(standing.means[size], 1), standing.test["cor_max"]
        for axes, marker_size in ((top, 8), (whole, 6)):
            axes.plot(*curves[name], **{**style, "marker": ""}, zorder=order)
            axes.plot(x, y, **style, markersize=marker_size, markeredgecolor="black", zorder=len(compared) + order)
        bar = {"color": style["color"], "linewidth": 1, "marker": "_", "markersize": 7, "alpha": 0.8}
        top.plot([x, x], standing.test["intervals"]["cor_max"], **bar, zorder=3)
        keys.append(Line2D([], [], **style, markeredgecolor="black", label=_label(name)))
    if n_splits > 1:
        name, main = next(iter(compared.items()))
        keys.append(_draw_spread(top, main, size, styles[name]["color"]))

    ends = [end for standing in compared.values() for end in standing.test["intervals"]["cor_max"]]
    sizes, accuracies = np.hstack(list(curves.values()))
    marked = [max(standing.means[size], 1) for standing in sized.values()]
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
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    top.set_ylim(floor, ceiling)
    top.locator_params(axis="y", nbins=5)
    basis = f"as means over {n_splits} splits" if n_splits > 1 else "on one split"
    top.set_title(f"Top of the curves, {basis}")
    whole.axhspan(floor, ceiling, color="#000000", alpha=0.07, linewidth=0)
    whole.set_title("Whole paths; the grey band is enlarged above")
    whole.set_xlabel("Variables in the model (log scale)" if size == "n_variables" else "Groups in the model")
    _add_legend(figure, keys)
    return Drawing(figure, _sparsity_table(methods, size))


def _label(name: str) -> str:
    return short_label(method_title(name))


def _legend_height(n_keys: int) -> float:
    return 0.15 + _LEGEND_ROW * math.ceil(n_keys / 2)


def _add_legend(figure: Figure, keys: Sequence[Line2D]) -> None:
    """Two columns above the panels. The places are fixed, since matplotlib's legend measures each name many times."""
    n_rows, inches = math.ceil(len(keys) / 2), figure.dpi_scale_trans
    for number, key in enumerate(keys):
        column, row = divmod(number, n_rows)
        x, y = 0.1 + column * NARROW / 2, figure.get_figheight() - _LEGEND_ROW * (row + 0.6)
        key.set(data=([x, x + 0.18, x + 0.36], [y] * 3), markevery=[1], transform=inches)
        figure.add_artist(key)
        figure.text(x + 0.44, y, str(key.get_label()), transform=inches, fontsize=9, va="center")


def _draw_spread(axes: Axes, standing: Standing, size: str, colour: str) -> Line2D:
    """Returns its key."""
    points = [point for point in standing.path if point[size]]
    mean, deviation = (np.array([point["test"][key] for point in points]) for key in ("cor_max", "deviation"))
    sizes = [point[size] for point in points]
    axes.fill_between(sizes, mean - deviation, mean + deviation, color=colour, alpha=0.15, linewidth=0)
    return Line2D([], [], color=colour, alpha=0.15, linewidth=8, solid_capstyle="butt", label="± 1 SD over splits")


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
            table.append((safe_cell(name), *cells, int(is_chosen), n_splits, *noise))
        if n_splits > 1:
            cells = mean[size], mean["test"], mean["validation"], None
            table.append((safe_cell(name), *cells, 1, n_splits, mean["deviation"], *ends))
    return table


def _log_axis(axes: Axes, low: float, high: float) -> None:
    axes.set_xscale("log")
    steps = (1, 3) if high / low > 60 else (1, 2, 5)
    ticks = [step * 10**power for power in range(5) for step in steps if low <= step * 10**power <= high]
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.minorticks_off()
    axes.set_xlim(low, high)


def _curves(points: dict[str, dict[str, list[float]]], x: str, y: str, markers: bool = False) -> tuple[Drawing, Axes]:
    figure, (axes,) = narrow_canvas([2.7], 0.65, top=_legend_height(len(points)))
    table: list[Any] = [("method", x, y)]
    keys = []
    for rank, (name, style) in enumerate(method_styles(points).items()):
        curve, look = points[name], style | ({"markersize": 4} if markers else {"marker": ""})
        axes.plot(curve[x], curve[y], **look, zorder=2 + len(points) - rank)
        keys.append(Line2D([], [], **look, label=_label(name)))
        table += [(safe_cell(name), *pair) for pair in zip(curve[x], curve[y], strict=True)]
    _add_legend(figure, keys)
    axes.set(xlim=(0, 1), ylim=(0, 1.01))
    axes.grid(True)
    return Drawing(figure, table), axes


def precision_recall(methods: dict[str, Any]) -> Drawing:
    drawing, axes = _curves({name: method["curves"] for name, method in methods.items()}, "recall", "precision")
    axes.set(xlabel="Recall", ylabel="Precision")
    return drawing


def roc(methods: dict[str, Any]) -> Drawing:
    drawing, axes = _curves(
        {name: method["curves"] for name, method in methods.items()}, "false_positive_rate", "recall"
    )
    axes.set_xscale("log", nonpositive="clip")
    axes.set_xticks([1e-4, 1e-3, 1e-2, 0.1, 1], ["0.0001", "0.001", "0.01", "0.1", "1"])
    axes.minorticks_off()
    axes.set(xlim=(1e-4, 1), xlabel="False positive rate (log scale)", ylabel="True positive rate")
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
    axes.vlines(points[main]["predicted"], *ends, color=axes.lines[0].get_color(), linewidth=1, zorder=2 + len(bins))
    axes.plot([0, 1], [0, 1], color=MUTED, linewidth=0.8)
    axes.set(xlabel="Predicted probability", ylabel="Observed share of true sites")
    return drawing
