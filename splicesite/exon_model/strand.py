"""One strand of sequence, indexed so that compiled loops can read words and composition anywhere on it."""

from typing import Any, NamedTuple

import numpy as np

from splicesite.features.alphabet import OUTSIDE
from splicesite.support.arrays import Codes, Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel, plain_or_inlined

# Unknown bases on each side of a strand, so that no window runs off its arrays.
PADDING = 256
_C, _G = 1, 2
_LONGEST_COUNTED, _BLOCK = 1000, 1024


class IndexedStrand(NamedTuple):
    """Each array has one entry a base, padding included."""

    codes: Codes
    # The eight bases from here on, two bits each, the first highest.
    words: Ints
    # How many bases from here on are known, up to 1,000.
    known: Ints
    # How many G or C, CpG and known bases come before here. These wrap around, which a difference undoes.
    gc_before: Ints
    cpg_before: Ints
    known_before: Ints


def index_strand(codes: Codes) -> IndexedStrand:
    """Base i of `codes` lies at i + PADDING."""
    padded = np.pad(codes, PADDING, constant_values=OUTSIDE)
    strand = IndexedStrand(padded, *(np.empty(len(padded), np.uint16) for _ in range(5)))
    index_words(padded, strand.words, strand.known)
    _count_bases(padded, strand.gc_before, strand.cpg_before, strand.known_before)
    return strand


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


@kernel
def _count_bases(codes: Codes, gc_before: Ints, cpg_before: Ints, known_before: Ints) -> None:
    gc = cpg = known = previous = 0
    for place in range(len(codes)):
        gc_before[place], cpg_before[place], known_before[place] = gc, cpg, known
        base = codes[place]
        gc += (base == _C) | (base == _G)
        cpg += (previous == _C) & (base == _G)
        known += base < 4
        previous = base


@inlined_kernel
def composition(gc_before: Ints, cpg_before: Ints, known_before: Ints, place: int, reach: int) -> tuple[float, float]:
    """The share of G and C within `reach` of a place, and the CpGs there over the number that this share predicts."""
    first, end = max(place - reach, 0), min(place + reach, len(gc_before) - 1)
    known = np.uint16(known_before[end] - known_before[first]) + 1.0
    gc_share = (np.uint16(gc_before[end] - gc_before[first]) + 0.5) / known
    expected = known * gc_share * gc_share / 4
    return gc_share, np.uint16(cpg_before[end] - cpg_before[first]) / (expected + 4.0)


@kernel
def compositions(strand: IndexedStrand, places: Ints, reach: int) -> tuple[Floats, Floats]:
    gc_before, cpg_before, known_before = strand.gc_before, strand.cpg_before, strand.known_before
    gc_share, cpg_ratio = np.empty(len(places)), np.empty(len(places))
    for row in range(len(places)):
        gc_share[row], cpg_ratio[row] = composition(gc_before, cpg_before, known_before, places[row], reach)
    return gc_share, cpg_ratio
