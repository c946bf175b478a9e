"""Deep in an intron, the allele completes or strengthens a pair of sites that looks like an exon.

Every pair of an acceptor and a donor has a weight: 2 to the power of its sites' signals and contexts, and its length's
bits. What the allele takes from some pairs counts against what it gives to others.
"""

import numpy as np

from splicesite.exon_model.kinds import NON_CODING_INTERNAL
from splicesite.features.window import CORES
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.other_sites import LEAST_SIGNAL, OtherSites
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    ACCEPTOR_USED,
    DONOR_USED,
    RAISES,
    Evidence,
    Submodel,
    Term,
    damped,
)
from splicesite.variants.prediction.mechanisms.tables import Tables, word_gain

# Nearly all the pseudoexons that have been reported are of these lengths.
_SHORTEST, _LONGEST = 20, 400
# The introns left on each side must be long enough to splice.
_LEAST_INTRON = 60
# A rise beyond this many bits is that of a site that was not there at all.
_MOST_RISE = 10.0
# The pairs gain if together they gain this share of the best one's weight.
_LEAST_GAIN = 2.0**-8
# One training pair in a hundred loses more. An allele that does has broken a real exon, and wakes no weaker one there.
_MOST_LOSS = 2.0**4.5
# Any change to a strong exon may matter, so this share of its weight counts as a gain when the best is chosen.
_SHARE_OF_WEIGHT = 1 / 64

_GAINS = (
    f"An acceptor and a donor are a pair if they lie {_SHORTEST} to {_LONGEST} bases apart, and leave {_LEAST_INTRON} "
    "bases of their intron on each side. A pair's weight is 2 to the power of the bits of its sites, their motifs and "
    "its length. Together the pairs gain weight. The best pair is the one that gains most, or else a strong one."
)
_TOUCHES = f"The change touches such a pair, and the pairs together lose less than a weight of {_MOST_LOSS:.1f}."
PSEUDOEXON = Submodel("pseudoexon", "pseudoexon", None, _GAINS)
LATENT = Submodel("latent pseudoexon", "pseudoexon", None, _TOUCHES)

NEW_SHARE = Term(
    "share of its weight that is new, bits",
    RAISES,
    "log2 of what all pairs gain together, as a share of the best pair's weight",
    (np.log2(_LEAST_GAIN), 0),
)
GAIN = Term(
    "weight gained by all such exons, bits", RAISES, "log2 of the weight that all pairs gain together", (-16, np.inf)
)
STRENGTH = Term(
    "its strength as an exon", RAISES, "How much the best pair resembles an exon, in bits from an arbitrary zero"
)
WEAKER_SITE = Term("signal of its weaker site", RAISES, "The bits of the weaker of its two sites")
CONTEXTS = {site: Term(f"{site}'s context", RAISES, f"The bits of the motifs around its {site}") for site in CORES}
RISES = {
    site: Term(
        f"rise in the {site}'s signal, damped",
        RAISES,
        f"The bits that its {site} gains, damped",
        (0, np.log2(1 + _MOST_RISE)),
    )
    for site in CORES
}
CONTEXT_RISE = Term("rise in the contexts", RAISES, "The bits that the motifs around its sites gain", (-3, 3))
MOTIF_GAIN = Term(
    "gain of exonic motifs",
    RAISES,
    "The bits that its enhancers less its silencers gain, if the change is inside it",
    (-5, 5),
)
# About one training pair in twenty passes one of these ceilings. A real exon of another transcript lies far beyond
# both, where a straight line would make any change to it look harmful.
LATENT_STRENGTH = STRENGTH._replace(clip=(-np.inf, -29))
LATENT_CONTEXT = CONTEXTS["acceptor"]._replace(clip=(-np.inf, 5))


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
    exon, uses, pair, gains = exon[is_found], uses[is_found], rooms[0][is_found], gains[is_found]

    acceptor, donor = acceptors.take(uses[:, ACCEPTOR_USED]), donors.take(uses[:, DONOR_USED])
    context_rise = donor.alt_context - donor.ref_context + acceptor.alt_context - acceptor.ref_context
    is_inside = (acceptor.alt_place < windows.alt_end[pair]) & (donor.alt_place > FLANK)
    site_bits = acceptor.alt_signal, donor.alt_signal, acceptor.alt_context, donor.alt_context
    start_at, end_at = windows.alt_at[pair] + acceptor.alt_place, windows.alt_at[pair] + donor.alt_place
    weight = np.exp2(np.sum(site_bits, axis=0)) * length_weights[end_at - start_at]
    gained = np.log2(np.maximum(gains, np.finfo(float).tiny))
    strength = tables.exon_strength.bits(windows.words, windows.known, start_at, end_at, site_bits)
    terms = {
        NEW_SHARE: gained - np.log2(weight),
        GAIN: gained,
        STRENGTH: strength,
        WEAKER_SITE: np.minimum(donor.alt_signal, acceptor.alt_signal),
        CONTEXTS["donor"]: donor.alt_context,
        CONTEXTS["acceptor"]: acceptor.alt_context,
        RISES["donor"]: damped(donor.alt_signal - donor.ref_signal),
        RISES["acceptor"]: damped(acceptor.alt_signal - acceptor.ref_signal),
        CONTEXT_RISE: context_rise,
    }
    latent = {
        LATENT_STRENGTH: strength,
        LATENT_CONTEXT: acceptor.alt_context,
        MOTIF_GAIN: word_gain(windows, tables.words, pair) * is_inside,
    }
    return (
        Evidence.of(PSEUDOEXON, pair, exon, terms, uses).take(gains > _LEAST_GAIN * weight),
        Evidence.of(LATENT, pair, exon, latent, uses).take(gains > -_MOST_LOSS),
    )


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
