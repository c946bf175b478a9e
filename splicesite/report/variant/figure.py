"""The figure of `variant --plot`: the exons, each outcome's splicing as arcs, the sites, and the sequence."""

import textwrap
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from splicesite.report.style import MUTED, RAISES, SITE_STYLES
from splicesite.report.variant.sequence import lay_out
from splicesite.report.variant.sequence_figure import EXON_COLOUR, ROW_HEIGHT, draw_sequence, n_rows
from splicesite.report.variant.wording import capitalised, chance, outcome_label, probability_of, site_label
from splicesite.report.variant.words import Told
from splicesite.variants.explanation.facts import (
    Explanation,
    ListedOutcome,
    Location,
    Site,
    Span,
)

# In inches. The page's figure is narrow, so that it can be read on a phone.
_WIDTH, _WIDTH_ON_A_PAGE, _MARGIN = 8.0, 4.9, 0.1
_LEFT_OF_SITES, _LEFT_OF_SEQUENCE = 2.35, 0.8
_LANE, _SITE_ROW, _TITLE, _UNDER_SITES = 0.6, 0.22, 0.55, 0.5
_EXON, _ADDED, _LOST = EXON_COLOUR, "#E69F00", "#BBBBBB"
_MOST_SITES, _MOST_NUMBERED = 10, 8
_LONGEST_DRAWN = 220
_HALF_HEIGHT = 0.13
# In lanes: room for the sites' letters under the reference.
_FIRST_GAP = 0.3
_FRAMES = {"in_frame": ", in frame", "frameshift": ", frameshift", "stop_gained": ", stop gained", None: ""}

Scale = Callable[[float], float]


def can_draw(told: Told) -> bool:
    return told.finding is not None and told.finding.explanation is not None


class _Panel(NamedTuple):
    """Sizes are in inches."""

    draw: Callable[[Axes], None]
    height: float
    left: float = _MARGIN
    below: float = 0.0


def draw_variants(listed: Sequence[Told], made_by: str) -> Figure:
    panels = []
    for told in listed:
        layout = lay_out(told)
        sequence = _Panel(partial(draw_sequence, layout=layout), ROW_HEIGHT * n_rows(layout), _LEFT_OF_SEQUENCE, 0.4)
        panels += [_Panel(partial(_draw_title, told=told), _TITLE), *_splicing_panels(told), sequence]
    figure = _stacked(panels, _WIDTH)
    figure.text(1 - _MARGIN / _WIDTH, 0.004, made_by, ha="right", va="bottom", fontsize=6.5, color=MUTED)
    return figure


def draw_splicing(told: Told) -> Figure:
    """For a page, which has the title and the sequence as text."""
    return _stacked(_splicing_panels(told), _WIDTH_ON_A_PAGE)


def _splicing_panels(told: Told) -> list[_Panel]:
    panels = [_Panel(partial(_draw_lanes, told=told), _LANE * (len(_drawn_outcomes(told)) + 1.45), below=0.08)]
    if sites := _scored_sites(told):
        panels.append(
            _Panel(partial(_draw_sites, sites=sites), _SITE_ROW * (len(sites) + 0.4), _LEFT_OF_SITES, _UNDER_SITES)
        )
    return panels


def _stacked(panels: list[_Panel], width: float) -> Figure:
    height = sum(panel.height + panel.below for panel in panels)
    figure, top = Figure((width, height)), height
    for draw, panel_height, left, below in panels:
        box = left / width, (top - panel_height) / height, 1 - (left + _MARGIN) / width, panel_height / height
        draw(figure.add_axes(box))
        top -= panel_height + below
    return figure


def _draw_title(axes: Axes, told: Told) -> None:
    title = textwrap.shorten("".join(filter(str.isprintable, told.title))[:200], 80, placeholder="…")
    axes.text(0, 0.55, title, weight="bold", fontsize=10.5)
    axes.text(
        0, 0.15, f"Altered splicing is {told.found.call} (probability {probability_of(told.found)})", fontsize=10.5
    )
    axes.set_axis_off()


def _drawn_outcomes(told: Told) -> list[ListedOutcome]:
    """Splicing as usual is drawn only if nothing else is."""
    return told.found.outcomes[-1:] if told.call == "unlikely" or not told.found.altered else told.found.altered


def _scored_sites(told: Told) -> list[Site]:
    scored = [site for site in told.found.sites if site.bits_before is not None or site.bits_after is not None]
    return [site for site in scored if site.matters][:_MOST_SITES]


def _along(location: Location, span: Sequence[int]) -> tuple[float, float]:
    """A span's two edges, on an axis that rises along the transcript."""
    sign = 1 if location.strand == "+" else -1
    return sign * span[0] - 0.5, sign * span[1] + 0.5


def _junction(location: Location, site: Site) -> float:
    return _along(location, [site.position] * 2)[site.site == "acceptor"]


def _scale(location: Location, found: Explanation) -> Scale:
    """Each stretch between two landmarks gets the root of its length, so that 3 bases and 3,000 both show."""
    spans = [location.changed, *(exon.span for exon in location.exons)]
    spans += [span for outcome in found.outcomes for span in outcome.exons]
    edges = [edge for span in spans for edge in _along(location, span)]
    marks = np.unique([*edges, *(_junction(location, site) for site in found.sites)])
    drawn = np.cumsum(np.append(0, np.sqrt(np.minimum(np.diff(marks), _LONGEST_DRAWN))))
    return lambda place: float(np.interp(place, marks, drawn / drawn[-1]))


def _draw_lanes(axes: Axes, told: Told) -> None:
    location, scale = told.location, _scale(told.location, told.found)

    def placed(span: Sequence[int]) -> tuple[float, float]:
        start, end = _along(location, span)
        return scale(start), scale(end)

    usual = [placed(exon.span) for exon in location.exons]
    _draw_mrna(axes, 0, usual, usual)
    for exon, (start, end) in zip(location.exons, usual, strict=True):
        if len(usual) <= _MOST_NUMBERED and end - start > 0.03:
            name = f"Exon {exon.number}" if end - start > 0.125 else str(exon.number)
            axes.text(
                (start + end) / 2, 0, name, color="white", ha="center", va="center_baseline", fontsize=8, zorder=6
            )
    free_from = -1.0
    for letter, site in zip(ascii_uppercase, _scored_sites(told), strict=False):
        place, colour = scale(_junction(location, site)), SITE_STYLES[site.site]["color"]
        free_from = max(place, free_from + 0.03)
        axes.plot([place, free_from], [_HALF_HEIGHT, 0.24], color=colour, linewidth=0.9)
        axes.text(free_from, 0.25, letter, color=colour, ha="center", va="top", fontsize=8, weight="bold")

    labels, outcomes = {0.0: "Reference, not to scale"}, _drawn_outcomes(told)
    for number, outcome in enumerate(outcomes, 1):
        _draw_mrna(axes, number + _FIRST_GAP, list(map(placed, _exons_of(outcome, location))), usual)
        labels[number + _FIRST_GAP] = _lane_label(outcome)
    for lane, label in labels.items():
        axes.text(0, lane - 0.57, label, va="center", fontsize=9, zorder=6)
    start, end = placed(location.changed)
    lanes = list(labels)
    axes.bar(
        start, 0.5, max(end - start, 0.005), np.array(lanes) - 0.3, align="edge", color=RAISES, alpha=0.35, zorder=5
    )
    axes.legend(
        handles=[Patch(color=RAISES, alpha=0.35, linewidth=0, label="Variant")],
        loc="upper right",
        borderpad=0,
        handlelength=0.6,
        handletextpad=0.4,
    )
    axes.set(xlim=(-0.005, 1.005), ylim=(lanes[-1] + 0.3, -0.85))
    axes.set_axis_off()


def _exons_of(outcome: ListedOutcome, location: Location) -> list[Span]:
    """Another outcome may bring more exons into view than this one lists, and this one keeps those."""
    listed = [edge for span in outcome.exons for edge in span]
    kept = [exon.span for exon in location.exons if exon.number not in outcome.skipped_exons]
    outside = [span for span in kept if not listed or max(span) < min(listed) or min(span) > max(listed)]
    return sorted([*outcome.exons, *outside], reverse=location.strand == "-")


def _lane_label(outcome: ListedOutcome) -> str:
    change = f"{outcome.length_change:+,} nt".replace("-", "−") if outcome.length_change else "same length"
    name = "A pseudoexon" if outcome.outcome == "pseudoexon" else capitalised(outcome_label(outcome))
    name += "" if outcome.share is None else f" ({chance(outcome.share)})"
    return f"{name}: {change}{_FRAMES[outcome.frame]}"


def _draw_mrna(axes: Axes, lane: float, exons: list[tuple[float, float]], usual: list[tuple[float, float]]) -> None:
    """Bases that the usual mRNA lacks are coloured, and those that it has and this lacks are outlined."""
    rows = lane - _HALF_HEIGHT, 2 * _HALF_HEIGHT
    shared = [(max(exon[0], other[0]), min(exon[1], other[1])) for exon in exons for other in usual]
    axes.plot([0, 1], [lane, lane], color=_LOST, linewidth=0.7, zorder=0)
    for spans, fill, edge in ((usual, "white", _LOST), (exons, _ADDED, _ADDED), (shared, _EXON, _EXON)):
        boxes = [(start, end - start) for start, end in spans if start < end]
        axes.broken_barh(boxes, rows, facecolor=fill, edgecolor=edge, linewidth=0.7)
    turn = np.linspace(0, np.pi, 40)
    for (_, donor), (acceptor, _) in pairwise(exons):
        is_usual = any((left[1], right[0]) == (donor, acceptor) for left, right in pairwise(usual))
        x, y = donor + (acceptor - donor) * (1 - np.cos(turn)) / 2, rows[0] - 0.27 * np.sin(turn)
        axes.plot(x, y, color=MUTED if is_usual else RAISES, linewidth=0.9 if is_usual else 1.7)


def _draw_sites(axes: Axes, sites: list[Site]) -> None:
    labels, values = [], [0.0]
    for row, site in enumerate(sites):
        colour, before, after = SITE_STYLES[site.site]["color"], site.bits_before, site.bits_after
        if before is not None and after is not None:
            axes.plot([before, after], [row, row], color=colour, linewidth=1.2)
        for bits, fill, size in ((before, "white", 9), (after, colour, 5.5)):
            if bits is not None:
                axes.plot(bits, row, "o", color=colour, markerfacecolor=fill, markersize=size)
                values.append(bits)
        remark = "deleted" if site.after is None else "new" if site.before is None else ""
        axes.annotate(
            remark, (values[-1], row), (9, 0), textcoords="offset points", va="center", fontsize=8, color=MUTED
        )
        labels.append(f"{ascii_uppercase[row]}: {site_label(site)}, {site.hgvs}")
    axes.set_yticks(range(len(sites)), labels, fontsize=8.5)
    axes.set(ylim=(len(sites) - 0.3, -0.7), xlim=(min(values) - 1, max(values) + 2), xlabel="Site's score (bits)")
    axes.tick_params(labelsize=8.5)
    axes.xaxis.label.set_fontsize(9)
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
        borderaxespad=1.0,
        handletextpad=0,
        columnspacing=0.6,
        fontsize=8,
    )
