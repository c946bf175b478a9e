"""What every kind of input becomes: variants as they were written, with what the reader learnt of each."""

from dataclasses import dataclass, replace

import numpy as np

from splicesite.formats.pieces import repeated
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.records import VcfRecords
from splicesite.support.arrays import Bools, Ints
from splicesite.variants.alleles.statuses import OK, STATUS

NO_TRANSCRIPT = -1
# A VCF's allele is as it was written. One from a list has been placed, along a contig or along a transcript.
AS_WRITTEN, BY_POSITION, BY_TRANSCRIPT = range(3)


@dataclass(frozen=True)
class Batch:
    """The arrays have one entry an allele of `records`."""

    records: VcfRecords
    # OK, unless the allele is already known not to be judged. One with no place at all has the position 0.
    status: Ints
    # The row of the transcript that its name spoke of, or NO_TRANSCRIPT.
    transcript: Ints
    # What to tell the user of its name or its row.
    remarks: Spans
    # The sample that a table gives it to, if any. A VCF's samples are in its records.
    samples: Spans
    # How it came by its place: AS_WRITTEN, BY_POSITION or BY_TRANSCRIPT.
    placed_by: Ints
    # Each column of a table, if they are to be kept.
    cells: tuple[Spans, ...] = ()
    # Records that are not this batch's to judge, but whose alleles may lie beside its own. None if that is of no use.
    margins: tuple["Batch", ...] | None = None

    @classmethod
    def of(cls, records: VcfRecords) -> "Batch":
        count = len(records.pos)
        nothing = repeated(b"", count)
        return cls(
            records, np.full(count, OK), np.full(count, NO_TRANSCRIPT), nothing, nothing, np.full(count, AS_WRITTEN)
        )

    @property
    def line(self) -> Ints:
        return self.records.line[self.records.record]

    def keep_records(self, is_kept: Bools) -> "Batch":
        """The others become a margin."""
        kept = self._take(is_kept)
        return kept if self.margins is None else replace(kept, margins=(*self.margins, self.margin(~is_kept)))

    def margin(self, is_kept: Bools) -> "Batch":
        """Without symbolic alleles, which may stand for a great many bases."""
        alt = self.records.alt
        is_symbolic = alt.buffer.take(alt.starts, mode="clip") == ord("<")
        margin = self._take(is_kept)
        return replace(
            margin, status=np.where(is_symbolic[is_kept[self.records.record]], STATUS["placeholder"], margin.status)
        )

    def _take(self, is_kept: Bools) -> "Batch":
        alleles = is_kept[self.records.record]
        return Batch(
            self.records.keep_records(is_kept),
            self.status[alleles],
            self.transcript[alleles],
            self.remarks.take(alleles),
            self.samples.take(alleles),
            self.placed_by[alleles],
            tuple(column.take(alleles) for column in self.cells),
        )
