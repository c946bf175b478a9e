"""What to warn of a transcript: that it is a pseudogene's, or that its official numbering may not be ours."""

import re
from functools import cached_property

import numpy as np

from splicesite.formats.annotation.transcript import PSEUDOGENE, Transcript
from splicesite.reference.genes.differences import as_spliced
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.support.arrays import Bools, Ints
from splicesite.support.errors import quote

# Ensembl's transcripts, but for those that GENCODE has lifted to GRCh37, whose versions end as in .9_4.
_READ_OFF_THE_GENOME = re.compile(r"ENS[A-Z]*\d+(\.\d+)?(_PAR_Y)?")
_REFSEQ = re.compile("[NX][MR]_")
_ONLY_SUBSTITUTIONS = re.compile(r"\d+ substitutions?")
# These exceptions tell how a gene is expressed. Its bases are the genome's, though its CDS may not be whole codons.
_SAME_BASES = {"rearrangement required for product", "ribosomal slippage", "nonconsensus splice site"}


class Doubts:
    def __init__(self, table: TranscriptTable, min_intron: int, is_grch38: bool) -> None:
        self._table, self._min_intron, self._is_grch38 = table, min_intron, is_grch38
        self._warnings: dict[int, str] = {}

    def about(self, row: int) -> str:
        """A warning, or none."""
        if row not in self._warnings:
            transcript = self._table[row]
            warnings = _of_pseudogene(transcript), self._of_numbering(row, transcript)
            self._warnings[row] = " ".join(filter(None, warnings))
        return self._warnings[row]

    def among(self, rows: Ints) -> Bools:
        """Which of many rows have a warning."""
        doubted = [row for row in np.unique(rows[self._may_have_warning[rows]]).tolist() if self.about(row)]
        return np.isin(rows, doubted)

    def _of_numbering(self, row: int, transcript: Transcript) -> str:
        """The signs that its own sequence is not the genome's."""
        if _READ_OFF_THE_GENOME.fullmatch(transcript.id):
            return ""
        transcript = as_spliced(transcript, self._min_intron)
        subject = f"{quote(transcript.id or transcript.gene_name)} and the genome"
        if _REFSEQ.match(transcript.id):
            subject = f"RefSeq's {subject}"
        said = "" if transcript.alignment or _has_same_bases(transcript) else transcript.exception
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
        if transcript.cds is None or PSEUDOGENE in transcript.tags or _has_same_bases(transcript):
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
        # A CDS may stop short at the transcript's end: the model is cut, or poly(A) completes a mitochondrial stop.
        is_open_ended = transcript.cds[1 - five_prime] == edges[1 - five_prime]
        if n_bases % 3 and (_REFSEQ.match(transcript.id) or not is_open_ended):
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
    def _may_have_warning(self) -> Bools:
        """Spares most rows a look of their own."""
        table = self._table
        rows, starts, ends = table.introns(np.arange(len(table)), 0)
        is_odd = (table.coding_lengths % 3 > 0) | table.is_aligned | table.is_remarked_on | self._shares_shape
        is_odd[rows[ends - starts < self._min_intron]] = True
        return is_odd | table.is_tagged({PSEUDOGENE})


def _of_pseudogene(transcript: Transcript) -> str:
    if PSEUDOGENE not in transcript.tags:
        return ""
    return f"{quote(transcript.gene_name)} is annotated as a pseudogene, so a change in its splicing may not matter."


def _has_same_bases(transcript: Transcript) -> bool:
    return all(exception.strip() in _SAME_BASES for exception in transcript.exception.split(","))


def _shape(transcript: Transcript) -> tuple[object, ...]:
    return transcript.gene_id, transcript.cds, [edge for exon in transcript.exons for edge in exon][1:-1]
