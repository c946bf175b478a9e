"""What every kind of input becomes: variants as they were written, with what the reader learnt of each."""

from dataclasses import dataclass

import numpy as np

from splicesite.formats.pieces import repeated
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.records import VcfRecords
from splicesite.support.arrays import Bools, Ints
from splicesite.variants.alleles.statuses import OK

NO_TRANSCRIPT = -1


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
    # Rows of NEIGHBOUR, if they were looked for.
    neighbours: Ints | None = None

    @classmethod
    def of(cls, records: VcfRecords) -> "Batch":
        count = len(records.pos)
        return cls(records, np.full(count, OK), np.full(count, NO_TRANSCRIPT), repeated(b"", count))

    def keep_records(self, is_kept: Bools) -> "Batch":
        alleles = is_kept[self.records.record]
        neighbours = None if self.neighbours is None else self.neighbours[alleles]
        records = self.records.keep_records(is_kept)
        return Batch(records, self.status[alleles], self.transcript[alleles], self.remarks.take(alleles), neighbours)
