"""The tables that the mechanisms look things up in. They are fitted apart, and on no labelled variant."""

from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.variants.prediction.context.windows import AlleleWindows
from splicesite.variants.prediction.mechanisms.exon_strength import ExonStrength

# Where a branch point may lie, counted from the junction. Its word is the 5 bases before it, itself and 2 after.
BRANCH_PLACES = np.arange(-50, -14)
BASES_BEFORE_BRANCH = 5


class BranchPoints(NamedTuple):
    """A branch point's bits: those of its word of 8 bases, plus those of its place among BRANCH_PLACES."""

    words: Floats
    places: Floats
    # Stands in for a word that holds an unknown base.
    average_word: float

    def bits(self, windows: AlleleWindows, junctions: Ints) -> Floats:
        """Junctions × BRANCH_PLACES."""
        starts = junctions[:, None] + BRANCH_PLACES - BASES_BEFORE_BRANCH
        return np.where(windows.known[starts] >= 8, self.words[windows.words[starts]], self.average_word) + self.places

    def summed_bits(self, windows: AlleleWindows, junctions: Ints) -> Floats:
        """For each junction, of all its branch points together."""
        return np.log2(np.exp2(self.bits(windows, junctions)).sum(axis=1))


class Tables(NamedTuple):
    branch_points: BranchPoints
    # For each word of six bases, what it does to the inclusion of random exons.
    words: Floats
    exon_strength: ExonStrength
