"""Running an exon model along a strand, and the fixed tiles in which a contig is read."""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.decoding.chain import make_graph, sum_chains
from splicesite.exon_model.decoding.site_evidence import site_evidence
from splicesite.exon_model.decoding.weighing import CandidateExons, find_candidates, weigh_exons
from splicesite.exon_model.strand import PADDING, IndexedStrand, index_strand
from splicesite.exon_model.weights import ChainWeights, ExonWeights, SiteScale
from splicesite.features.alphabet import reverse_complement
from splicesite.features.strand import STRANDS
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Codes, Floats, Ints

# Tiles begin at multiples of TILE, whatever is asked for, and the chain runs through a margin on each side.
TILE, MARGIN = 1 << 22, 1 << 18


class Posterior(NamedTuple):
    """One strand of a stretch of sequence. Places are those of `indexed`: they run 5' to 3', after its padding."""

    strand: str
    indexed: IndexedStrand
    candidates: CandidateExons
    # For each candidate exon.
    bits: Floats
    probabilities: Floats

    def boundaries(self, places: Ints) -> Ints:
        """For places between bases, the number of the stretch's bases to the left, on the plus strand."""
        return places - PADDING if self.strand == "+" else len(self.indexed.codes) - PADDING - places

    def cores(self, site: str, junctions: Ints) -> Ints:
        """The leftmost base of each core, as an index into the stretch."""
        return self.boundaries(junctions) - (0 if (site == "donor") == (self.strand == "+") else 2)

    def evidence(self, site: str) -> Floats:
        """Chained sites × SITE_EVIDENCE."""
        return site_evidence(self.indexed, self.candidates, site, self.bits, self.probabilities)

    def scores(self, scale: SiteScale) -> Floats:
        """In bits, for each of the junctions of that kind of site."""
        sites = self.candidates.sites(scale.site)
        scores = scale.unchained[0] + scale.unchained[1] * sites.signal
        # Summed row by row, so that a site's last bits don't depend on how many others there are.
        scores[sites.chained] = (self.evidence(scale.site) * scale.chained).sum(axis=1)
        return scores


def decode_strand(codes: Codes, strand: str, weights: ChainWeights, contigs: Ints | None = None) -> Posterior:
    """`codes` are those of the plus strand. If they hold several `contigs`, each is read as it would be alone."""
    if strand == "-":
        codes, contigs = reverse_complement(codes), None if contigs is None else len(codes) - contigs[::-1, ::-1]
    indexed = index_strand(codes, contigs)
    candidates = find_candidates(indexed, weights)
    bits = weigh_exons(candidates, weights)
    chained = sum_chains(make_graph(candidates.exons, len(indexed.codes), indexed.contigs), bits, weights.introns)
    return Posterior(strand, indexed, candidates, bits, chained.probabilities)


def read_tile(
    reference: Reference, contig: str, tile: int, strand: str, weights: ChainWeights
) -> tuple[int, Posterior]:
    """Where the tile's stretch begins on the contig, and its reading."""
    start = max(tile * TILE - MARGIN, 0)
    end = min((tile + 1) * TILE + MARGIN, reference.genome.lengths[contig])
    return start, decode_strand(reference.fetch(contig, start, end), strand, weights)


def score_places(reference: Reference, model: ExonWeights, site: str, places: Ints) -> Floats:
    """`places` is sites × (the contig's number, 1 on the minus strand, the core's leftmost base). Each has a score."""
    contigs, scores = list(reference.genome.lengths), np.empty(len(places))
    tiles = np.column_stack([places[:, 0], places[:, 2] // TILE, places[:, 1]])
    order = np.lexsort(tiles.T[::-1])
    for rows in np.split(order, np.flatnonzero(np.diff(tiles[order], axis=0).any(axis=1)) + 1):
        contig, is_minus, core = places[rows[0]].tolist()
        origin, reading = read_tile(reference, contigs[contig], core // TILE, STRANDS[is_minus], model.chain)
        cores = origin + reading.cores(site, reading.candidates.sites(site).junctions)
        rising = np.argsort(cores)
        scores[rows] = reading.scores(model.scales[site])[rising[np.searchsorted(cores[rising], places[rows, 2])]]
    return scores


def internal_exons(reading: Posterior, least: float) -> tuple[Ints, Ints, Floats]:
    """The left and right ends and the probability of each exon between two sites, summed over its kinds and frames."""
    exons = reading.candidates.exons
    rows = np.flatnonzero((exons["acceptor"] >= 0) & (exons["donor"] >= 0) & (reading.probabilities > least / 1000))
    ends = np.sort([reading.boundaries(exons[side][rows].astype(np.int64)) for side in ("start", "end")], axis=0)
    spans, span_of_row = np.unique(ends, axis=1, return_inverse=True)
    probabilities = np.minimum(np.bincount(span_of_row.ravel(), reading.probabilities[rows], spans.shape[1]), 1.0)
    is_likely = probabilities >= least
    return spans[0, is_likely], spans[1, is_likely], probabilities[is_likely]
