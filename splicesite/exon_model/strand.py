"""One strand of sequence, indexed so that compiled loops can read words and composition anywhere on it.

Its marks are places kept as one bit each, so that those before any place are counted without a search.
"""

from typing import Any, NamedTuple

import numpy as np

from splicesite.features.alphabet import OUTSIDE
from splicesite.support.arrays import Bools, Codes, Floats, Ints
from splicesite.support.compiled import bit_counter, inlined_kernel, kernel, plain_or_inlined

# Unknown bases on each side of a strand, so that no window runs off its arrays.
PADDING = 256
_C, _G = 1, 2
_LONGEST_COUNTED, _BLOCK = 1000, 1024
_ONE = np.uint64(1)
_count_ones = bit_counter()


class IndexedStrand(NamedTuple):
    """The first three arrays have one entry a base, padding included."""

    codes: Codes
    # The eight bases from here on, two bits each, the first highest.
    words: Ints
    # How many bases from here on are known, up to 1,000.
    known: Ints
    # As `pack_marks` gives them: each G or C, the G of each CpG, and each known base.
    gc_marks: Ints
    cpg_marks: Ints
    known_marks: Ints
    # Contigs × (the first place, and that after the last), padding included.
    contigs: Ints


def index_strand(codes: Codes, contigs: Ints | None = None) -> IndexedStrand:
    """Base i of `codes` lies at i + PADDING.

    `contigs` has the start and end in `codes` of each, if there are several. At least 2 × PADDING unknown bases must
    lie between them, which is further than any window or exon reaches.
    """
    padded = np.pad(codes, PADDING, constant_values=OUTSIDE)
    words, known = np.empty((2, len(padded)), np.uint16)
    index_words(padded, words, known)
    is_c, is_g = padded == _C, padded == _G
    marks = pack_marks(is_c | is_g), pack_marks(np.append(False, is_c[:-1] & is_g[1:])), pack_marks(padded < 4)
    spans = np.array([[0, len(codes)]]) if contigs is None else contigs
    return IndexedStrand(padded, words, known, *marks, spans + np.array([0, 2 * PADDING]))


@plain_or_inlined
def word_at(words: Ints, at: Any, length: int) -> Any:
    """Up to eight bases from a place on, or from each of an array of places, as a number in base 4."""
    return words[at] >> (16 - 2 * length)


@plain_or_inlined
def dinucleotide_at(words: Ints, at: Any) -> Any:
    """The word of two bases, to compare with a core such as `sites.GT`."""
    return words[at] >> 12


@kernel
def index_words(codes: Codes, words: Ints, known: Ints) -> None:
    """Each loop is simple enough for the compiler to do many places at once."""
    for place in range(len(codes) - 7):
        word = np.uint16(0)
        for base in range(8):
            word |= np.uint16(np.uint16(codes[np.uint64(place + base)] & 3) << np.uint16(14 - 2 * base))
        words[place] = word
    words[-7:] = 0
    for block in range((len(codes) - 1) // _BLOCK, -1, -1):
        bases, runs = codes[block * _BLOCK : (block + 1) * _BLOCK], known[block * _BLOCK : (block + 1) * _BLOCK]
        run: Any = np.int64(known[(block + 1) * _BLOCK]) if (block + 1) * _BLOCK < len(codes) else 0
        any_bits = np.uint8(0)
        for place in range(len(bases)):
            any_bits |= bases[place]
        if any_bits < 4 and run == _LONGEST_COUNTED:
            runs[:] = _LONGEST_COUNTED
            continue
        for place in range(len(bases) - 1, -1, -1):
            run = min(run + 1, _LONGEST_COUNTED) if bases[place] < 4 else 0
            runs[place] = run


@inlined_kernel
def composition(gc_marks: Ints, cpg_marks: Ints, known_marks: Ints, place: int, reach: int) -> tuple[float, float]:
    """The share of G and C within `reach` of a place, and the CpGs there over the number that this share predicts."""
    first, end = max(place - reach, 0), min(place + reach, 64 * (len(gc_marks) - 1))
    known = marks_before(known_marks, end) - marks_before(known_marks, first) + 1.0
    gc_share = (marks_before(gc_marks, end) - marks_before(gc_marks, first) + 0.5) / known
    expected = known * gc_share * gc_share / 4
    return gc_share, (marks_before(cpg_marks, end) - marks_before(cpg_marks, first)) / (expected + 4.0)


@kernel
def compositions(strand: IndexedStrand, places: Ints, reach: int) -> tuple[Floats, Floats]:
    gc_marks, cpg_marks, known_marks = strand.gc_marks, strand.cpg_marks, strand.known_marks
    gc_share, cpg_ratio = np.empty(len(places)), np.empty(len(places))
    for row in range(len(places)):
        gc_share[row], cpg_ratio[row] = composition(gc_marks, cpg_marks, known_marks, places[row], reach)
    return gc_share, cpg_ratio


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
