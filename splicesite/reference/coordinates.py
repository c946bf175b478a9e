"""One number for each place in a genome, and the genes that a place lies in."""

from collections.abc import Sequence

import numpy as np

from splicesite.formats.genome.contigs import ContigMatcher
from splicesite.reference.assemblies import numbered_sex_chromosome
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.intervals import Intervals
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


class GeneSpans(Intervals):
    """Genes are numbered as in the transcript table, and places are those of `Coordinates`."""

    def __init__(self, table: TranscriptTable, coordinates: Coordinates) -> None:
        self.names = table.gene_names
        contigs, self.is_minus = np.zeros(len(self.names), np.int64), np.zeros(len(self.names), bool)
        contigs[table.gene], self.is_minus[table.gene] = table.contig, table.is_minus
        spans = np.minimum(table.gene_spans(), coordinates.lengths[contigs, None]) + coordinates.offsets[contigs, None]
        super().__init__(*spans.T)
        numbers: dict[str, int] = {}
        # For each gene, the first that has its name. Copies of a gene are told as one.
        self.first_of_name = np.array([numbers.setdefault(name, gene) for gene, name in enumerate(self.names)])
