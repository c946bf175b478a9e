"""Taking a run's batches along the road, in order and on several cores."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from splicesite.formats.genome.contigs import Region
from splicesite.reference.intervals import cut_by_size, in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.allocator import keep_freed_memory
from splicesite.support.arrays import Ints, is_among
from splicesite.support.errors import InputError
from splicesite.support.parallel import forked, ordered_map
from splicesite.support.progress import Progress, silent
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.checker import AlleleChecker, CheckedAlleles
from splicesite.variants.alleles.checks import BatchCounts, RunChecks, count_alleles
from splicesite.variants.alleles.symbolic import spelt_sizes

Result = TypeVar("Result")

# A batch is cut by its bytes in the file. A few of those may stand for many bases, or lie in many transcripts.
_BASES_AT_ONCE = 1 << 23
_PAIRS_AT_ONCE = 1 << 15

# What an engine and a writer make of a batch, and how many of its alleles have each effect or call.
Finish = Callable[[CheckedAlleles], tuple[Result, Counter[str]]]


def run_batches(
    batches: Iterable[Batch],
    checker: AlleleChecker,
    checks: RunChecks,
    finish: Finish[Result],
    *,
    transcripts: Ints | None = None,
    region: Region | None = None,
    jobs: int = 1,
    progress: Progress = silent,
) -> Iterator[Result]:
    """The result for each batch. `finish` may run in another process, so it must change nothing shared.

    `transcripts` are the rows of the reference's table that it judges alleles in, if any.
    """

    def work(batch: Batch) -> tuple[BatchCounts, Result]:
        alleles = checker(batch)
        counted, (result, findings) = count_alleles(alleles), finish(alleles)
        return counted._replace(counts=counted.counts + findings), result

    keep_freed_memory()
    # The checks see the contigs of the whole input, so that a region with no genes is not taken for a wrong file.
    batches = map(checks.admit, batches)
    if region is not None:
        batches = _within(region, batches, checker.reference)
    parts = _in_small_parts(batches, checker.reference, transcripts)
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


def _in_small_parts(batches: Iterable[Batch], reference: Reference, transcripts: Ints | None) -> Iterator[Batch]:
    """Each has a bounded number of bases once it is spelt out, and of pairs of an allele and a transcript."""
    table = reference.transcripts
    spans = None if table is None or transcripts is None else table.spans(transcripts)
    for batch in batches:
        records = batch.records
        loads = spelt_sizes(records) / _BASES_AT_ONCE
        if spans is not None:
            contigs = reference.coordinates.contig_numbers(records.contigs)[records.contig]
            starts = in_lanes(contigs, records.pos - 1)
            loads = np.maximum(loads, spans.count(starts, starts + records.ref.lengths + 1) / _PAIRS_AT_ONCE)
        parts = cut_by_size(np.bincount(records.record, loads), 1)
        if len(parts) == 1:
            yield batch
        else:
            yield from (batch.keep_records(is_among(part, records.n_records)) for part in parts)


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
