"""Alleles that lie close enough to act together, if they are on the same copy of the gene."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from splicesite.features.alphabet import TRANSLATION
from splicesite.formats.columns import byte_matrix
from splicesite.formats.pieces import glued
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.records import VcfRecords
from splicesite.reference.intervals import in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints, Texts
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.normalising import ValidAlleles, normalise, normalise_edits
from splicesite.variants.alleles.statuses import OK, STATUS

# With fewer bases than this between them, both fit in an acceptor's window; or deep in an intron, in a donor's.
REACH, DEEP_REACH = 22, 8
_LONGEST = 24
# From the batches on each side, only this many alleles are looked at, which is enough if the file is sorted.
_EDGE = 400
_CANDIDATES = (-1, 1, -2, 2, -3, 3)
# As it is written, and the bases at each end that REF and ALT share.
_ALLELE = np.dtype(
    [("pos", np.int64), ("ref", f"S{_LONGEST}"), ("alt", f"S{_LONGEST}"), ("lead", np.int8), ("trail", np.int8)]
)
# The other allele, the bases between the two changes, and this allele.
NEIGHBOUR = np.dtype([("other", _ALLELE), ("gap", np.int8), ("self", _ALLELE)])
_CODES = np.frombuffer(TRANSLATION, np.uint8)
_IS_BASE = np.isin(np.arange(256), list(b"ACGTacgt\0"))


def with_neighbours(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Each allele gets its nearest neighbour that doesn't overlap it, or one at `pos` 0."""
    before, current = None, None
    for after in chain(batches, [None]):
        if current is not None:
            yield replace(current, neighbours=_nearest(before, current.records, after.records if after else None))
        before, current = current.records if current else None, after


def _nearest(before: VcfRecords | None, records: VcfRecords, after: VcfRecords | None) -> Ints:
    numbers: dict[str, int] = {}
    batches = (before, slice(-_EDGE, None)), (records, slice(None)), (after, slice(_EDGE))
    parts = [_plain_alleles(records, part, numbers) for records, part in batches if records]
    first = len(parts[0][0]) if before else 0
    keys, is_same_record, alleles = (np.concatenate(column) for column in zip(*parts, strict=True))
    starts, ends = keys + alleles["lead"], keys + np.strings.str_len(alleles["ref"]) - alleles["trail"]
    order = np.flatnonzero(alleles["pos"] > 0)
    order = order[np.argsort(starts[order], kind="stable")]
    starts, ends, lines = starts[order], ends[order], np.cumsum(~is_same_record)[order]

    gaps, nearest, ranks = np.full(len(order), REACH), np.zeros(len(order), np.int64), np.arange(len(order))
    for step in _CANDIDATES:
        other = np.clip(ranks + step, 0, len(order) - 1)
        gap = np.maximum(starts[other] - ends, starts - ends[other])
        is_apart = (gap >= 0) & (starts + ends != (starts + ends)[other]) & (lines != lines[other])
        is_nearer = is_apart & (gap < gaps)
        gaps[is_nearer], nearest[is_nearer] = gap[is_nearer], other[is_nearer]
    found = np.zeros(len(records.pos), NEIGHBOUR)
    is_told = (gaps < REACH) & (order >= first) & (order < first + len(found))
    told = order[is_told]
    found["other"][told - first], found["gap"][told - first] = alleles[order[nearest[is_told]]], gaps[is_told]
    found["self"][told - first] = alleles[told]
    return found


def _plain_alleles(records: VcfRecords, part: slice, numbers: dict[str, int]) -> tuple[Ints, Bools, Ints]:
    """For each allele: its place as one number, whether it shares the last one's record, and its row of _ALLELE.

    Its `pos` is 0 unless it is short DNA.
    """
    contigs = np.array([numbers.setdefault(name, len(numbers)) for name in records.contigs])
    alleles = np.zeros(len(records.pos[part]), _ALLELE)
    alleles["pos"] = records.pos[part]
    ref, alt = records.ref.take(part), records.alt.take(part)
    for name, spans in (("ref", ref), ("alt", alt)):
        texts = Spans(spans.buffer, spans.starts, np.minimum(spans.ends, spans.starts + _LONGEST)).padded()
        is_plain = (spans.lengths > 0) & (spans.lengths <= _LONGEST) & _IS_BASE[byte_matrix(texts)].all(axis=1)
        alleles["pos"][~is_plain] = 0
        alleles[name] = texts
    room = np.minimum(ref.lengths, alt.lengths) * (alleles["pos"] > 0)
    alleles["lead"] = _shared_bases(ref, alt, ref.starts, alt.starts, 1, room)
    alleles["trail"] = _shared_bases(ref, alt, ref.ends - 1, alt.ends - 1, -1, room - alleles["lead"])
    keys = in_lanes(contigs[records.contig[part]], records.pos[part])
    return keys, np.diff(records.record[part], prepend=-1) == 0, alleles


def _shared_bases(ref: Spans, alt: Spans, ref_from: Ints, alt_from: Ints, step: int, most: Ints) -> Ints:
    counts, rows = np.zeros(len(most), np.int64), np.flatnonzero(most > 0)
    while len(rows):
        offsets = step * counts[rows]
        rows = rows[_CODES[ref.buffer[ref_from[rows] + offsets]] == _CODES[alt.buffer[alt_from[rows] + offsets]]]
        counts[rows] += 1
        rows = rows[counts[rows] < most[rows]]
    return counts


def together(reference: Reference, alleles: ValidAlleles, neighbours: Ints, flank: int) -> ValidAlleles:
    """Each allele joined with its neighbour into one, and numbered by its rank.

    A pair is left out if the neighbour's REF is not what the genome has, or if the two undo each other.
    """
    other = neighbours["other"]
    first, second = (_as_trimmed(written) for written in (neighbours["self"], other))
    is_swapped = first[0] + first[1] > second[0] + second[1]
    starts, ends = np.minimum(first[0], second[0]), np.maximum(first[1], second[1])
    between = alleles.genome(np.minimum(first[1], second[1]), np.maximum(first[0], second[0]))
    alt = glued(
        _only(first[2], ~is_swapped),
        _only(second[2], is_swapped),
        between,
        _only(second[2], ~is_swapped),
        _only(first[2], is_swapped),
    )
    stated, _ = normalise(reference, alleles.contig, other["pos"] - 1, _codes(other["ref"]), _codes(other["alt"]), 0)
    joined = normalise_edits(reference, alleles.contig, starts, ends, alt, flank)
    return joined.take(np.isin(stated[joined.number], [OK, STATUS["same_as_ref"]]))


def _as_trimmed(written: Ints) -> tuple[Ints, Ints, Spans]:
    ref, alt, start = _codes(written["ref"]), _codes(written["alt"]), written["pos"] - 1
    trimmed = Spans(alt.buffer, alt.starts + written["lead"], alt.ends - written["trail"])
    return start + written["lead"], start + ref.lengths - written["trail"], trimmed


def _only(pieces: Spans, is_kept: Bools) -> Spans:
    """With the others emptied."""
    return pieces._replace(ends=np.where(is_kept, pieces.ends, pieces.starts))


def _codes(texts: Texts) -> Spans:
    starts = np.arange(len(texts)) * texts.itemsize
    return Spans(_CODES[byte_matrix(texts)].ravel(), starts, starts + np.strings.str_len(texts))
