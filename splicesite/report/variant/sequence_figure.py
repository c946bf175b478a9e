"""The panel of `variant --plot` with the sequence, and the map of every substitution under it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle

from splicesite.features.alphabet import BASES
from splicesite.report.style import MUTED, RAISES, SITE_STYLES
from splicesite.report.variant.sequence import SHADES, Layout, shade, shade_labels

EXON_COLOUR = "#4D4D4D"
ROW_HEIGHT = 0.17
_MARK_COLOURS = {site: style["color"] for site, style in SITE_STYLES.items()} | {"landmark": MUTED, "motif": "#007A5A"}
# The rows of the ticks, the exons, the reference and the variant come before the lanes of marks.
_FIRST_LANE = 4


def n_rows(layout: Layout) -> float:
    return _FIRST_LANE + len(layout.lanes) + 5.2 * layout.has_map


def draw_sequence(axes: Axes, layout: Layout) -> None:
    """A column is one unit wide, and a row one unit high."""
    for tick in layout.ticks:
        axes.plot([tick.start + 0.5] * 2, [0.75, 1.1], color=MUTED, linewidth=0.6)
        axes.text(tick.label_start, 0.4, tick.label, color=MUTED, fontsize=7.5, va="center")
    for part in layout.parts:
        height = 0.9 if part.kind == "exon" else 0.06
        axes.add_patch(
            Rectangle((part.start, 1.5 - height / 2), part.end - part.start, height, color=EXON_COLOUR, linewidth=0)
        )
        axes.text(part.label_start + 0.3, 1.5, part.label, color="white", fontsize=7.5, va="center_baseline")
    for at, column in enumerate(layout.columns):
        is_changed = column.ref != column.alt or column.position is None
        if is_changed:
            axes.add_patch(Rectangle((at, 2), 1, 2, color=RAISES, alpha=0.18, linewidth=0))
        colour, weight = (RAISES, "bold") if is_changed else ("black", "normal")
        for row, base in ((2.5, column.ref), (3.5, column.alt)):
            axes.text(
                at + 0.5,
                row,
                base,
                color=colour,
                weight=weight,
                family="monospace",
                fontsize=9,
                ha="center",
                va="center_baseline",
            )
    for row, lane in enumerate(layout.lanes, _FIRST_LANE):
        for mark in lane:
            colour = _MARK_COLOURS[mark.kind]
            axes.add_patch(
                Rectangle((mark.start + 0.05, row), mark.end - mark.start - 0.1, 0.16, color=colour, linewidth=0)
            )
            axes.text(mark.label_start, row + 0.6, mark.label, color=colour, fontsize=7.5, va="center")
    labels = {2.5: "Reference", 3.5: "Variant"}
    if layout.has_map:
        labels |= _draw_map(axes, layout, _FIRST_LANE + len(layout.lanes) + 1.2)
    axes.set_yticks(list(labels), list(labels.values()), fontsize=8.5)
    axes.set(xlim=(0, len(layout.columns)), ylim=(n_rows(layout), 0), xticks=[])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _draw_map(axes: Axes, layout: Layout, top: float) -> dict[float, str]:
    """Returns the labels of its rows."""
    shades = np.full((len(BASES), len(layout.columns)), np.nan)
    for at, column in enumerate(layout.columns):
        substitutions = column.substitutions or {}
        for base, probability in substitutions.items():
            shades[BASES.index(base), at] = shade(probability)
        if column.alt in substitutions and layout.is_substitution:
            axes.add_patch(Rectangle((at, top + BASES.index(column.alt)), 1, 1, fill=False, linewidth=1.2, zorder=3))
    colours = [colour for _, colour in SHADES]
    edges = np.arange(len(layout.columns) + 1), top + np.arange(len(BASES) + 1)
    axes.pcolormesh(
        *edges,
        shades,
        cmap=ListedColormap(colours),
        vmin=-0.5,
        vmax=len(SHADES) - 0.5,
        edgecolor="white",
        linewidth=0.4,
    )
    axes.text(0, top - 0.45, "The probability that each substitution alters splicing", fontsize=8.5, va="center")
    keys = [Patch(color=colour, label=label) for colour, label in zip(colours, shade_labels(), strict=True)]
    axes.legend(
        handles=keys,
        ncols=len(keys),
        loc="upper left",
        bbox_to_anchor=(0, 0),
        borderaxespad=0,
        fontsize=8,
        handlelength=1,
    )
    return {top + row + 0.5: f"to {base}" for row, base in enumerate(BASES)}
