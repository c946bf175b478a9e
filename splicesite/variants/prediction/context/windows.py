"""For each pair of an allele and a transcript: the sequence around it, with and without it, along the transcript."""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.strand import index_words
from splicesite.formats.spans import Spans
from splicesite.support.arrays import Bools, Codes, Ints
from splicesite.support.compiled import inlined_kernel, kernel
from splicesite.variants.alleles.normalising import ValidAlleles
from splicesite.variants.defaults import FLANK


class AlleleWindows(NamedTuple):
    """All the windows lie end to end in `codes`, indexed as in `exon_model.strand`. The rest has one entry a pair.

    A place counts from the start of a pair's window. The change lies from FLANK to `ref_end`, or to `alt_end` with the
    allele. The two windows agree before `prefix_end`, and from `suffix_start` on the reference; these cross where an
    insertion or a deletion can slide.
    """

    codes: Codes
    words: Ints
    known: Ints
    ref_at: Ints
    alt_at: Ints
    ref_end: Ints
    alt_end: Ints
    prefix_end: Ints
    suffix_start: Ints
    # Place 0 as a strand coordinate: the contig's own on the plus strand, and its negative on the minus strand.
    origin: Ints
    # Twice the contig's number, plus 1 on the minus strand.
    strand: Ints

    @property
    def growth(self) -> Ints:
        return self.alt_end - self.ref_end


def cut_windows(alleles: ValidAlleles, is_minus: Bools) -> AlleleWindows:
    """For one allele a pair."""
    ref_end = FLANK + alleles.last - alleles.start
    alt_end = FLANK + alleles.slide + alleles.alt.lengths
    sizes = ref_end + alt_end + 2 * FLANK
    ref_at = np.cumsum(sizes) - sizes
    codes = np.empty(sizes.sum(), np.uint8)
    around = alleles.genome(alleles.start - FLANK, alleles.last + FLANK)
    _fill(codes, around, alleles.end - alleles.start, alleles.alt, is_minus)
    words, known = np.empty(len(codes), np.uint16), np.empty(len(codes), np.uint16)
    index_words(codes, words, known)
    return AlleleWindows(
        codes,
        words,
        known,
        ref_at=ref_at,
        alt_at=ref_at + ref_end + FLANK,
        ref_end=ref_end,
        alt_end=alt_end,
        prefix_end=FLANK + alleles.slide,
        suffix_start=ref_end - alleles.slide,
        origin=np.where(is_minus, -alleles.last, alleles.start) - FLANK,
        strand=2 * alleles.contig + is_minus,
    )


@kernel
def _fill(codes: Codes, around: Spans, n_replaced: Ints, alts: Spans, is_minus: Bools) -> None:
    at = 0
    for pair in range(len(is_minus)):
        ref, alt = (
            around.buffer[around.starts[pair] : around.ends[pair]],
            alts.buffer[alts.starts[pair] : alts.ends[pair]],
        )
        left, right = ref[:FLANK], ref[FLANK + n_replaced[pair] :]
        if is_minus[pair]:
            left, right = right, left
        at = _copy(ref, codes, at, is_minus[pair])
        at = _copy(left, codes, at, is_minus[pair])
        at = _copy(alt, codes, at, is_minus[pair])
        at = _copy(right, codes, at, is_minus[pair])


@inlined_kernel
def _copy(part: Codes, codes: Codes, at: int, is_minus: bool) -> int:
    """Along the transcript's strand. Returns where the next part goes."""
    target = codes[at : at + len(part)]
    if is_minus:
        for base in range(len(part)):
            target[base] = part[np.uint64(len(part) - 1 - base)] ^ 3  # its complement
    else:
        for base in range(len(part)):
            target[base] = part[base]
    return at + len(part)
