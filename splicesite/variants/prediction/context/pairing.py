"""From alleles to contexts: each allele is paired with the chosen transcripts that it lies in."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.weights import ChainWeights
from splicesite.features.strand import STRANDS
from splicesite.formats.spans import expand_ranges
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints
from splicesite.variants.alleles.encoding import ValidAlleles
from splicesite.variants.minor_introns import are_minor
from splicesite.variants.prediction.context.changes import FLANK, ROOM_TO_SLIDE, Changes, read_changes
from splicesite.variants.prediction.context.known_sites import ExonFinder, sites_in_reach
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.context.windows import cut_windows

# A context holds about this many bases of windows, and the genome is read for this many alleles at a time.
_BASES_AT_ONCE = 6 << 20
_ALLELES_AT_ONCE = 16_000
_CONTIG_SHIFT = 40


class Pairs(NamedTuple):
    """Each array has one entry for each pair of the context."""

    context: VariantContext
    # The index among the sound alleles, and the row of the transcript table.
    allele: Ints
    transcript: Ints


class Pairer:
    def __init__(self, reference: Reference, rows: Ints, weights: ChainWeights, min_intron: int) -> None:
        """`rows` are the transcripts to judge, in the table's order."""
        assert reference.transcripts is not None
        self._reference, self._table, self._weights = reference, reference.transcripts, weights
        self._rows, self._min_intron = rows, min_intron
        lanes = self._table.contig[rows].astype(np.int64) << _CONTIG_SHIFT
        self._starts, self._ends = lanes + self._table.start[rows], lanes + self._table.end[rows]
        self._furthest_end = np.maximum.accumulate(self._ends)

    def contexts(self, alleles: ValidAlleles, named: Ints | None = None) -> Iterator[Pairs]:
        """`named` has, for each allele, the only transcript to judge it in, or −1."""
        ends = alleles.start + alleles.ref_length
        nearby = np.unique(self._overlaps(alleles.contig, alleles.start - ROOM_TO_SLIDE, ends + ROOM_TO_SLIDE)[0])
        if named is not None:
            nearby = np.union1d(nearby, np.flatnonzero(named >= 0))
        for first in range(0, len(nearby), _ALLELES_AT_ONCE):
            chosen = nearby[first : first + _ALLELES_AT_ONCE]
            changes = read_changes(self._reference, self._table.contigs, alleles, chosen)
            change, transcript = self._overlaps(changes.contig, changes.rows["first"], changes.rows["last"])
            if named is not None:
                change, transcript = self._as_named(changes, named[chosen], change, transcript)
            finder = ExonFinder(self._table, np.unique(transcript), self._min_intron)
            rows = changes.rows[change]
            sizes = 4 * FLANK + 2 * (rows["last"] - rows["first"]) + rows["alt_end"] - rows["alt_start"]
            batches = np.flatnonzero(np.diff(np.cumsum(sizes) // _BASES_AT_ONCE)) + 1
            for own in np.split(np.arange(len(change)), batches):
                if len(own):
                    yield self._pairs(finder, changes, change[own], chosen[change[own]], transcript[own])

    def _as_named(self, changes: Changes, named: Ints, change: Ints, transcript: Ints) -> tuple[Ints, Ints]:
        """The pairs, with those of each change that names a transcript replaced by that one, if it lies in it."""
        table, rows = self._table, changes.rows
        is_free, own = named[change] < 0, np.flatnonzero(named >= 0)
        own = own[(table.start[named[own]] < rows["last"][own]) & (rows["first"][own] < table.end[named[own]])]
        return np.concatenate([change[is_free], own]), np.concatenate([transcript[is_free], named[own]])

    def _pairs(self, finder: ExonFinder, changes: Changes, change: Ints, allele: Ints, transcript: Ints) -> Pairs:
        windows = cut_windows(changes, change, self._table.is_minus[transcript])
        exons = finder.near(windows, transcript)
        for site, is_minor in (("donor", exons.minor_after), ("acceptor", exons.minor_before)):
            rows = sites_in_reach(windows, exons, site)
            donors = exons.end[rows] if site == "donor" else exons.start[rows] - exons.intron_before[rows]
            is_minor[rows] = self._are_minor(transcript[exons.pair[rows]], windows.origin[exons.pair[rows]] + donors)
        return Pairs(VariantContext.of(windows, exons, self._weights), allele, transcript)

    def _are_minor(self, transcripts: Ints, donors: Ints) -> Bools:
        """`donors` are strand coordinates."""
        found = np.zeros(len(donors), bool)
        strands = 2 * self._table.contig[transcripts].astype(np.int64) + self._table.is_minus[transcripts]
        for key in np.unique(strands).tolist():
            (contig, is_minus), rows = divmod(key, 2), strands == key
            cores = -donors[rows] - 2 if is_minus else donors[rows]
            found[rows] = are_minor(self._reference, self._table.contigs[contig], STRANDS[is_minus], cores)
        return found

    def _overlaps(self, contig: Ints, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """Pairs of a stretch's number and the table row of a transcript that overlaps it."""
        lanes = contig.astype(np.int64) << _CONTIG_SHIFT
        firsts = np.searchsorted(self._furthest_end, lanes + starts, "right")
        owners, found = expand_ranges(firsts, np.searchsorted(self._starts, lanes + ends))
        overlaps = self._ends[found] > (lanes + starts)[owners]
        return owners[overlaps], self._rows[found[overlaps]]
