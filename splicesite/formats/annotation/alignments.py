"""GFF3's `cDNA_match` rows, with which NCBI aligns a transcript that differs from the genome."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import unquote

from splicesite.formats.annotation.rows import MINUS, UNSTRANDED, GffRows
from splicesite.formats.annotation.transcript import Match

_TARGET = re.compile(r"[\t;] *Target=([^\s+;]+)[\s+]+([0-9]{1,12})[\s+]+([0-9]{1,12})(?:\s+([-+]))?")
_GAP = re.compile(r"[\t;] *Gap=([^;]*)")
_OPERATION = re.compile(r"([MID])([0-9]{1,12})")


class _Row(NamedTuple):
    start: int
    end: int
    is_minus: bool
    # The transcript's bases, counted from 0 with the end left out.
    target_start: int
    target_end: int
    is_target_minus: bool
    gap: str


class Alignments:
    def __init__(self) -> None:
        self._rows: dict[tuple[int, str], set[_Row]] = defaultdict(set)

    def __bool__(self) -> bool:
        return bool(self._rows)

    def add(self, block: bytes, rows: GffRows) -> None:
        columns = (rows.contig, rows.start, rows.end, rows.strand, rows.tab, rows.newline)
        for contig, start, end, strand, tab, newline in zip(*(column.tolist() for column in columns), strict=True):
            text = block[tab:newline].decode()
            if strand != UNSTRANDED and (target := _TARGET.search(text)):
                gap = found[1] if (found := _GAP.search(text)) else f"M{end - start}"
                row = _Row(start, end, strand == MINUS, int(target[2]) - 1, int(target[3]), target[4] == "-", gap)
                self._rows[contig, unquote(target[1])].add(row)

    def of(self, transcript_id: str, contig: int, is_minus: bool, start: int, end: int) -> list[Match]:
        """In order along the contig, or none. Raises ValueError if the rows contradict themselves."""
        rows = self._rows.get((contig, transcript_id), ())
        matches = sorted(
            match
            for row in rows
            if row.start < end and start < row.end and (row.is_minus != row.is_target_minus) == is_minus
            for match in _matches(row)
        )
        for left, right in pairwise(matches):
            first, second = (right, left) if is_minus else (left, right)
            if left.end > right.start or first.bases_before + first.end - first.start > second.bases_before:
                raise ValueError("the rows overlap")
        return matches


def _matches(row: _Row) -> Iterator[Match]:
    """M is aligned, I is in the transcript alone, and D in the genome alone. They follow the row's strand."""
    in_genome = in_target = 0
    for word in re.split(r"[\s+]+", unquote(row.gap).strip()):
        if not (operation := _OPERATION.fullmatch(word)):
            raise ValueError("not an operation")
        kind, size = operation[1], int(operation[2])
        if kind == "M" and size:
            start = row.end - in_genome - size if row.is_minus else row.start + in_genome
            before = row.target_end - in_target - size if row.is_target_minus else row.target_start + in_target
            yield Match(start, start + size, before)
        in_genome += size * (kind != "I")
        in_target += size * (kind != "D")
    if (in_genome, in_target) != (row.end - row.start, row.target_end - row.target_start) or row.target_start < 0:
        raise ValueError("the lengths disagree")
