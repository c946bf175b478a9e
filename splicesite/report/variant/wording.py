"""Numbers and names as every sentence and figure shows them."""

from collections.abc import Sequence

from splicesite.variants.explanation.facts import (
    Site,
    SiteOfExon,
    SplicedAs,
)

_MOST_NAMED = 3


def chance(probability: float) -> str:
    """Never a flat 0 or 1."""
    shown = f"{probability:.2f}"
    return {"0.00": "under 0.01", "1.00": "over 0.99"}.get(shown, shown)


def percent(share: float) -> str:
    """Never a flat 0% or 100% for a share that is not."""
    shown = f"{round(share, 2):.0%}"
    return shown if share in (0, 1) else {"0%": "under 1%", "100%": "over 99%"}.get(shown, shown)


def percent_chance(probability: float) -> str:
    """As in "an 8% chance", rounded as `chance` rounds."""
    shown = percent(min(max(probability, 1e-9), 1 - 1e-9))
    if not shown[0].isdigit():
        return f"a chance of {shown}"
    return f"{'an' if shown.startswith(('8', '11', '18')) else 'a'} {shown} chance"


def one_decimal(number: float, sign: str = "") -> str:
    return f"{round(number, 1) + 0.0:{sign}.1f}".replace("-", "−")


def count(number: int, unit: str) -> str:
    return f"{number:,} {unit}" + "s" * (number != 1)


def in_a_row(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def some_of(names: Sequence[str]) -> str:
    n_more = len(names) - _MOST_NAMED
    return in_a_row(names if n_more < 2 else [*names[:_MOST_NAMED], f"{n_more:,} more"])


def site_label(site: Site | SiteOfExon) -> str:
    if site.exon:
        return f"{site.site} of exon {site.exon}"
    return f"{'new' if isinstance(site, Site) and site.role == 'new' else 'cryptic'} {site.site}"


def outcome_label(outcome: SplicedAs) -> str:
    exon, ends, lost = outcome.exon, outcome.new_ends, outcome.skipped_exons
    if outcome.lost_end and outcome.outcome == "exon_skipped" and len(lost) == 1:
        return f"Exon {exon} is lost"
    return {
        "normal": "Splicing as usual",
        "exon_skipped": f"Exons {lost[0]} to {lost[-1]} are left out" if len(lost) > 1 else f"Exon {exon} is skipped",
        "intron_retained": f"Intron {exon} is kept" if outcome.length_change > 0 else f"Exon {exon} runs into the next",
        "cryptic_donor": f"Exon {exon} ends at {ends.get('donor')}",
        "cryptic_acceptor": f"Exon {exon} starts at {ends.get('acceptor')}",
        "pseudoexon": f"A pseudoexon from {ends.get('acceptor')} to {ends.get('donor')} is included",
    }[outcome.outcome]
