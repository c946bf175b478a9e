"""The exons of a gene's other transcripts. Places count along the gene's strand, as in `StrandExons`."""

import numpy as np

from splicesite.reference.genes.strand_exons import StrandExons
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.intervals import Intervals, in_lanes
from splicesite.support.arrays import Ints


class Isoforms:
    def __init__(self, table: TranscriptTable, exons: StrandExons) -> None:
        self._genes, self.exons = table.gene, exons
        genes = table.gene[exons.transcript]
        self._spans = Intervals(in_lanes(genes, exons.starts), in_lanes(genes, exons.ends))
        numbers = np.arange(len(genes))
        self.has_site = {
            "acceptor": numbers > exons.first[exons.transcript],
            "donor": numbers < exons.last[exons.transcript],
        }
        self.places = {"acceptor": exons.starts, "donor": exons.ends}

    def overlapping(self, transcripts: Ints, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """Pairs of a range's rank, and an exon that overlaps it in another transcript of that transcript's gene."""
        genes = self._genes[transcripts]
        ranks, exons = self._spans.overlapping(in_lanes(genes, starts), in_lanes(genes, ends))
        is_other = self.exons.transcript[exons] != transcripts[ranks]
        return ranks[is_other], exons[is_other]

    def with_intron(self, transcripts: Ints, donors: Ints, acceptors: Ints) -> tuple[Ints, Ints]:
        """Pairs of an intron's rank, and another transcript of the gene that has it."""
        ranks, exons = self.overlapping(transcripts, donors - 1, donors)
        gaps = self.exons.gaps_after(exons)
        is_same = (self.exons.ends[exons] == donors[ranks]) & (gaps == (acceptors - donors)[ranks]) & (gaps > 0)
        return ranks[is_same], self.exons.transcript[exons[is_same]]
