"""One strand of sequence, indexed so that compiled loops can read words and composition anywhere on it."""

from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import OUTSIDE
from splicesite.support.arrays import Codes, Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel

# Unknown bases on each side of a strand, so that no window runs off its arrays.
PADDING = 256
_C, _G = 1, 2
_LONGEST_COUNTED = 1000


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


@kernel
def index_words(codes: Codes, words: Ints, known: Ints) -> None:
    word = run = 0
    for back in range(len(codes)):
        place = np.uint64(len(codes) - 1 - back)
        word = word >> 2 | (codes[place] & 3) << 14
        run = run + 1 if codes[place] < 4 else 0
        words[place] = word
        known[place] = min(run, _LONGEST_COUNTED)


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
