"""Inside an exon, the allele swaps enhancers for silencers, or leaves the exon short. A weak exon is then skipped."""

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    EITHER,
    LOWERS,
    RAISES,
    Evidence,
    at_known_sites,
    damped,
    length_doublings,
    looked_up,
    shortness,
)
from splicesite.variants.prediction.mechanisms.tables import Tables
from splicesite.variants.prediction.mechanisms.words import body_words, word_gain

_MOST_CHANGE = 4.0
_MOST_WORD_BITS = 8.0


def exonic_motif(context: VariantContext, tables: Tables) -> Evidence:
    exons, (alt_starts, alt_ends) = context.exons, context.alt_exons
    is_internal = (exons.intron_before > 0) & (exons.intron_after > 0)
    rows = np.flatnonzero(context.changes_exon & is_internal & ~context.is_gone)
    pair = exons.pair[rows]
    donors, acceptors = context.known["donor"], context.known["acceptor"]
    donor, acceptor = context.known_row("donor", rows), context.known_row("acceptor", rows)
    context_drop = looked_up(donors.ref_context - donors.alt_context, donor, 0)
    context_drop += looked_up(acceptors.ref_context - acceptors.alt_context, acceptor, 0)
    length, new_length = exons.end[rows] - exons.start[rows], alt_ends[rows] - alt_starts[rows]
    loss = np.clip(-word_gain(context.windows, tables.words, pair), -_MOST_WORD_BITS, _MOST_WORD_BITS)
    terms = {
        "loss of exonic motifs": (RAISES, loss),
        "loss of exonic motifs, damped": (RAISES, damped(loss)),
        "drop in the sites' contexts": (RAISES, np.clip(context_drop, -_MOST_CHANGE, _MOST_CHANGE)),
        "exon's motifs, for each 10 bases": (LOWERS, body_words(context, tables.words, rows)),
        "donor's signal": (LOWERS, looked_up(donors.ref_signal, donor, TYPICAL_SIGNAL)),
        "acceptor's signal": (LOWERS, looked_up(acceptors.ref_signal, acceptor, TYPICAL_SIGNAL)),
        "donor's context": (LOWERS, looked_up(donors.ref_context, donor, TYPICAL_CONTEXT)),
        "acceptor's context": (LOWERS, looked_up(acceptors.ref_context, acceptor, TYPICAL_CONTEXT)),
        "exon's length, doublings": (EITHER, length_doublings(length)),
        "exon is cut to under 60 bases, halvings": (RAISES, _shortening(length, new_length, 60)),
        "exon is cut to under 40 bases, halvings": (RAISES, _shortening(length, new_length, 40)),
    }
    return at_known_sites(pair, rows, terms)


def _shortening(length: Ints, new_length: Ints, least: int) -> Floats:
    return np.maximum(shortness(new_length, least) - shortness(length, least), 0)
