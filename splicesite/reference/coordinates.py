"""One number for each place in a genome."""

from collections.abc import Sequence

import numpy as np

from splicesite.reference.reference import Reference
from splicesite.support.arrays import Ints

_CONTIG_GAP = 1 << 14


class Coordinates:
    """The contigs laid end to end with gaps, so that a place in the genome is one number."""

    def __init__(self, reference: Reference) -> None:
        self.names = list(reference.genome.lengths)
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.lengths = np.array(list(reference.genome.lengths.values()), np.int64)
        self.offsets = np.cumsum(self.lengths + _CONTIG_GAP) - self.lengths
        self._match = reference.match_contig

    def contig_numbers(self, names: Sequence[str]) -> Ints:
        """−1 for a name that the genome doesn't have."""
        return np.array([self.numbers.get(self._match(name.strip()) or "", -1) for name in names], np.int64)
