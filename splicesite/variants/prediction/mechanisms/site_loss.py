"""A site of the transcript is broken or weakened. The further it falls, and the less is left, the likelier it fails."""

import numpy as np
from numpy.typing import ArrayLike

from splicesite.features.alphabet import BASES, encode
from splicesite.features.window import CORES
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
    Submodel,
    Term,
    context_term,
    damped,
    looked_up,
    signal_term,
)
from splicesite.variants.prediction.mechanisms.exonic_motif import EXON_MOTIFS
from splicesite.variants.prediction.mechanisms.tables import Tables, body_words

# Counted from the acceptor's junction.
_TRACT, _AROUND_TRACT = np.arange(-20, -4), np.arange(-30, -2)
_PYRIMIDINES = encode("CT")
# A fall beyond this many bits says no more, and one in the context under the second is rounding.
_MOST_DROP, _LEAST_CONTEXT_DROP = 12.0, 0.02

BROKEN = {
    site: Submodel(f"broken {site}", f"{site}_loss", site, f"The {site}'s {CORES[site]} is changed or deleted.")
    for site in CORES
}
WEAKENED = {
    site: Submodel(f"weakened {site}", f"{site}_loss", site, f"Another base of the {site} changes.") for site in CORES
}
FLANKS = {
    site: Submodel(name, f"{site}_loss", site, f"The {site} stands, but motifs in the intron get worse for it.")
    for site, name in (("donor", "motifs after the donor"), ("acceptor", "motifs before the acceptor"))
}

DROP_DAMPED = Term(
    "drop in the signal, damped", RAISES, "The bits that the site loses, damped", (0, np.log2(1 + _MOST_DROP))
)
DROP = Term("drop in the signal", RAISES, "The bits that the site loses", (0, _MOST_DROP))
RISE_DAMPED = Term("rise in the signal, damped", LOWERS, "The bits that the site gains, damped")
LEFT = Term("signal that is left", LOWERS, "The site's bits with the variant", (-6, np.inf))
SIGNAL = signal_term("signal", LOWERS, "the site")
CONTEXT = context_term("context", LOWERS, "the site")
CONTEXT_DROP = Term("drop in the context", RAISES, "The bits that the motifs around the site lose", (-3, 3))
CONTEXT_DROP_DAMPED = Term(
    "drop in the context, damped", RAISES, "The bits that the motifs around the site lose, damped"
)
PARTNER_SIGNAL = {site: signal_term(f"signal of the exon's {site}", LOWERS, f"the exon's {site}") for site in CORES}
PARTNER_CONTEXT = {site: context_term(f"context of the exon's {site}", LOWERS, f"the exon's {site}") for site in CORES}
RIVAL_LEAD = Term(
    "strongest rival's lead", RAISES, "The best cryptic site's bits, less those left to the site", (-8, 4)
)
IN_EXON = Term("change is in the exon", EITHER, "1 if the change is on the exon's side of the junction")
PYRIMIDINES_LOST = Term("pyrimidines lost from the tract", RAISES, "The C and T that are lost from −20 to −5", (-2, 4))
RUN_LOST = Term(
    "bases lost from the tract's run of T", RAISES, "How much shorter the longest run of T from −30 to −3 gets", (-4, 4)
)


def broken_core(context: VariantContext, site: str) -> Evidence:
    known = context.known[site].take(has_broken_core(context.known[site], site))
    return Evidence.of(BROKEN[site], known.pair, known.exon, {})


def weakened_site(context: VariantContext, tables: Tables, site: str) -> Evidence:
    known = context.known[site]
    known = known.take(known.is_touched & ~has_broken_core(known, site) & ~known.is_minor)
    drop = known.ref_signal - known.alt_signal
    terms: dict[Term, ArrayLike] = {
        DROP_DAMPED: damped(drop),
        DROP: drop,
        RISE_DAMPED: damped(-drop),
        LEFT: known.alt_signal,
        CONTEXT_DROP: known.ref_context - known.alt_context,
        CONTEXT: known.ref_context,
        **partner_terms(context, site, known.exon),
        EXON_MOTIFS: body_words(context, tables.words, known.exon),
        RIVAL_LEAD: _rival_lead(context, site, known),
        IN_EXON: context.changes_exon[known.exon],
    }
    if site == "acceptor":
        terms[PYRIMIDINES_LOST] = _pyrimidines_lost(context, known)
        ref_run, alt_run = (_longest_run_of_t(context, at) for at in context.junctions(known))
        terms[RUN_LOST] = ref_run - alt_run
    return Evidence.of(WEAKENED[site], known.pair, known.exon, terms)


def weakened_flank(context: VariantContext, site: str) -> Evidence:
    known = context.known[site]
    drop = known.ref_context - known.alt_context
    rows = ~known.is_touched & ~context.changes_exon[known.exon] & (drop > _LEAST_CONTEXT_DROP)
    known = known.take(rows)
    terms = {
        CONTEXT_DROP_DAMPED: damped(drop[rows]),
        SIGNAL: known.ref_signal,
        CONTEXT: known.ref_context,
        **partner_terms(context, site, known.exon),
    }
    return Evidence.of(FLANKS[site], known.pair, known.exon, terms)


def partner_terms(context: VariantContext, site: str, exons: Ints) -> dict[Term, Floats]:
    """An exon is recognised by both its ends, so a strong site at one end makes up for harm to the other."""
    partner = PARTNER[site]
    known, rows = context.known[partner], context.known_row(partner, exons)
    return {
        PARTNER_SIGNAL[partner]: looked_up(known.ref_signal, rows, TYPICAL_SIGNAL),
        PARTNER_CONTEXT[partner]: looked_up(known.ref_context, rows, TYPICAL_CONTEXT),
    }


def _rival_lead(context: VariantContext, site: str, known: KnownSites) -> Floats:
    """Of the best other site that could serve the same exon, over what is left of this one."""
    others = context.others[site]
    others = others.take(np.isin(others.pair, known.pair))
    best = np.full(len(context.exons.pair) + 1, -np.inf)
    np.maximum.at(
        best, context.exon_served(site, others.pair, others.alt_place), others.alt_signal + others.alt_context
    )
    return best[known.exon] - known.alt_signal - known.alt_context


def _pyrimidines_lost(context: VariantContext, known: KnownSites) -> Ints:
    ref, alt = (context.windows.codes[at[:, None] + _TRACT] for at in context.junctions(known))
    return np.isin(ref, _PYRIMIDINES).sum(axis=1) - np.isin(alt, _PYRIMIDINES).sum(axis=1)


def _longest_run_of_t(context: VariantContext, junctions: Ints) -> Ints:
    is_t = context.windows.codes[junctions[:, None] + _AROUND_TRACT] == BASES.index("T")
    counted = np.cumsum(is_t, axis=1)
    return (counted - np.maximum.accumulate(counted * ~is_t, axis=1)).max(axis=1, initial=0)
