"""A transcript's c. and n. numbering, to and from places on its contig."""

from bisect import bisect_right
from itertools import accumulate

from splicesite.formats.annotation.transcript import Transcript
from splicesite.hgvs.changes import Position
from splicesite.reference.genes.differences import mirrored


class NoSuchPosition(ValueError):
    """The transcript has no such position. The message is a clause that says why."""


class NotAnExonEdge(NoSuchPosition):
    """An offset is counted from a base that no intron touches, as when the name is another transcript's."""


class NotInGenome(NoSuchPosition):
    """The transcript has the base, and the genome does not."""


class Numbering:
    """`kind` is "c" for a coding transcript, unless `from_first_base` asks for its "n" numbering.

    Inside, a place is counted along the transcript's strand (on the minus strand, contig place p is −1 − p), and an
    index counts the transcript's bases before it. Beyond either end of the transcript, indices go on along the contig.
    Every gap between exons is an intron, so the transcript should come from `as_spliced`.
    """

    def __init__(self, transcript: Transcript, from_first_base: bool = False) -> None:
        self._is_minus = transcript.strand == "-"
        self.exons = exons = sorted(self.along(*exon) for exon in transcript.exons)
        self.differences = mirrored(transcript.differences) if self._is_minus else list(transcript.differences)
        self._starts = [start for start, _ in exons]
        self._ends = [end for _, end in exons]
        self._on_contig_before = list(accumulate((end - start for start, end in exons), initial=0))
        self.bases_before = [0, *map(self.exonic_before, self._ends)] if self.differences else self._on_contig_before
        self.length = self.bases_before[-1]
        # The indices that are numbered 1, 2, 3 and so on, with the end left out.
        self.kind, self._first, self._end = "n", 0, self.length
        if transcript.cds and not from_first_base:
            self.kind = "c"
            self._first, self._end = map(self.exonic_before, self.along(*transcript.cds))

    def position(self, place: int) -> Position:
        """Of a base of the contig, counted from 0. The middle base of an intron belongs to the exon before it.

        A base that the transcript lacks has no position, and gets that of the next.
        """
        place = -1 - place if self._is_minus else place
        exon = max(bisect_right(self._starts, place) - 1, 0)
        index, offset = self._on_contig_before[exon] + place - self._starts[exon] + self._gained_before(place), 0
        if place >= self._ends[exon] and exon + 1 < len(self._starts):
            after, before = place - self._ends[exon] + 1, self._starts[exon + 1] - place
            following = self.bases_before[exon + 1]
            index, offset = (following - 1, after) if after <= before else (following, -before)
        return self.position_of_index(index, offset)

    def place(self, position: Position) -> int:
        """The base of the contig, counted from 0. Beyond the transcript's ends it may lie off the contig."""
        index = self._index(position)
        exon, (place, is_in_genome) = self._exon_of(index), self._locate(index)
        if position.offset:
            self._check_offset(position, exon, place)
        elif not is_in_genome:
            raise NotInGenome(f"{self.kind}.{position} is a base that the genome lacks")
        place += position.offset
        return -1 - place if self._is_minus else place

    def position_of_index(self, index: int, offset: int = 0) -> Position:
        if index >= self._end:
            return Position(index - self._end + 1, offset, True)
        return Position(index - self._first + (index >= self._first), offset)

    def _locate(self, index: int) -> tuple[int, bool]:
        exon = self._exon_of(index)
        place = self._starts[exon] + index - self.bases_before[exon]
        for start, end, n_bases in self.differences:
            if self._starts[exon] <= start <= min(place, self._ends[exon]):
                if place < start + n_bases:
                    return start - 1, False
                place += end - start - n_bases
        return place, True

    def _gained_before(self, place: int) -> int:
        """How many more bases than the genome the transcript has before a place."""
        return sum(
            n_bases * (end <= place) - (min(end, place) - start)
            for start, end, n_bases in self.differences
            if start <= place
        )

    def _exon_of(self, index: int) -> int:
        return min(max(bisect_right(self.bases_before, index) - 1, 0), len(self._starts) - 1)

    def _index(self, position: Position) -> int:
        if position.base == 0 or (position.starred and position.base < 0):
            raise NoSuchPosition(f"there is no {self.kind}.{position}, since counting starts at 1")
        if position.starred:
            return self._end + position.base - 1
        if position.base > self._end - self._first:
            what = "coding sequence" if self.kind == "c" else "transcript"
            raise NoSuchPosition(f"the {what} ends at {self.kind}.{self._end - self._first}")
        return self._first + position.base - (position.base > 0)

    def _check_offset(self, position: Position, exon: int, place: int) -> None:
        """An offset starts from an exon's edge, and stays in the intron or flank beside it."""
        is_after = position.offset > 0
        edge = self._ends[exon] - 1 if is_after else self._starts[exon]
        anchor = f"{self.kind}.{position._replace(offset=0)}"
        if place != edge:
            nearest = self.position(-1 - edge if self._is_minus else edge)
            side = "ends" if is_after else "starts"
            raise NotAnExonEdge(f"no exon {side} at {anchor} (exon {exon + 1} {side} at {self.kind}.{nearest})")
        intron = exon if is_after else exon - 1
        if 0 <= intron < len(self._starts) - 1:
            length = self._starts[intron + 1] - self._ends[intron]
            if abs(position.offset) > length:
                raise NoSuchPosition(f"the intron beside {anchor} has only {length:,} bases")

    def along(self, start: int, end: int) -> tuple[int, int]:
        """From the contig's coordinates to the strand's, or back."""
        return (-end, -start) if self._is_minus else (start, end)

    def exonic_before(self, place: int) -> int:
        exon = max(bisect_right(self._starts, place) - 1, 0)
        place = min(max(place, self._starts[exon]), self._ends[exon])
        return self._on_contig_before[exon] + place - self._starts[exon] + self._gained_before(place)
