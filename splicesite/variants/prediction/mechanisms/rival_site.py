"""The allele makes or strengthens a site that competes with one of the transcript's. A strong, close rival wins."""

import numpy as np

from splicesite.exon_model.sites import GC
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.context.other_sites import LEAST_SIGNAL, NO_SITE_BITS
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    EITHER,
    LOWERS,
    RAISES,
    Evidence,
    damped,
    looked_up,
    shortness,
)
from splicesite.variants.prediction.mechanisms.tables import Tables
from splicesite.variants.prediction.mechanisms.words import words_gained

_LEAST_RISE = 0.05
_MOST_RISE = 10.0
# A site further than this into the intron needs a partner of its own, and so is a pseudoexon's.
_FURTHEST_IN_INTRON = 300


def rival_site(context: VariantContext, tables: Tables, site: str) -> Evidence:
    others, known = context.others[site], context.known[site]
    rows = np.flatnonzero((others.alt_signal - others.ref_signal > _LEAST_RISE) & (others.alt_signal >= LEAST_SIGNAL))
    exon = context.exon_served(site, others.pair[rows], others.alt_place[rows])
    starts, ends = context.alt_exons
    into_intron = others.alt_place[rows] - ends[exon] if site == "donor" else starts[exon] - others.alt_place[rows]
    is_rival = (exon >= 0) & (into_intron <= _FURTHEST_IN_INTRON)
    rows, exon, into_intron = rows[is_rival], exon[is_rival], into_intron[is_rival]

    rival, normal = others.take(rows), context.known_row(site, exon)
    normal_signal = np.maximum(looked_up(known.alt_signal, normal, TYPICAL_SIGNAL), -3)
    normal_context = looked_up(known.alt_context, normal, TYPICAL_CONTEXT)
    new_length = ends[exon] - starts[exon] + into_intron
    normal_place = (ends if site == "donor" else starts)[exon]
    gained = words_gained(context.windows, tables.words, rival.pair, normal_place, rival.alt_place, site)
    terms = {
        "rival's signal": (RAISES, rival.alt_signal),
        "its rise, damped": (RAISES, damped(np.minimum(rival.alt_signal - rival.ref_signal, _MOST_RISE))),
        "normal site's signal": (LOWERS, normal_signal),
        "rival's context": (RAISES, rival.alt_context),
        "normal site's context": (LOWERS, normal_context),
        "distance, doublings": (LOWERS, np.log2(8 + np.abs(into_intron))),
        "rival is in the intron": (EITHER, into_intron > 0),
        "exon would be under 50 bases, doublings": (LOWERS, shortness(new_length, 50)),
        "distance, hundreds of bases": (LOWERS, np.minimum(np.abs(into_intron), 1000) / 100),
        "distance into the intron, doublings": (LOWERS, np.log2(1 + np.maximum(into_intron, 0) / 8)),
        "motifs that the exon would gain": (RAISES, gained),
        "rival is new": (RAISES, rival.ref_signal == NO_SITE_BITS),
    }
    at = context.windows.alt_at[rival.pair] + rival.alt_place
    if site == "acceptor":
        terms["rival's branch points"] = RAISES, tables.branch_points.summed_bits(context.windows, at)
    else:
        terms["rival begins with GC"] = LOWERS, dinucleotide_at(context.windows.words, at) == GC
    uses = np.full((len(rows), 2), -1)
    uses[:, int(site == "donor")] = rows
    return Evidence(rival.pair, exon, terms, uses)
