"""Inside an exon, the allele swaps enhancers for silencers, or leaves the exon short. A weak exon is then skipped."""

import numpy as np

from splicesite.features.window import CORES
from splicesite.support.arrays import Floats, Ints
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    EITHER,
    LOWERS,
    RAISES,
    Evidence,
    Submodel,
    Term,
    context_term,
    damped,
    length_doublings,
    looked_up,
    shortness,
    signal_term,
)
from splicesite.variants.prediction.mechanisms.tables import Tables, body_words, word_gain

EXONIC_MOTIFS = Submodel("exonic motifs", "exonic_motif", None, "The bases of an internal exon change.")

_MOST_WORD_BITS = 8.0
LOSS = Term(
    "loss of exonic motifs",
    RAISES,
    "The bits of enhancers lost and of silencers gained",
    (-_MOST_WORD_BITS, _MOST_WORD_BITS),
)
LOSS_DAMPED = Term("loss of exonic motifs, damped", RAISES, "The same, damped", (0, np.log2(1 + _MOST_WORD_BITS)))
CONTEXTS_DROP = Term(
    "drop in the sites' contexts", RAISES, "The bits that the motifs around the exon's two sites lose", (-4, 4)
)
EXON_MOTIFS = Term(
    "exon's motifs, for each 10 bases", LOWERS, "The exon's enhancers less its silencers, in bits for each 10 bases"
)
SIGNALS = {site: signal_term(f"{site}'s signal", LOWERS, f"the exon's {site}") for site in CORES}
CONTEXTS = {site: context_term(f"{site}'s context", LOWERS, f"the exon's {site}") for site in CORES}
LENGTH = Term("exon's length, doublings", EITHER, "The exon's length, in doublings from 120 bases")
CUT_TO_60 = Term(
    "exon is cut to under 60 bases, halvings", RAISES, "How far a deletion cuts the exon below 60 bases, in halvings"
)
CUT_TO_40 = Term("exon is cut to under 40 bases, halvings", RAISES, "The same, below 40 bases")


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
    loss = -word_gain(context.windows, tables.words, pair)
    terms = {
        LOSS: loss,
        LOSS_DAMPED: damped(loss),
        CONTEXTS_DROP: context_drop,
        EXON_MOTIFS: body_words(context, tables.words, rows),
        SIGNALS["donor"]: looked_up(donors.ref_signal, donor, TYPICAL_SIGNAL),
        SIGNALS["acceptor"]: looked_up(acceptors.ref_signal, acceptor, TYPICAL_SIGNAL),
        CONTEXTS["donor"]: looked_up(donors.ref_context, donor, TYPICAL_CONTEXT),
        CONTEXTS["acceptor"]: looked_up(acceptors.ref_context, acceptor, TYPICAL_CONTEXT),
        LENGTH: length_doublings(length),
        CUT_TO_60: _shortening(length, new_length, 60),
        CUT_TO_40: _shortening(length, new_length, 40),
    }
    return Evidence.of(EXONIC_MOTIFS, pair, rows, terms)


def _shortening(length: Ints, new_length: Ints, least: int) -> Floats:
    return np.maximum(shortness(new_length, least) - shortness(length, least), 0)
