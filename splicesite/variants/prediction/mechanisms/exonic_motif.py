"""Inside an exon, the allele swaps enhancers for silencers, or leaves the exon short. A weak exon is then skipped."""

import numpy as np
from numpy.typing import ArrayLike

from splicesite.features.window import CORES
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    EITHER,
    LENGTH_LIMITS,
    LOWERS,
    MOST_HALVINGS,
    RAISES,
    TYPICAL_LENGTH,
    Evidence,
    Submodel,
    Term,
    context_term,
    damped,
    length_doublings,
    looked_up,
    shortness,
    signal_term,
    site_bits,
)
from splicesite.variants.prediction.mechanisms.tables import Tables, body_words, word_gain

# A loss beyond this many bits says no more. A deletion that leaves fewer bases than the second makes an exon short.
_MOST_LOSS, _SHORT_EXON = 8, 60

EXONIC_MOTIFS = Submodel("exonic motifs", "exonic_motif", None, "The bases of an internal exon change.")

LOSS_DAMPED = Term(
    "loss of exonic motifs, damped",
    RAISES,
    "The bits that the exon's enhancers less its silencers lose, damped",
    (0, np.log2(1 + _MOST_LOSS)),
)
CONTEXTS_DROP = Term(
    "drop in the sites' contexts", RAISES, "The bits that the motifs around the exon's two sites lose", (-4, 4)
)
EXON_MOTIFS = Term(
    "exon's motifs, for each 10 bases", LOWERS, "The exon's enhancers less its silencers, in bits for each 10 bases"
)
SIGNALS = {site: signal_term(f"{site}'s signal", LOWERS, f"the exon's {site}") for site in CORES}
CONTEXTS = {site: context_term(f"{site}'s context", LOWERS, f"the exon's {site}") for site in CORES}
LENGTH = Term(
    "exon's length, doublings",
    EITHER,
    f"The exon's length, in doublings from {TYPICAL_LENGTH} bases",
    (np.log2(LENGTH_LIMITS[0] / TYPICAL_LENGTH), np.log2(LENGTH_LIMITS[1] / TYPICAL_LENGTH)),
)
CUT_TO_60 = Term(
    "exon is cut to under 60 bases, halvings",
    RAISES,
    f"How far a deletion cuts the exon below {_SHORT_EXON} bases, in halvings",
    (0, MOST_HALVINGS),
)


def exonic_motif(context: VariantContext, tables: Tables) -> Evidence:
    exons, (alt_starts, alt_ends) = context.exons, context.alt_exons
    is_internal = (exons.intron_before > 0) & (exons.intron_after > 0)
    rows = np.flatnonzero(context.changes_exon & is_internal & ~context.is_gone)
    pair = exons.pair[rows]
    context_drop = sum(
        looked_up(known.ref_context - known.alt_context, context.known_row(site, rows), 0)
        for site, known in context.known.items()
    )
    length, new_length = exons.end[rows] - exons.start[rows], alt_ends[rows] - alt_starts[rows]
    terms: dict[Term, ArrayLike] = {
        LOSS_DAMPED: damped(-word_gain(context.windows, tables.words, pair)),
        CONTEXTS_DROP: context_drop,
        EXON_MOTIFS: body_words(context, tables.words, rows),
        LENGTH: length_doublings(length),
        CUT_TO_60: np.maximum(shortness(new_length, _SHORT_EXON) - shortness(length, _SHORT_EXON), 0),
    }
    for site in CORES:
        terms[SIGNALS[site]], terms[CONTEXTS[site]] = site_bits(context, site, rows)
    return Evidence.of(EXONIC_MOTIFS, pair, rows, terms)
