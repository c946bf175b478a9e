"""The sites that could take the place of one in doubt.

They are those near the allele, the strong ones further off in a long exon, those of the gene's other transcripts, and
those that RNA-seq saw.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from splicesite.exon_model.site_tables import score_junctions, site_tables
from splicesite.exon_model.sites import AG, GC, GT
from splicesite.exon_model.strand import dinucleotide_at, index_words
from splicesite.exon_model.weights import ChainWeights
from splicesite.features.alphabet import reverse_complement
from splicesite.formats.spans import expand_ranges
from splicesite.reference.intervals import in_lanes
from splicesite.reference.junction_counts import JunctionCounts
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Floats, Ints, distinct_order, joined_rows, rows_of
from splicesite.variants.defaults import FLANK, SITE_REACH
from splicesite.variants.prediction.context.other_sites import LEAST_SIGNAL
from splicesite.variants.prediction.context.variant_context import PARTNER, SHORTEST_INTRON, VariantContext

_SHORTEST_EXON = 3
# In a long exon, sites are looked for this far from the one in doubt, if their signal has so many bits.
_FURTHEST_IN_EXON, _LEAST_DISTANT_SIGNAL = 5000, 1.0
_STRETCHES_KEPT = 4096


class StandIns(NamedTuple):
    """One row a site. `doubt` is the rank of the site that it could replace, and `place` is in the allele's window."""

    doubt: Ints
    place: Ints
    signal: Floats
    context: Floats
    is_gc: Bools
    rise: Floats
    # Its row among the context's other sites, or −1.
    other: Ints
    is_in_isoform: Bools

    def take(self, rows: Ints | Bools) -> "StandIns":
        return rows_of(self, rows)


class StandInFinder:
    def __init__(self, reference: Reference, weights: ChainWeights, junctions: JunctionCounts | None) -> None:
        self._reference, self._weights, self._junctions = reference, weights, junctions
        self._sites_between = lru_cache(_STRETCHES_KEPT)(self._score_stretch)

    def __call__(self, context: VariantContext, transcripts: Ints, site: str, exons: Ints) -> StandIns:
        """For the donors or the acceptors of some rows of exons. `transcripts` has an entry for each pair."""
        in_isoforms = self._of_isoforms(context, transcripts, site, exons)
        named = [
            np.concatenate(column) for column in zip(in_isoforms, self._of_junctions(context, site, exons), strict=True)
        ]
        parts = _near_allele(context, site, exons), self._distant(context, site, exons, *named)
        found = joined_rows(parts)
        order, is_first = distinct_order(found.doubt, found.place)
        found = found.take(order[is_first])

        (starts, ends), exon = context.alt_exons, exons[found.doubt]
        if site == "donor":
            lowest, highest, normal = starts[exon] + _SHORTEST_EXON, starts[exon + 1] - SHORTEST_INTRON, ends[exon]
        else:
            lowest, highest, normal = ends[exon - 1] + SHORTEST_INTRON, ends[exon] - _SHORTEST_EXON, starts[exon]
        fits = (lowest <= found.place) & (found.place <= highest) & ((found.place != normal) | (found.other >= 0))
        known = in_lanes(in_isoforms[0], with_allele(context, exons[in_isoforms[0]], in_isoforms[1]))
        found = found._replace(is_in_isoform=np.isin(in_lanes(found.doubt, found.place), known))
        return found.take(fits)

    def _of_isoforms(self, context: VariantContext, transcripts: Ints, site: str, exons: Ints) -> tuple[Ints, Ints]:
        """Each one's doubt, and its place in the reference's window. Its exon overlaps the one in doubt."""
        isoforms, pair = self._reference.isoforms, context.exons.pair[exons]
        origin = context.windows.origin[pair]
        spans = origin + context.exons.start[exons], origin + context.exons.end[exons]
        doubts, found = isoforms.overlapping(transcripts[pair], *spans)
        is_spliced = isoforms.has_site[site][found]
        return doubts[is_spliced], (isoforms.places[site][found] - origin[doubts])[is_spliced]

    def _of_junctions(self, context: VariantContext, site: str, exons: Ints) -> tuple[Ints, Ints]:
        """Likewise, for those that were seen spliced to the intron's other end."""
        if self._junctions is None:
            return exons[:0], exons[:0]
        pair = context.exons.pair[exons]
        origin = context.windows.origin[pair]
        other_end = context.exons.start[exons + 1] if site == "donor" else context.exons.end[exons - 1]
        doubts, places, _ = self._junctions.partners(PARTNER[site], context.windows.strand[pair], origin + other_end)
        return doubts, places - origin[doubts]

    def _distant(self, context: VariantContext, site: str, exons: Ints, doubts: Ints, places: Ints) -> StandIns:
        """As the reference has them: the strong sites of long exons, and those at `places`, however weak."""
        windows, pair = context.windows, context.exons.pair[exons]
        starts, ends = context.exons.start[exons], context.exons.end[exons]
        if site == "donor":
            long, starts = np.flatnonzero(starts < FLANK - SITE_REACH), np.maximum(starts, ends - _FURTHEST_IN_EXON)
        else:
            long, ends = (
                np.flatnonzero(ends > windows.ref_end[pair] + SITE_REACH),
                np.minimum(ends, starts + _FURTHEST_IN_EXON),
            )
        is_other = places != (context.exons.end if site == "donor" else context.exons.start)[exons[doubts]]
        stretches = [(doubt, starts[doubt], ends[doubt], _LEAST_DISTANT_SIGNAL) for doubt in long.tolist()]
        stretches += [
            (doubt, place, place + 1, -np.inf)
            for doubt, place in set(zip(doubts[is_other].tolist(), places[is_other].tolist(), strict=True))
        ]

        parts = [np.empty((5, 0))]
        for doubt, first, end, least in stretches:
            origin, strand = int(windows.origin[pair[doubt]]), int(windows.strand[pair[doubt]])
            along, *scores = self._sites_between(site, strand, origin + int(first), origin + int(end), least)
            parts.append(np.array([np.full(len(along), doubt), along - origin, *scores]))
        found = np.concatenate(parts, axis=1)
        doubts, places = found[:2].astype(np.int64)
        # The context has the sites that the allele changes, or else they are gone.
        window = self._weights.site(site).signal.window
        is_before = places + window.length - window.junction <= windows.prefix_end[pair[doubts]]
        stands = is_before | (places - window.junction >= windows.suffix_start[pair[doubts]])
        doubts, places, (signal, bits, is_gc) = doubts[stands], places[stands], found[2:, stands]
        return StandIns(
            doubts,
            with_allele(context, exons[doubts], places),
            signal,
            bits,
            is_gc > 0,
            rise=np.zeros(len(doubts)),
            other=np.full(len(doubts), -1),
            is_in_isoform=np.zeros(len(doubts), bool),
        )

    def _score_stretch(
        self, site: str, strand: int, first: int, end: int, least: float
    ) -> tuple[Ints, Floats, Floats, Bools]:
        """The places of the sites from `first` up to `end` along a strand, their two scores, and which are GC."""
        (contig, is_minus), weights, margin = divmod(strand, 2), self._weights.site(site), FLANK - SITE_REACH
        span = (-end - margin, -first + margin) if is_minus else (first - margin, end + margin)
        codes = self._reference.fetch(self._reference.coordinates.names[contig], *span)
        words, known = np.empty((2, len(codes)), np.uint16)
        index_words(reverse_complement(codes) if is_minus else codes, words, known)
        at = margin + np.arange(end - first)
        cores = dinucleotide_at(words, at if site == "donor" else at - 2)
        at = at[np.isin(cores, (GT, GC) if site == "donor" else AG) & (known[at - 2] >= 4)]
        signal = score_junctions(site_tables(weights.signal), words, known, at)
        at, signal = at[signal >= least], signal[signal >= least]
        bits = score_junctions(site_tables(weights.context), words, known, at)
        return at - margin + first, signal, bits, (dinucleotide_at(words, at) == GC) & (site == "donor")


def _near_allele(context: VariantContext, site: str, exons: Ints) -> StandIns:
    others, pair = context.others[site], context.exons.pair[exons]
    doubts, rows = expand_ranges(others.pair.searchsorted(pair), others.pair.searchsorted(pair, "right"))
    stands = others.alt_signal[rows] >= LEAST_SIGNAL
    doubts, rows = doubts[stands], rows[stands]
    sites = others.take(rows)
    is_gc = dinucleotide_at(context.windows.words, context.windows.alt_at[sites.pair] + sites.alt_place) == GC
    rise = sites.alt_signal - sites.ref_signal
    return StandIns(
        doubts, sites.alt_place, sites.alt_signal, sites.alt_context, is_gc & (site == "donor"), rise, rows, rows < 0
    )


def with_allele(context: VariantContext, exons: Ints, ref_places: Ints) -> Ints:
    """From the reference's window to the allele's, for places beside some exons that the change leaves."""
    pair = context.exons.pair[exons]
    return ref_places + context.windows.growth[pair] * (ref_places >= context.windows.suffix_start[pair])


def without_allele(context: VariantContext, exons: Ints, alt_places: Ints) -> Ints:
    """Back, and on to the strand's own coordinates."""
    windows, pair = context.windows, context.exons.pair[exons]
    return windows.origin[pair] + alt_places - windows.growth[pair] * (alt_places > windows.prefix_end[pair])
