"""Signs that a transcript's own sequence is not the genome's, so that its official numbering may not be ours."""

import re
from functools import cached_property

import numpy as np

from splicesite.formats.annotation.transcript import Transcript
from splicesite.reference.genes.differences import as_spliced
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.support.arrays import Bools, Ints
from splicesite.support.errors import quote

# Ensembl's transcripts, but for those that GENCODE has lifted to GRCh37, whose versions end as in .9_4.
_READ_OFF_THE_GENOME = re.compile(r"ENS[A-Z]*\d+(\.\d+)?(_PAR_Y)?")
_REFSEQ = re.compile("[NX][MR]_")
_ONLY_SUBSTITUTIONS = re.compile(r"\d+ substitutions?")


class Doubts:
    def __init__(self, table: TranscriptTable, min_intron: int, is_grch38: bool) -> None:
        self._table, self._min_intron, self._is_grch38 = table, min_intron, is_grch38
        self._warnings: dict[int, str] = {}

    def about(self, row: int) -> str:
        """A warning, or none."""
        if row not in self._warnings:
            self._warnings[row] = self._warning(row)
        return self._warnings[row]

    def among(self, rows: Ints) -> Bools:
        """Which of many rows have a warning."""
        doubted = [row for row in np.unique(rows[self._may_differ[rows]]).tolist() if self.about(row)]
        return np.isin(rows, doubted)

    def _warning(self, row: int) -> str:
        transcript = self._table[row]
        if _READ_OFF_THE_GENOME.fullmatch(transcript.id):
            return ""
        transcript = as_spliced(transcript, self._min_intron)
        subject = f"{quote(transcript.id or transcript.gene_name)} and the genome"
        if _REFSEQ.match(transcript.id):
            subject = f"RefSeq's {subject}"
        said = "" if transcript.alignment else transcript.exception
        is_harmless = bool(_ONLY_SUBSTITUTIONS.fullmatch(said))
        if said and not is_harmless:
            cause = f"differ: the annotation says {quote(said, 120)}"
        elif sign := self._sign(row, transcript):
            cause = f"seem to differ: {sign}"
        else:
            return f"{subject} differ by {said}, which moves no position." if is_harmless else ""
        return f"{subject} {cause}. Its official numbering may not be the one used here, so check the genomic position."

    def _sign(self, row: int, transcript: Transcript) -> str:
        if transcript.differences and not transcript.alignment:
            start, end, _ = transcript.differences[0]
            return f"an exon has a {end - start}-base gap at {transcript.contig}:{start + 1}"
        if transcript.cds is None:
            return ""
        (first, last), edges = transcript.cds, (transcript.exons[0][0], transcript.exons[-1][1])
        five_prime = 0 if transcript.strand == "+" else 1
        lacks_start = transcript.cds[five_prime] == edges[five_prime] and any(
            start == end == edges[five_prime] for start, end, _ in transcript.differences
        )
        if transcript.cds_phase and not _REFSEQ.match(transcript.id):
            return ""  # a gene model that is known to be incomplete
        if lacks_start or transcript.cds_phase:
            return "the start of its coding sequence is missing"
        n_bases = sum(max(min(end, last) - max(start, first), 0) for start, end in transcript.exons)
        n_bases += sum(size - (end - start) for start, end, size in transcript.differences if first < start < last)
        if n_bases % 3:
            return "its coding sequence is not whole codons"
        is_known_to_match = self._table.lists_exceptions or (self._is_grch38 and self._table.is_mane[row])
        if not is_known_to_match and (twin := self._twin(row, transcript)):
            return f"{quote(twin)} has the same introns and coding sequence on the genome, so one at least must differ"
        return ""

    def _twin(self, row: int, transcript: Transcript) -> str:
        """RefSeq keeps two curated records of one splice form if their sequences differ, as for HTT and ALMS1."""
        if not transcript.id.startswith("NM_") or len(transcript.exons) < 2 or not self._shares_shape[row]:
            return ""
        for other in map(self._table.__getitem__, np.flatnonzero(self._shapes == self._shapes[row]).tolist()):
            is_another = other.id.startswith("NM_") and other.id.partition(".")[0] != transcript.id.partition(".")[0]
            if is_another and _shape(other) == _shape(transcript):
                return other.id
        return ""

    @cached_property
    def _shapes(self) -> Ints:
        """A number for each row, which is the same where `_shape` is."""
        table = self._table
        edges = np.add.reduceat(table.exon_starts + table.exon_ends, table.exon_offsets[:-1]) - table.start - table.end
        return ((edges * 1_000_003 + table.cds_start) * 1_000_003 + table.cds_end) * 1_000_003 + table.gene

    @cached_property
    def _shares_shape(self) -> Bools:
        _, shape, counts = np.unique(self._shapes, return_inverse=True, return_counts=True)
        return (counts[shape] > 1) & (self._table.cds_start >= 0)

    @cached_property
    def _may_differ(self) -> Bools:
        """Spares most rows a look of their own."""
        table = self._table
        rows, starts, ends = table.introns(np.arange(len(table)), 0)
        may_differ = (table.coding_lengths % 3 > 0) | table.is_aligned | table.is_remarked_on | self._shares_shape
        may_differ[rows[ends - starts < self._min_intron]] = True
        return may_differ


def _shape(transcript: Transcript) -> tuple[object, ...]:
    return transcript.gene_id, transcript.cds, [edge for exon in transcript.exons for edge in exon][1:-1]
