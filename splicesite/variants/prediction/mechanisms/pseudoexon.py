"""Deep in an intron, the allele completes or strengthens a pair of sites that looks like an exon.

Every pair of an acceptor and a donor has a weight: 2 to the power of its sites' bits and its length's. What the allele
takes from some pairs counts against what it gives to others.
"""

import numpy as np

from splicesite.exon_model.kinds import NON_CODING_INTERNAL
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.other_sites import LEAST_SIGNAL, OtherSites
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import RAISES, Evidence, damped
from splicesite.variants.prediction.mechanisms.tables import Tables
from splicesite.variants.prediction.mechanisms.words import word_gain

_SHORTEST, _LONGEST = 20, 400
# The introns left on each side must be long enough to splice.
_LEAST_INTRON = 60
_MOST_RISE = 10.0
# The latent submodel's terms, each with its ceiling. About one training pair in twenty passes one, and a real exon of
# another transcript lies far beyond them all, where a straight line would make any change to it look harmful.
_LATENT_TERMS = {
    "its strength as an exon": -29.0,
    "donor's context": 4.5,
    "acceptor's context": 5.0,
    "gain of exonic motifs": np.inf,
}
_LEAST_GAIN = 2.0**-8
# One training pair in a hundred loses more. An allele that does has broken a real exon, and wakes no weaker one there.
_MOST_LOSS = 2.0**4.5
# Any change to a strong exon may matter, so this share of its weight counts as a gain when the best is chosen.
_SHARE_OF_WEIGHT = 1 / 64


def pseudoexons(context: VariantContext, tables: Tables) -> tuple[Evidence, Evidence]:
    """One row for each changed intron in which the allele touches such an exon: the one that gains most.

    The first rows are those whose exons gain weight. The second are nearly all: wherever a sequence resembles an exon,
    an allele may act in a way that no term sees, though it rarely does.
    """
    acceptors, donors, windows = context.others["acceptor"], context.others["donor"], context.windows
    length_weights = np.exp2(context.weights.length_table[NON_CODING_INTERNAL, : _LONGEST + 1])
    (starts, ends), exon = context.alt_exons, _before_changed_introns(context)
    rooms = context.exons.pair[exon], ends[exon] + _LEAST_INTRON, starts[exon + 1] - _LEAST_INTRON
    uses, gains = _best_exons(acceptors, donors, *rooms, length_weights)
    is_found = uses[:, 0] >= 0
    exon, uses, pair, gains = (column[is_found] for column in (exon, uses, rooms[0], gains))

    acceptor, donor = acceptors.take(uses[:, 0]), donors.take(uses[:, 1])
    donor_rise, acceptor_rise = (
        np.clip(site.alt_signal - site.ref_signal, 0, _MOST_RISE) for site in (donor, acceptor)
    )
    context_rise = donor.alt_context - donor.ref_context + acceptor.alt_context - acceptor.ref_context
    is_inside = (acceptor.alt_place < windows.alt_end[pair]) & (donor.alt_place > FLANK)
    site_bits = acceptor.alt_signal, donor.alt_signal, acceptor.alt_context, donor.alt_context
    start_at, end_at = windows.alt_at[pair] + acceptor.alt_place, windows.alt_at[pair] + donor.alt_place
    weight = np.exp2(np.sum(site_bits, axis=0)) * length_weights[end_at - start_at]
    terms = {
        "share of its weight that is new, bits": (RAISES, np.log2(np.clip(gains / weight, _LEAST_GAIN, 1))),
        "weight gained by all such exons, bits": (RAISES, np.log2(np.maximum(gains, 2.0**-16))),
        "its strength as an exon": (
            RAISES,
            tables.exon_strength.bits(windows.words, windows.known, start_at, end_at, site_bits),
        ),
        "signal of its weaker site": (RAISES, np.minimum(donor.alt_signal, acceptor.alt_signal)),
        "donor's context": (RAISES, donor.alt_context),
        "acceptor's context": (RAISES, acceptor.alt_context),
        "rise in the donor's signal, damped": (RAISES, damped(donor_rise)),
        "rise in the acceptor's signal, damped": (RAISES, damped(acceptor_rise)),
        "rise in the contexts": (RAISES, np.clip(context_rise, -3, 3)),
        "gain of exonic motifs": (RAISES, np.clip(word_gain(windows, tables.words, pair), -5, 5) * is_inside),
    }
    gaining = Evidence(pair, exon, terms, uses).take(gains > _LEAST_GAIN * weight)
    latent = {name: (RAISES, np.minimum(terms[name][1], ceiling)) for name, ceiling in _LATENT_TERMS.items()}
    return gaining, Evidence(pair, exon, latent, uses).take(gains > -_MOST_LOSS)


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
    uses, gains = np.full((len(pairs), 2), -1), np.zeros(len(pairs))
    next_acceptor = first_donor = 0
    for room in range(len(pairs)):
        pair, best = pairs[room], 0.0
        while next_acceptor < len(starts) and (acceptor_pairs[next_acceptor], starts[next_acceptor]) <= (
            pair,
            lasts[room],
        ):
            acceptor, start, next_acceptor = next_acceptor, starts[next_acceptor], next_acceptor + 1
            if (acceptor_pairs[acceptor], start) < (pair, firsts[room]):
                continue
            while first_donor < len(ends) and (donor_pairs[first_donor], ends[first_donor]) < (pair, start + _SHORTEST):
                first_donor += 1
            for donor in range(first_donor, len(ends)):
                if donor_pairs[donor] != pair or ends[donor] > min(start + _LONGEST, lasts[room]):
                    break
                length_weight = length_weights[ends[donor] - start]
                weight = acceptor_after[acceptor] * donor_after[donor] * length_weight
                gain = weight - acceptor_before[acceptor] * donor_before[donor] * length_weight
                gains[room] += gain
                merit = max(gain, 0.0) + _SHARE_OF_WEIGHT * weight
                if merit > best and (gain != 0 or start <= FLANK < ends[donor]):
                    best, uses[room, 0], uses[room, 1] = merit, acceptor, donor
    return uses, gains


@inlined_kernel
def _weights(sites: OtherSites) -> tuple[Floats, Floats]:
    """Before and after the allele. A site that it destroys has none."""
    after = np.exp2(sites.alt_signal + sites.alt_context) * (sites.alt_signal >= LEAST_SIGNAL)
    return np.exp2(sites.ref_signal + sites.ref_context), after
