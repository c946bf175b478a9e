"""The rows of a result, as arrays of numbers."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Ints, blank_rows
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.statuses import OK

EFFECTS = ("none", "loss", "weakened", "gain")
NONE, LOSS, WEAKENED, GAIN = range(len(EFFECTS))
SITES = ("donor", "acceptor")
MISSING = -1

# Each field of a row, with its value where it doesn't apply.
_BLANKS = {
    "allele": MISSING,  # its number in the batch
    "site": MISSING,  # in SITES
    "strand": MISSING,  # in STRANDS
    "place": MISSING,  # of the intron's end base, in `Coordinates`
    "inserted": MISSING,  # how far that base lies into inserted bases
    "gene": MISSING,  # in the transcript table's `gene_names`
    "annotated": MISSING,  # 0 or 1
    "effect": NONE,  # in EFFECTS
    "status": OK,  # in STATUSES
    "ref_window": MISSING,  # in `SiteEffects.windows`
    "alt_window": MISSING,
    "ref_score": np.nan,
    "alt_score": np.nan,
}


class SiteEffects(NamedTuple):
    """A batch and what was found in it."""

    batch: Batch
    # In the alleles' order. Every allele has at least one.
    rows: Ints
    # The last is an empty text, which is where MISSING points.
    windows: list[bytes]

    def count_effects(self) -> Counter[str]:
        """The alleles with each effect."""
        alleles, effects = self.rows["allele"], self.rows["effect"]
        return +Counter(
            {EFFECTS[effect]: len(np.unique(alleles[effects == effect])) for effect in (LOSS, WEAKENED, GAIN)}
        )


def new_rows(alleles: Ints, **fields: object) -> Ints:
    """A row for each of `alleles`, blank but for the fields given."""
    return blank_rows(_BLANKS, len(alleles), {"allele": alleles, **fields})
