"""The reference and alternative sequence around each allele, and where the two really differ.

An allele's spelling is forgotten here. What is left are the two sequences' longest common prefix and suffix, which
overlap when an insertion or deletion can slide along a repeat. With one CA deleted from three:

    column  0 1 2 3 4 5 6 7 8 9
    ref     G G C A C A C A T T     prefix_end = 6, ref_end = 4
    alt     G G C A C A T T         start = 2,      alt_end = 2
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splicesite.features.alphabet import OUTSIDE
from splicesite.reference.coordinates import Coordinates
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Codes, Ints
from splicesite.variants.alleles.encoding import Alleles
from splicesite.variants.alleles.statuses import OK, STATUS

# The extra flank that an indel gets at first. One that slides further is built again with a longer flank.
_ROOM_TO_SLIDE = 16
_BYTES_AT_ONCE = 1 << 21
# Alleles are grouped by the least of these that holds both REF and ALT, so that few columns are wasted on filler.
_SIZES = (1, *(32 * 4**power for power in range(9)))


@dataclass(frozen=True)
class Haplotypes:
    """One row an allele. `ref` and `alt` are (rows, columns), and the rest (rows,).

    The rows of shorter alleles end in filler, which no window reaches.
    """

    # The allele's number in its batch.
    alleles: Ints
    # The place of column 0, in `Coordinates`.
    origin: Ints
    ref: Codes
    alt: Codes
    # The column where the change begins, when it is moved as far left as it goes.
    start: Ints
    # The first column in which the two differ.
    prefix_end: Ints
    # The column of each where the common suffix begins.
    ref_end: Ints
    alt_end: Ints

    @property
    def growth(self) -> Ints:
        """The bases that each allele adds; negative for deletions."""
        return self.alt_end - self.ref_end

    def take(self, rows: Ints) -> "Haplotypes":
        return Haplotypes(*(values[rows] for values in vars(self).values()))

    def stretch(self, reach: int) -> tuple[Ints, Ints]:
        """The first and end places of the reference within `reach` of the change, wherever it may slide."""
        return self.origin + self.start - reach, self.origin + np.maximum(self.prefix_end, self.ref_end) + reach

    def gaps_nearby(self, reach: int) -> Ints:
        """For each row, the status that says what is not a base within `reach` of the change, or OK."""
        status = np.full(len(self.alleles), OK)
        if self.ref.max(initial=0) > 3:
            rows, columns = np.nonzero(self.ref > 3)
            is_near = (columns >= self.prefix_end[rows] - reach) & (columns < self.ref_end[rows] + reach)
            status[rows[is_near]] = STATUS["ambiguous_base"]
            status[rows[is_near & (self.ref[rows, columns] == OUTSIDE)]] = STATUS["contig_end"]
        return status


def build_haplotypes(
    alleles: Alleles, reference: Reference, coordinates: Coordinates, reach: int
) -> Iterator[Haplotypes]:
    """Groups of alleles, with at least `reach` bases on each side of every place that a change can slide to.

    An allele that doesn't fit the genome is left out, and gets its reason in `alleles.status`.
    """
    usable = np.flatnonzero(alleles.status == OK)
    size_ranks = np.searchsorted(_SIZES, np.maximum(alleles.ref.lengths(usable), alleles.alt.lengths(usable)))
    waiting = [
        (usable[size_ranks == rank], reach + _ROOM_TO_SLIDE if rank else reach)
        for rank in np.flatnonzero(np.bincount(size_ranks))
    ]
    while waiting:
        group, flank = waiting.pop()
        ref_lengths, alt_lengths = alleles.ref.lengths(group), alleles.alt.lengths(group)
        most = max(_BYTES_AT_ONCE // int(max(ref_lengths.max(), alt_lengths.max()) + 2 * flank), 1)
        if len(group) > most:
            waiting += [(group[first : first + most], flank) for first in range(0, len(group), most)]
            continue
        contigs, lefts = alleles.contig[group], alleles.start[group] - flank
        ref = _gather(reference, coordinates, contigs, lefts, int(ref_lengths.max()) + 2 * flank)
        built = _apply(alleles, group, coordinates.offsets[contigs] + lefts, ref, flank)
        status = _check_against_genome(alleles, built, flank)
        alleles.status[group] = status

        shorter = np.minimum(ref_lengths, alt_lengths) + 2 * flank
        has_room = (built.start >= reach) & (built.prefix_end <= shorter - reach)
        slides_too_far = (status == OK) & ~has_room
        if slides_too_far.any():  # a duplication slides by its own length, at the least
            waiting.append((group[slides_too_far], 4 * flank + int(np.abs(built.growth).max())))
        is_done = (status == OK) & has_room
        yield built if is_done.all() else built.take(np.flatnonzero(is_done))


def _gather(reference: Reference, coordinates: Coordinates, contigs: Ints, lefts: Ints, width: int) -> Codes:
    """(rows, width): the bases from each left end on."""
    bases = np.empty((len(contigs), width), np.uint8)
    order = np.argsort(contigs, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(contigs[order])) + 1):
        name, left = coordinates.names[contigs[rows[0]]], int(lefts[rows[0]])
        if len(rows) == 1:  # as is usual in a draft assembly, and several times quicker
            bases[rows[0]] = reference.fetch(name, left, left + width)
        else:
            bases[rows] = reference.gather(name, lefts[rows], width)
    return bases


def _apply(alleles: Alleles, group: Ints, origin: Ints, ref: Codes, flank: int) -> Haplotypes:
    """Put each ALT in place of its REF, which begins at column `flank`, and find what the two sequences share."""
    alt_lengths = alleles.alt.lengths(group)
    growth = alt_lengths - alleles.ref.lengths(group)
    longest = int(alt_lengths.max())
    # The reference, with what follows each REF moved to where it follows ALT.
    moved = _moved_right(ref, growth, longest + 2 * flank)
    alt = moved.copy()
    alt[:, :flank] = ref[:, :flank]
    rows, places, codes = alleles.alt.bases(group)
    alt[rows, flank + places] = codes

    width = min(ref.shape[1], alt.shape[1])
    prefix_end = flank + _run_of_equals(ref[:, flank:width], alt[:, flank:width])
    last = flank + longest - 1
    alt_end = last + 1 - _run_of_equals(moved[:, last::-1], alt[:, last::-1])
    ref_end = alt_end - growth
    start = np.minimum(prefix_end, np.minimum(ref_end, alt_end))
    return Haplotypes(group, origin, ref, alt, start, prefix_end, ref_end, alt_end)


def _moved_right(matrix: Codes, shifts: Ints, width: int) -> Codes:
    """(rows, width): each row moved by its shift. What comes in at either end is filler."""
    if not shifts.any():
        return matrix
    margin = max(width, matrix.shape[1])
    row_starts = margin + np.arange(len(matrix)) * matrix.shape[1]
    return sliding_window_view(np.pad(matrix.ravel(), margin), width)[row_starts - shifts]


def _check_against_genome(alleles: Alleles, built: Haplotypes, flank: int) -> Ints:
    """A status for each row. Where several reasons hold, the last one set stands."""
    status = np.full(len(built.alleles), OK)
    is_unchanged = (built.growth == 0) & (built.alt_end <= flank)
    status[is_unchanged] = STATUS["same_as_ref"]
    rows, places, stated = alleles.ref.bases(built.alleles)
    found = built.ref[rows, flank + places]
    status[rows[found > 3]] = STATUS["ambiguous_base"]
    status[rows[(found != stated) & (found <= 3)]] = STATUS["ref_mismatch"]
    return status


def _run_of_equals(first: Codes, second: Codes) -> Ints:
    """For each row, how many columns agree before the first that differs."""
    differs = first != second
    run = differs.argmax(axis=1)
    return np.where(differs[np.arange(len(run)), run], run, differs.shape[1])
