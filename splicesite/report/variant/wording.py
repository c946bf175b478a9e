"""Numbers and names as every sentence and figure shows them."""

import math
from collections.abc import Collection, Sequence

from splicesite.variants.explanation.facts import Explanation, Site, SplicedAs
from splicesite.variants.prediction.verdicts import CUTOFFS

_MOST_NAMED = 3


def chance(probability: float, limits: Sequence[float] = ()) -> str:
    """With two decimals. It is never a flat 0 or 1, and is never rounded up to a cut-off or to one of `limits`."""
    rounded = round(probability, 2)
    if any(probability < limit <= rounded for limit in (*CUTOFFS.values(), *limits)):
        rounded -= 0.01
    return "under 0.01" if rounded < 0.005 else "over 0.99" if rounded > 0.995 else f"{rounded:.2f}"


def probability_of(explanation: Explanation) -> str:
    """Within its own band of evidence."""
    band = explanation.likelihood_ratio.band
    return chance(explanation.probability, [band[1]] if band and band[1] < 1 else [])


def share_of_protein(share: float) -> str:
    """A share near the PVS1 tree's 10% is rounded away from it."""
    if 0.09 < share < 0.11:
        return f"{(math.ceil if share > 0.1 else math.floor)(round(share * 1000, 6)) / 10:.1f}%"
    return "under 1%" if share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def one_decimal(number: float) -> str:
    return f"{round(number, 1) + 0.0:.1f}".replace("-", "−")


def count(number: int, unit: str) -> str:
    return f"{number:,} {unit}" + "s" * (number != 1)


def gains(change: int, unit: str) -> str:
    return f"{'gains' if change > 0 else 'loses'} {count(abs(change), unit)}"


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_a_row(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def some_of(names: Sequence[str]) -> str:
    n_more = len(names) - _MOST_NAMED
    return in_a_row(names if n_more < 2 else [*names[:_MOST_NAMED], f"{n_more:,} more"])


def exons_label(first: int, last: int) -> str:
    return f"exon {first}" if first == last else f"exons {first} to {last}"


def at(name: str | None) -> str:
    """As in "at c.88+1", or "in the inserted bases"."""
    return f"{'at' if str(name).startswith(('c.', 'n.')) else 'in'} {name}"


def site_label(site: Site) -> str:
    if site.exon:
        return f"{site.site} of exon {site.exon}"
    return f"{'new' if site.role == 'new' else 'cryptic'} {site.site}"


def outcome_label(outcome: SplicedAs, unskippable: Collection[int] = ()) -> str:
    """A noun phrase. An mRNA that lacks one of the `unskippable` exons has lost it."""
    exon, ends, lost = outcome.exon, outcome.new_ends, outcome.skipped_exons
    if outcome.outcome == "exon_skipped":
        is_lost = outcome.lost_end or any(number in unskippable for number in lost)
        return f"{'loss' if is_lost else 'skipping'} of {exons_label(lost[0], lost[-1])}"
    if outcome.outcome == "intron_retained":
        assert exon is not None
        following = min(set(range(exon + 1, exon + len(lost) + 2)) - set(lost))
        is_whole = outcome.length_change > 0 and following == exon + 1
        return f"retention of intron {exon}" if is_whole else f"fusion of exons {exon} and {following}"
    if outcome.outcome == "pseudoexon" and ends["acceptor"] == ends["donor"]:
        return f"a pseudoexon {at(ends['donor'])}"
    return {
        "normal": "splicing as usual",
        "cryptic_donor": f"a new end of exon {exon} {at(ends.get('donor'))}",
        "cryptic_acceptor": f"a new start of exon {exon} {at(ends.get('acceptor'))}",
        "pseudoexon": f"a pseudoexon from {ends.get('acceptor')} to {ends.get('donor')}",
    }[outcome.outcome]


def kind_of_change(usual: SplicedAs | None) -> str | None:
    """What a variant does to the codons if splicing is as usual, as in "missense change"."""
    if usual is None or usual.protein.reach in ("nothing", "non-coding") or usual.protein.consequence is None:
        return None
    protein = usual.protein
    if protein.consequence == "protein_unchanged":
        return None if usual.length_change else "silent change"
    if protein.reach == "start codon":
        return "start-loss change"
    if usual.frame == "stop_gained":
        return "nonsense change"
    if protein.reach == "stop codon":
        return "stop-loss change"
    if usual.frame == "frameshift":
        return "frameshift change"
    if usual.length_change:
        return f"in-frame {'insertion' if usual.length_change > 0 else 'deletion'}"
    return "in-frame deletion-insertion" if "delins" in str(protein.hgvs_p) else "missense change"
