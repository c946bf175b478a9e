"""The candidate exons of a strand, with their evidence and their weights."""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.decoding.listing import list_exons
from splicesite.exon_model.kinds import EXON_EVIDENCE
from splicesite.exon_model.sites import StrandSites, find_sites
from splicesite.exon_model.strand import IndexedStrand, composition
from splicesite.exon_model.weights import ChainWeights
from splicesite.support.arrays import Floats, Records
from splicesite.support.compiled import kernel

_N_EVIDENCE = len(EXON_EVIDENCE)
_PROMOTER_REACH = 250


class CandidateExons(NamedTuple):
    donors: StrandSites
    acceptors: StrandSites
    # Rows of `listing.EXON`, and exons × EXON_EVIDENCE.
    exons: Records
    evidence: Floats

    def sites(self, name: str) -> StrandSites:
        return self.donors if name == "donor" else self.acceptors


def find_candidates(strand: IndexedStrand, weights: ChainWeights) -> CandidateExons:
    donors, acceptors = find_sites(strand, weights.donor), find_sites(strand, weights.acceptor)
    exons = list_exons(strand, acceptors.chained_junctions, donors.chained_junctions, weights.codons)
    acceptor_bits, donor_bits = (
        np.column_stack([sites.signal[sites.chained], sites.context]) for sites in (acceptors, donors)
    )
    return CandidateExons(donors, acceptors, exons, _gather_evidence(strand, exons, acceptor_bits, donor_bits))


def weigh_exons(candidates: CandidateExons, weights: ChainWeights) -> Floats:
    """Each exon's weight in bits."""
    return _weigh(candidates.exons, candidates.evidence, weights.evidence, weights.length_table)


@kernel
def _gather_evidence(strand: IndexedStrand, exons: Records, acceptor_bits: Floats, donor_bits: Floats) -> Floats:
    """The columns are those of EXON_EVIDENCE, in order."""
    gc_marks, cpg_marks, known_marks = strand.gc_marks, strand.cpg_marks, strand.known_marks
    evidence = np.zeros((len(exons), _N_EVIDENCE), np.float32)
    for row in range(len(exons)):
        exon = exons[row]
        acceptor, donor = exon["acceptor"], exon["donor"]
        evidence[row, 0] = 1.0
        if acceptor >= 0:
            evidence[row, 1], evidence[row, 2] = acceptor_bits[acceptor, 0], acceptor_bits[acceptor, 1]
        if donor >= 0:
            evidence[row, 3], evidence[row, 4] = donor_bits[donor, 0], donor_bits[donor, 1]
        evidence[row, 5], evidence[row, 6] = exon["codon_pairs"], exon["start_context"]
        gc_share, cpg_ratio = composition(gc_marks, cpg_marks, known_marks, exon["start"], _PROMOTER_REACH)
        evidence[row, 7], evidence[row, 8] = min(cpg_ratio, 1.0), gc_share - 0.5
        evidence[row, 9], evidence[row, 10] = exon["after"] == 1, exon["after"] == 2
        evidence[row, 11] = acceptor >= 0 and donor >= 0 and (exon["end"] - exon["start"]) % 3 == 0
    return evidence


@kernel
def _weigh(exons: Records, evidence: Floats, evidence_weights: Floats, length_table: Floats) -> Floats:
    bits = np.empty(len(exons))
    for row in range(len(exons)):
        kind = exons[row]["kind"]
        total = length_table[kind, exons[row]["end"] - exons[row]["start"]]
        for column in range(_N_EVIDENCE):
            total += evidence_weights[kind, column] * evidence[row, column]
        bits[row] = total
    return bits
