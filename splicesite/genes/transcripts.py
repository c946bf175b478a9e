"""An annotation's transcripts on one genome, as columns."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from splicesite.formats.transcript import Transcript
from splicesite.support.arrays import Bools

_MANE = {"MANE_Select", "MANE_Plus_Clinical"}
_CANONICAL = {"Ensembl_canonical", "RefSeq_Select"}


class TranscriptTable:
    """One row a transcript, in order of contig and start. Intervals count from 0 and leave out the end.

    `contig` indexes `contigs`, the genome's own names, and `gene` indexes `gene_names`. `cds_start` and `cds_end` are
    −1 without a CDS. Row i has the exons from `exon_offsets[i]` to `exon_offsets[i + 1]`, in order along the contig.
    """

    def __init__(self, rows: list[Transcript], contigs: Sequence[str]) -> None:
        self.contigs = list(contigs)
        self._numbers = {name: number for number, name in enumerate(contigs)}
        self._rows = rows = sorted(rows, key=lambda row: (self._numbers[row.contig], row.exons[0][0]))
        self.contig = np.array([self._numbers[row.contig] for row in rows], np.int64)
        self.is_minus = np.array([row.strand == "-" for row in rows], bool)
        self.exon_offsets = np.cumsum([0, *(len(row.exons) for row in rows)])
        self.exon_starts = np.array([start for row in rows for start, _ in row.exons], np.int64)
        self.exon_ends = np.array([end for row in rows for _, end in row.exons], np.int64)
        self.start, self.end = self.exon_starts[self.exon_offsets[:-1]], self.exon_ends[self.exon_offsets[1:] - 1]
        self.cds_start = np.array([row.cds[0] if row.cds else -1 for row in rows], np.int64)
        self.cds_end = np.array([row.cds[1] if row.cds else -1 for row in rows], np.int64)
        genes: dict[tuple[str, ...], int] = {}
        keys = ((row.contig, row.strand, row.gene_id, row.gene_name) for row in rows)
        self.gene = np.array([genes.setdefault(key, len(genes)) for key in keys], np.int64)
        self.gene_names = [key[3] for key in genes]
        self.ids = [row.id for row in rows]

    @classmethod
    def of(cls, transcripts: Iterable[Transcript], contigs: Sequence[str]) -> "TranscriptTable":
        """For transcripts whose contigs are among `contigs`."""
        return cls(list(transcripts), contigs)

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, row: int) -> Transcript:
        return self._rows[row]

    @cached_property
    def is_default(self) -> Bools:
        """Each gene's MANE transcripts or, failing those, its canonical, its longest coding or its longest one."""

        def merit(row: int) -> tuple[bool, bool, int, int]:
            found = self._rows[row]
            first, last = found.cds or (0, 0)
            coding = sum(max(min(end, last) - max(start, first), 0) for start, end in found.exons)
            length = sum(end - start for start, end in found.exons)
            return bool(found.tags & _MANE), bool(found.tags & _CANONICAL), coding, length

        members = defaultdict(list)
        for row, gene in enumerate(self.gene.tolist()):
            members[gene].append(row)
        chosen = np.array([bool(found.tags & _MANE) for found in self._rows], bool)
        chosen[[max(rows, key=merit) for rows in members.values()]] = True
        return chosen

    def overlapping(self, contig: str, start: int, end: int) -> list[int]:
        """The rows whose span shares a base with the range, on a contig as the genome names it."""
        first, last = np.searchsorted(self.contig, self._numbers.get(contig, -1) + np.arange(2) - 0.5)
        return (first + np.flatnonzero((self.start[first:last] < end) & (self.end[first:last] > start))).tolist()

    def named(self, name: str) -> list[int]:
        """The rows with this id or other id, at this version or else at any; or else those of the gene so called."""
        for spell in (str, str.casefold):
            wanted = spell(name.strip())
            tests = (
                lambda row, spell=spell, wanted=wanted: wanted in map(spell, (row.id, *row.other_ids)),
                lambda row, spell=spell, wanted=wanted: (
                    _unversioned(wanted) in (_unversioned(spell(own)) for own in (row.id, *row.other_ids))
                ),
                lambda row, spell=spell, wanted=wanted: (
                    wanted in map(spell, (row.gene_name, row.gene_id, _unversioned(row.gene_id)))
                ),
            )
            for test in tests:
                if wanted and (rows := [number for number, row in enumerate(self._rows) if test(row)]):
                    return rows
        return []


def _unversioned(name: str) -> str:
    return re.sub(r"\.\d+(_\w+)?$", "", name)
