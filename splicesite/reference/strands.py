"""The genes and introns on each strand of each contig."""

from dataclasses import dataclass

import numpy as np

from splicesite.formats.annotation.transcript import merge_sorted
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.support.arrays import Bools, Ints, distinct_order


@dataclass(frozen=True)
class Genes:
    """The genes on one strand of one contig. Intervals are rows of (start, end), counted from 0."""

    names: list[str]
    spans: Ints
    # Distinct rows of (start, end, gene).
    introns: Ints
    # What multi-exon transcripts cover.
    spliced: Ints

    def cores(self, site: str, strand: str) -> Ints:
        """For each intron, the leftmost base of its donor's or acceptor's dinucleotide."""
        return intron_cores(self.introns, site, strand)


def intron_cores(introns: Ints, site: str, strand: str) -> Ints:
    return introns[:, 0] if (site == "donor") == (strand == "+") else introns[:, 1] - 2


def distinct_rows(*columns: Ints | Bools) -> Ints:
    """Sorted, as (rows, columns). np.unique does the same many times more slowly."""
    order, is_first = distinct_order(*columns)
    return np.column_stack([column[order[is_first]] for column in columns])


def genes_by_strand(table: TranscriptTable, min_intron: int) -> dict[tuple[str, str], Genes]:
    """Keyed by contig and strand, in the genome's order. Laid end to end, the genes are numbered as in `table`."""
    # Twice the contig's number, plus 1 for the minus strand.
    strands = 2 * table.contig + table.is_minus
    n_genes = len(table.gene_names)
    gene_strands, spans = np.zeros(n_genes, np.int64), table.gene_spans()
    gene_strands[table.gene] = strands

    # With the strands laid end to end, one sort serves them all.
    present, ranks = np.unique(strands, return_inverse=True)
    stride = int(table.end.max()) + 1
    origins, edges = ranks * stride, np.arange(len(present) + 1) * stride
    rows, starts, ends = table.introns(np.argsort(ranks, kind="stable"), min_intron)
    introns = distinct_rows(origins[rows] + starts, ends, table.gene[rows])
    rows = np.flatnonzero(np.diff(table.exon_offsets) > 1)
    rows = rows[np.argsort(ranks[rows], kind="stable")]
    spliced = np.column_stack(merge_sorted((origins + table.start)[rows], (origins + table.end)[rows]))

    gene_edges = np.append(gene_strands.searchsorted(present), n_genes)
    intron_edges, spliced_edges = (found[:, 0].searchsorted(edges).tolist() for found in (introns, spliced))
    introns[:, 2] -= gene_edges[introns[:, 0] // stride]
    introns[:, 0] %= stride
    spliced %= stride
    result = {}
    for rank, strand in enumerate(present.tolist()):
        genes = slice(gene_edges[rank], gene_edges[rank + 1])
        result[table.contigs[strand // 2], "+-"[strand % 2]] = Genes(
            table.gene_names[genes],
            spans[genes],
            introns[intron_edges[rank] : intron_edges[rank + 1]],
            spliced[spliced_edges[rank] : spliced_edges[rank + 1]],
        )
    return result
