"""Alleles that lie close enough to act together, if they are on the same copy of the gene."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from splicesite.features.alphabet import TRANSLATION
from splicesite.formats.columns import byte_matrix
from splicesite.formats.pieces import side_by_side
from splicesite.formats.spans import Spans
from splicesite.formats.vcf.records import Records
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Ints, Texts
from splicesite.variants.alleles.encoding import ValidAlleles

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
# The other allele, the bases between the two changes, and this allele's own shared bases.
NEIGHBOUR = np.dtype([("other", _ALLELE), ("gap", np.int8), ("lead", np.int8), ("trail", np.int8)])
_CODES = np.frombuffer(TRANSLATION, np.uint8)
_IS_BASE = np.isin(np.arange(256), list(b"ACGTacgt\0"))


def with_neighbours(batches: Iterable[Records]) -> Iterator[Records]:
    """Adds the extra "neighbour": each allele's nearest that doesn't overlap it, or one at `pos` 0."""
    before, current = None, None
    for after in chain(batches, [None]):
        if current is not None:
            yield replace(current, extras={**current.extras, "neighbour": _nearest(before, current, after)})
        before, current = current, after


def _nearest(before: Records | None, variants: Records, after: Records | None) -> Ints:
    numbers: dict[str, int] = {}
    batches = (before, slice(-_EDGE, None)), (variants, slice(None)), (after, slice(_EDGE))
    parts = [_plain_alleles(own, part, numbers) for own, part in batches if own]
    first = len(parts[0][0]) if before else 0
    keys, is_same_record, alleles = (np.concatenate(column) for column in zip(*parts, strict=True))
    starts, ends = keys + alleles["lead"], keys + np.strings.str_len(alleles["ref"]) - alleles["trail"]
    order = np.flatnonzero(alleles["pos"] > 0)
    order = order[np.argsort(starts[order], kind="stable")]
    starts, ends, records = starts[order], ends[order], np.cumsum(~is_same_record)[order]

    gaps, nearest, ranks = np.full(len(order), REACH), np.zeros(len(order), np.int64), np.arange(len(order))
    for step in _CANDIDATES:
        other = np.clip(ranks + step, 0, len(order) - 1)
        gap = np.maximum(starts[other] - ends, starts - ends[other])
        is_apart = (gap >= 0) & (starts + ends != (starts + ends)[other]) & (records != records[other])
        is_nearer = is_apart & (gap < gaps)
        gaps[is_nearer], nearest[is_nearer] = gap[is_nearer], other[is_nearer]
    found = np.zeros(len(variants.pos), NEIGHBOUR)
    is_told = (gaps < REACH) & (order >= first) & (order < first + len(found))
    own = order[is_told]
    found["other"][own - first], found["gap"][own - first] = alleles[order[nearest[is_told]]], gaps[is_told]
    found["lead"][own - first], found["trail"][own - first] = alleles["lead"][own], alleles["trail"][own]
    return found


def _plain_alleles(variants: Records, part: slice, numbers: dict[str, int]) -> tuple[Ints, Bools, Ints]:
    """For each allele: its place as one number, whether it shares the last one's record, and its row of _ALLELE.

    Its `pos` is 0 unless it is short DNA.
    """
    contigs = np.array([numbers.setdefault(name, len(numbers)) for name in variants.contigs])
    alleles = np.zeros(len(variants.pos[part]), _ALLELE)
    alleles["pos"] = variants.pos[part]
    ref, alt = variants.ref.take(part), variants.alt.take(part)
    for name, spans in (("ref", ref), ("alt", alt)):
        texts = Spans(spans.buffer, spans.starts, np.minimum(spans.ends, spans.starts + _LONGEST)).padded()
        is_plain = (spans.lengths > 0) & (spans.lengths <= _LONGEST) & _IS_BASE[byte_matrix(texts)].all(axis=1)
        alleles["pos"][~is_plain] = 0
        alleles[name] = texts
    room = np.minimum(ref.lengths, alt.lengths) * (alleles["pos"] > 0)
    alleles["lead"] = _shared_bases(ref, alt, ref.starts, alt.starts, 1, room)
    alleles["trail"] = _shared_bases(ref, alt, ref.ends - 1, alt.ends - 1, -1, room - alleles["lead"])
    keys = (contigs[variants.contig[part]] << 42) + variants.pos[part]
    return keys, np.diff(variants.record[part], prepend=-1) == 0, alleles


def _shared_bases(ref: Spans, alt: Spans, ref_from: Ints, alt_from: Ints, step: int, most: Ints) -> Ints:
    counts, rows = np.zeros(len(most), np.int64), np.flatnonzero(most > 0)
    while len(rows):
        offsets = step * counts[rows]
        rows = rows[_CODES[ref.buffer[ref_from[rows] + offsets]] == _CODES[alt.buffer[alt_from[rows] + offsets]]]
        counts[rows] += 1
        rows = rows[counts[rows] < most[rows]]
    return counts


def together(reference: Reference, alleles: ValidAlleles, chosen: Ints, neighbours: Ints) -> ValidAlleles:
    """Each `chosen` allele joined with its neighbour into one, and numbered by its rank in `chosen`.

    A pair is left out if the neighbour's REF is not what the genome has, or if the two undo each other.
    """
    assert reference.transcripts is not None
    others, contigs = neighbours["other"], alleles.contig[chosen]
    origins = np.minimum(alleles.start[chosen], others["pos"] - 1)
    bases = np.empty((len(chosen), 2 * _LONGEST + REACH), np.uint8)
    for contig in np.unique(contigs).tolist():
        name = reference.transcripts.contigs[contig]
        bases[contigs == contig] = reference.gather(name, origins[contigs == contig], bases.shape[1])
    shifts = np.arange(len(chosen)) * bases.shape[1] - origins

    def genome(firsts: Ints, lasts: Ints) -> Spans:
        return Spans(bases.ravel(), firsts + shifts, lasts + shifts)

    stated = _codes(others["ref"])
    written = genome(others["pos"] - 1, others["pos"] - 1 + stated.lengths)
    own_ref = _trimmed(genome(alleles.start[chosen], (alleles.start + alleles.ref_length)[chosen]), neighbours)
    own_alt = _trimmed(
        Spans(alleles.alt_codes, alleles.alt_offsets[chosen], alleles.alt_offsets[chosen + 1]), neighbours
    )
    other_ref, other_alt = _trimmed(written, others), _trimmed(_codes(others["alt"]), others)
    is_first = own_ref.starts + own_ref.ends < other_ref.starts + other_ref.ends
    starts, ends = (np.sort([own_ref[side], other_ref[side]], axis=0) for side in (1, 2))
    whole, between = Spans(bases.ravel(), starts[0], ends[1]), Spans(bases.ravel(), ends[0], starts[1])
    parts = [_only(own_alt, is_first), _only(other_alt, ~is_first), between]
    parts += [_only(other_alt, is_first), _only(own_alt, ~is_first)]
    offsets = np.append(0, np.cumsum(sum(part.lengths for part in parts)))
    joined = Spans(np.frombuffer(side_by_side(parts), np.uint8), offsets[:-1], offsets[1:])
    kept = np.flatnonzero(_are_equal(written, stated) & ~_are_equal(whole, joined))
    joined = joined.take(kept)
    offsets = np.append(0, np.cumsum(joined.lengths))
    return ValidAlleles(
        kept, contigs[kept], (whole.starts - shifts)[kept], whole.lengths[kept], joined.joined(), offsets
    )


def _trimmed(pieces: Spans, shared: Ints) -> Spans:
    return Spans(pieces.buffer, pieces.starts + shared["lead"], pieces.ends - shared["trail"])


def _only(pieces: Spans, is_kept: Bools) -> Spans:
    """With the others emptied."""
    return pieces._replace(ends=np.where(is_kept, pieces.ends, pieces.starts))


def _codes(texts: Texts) -> Spans:
    starts = np.arange(len(texts)) * texts.itemsize
    return Spans(_CODES[byte_matrix(texts)].ravel(), starts, starts + np.strings.str_len(texts))


def _are_equal(first: Spans, second: Spans) -> Bools:
    is_equal = first.lengths == second.lengths
    owners = np.repeat(np.flatnonzero(is_equal), first.lengths[is_equal])
    is_equal[owners[first.take(is_equal).joined() != second.take(is_equal).joined()]] = False
    return is_equal
