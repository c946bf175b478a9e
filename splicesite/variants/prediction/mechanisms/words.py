"""Words of six bases, each with the bits that it adds to an exon's inclusion.

Words are counted at every offset, so the reading frame plays no part.
"""

import numpy as np

from splicesite.exon_model.strand import word_at
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.context.windows import AlleleWindows

WORD = 6


def changed_words(windows: AlleleWindows, pair: Ints) -> list[tuple[Ints, Ints]]:
    """Where the words that a change touches begin and end in the windows' codes: without the allele, and with it."""
    sides = (windows.ref_at, windows.ref_end), (windows.alt_at, windows.alt_end)
    return [(at[pair] + FLANK - WORD + 1, at[pair] + end[pair]) for at, end in sides]


def word_gain(windows: AlleleWindows, bits: Floats, pair: Ints) -> Floats:
    """The change in the sum of the words' bits."""
    ref, alt = (sum_words(windows.words, windows.known, bits, WORD, *span) for span in changed_words(windows, pair))
    return alt - ref


def body_words(context: VariantContext, bits: Floats, exons: Ints) -> Floats:
    """For rows of exons: the bits for each 10 bases, of as much of the exon as the reference's window holds."""
    pair, windows = context.exons.pair[exons], context.windows
    at, window_end = windows.ref_at[pair], windows.ref_end[pair] + FLANK - WORD
    first = np.clip(context.exons.start[exons], 0, window_end - 1)
    end = np.clip(context.exons.end[exons] - WORD + 1, first + 1, window_end)
    return 10 * sum_words(windows.words, windows.known, bits, WORD, at + first, at + end) / (end - first)


def words_gained(windows: AlleleWindows, bits: Floats, pair: Ints, normal: Ints, other: Ints, site: str) -> Floats:
    """The bits that an exon gains if its site moves from one place of the allele's window to another."""
    at, window_end = windows.alt_at[pair], windows.alt_end[pair] + FLANK - WORD
    first, end = (
        at + np.clip(place, 0, window_end) for place in (np.minimum(normal, other), np.maximum(normal, other))
    )
    is_longer = (other > normal) == (site == "donor")
    return np.clip(np.where(is_longer, 1, -1) * sum_words(windows.words, windows.known, bits, WORD, first, end), -8, 8)


@kernel
def sum_words(words: Ints, known: Ints, bits: Floats, length: int, firsts: Ints, ends: Ints) -> Floats:
    """Of the words of some length that begin from each of `firsts` up to each of `ends`, and have no unknown base."""
    sums = np.zeros(len(firsts))
    for row in range(len(firsts)):
        total = 0.0
        for place in range(firsts[row], ends[row]):
            at = np.uint64(place)
            total += bits[word_at(words, at, length)] if known[at] >= length else 0.0
        sums[row] = total
    return sums
