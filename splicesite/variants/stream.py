"""Taking a run's batches through the judge, in order and on several cores."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

import numpy as np

from splicesite.formats.genome.contigs import Region
from splicesite.formats.vcf.records import Records
from splicesite.reference.reference import Reference
from splicesite.support.arrays import keep_freed_memory
from splicesite.support.errors import InputError
from splicesite.support.parallel import forked, ordered_map
from splicesite.support.progress import Progress, silent
from splicesite.variants.alleles.checks import RunChecks
from splicesite.variants.alleles.counts import BatchCounts, take_tally
from splicesite.variants.alleles.symbolic import small_when_spelt_out
from splicesite.variants.site_effects.comparer import SiteComparer
from splicesite.variants.site_effects.rows import SiteEffects

Result = TypeVar("Result")


def judge_batches(
    batches: Iterable[Records],
    judge: SiteComparer,
    checks: RunChecks,
    finish: Callable[[SiteEffects], Result],
    *,
    region: Region | None = None,
    jobs: int = 1,
    progress: Progress = silent,
) -> Iterator[Result]:
    """What `finish` makes of each judged batch. It may run in another process, so it must change nothing shared."""

    def work(variants: Records) -> tuple[BatchCounts, Result]:
        judged = judge(variants)
        return take_tally(judged), finish(judged)

    keep_freed_memory()
    # The checks see the contigs of the whole input, so that a region with no genes is not taken for a wrong file.
    batches = map(checks.admit, batches)
    if region is not None:
        batches = _within(region, batches, judge.reference)
    parts = (part for variants in batches for part in small_when_spelt_out(variants))
    # The latest result is held back, so that a short file that must be refused writes nothing.
    held: list[Result] = []
    with forked(work, jobs) as shared_work, progress("Annotating", None) as advance:
        for tally, result in ordered_map(shared_work, parts, jobs):
            yield from held
            checks.add(tally)
            advance(tally.n_records)
            held = [result]
        checks.finish()
        yield from held


def _within(region: Region, batches: Iterable[Records], reference: Reference) -> Iterator[Records]:
    """The records whose POS is in the region. A contig that the genome lacks goes by the name in the input."""

    def own_name(contig: str) -> str:
        return reference.match_contig(contig.strip()) or contig.strip()

    wanted = own_name(region.contig)
    exists = wanted in reference.genome.lengths
    for variants in batches:
        is_wanted = np.array([own_name(contig) == wanted for contig in variants.contigs])
        exists = exists or bool(is_wanted.any())
        alleles = variants.first_alleles()[:-1]
        starts = np.maximum(variants.pos[alleles] - 1, 0)  # POS 0, a telomere, goes with the first base
        is_inside = is_wanted[variants.contig[alleles]] & (starts >= region.start) & (starts < region.end)
        if is_inside.any():
            yield variants.keep_records(is_inside)
    if not exists:
        raise InputError(region.not_found(reference.genome.lengths), reference.genome.name)
