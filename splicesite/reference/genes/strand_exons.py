"""The exons of transcripts and their isoforms, each along its own strand. Place p of the minus strand is −1 − p."""

import numpy as np

from splicesite.reference.genes.differences import as_spliced, mirrored
from splicesite.reference.genes.transcripts import TranscriptTable
from splicesite.reference.intervals import Intervals, in_lanes
from splicesite.support.arrays import Bools, Ints


class StrandExons:
    """Exons are numbered through the whole table. A transcript has those from `first` to `last`, from 5′ to 3′.

    They are those of `as_spliced`: a gap shorter than `min_intron` lies within an exon.
    """

    def __init__(self, table: TranscriptTable, min_intron: int) -> None:
        owners = np.repeat(np.arange(len(table)), np.diff(table.exon_offsets))
        is_tiny = (table.exon_starts[1:] - table.exon_ends[:-1] < min_intron) & (owners[1:] == owners[:-1])
        opens, closes = np.append(True, ~is_tiny), np.append(~is_tiny, True)
        starts, ends, self.transcript = table.exon_starts[opens], table.exon_ends[closes], owners[opens]
        offsets = self.transcript.searchsorted(np.arange(len(table) + 1))
        self.first, self.last = offsets[:-1], offsets[1:] - 1
        is_minus = table.is_minus[self.transcript]
        mirror = (self.first + self.last)[self.transcript] - np.arange(len(self.transcript))
        self.starts = np.where(is_minus, -ends[mirror], starts).astype(np.int64)
        self.ends = np.where(is_minus, -starts[mirror], ends).astype(np.int64)
        self._start_keys = in_lanes(self.transcript, self.starts)
        self._find_differences(table, np.union1d(owners[~opens], np.flatnonzero(table.is_aligned)), min_intron)

    def _find_differences(self, table: TranscriptTable, candidates: Ints, min_intron: int) -> None:
        found = []
        for row in candidates.tolist():
            differences = as_spliced(table[row], min_intron).differences
            found += [(row, *one) for one in (mirrored(differences) if table.is_minus[row] else differences)]
        rows, starts, ends, n_bases = np.array(found, np.int64).reshape(-1, 4).T
        self._difference_starts, self._difference_ends = in_lanes(rows, starts), in_lanes(rows, ends)
        self._gained = np.append(0, np.cumsum(n_bases - (ends - starts)))

    def gained_before(self, transcripts: Ints, places: Ints) -> Ints:
        """How many more bases than the genome the transcripts have before each place, counted on through the table."""
        return self._gained[self._difference_ends.searchsorted(in_lanes(transcripts, places), "right")]

    def differ_within(self, transcripts: Ints, starts: Ints, ends: Ints) -> Bools:
        """Whether a difference from the genome touches each range."""
        n_before = self._difference_ends.searchsorted(in_lanes(transcripts, starts))
        return self._difference_starts.searchsorted(in_lanes(transcripts, ends), "right") > n_before

    def at_or_before(self, transcripts: Ints, places: Ints) -> Ints:
        """The last exon that starts at or before each place, or else the transcript's first."""
        found = np.searchsorted(self._start_keys, in_lanes(transcripts, places), "right") - 1
        return np.maximum(found, self.first[transcripts])

    def gaps_after(self, exons: Ints) -> Ints:
        """The bases between each exon and the next, or 0 after a transcript's last."""
        following = (exons + 1) % len(self.starts)
        is_last = self.last[self.transcript[exons]] == exons % len(self.starts)
        return np.where(is_last, 0, self.starts[following] - self.ends[exons])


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
