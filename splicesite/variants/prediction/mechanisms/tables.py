"""The three tables of motifs that the mechanisms look things up in. They are fitted apart, on no labelled variant.

One has what each word of six bases adds to an exon's inclusion. One says how much a pair of sites looks like an exon,
by its sites, its length and the short words in eight zones. One scores branch points. Words are counted at every
offset, so the reading frame plays no part.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.strand import word_at
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.context.windows import AlleleWindows
from splicesite.variants.prediction.mechanisms.evidence import length_doublings

WORD = 6
# The words between two sites count for at most so many bits, or their sum would mostly measure the distance.
MOST_WORDS_GAINED = 8


def changed_words(windows: AlleleWindows, pair: Ints) -> list[tuple[Ints, Ints]]:
    """Where the words that a change touches begin and end in the windows' codes: without the allele, and with it."""
    sides = (windows.ref_at, windows.ref_end), (windows.alt_at, windows.alt_end)
    return [(at[pair] + FLANK - WORD + 1, at[pair] + end[pair]) for at, end in sides]


def word_gain(windows: AlleleWindows, bits: Floats, pair: Ints) -> Floats:
    """The change in the sum of the words' bits."""
    ref, alt = (sum_words(windows.words, windows.known, bits, WORD, *span) for span in changed_words(windows, pair))
    return alt - ref


def body_words(context: VariantContext, bits: Floats, exons: Ints) -> Floats:
    """For rows of exons: the bits for each 10 bases, of as much of the exon as the reference's window holds."""
    pair, windows = context.exons.pair[exons], context.windows
    at, window_end = windows.ref_at[pair], windows.ref_end[pair] + FLANK - WORD
    first = np.clip(context.exons.start[exons], 0, window_end - 1)
    end = np.clip(context.exons.end[exons] - WORD + 1, first + 1, window_end)
    return 10 * sum_words(windows.words, windows.known, bits, WORD, at + first, at + end) / (end - first)


def words_gained(windows: AlleleWindows, bits: Floats, pair: Ints, normal: Ints, other: Ints, site: str) -> Floats:
    """The bits that an exon gains if its site moves from one place of the allele's window to another."""
    at, window_end = windows.alt_at[pair], windows.alt_end[pair] + FLANK - WORD
    first, end = (
        at + np.clip(place, 0, window_end) for place in (np.minimum(normal, other), np.maximum(normal, other))
    )
    is_longer = (other > normal) == (site == "donor")
    between = sum_words(windows.words, windows.known, bits, WORD, first, end)
    return np.clip(np.where(is_longer, between, -between), -MOST_WORDS_GAINED, MOST_WORDS_GAINED)


@kernel
def sum_words(words: Ints, known: Ints, bits: Floats, length: int, firsts: Ints, ends: Ints) -> Floats:
    """Of the words of some length that begin from each of `firsts` up to each of `ends`, and have no unknown base."""
    sums = np.zeros(len(firsts))
    for row in range(len(firsts)):
        total = 0.0
        for place in range(firsts[row], ends[row]):
            at = np.uint64(place)
            total += bits[word_at(words, at, length)] if known[at] >= length else 0.0
        sums[row] = total
    return sums


ZONE_WORD = 4
_ACCEPTOR, _DONOR = 0, 1
# In an exon of this length, each word of the whole exon counts once. Any other length would only rescale their table.
_UNIT_LENGTH = 100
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
        scale = np.ones(len(starts)) if first_side == last_side else np.sqrt(_UNIT_LENGTH / (ends - starts))
        yield junctions[first_side] + first, junctions[last_side] + last, scale


# Where a branch point may lie, counted from the junction. Its word is the 5 bases before it, itself and 2 after.
BRANCH_PLACES = np.arange(-50, -14)
BASES_BEFORE_BRANCH, _BRANCH_WORD = 5, 8


class BranchPoints(NamedTuple):
    """A branch point's bits: those of its word of 8 bases, plus those of its place among BRANCH_PLACES."""

    words: Floats
    places: Floats
    # Stands in for a word that holds an unknown base.
    average_word: float

    def bits(self, windows: AlleleWindows, junctions: Ints) -> Floats:
        """Junctions × BRANCH_PLACES."""
        starts = junctions[:, None] + BRANCH_PLACES - BASES_BEFORE_BRANCH
        is_known = windows.known[starts] >= _BRANCH_WORD
        return np.where(is_known, self.words[windows.words[starts]], self.average_word) + self.places

    def summed_bits(self, windows: AlleleWindows, junctions: Ints) -> Floats:
        """For each junction, of all its branch points together."""
        return np.log2(np.exp2(self.bits(windows, junctions)).sum(axis=1))


class Tables(NamedTuple):
    branch_points: BranchPoints
    # For each word of six bases, what it does to the inclusion of random exons.
    words: Floats
    exon_strength: ExonStrength
