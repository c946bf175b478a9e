"""Where a transcript is not what its exons on the genome suggest, and what to warn of it.

The sequences of a few of RefSeq's differ in length from the genome's. An annotation shows this with an alignment or,
failing that, with a gap between exons that is too short for an intron.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from splicesite.features.alphabet import encode
from splicesite.formats.annotation.transcript import PSEUDOGENE, Difference, Transcript
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.support.arrays import Bools, Ints
from splicesite.support.errors import quote

_UNKNOWN_BASE = encode("N").tobytes()
# Ensembl's transcripts, but for those that GENCODE has lifted to GRCh37, whose versions end as in .9_4.
_READ_OFF_THE_GENOME = re.compile(r"ENS[A-Z]*\d+(\.\d+)?(_PAR_Y)?")
_REFSEQ = re.compile("[NX][MR]_")
_ONLY_SUBSTITUTIONS = re.compile(r"\d+ substitutions?")
# These exceptions tell how a gene is expressed. Its bases are the genome's, though its CDS may not be whole codons.
_SAME_BASES = {"rearrangement required for product", "ribosomal slippage", "nonconsensus splice site"}


def as_spliced(transcript: Transcript, min_intron: int) -> Transcript:
    """With an intron between every two exons, and with its `differences`."""
    exons, gaps = transcript.exons[:1], []
    for start, end in transcript.exons[1:]:
        if start - exons[-1][1] < min_intron:
            gaps.append(Difference(exons[-1][1], start, 0))
            exons[-1] = exons[-1][0], end
        else:
            exons.append((start, end))
    if not gaps and not transcript.alignment:
        return transcript
    joined = transcript._replace(exons=exons)
    if not transcript.alignment:
        return joined._replace(differences=tuple(gaps))
    if not all(any(start <= one.start and one.end <= end for start, end in exons) for one in transcript.alignment):
        exception = transcript.exception or "its alignment does not fit its exons"
        return joined._replace(differences=tuple(gaps), alignment=(), exception=exception)
    found = list(_from_alignment(joined))
    return joined._replace(differences=tuple(found if transcript.strand == "+" else mirrored(found)))


def mirrored(differences: Iterable[Difference]) -> list[Difference]:
    """On the other strand, where place p is −1 − p."""
    return sorted(Difference(-end, -start, n_bases) for start, end, n_bases in differences)


def _from_alignment(transcript: Transcript) -> Iterator[Difference]:
    """Along the transcript's strand."""
    exons, matches = transcript.exons, [tuple(match) for match in transcript.alignment]
    if transcript.strand == "-":
        exons = sorted((-end, -start) for start, end in exons)
        matches = sorted((-end, -start, index) for start, end, index in matches)
    origin = exons[0][0]
    for (last_start, start, last_index), (end, _, index) in pairwise([(origin, origin, 0), *matches]):
        n_bases = index - last_index - (start - last_start)
        unmatched = [(max(start, first), min(end, last)) for first, last in exons if first <= end and start <= last]
        if n_bases == sum(last - first for first, last in unmatched):
            continue
        # Bases that are missing at an intron are counted with the exon before it.
        for first, last in unmatched:
            if first < last or n_bases:
                yield Difference(first, last, n_bases)
            n_bases = 0


def with_differences(codes: bytes, start: int, differences: Iterable[Difference]) -> bytes:
    """A transcript's bases for the genome's, which begin at `start`. Those that the genome lacks are N."""
    for first, last, n_bases in sorted(differences, reverse=True):
        if start <= last and first <= start + len(codes):
            codes = codes[: max(first - start, 0)] + _UNKNOWN_BASE * n_bases + codes[last - start :]
    return codes


class Doubts:
    """Warnings that a transcript is a pseudogene's, or that its official numbering may not be ours."""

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
