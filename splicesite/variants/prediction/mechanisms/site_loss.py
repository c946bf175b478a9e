"""A site of the transcript is broken or weakened. The further it falls, and the less is left, the likelier it fails."""

import numpy as np

from splicesite.exon_model.sites import AG, GT
from splicesite.features.alphabet import encode
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL, KnownSites
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    EITHER,
    LOWERS,
    RAISES,
    Evidence,
    at_known_sites,
    damped,
    looked_up,
)

# Counted from the acceptor's junction.
_TRACT = np.arange(-20, -4)
_PYRIMIDINES = encode("CT")
_MOST_DROP, _LEAST_LEFT = 12.0, -6.0
_LEAST_CONTEXT_CHANGE = 0.02


def has_broken_core(known: KnownSites, site: str) -> Bools:
    """A core that becomes the usual one, as GC to GT does, is not broken, unless its intron is a minor one."""
    return (known.alt_core != known.ref_core) & ((known.alt_core != (GT if site == "donor" else AG)) | known.is_minor)


def broken_core(context: VariantContext, site: str) -> Evidence:
    known = context.known[site].take(has_broken_core(context.known[site], site))
    return at_known_sites(known.pair, known.exon, {})


def weakened_site(context: VariantContext, site: str) -> Evidence:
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
        "strongest rival's lead": (RAISES, _rival_lead(context, site, known)),
        "change is in the exon": (EITHER, context.changes_exon[known.exon]),
    }
    if site == "acceptor":
        terms["pyrimidines lost from the tract"] = RAISES, np.clip(_pyrimidines_lost(context, known), -2, 4)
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
    partner = "acceptor" if site == "donor" else "donor"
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
    windows = context.windows
    ref = windows.codes[(windows.ref_at[known.pair] + known.ref_place)[:, None] + _TRACT]
    alt = windows.codes[(windows.alt_at[known.pair] + known.alt_place)[:, None] + _TRACT]
    return np.isin(ref, _PYRIMIDINES).sum(axis=1) - np.isin(alt, _PYRIMIDINES).sum(axis=1)
