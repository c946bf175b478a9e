"""What `explain --at` finds for one site."""

from dataclasses import dataclass, field
from typing import NamedTuple

from splicesite.support.public import public


class PlacedSite(NamedTuple):
    """`position` is the intron's end base, from 1."""

    site: str
    position: int
    score: float
    probability: float


class PlacedExon(NamedTuple):
    """From its leftmost base to its rightmost, from 1."""

    first: int
    last: int
    kind: str
    probability: float


@public
@dataclass(frozen=True)
class SiteExplanation:
    """An exon model's score for one site of a genome, taken apart. `explain_at` makes one.

    Attributes
    ----------
    chrom : str
        The contig, as the genome names it.
    position : int
        The intron's end base, which is the G of its GT or AG, counted from 1.
    strand : str
        "+" or "-".
    site : str
        "donor" or "acceptor".
    total : float
        The site's score in bits.
    probability : float
        The chance that the site is used.
    contributions : list of (str, float)
        Each part's name and bits, the largest first. They sum to `total`. A part's name begins with its heading.
    exon : named tuple or None
        The likeliest exon that uses the site: its `first` and `last` base, its `kind` and its `probability`.
    partner : named tuple or None
        That exon's other site: its `site`, `position`, `score` and `probability`.
    nearby : list of named tuples
        The other sites around them that could take part in an exon, with the fields of `partner`.
    exons : list of named tuples
        The likelier exons there, with the fields of `exon`.
    """

    chrom: str
    position: int
    strand: str
    site: str
    total: float
    probability: float
    contributions: list[tuple[str, float]] = field(repr=False)
    exon: PlacedExon | None
    partner: PlacedSite | None
    nearby: list[PlacedSite] = field(repr=False)
    exons: list[PlacedExon] = field(repr=False)
