"""The reference and alternative sequence around each allele, as the rows of two matrices.

The two sequences' longest common prefix and suffix overlap when an insertion or deletion can slide along a repeat.
With one CA deleted from three:

    column  0 1 2 3 4 5 6 7 8 9
    ref     G G C A C A C A T T     prefix_end = 6, ref_end = 4
    alt     G G C A C A T T         start = 2,      alt_end = 2
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splicesite.formats.spans import expand_ranges
from splicesite.reference.coordinates import Coordinates
from splicesite.support.arrays import Codes, Ints
from splicesite.variants.alleles.normalising import ValidAlleles

_BYTES_AT_ONCE = 1 << 21
# Alleles are grouped by the least of these that holds them, so that few columns are wasted on filler.
_SIZES = (1, *(32 * 4**power for power in range(12)))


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


def build_haplotypes(alleles: ValidAlleles, coordinates: Coordinates, reach: int) -> Iterator[Haplotypes]:
    """Groups of alleles, with `reach` bases on each side of every place that a change can slide to."""
    sizes = np.maximum(alleles.end - alleles.start, alleles.alt.lengths) + alleles.slide
    size_ranks = np.searchsorted(_SIZES, sizes)
    for rank in np.flatnonzero(np.bincount(size_ranks)):
        group = np.flatnonzero(size_ranks == rank)
        width = int(sizes[group].max()) + 2 * reach
        most = max(_BYTES_AT_ONCE // width, 1)
        for first in range(0, len(group), most):
            yield _haplotypes(alleles.take(group[first : first + most]), coordinates, reach, width)


def _haplotypes(alleles: ValidAlleles, coordinates: Coordinates, reach: int, width: int) -> Haplotypes:
    ref_end, alt_end = reach + alleles.end - alleles.start, reach + alleles.alt.lengths
    ref = _rows_from(alleles.bases, alleles.start + alleles.shift - reach, width)
    # What follows each change is moved to where it follows ALT. Then the left flank and ALT are put before it.
    alt = _rows_from(alleles.bases, alleles.end + alleles.shift - alt_end, width)
    alt[:, :reach] = ref[:, :reach]
    start = np.full(len(ref_end), reach)
    alt[expand_ranges(start, alt_end)] = alleles.alt.joined()
    origin = coordinates.offsets[alleles.contig] + alleles.start - reach
    return Haplotypes(alleles.number, origin, ref, alt, start, start + alleles.slide, ref_end, alt_end)


def _rows_from(bases: Codes, firsts: Ints, width: int) -> Codes:
    """(rows, width). What lies beyond either end of `bases` is filler."""
    if firsts.min() < 0 or firsts.max() + width > len(bases):
        return bases.take(firsts[:, None] + np.arange(width), mode="clip")
    return sliding_window_view(bases, width)[firsts]
