"""What a run's checks need to know of a checked batch. It is small, so that a worker can send it back."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Ints
from splicesite.variants.alleles.batch import AS_WRITTEN, Batch
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.statuses import HARMLESS, STATUS, STATUSES

_DIFFERING = [STATUS[name] for name in ("ref_mismatch", "outside_contig")]
_MATCHING = [STATUS[name] for name in ("ok", "no_gene", "contig_end", "same_as_ref", "no_change")]


class AssemblySigns(NamedTuple):
    """What some alleles, each given by its position, say of whether the genome is theirs."""

    n_matching: int = 0
    n_differing: int = 0
    # Those that are said to be on another assembly.
    n_other: int = 0
    # Where the first REF differs, or "".
    first_differing: str = ""

    def plus(self, later: "AssemblySigns") -> "AssemblySigns":
        return AssemblySigns(
            self.n_matching + later.n_matching,
            self.n_differing + later.n_differing,
            self.n_other + later.n_other,
            self.first_differing or later.first_differing,
        )


class BatchCounts(NamedTuple):
    n_records: int
    # The alleles in all, and with each status.
    counts: Counter[str]
    n_imprecise: int
    # Of a VCF's alleles. A list's have been counted as they were admitted.
    signs: AssemblySigns
    # "" if there is none.
    first_unjudged: str


def count_alleles(alleles: CheckedAlleles) -> BatchCounts:
    batch, status = alleles.batch, alleles.status
    counts = Counter(dict(zip(STATUSES, np.bincount(status).tolist(), strict=False)))
    counts["alleles"] = len(status)
    unjudged = np.flatnonzero(~np.isin(status, [STATUS[name] for name in HARMLESS]))
    # A symbolic allele whose REF fits speaks for the assembly as much as one whose REF differs speaks against it.
    with_fitting_refs = status.copy()
    with_fitting_refs[alleles.unspelt.number] = STATUS["ok"]
    return BatchCounts(
        batch.records.n_records,
        +counts,
        int((alleles.is_imprecise & alleles.is_valid).sum()),
        assembly_signs(batch, with_fitting_refs, AS_WRITTEN),
        _why_unjudged(batch, unjudged[0], status[unjudged[0]]) if len(unjudged) else "",
    )


def assembly_signs(batch: Batch, status: Ints, placed_by: int) -> AssemblySigns:
    """Of the alleles that were placed in one way. A wrong c. name says nothing of the assembly."""
    is_counted = batch.placed_by == placed_by
    differing = np.flatnonzero(is_counted & np.isin(status, _DIFFERING))
    return AssemblySigns(
        int((is_counted & np.isin(status, _MATCHING)).sum()),
        len(differing),
        int((is_counted & (status == STATUS["other_assembly"])).sum()),
        _place(batch, differing[0]) if len(differing) else "",
    )


def _why_unjudged(batch: Batch, allele: int, status: int) -> str:
    return f"the allele at {_place(batch, allele)} has no score: {STATUSES[status]}"


def _place(batch: Batch, allele: int) -> str:
    records = batch.records
    if batch.placed_by[allele] != AS_WRITTEN and not records.pos[allele]:
        return f"line {batch.line[allele]}"
    return f"{records.contigs[records.contig[allele]][:60]}:{records.pos[allele]}"
