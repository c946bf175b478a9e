"""Deep in an intron, the allele completes or strengthens a pair of sites that looks like an exon."""

import numpy as np

from splicesite.exons.kinds import NON_CODING_INTERNAL
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel
from splicesite.variants.mechanisms.evidence import RAISES, Evidence, damped
from splicesite.variants.scene.changes import FLANK
from splicesite.variants.scene.other_sites import OtherSites
from splicesite.variants.scene.scene import Scene

_SHORTEST, _LONGEST = 20, 400
# The introns left on each side must be long enough to splice.
_LEAST_INTRON = 60
_MOST_RISE = 10.0


def pseudoexon(scene: Scene, motif_gain: Floats) -> Evidence:
    """One row for each pair with such an exon: the one whose weight grows most. `motif_gain` has one entry a pair."""
    acceptors, donors = scene.others["acceptor"], scene.others["donor"]
    length_bits = scene.weights.length_table[NON_CODING_INTERNAL]
    uses, summed_gain = _best_exons(acceptors, donors, *_room(scene), np.exp2(length_bits[: _LONGEST + 1]))
    pair = np.flatnonzero(uses[:, 0] >= 0)
    acceptor, donor = acceptors.take(uses[pair, 0]), donors.take(uses[pair, 1])
    donor_rise, acceptor_rise = (np.clip(own.alt_signal - own.ref_signal, 0, _MOST_RISE) for own in (donor, acceptor))
    context_rise = donor.alt_context - donor.ref_context + acceptor.alt_context - acceptor.ref_context
    is_inside = (acceptor.alt_place < scene.windows.alt_end[pair]) & (donor.alt_place > FLANK)
    terms = {
        "weight gained by all such exons, bits": (RAISES, np.log2(summed_gain[pair])),
        "donor's signal": (RAISES, donor.alt_signal),
        "acceptor's signal": (RAISES, acceptor.alt_signal),
        "donor's context": (RAISES, donor.alt_context),
        "acceptor's context": (RAISES, acceptor.alt_context),
        "rise in the donor's signal, damped": (RAISES, damped(donor_rise)),
        "rise in the acceptor's signal, damped": (RAISES, damped(acceptor_rise)),
        "rise in the contexts": (RAISES, np.clip(context_rise, -3, 3)),
        "gain of exonic motifs": (RAISES, np.clip(motif_gain[pair], -3, 3) * is_inside),
    }
    return Evidence(pair, scene.exon_before(pair, acceptor.alt_place), terms, uses[pair])


def _room(scene: Scene) -> tuple[Ints, Ints]:
    """For each pair, the first and last place that a pseudoexon may cover in the intron where the change begins."""
    pairs = np.arange(len(scene))
    before = scene.exon_before(pairs, np.full(len(pairs), FLANK + 1))
    is_intron = (before >= 0) & (scene.exons.intron_after[before] > 0)
    starts, ends = scene.alt_exons
    following = np.minimum(before + 1, len(starts) - 1)
    return ends[before] + _LEAST_INTRON, np.where(
        is_intron & (ends[before] <= FLANK), starts[following] - _LEAST_INTRON, -1
    )


@kernel
def _best_exons(
    acceptors: OtherSites, donors: OtherSites, firsts: Ints, lasts: Ints, length_weights: Floats
) -> tuple[Ints, Floats]:
    """For each pair: the rows of its best acceptor and donor, or −1; and the weight gained by all exons that gain."""
    acceptor_before, acceptor_after = (
        np.exp2(acceptors.ref_signal + acceptors.ref_context),
        np.exp2(acceptors.alt_signal + acceptors.alt_context),
    )
    donor_before, donor_after = (
        np.exp2(donors.ref_signal + donors.ref_context),
        np.exp2(donors.alt_signal + donors.alt_context),
    )
    acceptor_pairs, starts, donor_pairs, ends = acceptors.pair, acceptors.alt_place, donors.pair, donors.alt_place
    uses, best, summed = np.full((len(firsts), 2), -1), np.zeros(len(firsts)), np.zeros(len(firsts))
    first_donor = 0
    for acceptor in range(len(starts)):
        pair, start = acceptor_pairs[acceptor], starts[acceptor]
        while first_donor < len(ends) and (donor_pairs[first_donor], ends[first_donor]) < (pair, start + _SHORTEST):
            first_donor += 1
        if start < firsts[pair]:
            continue
        for donor in range(first_donor, len(ends)):
            if donor_pairs[donor] != pair or ends[donor] > min(start + _LONGEST, lasts[pair]):
                break
            gain = acceptor_after[acceptor] * donor_after[donor] - acceptor_before[acceptor] * donor_before[donor]
            gain *= length_weights[ends[donor] - start]
            summed[pair] += max(gain, 0.0)
            if gain > best[pair]:
                best[pair], uses[pair, 0], uses[pair, 1] = gain, acceptor, donor
    return uses, summed
