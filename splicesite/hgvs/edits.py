"""One change to a contig, and the ways to spell it: as far 3′ as it goes, or as a VCF has it."""

import re
from collections.abc import Callable, Sequence
from typing import AnyStr, NamedTuple

from splicesite.reference.reference import Reference

# Codes as letters. What lies off the contig is a full stop.
LETTERS = b"ACGTN.".ljust(256, b"N")
_COMPLEMENTS = str.maketrans("ACGT", "TGCA")
_FIRST_LOOK = 64
_LONGEST_LOOK = 1 << 20
_LONGEST_REPEAT = 10_000


def other_strand(bases: str) -> str:
    return bases[::-1].translate(_COMPLEMENTS)


def n_alike(one: AnyStr, other: AnyStr) -> int:
    """How many letters come before the first difference. Halving compares long stretches at the speed of memory."""
    low, high = 0, min(len(one), len(other))
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if one.startswith(other[low:middle], low) else (low, middle - 1)
    return low


def n_alike_at_end(one: str, other: str, most: int) -> int:
    """The same for the letters after the last difference, up to `most`."""
    low, high = 0, most
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (
            (middle, high) if one.endswith(other[-middle : len(other) - low], 0, len(one) - low) else (low, middle - 1)
        )
    return low


class Edit(NamedTuple):
    """`bases` take the place of those from `start` to `end`, counted from 0 with the end left out."""

    start: int
    end: int
    bases: str

    def mirrored(self) -> "Edit":
        """The same change on the other strand, where place p is −1 − p."""
        return Edit(-self.end, -self.start, other_strand(self.bases))


def difference(old: str, new: str, origin: int = 0) -> Edit:
    """The shortest edit that turns `old`, which begins at `origin`, into `new`. It lies as far 3′ as it can."""
    before = n_alike(old, new)
    after = n_alike_at_end(old, new, min(len(old), len(new)) - before)
    return Edit(origin + before, origin + len(old) - after, new[before : len(new) - after])


def span_name(start: int, end: int, label: Callable[[int], str]) -> str:
    return label(start) if end - start == 1 else f"{label(start)}_{label(end - 1)}"


def indel_name(edit: Edit, preceding: str, shown: str, label: Callable[[int], str]) -> str:
    """A del, dup, ins or delins, of DNA, RNA or protein. `shown` is how to write its new letters."""
    start, end, new = edit
    if not new:
        return f"{span_name(start, end, label)}del"
    if start < end:
        return f"{span_name(start, end, label)}delins{shown}"
    if preceding.endswith(new):
        return f"{span_name(start - len(new), start, label)}dup"
    return f"{span_name(start - 1, start + 1, label)}ins{shown}"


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
        return difference(self.read(edit.start, edit.end), edit.bases, edit.start)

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
            steps = n_alike(moved, ahead)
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


def end_of_repeat(strand: ContigStrand, start: int, end: int, units: Sequence[str]) -> int | None:
    """Where the bases end that a name such as c.1210-33_1210-6GT[11]T[6] stands for. None if the reference disagrees.

    The name gives the repeat's first base, its first unit or its whole range.
    """
    if strand.read(start - len(units[0]), start) == units[0] or "." in units[0]:
        return None
    ahead = strand.read(start, start + 2 * _LONGEST_REPEAT)
    run = re.match("".join(f"(?>{unit})++" for unit in units), ahead)
    if run and run.end() < _LONGEST_REPEAT and end - start in (1, len(units[0]), run.end()):
        return start + run.end()
    # Over a stated range, the reference may mix the units in another order than the allele does, as in FMR1.
    is_whole = len(units[0]) < end - start < _LONGEST_REPEAT and not ahead.startswith(units[-1], end - start)
    return end if is_whole and _is_made_of(ahead[: end - start], set(units)) else None


def _is_made_of(bases: str, units: set[str]) -> bool:
    reached = {0}
    for place in range(len(bases)):
        if place in reached:
            reached.update(place + len(unit) for unit in units if bases.startswith(unit, place))
    return len(bases) in reached
