"""Between the branch point and the acceptor: the allele spoils the best branch points, or puts an AG after them.

The spliceosome takes the first AG that it meets after the branch point, so a new one there is used or blocks splicing.
"""

import numpy as np

from splicesite.exon_model.sites import AG
from splicesite.exon_model.strand import dinucleotide_at
from splicesite.support.arrays import Ints
from splicesite.variants.prediction.context.known_sites import KnownSites, has_broken_core
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    LOWERS,
    RAISES,
    Evidence,
    Submodel,
    Term,
    damped,
)
from splicesite.variants.prediction.mechanisms.site_loss import partner_terms
from splicesite.variants.prediction.mechanisms.tables import BRANCH_PLACES, Tables

# A new AG is looked for over the stretch that branch points lie in, and must begin this far after one to be in its way.
_AG_PLACES, _AFTER_BRANCH = np.arange(-45, -2), 4
# A smaller drop, in bits, is rounding. A tract that gets longer or shorter by the second only moves the branch points.
_LEAST_DROP, _HARMLESS_MOVE = 0.05, 4

BRANCH_POINT = Submodel("branch point", "branch_point", "acceptor", "The branch points from −50 to −15 get weaker.")
NEW_AG = Submodel("new AG", "acceptor_gain", "acceptor", "A new AG is the nearest to the acceptor, from −45 on.")

BRANCH_DROP = Term(
    "drop in the branch points' bits, damped", RAISES, "The bits that the branch points lose together, damped"
)
BRANCH_LEFT = Term("bits that are left", LOWERS, "The branch points' bits with the variant")
ACCEPTOR_LEFT = Term("acceptor's signal", LOWERS, "The acceptor's bits with the variant")
ACCEPTOR_DROP = Term("drop in the acceptor's signal", RAISES, "The bits that the acceptor loses", (-2, 8))
ACCEPTOR_CONTEXT_DROP = Term(
    "drop in the acceptor's context", RAISES, "The bits that the motifs around the acceptor lose", (-3, 3)
)
AFTER_BRANCH = Term(
    "share of the branch points that lie before it", RAISES, "The chance that the AG follows the branch point"
)
AG_DISTANCE = Term(
    "distance from the acceptor, tens of bases", LOWERS, "The AG's distance from the exon, in tens of bases"
)


def branch_point(context: VariantContext, tables: Tables) -> Evidence:
    known, ref_at, alt_at = _standing_acceptors(context)
    ref, alt = (tables.branch_points.summed_bits(context.windows, at) for at in (ref_at, alt_at))
    growth = context.windows.growth[known.pair]
    unmoved = tables.branch_points.summed_bits(context.windows, alt_at - growth * (np.abs(growth) <= _HARMLESS_MOVE))
    alt = np.maximum(alt, unmoved)
    rows = ref - alt > _LEAST_DROP
    known = known.take(rows)
    terms = {
        BRANCH_DROP: damped(ref - alt)[rows],
        BRANCH_LEFT: alt[rows],
        ACCEPTOR_LEFT: known.alt_signal,
        ACCEPTOR_CONTEXT_DROP: known.ref_context - known.alt_context,
        **partner_terms(context, "acceptor", known.exon),
    }
    return Evidence.of(BRANCH_POINT, known.pair, known.exon, terms)


def new_ag(context: VariantContext, tables: Tables) -> Evidence:
    known, ref_at, alt_at = _standing_acceptors(context)
    place = new_ag_places(context, ref_at, alt_at)
    rows = place < 0
    known, place = known.take(rows), place[rows]
    weights = np.exp2(tables.branch_points.bits(context.windows, alt_at[rows]))
    upstream = (weights * (place[:, None] > BRANCH_PLACES + _AFTER_BRANCH)).sum(axis=1) / weights.sum(axis=1)
    terms = {
        AFTER_BRANCH: upstream,
        ACCEPTOR_DROP: known.ref_signal - known.alt_signal,
        AG_DISTANCE: -place / 10,
        ACCEPTOR_LEFT: known.alt_signal,
        **partner_terms(context, "acceptor", known.exon),
    }
    return Evidence.of(NEW_AG, known.pair, known.exon, terms)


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
