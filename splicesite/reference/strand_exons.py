"""The exons of many transcripts, each along its own strand, where place p of the minus strand is −1 − p."""

import numpy as np

from splicesite.reference.intervals import in_lanes
from splicesite.reference.transcripts import TranscriptTable
from splicesite.support.arrays import Ints


class StrandExons:
    """Exons are numbered through the whole table. A transcript has those from `first` to `last`, from 5′ to 3′."""

    def __init__(self, table: TranscriptTable) -> None:
        self.first, self.last = table.exon_offsets[:-1], table.exon_offsets[1:] - 1
        self.transcript = np.repeat(np.arange(len(table)), np.diff(table.exon_offsets))
        is_minus = table.is_minus[self.transcript]
        mirror = (self.first + self.last)[self.transcript] - np.arange(len(self.transcript))
        self.starts = np.where(is_minus, -table.exon_ends[mirror], table.exon_starts).astype(np.int64)
        self.ends = np.where(is_minus, -table.exon_starts[mirror], table.exon_ends).astype(np.int64)
        self._start_keys = in_lanes(self.transcript, self.starts)

    def at_or_before(self, transcripts: Ints, places: Ints) -> Ints:
        """The last exon that starts at or before each place, or else the transcript's first."""
        found = np.searchsorted(self._start_keys, in_lanes(transcripts, places), "right") - 1
        return np.maximum(found, self.first[transcripts])

    def gaps_after(self, exons: Ints) -> Ints:
        """The bases between each exon and the next, or 0 after a transcript's last."""
        following = (exons + 1) % len(self.starts)
        is_last = self.last[self.transcript[exons]] == exons % len(self.starts)
        return np.where(is_last, 0, self.starts[following] - self.ends[exons])
