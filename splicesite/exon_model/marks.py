"""Marked places along a strand, kept as one bit each, so that those before any place are counted without a search."""

from typing import Any

import numpy as np

from splicesite.support.arrays import Bools, Ints
from splicesite.support.compiled import bit_counter, inlined_kernel, kernel

_ONE = np.uint64(1)
_count_ones = bit_counter()


def pack_marks(is_marked: Bools) -> Ints:
    """A row for each 64 places: their bits, the first lowest, and the number of marks before them."""
    packed = np.packbits(is_marked, bitorder="little")
    bits = np.concatenate([packed, np.zeros(16 - len(packed) % 8, np.uint8)]).view("<u8")
    counts = np.bitwise_count(bits)
    return np.column_stack([bits, np.cumsum(counts, dtype=np.uint64) - counts])


def mark_places(length: int, places: Ints) -> Ints:
    is_marked = np.zeros(length, np.bool_)
    is_marked[places] = True
    return pack_marks(is_marked)


@inlined_kernel
def marks_before(marks: Ints, place: Any) -> Any:
    """`place` is from 0 to the length. For a marked place, this is its index among the marks."""
    row, bit = np.uint64(place) // np.uint64(64), np.uint64(place) % np.uint64(64)
    return np.int64(marks[row, 1] + _count_ones(marks[row, 0] & ((_ONE << bit) - _ONE)))


@kernel
def marked_places(marks: Ints) -> Ints:
    places = np.empty(marks[-1, 1], np.int32)  # the last row holds no mark
    for row in range(len(marks) - 1):
        bits = marks[row, 0]
        for index in range(marks[row, 1], marks[row + 1, 1]):
            below_lowest = ~bits & (bits - _ONE)
            places[index] = 64 * row + np.int64(_count_ones(below_lowest))
            bits &= bits - _ONE
    return places
