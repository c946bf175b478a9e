"""Between the branch point and the acceptor: the allele spoils the best branch points, or puts an AG after them.

The spliceosome takes the first AG that it meets after the branch point, so a new one there is used or blocks splicing.
"""

import numpy as np

from splicesite.exon_model.sites import AG
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.support.arrays import Ints
from splicesite.variants.prediction.context.known_sites import KnownSites, has_broken_core
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import LOWERS, RAISES, Evidence, at_known_sites, damped
from splicesite.variants.prediction.mechanisms.site_loss import partner_terms
from splicesite.variants.prediction.mechanisms.tables import BRANCH_PLACES, Tables

_AG_PLACES = np.arange(-45, -2)
_LEAST_DROP = 0.05
_HARMLESS_MOVE = 4


def branch_point(context: VariantContext, tables: Tables) -> Evidence:
    known, ref_at, alt_at = _standing_acceptors(context)
    ref, alt = (tables.branch_points.summed_bits(context.windows, at) for at in (ref_at, alt_at))
    # A small insertion or deletion in the tract only moves the branch points, which then work as they did.
    growth = context.windows.growth[known.pair]
    unmoved = tables.branch_points.summed_bits(context.windows, alt_at - growth * (np.abs(growth) <= _HARMLESS_MOVE))
    alt = np.maximum(alt, unmoved)
    rows = ref - alt > _LEAST_DROP
    known = known.take(rows)
    terms = {
        "drop in the branch points' bits, damped": (RAISES, damped(ref - alt)[rows]),
        "bits that are left": (LOWERS, alt[rows]),
        "acceptor's signal": (LOWERS, known.alt_signal),
        "drop in the acceptor's context": (RAISES, np.clip(known.ref_context - known.alt_context, -3, 3)),
        **partner_terms(context, "acceptor", known.exon),
    }
    return at_known_sites(known.pair, known.exon, terms)


def new_ag(context: VariantContext, tables: Tables) -> Evidence:
    known, ref_at, alt_at = _standing_acceptors(context)
    place = new_ag_places(context, ref_at, alt_at)
    rows = place < 0
    known, place = known.take(rows), place[rows]
    weights = np.exp2(tables.branch_points.bits(context.windows, alt_at[rows]))
    upstream = (weights * (place[:, None] > BRANCH_PLACES + 4)).sum(axis=1) / weights.sum(axis=1)
    terms = {
        "share of the branch points that lie before it": (RAISES, upstream),
        "drop in the acceptor's signal": (RAISES, np.clip(known.ref_signal - known.alt_signal, -2, 8)),
        "distance from the acceptor, tens of bases": (LOWERS, -place / 10),
        "acceptor's signal": (LOWERS, known.alt_signal),
        **partner_terms(context, "acceptor", known.exon),
    }
    return at_known_sites(known.pair, known.exon, terms)


def new_ag_places(context: VariantContext, ref_at: Ints, alt_at: Ints) -> Ints:
    """The place of the A of the AG nearest before each acceptor, if the allele made it, and otherwise 0."""
    places = (at[:, None] + _AG_PLACES for at in (ref_at, alt_at))
    ref, alt = ((dinucleotide_at(context.windows.words, at) == AG) & (context.windows.known[at] >= 2) for at in places)
    ref_nearest, alt_nearest = (np.where(is_ag, _AG_PLACES, -99).max(axis=1, initial=-99) for is_ag in (ref, alt))
    return np.where((alt_nearest > ref_nearest) & (alt.sum(axis=1) > ref.sum(axis=1)), alt_nearest, 0)


def _standing_acceptors(context: VariantContext) -> tuple[KnownSites, Ints, Ints]:
    """Those that keep their core, with their junctions in the windows' codes."""
    known = context.known["acceptor"]
    known = known.take(~has_broken_core(known, "acceptor") & ~known.is_minor)
    return known, *context.junctions(known)
