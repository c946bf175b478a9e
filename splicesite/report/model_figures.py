"""Figures of what a model learnt."""

import math
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter

from splicesite.features.alphabet import BASES
from splicesite.features.terms import Bases, Motif
from splicesite.formats.files.text import StrPath
from splicesite.report.style import (
    LOWERS,
    MUTED,
    RAISES,
    Drawing,
    add_colour_bar,
    draw_base_map,
    draw_letters,
    house_style,
    label_positions,
    narrow_canvas,
    save_plot,
    short_label,
    signed,
)
from splicesite.site_model.explain import effect_size, position_effects
from splicesite.site_model.model import Model
from splicesite.support.arrays import Floats
from splicesite.support.errors import UsageError

_CONTEXT_TERMS = 22
_GROUP_COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#5D3A9B", "#8C510A")
_OTHER_GROUPS = "#BBBBBB"


def _near_indexes(model: Model) -> range:
    """The whole window or, for a wide model, the part that its position terms cover."""
    window = model.window
    if all(isinstance(term, Bases) for term in model.terms) and window.length <= 70:
        return range(window.length)
    used = [window.index(p) for term in model.terms if isinstance(term, Bases) for p in term.positions]
    used += [max(window.core_start - 3, 0), min(window.core_start + 4, window.length - 1)]
    return range(min(used), max(used) + 1)


def logos(model: Model, true_shares: Floats) -> Drawing:
    indexes = _near_indexes(model)
    figure, panels = narrow_canvas([1.1, 1.1], 0.5, top=0.3, gap=0.4)
    table: list[Any] = [("sites", "position", *BASES)]
    for axes, name, shares in zip(panels, ("True sites", "Decoys"), (true_shares, model.base_background), strict=True):
        shares = shares[indexes]
        information = 2 + (shares * np.log2(np.maximum(shares, 1e-12))).sum(axis=1)
        draw_letters(axes, shares * information[:, None])
        axes.set(ylim=(0, 2.02), yticks=[0, 1, 2], ylabel="Bits", title=name)
        label_positions(axes, model.window, indexes, labels=axes is panels[-1])
        table += [
            (name.lower(), model.window.position(i), *row) for i, row in zip(indexes, shares.tolist(), strict=True)
        ]
    return Drawing(figure, table)


def effects(model: Model) -> Drawing:
    window, indexes, tables = model.window, _near_indexes(model), position_effects(model)
    values = np.array([tables.get((window.position(index),), np.zeros(4)) for index in indexes])
    core = window.core_start - indexes[0]
    values[core : core + 2] = np.nan
    figure, (axes,) = narrow_canvas([1.4], 0.3, right=0.92, top=0.15)
    draw_base_map(axes, values, "Bits")
    axes.set_facecolor("#DDDDDD")
    rotation = 90 if len(indexes) > 14 else 0
    axes.text(core + 0.5, 1.5, f"{window.core} core", ha="center", va="center", rotation=rotation)
    label_positions(axes, window, indexes)
    rows = [
        (window.position(i), *row) for i, row in zip(indexes, values.tolist(), strict=True) if i in window.free_indexes
    ]
    return Drawing(figure, [("position", *BASES), *rows])


def interactions(model: Model) -> Drawing:
    """For each pair of positions, the spread of all the effects that involve both. Only selected pairs are coloured."""
    sets = [positions for positions in position_effects(model) if len(positions) > 1]
    window = model.window
    used = [p for positions in sets for p in positions] or [window.position(i) for i in window.free_indexes[:7]]
    shown = [window.position(i) for i in window.free_indexes if min(used) <= window.position(i) <= max(used)]
    variance = np.where(np.tri(len(shown), k=-1), 0.0, np.nan)
    for positions in sets:
        for first, second in combinations(positions, 2):
            variance[shown.index(second), shown.index(first)] += effect_size(model, positions) ** 2
    spread = np.sqrt(variance[1:, :-1]) if len(shown) > 1 else np.zeros((1, 1))
    selected = {term.positions for term in model.terms if isinstance(term, Bases)}
    pairs = [(x, y, value) for (y, x), value in np.ndenumerate(spread) if not np.isnan(value) and len(shown) > 1]
    is_selected = np.zeros(spread.shape, bool)
    for x, y, _ in pairs:
        is_selected[y, x] = (shown[x], shown[y + 1]) in selected
    figure, (axes,) = narrow_canvas([2.9], 0.62, right=0.85, top=0.15)
    edges = np.arange(len(spread) + 1) - 0.5
    limit = max(float(np.nanmax(spread)), 1e-3)
    purples = ListedColormap(colormaps["Purples"](np.linspace(0.25, 1)))  # so that no selected pair is white
    coloured = np.where(is_selected, spread, np.nan)
    mesh = axes.pcolormesh(edges, edges, coloured, cmap=purples, vmin=0, vmax=limit, edgecolors="white", linewidth=0.5)
    step = math.ceil(len(spread) / 8)
    ticks = range(0, len(spread), step)
    axes.set_xticks(ticks, [signed(shown[k]) for k in ticks])
    axes.set_yticks(ticks, [signed(shown[min(k + 1, len(shown) - 1)]) for k in ticks])
    axes.set(xlabel="Position", ylabel="Position", ylim=(len(spread) - 0.5, -0.5))
    if len(spread) <= 6:
        for x, y, value in pairs:
            text, colour = f"{value:.2f}", "white" if value > 0.5 * limit else "black"
            if not is_selected[y, x]:
                text, colour = f"({text})" if value else "–", MUTED
            axes.text(x, y, text, ha="center", va="center", fontsize=9, color=colour)
    add_colour_bar(axes, mesh, "Spread of the joint effect (bits)")
    rows = [(shown[x], shown[y + 1], value, int(is_selected[y, x])) for x, y, value in pairs]
    return Drawing(figure, [("first", "second", "bits", "selected"), *rows])


def context(model: Model) -> Drawing | None:
    """The motif and reading-frame terms that move decoys' scores most."""
    rows = [
        (term, bits, abs(bits) * (mean if isinstance(term, Motif) else mean * max(1 - mean, 0)) ** 0.5)
        for term, bits, mean in zip(
            model.terms, model.coefficients.tolist(), model.term_background.tolist(), strict=True
        )
        if not isinstance(term, Bases)
    ]
    if not rows:
        return None
    rows = sorted(sorted(rows, key=lambda row: -row[2])[:_CONTEXT_TERMS], key=lambda row: row[1])
    figure, (axes,) = narrow_canvas([0.2 * len(rows) + 0.2], 2.0, top=0.15)
    axes.barh(range(len(rows)), [row[1] for row in rows], color=[RAISES if row[1] > 0 else LOWERS for row in rows])
    axes.set_yticks(range(len(rows)), [str(row[0]).replace("-", "−") for row in rows], fontsize=9)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set(xlabel="Bits for each occurrence", ylim=(-0.7, len(rows) - 0.3), axisbelow=True)
    axes.locator_params(axis="x", nbins=4)
    axes.grid(True, axis="x")
    return Drawing(figure, [("term", "bits"), *((str(term), bits) for term, bits, _ in reversed(rows))])


def plot_path(estimator: Any, path: StrPath | None = None) -> Figure:
    """Draw each stage's coefficients and held-out score against its penalty, with the chosen penalty marked.

    The nine groups with the largest coefficients in the chosen model have a colour each, and the rest are grey.

    Parameters
    ----------
    estimator : estimator
        One of ours, fitted; or a pipeline or a search that ends in one.
    path : str or path, optional
        A PNG, SVG or PDF file to write.

    Returns
    -------
    matplotlib.figure.Figure
        A column for each stage, with the coefficients above and the score, ± one standard error, below.
    """
    estimator = getattr(estimator, "best_estimator_", estimator)
    estimator = estimator[-1] if hasattr(estimator, "steps") else estimator
    if not hasattr(estimator, "stages_"):
        raise UsageError(
            f"plot_path needs a fitted estimator of splicesite's, and this {type(estimator).__name__} is not"
        )
    if estimator.alpha is not None:
        raise UsageError("alpha fixed this estimator's penalty, so it has no path; fit it with alphas, or with neither")
    stages, groups = estimator.stages_, estimator.groups_
    norms = np.array([np.linalg.norm(estimator.coef_[columns]) for columns in groups])
    leading = [group for group in np.argsort(-norms, kind="stable")[: len(_GROUP_COLOURS)] if norms[group]]
    colours = np.full(len(estimator.coef_), _OTHER_GROUPS)
    keys = {}
    for group, colour in zip(leading, _GROUP_COLOURS, strict=False):
        colours[groups[group][colours[groups[group]] == _OTHER_GROUPS]] = colour  # in an overlap, the larger group's
        keys[colour] = short_label(estimator.group_names_[group])
    keys[_OTHER_GROUPS] = "Others"
    scoring = estimator.scoring if isinstance(estimator.scoring, str | None) else "score"
    with house_style():
        figure = Figure((1.8 + 3.6 * len(stages), 5.6), layout="constrained")
        panels = figure.subplots(2, len(stages), sharex="col", sharey="row", squeeze=False, height_ratios=[3, 2])
        for number, (stage, (above, below)) in enumerate(zip(stages, panels.T, strict=True), 1):
            above.set_title(f"Stage {number}: penalty {stage.alpha:.3g}, {np.count_nonzero(stage.coef)} variables")
            if np.isfinite(stage.alpha):  # it is infinite if the stage before left no column
                _draw_stage(above, below, stage, colours, scoring in (None, "deviance"))
        panels[0, 0].set_ylabel("Coefficient")
        panels[1, 0].set_ylabel(f"Held-out {scoring or 'deviance'}")
        handles = [Line2D([], [], color=colour, label=name) for colour, name in keys.items()]
        figure.legend(handles=handles, title="Group", loc="outside right upper")
    if path is not None:
        save_plot(path, lambda: figure)
    return figure


def _draw_stage(above: Axes, below: Axes, stage: Any, colours: Any, is_deviance: bool) -> None:
    for column in np.flatnonzero(stage.coef_path.any(axis=0)):
        layer = 1 if colours[column] == _OTHER_GROUPS else 2
        above.plot(stage.alphas, stage.coef_path[:, column], color=colours[column], linewidth=1, zorder=layer)
    # A pickle of an earlier release has only each fold's scores.
    mean = stage.get("cv_mean", stage.cv_scores.mean(axis=1)) * (-1 if is_deviance else 1)
    look: dict[str, Any] = {"color": RAISES, "ecolor": MUTED, "markersize": 2.5, "elinewidth": 0.8, "capsize": 2}
    below.errorbar(stage.alphas, mean, stage.get("cv_error"), fmt="o", **look)
    below.set(xscale="log", xlabel="Penalty, falling (log scale)")
    below.xaxis.set_major_formatter("{x:g}")
    below.xaxis.set_minor_formatter(LogFormatter())  # it labels only a short path
    below.invert_xaxis()
    for axes in (above, below):
        axes.axvline(stage.alpha, color="black", linewidth=1, linestyle=(0, (3, 2)))
