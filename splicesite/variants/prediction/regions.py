"""Where a change lies. What a probability is worth as evidence depends on it."""

import numpy as np

from splicesite.support.arrays import Ints, is_among
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.verdicts import ACCEPTOR, CORE, DEEP, DONOR, EXON, INTRON

# A variant further than this from every exon is deep in its intron.
NEAR_EXON = 50


def regions_of(context: VariantContext) -> Ints:
    """For each pair, the first of REGIONS that its change reaches.

    The donor is the exon's last 3 bases and the intron's first 6. The acceptor is the intron's last 20 and the exon's
    first 3.
    """
    distances = context.nearest_exons[1]
    in_exon = is_among(context.exons.pair[context.changes_exon], len(context))
    regions = np.select([in_exon | (distances <= 0), distances <= NEAR_EXON], [EXON, INTRON], DEEP)
    for site, region in (("acceptor", ACCEPTOR), ("donor", DONOR)):
        regions[context.known[site].pair[context.known[site].is_touched]] = region
    for known in context.known.values():
        regions[known.pair[known.alt_core != known.ref_core]] = CORE
    return regions
