"""The transcript's own exons and sites near an allele, and where the allele leaves them."""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.site_tables import score_junctions, site_tables
from splicesite.exon_model.sites import AG, GT
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.exon_model.weights import SiteWeights
from splicesite.formats.spans import expand_ranges
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Floats, Ints, rows_of
from splicesite.variants.defaults import FLANK, SITE_REACH
from splicesite.variants.prediction.context.windows import AlleleWindows

DELETED = -(1 << 40)
# The bits that stand in for a site that is out of reach or can't be judged.
TYPICAL_SIGNAL, TYPICAL_CONTEXT = 5.0, 2.0
_ANCHOR = 8


class NearbyExons(NamedTuple):
    """For each pair in turn, in the transcript's order: the exons in its window, and one more on each side."""

    pair: Ints
    # From 0, along the transcript.
    number: Ints
    is_last: Bools
    # Places in the reference's window, which may lie far outside it.
    start: Ints
    end: Ints
    # The introns' lengths, or 0 where there is none.
    intron_before: Ints
    intron_after: Ints
    # Whether those introns are minor ones, as far as their sites are within reach.
    minor_before: Bools
    minor_after: Bools


class KnownSites(NamedTuple):
    """One row for each annotated site of one kind within SITE_REACH of a change. Bits are NaN if it is deleted."""

    pair: Ints
    # Its row in `NearbyExons`, and its junction's place in each window.
    exon: Ints
    ref_place: Ints
    alt_place: Ints
    ref_signal: Floats
    ref_context: Floats
    alt_signal: Floats
    alt_context: Floats
    # The two bases of the core as one number, or −1 if it is deleted.
    ref_core: Ints
    alt_core: Ints
    # Whether the change reaches into the signal's window, and whether that holds known bases only.
    is_touched: Bools
    is_readable: Bools
    # Whether its intron is a minor one. Its bits are then those of a typical site.
    is_minor: Bools

    def take(self, rows: Ints | Bools) -> "KnownSites":
        return rows_of(self, rows)


def nearby_exons(reference: Reference, windows: AlleleWindows, transcripts: Ints) -> NearbyExons:
    """Gaps shorter than the reference's `min_intron` are no introns."""
    table = reference.strand_exons
    first = table.at_or_before(transcripts, windows.origin)
    first = np.maximum(first - (table.ends[first] >= windows.origin), table.first[transcripts])
    last = table.at_or_before(transcripts, windows.origin + windows.ref_end + FLANK - 1) + 1
    pair, exons = expand_ranges(first, np.minimum(last, table.last[transcripts]) + 1)
    before, after = (
        np.where(gaps >= reference.min_intron, gaps, 0) for gaps in map(table.gaps_after, (exons - 1, exons))
    )
    starts, ends = table.starts[exons] - windows.origin[pair], table.ends[exons] - windows.origin[pair]
    numbers = exons - table.first[transcripts][pair]
    is_last, is_minor = exons == table.last[transcripts][pair], np.zeros((2, len(pair)), bool)
    return NearbyExons(pair, numbers, is_last, starts, ends, before, after, *is_minor)


def follow(windows: AlleleWindows, pair: Ints, junctions: Ints, site: str) -> Ints:
    """Where the junctions of a donor or an acceptor lie with the allele, or DELETED.

    In a repeat, an insertion or a deletion can be read as exonic or as intronic. It is read as intronic if it can be,
    so that a site which stays in place leaves the mRNA as it was. A copy of the site is then its rival. Bases inserted
    exactly at a junction belong to the exon.
    """
    growth, prefix_end, suffix_start = windows.growth[pair], windows.prefix_end[pair], windows.suffix_start[pair]
    is_insertion = (growth > 0) & (suffix_start <= prefix_end)
    stays = junctions <= prefix_end - (is_insertion & (site == "donor"))
    moves = junctions >= suffix_start + (is_insertion & (site == "acceptor"))
    if site == "donor":
        moves &= ~stays
    places = np.where(moves, junctions + growth, np.where(stays | (growth == 0), junctions, DELETED))
    for row in np.flatnonzero((places == DELETED) & (windows.alt_end[pair] > FLANK + _ANCHOR)).tolist():
        places[row] = _find_again(windows, int(pair[row]), int(junctions[row]))
    return places


def _find_again(windows: AlleleWindows, pair: int, junction: int) -> int:
    """A long replacement, such as two changes in cis make, may hold the junction untouched between them."""
    ref = windows.codes[windows.ref_at[pair] :][: windows.ref_end[pair] + FLANK].tobytes()
    alt = windows.codes[windows.alt_at[pair] :][: windows.alt_end[pair] + FLANK].tobytes()
    around = ref[junction - _ANCHOR : junction + _ANCHOR]
    if alt.count(around) == 1 == ref.count(around):
        return alt.index(around) + _ANCHOR
    for place in (junction, junction + len(alt) - len(ref)):
        if alt[place - 3 : place + 3] == ref[junction - 3 : junction + 3] and place >= FLANK:
            return place
    return DELETED


def sites_in_reach(windows: AlleleWindows, exons: NearbyExons, site: str) -> Ints:
    """The rows of the exons that have such a site within SITE_REACH of the change."""
    places, introns = (exons.end, exons.intron_after) if site == "donor" else (exons.start, exons.intron_before)
    is_near = (places >= FLANK - SITE_REACH) & (places <= windows.ref_end[exons.pair] + SITE_REACH)
    return np.flatnonzero(is_near & (introns > 0))


def known_sites(windows: AlleleWindows, exons: NearbyExons, weights: SiteWeights) -> KnownSites:
    window = weights.signal.window
    rows = sites_in_reach(windows, exons, window.site)
    places, is_minor = (exons.end, exons.minor_after) if window.site == "donor" else (exons.start, exons.minor_before)
    pair, ref_place, is_minor = exons.pair[rows], places[rows], is_minor[rows]
    alt_place = follow(windows, pair, ref_place, window.site)
    exists = alt_place != DELETED
    ref_at = windows.ref_at[pair] + ref_place
    alt_at = np.where(exists, windows.alt_at[pair] + alt_place, ref_at)
    ref_bits, alt_bits = (
        [
            score_junctions(site_tables(model), windows.words, windows.known, at)
            for model in (weights.signal, weights.context)
        ]
        for at in (ref_at, alt_at)
    )
    for bits in (ref_bits, alt_bits):
        bits[0][is_minor], bits[1][is_minor] = TYPICAL_SIGNAL, TYPICAL_CONTEXT
    offsets = np.arange(window.length) - window.junction
    ref_bases, alt_bases = windows.codes[ref_at[:, None] + offsets], windows.codes[alt_at[:, None] + offsets]
    core = window.core_start - window.junction
    return KnownSites(
        pair,
        rows,
        ref_place,
        alt_place,
        ref_bits[0],
        ref_bits[1],
        np.where(exists, alt_bits[0], np.nan),
        np.where(exists, alt_bits[1], np.nan),
        dinucleotide_at(windows.words, ref_at + core).astype(np.int64),
        np.where(exists, dinucleotide_at(windows.words, alt_at + core).astype(np.int64), -1),
        ~exists | (ref_bases != alt_bases).any(axis=1),
        np.maximum(ref_bases, alt_bases).max(axis=1, initial=0) < 4,
        is_minor,
    )


def has_broken_core(known: KnownSites, site: str) -> Bools:
    """A core that becomes the usual one, as GC to GT does, is not broken, unless its intron is a minor one."""
    return (known.alt_core != known.ref_core) & ((known.alt_core != (GT if site == "donor" else AG)) | known.is_minor)
