"""Figures of what a model learnt."""

import math
from itertools import combinations
from typing import Any

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.features.terms import Bases, Motif
from splicesite.report.style import (
    LOWERS,
    RAISES,
    WIDTH,
    Drawing,
    add_colour_bar,
    canvas,
    draw_base_map,
    draw_letters,
    label_positions,
    signed,
)
from splicesite.site_model.explain import effect_size, position_effects
from splicesite.site_model.model import Model
from splicesite.support.arrays import Floats

_CONTEXT_TERMS = 22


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
    figure, panels = canvas(WIDTH, [1.35, 1.35], left=0.65)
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
    figure, (axes,) = canvas(WIDTH, [1.7], left=0.45, right=0.9, top=0.15)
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
    """For each pair of positions, the spread of all the effects that involve both."""
    sets = [positions for positions in position_effects(model) if len(positions) > 1]
    window = model.window
    used = [p for positions in sets for p in positions] or [window.position(i) for i in window.free_indexes[:7]]
    shown = [window.position(i) for i in window.free_indexes if min(used) <= window.position(i) <= max(used)]
    variance = np.where(np.tri(len(shown), k=-1), 0.0, np.nan)
    for positions in sets:
        for first, second in combinations(positions, 2):
            variance[shown.index(second), shown.index(first)] += effect_size(model, positions) ** 2
    spread = np.sqrt(variance[1:, :-1]) if len(shown) > 1 else np.zeros((1, 1))
    figure, (axes,) = canvas(5.2, [3.5], left=0.7, right=1.0, top=0.15)
    edges = np.arange(len(spread) + 1) - 0.5
    limit = max(float(np.nanmax(spread)), 1e-3)
    mesh = axes.pcolormesh(edges, edges, spread, cmap="Purples", vmin=0, vmax=limit, edgecolors="white", linewidth=0.5)
    step = math.ceil(len(spread) / 10)
    ticks = range(0, len(spread), step)
    axes.set_xticks(ticks, [signed(shown[k]) for k in ticks])
    axes.set_yticks(ticks, [signed(shown[min(k + 1, len(shown) - 1)]) for k in ticks])
    axes.set(xlabel="Position", ylabel="Position", ylim=(len(spread) - 0.5, -0.5))
    pairs = [(x, y, value) for (y, x), value in np.ndenumerate(spread) if not np.isnan(value) and len(shown) > 1]
    if len(spread) <= 8:
        for x, y, value in pairs:
            colour = "white" if value > 0.65 * limit else "black"
            axes.text(x, y, f"{value:.2f}", ha="center", va="center", fontsize=9, color=colour)
    add_colour_bar(axes, mesh, "Spread of the joint effect (bits)")
    return Drawing(figure, [("first", "second", "bits"), *((shown[x], shown[y + 1], value) for x, y, value in pairs)])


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
    figure, (axes,) = canvas(WIDTH, [0.2 * len(rows) + 0.2], left=2.3, top=0.15)
    axes.barh(range(len(rows)), [row[1] for row in rows], color=[RAISES if row[1] > 0 else LOWERS for row in rows])
    axes.set_yticks(range(len(rows)), [str(row[0]).replace("-", "−") for row in rows], fontsize=9)
    axes.axvline(0, color="black", linewidth=0.8)
    axes.set(xlabel="Bits for each occurrence", ylim=(-0.7, len(rows) - 0.3), axisbelow=True)
    axes.locator_params(axis="x", nbins=6)
    axes.grid(True, axis="x")
    return Drawing(figure, [("term", "bits"), *((str(term), bits) for term, bits, _ in reversed(rows))])
