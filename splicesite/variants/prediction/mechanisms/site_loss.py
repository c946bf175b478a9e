"""A site of the transcript is broken or weakened. The further it falls, and the less is left, the likelier it fails."""

import numpy as np

from splicesite.features.alphabet import BASES, encode
from splicesite.support.arrays import Floats, Ints
from splicesite.variants.prediction.context.known_sites import (
    TYPICAL_CONTEXT,
    TYPICAL_SIGNAL,
    KnownSites,
    has_broken_core,
)
from splicesite.variants.prediction.context.variant_context import PARTNER, VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    EITHER,
    LOWERS,
    RAISES,
    Evidence,
    at_known_sites,
    damped,
    looked_up,
)
from splicesite.variants.prediction.mechanisms.tables import Tables
from splicesite.variants.prediction.mechanisms.words import body_words

# Counted from the acceptor's junction.
_TRACT, _AROUND_TRACT = np.arange(-20, -4), np.arange(-30, -2)
_PYRIMIDINES = encode("CT")
_MOST_DROP, _LEAST_LEFT = 12.0, -6.0
_LEAST_CONTEXT_CHANGE = 0.02


def broken_core(context: VariantContext, site: str) -> Evidence:
    known = context.known[site].take(has_broken_core(context.known[site], site))
    return at_known_sites(known.pair, known.exon, {})


def weakened_site(context: VariantContext, tables: Tables, site: str) -> Evidence:
    known = context.known[site]
    known = known.take(known.is_touched & ~has_broken_core(known, site) & ~known.is_minor)
    drop = np.minimum(known.ref_signal - known.alt_signal, _MOST_DROP)
    terms = {
        "drop in the signal, damped": (RAISES, damped(drop)),
        "drop in the signal": (RAISES, np.maximum(drop, 0)),
        "rise in the signal, damped": (LOWERS, damped(-drop)),
        "signal that is left": (LOWERS, np.maximum(known.alt_signal, _LEAST_LEFT)),
        "drop in the context": (RAISES, np.clip(known.ref_context - known.alt_context, -3, 3)),
        "context": (LOWERS, known.ref_context),
        **partner_terms(context, site, known.exon),
        "exon's motifs, for each 10 bases": (LOWERS, body_words(context, tables.words, known.exon)),
        "strongest rival's lead": (RAISES, _rival_lead(context, site, known)),
        "change is in the exon": (EITHER, context.changes_exon[known.exon]),
    }
    if site == "acceptor":
        terms["pyrimidines lost from the tract"] = RAISES, np.clip(_pyrimidines_lost(context, known), -2, 4)
        ref_run, alt_run = (_longest_run_of_t(context, at) for at in context.junctions(known))
        terms["bases lost from the tract's run of T"] = RAISES, np.clip(ref_run - alt_run, -4, 4)
    return at_known_sites(known.pair, known.exon, terms)


def weakened_flank(context: VariantContext, site: str) -> Evidence:
    """The signal stands, but motifs in the intron beside it change."""
    known = context.known[site]
    drop = known.ref_context - known.alt_context
    rows = ~known.is_touched & ~context.changes_exon[known.exon] & (drop > _LEAST_CONTEXT_CHANGE)
    known = known.take(rows)
    terms = {
        "drop in the context, damped": (RAISES, damped(drop[rows])),
        "signal": (LOWERS, known.ref_signal),
        "context": (LOWERS, known.ref_context),
        **partner_terms(context, site, known.exon),
    }
    return at_known_sites(known.pair, known.exon, terms)


def partner_terms(context: VariantContext, site: str, exons: Ints) -> dict[str, tuple[int, Floats]]:
    """An exon is recognised by both its ends, so a strong site at one end makes up for harm to the other."""
    partner = PARTNER[site]
    known, rows = context.known[partner], context.known_row(partner, exons)
    return {
        f"signal of the exon's {partner}": (LOWERS, looked_up(known.ref_signal, rows, TYPICAL_SIGNAL)),
        f"context of the exon's {partner}": (LOWERS, looked_up(known.ref_context, rows, TYPICAL_CONTEXT)),
    }


def _rival_lead(context: VariantContext, site: str, known: KnownSites) -> Floats:
    """Of the best other site that could serve the same exon, over what is left of this one."""
    others = context.others[site]
    others = others.take(np.isin(others.pair, known.pair))
    best = np.full(len(context.exons.pair) + 1, -np.inf)
    np.maximum.at(
        best, context.exon_served(site, others.pair, others.alt_place), others.alt_signal + others.alt_context
    )
    return np.clip(best[known.exon] - known.alt_signal - known.alt_context, -8, 4)


def _pyrimidines_lost(context: VariantContext, known: KnownSites) -> Floats:
    ref, alt = (context.windows.codes[at[:, None] + _TRACT] for at in context.junctions(known))
    return np.isin(ref, _PYRIMIDINES).sum(axis=1) - np.isin(alt, _PYRIMIDINES).sum(axis=1)


def _longest_run_of_t(context: VariantContext, junctions: Ints) -> Ints:
    is_t = context.windows.codes[junctions[:, None] + _AROUND_TRACT] == BASES.index("T")
    counted = np.cumsum(is_t, axis=1)
    return (counted - np.maximum.accumulate(counted * ~is_t, axis=1)).max(axis=1, initial=0)
