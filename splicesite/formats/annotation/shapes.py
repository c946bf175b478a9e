"""From the rows that share an owner to transcripts, each with its exons and its CDS.

`separate` takes apart those that are not one transcript: copies of a gene, and several CDS on one. `shapes_of` then
builds every transcript at once.
"""

from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from splicesite.formats.annotation.features import Feature
from splicesite.formats.annotation.kinds import CDS, EXON, EXON_OF_A_KIND, RNA, STOP
from splicesite.formats.annotation.notes import Notes
from splicesite.formats.annotation.transcript import merge_sorted, merged
from splicesite.support.arrays import Bools, Ints, rows_of
from splicesite.support.errors import quote

# Where nothing else tells two copies apart, a gap longer than this does.
LONGEST_INTRON = 6_000_000


class Part(NamedTuple):
    start: int
    end: int
    kind: int
    phase: int
    # The number of a CDS's ID, or an exon's exon_number; 0 for none.
    label: int


def separate(parts: list[Part], owner: Feature) -> list[tuple[int, list[Part]]]:
    """Each transcript's parts, after the label of the CDS that names it or 0. `parts` has the owner's rows too."""
    lines = merged((part.start, part.end) for part in parts if part.kind > STOP)
    parts = sorted(part for part in parts if part.kind <= STOP)
    copies = _by_line(parts, lines, owner) if lines else _by_numbering(parts)
    is_spliced = owner.kind == RNA and not owner.is_gtf and len(lines) > 1 and len(copies) == 1
    if is_spliced and _take_one_line_each(parts, lines) and not any(part.kind == EXON for part in parts):
        # A transcript over several lines, with no exons under it: the lines are its exons.
        copies = [sorted([*parts, *(Part(start, end, EXON, 0, 0) for start, end in lines)])]
    return [transcript for copy in copies if copy for transcript in _by_cds(copy, owner)]


def _by_line(parts: list[Part], lines: list[tuple[int, int]], owner: Feature) -> list[list[Part]]:
    # GFF3 lets a transcript take a line for each exon.
    return [parts] if not owner.is_gtf and _take_one_line_each(parts, lines) else _under_each_line(parts, lines)


def _under_each_line(parts: list[Part], lines: list[tuple[int, int]]) -> list[list[Part]]:
    starts = [start for start, _ in lines[1:]]
    copies = defaultdict(list)
    for part in parts:
        copies[bisect_right(starts, part.start)].append(part)
    return list(copies.values())


def _take_one_line_each(parts: list[Part], lines: list[tuple[int, int]]) -> bool:
    """Whether no line has an intron under it. A frameshift leaves a gap of a base or two."""
    return all(len(merged((part.start, part.end + 2) for part in copy)) == 1 for copy in _under_each_line(parts, lines))


def _by_numbering(parts: list[Part]) -> list[list[Part]]:
    """A copy starts where an exon's number comes round again."""
    copies: list[list[Part]] = []
    numbers: set[int] = set()
    reached = 0
    exons = [part for part in parts if part.kind == EXON and part.label]
    # Some tools number every exon 1.
    starts = set()
    if len({exon.label for exon in exons}) > 1:
        for exon in exons:
            if exon.label in numbers and exon.start >= reached:
                starts.add(exon.start)
                numbers = set()
            numbers.add(exon.label)
            reached = max(reached, exon.end)
    reached = -LONGEST_INTRON - 1
    for part in parts:
        if part.start - reached > LONGEST_INTRON or part.start in starts:
            copies.append([])
            starts.discard(part.start)
        copies[-1].append(part)
        reached = max(reached, part.end)
    return copies


def _by_cds(parts: list[Part], owner: Feature) -> list[tuple[int, list[Part]]]:
    proteins = defaultdict(list)
    for part in parts:
        if part.kind == CDS:
            proteins[part.label].append(part)
    exons = [part for part in parts if part.kind <= EXON_OF_A_KIND]
    if len(proteins) < 2 or not _are_separate(list(proteins.values()), exons, owner):
        return [(0, parts)]
    longest = max(proteins, key=lambda label: sum(part.end - part.start for part in proteins[label]))
    if exons:
        return [(0, exons + proteins[longest])]
    # Nothing says whose a UTR or a stop codon is, unless it lies outside them all.
    first, last = (
        min(protein[0].start for protein in proteins.values()),
        max(protein[-1].end for protein in proteins.values()),
    )
    before = [part for part in parts if part.end <= first]
    after = [part for part in parts if part.start >= last]
    return [
        (label, (before if protein[0].start == first else []) + protein + (after if protein[-1].end == last else []))
        for label, protein in proteins.items()
    ]


def _are_separate(proteins: list[list[Part]], exons: list[Part], owner: Feature) -> bool:
    """By the specification each ID is a CDS, but many files give each row of one CDS an ID of its own."""
    pieces = sorted({part[:2] for protein in proteins for part in protein})
    if any(len(set(protein)) > 1 for protein in proteins) or any(a[1] > b[0] for a, b in pairwise(pieces)):
        return True
    if exons:
        starts = [exon.start for exon in exons]
        # Two pieces in one exon are two proteins, unless the gap is a frameshift.
        return any(
            bisect_right(starts, a[0]) == bisect_right(starts, b[0]) and b[0] - a[1] > 2 and _covered(b, exons, starts)
            for a, b in pairwise(pieces)
        )
    return owner.holds_genes and not any(protein[0].phase for protein in proteins)


def _covered(piece: tuple[int, int], exons: list[Part], starts: list[int]) -> bool:
    before = bisect_right(starts, piece[0])
    return before > 0 and exons[before - 1].end >= piece[1]


class Parts(NamedTuple):
    """One entry a part, in any order. Every transcript from 0 up has one at least."""

    transcript: Ints
    start: Ints
    end: Ints
    kind: Ints
    phase: Ints

    def take(self, chosen: Ints | Bools) -> "Parts":
        return rows_of(self, np.flatnonzero(chosen) if chosen.dtype == bool else chosen)


class Shapes(NamedTuple):
    """As in `TranscriptColumns`."""

    exon_offsets: Ints
    exon_starts: Ints
    exon_ends: Ints
    cds_start: Ints
    cds_end: Ints
    cds_phase: Ints


def shapes_of(parts: Parts, is_minus: Bools, ids: list[str], notes: Notes) -> Shapes:
    def note(what: str, transcripts: Ints) -> None:
        if len(transcripts):
            notes.add(what, quote(ids[transcripts[0]]), len(transcripts))

    # With the transcripts laid end to end, one pass over the places serves them all.
    origins = np.arange(len(is_minus) + 1) * (int(parts.end.max()) + 1)
    shifts = origins[parts.transcript]
    parts = parts._replace(start=shifts + parts.start, end=shifts + parts.end)
    parts = parts.take(np.argsort(parts.start, kind="stable"))

    is_exon = parts.kind <= EXON_OF_A_KIND
    note("joined the exons that overlap in {} transcript(s)", _with_overlaps(parts.take(parts.kind == EXON)))
    starts, ends = merge_sorted(parts.start[is_exon], parts.end[is_exon])
    # A CDS, a UTR or a stop codon adds to the exons where there is none.
    others = np.flatnonzero(~is_exon)
    following = np.append(starts, origins[-1])[ends.searchsorted(parts.start[others], "right")]
    if len(uncovered := others[following >= parts.end[others]]):
        is_stray = _find_strays(parts, uncovered, starts, ends, origins)
        note("passed over {} CDS or UTR row(s) beyond a transcript's exons", parts.transcript[is_stray])
        is_exon[uncovered] = True
        parts, is_exon = parts.take(~is_stray), is_exon[~is_stray]
        starts, ends = merge_sorted(parts.start[is_exon], parts.end[is_exon])

    offsets = starts.searchsorted(origins)
    shifts = np.repeat(origins[:-1], np.diff(offsets))
    starts, ends = starts - shifts, ends - shifts
    cds_start, cds_end, cds_phase = _coding(parts, is_minus, origins)
    cds_start = np.where(cds_start < 0, -1, np.maximum(cds_start, starts[offsets[:-1]]))
    return Shapes(offsets, starts, ends, cds_start, np.minimum(cds_end, ends[offsets[1:] - 1]), cds_phase)


def _with_overlaps(exons: Parts) -> Ints:
    """The transcripts in which two exons overlap. A repeated row is no overlap."""
    is_repeat = (exons.start[1:] == exons.start[:-1]) & (exons.end[1:] == exons.end[:-1])
    return np.unique(exons.transcript[1:][(exons.start[1:] < exons.end[:-1]) & ~is_repeat])


def _find_strays(parts: Parts, chosen: Ints, starts: Ints, ends: Ints, origins: Ints) -> Bools:
    """Which parts, of those chosen, lie clear of either end of a transcript that lists its exons."""
    has_exons = np.bincount(parts.transcript[parts.kind == EXON], minlength=len(origins)) > 0
    chosen = chosen[has_exons[parts.transcript[chosen]]]
    offsets, transcript = starts.searchsorted(origins), parts.transcript[chosen]
    is_stray = np.zeros(len(parts.kind), bool)
    is_stray[chosen] = (parts.end[chosen] < starts[offsets[transcript]]) | (
        parts.start[chosen] > ends[offsets[transcript + 1] - 1]
    )
    return is_stray


def _coding(parts: Parts, is_minus: Bools, origins: Ints) -> tuple[Ints, Ints, Ints]:
    """Each transcript's CDS, from its own origin: the start, the end and the phase."""
    start, end, phase = (np.full(len(is_minus), value) for value in (-1, -1, 0))
    pieces = parts.take(parts.kind == CDS)
    bounds = pieces.start.searchsorted(origins)
    coding = np.flatnonzero(np.diff(bounds))
    phase[coding] = pieces.phase[np.where(is_minus[coding], bounds[coding + 1] - 1, bounds[coding])]
    # GTF leaves the stop codon out of the CDS.
    pieces = parts.take((parts.kind == CDS) | (parts.kind == STOP))
    bounds = pieces.start.searchsorted(origins)
    start[coding] = pieces.start[bounds[coding]] - origins[coding]
    end[coding] = np.maximum.accumulate(pieces.end)[bounds[coding + 1] - 1] - origins[coding]
    return start, end, phase
