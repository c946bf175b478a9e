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
from splicesite.formats.vcf.genotypes import Carriers, carriers_of, may_be_in_cis
from splicesite.reference.intervals import Intervals, cut_by_size, in_lanes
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
_PAIRS_AT_ONCE = 1 << 18
_LOWER_CASE = 0x20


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
    # Where in all that it can slide over the record puts it. That is longer than the change if the record is padded.
    written_start: Ints
    written_end: Ints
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
    distinct, parts = _DistinctAlleles(pool), []
    for one, other in distinct.close_pairs(asking, reaches[ranks]):
        one, other = distinct.in_one_copy(*_not_rivals(pool, one, other))
        # The distinct alleles are numbered in order of place and bases, so no order of the records decides a tie.
        order = np.lexsort((distinct.number[other], _gap(pool, one, other), one))
        order = order[np.arange(len(order)) - np.searchsorted(one[order], one[order]) < MOST_NEIGHBOURS]
        parts.append((one[order], other[order]))
    one, other = map(np.concatenate, zip(*parts, strict=True))

    # If the records leave open which of two comes first, the pair is tried both ways.
    pairs, is_second = np.nonzero(np.column_stack([_may_precede(pool, one, other), _may_precede(pool, other, one)]))
    one, other = one[pairs], other[pairs]
    joined = _joined(pool, np.where(is_second, other, one), np.where(is_second, one, other))
    positions = Spans.of_lines(join_rows([integer(pool.pos[other])], len(other)))
    names = glued(positions, pool.written_ref.take(other), repeated(b">", len(other)), pool.written_alt.take(other))
    return Neighbours(pool.number[one], _gap(pool, one, other), names, pool.contig[one], *joined)


def _pool(alleles: CheckedAlleles) -> _Pool:
    records, valid = alleles.batch.records, alleles.valid
    valid = valid.take(np.maximum(valid.end - valid.start, valid.alt.lengths) <= LONGEST)
    number, record = valid.number, records.record[valid.number]
    ref, alt, start = records.ref.take(number), records.alt.take(number), records.pos[number] - 1
    ref_opening, alt_opening = (texts.buffer[texts.starts] | _LOWER_CASE for texts in (ref, alt))
    has_base_before = (ref_opening == alt_opening) | (alt_opening == ord("<"))
    written_start = np.clip(start + has_base_before, valid.start, valid.start + valid.slide)
    return _Pool(
        number,
        records.line[record],
        valid.contig,
        valid.start,
        valid.end,
        valid.slide,
        written_start,
        np.clip(start + ref.lengths, written_start + valid.end - valid.start, valid.last),
        records.pos[number],
        number - records.first_alleles()[record] + 1,
        valid.alt,
        valid.genome(valid.end, valid.last + REACH),
        alleles.batch.samples.take(number),
        ref,
        alt,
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


class _DistinctAlleles:
    """An allele that is listed many times is one neighbour, so that many lines at one place make few pairs."""

    def __init__(self, pool: _Pool) -> None:
        self._pool, groups = pool, pool.contig
        if pool.sample.lengths.any():
            _, groups = np.unique(in_lanes(number_texts(pool.sample.listed())[0], pool.contig), return_inverse=True)
        self._starts, self._lasts = in_lanes(groups, pool.start), in_lanes(groups, pool.end + pool.slide)
        keys = self._starts, pool.end, _alt_texts(pool), pool.written_start, pool.written_end
        self._order, is_first = distinct_order(*keys)
        self._bounds = np.append(np.flatnonzero(is_first), len(is_first))
        # For each row of the pool, its allele's.
        self.number = np.empty(len(is_first), np.int64)
        self.number[self._order] = np.cumsum(is_first) - 1
        self._carriers = cache(lambda row: carriers_of(pool.after_info.text(row), int(pool.alt_number[row])))
        # A cached method would refer to its object, and so keep each batch in memory until garbage is next collected.
        self._listings: dict[int, list[tuple[Carriers | None, set[int]]]] = {}

    def close_pairs(self, asking: Ints, reaches: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Rows of the pool, on one contig and in one sample, a bounded number at a time."""
        firsts = self._order[self._bounds[:-1]]
        spans = Intervals(self._starts[firsts], self._lasts[firsts])
        starts, ends = self._starts[asking] - reaches, self._lasts[asking] + reaches
        for part in cut_by_size(spans.count_candidates(starts, ends), _PAIRS_AT_ONCE):
            ranks, found = spans.overlapping(starts[part], ends[part])
            yield asking[part][ranks], firsts[found]

    def in_one_copy(self, one: Ints, other: Ints) -> tuple[Ints, Ints]:
        """The pairs in which another line has the other allele, and no genotypes keep that apart from the one."""
        pool = self._pool
        doubted = np.flatnonzero((pool.after_info.lengths[one] > 1) | (pool.line[one] == pool.line[other]))
        is_kept = np.ones(len(one), bool)
        is_kept[doubted] = list(map(self._may_share_copy, one[doubted].tolist(), self.number[other[doubted]].tolist()))
        return one[is_kept], other[is_kept]

    def _may_share_copy(self, row: int, allele: int) -> bool:
        own_line = {int(self._pool.line[row])}
        if allele not in self._listings:
            self._listings[allele] = self._find_listings(allele)
        return any(
            lines != own_line and may_be_in_cis(self._carriers(row), carriers)
            for carriers, lines in self._listings[allele]
        )

    def _find_listings(self, allele: int) -> list[tuple[Carriers | None, set[int]]]:
        """Each distinct set of an allele's carriers, with the lines that give it."""
        listings: dict[object, tuple[Carriers | None, set[int]]] = {}
        for row in self._order[self._bounds[allele] : self._bounds[allele + 1]].tolist():
            carriers = self._carriers(row)
            key = None if carriers is None else tuple(carriers.items())
            listings.setdefault(key, (carriers, set()))[1].add(int(self._pool.line[row]))
        return list(listings.values())


def _gap(pool: _Pool, one: Ints, other: Ints) -> Ints:
    """The bases between two alleles, where they come closest."""
    last = np.minimum(pool.end[one] + pool.slide[one], pool.end[other] + pool.slide[other])
    return np.maximum(np.maximum(pool.start[one], pool.start[other]) - last, 0)


def _may_precede(pool: _Pool, first: Ints, second: Ints) -> Bools:
    """Whether they fit in this order, and are not written in the other. In a repeat, the order changes the result."""
    fits = pool.start[second] + pool.slide[second] >= pool.end[first]
    return fits & (pool.written_end[second] > pool.written_start[first])


def _not_rivals(pool: _Pool, one: Ints, other: Ints) -> tuple[Ints, Ints]:
    """The pairs that can both happen. Two lengths of one repeat, or two insertions at one place, are rival alleles."""
    in_one_repeat = pool.start[one] == pool.start[other]
    in_one_repeat &= pool.end[one] + pool.slide[one] == pool.end[other] + pool.slide[other]
    is_indel = (pool.start == pool.end) | (pool.alt.lengths == 0)
    are_rivals = in_one_repeat & is_indel[one] & is_indel[other]
    is_kept = (_may_precede(pool, one, other) | _may_precede(pool, other, one)) & ~are_rivals
    return one[is_kept], other[is_kept]


def _joined(pool: _Pool, left: Ints, right: Ints) -> tuple[Ints, Ints, Spans]:
    """The left change stays at its leftmost place. The right one slides out of its way if it must."""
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
