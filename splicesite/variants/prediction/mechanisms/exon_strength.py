"""How much a pair of sites in an intron looks like an exon: its sites, its length, and short words in eight zones.

The words are counted at every offset, so the reading frame plays no part.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.variants.prediction.mechanisms.evidence import length_doublings
from splicesite.variants.prediction.mechanisms.words import sum_words

ZONE_WORD = 4
_ACCEPTOR, _DONOR = 0, 1
# Each zone's words begin from one place up to another. A place is one of the exon's junctions, and an offset from it.
ZONES = {
    "120 to 46 bases before": (_ACCEPTOR, -120, _ACCEPTOR, -45),
    "45 to 21 bases before": (_ACCEPTOR, -45, _ACCEPTOR, -20),
    "20 to 7 bases before": (_ACCEPTOR, -20, _ACCEPTOR, -6),
    "exon's start": (_ACCEPTOR, 3, _ACCEPTOR, 20),
    "whole exon": (_ACCEPTOR, 3, _DONOR, -6),
    "exon's end": (_DONOR, -22, _DONOR, -6),
    "7 to 30 bases after": (_DONOR, 6, _DONOR, 30),
    "31 to 120 bases after": (_DONOR, 30, _DONOR, 120),
}
SITE_TERMS = (
    "acceptor's signal",
    "donor's signal",
    "acceptor's context",
    "donor's context",
    "length, doublings",
    "length, doublings, squared",
)


class ExonStrength(NamedTuple):
    """Bits: one for each of SITE_TERMS, and ZONES × the words."""

    sites: Floats
    zones: Floats

    def bits(self, words: Ints, known: Ints, starts: Ints, ends: Ints, site_bits: Sequence[Floats]) -> Floats:
        """For exons on indexed words. `site_bits` are the first four of SITE_TERMS."""
        total = site_terms(ends - starts, site_bits) @ self.sites
        for table, (firsts, lasts, scale) in zip(self.zones, zone_ranges(starts, ends), strict=True):
            total += scale * sum_words(words, known, table, ZONE_WORD, firsts, lasts)
        return total


def site_terms(lengths: Ints, site_bits: Sequence[Floats]) -> Floats:
    doublings = length_doublings(lengths)
    return np.column_stack([*site_bits, doublings, doublings**2])


def zone_ranges(starts: Ints, ends: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
    """For each zone: where its words begin and end, and what each counts for. A long exon's words count for less."""
    junctions = starts, ends
    for first_side, first, last_side, last in ZONES.values():
        scale = np.ones(len(starts)) if first_side == last_side else np.sqrt(100 / (ends - starts))
        yield junctions[first_side] + first, junctions[last_side] + last, scale
