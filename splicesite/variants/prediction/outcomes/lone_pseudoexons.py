"""The quick way to the frame and the decay of a pseudoexon that is a pair's only outcome, as most are deep in introns.

It builds no mRNA, and answers only where it is sure to agree with `product.product_of`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.formats.spans import Spans
from splicesite.hgvs.products import STOP
from splicesite.support.arrays import Bools, Codes, Ints, is_among
from splicesite.support.compiled import inlined_kernel, kernel
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.pairing import Pairs
from splicesite.variants.prediction.mrna import Mrna
from splicesite.variants.prediction.outcomes.ranking import RankedOutcomes
from splicesite.variants.prediction.product import DECAY_DISTANCE
from splicesite.variants.prediction.verdicts import FRAMES, OUTCOMES

_A, _G, _T = map(BASES.index, "AGT")
_IN_FRAME, _FRAMESHIFT, _STOP_GAINED = map(FRAMES.index, ("in_frame", "frameshift", "stop_gained"))
_NONE, _UNSURE = -1, -2


class LonePseudoexons(NamedTuple):
    """`row` is each one's among the ranked outcomes. A frame is its place in FRAMES, and −1 is none, as for `decay`."""

    row: Ints
    frame: Ints
    decay: Ints


def lone_pseudoexons(pairs: Pairs, ranked: RankedOutcomes, mrna_of: Callable[[int], Mrna]) -> LonePseudoexons:
    context, windows = pairs.context, pairs.context.windows
    is_harmed = context.changes_exon | context.is_joined | context.is_lost["donor"] | context.is_lost["acceptor"]
    is_plain = (np.bincount(ranked.pair, minlength=len(context)) == 1) & (context.nearest_exons[1] > 0)
    is_plain &= ~is_among(context.exons.pair[is_harmed], len(context))
    is_in_window = (ranked.start >= 0) & (ranked.end <= windows.alt_end[ranked.pair] + FLANK)
    rows = np.flatnonzero(is_plain[ranked.pair] & (ranked.kind == OUTCOMES.index("pseudoexon")) & is_in_window)
    if not len(rows):
        return LonePseudoexons(rows, rows, rows)

    pair = ranked.pair[rows]
    transcripts, ranks = np.unique(pairs.transcript[pair], return_inverse=True)
    mrnas = list(map(mrna_of, transcripts.tolist()))
    numbers = context.exons.number[ranked.exon[rows]].tolist()
    junctions = np.array([mrnas[rank].offsets[n + 1] for rank, n in zip(ranks.tolist(), numbers, strict=True)])
    added = Spans(windows.codes, windows.alt_at[pair] + ranked.start[rows], windows.alt_at[pair] + ranked.end[rows])
    landmarks = np.array([(*_coding(mrna), mrna.offsets[-2]) for mrna in mrnas])[ranks]
    frames, decays = _judge(Spans.of([mrna.bases for mrna in mrnas]).take(ranks), landmarks, junctions, added)
    is_sure: Bools = frames != _UNSURE
    return LonePseudoexons(rows[is_sure], frames[is_sure], decays[is_sure])


def _coding(mrna: Mrna) -> tuple[int, int]:
    """The ends of a whole and ordinary CDS."""
    if mrna.numbering.differences:
        return _UNSURE, _UNSURE
    if mrna.coding is None:
        return _NONE, _NONE
    first, end = mrna.coding
    is_whole = mrna.inner_codons == (first + 3, end - 3) and 3 * len(mrna.protein) == end - first
    return mrna.coding if is_whole and mrna.protein.endswith(STOP) and not mrna.inner_stops else (_UNSURE, _UNSURE)


@kernel
def _judge(mrnas: Spans, landmarks: Ints, junctions: Ints, added: Spans) -> tuple[Ints, Ints]:
    """A row of `landmarks` has the two ends of the CDS, and the last junction."""
    frames, decays = np.full(len(junctions), _UNSURE), np.full(len(junctions), _NONE)
    for row in range(len(junctions)):
        mrna, exon = (
            mrnas.buffer[mrnas.starts[row] : mrnas.ends[row]],
            added.buffer[added.starts[row] : added.ends[row]],
        )
        (first, end, last_junction), junction, length = landmarks[row], junctions[row], len(exon)
        if first < 0:
            frames[row] = first
        elif junction >= end:
            frames[row] = _NONE
            decays[row] = last_junction - end <= DECAY_DISTANCE < last_junction + length - end
        elif junction <= first:
            # An exon that begins as the mRNA goes on could be read as lying after the start codon.
            for index in range(junction, first + 1):
                if _base(mrna, junction, exon, index) != mrna[index]:
                    frames[row], decays[row] = _NONE, False
                    break
        elif first + 3 <= junction <= end - 3:
            stop_end = _end_of_first_stop(mrna, junction, exon, junction - (junction - first) % 3, end + length)
            if stop_end == end + length:
                frames[row], decays[row] = _IN_FRAME, False
            elif stop_end < end:  # a later one might leave the whole protein in place
                frames[row] = _FRAMESHIFT if length % 3 else _STOP_GAINED
                decays[row] = last_junction + length - stop_end > DECAY_DISTANCE
    return frames, decays


@inlined_kernel
def _end_of_first_stop(mrna: Codes, junction: int, exon: Codes, start: int, end: int) -> int:
    """Among the new mRNA's codons from `start` to `end`. With none, it is past `end`."""
    for index in range(start, end - 2, 3):
        if _base(mrna, junction, exon, index) == _T:
            second, third = _base(mrna, junction, exon, index + 1), _base(mrna, junction, exon, index + 2)
            if (second == _A and (third == _A or third == _G)) or (second == _G and third == _A):  # noqa: SIM109
                return index + 3
    return end + 1


@inlined_kernel
def _base(mrna: Codes, junction: int, exon: Codes, index: int) -> int:
    """Of the mRNA with the exon put in at the junction."""
    if index < junction:
        return int(mrna[index])
    return int(exon[index - junction] if index < junction + len(exon) else mrna[index - len(exon)])
