"""Which genes a place lies in, whether or not it touches a site."""

import numpy as np

from splicesite.reference.coordinates import Coordinates
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.intervals import Intervals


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
