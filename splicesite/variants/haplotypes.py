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

from splicesite.features.alphabet import OUTSIDE
from splicesite.genes.coordinates import Coordinates
from splicesite.genes.reference import Reference
from splicesite.support.arrays import Codes, Ints
from splicesite.variants.alleles import MAX_ALLELE, Alleles
from splicesite.variants.statuses import OK, STATUS

# The extra flank that an indel gets at first. One that slides further is built again with a longer flank.
_ROOM_TO_SLIDE = 16
_BYTES_AT_ONCE = 1 << 21


@dataclass(frozen=True)
class Haplotypes:
    """One row an allele. `ref` and `alt` are (rows, columns), and the rest (rows,)."""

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
    def growth(self) -> int:
        """The bases that each allele adds; negative for deletions."""
        return self.alt.shape[1] - self.ref.shape[1]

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
    ref_lengths, alt_lengths = alleles.ref.lengths, alleles.alt.lengths
    waiting = []
    for group in _groups_of_equal_lengths(alleles):
        is_indel = ref_lengths[group[0]] != alt_lengths[group[0]]
        waiting.append((group, reach + _ROOM_TO_SLIDE if is_indel else reach))
    while waiting:
        group, flank = waiting.pop()
        n_ref, n_alt = int(ref_lengths[group[0]]), int(alt_lengths[group[0]])
        most = max(_BYTES_AT_ONCE // (max(n_ref, n_alt) + 2 * flank), 1)
        if len(group) > most:
            waiting += [(group[first : first + most], flank) for first in range(0, len(group), most)]
            continue
        contigs, lefts = alleles.contig[group], alleles.start[group] - flank
        ref = _gather(reference, coordinates, contigs, lefts, n_ref + 2 * flank)
        alt = np.hstack([ref[:, :flank], alleles.alt.matrix(group, n_alt), ref[:, -flank:]])
        status = _check_against_genome(ref[:, flank:-flank], alleles.ref.matrix(group, n_ref), alt[:, flank:-flank])
        alleles.status[group] = status
        built = _align(group, coordinates.offsets[contigs] + lefts, ref, alt, flank)

        shorter = min(ref.shape[1], alt.shape[1])
        suffix_length = ref.shape[1] - built.ref_end
        slides_too_far = (status == OK) & (np.maximum(built.prefix_end, suffix_length) > shorter - reach)
        if slides_too_far.any():
            waiting.append((group[slides_too_far], 4 * flank))
        is_done = (status == OK) & ~slides_too_far
        yield built if is_done.all() else built.take(np.flatnonzero(is_done))


def _groups_of_equal_lengths(alleles: Alleles) -> list[Ints]:
    usable = np.flatnonzero(alleles.status == OK)
    if not len(usable):
        return []
    shapes = alleles.ref.lengths[usable] * (MAX_ALLELE + 1) + alleles.alt.lengths[usable]
    order = np.argsort(shapes, kind="stable")
    return np.split(usable[order], np.flatnonzero(np.diff(shapes[order])) + 1)


def _gather(reference: Reference, coordinates: Coordinates, contigs: Ints, lefts: Ints, width: int) -> Codes:
    """(rows, width): the bases from each left end on."""
    bases = np.empty((len(contigs), width), np.uint8)
    for contig in np.flatnonzero(np.bincount(contigs)).tolist():
        own = contigs == contig
        bases[own] = reference.gather(coordinates.names[contig], lefts[own], width)
    return bases


def _check_against_genome(found: Codes, stated: Codes, alt: Codes) -> Ints:
    """A status for each row, from the genome's bases and the record's REF and ALT. The last reason found stands."""
    status = np.full(len(found), OK)
    if found.shape == alt.shape:
        status[(found == alt).all(axis=1)] = STATUS["same_as_ref"]
    status[(found > 3).any(axis=1)] = STATUS["ambiguous_base"]
    status[((found != stated) & (found <= 3)).any(axis=1)] = STATUS["ref_mismatch"]
    return status


def _align(alleles: Ints, origin: Ints, ref: Codes, alt: Codes, flank: int) -> Haplotypes:
    """Find the common prefix and suffix of sequences whose first and last `flank` bases are known to agree."""
    shorter = min(ref.shape[1], alt.shape[1])
    prefix = flank + _run_of_equals(ref[:, flank:shorter], alt[:, flank:shorter])
    suffix = flank + _run_of_equals(ref[:, ::-1][:, flank:shorter], alt[:, ::-1][:, flank:shorter])
    start = np.minimum(prefix, shorter - suffix)
    return Haplotypes(alleles, origin, ref, alt, start, prefix, ref.shape[1] - suffix, alt.shape[1] - suffix)


def _run_of_equals(first: Codes, second: Codes) -> Ints:
    """For each row, how many columns agree before the first that differs."""
    differs = first != second
    run = differs.argmax(axis=1)
    return np.where(differs[np.arange(len(run)), run], run, differs.shape[1])
