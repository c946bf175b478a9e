"""For each pair of an allele and a transcript: the sequence around it, with and without it, along the transcript."""

from typing import NamedTuple

import numpy as np

from splicesite.exon_model.strand import index_words
from splicesite.support.arrays import Bools, Codes, Ints
from splicesite.support.compiled import kernel
from splicesite.variants.prediction.context.changes import FLANK, Changes


class AlleleWindows(NamedTuple):
    """All the windows lie end to end in `codes`, indexed as in `exons.strand`. The rest has one entry a pair.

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


def cut_windows(changes: Changes, numbers: Ints, is_minus: Bools) -> AlleleWindows:
    """`numbers` has each pair's row in `changes`."""
    rows = changes.rows[numbers]
    n_ref, n_alt = rows["end"] - rows["start"], rows["alt_end"] - rows["alt_start"]
    ref_end = FLANK + rows["last"] - rows["first"]
    alt_end = ref_end + n_alt - n_ref
    sizes = ref_end + alt_end + 2 * FLANK
    ref_at = np.cumsum(sizes) - sizes
    codes = np.empty(sizes.sum(), np.uint8)
    _fill(codes, rows, is_minus, changes.bases, changes.alt_codes)
    words, known = np.empty(len(codes), np.uint16), np.empty(len(codes), np.uint16)
    index_words(codes, words, known)
    slide = rows["last"] - rows["first"] - n_ref
    origin = np.where(is_minus, -rows["last"], rows["first"]) - FLANK
    alt_at, strand = ref_at + ref_end + FLANK, 2 * changes.contig[numbers].astype(np.int64) + is_minus
    return AlleleWindows(
        codes, words, known, ref_at, alt_at, ref_end, alt_end, FLANK + slide, ref_end - slide, origin, strand
    )


@kernel
def _fill(codes: Codes, rows: Ints, is_minus: Bools, bases: Codes, alt_codes: Codes) -> None:
    at = 0
    for pair in range(len(rows)):
        row = rows[pair]
        first, last = row["first"] + row["shift"] - FLANK, row["last"] + row["shift"] + FLANK
        ref = bases[first:last]
        left, right = bases[first : row["start"] + row["shift"]], bases[row["end"] + row["shift"] : last]
        if is_minus[pair]:
            left, right = right, left
        for part in (ref, left, alt_codes[row["alt_start"] : row["alt_end"]], right):
            target = codes[at : at + len(part)]
            if is_minus[pair]:
                for base in range(len(part)):
                    target[base] = part[np.uint64(len(part) - 1 - base)] ^ 3
            else:
                for base in range(len(part)):
                    target[base] = part[base]
            at += len(part)
