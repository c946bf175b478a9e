"""A whole annotation as columns, in its own order and with its own names for contigs."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from splicesite.formats.annotation.transcript import Match, Transcript
from splicesite.support.arrays import Bools, Ints

Text = TypeVar("Text", bound=Hashable)

# Such an id names one place, so its transcripts are one gene even where they don't overlap.
_ENSEMBL_GENE = re.compile(r"ENS[A-Z]*G\d{11}")


class TranscriptColumns(NamedTuple):
    """One entry a transcript, unless said otherwise. Intervals are those of `Transcript`."""

    # Indexes `contigs`.
    contig: Ints
    is_minus: Bools
    # Indexes `gene_ids` and `gene_names`. A gene is on one strand of one contig.
    gene: Ints
    # Indexes `tag_sets`.
    tag_set: Ints
    # Transcript i has the exons from exon_offsets[i] to exon_offsets[i + 1].
    exon_offsets: Ints
    exon_starts: Ints
    exon_ends: Ints
    # Both are −1 without a CDS.
    cds_start: Ints
    cds_end: Ints
    cds_phase: Ints
    contigs: list[str]
    ids: list[str]
    gene_ids: list[str]
    gene_names: list[str]
    # As in `Transcript`, for each gene.
    gene_synonyms: list[str]
    # Each entry of these two is a list separated by spaces.
    other_ids: list[str]
    tag_sets: list[str]
    # The numbers of each `Match` in turn, separated by spaces.
    alignments: list[str]
    exceptions: list[str]

    @classmethod
    def of(cls, transcripts: Iterable[Transcript]) -> "TranscriptColumns":
        rows = list(transcripts)
        contig, contigs = number_texts([row.contig for row in rows])
        tag_set, tag_sets = number_texts([" ".join(sorted(row.tags)) for row in rows])
        is_minus = np.array([row.strand == "-" for row in rows], bool)
        offsets = np.cumsum([0, *(len(row.exons) for row in rows)])
        starts = np.array([start for row in rows for start, _ in row.exons], np.int64)
        ends = np.array([end for row in rows for _, end in row.exons], np.int64)
        genes = [(row.gene_id, row.gene_name, row.gene_synonyms, False) for row in rows]
        gene, ids, names, synonyms = number_genes(
            genes, 2 * contig + is_minus, starts[offsets[:-1]], ends[offsets[1:] - 1]
        )
        return cls(
            contig=contig,
            is_minus=is_minus,
            gene=gene,
            tag_set=tag_set,
            exon_offsets=offsets,
            exon_starts=starts,
            exon_ends=ends,
            cds_start=np.array([row.cds[0] if row.cds else -1 for row in rows], np.int64),
            cds_end=np.array([row.cds[1] if row.cds else -1 for row in rows], np.int64),
            cds_phase=np.array([row.cds_phase for row in rows], np.int64),
            contigs=contigs,
            ids=[row.id for row in rows],
            gene_ids=ids,
            gene_names=names,
            gene_synonyms=synonyms,
            other_ids=[" ".join(row.other_ids) for row in rows],
            tag_sets=tag_sets,
            alignments=[alignment_text(row.alignment) for row in rows],
            exceptions=[row.exception for row in rows],
        )

    def row(self, number: int) -> Transcript:
        exons, gene = slice(*self.exon_offsets[number : number + 2]), self.gene[number]
        aligned = list(map(int, self.alignments[number].split()))
        return Transcript(
            contig=self.contigs[self.contig[number]],
            strand="-" if self.is_minus[number] else "+",
            gene_id=self.gene_ids[gene],
            gene_name=self.gene_names[gene],
            exons=list(zip(self.exon_starts[exons].tolist(), self.exon_ends[exons].tolist(), strict=True)),
            id=self.ids[number],
            cds=(int(self.cds_start[number]), int(self.cds_end[number])) if self.cds_start[number] >= 0 else None,
            cds_phase=int(self.cds_phase[number]),
            tags=frozenset(self.tag_sets[self.tag_set[number]].split()),
            other_ids=tuple(self.other_ids[number].split()),
            alignment=tuple(map(Match, aligned[::3], aligned[1::3], aligned[2::3])),
            gene_synonyms=self.gene_synonyms[gene],
            exception=self.exceptions[number],
        )


def alignment_text(matches: Iterable[Match]) -> str:
    return " ".join(str(number) for match in matches for number in match)


def number_texts(texts: Sequence[Text]) -> tuple[Ints, list[Text]]:
    """Each one's place among the distinct ones, and those in order of first appearance."""
    numbers: dict[Text, int] = {}
    return np.array([numbers.setdefault(text, len(numbers)) for text in texts], np.int64), list(numbers)


def number_genes(
    genes: Sequence[tuple[str, str, str, bool]], strands: Ints, starts: Ints, ends: Ints
) -> tuple[Ints, list[str], list[str], list[str]]:
    """Each transcript's gene, numbered in order of first appearance, and the genes' ids, names and synonyms.

    `genes` has those three for each transcript, and whether the file says that its gene is in one piece. If it
    doesn't, transcripts that no others link are separate copies. `strands` has one number for each strand of a contig.
    """
    if not genes:
        return np.empty(0, np.int64), [], [], []
    described, descriptions = number_texts(genes)
    named, distinct = number_texts([(gene_id, name, whole) for gene_id, name, _, whole in descriptions])
    named = named[described]
    is_whole = np.array([whole or bool(_ENSEMBL_GENE.match(gene_id)) for gene_id, _, whole in distinct])
    order = np.lexsort((starts, strands, named))
    is_new = np.append(True, (np.diff(named[order]) != 0) | (np.diff(strands[order]) != 0))
    origins = np.cumsum(is_new) * (int(ends.max()) + 1)
    reached = np.maximum.accumulate(origins + ends[order])
    is_new[1:] |= ((origins + starts[order])[1:] >= reached[:-1]) & ~is_whole[named[order[1:]]]
    firsts = np.minimum.reduceat(order, np.flatnonzero(is_new))
    gene = np.empty(len(order), np.int64)
    gene[order] = np.argsort(np.argsort(firsts))[np.cumsum(is_new) - 1]
    chosen = [genes[first] for first in np.sort(firsts).tolist()]
    return gene, [one[0] for one in chosen], [one[1] for one in chosen], [one[2] for one in chosen]
