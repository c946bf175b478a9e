"""The rows of a result, as arrays of numbers."""

from typing import NamedTuple

import numpy as np

from splicesite.formats.vcf.records import Records
from splicesite.support.arrays import Ints
from splicesite.variants.alleles.encoding import Alleles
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
    "gene": MISSING,  # in `GeneIndex.names`
    "annotated": MISSING,  # 0 or 1
    "effect": NONE,  # in EFFECTS
    "status": OK,  # in STATUSES
    "ref_window": MISSING,  # in `Judged.windows`
    "alt_window": MISSING,
    "ref_score": np.nan,
    "alt_score": np.nan,
}
ROW = np.dtype([(name, type(blank)) for name, blank in _BLANKS.items()])
_BLANK_ROW = np.array([tuple(_BLANKS.values())], ROW)


class SiteEffects(NamedTuple):
    """A batch and what was found in it."""

    variants: Records
    alleles: Alleles
    # (rows,) of ROW, in the alleles' order. Every allele has at least one.
    rows: Ints
    # The last is an empty text, which is where ABSENT points.
    windows: list[bytes]


def new_rows(alleles: Ints, **fields: object) -> Ints:
    """A row for each of `alleles`, blank but for the fields given."""
    rows = _BLANK_ROW.repeat(len(alleles))
    rows["allele"] = alleles
    for name, values in fields.items():
        rows[name] = values
    return rows


def sorted_rows(rows: Ints, *fields: str) -> Ints:
    """By the first field, then the second, and so on. Ties keep their order."""
    return rows.take(np.lexsort([rows[name] for name in reversed(fields)]))
