"""The figure of `variant --plot`: the exons, each outcome's splicing as arcs, and the sites before and after."""

import textwrap
from collections.abc import Callable, Sequence
from itertools import pairwise
from string import ascii_uppercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from splicesite.report.style import MUTED, RAISES, SITE_STYLES, canvas
from splicesite.report.variant.words import Told, chance, outcome_label, site_label

_WIDTH, _LEFT = 8.0, 2.55
_LANE, _SITE_ROW = 0.52, 0.26
_EXON, _ADDED, _LOST = "#4D4D4D", "#E69F00", "#BBBBBB"
_MOST_SITES, _MOST_NUMBERED = 10, 8
_LONGEST_DRAWN = 220
_HALF_HEIGHT = 0.15
_FRAMES = {"in_frame": ", in frame", "frameshift": ", frameshift", "stop_gained": ", stop gained", None: ""}

Scale = Callable[[float], float]


def can_draw(told: Told) -> bool:
    return "sites" in told.found


def draw_variants(listed: Sequence[Told]) -> Figure:
    # Each has a panel of lanes and a panel of sites. A blank one parts it from the next.
    heights = []
    for told in listed:
        heights += [_LANE * (len(_drawn_outcomes(told)) + 1.5), _SITE_ROW * (len(_scored_sites(told)) + 0.6), 0.7]
    figure, panels = canvas(_WIDTH, heights[:-1], left=_LEFT, right=0.25, top=0.62, gap=0.3)
    for blank in panels[2::3]:
        blank.set_axis_off()
    for told, lanes, sites in zip(listed, panels[::3], panels[1::3], strict=True):
        _draw_lanes(lanes, told)
        _draw_sites(sites, _scored_sites(told))
        title = textwrap.shorten("".join(filter(str.isprintable, told.title))[:200], 80, placeholder="…")
        left = (0.12 - _LEFT) * 72
        for text, rise, weight in ((title, 24, "bold"), (told.verdict, 9, "normal")):
            lanes.annotate(text, (0, 1), (left, rise), "axes fraction", "offset points", weight=weight, fontsize=10.5)
    return figure


def _drawn_outcomes(told: Told) -> list[dict[str, Any]]:
    """Splicing as usual is drawn only if nothing else is."""
    return [own for own in told.found["outcomes"] if own["outcome"] != "normal"] or told.found["outcomes"]


def _scored_sites(told: Told) -> list[dict[str, Any]]:
    sites = [own for own in told.found["sites"] if _bits(own, "before") is not None or _bits(own, "after") is not None]
    return sites[:_MOST_SITES]


def _bits(site: dict[str, Any], side: str) -> float | None:
    return site[side] and site[side]["bits"]


def _along(found: dict[str, Any], span: Sequence[int]) -> tuple[float, float]:
    """A span's two edges, on an axis that rises along the transcript."""
    sign = 1 if found["strand"] == "+" else -1
    return sign * span[0] - 0.5, sign * span[1] + 0.5


def _junction(found: dict[str, Any], site: dict[str, Any]) -> float:
    return _along(found, [site["position"]] * 2)[site["site"] == "acceptor"]


def _scale(found: dict[str, Any]) -> Scale:
    """Each stretch between two landmarks gets the root of its length, so that 3 bases and 3,000 both show."""
    spans = [found["changed"], *(exon["span"] for exon in found["exons"])]
    spans += [span for outcome in found["outcomes"] for span in outcome["exons"]]
    edges = [edge for span in spans for edge in _along(found, span)]
    marks = np.unique([*edges, *(_junction(found, site) for site in found["sites"])])
    drawn = np.cumsum(np.append(0, np.sqrt(np.minimum(np.diff(marks), _LONGEST_DRAWN))))
    return lambda place: float(np.interp(place, marks, drawn / drawn[-1]))


def _draw_lanes(axes: Axes, told: Told) -> None:
    found, scale = told.found, _scale(told.found)

    def placed(span: Sequence[int]) -> tuple[float, float]:
        start, end = _along(found, span)
        return scale(start), scale(end)

    usual = [placed(exon["span"]) for exon in found["exons"]]
    _draw_mrna(axes, 0, usual, usual)
    for exon, (start, end) in zip(found["exons"], usual, strict=True):
        if len(usual) <= _MOST_NUMBERED and end - start > 0.03:
            name = f"Exon {exon['number']}" if end - start > 0.11 else str(exon["number"])
            axes.text(
                (start + end) / 2, 0, name, color="white", ha="center", va="center_baseline", fontsize=8, zorder=6
            )
    free_from = -1.0
    for letter, site in zip(ascii_uppercase, _scored_sites(told), strict=False):
        place, colour = scale(_junction(found, site)), SITE_STYLES[site["site"]]["color"]
        free_from = max(place, free_from + 0.025)
        axes.plot([place, free_from], [_HALF_HEIGHT, 0.3], color=colour, linewidth=0.9)
        axes.text(free_from, 0.32, letter, color=colour, ha="center", va="top", fontsize=8, weight="bold")

    labels = ["Reference\n(not to scale)"]
    for lane, outcome in enumerate(_drawn_outcomes(told), 1):
        _draw_mrna(axes, lane + 0.25, list(map(placed, outcome["exons"])), usual)
        change = f"{outcome['length_change']:+,} nt".replace("-", "−") if outcome["length_change"] else "same length"
        name = "A pseudoexon is included" if outcome["outcome"] == "pseudoexon" else outcome_label(outcome)
        labels.append(f"{name}\np {chance(outcome['probability'])}; {change}{_FRAMES[outcome['frame']]}")
    start, end = placed(found["changed"])
    axes.axvspan(start, end, color=RAISES, alpha=0.25, linewidth=0, zorder=5)
    axes.text(
        (start + end) / 2,
        -0.62,
        "Variant",
        color=RAISES,
        ha="center",
        va="bottom",
        fontsize=9,
        zorder=6,
        bbox={"facecolor": "white", "linewidth": 0, "pad": 1},
    )
    axes.set_yticks([0, *np.arange(1, len(labels)) + 0.25], labels, fontsize=9)
    axes.set(xlim=(-0.01, 1.01), ylim=(len(labels) - 0.45, -0.85), xticks=[])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _draw_mrna(axes: Axes, lane: float, exons: list[tuple[float, float]], usual: list[tuple[float, float]]) -> None:
    """Bases that the usual mRNA lacks are coloured, and those that it has and this lacks are outlined."""
    rows = lane - _HALF_HEIGHT, 2 * _HALF_HEIGHT
    shared = [(max(own[0], other[0]), min(own[1], other[1])) for own in exons for other in usual]
    axes.plot([0, 1], [lane, lane], color=_LOST, linewidth=0.7, zorder=0)
    for spans, fill, edge in ((usual, "white", _LOST), (exons, _ADDED, _ADDED), (shared, _EXON, _EXON)):
        boxes = [(start, end - start) for start, end in spans if start < end]
        axes.broken_barh(boxes, rows, facecolor=fill, edgecolor=edge, linewidth=0.7)
    turn = np.linspace(0, np.pi, 40)
    for (_, donor), (acceptor, _) in pairwise(exons):
        is_usual = any((left[1], right[0]) == (donor, acceptor) for left, right in pairwise(usual))
        x, y = donor + (acceptor - donor) * (1 - np.cos(turn)) / 2, rows[0] - 0.33 * np.sin(turn)
        axes.plot(x, y, color=MUTED if is_usual else RAISES, linewidth=0.9 if is_usual else 1.7)


def _draw_sites(axes: Axes, sites: list[dict[str, Any]]) -> None:
    if not sites:
        axes.set_axis_off()
        return
    labels, values = [], [0.0]
    for row, site in enumerate(sites):
        colour, before, after = SITE_STYLES[site["site"]]["color"], _bits(site, "before"), _bits(site, "after")
        if before is not None and after is not None:
            axes.plot([before, after], [row, row], color=colour, linewidth=1.2)
        for bits, fill, size in ((before, "white", 9), (after, colour, 5.5)):
            if bits is not None:
                axes.plot(bits, row, "o", color=colour, markerfacecolor=fill, markersize=size)
                values.append(bits)
        remark = "deleted" if site["after"] is None else "new" if site["before"] is None else ""
        axes.annotate(
            remark, (values[-1], row), (9, 0), textcoords="offset points", va="center", fontsize=8, color=MUTED
        )
        labels.append(f"{ascii_uppercase[row]}: {site_label(site)}, {site['hgvs']}")
    axes.set_yticks(range(len(sites)), labels, fontsize=8.5)
    axes.set(ylim=(len(sites) - 0.3, -0.7), xlim=(min(values) - 1, max(values) + 2), xlabel="Site's score (bits)")
    axes.grid(True)
    axes.tick_params(axis="y", length=0)
    keys = [
        Line2D([], [], marker="o", linestyle="", color=_EXON, markerfacecolor=fill, markersize=size, label=label)
        for label, fill, size in (("Reference", "white", 9), ("With the variant", _EXON, 5.5))
    ]
    axes.legend(
        handles=keys,
        ncols=2,
        loc="upper right",
        bbox_to_anchor=(0, 0),
        borderaxespad=1.3,
        handletextpad=0,
        columnspacing=0.6,
        fontsize=8.5,
    )
