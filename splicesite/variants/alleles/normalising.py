"""Checking alleles against the genome, and forgetting how they were spelt. Every engine starts from the result.

An allele loses the bases that its REF and ALT share. An insertion or a deletion then goes as far left as it can, and
`slide` says how far right it could go. With one CA deleted from three:

    place   0 1 2 3 4 5 6 7 8 9
    genome  G G C A C A C A T T     start = 2, end = 4, slide = 4
"""

from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import AMBIGUOUS
from splicesite.formats.pieces import glued, replaced
from splicesite.formats.spans import Spans
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Codes, Ints
from splicesite.variants.alleles.statuses import OK, STATUS

# The extra flank that is read at first. An allele that slides further is read again.
_ROOM_TO_SLIDE = 64
_LEFTWARDS, _RIGHTWARDS = -1, 1


class ValidAlleles(NamedTuple):
    """Alleles that change the genome in a known way. All but `bases` have one entry an allele."""

    # The allele's number in its batch.
    number: Ints
    contig: Ints
    # The contig's bases from `start` to `end`, counted from 0, become the codes of `alt`.
    start: Ints
    end: Ints
    alt: Spans
    slide: Ints
    # The contig's base p is `bases[p + shift]`, for a flank on each side of all that the allele can slide over.
    shift: Ints
    bases: Codes

    @property
    def last(self) -> Ints:
        """The end of all that the allele can slide over."""
        return self.end + self.slide

    @property
    def ref(self) -> Spans:
        return self.genome(self.start, self.end)

    def genome(self, starts: Ints, ends: Ints) -> Spans:
        """For each allele, the codes between two places near it."""
        return Spans(self.bases, starts + self.shift, ends + self.shift)

    def take(self, rows: Ints | Bools) -> "ValidAlleles":
        places = self.number[rows], self.contig[rows], self.start[rows], self.end[rows]
        return ValidAlleles(*places, self.alt.take(rows), self.slide[rows], self.shift[rows], self.bases)


def normalise(
    reference: Reference, contig: Ints, start: Ints, ref: Spans, alt: Spans, flank: int
) -> tuple[Ints, ValidAlleles]:
    """A status for each allele, and those that are OK, numbered by their rank. `ref` and `alt` are codes of bases."""
    written = _on_genome(reference, contig, start, start + ref.lengths, alt, flank)
    alleles = _trimmed(written)

    # Where several reasons hold, the last one set stands.
    status = np.where(_changes_something(alleles), OK, STATUS["same_as_ref"])
    owners, found = np.repeat(written.number, ref.lengths), written.ref.joined()
    status[owners[found >= AMBIGUOUS]] = STATUS["ambiguous_base"]
    status[owners[(found != ref.joined()) & (found < AMBIGUOUS)]] = STATUS["ref_mismatch"]
    return status, _left_aligned(reference, alleles.take(status == OK), flank)


def normalise_edits(reference: Reference, contig: Ints, start: Ints, end: Ints, alt: Spans, flank: int) -> ValidAlleles:
    """The same for changes that state no REF. Those that change nothing are left out."""
    alleles = _trimmed(_on_genome(reference, contig, start, end, alt, flank))
    return _left_aligned(reference, alleles.take(_changes_something(alleles)), flank)


def _on_genome(reference: Reference, contig: Ints, start: Ints, end: Ints, alt: Spans, flank: int) -> ValidAlleles:
    bases, shift = reference.read_around(contig, start, end, flank + _ROOM_TO_SLIDE)
    return ValidAlleles(np.arange(len(start)), contig, start, end, alt, np.zeros_like(start), shift, bases)


def _changes_something(trimmed: ValidAlleles) -> Bools:
    return (trimmed.start < trimmed.end) | (trimmed.alt.lengths > 0)


def _trimmed(alleles: ValidAlleles) -> ValidAlleles:
    ref, alt = alleles.ref, alleles.alt
    shared_end = _count_alike(ref, alt, _LEFTWARDS)
    ref, alt = ref._replace(ends=ref.ends - shared_end), alt._replace(ends=alt.ends - shared_end)
    shared_start = _count_alike(ref, alt, _RIGHTWARDS)
    alt = alt._replace(starts=alt.starts + shared_start)
    return alleles._replace(start=alleles.start + shared_start, end=alleles.end - shared_end, alt=alt)


def _left_aligned(reference: Reference, alleles: ValidAlleles, flank: int) -> ValidAlleles:
    left, right, room = np.zeros_like(alleles.start), np.zeros_like(alleles.start), _ROOM_TO_SLIDE
    sliding = np.flatnonzero((alleles.start == alleles.end) | (alleles.alt.lengths == 0))
    while len(sliding):
        left[sliding], right[sliding] = _slides(alleles.take(sliding), room)
        sliding, room = sliding[np.maximum(left, right)[sliding] == room], 8 * room
        if len(sliding):
            cramped = alleles.take(sliding)
            bases, shift = reference.read_around(cramped.contig, cramped.start, cramped.end, flank + room)
            alleles.shift[sliding] = len(alleles.bases) + shift
            alleles = alleles._replace(bases=np.concatenate([alleles.bases, bases]))

    # An insertion that moves left begins with the bases that it passes, and drops as many from its end.
    turned = np.flatnonzero((left > 0) & (alleles.alt.lengths > 0))
    start, n_passed = alleles.start - left, np.minimum(left, alleles.alt.lengths)
    passed = alleles.genome(start, start + n_passed).take(turned)
    kept = alleles.alt._replace(ends=alleles.alt.ends - n_passed).take(turned)
    alt = replaced(alleles.alt, turned, glued(passed, kept))
    return alleles._replace(start=start, end=alleles.end - left, alt=alt, slide=left + right)


def _slides(indels: ValidAlleles, room: int) -> tuple[Ints, Ints]:
    """How far each can move left and right, up to `room`. It moves as far as the bases beside it repeat its own."""
    unit = glued(indels.ref, indels.alt)  # one of the two is empty
    before, after = indels.genome(indels.start - room, indels.start), indels.genome(indels.end, indels.end + room)
    left, right = _count_alike(unit, before, _LEFTWARDS), _count_alike(unit, after, _RIGHTWARDS)
    further_left = _count_alike(before, before._replace(ends=before.ends - unit.lengths), _LEFTWARDS)
    further_right = _count_alike(after, after._replace(starts=after.starts + unit.lengths), _RIGHTWARDS)
    return left + further_left * (left == unit.lengths), right + further_right * (right == unit.lengths)


def _count_alike(one: Spans, other: Spans, direction: int) -> Ints:
    """For each pair of pieces, the bases that agree: rightwards from their starts, or leftwards from their ends."""
    most = np.maximum(np.minimum(one.lengths, other.lengths), 0)
    counts, pending, width = np.zeros_like(most), np.flatnonzero(most), 1
    origins = [pieces.starts if direction == _RIGHTWARDS else pieces.ends - 1 for pieces in (one, other)]
    while len(pending):
        steps = direction * (counts[pending, None] + np.arange(width))
        ones, others = (
            pieces.buffer.take(origin[pending, None] + steps, mode="clip")
            for pieces, origin in zip((one, other), origins, strict=True)
        )
        n_alike = np.logical_and.accumulate(ones == others, axis=1).sum(axis=1)
        counts[pending] += n_alike
        pending, width = pending[(n_alike == width) & (counts[pending] < most[pending])], 4 * width
    return np.minimum(counts, most)
