"""The figure of `explain --at`: a site with its partner, its exon and its rivals, and where its bits come from."""

from collections import defaultdict

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from splicesite.exon_model.explanation import PlacedSite, SiteExplanation
from splicesite.report.style import LOWERS, MUTED, RAISES, SITE_STYLES, canvas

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


def draw_site(found: SiteExplanation) -> Figure:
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
