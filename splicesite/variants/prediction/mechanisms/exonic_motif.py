"""Inside an exon, the allele swaps words that mark exons for words that don't. A weakly marked exon is then skipped.

Words are counted at every offset, so the reading frame plays no part.
"""

import numpy as np

from splicesite.exon_model.strand import word_at
from splicesite.formats.spans import expand_ranges
from splicesite.support.arrays import Floats, Ints
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    EITHER,
    LOWERS,
    RAISES,
    Evidence,
    at_known_sites,
    looked_up,
)

WORD = 6
_MOST_CHANGE = 4.0


def motif_gain(context: VariantContext, word_bits: Floats) -> Floats:
    """For each pair, the change in the sum of its words' bits. `word_bits` has one entry for each word of 6 bases."""
    windows = context.windows
    ref, alt = (
        _sum_words(context, word_bits, at + FLANK - WORD + 1, at + end)
        for at, end in ((windows.ref_at, windows.ref_end), (windows.alt_at, windows.alt_end))
    )
    return alt - ref


def exonic_motif(context: VariantContext, word_bits: Floats, gain: Floats) -> Evidence:
    exons, windows = context.exons, context.windows
    rows = np.flatnonzero(context.changes_exon & (exons.intron_before > 0) & (exons.intron_after > 0))
    pair = exons.pair[rows]
    donors, acceptors = context.known["donor"], context.known["acceptor"]
    donor, acceptor = context.known_row("donor", rows), context.known_row("acceptor", rows)
    context_drop = looked_up(donors.ref_context - donors.alt_context, donor, 0)
    context_drop += looked_up(acceptors.ref_context - acceptors.alt_context, acceptor, 0)
    first = np.maximum(exons.start[rows], 0)
    end = np.maximum(np.minimum(exons.end[rows], windows.ref_end[pair] + FLANK) - WORD + 1, first + 1)
    marking = _sum_words(context, word_bits, windows.ref_at[pair] + first, windows.ref_at[pair] + end) / (end - first)
    terms = {
        "loss of exonic motifs": (RAISES, np.clip(-gain[pair], -_MOST_CHANGE, _MOST_CHANGE)),
        "drop in the sites' contexts": (RAISES, np.clip(context_drop, -_MOST_CHANGE, _MOST_CHANGE)),
        "exon's motifs, for each 10 bases": (LOWERS, 10 * marking),
        "donor's signal": (LOWERS, looked_up(donors.ref_signal, donor, TYPICAL_SIGNAL)),
        "acceptor's signal": (LOWERS, looked_up(acceptors.ref_signal, acceptor, TYPICAL_SIGNAL)),
        "donor's context": (LOWERS, looked_up(donors.ref_context, donor, TYPICAL_CONTEXT)),
        "acceptor's context": (LOWERS, looked_up(acceptors.ref_context, acceptor, TYPICAL_CONTEXT)),
        "exon's length, doublings": (EITHER, np.log2(np.clip(exons.end[rows] - exons.start[rows], 30, 1000) / 120)),
    }
    return at_known_sites(pair, rows, terms)


def _sum_words(context: VariantContext, word_bits: Floats, firsts: Ints, ends: Ints) -> Floats:
    owners, places = expand_ranges(firsts, ends)
    bits = word_bits[word_at(context.windows.words, places, WORD)] * (context.windows.known[places] >= WORD)
    return np.bincount(owners, bits, len(firsts))
