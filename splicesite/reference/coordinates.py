"""One number for each place in a genome."""

from collections.abc import Sequence

import numpy as np

from splicesite.formats.genome.contigs import ContigMatcher
from splicesite.reference.assemblies import numbered_sex_chromosome
from splicesite.support.arrays import Ints

_CONTIG_GAP = 1 << 14


class Coordinates:
    """The contigs laid end to end with gaps, so that a place in the genome is one number."""

    def __init__(self, lengths: dict[str, int], match: ContigMatcher) -> None:
        self.names = list(lengths)
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.lengths = np.array(list(lengths.values()), np.int64)
        self.offsets = np.cumsum(self.lengths + _CONTIG_GAP) - self.lengths
        self._match, self._lengths = match, lengths

    def contig_numbers(self, names: Sequence[str]) -> Ints:
        """−1 for a name that the genome doesn't have."""
        return np.array([self.numbers.get(self.contig_named(name) or "", -1) for name in names], np.int64)

    def contig_named(self, name: str) -> str | None:
        """The genome's name for a variant's contig."""
        return self._match(name.strip()) or numbered_sex_chromosome(name.strip(), self._match, self._lengths)

    def on_contigs(self, places: Ints) -> tuple[Ints, Ints]:
        """Each place's contig, and its position there from 0. The place just before a contig is its −1."""
        contigs = np.searchsorted(self.offsets, places + 1, "right") - 1
        return contigs, places - self.offsets[contigs]
