"""A transcript's mRNA and protein, and a new mRNA that is made from its gene."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from splicesite.features.alphabet import encode, reverse_complement
from splicesite.formats.annotation.transcript import Transcript
from splicesite.hgvs.edits import LETTERS
from splicesite.hgvs.numbering import Numbering
from splicesite.hgvs.products import SELENOCYSTEINE, STOP, UNKNOWN_RESIDUE, translate
from splicesite.reference.genes.differences import as_spliced, with_differences
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Codes

_START = encode("ATG").tobytes()
_STOPS = frozenset(encode(codon).tobytes() for codon in ("TAA", "TAG", "TGA"))
# A stop that the CDS reads through is known again, in a new mRNA, by this many bases on either side of it.
_LANDMARK = 9
_TRANSLATED_PAST_CDS = 300
_LETTERS = LETTERS.replace(b".", b"N")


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
        return "stop_gained" if changed in _STOPS else "in_frame"

    @cached_property
    def letters(self) -> str:
        return as_letters(self.bases)

    @cached_property
    def inner_stops(self) -> list[int]:
        """The indexes of the stop codons that the annotated CDS reads through."""
        assert self.coding is not None
        first = self.coding[0]
        residues = translate(self.letters[first : self.inner_codons[1]])
        return [first + 3 * at for at, residue in enumerate(residues) if residue == STOP] if STOP in residues else []

    @cached_property
    def has_sound_cds(self) -> bool:
        """A TGA inside whole codons is selenocysteine. Any other stop says that the CDS doesn't fit this genome."""
        if self.coding is None:
            return False
        is_whole = (self.coding[1] - self.coding[0]) % 3 == 0
        return all(is_whole and self.letters.startswith("TGA", index) for index in self.inner_stops)

    @cached_property
    def protein(self) -> str:
        return self.translated(self.letters)

    def translated(self, letters: str) -> str:
        """Of an mRNA that has this one's first codon at the same index, up to and with its stop."""
        assert self.coding is not None
        first, residues, size = self.coding[0], "", self.coding[1] - self.coding[0] + _TRANSLATED_PAST_CDS
        # A kept intron can be far longer than the protein, so the letters are taken in growing parts.
        while (start := first + 3 * len(residues)) + 3 <= len(letters):
            stop, residues, size = len(residues), residues + translate(letters[start : start + size]), 4 * size
            while (stop := residues.find(STOP, stop)) >= 0:
                if not self._is_read_through(letters, first + 3 * stop):
                    return residues[: stop + 1]
                residue = SELENOCYSTEINE if self.has_sound_cds else UNKNOWN_RESIDUE
                residues = residues[:stop] + residue + residues[stop + 1 :]
        return residues

    @cached_property
    def _landmarks(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Each inner stop with the bases before it, and with those after it."""
        before = tuple(self.letters[max(index - _LANDMARK, 0) : index + 3] for index in self.inner_stops)
        return before, tuple(self.letters[index : index + 3 + _LANDMARK] for index in self.inner_stops)

    def _is_read_through(self, letters: str, index: int) -> bool:
        before, after = self._landmarks
        return letters.endswith(before, 0, index + 3) or letters.startswith(after, index)


def as_letters(codes: bytes) -> str:
    return codes.translate(_LETTERS).decode()


class Outcome(NamedTuple):
    """`exon` is a row of the context's exons: the one that changes, or the one before a pseudoexon or a kept intron.

    `start` and `end` are the places, with the allele, of the new acceptor and donor, where there is one. With a
    skipped exon, `n_before` and `n_after` more are skipped on each side.
    """

    kind: str
    exon: int = -1
    start: int | None = None
    end: int | None = None
    n_before: int = 0
    n_after: int = 0


NORMAL = Outcome("normal")


class AllelePlace(NamedTuple):
    """An allele's new bases lie from `start` to `end` of its window, whose place 0 is `origin` along the strand."""

    origin: int
    start: int
    end: int
    growth: int


class Spliced(NamedTuple):
    """A new mRNA. `pieces` are the exons near the allele, as places in its window."""

    bases: bytes
    pieces: list[tuple[int, int]]
    # Where each piece begins in `bases`, and then where the last one ends.
    indexes: list[int]
    allele: AllelePlace
    # The transcript's "start" or "end", if the allele takes it away.
    lost_end: str | None = None

    def last_junction(self, mrna: Mrna) -> int:
        """Its index in the new mRNA, or 0 if there is none."""
        if self.indexes[-1] < len(self.bases):
            return len(self.bases) - (mrna.offsets[-1] - mrna.offsets[-2])
        is_junction = [True, *(left[1] < right[0] for left, right in pairwise(self.pieces))]
        return max(index for index, is_spliced in zip(self.indexes, is_junction, strict=False) if is_spliced)

    def copied_stretches(self) -> Iterator[tuple[int, int, int]]:
        """What the pieces copy from the reference: each stretch's first index, end index and first strand place."""
        allele = self.allele
        for (start, end), index in zip(self.pieces, self.indexes, strict=False):
            for first, last, shift in (
                (start, min(end, allele.start), 0),
                (max(start, allele.end), end, allele.growth),
            ):
                if first < last:
                    yield index + first - start, index + last - start, allele.origin + first - shift
