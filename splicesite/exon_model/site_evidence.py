"""What the chain has to say of each site that takes part in it. A last logistic fit turns this into a score."""

import numpy as np

from splicesite.exon_model.kinds import KINDS, NON_CODING_INTERNAL, SITE_EVIDENCE
from splicesite.exon_model.sites import GC
from splicesite.exon_model.strand import IndexedStrand, compositions, dinucleotide_at
from splicesite.exon_model.weighing import CandidateExons
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel

# The chain's log odds are kept within this many bits of even, where rounding can't reach them.
MOST_CHAIN_BITS = 20.0
_COMPOSITION_REACH = 400
_TANDEM_REACH = 12
_LEAST_LONE_BITS = -20.0
_LEAST_COVERING = 1e-4
_IS_CODING = np.array([kind.is_coding for kind in KINDS])


def chain_bits(probabilities: Floats) -> Floats:
    least = 2.0**-MOST_CHAIN_BITS
    return np.log2(np.maximum(probabilities, 0) + least) - np.log2(np.maximum(1 - probabilities, 0) + least)


def site_probabilities(candidates: CandidateExons, site: str, probabilities: Floats) -> Floats:
    """For each chained site, the sum over its exons."""
    return np.bincount(candidates.exons[site] + 1, probabilities, len(candidates.sites(site).chained) + 1)[1:]


def site_evidence(
    strand: IndexedStrand, candidates: CandidateExons, site: str, bits: Floats, probabilities: Floats
) -> Floats:
    """Chained sites × SITE_EVIDENCE. `bits` and `probabilities` are the exons'."""
    partner = "acceptor" if site == "donor" else "donor"
    sites, exons = candidates.sites(site), candidates.exons
    junctions = sites.chained_junctions
    used = site_probabilities(candidates, site, probabilities)
    lone_weight, at_an_end, coding = _sum_exons(exons, exons[site], exons[partner], bits, probabilities, len(used))
    likely = np.flatnonzero(probabilities > _LEAST_COVERING)
    gc_share, cpg_ratio = compositions(strand, junctions, _COMPOSITION_REACH)
    chain = chain_bits(used)
    columns = {
        "constant": np.ones(len(used)),
        "chain": chain,
        "chain above 0 bits": np.maximum(chain, 0),
        "chain below -6 bits": np.minimum(chain + 6, 0),
        "signal": sites.signal[sites.chained],
        "context": sites.context,
        "exons with no frame": np.log2(lone_weight + 2.0**_LEAST_LONE_BITS),
        "inside a likely exon": _coverage(
            junctions, exons["start"][likely], exons["end"][likely], probabilities[likely]
        ),
        "a likely rival in frame within 12 bases": _rivals_in_frame(junctions, used),
        "CpG within 400 bases": np.minimum(cpg_ratio, 1.0),
        "G+C within 400 bases": gc_share - 0.5,
        "GC core": dinucleotide_at(strand.words, junctions) == GC if site == "donor" else np.zeros(len(used)),
        "at a transcript's end": at_an_end / np.maximum(used, 1e-200),
        "coding": coding / np.maximum(used, 1e-200),
    }
    return np.column_stack([columns[name] for name in SITE_EVIDENCE])


@kernel
def _sum_exons(
    exons: Ints, sites: Ints, partners: Ints, bits: Floats, probabilities: Floats, n_sites: int
) -> tuple[Floats, Floats, Floats]:
    """For each site: the summed weight of its internal exons with no frame, and the probabilities that it
    belongs to a first or last exon, and to a coding one.
    """
    lone_weight, at_an_end, coding = np.zeros((3, n_sites))
    for row in range(len(exons)):
        site, kind = sites[row], exons[row]["kind"]
        if site < 0:
            continue
        at_an_end[site] += probabilities[row] * (partners[row] < 0)
        coding[site] += probabilities[row] * _IS_CODING[kind]
        if kind == NON_CODING_INTERNAL:
            lone_weight[site] += np.exp2(bits[row])
    return lone_weight, at_an_end, coding


@kernel
def _coverage(junctions: Ints, starts: Ints, ends: Ints, probabilities: Floats) -> Floats:
    """For each junction, the probability that it lies inside an exon."""
    covered = np.zeros(len(junctions))
    firsts, lasts = np.searchsorted(junctions, starts + 1), np.searchsorted(junctions, ends)
    for exon in range(len(starts)):
        covered[firsts[exon] : lasts[exon]] += probabilities[exon]
    return covered


@kernel
def _rivals_in_frame(junctions: Ints, probabilities: Floats) -> Floats:
    """Tandem sites such as NAGNAG are often both used, though no one chain can hold both."""
    summed = np.zeros(len(junctions))
    for site in range(len(junctions)):
        for other in range(site + 1, len(junctions)):
            distance = junctions[other] - junctions[site]
            if distance > _TANDEM_REACH:
                break
            if distance % 3 == 0:
                summed[site] += probabilities[other]
                summed[other] += probabilities[site]
    return summed
