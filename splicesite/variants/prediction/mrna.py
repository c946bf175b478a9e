"""The mRNA that an outcome makes, and what that does to the reading frame."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import encode, reverse_complement
from splicesite.formats.annotation.transcript import Transcript
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Codes
from splicesite.variants.prediction.context.changes import FLANK
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.outcomes import Outcome

_START = encode("ATG").tobytes()
_STOPS = frozenset(encode(codon).tobytes() for codon in ("TAA", "TAG", "TGA"))


class Mrna:
    """A transcript's own mRNA, as bytes of codes. Places are strand coordinates, and indexes count along the mRNA."""

    def __init__(self, reference: Reference, transcript: Transcript) -> None:
        self._reference, self.transcript = reference, transcript
        self.exons = sorted(self._along(*exon) for exon in transcript.exons)
        self._starts = [start for start, _ in self.exons]
        self.offsets = list(accumulate((end - start for start, end in self.exons), initial=0))
        self.bases = b"".join(self.fetch(*exon).tobytes() for exon in self.exons)
        # The indexes of the first whole codon and of the end of the stop codon.
        self.coding: tuple[int, int] | None = None
        # The same without the start codon and the stop codon.
        self.inner_codons = 0, 0
        if transcript.cds:
            first, end = map(self.index, self._along(*transcript.cds))
            self.coding = first + transcript.cds_phase, end
            # A CDS that is cut at an end has no start codon, or no stop codon.
            has_start = not transcript.cds_phase and (first > 0 or self.bases.startswith(_START))
            self.inner_codons = self.coding[0] + 3 * has_start, end - 3 * (self.bases[end - 3 : end] in _STOPS)

    def _along(self, start: int, end: int) -> tuple[int, int]:
        """From the contig's coordinates to the strand's, or back."""
        return (start, end) if self.transcript.strand == "+" else (-end, -start)

    def fetch(self, start: int, end: int) -> Codes:
        codes = self._reference.fetch(self.transcript.contig, *self._along(start, end))
        return codes if self.transcript.strand == "+" else reverse_complement(codes)

    def index(self, place: int) -> int:
        """The number of exonic bases before a place."""
        exon = max(bisect_right(self._starts, place) - 1, 0)
        start, end = self.exons[exon]
        return self.offsets[exon] + min(max(place, start), end) - start

    def place(self, index: int) -> int:
        exon = min(max(bisect_right(self.offsets, index) - 1, 0), len(self.exons) - 1)
        return self.exons[exon][0] + index - self.offsets[exon]

    def substitution_frame(self, place: int, base: int) -> str | None:
        """The quick way for one exonic base, with splicing as usual."""
        index = self.index(place)
        if self.coding is None or not self.inner_codons[0] <= index < self.inner_codons[1]:
            return None
        within = (index - self.coding[0]) % 3
        codon = self.bases[index - within : index - within + 3]
        changed = codon[:within] + bytes([base]) + codon[within + 1 :]
        return "stop_gained" if changed in _STOPS and codon not in _STOPS else "in_frame"


class Spliced(NamedTuple):
    """A new mRNA. `pieces` are the exons near the allele, as places in its window, and begin at the index `offset`."""

    bases: bytes
    offset: int
    pieces: list[tuple[int, int]]


class Consequence(NamedTuple):
    """`frame` is one of FRAMES, or None if the codons between the start and the stop are not what changes.

    `reach` says which: "nothing", "non-coding", "start codon", "stop codon" or "codons". The two mRNAs agree in their
    first `prefix` bases and their last `suffix`, which overlap where the change can slide.
    """

    length_change: int
    frame: str | None
    reach: str
    prefix: int
    suffix: int


def splice(mrna: Mrna, context: VariantContext, pair: int, outcome: Outcome) -> Spliced:
    exons, (starts, ends) = context.exons, context.alt_exons
    rows = range(*np.searchsorted(exons.pair, [pair, pair + 1]))
    pieces: list[tuple[int, int]] = []
    parts: list[bytes] = []
    # The exons that run on into the next, and those that they run into.
    unspliced = {
        row for row in rows if context.is_joined[row] or (outcome.kind, outcome.exon) == ("intron_retained", row)
    }
    run_into = {context.next_exon[row] for row in unspliced}
    for row in rows:
        start, end, number = int(starts[row]), int(ends[row]), int(exons.number[row])
        is_own = row == outcome.exon
        new_start = outcome.start if is_own and outcome.kind == "cryptic_acceptor" else None
        new_end = outcome.end if is_own and outcome.kind == "cryptic_donor" else None
        if row in unspliced:
            new_end = max(int(starts[context.next_exon[row]]), start)
        if row in run_into:
            new_start = start
        lacks_acceptor = context.is_deleted["acceptor"][row] and new_start is None
        lacks_donor = context.is_deleted["donor"][row] and new_end is None
        is_skipped = (is_own and outcome.kind == "exon_skipped") or lacks_acceptor or lacks_donor
        own = start if new_start is None else new_start, end if new_end is None else new_end
        if not is_skipped and own[0] < own[1]:
            is_as_ever = own == (start, end) and not context.changes_exon[row]
            usual = mrna.bases[mrna.offsets[number] : mrna.offsets[number + 1]]
            pieces.append(own)
            parts.append(usual if is_as_ever else _with_allele(mrna, context, pair, *own))
        if is_own and outcome.kind == "pseudoexon":
            assert outcome.start is not None and outcome.end is not None
            pieces.append((outcome.start, outcome.end))
            parts.append(_with_allele(mrna, context, pair, outcome.start, outcome.end))
    first, end = mrna.offsets[exons.number[rows[0]]], mrna.offsets[exons.number[rows[-1]] + 1]
    return Spliced(mrna.bases[:first] + b"".join(parts) + mrna.bases[end:], first, pieces)


def _with_allele(mrna: Mrna, context: VariantContext, pair: int, start: int, end: int) -> bytes:
    """The bases between two places of the allele's window, either of which may lie outside it."""
    windows = context.windows
    at, length = int(windows.alt_at[pair]), int(windows.alt_end[pair]) + FLANK
    origin, growth = int(windows.origin[pair]), int(windows.alt_end[pair] - windows.ref_end[pair])
    parts = [windows.codes[at + min(max(start, 0), length) : at + min(max(end, 0), length)]]
    if start < 0:
        parts.insert(0, mrna.fetch(origin + start, origin + min(end, 0)))
    if end > length:
        parts.append(mrna.fetch(origin + max(start, length) - growth, origin + end - growth))
    return b"".join(part.tobytes() for part in parts)


def consequence(mrna: Mrna, new: bytes) -> Consequence:
    old = mrna.bases
    change, prefix, suffix = len(new) - len(old), run_of_equals(old, new), run_of_equals(old[::-1], new[::-1])
    reach = "nothing" if old == new else "non-coding"
    if old == new or mrna.coding is None:
        return Consequence(change, None, reach, prefix, suffix)
    (first, end), (inner_first, inner_end) = mrna.coding, mrna.inner_codons
    if prefix >= end or len(old) - suffix <= first:
        return Consequence(change, None, reach, prefix, suffix)
    if prefix < inner_first and first < inner_first:
        return Consequence(change, None, "start codon", prefix, suffix)
    if len(old) - suffix > inner_end and inner_end < end:
        # With the stop codon gone there is no frame to return to, though a new stop may still come before it.
        stop = first_stop(new, first, prefix)
        is_early = stop is not None and stop < inner_end and stop < len(new) - suffix
        return Consequence(change, "stop_gained" if is_early else None, "stop codon", prefix, suffix)
    if change % 3:
        return Consequence(change, "frameshift", "codons", prefix, suffix)
    stop = first_stop(new, first, prefix, max(len(new) - suffix, prefix))
    is_early = stop is not None and stop < inner_end + change
    return Consequence(change, "stop_gained" if is_early else "in_frame", "codons", prefix, suffix)


def first_stop(bases: bytes, first_codon: int, start: int, end: int | None = None) -> int | None:
    """The index of the first stop codon in frame that reaches into the indexes from `start` to `end`."""
    codons = range(max(start - (start - first_codon) % 3, first_codon), len(bases) if end is None else end, 3)
    return next((index for index in codons if bases[index : index + 3] in _STOPS), None)


def run_of_equals(first: bytes, second: bytes) -> int:
    """How far the two agree from their starts."""
    shorter = min(len(first), len(second))
    differs = np.frombuffer(first, np.uint8, shorter) != np.frombuffer(second, np.uint8, shorter)
    place = int(differs.argmax()) if shorter else 0
    return place if shorter and differs[place] else shorter
