"""What a run's checks need to know of a checked batch. It is small, so that a worker can send it back."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from splicesite.formats.vcf.records import VcfRecords
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.statuses import HARMLESS, OK, STATUS, STATUSES


class BatchCounts(NamedTuple):
    n_records: int
    # The alleles in all, and with each status.
    counts: Counter[str]
    n_imprecise: int
    n_mismatches: int
    # Each is "" if there is none.
    first_mismatch: str
    first_unjudged: str


def count_alleles(alleles: CheckedAlleles) -> BatchCounts:
    records, status = alleles.batch.records, alleles.status
    counts = Counter(dict(zip(STATUSES, np.bincount(status).tolist(), strict=False)))
    counts["alleles"] = len(status)
    differs = np.isin(status, [STATUS["ref_mismatch"], STATUS["outside_contig"]])
    mismatches = np.flatnonzero(differs & (alleles.batch.status == OK))  # a list's rows have had their own warnings
    unjudged = np.flatnonzero(~np.isin(status, [STATUS[name] for name in HARMLESS]))
    return BatchCounts(
        records.n_records,
        +counts,
        int((alleles.is_imprecise & alleles.is_valid).sum()),
        len(mismatches),
        _place(records, mismatches[0]) if len(mismatches) else "",
        _why_unjudged(records, unjudged[0], status[unjudged[0]]) if len(unjudged) else "",
    )


def _why_unjudged(records: VcfRecords, allele: int, status: int) -> str:
    return f"the allele at {_place(records, allele)} has no score: {STATUSES[status]}"


def _place(records: VcfRecords, allele: int) -> str:
    return f"{records.contigs[records.contig[allele]][:60]}:{records.pos[allele]}"
