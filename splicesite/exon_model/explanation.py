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
    """`contributions` are (part, bits), largest first, and sum to `total`. A part's name begins with its heading.

    `exon` is the likeliest exon that uses the site and `partner` its other site; either may be None. `nearby` has the
    other sites around them that take part in the chain, and `exons` the likelier exons there.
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
