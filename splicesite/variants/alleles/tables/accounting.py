"""Whatever looks like a variant, a transcript, a gene, a strand or a sample is used, or else named in a warning.

It holds each row's cells against the records that came of it, and so doesn't depend on how the columns were chosen.
"""

import logging
import re
from functools import lru_cache

from splicesite.formats.tables.delimited import Layout, Row
from splicesite.support.errors import quote
from splicesite.variants.alleles.tables.cells import KnownNames, accessions_among, key_of, n_known_headers
from splicesite.variants.alleles.tables.records import VariantRecord

log = logging.getLogger(__name__)

_PERSON = "sample|patient|proband|individual|subject|participant|case|family|specimen"
_LOOKS = {
    "variant": re.compile(
        r"(?<![A-Za-z0-9])(?:[cgnm]\. ?[-*(\[]*[ACGT]?\d[\w+*>-]*|IVS\d\S*"
        r"|\d[\d+_*-]{0,40}(?:[ACGT]>[ACGT]|del|dup|ins)|\d+[-:_ ,;]{1,2}[ACGT]+[-:_ ,;/>][ACGT]+\b)"
    ),
    "sample": re.compile(rf"\b(?:{_PERSON})[-_ #]*[A-Z]?\d+\b|^(?:P|Pt|S|Fam)[-_]?\d+$", re.IGNORECASE),
    "strand": re.compile(r"^\+$"),
    "alt": re.compile(r"^[ACGT]+(?:[/>][ACGT-]+)?$"),
}
# Under these headers, any cell counts.
_PROMISES = {"strand": "strand$", "sample": rf"({_PERSON})s?(id|no|nr|number|name|code|barcode)?\d?$"}
# A letter may be a grade or a genotype, unless it follows a position and a REF, or a location.
_BEFORE_ALT = re.compile(r"\d+\t[ACGT-]+|.*\t\S+:\d+")
_MOST_TOLD = 10


class Account:
    def __init__(self, layout: Layout, known: KnownNames, settled: list[int]) -> None:
        """`settled` are the columns of coordinates and strands, and those that the user has put aside."""
        self._layout, self._known, self._settled = layout, known, set(settled)
        keys = enumerate(map(key_of, layout.header))
        self._promised = {n: role for n, key in keys for role, sign in _PROMISES.items() if re.search(sign, key)}
        self._things_in = lru_cache(1 << 16)(self._find_things)
        self._of_columns: list[str] = []
        # What a heading names, with its role and line, until a row below it takes that up.
        self._of_headings: dict[str, tuple[str, int]] = {}
        self._n_headings = 0

    def _find_things(self, text: str) -> dict[str, str]:
        """Each with its role."""
        if not re.search("[A-Za-z+]", text):
            return {}
        things = {thing: role for role, looks in _LOOKS.items() for thing in looks.findall(text)}
        things |= dict.fromkeys(accessions_among(text), "transcript")
        return things | dict.fromkeys(self._known.genes_among(text), "gene")

    def add_heading(self, row: Row) -> None:
        is_header = bool(self._layout.header) and row.line == self._layout.line
        self._n_headings += not (row.is_comment or (is_header and n_known_headers(row.cells)))
        for thing, role in self._things_in(" ".join(row.cells)).items():
            # A header such as Sample 1 names a column, and programs describe theirs in words such as IMPACT.
            if not ((role == "sample" and is_header) or (role == "gene" and row.cells[0].startswith("##"))):
                self._of_headings.setdefault(thing, (role, row.line))

    def add_row(self, row: Row, records: list[VariantRecord]) -> None:
        if len(row.cells) == 1 and not self._of_headings:
            return
        # Of a row's transcripts only the first counts, but for its twin at Ensembl or RefSeq.
        lists = [{listed[0][0]: listed for listed in reversed(record.transcripts)} for record in records]
        used = {name for by_initial in lists for listed in by_initial.values() for name in listed}
        used |= set(map(self._known.gene_of, used)) | {name for record in records for name, _ in record.names}
        used |= {text for record in records for text in (record.gene, record.sample, *record.sample.split())}
        used |= {thing for text in used for thing in self._things_in(text)}
        for thing in [thing for thing in used & self._of_headings.keys() if self._of_headings[thing][0] != "variant"]:
            del self._of_headings[thing]
        for column, cell in enumerate(row.cells):
            is_open = column not in self._settled and (column in self._promised or self._things_in(cell))
            if is_open and cell not in used and (role := self._unused(row, column, used, records[0])):
                self._settled.add(column)
                where = f"{self._layout.called(column)} has {quote(cell)} on line {row.line}"
                self._of_columns.append(f"{where} (--column {role}={self._layout.handle(column)})")

    def _unused(self, row: Row, column: int, used: set[str], record: VariantRecord) -> str:
        """The role that a cell looks as if it had, or ""."""
        cell, promised, things = row.cells[column], self._promised.get(column), self._things_in(row.cells[column])
        if promised and cell not in ("", ".", "NA") and cell not in record.sample:
            return promised
        role = next(iter(things.values())) if things.keys() - used else ""
        if role == "alt" and not _BEFORE_ALT.fullmatch("\t".join(["", *row.cells[:column]][-2:])):
            return ""
        return "" if cell == record.id and role != "variant" else role

    def warn(self) -> None:
        file = self._layout.file
        if self._n_headings:
            log.warning("%s: passed over %s title or header lines.", file, f"{self._n_headings:,}")
        if self._of_columns:
            remedy = "Give the option to use a column, or --column ignore=HEADER to leave it out"
            log.warning("%s: not used: %s. %s.", file, "; ".join(self._of_columns), remedy)
        if told := [f"the {role} {quote(thing)} on line {n}" for thing, (role, n) in self._of_headings.items()]:
            more = f"; and {len(told) - _MOST_TOLD:,} more" if len(told) > _MOST_TOLD else ""
            remedy = "To use one, put it in its rows, and name that column with --column ROLE=HEADER"
            log.warning("%s: not used: %s%s. %s.", file, "; ".join(told[:_MOST_TOLD]), more, remedy)
