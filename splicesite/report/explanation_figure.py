"""The figures of `explain --plot`: a window base by base, or a site of a genome among its neighbours."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from splicesite.exon_model.explanation import PlacedSite, SiteExplanation
from splicesite.features.alphabet import encode
from splicesite.formats.files.text import StrPath
from splicesite.report.style import (
    LOWERS,
    MUTED,
    RAISES,
    SITE_STYLES,
    WIDTH,
    canvas,
    draw_base_map,
    draw_letters,
    label_positions,
    save_plot,
)
from splicesite.site_model.explain import Explanation

_MOST_EXONS = 5
_SHORT_KINDS = {"internal with the start codon": "with start codon", "last with the whole coding sequence": "whole CDS"}
_HEADINGS = {
    "own": "Its own terms",
    "partner": "Its partner",
    "exon": "The exon's length and content",
    "neighbours": "Neighbouring exons",
    "rivals": "Rivals",
    "surroundings": "Other surroundings",
    "baseline": "Baseline",
}


def plot_explanation(explanation: Explanation | SiteExplanation, path: StrPath) -> None:
    """Draw the figure of `explain --plot`, which shows where a site's bits come from.

    Parameters
    ----------
    explanation : Explanation or SiteExplanation
        What `Model.explain` or `explain_at` returned.
    path : str or path
        The file to write. Its name ends in .png, .svg or .pdf, which chooses the format.

    Raises
    ------
    UsageError
        If the name has another ending.
    """
    if isinstance(explanation, SiteExplanation):
        save_plot(path, lambda: draw_site(explanation))
    else:
        save_plot(path, lambda: draw_window(explanation))


def draw_window(explanation: Explanation) -> Figure:
    """Each base's share, and what each single-base change would do."""
    window, shares = explanation.window, explanation.base_shares
    indexes = range(window.length)
    figure, (letters, changes) = canvas(WIDTH if len(shares) < 60 else 13, [1.9, 1.4], right=0.95, gap=0.6)
    heights = np.zeros((len(shares), 4))
    heights[indexes, encode(explanation.alt or explanation.sequence)] = shares
    draw_letters(letters, heights)
    span = max(float(np.ptp([0, *shares])), 0.1)
    letters.set(ylim=(min(shares.min(), 0) - 0.06 * span, max(shares.max(), 0) + 0.06 * span), ylabel="Share (bits)")
    letters.axhline(0, color="black", linewidth=0.6)
    total, baseline = (f"{value:+.2f}".replace("-", "−") for value in (explanation.total, explanation.baseline))
    title = f"Score {total} bits: each base's share, added to {baseline} for the average decoy"
    letters.set_title(f"Change of {total} bits: each base's share" if explanation.alt else title)
    label_positions(letters, window, indexes, labels=False)
    if len(shares) < 60:
        pairs = zip(explanation.sequence, explanation.alt or explanation.sequence, strict=True)
        letters.set_xticks(indexes, [old if old == new else f"{old}>{new}" for old, new in pairs])
        letters.tick_params(axis="x", labelsize=10 if len(shares) <= 14 else 7)
    bases = encode(explanation.sequence)
    values = explanation.substitutions.copy()
    values[indexes, bases] = np.nan
    draw_base_map(changes, values, "Bits")
    changes.plot(indexes, bases, "o", color="black", markersize=4 if len(shares) < 60 else 1.5)
    for index, new in enumerate(encode(explanation.alt or explanation.sequence)):
        if new != bases[index]:
            changes.add_patch(Rectangle((index - 0.5, new - 0.5), 1, 1, fill=False, linewidth=2, clip_on=False))
    marks = "boxes mark the change" if explanation.alt else "dots mark the sequence"
    changes.set_title(f"Change in score if one base were replaced; {marks}")
    label_positions(changes, window, indexes)
    return figure


def draw_site(found: SiteExplanation) -> Figure:
    """A site with its partner, its exon and its rivals, and where its bits come from."""
    exons = found.exons[:_MOST_EXONS]
    figure, (sites, lanes, parts) = canvas(
        8, [1.9, 0.3 * max(len(exons), 1) + 0.1, 1.7], left=2.4, right=0.3, top=0.6, gap=0.7
    )
    explained = PlacedSite(found.site, found.position, found.total, found.probability)
    _draw_sites(sites, found, explained)
    positions = [site.position for site in (explained, *found.nearby, *filter(None, [found.partner]))]
    limits = min(positions) - 25, max(positions) + 25
    for lane, exon in enumerate(exons):
        colour = "#333333" if exon == found.exon else "#BBBBBB"
        lanes.barh(lane, exon.last - exon.first + 1, 0.6, exon.first - 0.5, color=colour)
    labels = [f"{_SHORT_KINDS.get(exon.kind, exon.kind)}, {exon.probability:.2f}" for exon in exons]
    lanes.set_yticks(range(len(exons)), labels, fontsize=8)
    lanes.set(
        ylim=(max(len(exons), 1) - 0.4, -0.6),
        title="Exons here, with their share of the chains" if exons else "No likely exon here",
    )
    for axes in (sites, lanes):
        axes.set_xlim(limits if found.strand == "+" else limits[::-1])
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.xaxis.set_major_formatter("{x:,.0f}")
    _draw_parts(parts, found)
    name = "".join(filter(str.isprintable, found.chrom))[:40]
    strand = "plus" if found.strand == "+" else "minus"
    title = f"{found.site.capitalize()} at {name}:{found.position:,} ({strand} strand, drawn 5′ to 3′)"
    figure.suptitle(f"{title}: {_bits(found.total)} bits, probability {found.probability:.2f}", fontsize=11)
    return figure


def _draw_sites(axes: Axes, found: SiteExplanation, explained: PlacedSite) -> None:
    if found.exon:
        axes.axvspan(found.exon.first - 0.5, found.exon.last + 0.5, color="#EEEEEE")
    named = {explained: "this site"} | ({found.partner: "its partner"} if found.partner else {})
    for site in (*found.nearby, *named):
        style = SITE_STYLES[site.site]
        axes.vlines(site.position, 0, site.score, color=style["color"], linewidth=2 if site in named else 0.8)
        axes.plot(
            site.position,
            site.score,
            color=style["color"],
            marker=style["marker"],
            markersize=8 if site in named else 4,
        )
    for site, name in named.items():
        axes.annotate(name, (site.position, max(site.score, 0)), (0, 7), textcoords="offset points", ha="center")
    axes.axhline(0, color=MUTED, linewidth=0.6)
    axes.margins(y=0.18)
    axes.set_ylabel("Score (bits)")
    keys = [
        Line2D([], [], color=style["color"], marker=style["marker"], linestyle="", label=f"{site.capitalize()}s")
        for site, style in SITE_STYLES.items()
    ]
    axes.legend(
        handles=keys, loc="center right", bbox_to_anchor=(-0.14, 0.5), title="Thin lines: other sites", title_fontsize=9
    )


def _draw_parts(axes: Axes, found: SiteExplanation) -> None:
    sums: dict[str, float] = defaultdict(float)
    for name, bits in found.contributions:
        sums[name.partition(":")[0]] += bits
    shown = {title: sums[heading] for heading, title in _HEADINGS.items() if heading in sums}
    bars = axes.barh(
        list(shown), list(shown.values()), color=[RAISES if bits > 0 else LOWERS for bits in shown.values()]
    )
    axes.bar_label(bars, [_bits(bits) for bits in shown.values()], padding=3, fontsize=9)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.invert_yaxis()
    axes.use_sticky_edges = False
    axes.margins(x=0.15)
    axes.set(title="What adds up to its score", xlabel="Bits")


def _bits(value: float) -> str:
    return f"{round(value, 1) + 0.0:+.1f}".replace("-", "−")
