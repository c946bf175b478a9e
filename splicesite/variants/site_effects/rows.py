"""The rows of a result, as arrays of numbers."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.statuses import OK

EFFECTS = ("none", "loss", "weakened", "gain")
NONE, LOSS, WEAKENED, GAIN = range(len(EFFECTS))
SITES = ("donor", "acceptor")
MISSING = -1


class EffectRows(NamedTuple):
    """One row for each allele and site. What doesn't apply is MISSING or NaN, as in `blank`."""

    # The allele's number in its batch.
    allele: Ints
    # Places in SITES and STRANDS.
    site: Ints
    strand: Ints
    # Of the intron's end base: its place in `Coordinates`, and how far it lies into inserted bases.
    place: Ints
    inserted: Ints
    # The gene's place in the transcript table's `gene_names`, and 1 or 0 for whether the gene has this site.
    gene: Ints
    annotated: Ints
    # Places in EFFECTS, STATUSES and `SiteEffects.windows`.
    effect: Ints
    status: Ints
    ref_window: Ints
    alt_window: Ints
    ref_score: Floats
    alt_score: Floats

    @classmethod
    def blank(cls, alleles: Ints) -> "EffectRows":
        """Several fields share one array, so change them with `_replace`, and never in place."""
        missing, no_score = np.full(len(alleles), MISSING), np.full(len(alleles), np.nan)
        return cls(
            allele=alleles,
            site=missing,
            strand=missing,
            place=missing,
            inserted=missing,
            gene=missing,
            annotated=missing,
            effect=np.full(len(alleles), NONE),
            status=np.full(len(alleles), OK),
            ref_window=missing,
            alt_window=missing,
            ref_score=no_score,
            alt_score=no_score,
        )


class SiteEffects(NamedTuple):
    """A batch and what was found in it."""

    batch: Batch
    # In the alleles' order. Every allele has at least one.
    rows: EffectRows
    # The last is an empty text, which is where MISSING points.
    windows: list[bytes]

    def count_effects(self) -> Counter[str]:
        """The alleles with each effect."""
        alleles, effects = self.rows.allele, self.rows.effect
        return +Counter(
            {EFFECTS[effect]: len(np.unique(alleles[effects == effect])) for effect in (LOSS, WEAKENED, GAIN)}
        )
