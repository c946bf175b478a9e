"""Rows that share an owner and are yet not one transcript: copies of a gene, and several CDS on one."""

from bisect import bisect_right
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from splicesite.formats.annotation.features import Feature
from splicesite.formats.annotation.kinds import CDS, EXON, EXON_OF_A_KIND, RNA, STOP
from splicesite.formats.annotation.transcript import merged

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
