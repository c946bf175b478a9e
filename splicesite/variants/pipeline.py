"""Taking a run's batches along the road, in order and on several cores."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from splicesite.formats.genome.contigs import Region
from splicesite.reference.reference import Reference
from splicesite.support.arrays import keep_freed_memory
from splicesite.support.errors import InputError
from splicesite.support.parallel import forked, ordered_map
from splicesite.support.progress import Progress, silent
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.checker import AlleleChecker, CheckedAlleles
from splicesite.variants.alleles.checks import RunChecks
from splicesite.variants.alleles.counts import BatchCounts, count_alleles
from splicesite.variants.alleles.symbolic import small_when_spelt_out

Result = TypeVar("Result")


# What an engine and a writer make of a batch, and how many of its alleles have each effect or call.
Finish = Callable[[CheckedAlleles], tuple[Result, Counter[str]]]


def run_batches(
    batches: Iterable[Batch],
    checker: AlleleChecker,
    checks: RunChecks,
    finish: Finish[Result],
    *,
    region: Region | None = None,
    jobs: int = 1,
    progress: Progress = silent,
) -> Iterator[Result]:
    """The result for each batch. `finish` may run in another process, so it must change nothing shared."""

    def work(batch: Batch) -> tuple[BatchCounts, Result]:
        alleles = checker(batch)
        counted, (result, findings) = count_alleles(alleles), finish(alleles)
        return counted._replace(counts=counted.counts + findings), result

    keep_freed_memory()
    # The checks see the contigs of the whole input, so that a region with no genes is not taken for a wrong file.
    batches = map(checks.admit, batches)
    if region is not None:
        batches = _within(region, batches, checker.reference)
    parts = (part for batch in batches for part in small_when_spelt_out(batch))
    # The latest result is held back, so that a short file that must be refused writes nothing.
    held: list[Result] = []
    with forked(work, jobs) as shared_work, progress("Annotating", None) as advance:
        for counted, result in ordered_map(shared_work, parts, jobs):
            yield from held
            checks.add(counted)
            advance(counted.n_records)
            held = [result]
        checks.finish()
        yield from held


def _within(region: Region, batches: Iterable[Batch], reference: Reference) -> Iterator[Batch]:
    """The records whose POS is in the region. A contig that the genome lacks goes by the name in the input."""

    def genome_name(contig: str) -> str:
        return reference.coordinates.contig_named(contig) or contig.strip()

    wanted = genome_name(region.contig)
    exists = wanted in reference.genome.lengths
    for batch in batches:
        records = batch.records
        is_wanted = np.array([genome_name(contig) == wanted for contig in records.contigs])
        exists = exists or bool(is_wanted.any())
        alleles = records.first_alleles()[:-1]
        starts = np.maximum(records.pos[alleles] - 1, 0)  # POS 0, a telomere, goes with the first base
        is_inside = is_wanted[records.contig[alleles]] & (starts >= region.start) & (starts < region.end)
        if is_inside.any():
            yield batch.keep_records(is_inside)
    if not exists:
        raise InputError(region.not_found(reference.genome.lengths), reference.genome.name)
