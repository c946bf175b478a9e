"""The rows of predictions, as arrays of numbers."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from splicesite.formats.spans import Spans
from splicesite.support.arrays import Ints, blank_rows
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.statuses import OK
from splicesite.variants.prediction.verdicts import CALLS

NO_NUMBER = np.iinfo(np.int64).min
# Each field of a row, with its value where it doesn't apply.
_BLANKS = {
    "allele": -1,  # its number in the batch
    "gene": -1,  # in the table's `gene_names`
    "transcript": -1,  # its row in the table
    "exon": NO_NUMBER,  # from 1
    "distance": NO_NUMBER,
    "probability": np.nan,
    "call": -1,  # in CALLS
    "mechanism": -1,  # in MECHANISMS
    "outcome": -1,  # in OUTCOMES
    "length_change": NO_NUMBER,
    "frame": -1,  # in FRAMES
    "status": OK,  # in STATUSES
    "outcomes": -1,  # in `Predicted.texts`
    "note": -1,  # likewise
    "region": -1,  # in REGIONS
    "evidence": -1,  # in STRENGTHS
    "likelihood_ratio": np.nan,
    "hgvs_r": -1,  # in `Predicted.texts`
    "hgvs_p": -1,  # likewise
    "decay": -1,  # 0 or 1
    "protein_lost": np.nan,
    "probability_decay": np.nan,
    "nearby": -1,  # in `Predicted.neighbours`
    "probability_together": np.nan,
}


class Predicted(NamedTuple):
    """The rows are in order of allele and transcript."""

    alleles: CheckedAlleles
    rows: Ints
    texts: list[str]
    neighbours: Spans

    def count_calls(self) -> Counter[str]:
        """The alleles whose highest call is each of CALLS."""
        highest = np.full(self.rows["allele"].max(initial=-1) + 1, -1)
        np.maximum.at(highest, self.rows["allele"], self.rows["call"])
        return Counter(dict(zip(CALLS, np.bincount(highest[highest >= 0]).tolist(), strict=False)))


def prediction_rows(alleles: Ints, **fields: object) -> Ints:
    """A row for each of `alleles`, blank but for the fields given."""
    return blank_rows(_BLANKS, len(alleles), {"allele": alleles, **fields})
