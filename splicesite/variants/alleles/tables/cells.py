"""What a cell holds."""

import re
from functools import lru_cache
from typing import NamedTuple

from splicesite.hgvs.changes import Unplaced
from splicesite.hgvs.names import HgvsName, WrittenAlleles, plain_text, read_name, read_position
from splicesite.reference.reference import Reference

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


def holds_variant(cells: list[str]) -> bool:
    has_alleles = sum(map(is_allele, cells)) > 1 and any(map(is_number, cells))
    return has_alleles or any(map(as_name, cells)) or (len(cells) > 1 and any(map(as_location, cells)))


@lru_cache(4096)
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


def split_alleles(cell: str) -> list[str]:
    """REF and then each ALT, from G/A or G>A."""
    return re.split(" ?[/>] ?", plain_text(cell))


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


def accessions_among(text: str) -> list[str]:
    """Those that a title or a header names. Programs that tidy headers write cDNA_NM_000022.4, or NM 000022.4."""
    spaced = re.sub(r"(?<![A-Z])([NX][MR])[ _.](?=\d{6})", r" \1_", text.upper())
    return list(dict.fromkeys(ACCESSION.findall(spaced)))


class KnownNames:
    """What the annotation says of a word. A database repeats a gene for each variant, so answers are remembered."""

    def __init__(self, reference: Reference) -> None:
        self._table = table = reference.transcripts
        self.rows = lru_cache(4096)(table.named if table is not None else lambda name: [])
        self.symbols = {name for name in table.gene_names if not name.isdigit()} if table is not None else set()

    def gene_of(self, word: str) -> str:
        rows = self.rows(word)
        return self._table.gene_names[self._table.gene[rows[0]]] if rows and self._table is not None else ""

    def is_transcript(self, word: str) -> bool:
        if self._table is None or is_number(word) or not self.rows(word):
            return False
        first = self._table[self.rows(word)[0]]
        return word.casefold() not in (first.gene_name.casefold(), first.gene_id.casefold()) and any(
            word.partition(".")[0] == known.partition(".")[0] for known in (first.id, *first.other_ids)
        )

    def is_gene(self, word: str) -> bool:
        rows = [] if accessions_in(word) else self.rows(word)
        return self._table is not None and bool(rows) and self._table[rows[0]].id.casefold() != word.casefold()

    def genes_among(self, text: str) -> list[str]:
        """Only in the annotation's own case, since many symbols are English words."""
        words = re.findall(r"\w[\w.-]*\w", text) + re.findall(r"[^\W_]{2,}", text)
        return [word for word in dict.fromkeys(words) if word in self.symbols]
