"""Figures of how well the methods do, drawn from `results.json`."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from splicesite.lasso.names import METHOD_TITLES
from splicesite.report.style import METHOD_STYLES, MUTED, WIDTH, Drawing, canvas

_SMALL = 3.9


def sparsity(methods: dict[str, Any], size: str) -> Drawing:
    """Test cor_max against `size`, "n_variables" or "n_groups": the top of the curves, and all of them."""
    legend_rows = math.ceil(len(methods) / 3)
    figure, (top, whole) = canvas(WIDTH, [2.7, 1.4], left=0.8, top=0.45 + 0.22 * legend_rows, gap=0.6)
    table: list[Any] = [("method", size, "test_cor_max", "validation_cor_max", "penalty", "chosen")]
    chosen = [method["path"][method["chosen"]]["test"]["cor_max"] for method in methods.values()]
    highest = max(point["test"]["cor_max"] for method in methods.values() for point in method["path"])
    floor = min(highest - 0.025, min(chosen) - 0.004)
    first_in_view = largest = max(1, *(point[size] for method in methods.values() for point in method["path"]))
    for rank, (name, method) in enumerate(methods.items()):
        for k, point in enumerate(method["path"]):
            cells = point[size], point["test"]["cor_max"], point["validation"]["cor_max"], point["penalty"]
            table.append((name, *cells, int(k == method["chosen"])))
        x, y = np.array([(point[size], point["test"]["cor_max"]) for point in method["path"]]).T
        first_in_view = min(first_in_view, x[(y >= floor) & (x > 0)].min(initial=largest))
        style, order = METHOD_STYLES[name], 10 - rank
        for axes in (top, whole):
            axes.plot(x[x > 0], y[x > 0], **{**style, "marker": ""}, zorder=order)
            spot = max(x[method["chosen"]], 1), y[method["chosen"]]
            axes.plot(*spot, **style, markersize=8 if axes is top else 6, markeredgecolor="black", zorder=10 + order)
    for axes, start in ((top, first_in_view), (whole, 1)):
        axes.grid(True)
        axes.set_ylabel("Test cor_max")
        if size == "n_variables":
            _log_axis(axes, start / 1.3, largest * 1.15)
        else:
            axes.set_xlim(max(start - 2, 0), largest * 1.02 + 0.5)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    top.set_ylim(floor, highest + 0.003)
    top.set_title("Top of the curves; a marker is the model chosen on validation")
    whole.axhspan(floor, highest + 0.003, color="#000000", alpha=0.07, linewidth=0)
    whole.set_title("Whole paths; the shaded band is enlarged above")
    whole.set_xlabel("Variables in the model (log scale)" if size == "n_variables" else "Groups in the model")
    keys = [
        Line2D([], [], **METHOD_STYLES[name], markeredgecolor="black", label=METHOD_TITLES[name]) for name in methods
    ]
    figure.legend(handles=keys, loc="upper center", ncols=3, handlelength=3)
    return Drawing(figure, table)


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


def calibration(methods: dict[str, Any]) -> Drawing:
    points = {
        name: {
            key: [band[key] for band in method["calibration"] if band["sites"] >= 10]
            for key in ("predicted", "observed")
        }
        for name, method in methods.items()
    }
    drawing, axes = _curves(points, "predicted", "observed", markers=True)
    axes.plot([0, 1], [0, 1], color=MUTED, linewidth=0.8)
    axes.set(xlabel="Predicted probability", ylabel="Observed share of true sites")
    axes.legend(loc="upper left", fontsize=8)
    return drawing
