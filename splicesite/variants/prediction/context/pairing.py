"""From alleles to contexts: each allele is paired with the chosen transcripts that it lies in."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.weights import ChainWeights
from splicesite.reference.intervals import cut_by_size, in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.batch import NO_TRANSCRIPT
from splicesite.variants.alleles.normalising import ValidAlleles
from splicesite.variants.defaults import FLANK
from splicesite.variants.minor_introns import are_minor
from splicesite.variants.prediction.context.known_sites import nearby_exons, sites_in_reach
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.context.windows import cut_windows

# A context holds about this many bases of windows.
_BASES_AT_ONCE = 6 << 20
# A pair is compared with each other transcript of its gene, which takes about as much memory as so many bases.
_BASES_AN_ISOFORM = 8


class Pairs(NamedTuple):
    """Each array has one entry for each pair of the context."""

    context: VariantContext
    # The allele's number in its batch, and the row of the transcript table.
    allele: Ints
    transcript: Ints


class Pairer:
    def __init__(self, reference: Reference, rows: Ints, weights: ChainWeights) -> None:
        """`rows` are the transcripts to judge, in the table's order."""
        assert reference.transcripts is not None
        self._reference, self._table, self._weights = reference, reference.transcripts, weights
        self._rows, self._spans = rows, self._table.spans(rows)
        self._n_isoforms = np.bincount(self._table.gene)[self._table.gene]

    def contexts(self, alleles: ValidAlleles, named: Ints | None = None) -> Iterator[Pairs]:
        """`named` has, for each allele, the only transcript to judge it in, or NO_TRANSCRIPT."""
        ranks, transcripts = self._pair(alleles, named)
        paired = alleles.take(ranks)
        sizes = 4 * FLANK + 2 * (paired.last - paired.start) + paired.alt.lengths
        for pairs in cut_by_size(sizes + _BASES_AN_ISOFORM * self._n_isoforms[transcripts], _BASES_AT_ONCE):
            if len(pairs):
                yield Pairs(
                    self._context(paired.take(pairs), transcripts[pairs]), paired.number[pairs], transcripts[pairs]
                )

    def _pair(self, alleles: ValidAlleles, named: Ints | None) -> tuple[Ints, Ints]:
        """Pairs of an allele's rank and the row of a transcript that it lies in."""
        if named is None:
            named = np.full(len(alleles.start), NO_TRANSCRIPT)
        free = np.flatnonzero(named == NO_TRANSCRIPT)
        starts, ends = in_lanes(alleles.contig, alleles.start), in_lanes(alleles.contig, alleles.last)
        ranks, found = self._spans.overlapping(starts[free], ends[free])
        is_inside = (self._table.start[named] < alleles.last) & (alleles.start < self._table.end[named])
        in_named = np.flatnonzero((named != NO_TRANSCRIPT) & is_inside)
        return np.concatenate([free[ranks], in_named]), np.concatenate([self._rows[found], named[in_named]])

    def _context(self, alleles: ValidAlleles, transcripts: Ints) -> VariantContext:
        is_minus = self._table.is_minus[transcripts]
        windows = cut_windows(alleles, is_minus)
        exons = nearby_exons(self._reference, windows, transcripts)
        for site, is_minor in (("donor", exons.minor_after), ("acceptor", exons.minor_before)):
            rows = sites_in_reach(windows, exons, site)
            pair = exons.pair[rows]
            donors = exons.end[rows] if site == "donor" else exons.start[rows] - exons.intron_before[rows]
            donors = donors + windows.origin[pair]
            cores = np.where(is_minus[pair], -donors - 2, donors)
            is_minor[rows] = are_minor(self._reference, alleles.contig[pair], is_minus[pair], cores)
        return VariantContext.of(windows, exons, self._weights)
