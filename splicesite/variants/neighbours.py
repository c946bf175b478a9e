"""Alleles that lie close enough to act together, if they are on the same copy of the gene."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from splicesite.features.alphabet import TRANSLATION
from splicesite.formats.columns import byte_matrix
from splicesite.formats.pieces import side_by_side
from splicesite.formats.spans import Spans
from splicesite.formats.variants import Variants
from splicesite.genes.reference import Reference
from splicesite.support.arrays import Bools, Ints, Texts
from splicesite.variants.alleles import SoundAlleles

# With fewer bases than this between them, both fit in an acceptor's window; or deep in an intron, in a donor's.
REACH, DEEP_REACH = 22, 8
_LONGEST = 24
# From the batches on each side, only this many alleles are looked at, which is enough if the file is sorted.
_EDGE = 400
NEIGHBOUR = np.dtype([("pos", np.int64), ("gap", np.int64), ("ref", f"S{_LONGEST}"), ("alt", f"S{_LONGEST}")])
_CODES = np.frombuffer(TRANSLATION, np.uint8)
_IS_BASE = np.isin(np.arange(256), list(b"ACGTacgt\0"))


def with_neighbours(batches: Iterable[Variants]) -> Iterator[Variants]:
    """Adds the extra "neighbour": each allele's nearest that doesn't overlap it, with `pos` 0 if none is in reach."""
    before, current = None, None
    for after in chain(batches, [None]):
        if current is not None:
            yield replace(current, extras={**current.extras, "neighbour": _nearest(before, current, after)})
        before, current = current, after


def _nearest(before: Variants | None, variants: Variants, after: Variants | None) -> Ints:
    numbers: dict[str, int] = {}
    batches = (before, slice(-_EDGE, None)), (variants, slice(None)), (after, slice(_EDGE))
    parts = [_plain_alleles(own, part, numbers) for own, part in batches if own]
    first = len(parts[0][0]) if before else 0
    keys, alleles = (np.concatenate(column) for column in zip(*parts, strict=True))
    usable = np.flatnonzero(alleles["pos"] > 0)
    usable = usable[np.argsort(keys[usable], kind="stable")]
    found = np.zeros(len(variants.pos), NEIGHBOUR)
    own = usable[(usable >= first) & (usable < first + len(found))]
    if not len(own):
        return found
    lengths = np.strings.str_len(alleles["ref"])
    left = usable[np.maximum(np.searchsorted(keys[usable], keys[own]) - 1, 0)]
    right = usable[np.minimum(np.searchsorted(keys[usable], keys[own] + lengths[own]), len(usable) - 1)]
    # The bases between each and its neighbour, which are fewer than none if they overlap.
    gaps = np.array([keys[own] - keys[left] - lengths[left], keys[right] - keys[own] - lengths[own]])
    gaps[gaps < 0] = REACH
    is_near = gaps.min(axis=0) < REACH
    found[own[is_near] - first] = alleles[np.where(gaps[0] <= gaps[1], left, right)[is_near]]
    found["gap"][own - first] = gaps.min(axis=0)
    return found


def _plain_alleles(variants: Variants, part: slice, numbers: dict[str, int]) -> tuple[Ints, Ints]:
    """Each allele's place in the genome as one number, and its row of NEIGHBOUR. `pos` is 0 if it isn't short DNA."""
    contigs = np.array([numbers.setdefault(name, len(numbers)) for name in variants.contigs])
    alleles = np.zeros(len(variants.pos[part]), NEIGHBOUR)
    alleles["pos"] = variants.pos[part]
    for name, spans in (("ref", variants.ref.take(part)), ("alt", variants.alt.take(part))):
        texts = Spans(spans.buffer, spans.starts, np.minimum(spans.ends, spans.starts + _LONGEST)).padded()
        alleles["pos"][
            (spans.lengths > _LONGEST) | (spans.lengths == 0) | ~_IS_BASE[byte_matrix(texts)].all(axis=1)
        ] = 0
        alleles[name] = texts
    return (contigs[variants.contig[part]] << 42) + variants.pos[part], alleles


def together(reference: Reference, alleles: SoundAlleles, chosen: Ints, neighbours: Ints) -> SoundAlleles:
    """Each `chosen` allele joined with its neighbour into one, and numbered by its rank in `chosen`.

    A pair is left out if the neighbour's REF is not what the genome has, or if the two undo each other.
    """
    assert reference.transcripts is not None
    is_short = alleles.ref_length[chosen] <= _LONGEST
    ranks, chosen, neighbours = np.flatnonzero(is_short), chosen[is_short], neighbours[is_short]
    own_starts, other_starts, contigs = alleles.start[chosen], neighbours["pos"] - 1, alleles.contig[chosen]
    other_ref, other_alt = (_codes(neighbours[name]) for name in ("ref", "alt"))
    starts = np.minimum(own_starts, other_starts)
    ends = np.maximum(own_starts + alleles.ref_length[chosen], other_starts + other_ref.lengths)
    bases = np.empty((len(chosen), 2 * _LONGEST + REACH), np.uint8)
    for contig in np.unique(contigs).tolist():
        name = reference.transcripts.contigs[contig]
        bases[contigs == contig] = reference.gather(name, starts[contigs == contig], bases.shape[1])
    shifts = np.arange(len(chosen)) * bases.shape[1] - starts

    def genome(firsts: Ints, lasts: Ints) -> Spans:
        return Spans(bases.ravel(), firsts + shifts, lasts + shifts)

    own_alt = Spans(alleles.alt_codes, alleles.alt_offsets[chosen], alleles.alt_offsets[chosen + 1])
    own_ends, other_ends = own_starts + alleles.ref_length[chosen], other_starts + other_ref.lengths
    is_first = own_starts < other_starts
    between = genome(np.minimum(own_ends, other_ends), np.maximum(own_starts, other_starts))
    parts = [_only(own_alt, is_first), _only(other_alt, ~is_first), between]
    parts += [_only(other_alt, is_first), _only(own_alt, ~is_first)]
    offsets = np.append(0, np.cumsum(sum(part.lengths for part in parts)))
    joined = Spans(np.frombuffer(side_by_side(parts), np.uint8), offsets[:-1], offsets[1:])
    kept = _are_equal(genome(other_starts, other_ends), other_ref) & ~_are_equal(genome(starts, ends), joined)
    joined = joined.take(kept)
    offsets = np.append(0, np.cumsum(joined.lengths))
    return SoundAlleles(ranks[kept], contigs[kept], starts[kept], (ends - starts)[kept], joined.joined(), offsets)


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
