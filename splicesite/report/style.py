"""The look that all figures share, and the pieces that several of them draw."""

import csv
import io
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from functools import cache
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from splicesite.features.alphabet import BASES
from splicesite.features.window import Window
from splicesite.formats.columns import safe_cell
from splicesite.formats.files.output import replacing
from splicesite.formats.files.text import StrPath
from splicesite.support.arrays import Floats
from splicesite.support.errors import UsageError

# Okabe and Ito's colours, safe for colour-blind readers, each with a marker and a dash for print.
METHOD_STYLES: dict[str, dict[str, Any]] = {
    "coadaptive": {"color": "#D55E00", "marker": "o", "linestyle": "-"},
    "lasso": {"color": "#0072B2", "marker": "s", "linestyle": (0, (4, 1.2))},
    "adaptive": {"color": "#56B4E9", "marker": "D", "linestyle": "-"},
    "group": {"color": "#009E73", "marker": "^", "linestyle": (0, (5, 1.2, 1, 1.2))},
    "adaptive-group": {"color": "#CC79A7", "marker": "v", "linestyle": (0, (1.5, 1))},
    "sparse-group": {"color": "#333333", "marker": "P", "linestyle": (0, (2.5, 2))},
}
_COMPETITOR_STYLES: list[dict[str, Any]] = [
    {"color": "#000000", "marker": "X", "linestyle": (0, (1, 1))},
    {"color": "#E69F00", "marker": "p", "linestyle": (0, (6, 2))},
    {"color": "#777777", "marker": "<", "linestyle": (0, (3, 1))},
    {"color": "#5D3A9B", "marker": ">", "linestyle": (0, (1, 2))},
    {"color": "#8C510A", "marker": "h", "linestyle": (0, (4, 3))},
]
SITE_STYLES: dict[str, dict[str, Any]] = {
    "donor": {"color": "#D55E00", "marker": "o", "linestyle": "-"},
    "acceptor": {"color": "#0072B2", "marker": "s", "linestyle": (0, (4, 1.2))},
}
BASE_COLOURS = ("#009E73", "#0072B2", "#E69F00", "#D55E00")
RAISES, LOWERS, MUTED = "#B2182B", "#2166AC", "#666666"
WIDTH = 6.4
# On a phone of 390 pixels, a figure this wide shows 9-point text at 10 pixels.
NARROW = 4.4
_ROOM_FOR_A_NUMBER = 0.33  # inches

_SETTINGS: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#E8E8E8",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.4,
    "svg.hashsalt": "splicesite",
    "text.hinting": "none",  # slow, and of no use at 200 dots an inch
    "text.parse_math": False,
}


class Drawing(NamedTuple):
    """A figure, and its numbers with a header row."""

    figure: Figure
    table: list[Sequence[Any]]


def house_style() -> AbstractContextManager[None]:
    """Matplotlib's defaults and our changes, whatever the user's own settings are."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    return matplotlib.rc_context(defaults | _SETTINGS)


def canvas(
    width: float,
    heights: Sequence[float],
    left: float = 0.75,
    right: float = 0.15,
    top: float = 0.35,
    gap: float = 0.45,
) -> tuple[Figure, list[Axes]]:
    """Stacked panels, with sizes in inches. Fixed margins spare the second drawing that automatic layout needs."""
    bottom = 0.66
    height = top + sum(heights) + gap * (len(heights) - 1) + bottom
    figure, panels, edge = Figure((width, height)), [], height - top
    for panel_height in heights:
        box = left / width, (edge - panel_height) / height, 1 - (left + right) / width, panel_height / height
        panels.append(figure.add_axes(box))
        edge -= panel_height + gap
    return figure, panels


def narrow_canvas(heights: Sequence[float], left: float, **margins: float) -> tuple[Figure, list[Axes]]:
    """For a run's report. The axes' labels have fixed places, so no tick's label is measured to find them."""
    figure, panels = canvas(NARROW, heights, left, **margins)
    for axes, height in zip(panels, heights, strict=True):
        axes.xaxis.set_label_coords(0.5, -0.28 / height)
        axes.yaxis.set_label_coords((0.19 - left) / (axes.get_position().width * NARROW), 0.5)
    return figure, panels


def method_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    spare = cycle(_COMPETITOR_STYLES)
    return {name: METHOD_STYLES.get(name) or next(spare) for name in names}


def short_label(name: Any, most: int = 24) -> str:
    """A user's name for a legend. Matplotlib would leave out one that starts with an underscore."""
    text = "".join(filter(str.isprintable, str(name))).lstrip("_")
    return text if len(text) <= most else text[: most - 1] + "…"


def encode_figure(figure: Figure, kind: str) -> bytes:
    """With no date in it, so that the same run gives the same bytes."""
    options: dict[str, dict[str, Any]] = {
        "png": {"dpi": 200, "pil_kwargs": {"compress_level": 1}},  # the default level takes a quarter longer
        "svg": {"metadata": {"Date": None}},
        "pdf": {"metadata": {"CreationDate": None}},
    }
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # from a name in another script
        figure.savefig(stream, format=kind, **options[kind])
    return stream.getvalue()


def save_plot(path: StrPath, draw: Callable[[], Figure]) -> None:
    """As the PNG, SVG or PDF that the name asks for."""
    kind = os.path.splitext(path)[1].lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise UsageError("the name of a plot must end in .png, .svg or .pdf")
    with house_style():
        content = encode_figure(draw(), kind)
    with replacing(path) as stream:
        stream.write(content)


def name_data(drawing: Drawing, name: str) -> Drawing:
    """A figure or its numbers may travel alone, so each says which data it shows."""
    shown = short_label("MEMset" if name == "memset" else name, 40)
    drawing.figure.text(0.995, 0.005, f"Data: {shown}", ha="right", va="bottom", fontsize=9, color=MUTED)
    header, *rows = drawing.table
    return Drawing(drawing.figure, [(*header, "data"), *((*row, safe_cell(name)) for row in rows)])


def encode_table(table: list[Sequence[Any]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(table)
    return stream.getvalue().encode()


def signed(position: int) -> str:
    return f"{position:+d}".replace("-", "−")


def _inches_each(axes: Axes, n_positions: int) -> float:
    return axes.bbox.width / axes.figure.dpi / n_positions


def label_positions(axes: Axes, window: Window, indexes: Sequence[int], labels: bool = True) -> None:
    """An x axis whose unit k is `indexes[k]`, with the junction marked."""
    positions = [window.position(index) for index in indexes]
    step = next(
        (step for step in (1, 2, 5, 25) if step * _inches_each(axes, len(positions)) >= _ROOM_FOR_A_NUMBER), 200
    )
    ticks = [k for k, p in enumerate(positions) if p % step == 0]
    axes.set_xticks(ticks, [signed(positions[k]) if labels else "" for k in ticks])
    axes.set_xlim(-0.5, len(indexes) - 0.5)
    axes.axvline(sum(p < 0 for p in positions) - 0.5, color="black", linewidth=1, linestyle=(0, (3, 2)))
    if labels:
        sides = ("exon", "intron") if window.site == "donor" else ("intron", "exon")
        axes.set_xlabel(f"Position ({sides[0]} left of the dashes, {sides[1]} right)")


@cache
def _glyph(letter: str) -> Path:
    path = TextPath((0, 0), letter, prop=FontProperties(family="DejaVu Sans", weight="bold"))
    corners = np.asarray(path.vertices)[np.asarray(path.codes) != Path.CLOSEPOLY]
    return Path((path.vertices - corners.min(axis=0)) / np.ptp(corners, axis=0), path.codes)


def draw_letters(axes: Axes, heights: Floats) -> None:
    """A logo from positions × ACGT. Letters stack away from zero, the tallest outermost."""
    paths, colours = [], []
    for x, column in enumerate(heights):
        edges = {True: 0.0, False: 0.0}
        for base in np.argsort(np.abs(column)):
            height, glyph = column[base], _glyph(BASES[base])
            if abs(height) > 1e-3:
                low = edges[height > 0] + min(height, 0)
                paths.append(
                    Path(np.multiply(glyph.vertices, [0.9, abs(height)]) + np.array([x - 0.45, low]), glyph.codes)
                )
                colours.append(BASE_COLOURS[base])
                edges[height > 0] += height
    letters = PathCollection(paths, facecolors=colours, linewidths=0, transform=axes.transData)
    axes.add_collection(letters, autolim=False)


def draw_base_map(axes: Axes, values: Floats, label: str) -> None:
    """A heat map of positions × ACGT, with its numbers where they fit."""
    limit = max(float(np.nanmax(np.abs(values), initial=0)), 1e-6)
    edges = np.arange(len(values) + 1) - 0.5, np.arange(5) - 0.5
    mesh = axes.pcolormesh(*edges, values.T, cmap="RdBu_r", vmin=-limit, vmax=limit)
    axes.set_yticks(range(4), list(BASES))
    axes.set_ylim(3.5, -0.5)
    has_room = _inches_each(axes, len(values)) >= _ROOM_FOR_A_NUMBER
    for (x, y), value in np.ndenumerate(values):
        if has_room and not np.isnan(value):
            colour = "white" if abs(value) > 0.6 * limit else "black"
            text = f"{round(value, 1) + 0.0:.1f}".replace("-", "−")
            axes.text(x, y, text, ha="center", va="center", color=colour, fontsize=9)
    add_colour_bar(axes, mesh, label)


def add_colour_bar(axes: Axes, mesh: Any, label: str) -> None:
    box, inch = axes.get_position(), axes.figure.dpi / axes.figure.bbox.width
    bar = axes.figure.colorbar(mesh, cax=axes.figure.add_axes((box.x1 + 0.1 * inch, box.y0, 0.13 * inch, box.height)))
    bar.set_label(label)
    bar.outline.set_visible(False)
