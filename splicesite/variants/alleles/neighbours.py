"""Alleles that lie close enough to act together, if they are on the same copy of the gene."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from splicesite.formats.annotation.transcript_columns import number_texts
from splicesite.formats.columns import integer, join_rows
from splicesite.formats.pieces import compacted, glued, in_one_buffer, repeated
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.genotypes import carriers_of, may_be_in_cis
from splicesite.reference.intervals import Intervals, in_lanes
from splicesite.support.arrays import Bools, Ints, Texts, distinct_order
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.checker import AlleleChecker, CheckedAlleles

# With fewer bases than this between them, both fit in an acceptor's window; or deep in an intron, in a donor's.
REACH, DEEP_REACH = 22, 8
LONGEST = 24
# Of an allele's neighbours, only so many of the nearest are tried.
MOST_NEIGHBOURS = 16
# From the batches on each side, only this many records are looked at, which is enough if the file is sorted.
_EDGE = 400


class Neighbours(NamedTuple):
    """Pairs of alleles, in order of `allele` and then nearest first. Each array has one entry a pair."""

    # Its number in the batch.
    allele: Ints
    # The bases between the two, where they come closest.
    gap: Ints
    # The other allele as it was written, as in 105G>A.
    name: Spans
    # The two as one change: the contig's bases from `start` to `end` become the codes of `alt`.
    contig: Ints
    start: Ints
    end: Ints
    alt: Spans


class _Pool(NamedTuple):
    """The short valid alleles of a batch and its margins."""

    number: Ints
    # Alleles of one record share a line, and so do those of a table's row.
    line: Ints
    contig: Ints
    start: Ints
    end: Ints
    slide: Ints
    pos: Ints
    alt_number: Ints
    alt: Spans
    # The genome from `end` on, over all that the allele can slide and as far as a neighbour can lie.
    following: Spans
    sample: Spans
    written_ref: Spans
    written_alt: Spans
    after_info: Spans


def with_margins(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Each batch gets the edges of those on either side of it."""
    before: list[Batch] = []
    current = None
    for after in chain(batches, [None]):
        if current is not None:
            first = [] if after is None else [after.margin(np.arange(after.records.n_records) < _EDGE)]
            yield replace(current, margins=(*before, *first))
            before = [current.margin(np.arange(current.records.n_records)[::-1] < _EDGE)]
        current = after


def find_neighbours(alleles: CheckedAlleles, chosen: Ints, reaches: Ints, checker: AlleleChecker) -> Neighbours:
    """For the batch's alleles with the numbers `chosen`, which rise: the others with less than `reaches` between."""
    pools = [_pool(checked) for checked in (alleles, *map(checker, alleles.batch.margins or ()))]
    pool = _Pool(*(_end_to_end(columns) for columns in zip(*pools, strict=True)))
    _, asking, ranks = np.intersect1d(pools[0].number, chosen, assume_unique=True, return_indices=True)
    one, other = _close_pairs(pool, asking, reaches[ranks])
    one, other = _in_one_copy(pool, *_apart(pool, one, other))

    gaps = np.maximum(np.maximum(_gap(pool, one, other), _gap(pool, other, one)), 0)
    order = np.lexsort((_alt_texts(pool)[other], pool.end[other], pool.start[other], gaps, one))
    order = order[np.arange(len(order)) - np.searchsorted(one[order], one[order]) < MOST_NEIGHBOURS]
    one, other = one[order], other[order]
    positions = Spans.of_lines(join_rows([integer(pool.pos[other])], len(other)))
    names = glued(positions, pool.written_ref.take(other), repeated(b">", len(other)), pool.written_alt.take(other))
    return Neighbours(pool.number[one], gaps[order], names, pool.contig[one], *_joined(pool, one, other))


def _pool(alleles: CheckedAlleles) -> _Pool:
    records, valid = alleles.batch.records, alleles.valid
    valid = valid.take(np.maximum(valid.end - valid.start, valid.alt.lengths) <= LONGEST)
    number, record = valid.number, records.record[valid.number]
    return _Pool(
        number,
        records.line[record],
        valid.contig,
        valid.start,
        valid.end,
        valid.slide,
        records.pos[number],
        number - records.first_alleles()[record] + 1,
        valid.alt,
        valid.genome(valid.end, valid.last + REACH),
        alleles.batch.samples.take(number),
        records.ref.take(number),
        records.alt.take(number),
        records.after_info.take(record),
    )


def _end_to_end(columns: Sequence[Any]) -> Any:
    if not isinstance(columns[0], Spans):
        return np.concatenate(columns)
    shared = in_one_buffer(columns)
    return Spans(shared[0].buffer, np.concatenate([s.starts for s in shared]), np.concatenate([s.ends for s in shared]))


def _alt_texts(pool: _Pool) -> Texts:
    """Sortable, and equal where the new bases are. A code of 0 would pass for padding."""
    alts = compacted(pool.alt)
    return alts._replace(buffer=alts.buffer + np.uint8(1)).padded() if len(alts.starts) else np.empty(0, "S1")


def _close_pairs(pool: _Pool, asking: Ints, reaches: Ints) -> tuple[Ints, Ints]:
    """Rows of the pool, on one contig and in one sample."""
    groups = pool.contig
    if pool.sample.lengths.any():
        _, groups = np.unique(in_lanes(number_texts(pool.sample.listed())[0], pool.contig), return_inverse=True)
    starts, lasts = in_lanes(groups, pool.start), in_lanes(groups, pool.end + pool.slide)
    # An allele that is listed many times is tried once, unless each line has genotypes.
    lines = np.where(pool.after_info.lengths > 1, pool.line, 0)
    order, is_first = distinct_order(starts, pool.end, _alt_texts(pool), lines)
    distinct = order[is_first]
    ranks, found = Intervals(starts[distinct], lasts[distinct]).overlapping(
        starts[asking] - reaches, lasts[asking] + reaches
    )
    return asking[ranks], distinct[found]


def _gap(pool: _Pool, first: Ints, second: Ints) -> Ints:
    return pool.start[second] - pool.end[first] - pool.slide[first]


def _can_follow(pool: _Pool, first: Ints, second: Ints) -> Bools:
    return pool.start[second] + pool.slide[second] >= pool.end[first]


def _apart(pool: _Pool, one: Ints, other: Ints) -> tuple[Ints, Ints]:
    """The pairs that can both happen. Two lengths of one repeat, or two insertions at one place, are rival alleles."""
    meet = np.maximum(_gap(pool, one, other), _gap(pool, other, one)) <= 0
    is_indel = (pool.start == pool.end) | (pool.alt.lengths == 0)
    are_rivals = meet & is_indel[one] & is_indel[other] & (pool.start[one] == pool.start[other])
    fits = _can_follow(pool, one, other) | _can_follow(pool, other, one)
    is_kept = fits & ~are_rivals & (pool.line[one] != pool.line[other])
    return one[is_kept], other[is_kept]


def _in_one_copy(pool: _Pool, one: Ints, other: Ints) -> tuple[Ints, Ints]:
    has_samples = pool.after_info.lengths > 1
    doubted = np.flatnonzero(has_samples[one] & has_samples[other])
    carriers = cache(lambda row: carriers_of(pool.after_info.text(row), int(pool.alt_number[row])))
    is_kept = np.ones(len(one), bool)
    is_kept[doubted] = [
        may_be_in_cis(carriers(a), carriers(b))
        for a, b in zip(one[doubted].tolist(), other[doubted].tolist(), strict=True)
    ]
    return one[is_kept], other[is_kept]


def _joined(pool: _Pool, one: Ints, other: Ints) -> tuple[Ints, Ints, Spans]:
    """The left change stays at its leftmost place. The right one slides out of its way if it must."""
    is_left = pool.start[one] + pool.end[one] < pool.start[other] + pool.end[other]
    leads = np.where(is_left, _can_follow(pool, one, other), ~_can_follow(pool, other, one))
    left, right = np.where(leads, one, other), np.where(leads, other, one)
    n_between = pool.start[right] - pool.end[left]
    n_slid = np.maximum(-n_between, 0)
    between, passed = pool.following.take(left), pool.following.take(right)
    between, passed = (
        between._replace(ends=between.starts + n_between + n_slid),
        passed._replace(ends=passed.starts + n_slid),
    )
    tail = glued(pool.alt.take(right), passed)
    alt = glued(pool.alt.take(left), between, tail._replace(starts=tail.starts + n_slid))
    return pool.start[left], pool.end[right] + n_slid, alt
