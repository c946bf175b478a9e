"""A transcript's mRNA, and what a change to it does to the reading frame."""

from typing import NamedTuple

from splicesite.features.alphabet import encode, reverse_complement
from splicesite.formats.annotation.transcript import Transcript
from splicesite.hgvs.edits import n_alike
from splicesite.hgvs.numbering import Numbering
from splicesite.reference.differences import as_spliced, with_differences
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Codes

_START = encode("ATG").tobytes()
_STOPS = frozenset(encode(codon).tobytes() for codon in ("TAA", "TAG", "TGA"))


class Mrna:
    """A transcript's own mRNA, as bytes of codes. Places are strand coordinates, and indexes count along the mRNA."""

    def __init__(self, reference: Reference, transcript: Transcript) -> None:
        transcript = as_spliced(transcript, reference.min_intron)
        self._reference, self.transcript, self.numbering = reference, transcript, Numbering(transcript)
        self.offsets, self.index = self.numbering.bases_before, self.numbering.exonic_before
        self.bases = b"".join(
            with_differences(self.fetch(start, end).tobytes(), start, self.numbering.differences)
            for start, end in self.numbering.exons
        )
        # The indexes of the first whole codon and of the end of the stop codon.
        self.coding: tuple[int, int] | None = None
        # The same without the start codon and the stop codon.
        self.inner_codons = 0, 0
        if transcript.cds:
            first, end = map(self.index, self.numbering.along(*transcript.cds))
            self.coding = first + transcript.cds_phase, end
            # A CDS that is cut at an end has no start codon, or no stop codon.
            has_start = not transcript.cds_phase and (first > 0 or self.bases.startswith(_START))
            self.inner_codons = self.coding[0] + 3 * has_start, end - 3 * (self.bases[end - 3 : end] in _STOPS)

    def fetch(self, start: int, end: int) -> Codes:
        codes = self._reference.fetch(self.transcript.contig, *self.numbering.along(start, end))
        return codes if self.transcript.strand == "+" else reverse_complement(codes)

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


def consequence(mrna: Mrna, new: bytes) -> Consequence:
    old = mrna.bases
    change, prefix, suffix = len(new) - len(old), n_alike(old, new), n_alike(old[::-1], new[::-1])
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
