"""What the chain has to say of each site that takes part in it. A last logistic fit turns this into a score."""

import numpy as np

from splicesite.exon_model.decoding.weighing import CandidateExons
from splicesite.exon_model.kinds import KINDS, NON_CODING_INTERNAL, SITE_EVIDENCE
from splicesite.exon_model.sites import GC
from splicesite.exon_model.strand import IndexedStrand, compositions, dinucleotide_at, mark_places, marks_before
from splicesite.support.arrays import Floats, Ints, Records, sums_by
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
    return sums_by(candidates.exons[site] + 1, probabilities, len(candidates.sites(site).chained) + 1)[1:]


def site_evidence(
    strand: IndexedStrand, candidates: CandidateExons, site: str, bits: Floats, probabilities: Floats
) -> Floats:
    """Chained sites × SITE_EVIDENCE. `bits` and `probabilities` are the exons'."""
    partner = "acceptor" if site == "donor" else "donor"
    sites, exons = candidates.sites(site), candidates.exons
    junctions = sites.chained_junctions
    used, lone_weight, at_an_end, coding, covered = _sum_exons(
        exons, exons[site], exons[partner], bits, probabilities, mark_places(len(strand.codes), junctions)
    )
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
        "inside a likely exon": covered,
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
    exons: Records, sites: Ints, partners: Ints, bits: Floats, probabilities: Floats, junction_marks: Ints
) -> Floats:
    """Five rows, with a sum for each site: the probability that it is used; the weight of its internal exons with no
    frame; and the probabilities that it belongs to a first or last exon, to a coding one, and that it lies inside one.
    """
    sums = np.zeros((5, np.int64(junction_marks[-1, 1])))
    used, lone_weight, at_an_end, coding, covered = sums[0], sums[1], sums[2], sums[3], sums[4]
    for row in range(len(exons)):
        exon, site, probability = exons[row], sites[row], probabilities[row]
        if probability > _LEAST_COVERING:
            for inside in range(
                marks_before(junction_marks, exon["start"] + 1), marks_before(junction_marks, exon["end"])
            ):
                covered[inside] += probability
        if site < 0:
            continue
        used[site] += probability
        at_an_end[site] += probability * (partners[row] < 0)
        coding[site] += probability * _IS_CODING[exon["kind"]]
        if exon["kind"] == NON_CODING_INTERNAL:
            lone_weight[site] += np.exp2(bits[row])
    return sums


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
