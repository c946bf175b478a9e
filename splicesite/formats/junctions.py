"""Splice junctions with their counts of reads, from STAR's SJ.out.tab or the BED that regtools and TopHat write."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from splicesite.formats.files.text import Source, describe_format
from splicesite.support.errors import InputError, quote

_STAR_COLUMNS, _BED_COLUMNS = 9, 12
_KINDS = "STAR's SJ.out.tab has 9 columns, and the BED of regtools junctions extract has 12"


class Junction(NamedTuple):
    """An intron, counted from 0 with its end left out."""

    contig: str
    start: int
    end: int
    reads: int


def read_junctions(source: Source) -> Iterator[Junction]:
    """Of STAR's reads, only those that map to one place count."""
    if kind := describe_format(source.head):
        raise InputError(f"this is {kind}, not a list of junctions; {_KINDS}", source.name, 1)
    for number, line in source.lines():
        if not line.strip() or line.startswith(("#", "track ", "browser ")):
            continue
        cells = line.strip().split("\t") if "\t" in line else line.split()
        if len(cells) not in (_STAR_COLUMNS, _BED_COLUMNS):
            raise InputError(f"this line has {len(cells)} columns; {_KINDS}", source.name, number)
        try:
            junction = _from_star(cells) if len(cells) == _STAR_COLUMNS else _from_bed(cells)
        except ValueError as error:
            raise InputError(str(error), source.name, number) from None
        if not 0 <= junction.start < junction.end:
            raise InputError("the junction does not run forwards from a position of 1 or more", source.name, number)
        yield junction


def _from_star(cells: list[str]) -> Junction:
    if cells[3].strip() not in ("0", "1", "2"):
        raise ValueError(f"the strand is {quote(cells[3])}, where STAR writes 0, 1 or 2")
    return Junction(cells[0].strip(), _count(cells[1], "start") - 1, _count(cells[2], "end"), _count(cells[6], "count"))


def _from_bed(cells: list[str]) -> Junction:
    """The two blocks are the reads' overhangs, and the intron lies between them."""
    overhangs = [_count(size, "size of a block") for size in cells[10].strip('", ').split(",")]
    if len(overhangs) != 2:
        raise ValueError(f"a junction has two blocks, and this has {len(overhangs)}; is it a file of transcripts?")
    start, end = _count(cells[1], "start") + overhangs[0], _count(cells[2], "end") - overhangs[1]
    return Junction(cells[0].strip(), start, end, _count(cells[4], "count"))


def _count(cell: str, what: str) -> int:
    if not re.fullmatch("[0-9]{1,12}", cell.strip()):
        raise ValueError(f"the {what} is {quote(cell)}, not a whole number")
    return int(cell)
