"""The allele makes or strengthens a site that competes with one of the transcript's. A strong, close rival wins."""

import numpy as np
from numpy.typing import ArrayLike

from splicesite.exon_model.sites import GC
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.features.window import CORES
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.context.other_sites import LEAST_SIGNAL
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    ACCEPTOR_USED,
    DONOR_USED,
    EITHER,
    LOWERS,
    MOST_HALVINGS,
    RAISES,
    Evidence,
    Submodel,
    Term,
    context_term,
    damped,
    looked_up,
    shortness,
    signal_term,
)
from splicesite.variants.prediction.mechanisms.tables import MOST_WORDS_GAINED, Tables, words_gained

# A smaller rise, in bits, is rounding. One beyond the second is that of a site that was not there at all.
_LEAST_RISE, _MOST_RISE = 0.05, 10.0
# A site further than this into the intron needs a partner of its own, and so is a pseudoexon's.
_FURTHEST_IN_INTRON = 300
# A rival that would leave the exon fewer bases than this is held back.
_SHORT_EXON = 50

_RULE = (
    f"is made or gets stronger. It has at least −3 bits, and lies at most {_FURTHEST_IN_INTRON} bases into the intron."
)
RIVALS = {
    site: Submodel(f"rival {site}", f"{site}_gain", site, f"Another {site}, the rival, {_RULE}") for site in CORES
}

RIVAL_SIGNAL = Term("rival's signal", RAISES, "The rival's bits with the variant")
RISE = Term("its rise, damped", RAISES, "The bits that the rival gains, damped", (0, np.log2(1 + _MOST_RISE)))
NORMAL_SIGNAL = signal_term("normal site's signal", LOWERS, "the normal site with the variant", (LEAST_SIGNAL, np.inf))
RIVAL_CONTEXT = Term("rival's context", RAISES, "The bits of the motifs around the rival with the variant")
NORMAL_CONTEXT = context_term("normal site's context", LOWERS, "the normal site with the variant")
IN_INTRON = Term("rival is in the intron", EITHER, "1 if the rival is in the intron")
SHORT_EXON = Term(
    "exon would be under 50 bases, doublings",
    LOWERS,
    f"How far below {_SHORT_EXON} bases the exon would be with the rival, in halvings",
    (0, MOST_HALVINGS),
)
FAR = Term("distance, hundreds of bases", LOWERS, "The bases between the two sites, in hundreds", (0, 10))
MOTIFS_GAINED = Term(
    "motifs that the exon would gain",
    RAISES,
    "The bits of enhancers less silencers that the exon would gain with the rival",
    (-MOST_WORDS_GAINED, MOST_WORDS_GAINED),
)
IS_GC = Term("rival begins with GC", LOWERS, "1 if the rival has GC in place of GT")


def rival_site(context: VariantContext, tables: Tables, site: str) -> Evidence:
    others, known = context.others[site], context.known[site]
    rows = np.flatnonzero((others.alt_signal - others.ref_signal > _LEAST_RISE) & (others.alt_signal >= LEAST_SIGNAL))
    exon = context.exon_served(site, others.pair[rows], others.alt_place[rows])
    starts, ends = context.alt_exons
    into_intron = others.alt_place[rows] - ends[exon] if site == "donor" else starts[exon] - others.alt_place[rows]
    is_rival = (exon >= 0) & (into_intron <= _FURTHEST_IN_INTRON)
    rows, exon, into_intron = rows[is_rival], exon[is_rival], into_intron[is_rival]

    rival, normal = others.take(rows), context.known_row(site, exon)
    new_length = ends[exon] - starts[exon] + into_intron
    normal_place = (ends if site == "donor" else starts)[exon]
    gained = words_gained(context.windows, tables.words, rival.pair, normal_place, rival.alt_place, site)
    terms: dict[Term, ArrayLike] = {
        RIVAL_SIGNAL: rival.alt_signal,
        NORMAL_SIGNAL: looked_up(known.alt_signal, normal, TYPICAL_SIGNAL),
        RIVAL_CONTEXT: rival.alt_context,
        NORMAL_CONTEXT: looked_up(known.alt_context, normal, TYPICAL_CONTEXT),
        SHORT_EXON: shortness(new_length, _SHORT_EXON),
        FAR: np.abs(into_intron) / 100,
        MOTIFS_GAINED: gained,
    }
    if site == "donor":
        terms[IN_INTRON] = into_intron > 0
        terms[IS_GC] = (
            dinucleotide_at(context.windows.words, context.windows.alt_at[rival.pair] + rival.alt_place) == GC
        )
    else:
        terms[RISE] = damped(rival.alt_signal - rival.ref_signal)
    uses = np.full((len(rows), 2), -1)
    uses[:, DONOR_USED if site == "donor" else ACCEPTOR_USED] = rows
    return Evidence.of(RIVALS[site], rival.pair, exon, terms, uses)
