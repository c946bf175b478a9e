"""What a cell holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from splicesite.formats.tables.delimited import is_comment
from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.names import HgvsName, WrittenAlleles, plain_text, read_name, read_position

# In lower case. A dash is missing too, except where it is an allele of no bases.
_MISSING = {"", ".", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "\\n", "c.?", "g.?"}
ACCESSION = re.compile(r"\b(?:[NX][MR]_\d+|ENS[A-Z]*T\d+|LRG_\d+t\d+)(?:\.\d+)?", re.IGNORECASE)
_LOCATION = re.compile(r"([^\s:]+):(\d[\d,]*)(?:-(\d[\d,]*))?")


class Location(NamedTuple):
    """Each part as it was written. `end` may be ""."""

    contig: str
    pos: str
    end: str


def allele_or_empty(cell: str) -> str:
    return "" if cell.lower() in _MISSING else cell


def text_or_empty(cell: str) -> str:
    return "" if cell == "-" else allele_or_empty(cell)


def is_remark(cells: list[str]) -> bool:
    return is_comment(cells[0] + "\t")


def holds_variant(cells: list[str]) -> bool:
    has_alleles = sum(map(is_allele, cells)) > 1 and any(map(is_number, cells))
    return has_alleles or any(map(as_name, cells))


def as_name(cell: str) -> HgvsName | WrittenAlleles | None:
    try:
        name = read_name(cell)
    except Unplaced:
        return None
    return name if isinstance(name, WrittenAlleles) or re.match(r"[-*(\[]*\d", name.description) else None


def is_genomic(cell: str) -> bool:
    """Whether it is a name that counts along a contig, and not along a transcript."""
    name = as_name(cell)
    return isinstance(name, WrittenAlleles) or (name is not None and name.kind in "gm")


def is_on_transcript(cell: str) -> bool:
    return as_name(cell) is not None and not is_genomic(cell)


def lacks_reference(cell: str) -> bool:
    """As c.88G>A and g.101del do."""
    name = as_name(cell)
    return isinstance(name, HgvsName) and not name.references


def is_allele(cell: str) -> bool:
    return bool(re.fullmatch(r"[ACGTN]+(,[ACGTN]+)*|-", plain_text(allele_or_empty(cell)).upper()))


def is_number(cell: str) -> bool:
    return read_position(cell) is not None


def as_location(cell: str) -> Location | None:
    found = _LOCATION.fullmatch(cell)
    return Location(found[1], found[2], found[3] or "") if found else None


@lru_cache(4096)
def accessions_in(cell: str) -> tuple[str, ...]:
    """Of transcripts, if the cell holds nothing else but perhaps a gene's symbol."""
    rest = re.findall(r"[^\s,;|&/():]+", ACCESSION.sub("", cell))
    return tuple(ACCESSION.findall(cell)) if len(rest) < 2 and not as_name(cell) else ()


def only_accession(text: str) -> str:
    """The transcript that a title or a header names, or "" if it names none or several."""
    # Programs that tidy headers write cDNA_NM_000022.4, or NM 000022.4.
    found = set(ACCESSION.findall(re.sub(r"(?<![A-Z])([NX][MR])[ _.](?=\d{6})", r" \1_", text.upper())))
    return found.pop() if len(found) == 1 else ""
