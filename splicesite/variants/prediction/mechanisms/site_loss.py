"""A site of the transcript is broken or weakened. The further it falls, and the less is left, the likelier it fails."""

import numpy as np
from numpy.typing import ArrayLike

from splicesite.features.window import CORES
from splicesite.support.arrays import Floats
from splicesite.variants.prediction.context.known_sites import (
    KnownSites,
    has_broken_core,
)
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
    signal_term,
    site_bits,
)
from splicesite.variants.prediction.mechanisms.exonic_motif import EXON_MOTIFS
from splicesite.variants.prediction.mechanisms.tables import Tables, body_words

# A fall beyond this many bits says no more, and one in the context under the second is rounding.
_MOST_DROP, _LEAST_CONTEXT_DROP = 12.0, 0.02

BROKEN = {
    site: Submodel(f"broken {site}", f"{site}_loss", site, f"The {site}'s {CORES[site]} is changed or deleted.")
    for site in CORES
}
WEAKENED = {
    site: Submodel(f"weakened {site}", f"{site}_loss", site, rule)
    for site, rule in (
        ("donor", "The donor's other bases change, and it loses bits, alone or with its motifs."),
        (
            "acceptor",
            "The acceptor's other bases change. It loses bits, alone or with its motifs, or some are deleted.",
        ),
    )
}
_ACROSS = "They may lie beyond the other end of a short exon."
FLANKS = {
    site: Submodel(
        name, f"{site}_loss", site, f"The {site} stands, but intronic motifs that support it get worse. {_ACROSS}"
    )
    for site, name in (("donor", "motifs after the donor"), ("acceptor", "motifs before the acceptor"))
}

DROP_DAMPED = Term(
    "drop in the signal, damped", RAISES, "The bits that the site loses, damped", (0, np.log2(1 + _MOST_DROP))
)
DROP = Term("drop in the signal", RAISES, "The bits that the site loses", (0, _MOST_DROP))
LEFT = Term("signal that is left", LOWERS, "The site's bits with the variant", (-6, np.inf))
SIGNAL = signal_term("signal", LOWERS, "the site")
CONTEXT = context_term("context", LOWERS, "the site")
CONTEXT_DROP = Term("drop in the context", RAISES, "The bits that the motifs around the site lose", (-3, 3))
CONTEXT_DROP_DAMPED = Term(
    "drop in the context, damped", RAISES, "The bits that the motifs around the site lose, damped"
)
# An exon is recognised by both its ends, so a strong site at one end makes up for harm to the other.
DONOR_SIGNAL = signal_term("signal of the exon's donor", LOWERS, "the exon's donor")
DONOR_CONTEXT = context_term("context of the exon's donor", LOWERS, "the exon's donor")
ACCEPTOR_CONTEXT = context_term("context of the exon's acceptor", LOWERS, "the exon's acceptor")
RIVAL_LEAD = Term(
    "strongest rival's lead",
    RAISES,
    "The best cryptic donor's lead over the site with the variant, counting the motifs around each",
    (-8, 4),
)
IN_EXON = Term("change is in the exon", EITHER, "1 if the exon's bases change")
SHORTENED = Term(
    "bases deleted from the tract",
    RAISES,
    "The bases of any kind that are deleted, if the exon stays as it was",
    (0, 2),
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
        LEFT: known.alt_signal,
        CONTEXT_DROP: known.ref_context - known.alt_context,
        IN_EXON: context.changes_exon[known.exon],
    }
    if site == "donor":
        terms[DROP] = drop
        terms[CONTEXT] = known.ref_context
        terms[EXON_MOTIFS] = body_words(context, tables.words, known.exon)
        terms[RIVAL_LEAD] = _rival_lead(context, known)
    else:
        terms[DONOR_SIGNAL], terms[DONOR_CONTEXT] = site_bits(context, "donor", known.exon)
        terms[SHORTENED] = -context.windows.growth[known.pair] * ~context.changes_exon[known.exon]
    evidence = Evidence.of(WEAKENED[site], known.pair, known.exon, terms)
    # A site that only gets better does not fail for that.
    is_harmed = (drop > 0) | (drop + known.ref_context - known.alt_context > 0)
    return evidence.take(is_harmed | (evidence.terms.get(SHORTENED, 0) > 0))


def weakened_flank(context: VariantContext, site: str) -> Evidence:
    known = context.known[site]
    drop = known.ref_context - known.alt_context
    rows = ~known.is_touched & ~context.changes_exon[known.exon] & (drop > _LEAST_CONTEXT_DROP)
    known = known.take(rows)
    terms = {CONTEXT_DROP_DAMPED: damped(drop[rows])}
    if site == "donor":
        _, terms[ACCEPTOR_CONTEXT] = site_bits(context, "acceptor", known.exon)
    else:
        terms[SIGNAL], terms[CONTEXT] = known.ref_signal, known.ref_context
    return Evidence.of(FLANKS[site], known.pair, known.exon, terms)


def _rival_lead(context: VariantContext, donors: KnownSites) -> Floats:
    """Of the best other donor that could serve the same exon, over what is left of this one."""
    others = context.others["donor"]
    others = others.take(np.isin(others.pair, donors.pair))
    best = np.full(len(context.exons.pair) + 1, -np.inf)
    exons = context.exon_served("donor", others.pair, others.alt_place)
    np.maximum.at(best, exons, others.alt_signal + others.alt_context)
    return best[donors.exon] - donors.alt_signal - donors.alt_context
