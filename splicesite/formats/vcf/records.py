"""A batch of variants, laid out as a VCF's records are."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from splicesite.formats.spans import Spans
from splicesite.support.arrays import Bools, Ints


@dataclass(frozen=True)
class Records:
    # One entry a record: its INFO, which is empty for ".", and its line on either side of that.
    before_info: Spans
    info: Spans
    after_info: Spans
    # The names of the batch's contigs, as the file spells them.
    contigs: list[str]
    # One entry an ALT allele, in the records' order. `contig` is an index into `contigs`, and `pos` counts from 1.
    record: Ints
    contig: Ints
    pos: Ints
    id: Spans
    ref: Spans
    alt: Spans
    # The alleles that are already known not to be judged, each with the name of its status.
    preset: Mapping[int, str] = field(default_factory=dict)
    # Whatever else is known of each allele, as arrays with one entry each.
    extras: Mapping[str, Ints] = field(default_factory=dict)

    @property
    def n_records(self) -> int:
        return len(self.info.starts)

    def first_alleles(self) -> Ints:
        """(records + 1,): the number of each record's first allele, and then the number of alleles."""
        return np.searchsorted(self.record, np.arange(self.n_records + 1))

    def keep_records(self, is_kept: Bools) -> "Records":
        alleles = is_kept[self.record]
        new_numbers = np.cumsum(alleles) - 1
        return Records(
            before_info=self.before_info.take(is_kept),
            info=self.info.take(is_kept),
            after_info=self.after_info.take(is_kept),
            contigs=self.contigs,
            record=(np.cumsum(is_kept) - 1)[self.record[alleles]],
            contig=self.contig[alleles],
            pos=self.pos[alleles],
            id=self.id.take(alleles),
            ref=self.ref.take(alleles),
            alt=self.alt.take(alleles),
            preset={int(new_numbers[allele]): status for allele, status in self.preset.items() if alleles[allele]},
            extras={name: values[alleles] for name, values in self.extras.items()},
        )
