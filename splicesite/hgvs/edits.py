"""One change to a contig, and the ways to spell it: as far 3′ as it goes, or as a VCF has it."""

from typing import NamedTuple

from splicesite.reference.reference import Reference

# Codes as letters. What lies off the contig is a full stop.
LETTERS = b"ACGTN.".ljust(256, b"N")
_COMPLEMENTS = str.maketrans("ACGT", "TGCA")
_FIRST_LOOK = 64
_LONGEST_LOOK = 1 << 20


def other_strand(bases: str) -> str:
    return bases[::-1].translate(_COMPLEMENTS)


def _n_alike(one: str, other: str) -> int:
    """How many letters come before the first difference."""
    return next((n for n, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))


class Edit(NamedTuple):
    """`bases` take the place of those from `start` to `end`, counted from 0 with the end left out."""

    start: int
    end: int
    bases: str

    def mirrored(self) -> "Edit":
        """The same change on the other strand, where place p is −1 − p."""
        return Edit(-self.end, -self.start, other_strand(self.bases))


class ContigStrand:
    """One strand of a contig, read from 5′ to 3′. Its methods take and give places and edits along that strand."""

    def __init__(self, reference: Reference, contig: str, is_minus: bool = False) -> None:
        self._reference, self._contig, self._is_minus = reference, contig, is_minus

    def read(self, start: int, end: int) -> str:
        if start == end:
            return ""
        first, last = (-end, -start) if self._is_minus else (start, end)
        bases = self._reference.fetch(self._contig, first, last).tobytes().translate(LETTERS).decode()
        return other_strand(bases) if self._is_minus else bases

    def trimmed(self, edit: Edit) -> Edit:
        """Without the bases at either end that stay as they were."""
        old, new = self.read(edit.start, edit.end), edit.bases
        before = _n_alike(old, new)
        after = _n_alike(old[before:][::-1], new[before:][::-1])
        return Edit(edit.start + before, edit.end - after, new[before : len(new) - after])

    def shifted(self, edit: Edit) -> Edit:
        """The shortest spelling and, of a deletion or an insertion in a repeat, the one furthest 3′."""
        start, end, inserted = self.trimmed(edit)
        deleted = self.read(start, end)
        if bool(deleted) == bool(inserted):
            return Edit(start, end, inserted)
        unit, look = deleted or inserted, _FIRST_LOOK
        while True:
            # An unknown base is never taken for a copy of another.
            ahead = self.read(end, end + look).partition("N")[0]
            moved = unit + ahead
            steps = _n_alike(moved, ahead)
            start, end, unit = start + steps, end + steps, moved[steps : steps + len(unit)]
            if steps < look:
                return Edit(start, end, unit if inserted else "")
            look = min(4 * look, _LONGEST_LOOK)


def as_in_vcf(reference: Reference, contig: str, edit: Edit) -> tuple[int, str, str]:
    """POS, REF and ALT, left-aligned, of an edit to the plus strand that changes something."""
    start, end, bases = ContigStrand(reference, contig, is_minus=True).shifted(edit.mirrored()).mirrored()
    read = ContigStrand(reference, contig).read
    if bases and start < end:
        return start + 1, read(start, end), bases
    if start == 0:
        ref = read(0, end + 1)
        return 1, ref, bases + ref[-1]
    ref = read(start - 1, end)
    return start, ref, ref[0] + bases
