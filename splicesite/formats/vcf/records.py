"""Many records of a VCF, as arrays."""

import re
from dataclasses import dataclass

import numpy as np

from splicesite.formats.pieces import repeated
from splicesite.formats.spans import Spans
from splicesite.support.arrays import Bools, Ints


@dataclass(frozen=True)
class VcfRecords:
    # One entry a record: its INFO, which is empty for ".", and its line on either side of that.
    before_info: Spans
    info: Spans
    after_info: Spans
    # Its line in the file, or its row in a workbook.
    line: Ints
    # The names of the batch's contigs, as the file spells them.
    contigs: list[str]
    # One entry an ALT allele, in the records' order. `contig` is an index into `contigs`, and `pos` counts from 1.
    record: Ints
    contig: Ints
    pos: Ints
    id: Spans
    ref: Spans
    alt: Spans

    @classmethod
    def of(
        cls,
        lines: list[int],
        contigs: list[str],
        positions: list[int],
        ids: list[str],
        refs: list[str],
        alts: list[str],
    ) -> "VcfRecords":
        """Records of one allele each, with nothing in their other columns."""
        count, fields = len(contigs), zip(contigs, map(str, positions), map(_escape_id, ids), refs, alts, strict=True)
        names, contig = np.unique(contigs, return_inverse=True)
        return cls(
            before_info=Spans.of_texts(["\t".join([*line, ".", ".", ""]) for line in fields]),
            info=repeated(b"", count),
            after_info=repeated(b"\n", count),
            line=np.array(lines, np.int64),
            contigs=names.tolist(),
            record=np.arange(count),
            contig=contig,
            pos=np.array(positions, np.int64),
            id=Spans.of_texts(ids),
            ref=Spans.of_texts(refs),
            alt=Spans.of_texts(alts),
        )

    @property
    def n_records(self) -> int:
        return len(self.info.starts)

    def first_alleles(self) -> Ints:
        """(records + 1,): the number of each record's first allele, and then the number of alleles."""
        return np.searchsorted(self.record, np.arange(self.n_records + 1))

    def keep_records(self, is_kept: Bools) -> "VcfRecords":
        alleles = is_kept[self.record]
        return VcfRecords(
            before_info=self.before_info.take(is_kept),
            info=self.info.take(is_kept),
            after_info=self.after_info.take(is_kept),
            line=self.line[is_kept],
            contigs=self.contigs,
            record=(np.cumsum(is_kept) - 1)[self.record[alleles]],
            contig=self.contig[alleles],
            pos=self.pos[alleles],
            id=self.id.take(alleles),
            ref=self.ref.take(alleles),
            alt=self.alt.take(alleles),
        )


def _escape_id(text: str) -> str:
    """Percent-encoded where the ID column allows no such character."""
    return re.sub(r"[%;\s\x00-\x1f\x7f]", lambda found: percent_encoded(found[0]), text) or "."


def percent_encoded(text: str) -> str:
    return "".join(f"%{byte:02X}" for byte in text.encode())
