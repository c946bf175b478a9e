"""Before an acceptor, the allele spoils the branch points. The less is left, the likelier the acceptor fails."""

import numpy as np

from splicesite.variants.prediction.context.known_sites import has_broken_core
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import (
    LOWERS,
    RAISES,
    Evidence,
    Submodel,
    Term,
    damped,
)
from splicesite.variants.prediction.mechanisms.tables import Tables

# A smaller drop, in bits, is rounding. A tract that gets longer or shorter by the second only moves the branch points.
_LEAST_DROP, _HARMLESS_MOVE = 0.05, 4

_RULE = f"The branch points from −50 to −15 get weaker. Moving them by up to {_HARMLESS_MOVE} bases does no harm."
BRANCH_POINT = Submodel("branch point", "branch_point", "acceptor", _RULE)

BRANCH_DROP = Term(
    "drop in the branch points' bits, damped", RAISES, "The bits that the branch points lose together, damped"
)
BRANCH_LEFT = Term("bits that are left", LOWERS, "The branch points' bits with the variant")
ACCEPTOR_LEFT = Term("acceptor's signal", LOWERS, "The acceptor's bits with the variant")


def branch_point(context: VariantContext, tables: Tables) -> Evidence:
    known = context.known["acceptor"]
    known = known.take(~has_broken_core(known, "acceptor") & ~known.is_minor)
    ref_at, alt_at = context.junctions(known)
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
    }
    return Evidence.of(BRANCH_POINT, known.pair, known.exon, terms)
