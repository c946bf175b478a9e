"""Deep in an intron, the allele completes or strengthens a pair of sites that looks like an exon."""

import numpy as np

from splicesite.exon_model.kinds import NON_CODING_INTERNAL
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.other_sites import OtherSites
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import RAISES, Evidence, damped

_SHORTEST, _LONGEST = 20, 400
# The introns left on each side must be long enough to splice.
_LEAST_INTRON = 60
_MOST_RISE = 10.0


def pseudoexon(context: VariantContext, motif_gain: Floats) -> Evidence:
    """One row for each changed intron with such an exon: the one that gains most. `motif_gain` has one entry a pair."""
    acceptors, donors = context.others["acceptor"], context.others["donor"]
    length_bits = context.weights.length_table[NON_CODING_INTERNAL]
    (starts, ends), exon = context.alt_exons, _before_changed_introns(context)
    rooms = context.exons.pair[exon], ends[exon] + _LEAST_INTRON, starts[exon + 1] - _LEAST_INTRON
    uses, summed_gain = _best_exons(acceptors, donors, *rooms, np.exp2(length_bits[: _LONGEST + 1]))
    is_found = uses[:, 0] >= 0
    exon, uses, pair = exon[is_found], uses[is_found], rooms[0][is_found]
    acceptor, donor = acceptors.take(uses[:, 0]), donors.take(uses[:, 1])
    donor_rise, acceptor_rise = (
        np.clip(site.alt_signal - site.ref_signal, 0, _MOST_RISE) for site in (donor, acceptor)
    )
    context_rise = donor.alt_context - donor.ref_context + acceptor.alt_context - acceptor.ref_context
    is_inside = (acceptor.alt_place < context.windows.alt_end[pair]) & (donor.alt_place > FLANK)
    terms = {
        "weight gained by all such exons, bits": (RAISES, np.log2(summed_gain[is_found])),
        "donor's signal": (RAISES, donor.alt_signal),
        "acceptor's signal": (RAISES, acceptor.alt_signal),
        "donor's context": (RAISES, donor.alt_context),
        "acceptor's context": (RAISES, acceptor.alt_context),
        "rise in the donor's signal, damped": (RAISES, damped(donor_rise)),
        "rise in the acceptor's signal, damped": (RAISES, damped(acceptor_rise)),
        "rise in the contexts": (RAISES, np.clip(context_rise, -3, 3)),
        "gain of exonic motifs": (RAISES, np.clip(motif_gain[pair], -3, 3) * is_inside),
    }
    return Evidence(pair, exon, terms, uses)


def _before_changed_introns(context: VariantContext) -> Ints:
    """The rows of the exons before the introns that the change reaches into."""
    exons, (starts, ends) = context.exons, context.alt_exons
    rows = np.flatnonzero((exons.intron_after[:-1] > 0) & (exons.pair[:-1] == exons.pair[1:]))
    change_ends = np.maximum(context.windows.alt_end[exons.pair[rows]], FLANK + 1)
    return rows[(ends[rows] < change_ends) & (starts[rows + 1] > FLANK)]


@kernel
def _best_exons(
    acceptors: OtherSites, donors: OtherSites, pairs: Ints, firsts: Ints, lasts: Ints, length_weights: Floats
) -> tuple[Ints, Floats]:
    """For each stretch of a pair: the rows of its best acceptor and donor, or −1; and what all its exons gain."""
    acceptor_before, acceptor_after = _weights(acceptors)
    donor_before, donor_after = _weights(donors)
    acceptor_pairs, starts, donor_pairs, ends = acceptors.pair, acceptors.alt_place, donors.pair, donors.alt_place
    uses, summed = np.full((len(pairs), 2), -1), np.zeros(len(pairs))
    acceptor = first_donor = 0
    for room in range(len(pairs)):
        pair, best = pairs[room], 0.0
        while acceptor < len(starts) and (acceptor_pairs[acceptor], starts[acceptor]) <= (pair, lasts[room]):
            start, acceptor = starts[acceptor], acceptor + 1
            if (acceptor_pairs[acceptor - 1], start) < (pair, firsts[room]):
                continue
            while first_donor < len(ends) and (donor_pairs[first_donor], ends[first_donor]) < (pair, start + _SHORTEST):
                first_donor += 1
            before, after = acceptor_before[acceptor - 1], acceptor_after[acceptor - 1]
            for donor in range(first_donor, len(ends)):
                if donor_pairs[donor] != pair or ends[donor] > min(start + _LONGEST, lasts[room]):
                    break
                gain = (after * donor_after[donor] - before * donor_before[donor]) * length_weights[ends[donor] - start]
                summed[room] += max(gain, 0.0)
                if gain > best:
                    best, uses[room, 0], uses[room, 1] = gain, acceptor - 1, donor
    return uses, summed


@inlined_kernel
def _weights(sites: OtherSites) -> tuple[Floats, Floats]:
    return np.exp2(sites.ref_signal + sites.ref_context), np.exp2(sites.alt_signal + sites.alt_context)
