"""Whatever looks like a variant, a transcript, a gene, a strand or a sample is used, or else named in a warning.

It holds each row's cells against the records that came of it, and so doesn't depend on how the columns were chosen.
"""

import logging
import re
from functools import lru_cache

from splicesite.formats.tables.delimited import Layout, Row
from splicesite.support.errors import quote
from splicesite.variants.alleles.tables.cells import (
    NUMBERED_PERSON,
    PERSON,
    KnownNames,
    accessions_among,
    as_name,
    key_of,
    lacks_reference,
    n_known_headers,
)
from splicesite.variants.alleles.tables.records import VariantRecord

log = logging.getLogger(__name__)

_LOOKS = {
    "variant": re.compile(
        r"(?<![A-Za-z0-9])(?:[cgnm]\. ?[-*(\[]*[ACGT]?\d[\w+*>-]*|IVS\d\S*"
        r"|\d[\d+_*-]{0,40}(?:[ACGT]>[ACGT]|del|dup|ins)|\d+[-:_ ,;]{1,2}[ACGT]+[-:_ ,;/>][ACGT]+\b)"
    ),
    "sample": re.compile(rf"{NUMBERED_PERSON.pattern}|^(?:P|Pt|S|Fam)[-_]?\d+$", re.IGNORECASE),
    "strand": re.compile(r"^\+$"),
    "alt": re.compile(r"^[ACGT]+(?:[/>][ACGT-]+)?$"),
}
# Under these headers, any cell counts.
_PROMISES = {"strand": "strand$", "sample": rf"({PERSON})s?(id|no|nr|number|name|code|barcode)?\d?$"}
# A letter may be a grade or a genotype, unless it follows a position and a REF, or a location.
_BEFORE_ALT = re.compile(r"\d+\t[ACGT-]+|.*\t\S+:\d+")
_MOST_TOLD = 10


class Account:
    def __init__(self, layout: Layout, known: KnownNames, settled: list[int], has_alleles: bool) -> None:
        """`settled` are the columns of coordinates and strands, and those that the user has put aside."""
        self._layout, self._known, self._settled = layout, known, set(settled)
        # A name has its own strand, so a column of them could change nothing.
        self._needless = "" if has_alleles else "strand"
        self._has_bare_names = any(lacks_reference(cell) for cells in layout.body for cell in cells)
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
        text = " ".join(row.cells)
        genes = self._known.genes_among(text, in_any_case=self._has_bare_names and not is_header)
        for thing, role in (self._things_in(text) | dict.fromkeys(genes, "gene")).items():
            # A header such as Sample 1 names a column, and programs describe theirs in words such as IMPACT.
            if not ((role == "sample" and is_header) or (role == "gene" and row.cells[0].startswith("##"))):
                self._of_headings.setdefault(thing, (role, row.line))

    def add_row(self, row: Row, records: list[VariantRecord]) -> None:
        if len(row.cells) > 1 or self._of_headings:
            self._check_cells(row, records)
        if not any(record.position or any(as_name(name) for name, _ in record.names) for record in records):
            # It may have been meant as a heading, whichever column it fills.
            own = {name for record in records for listed in ([record.gene], *record.transcripts) for name in listed}
            cells = [cell for cell in row.cells if cell not in own]
            things = self._things_in(" ".join(cells))
            things = things | {gene: "gene" for cell in cells for gene in self._known.gene_alone(cell)}
            for thing, role in things.items():
                if role in ("gene", "transcript") and "variant" not in things.values():
                    self._of_headings.setdefault(thing, (role, row.line))

    def _check_cells(self, row: Row, records: list[VariantRecord]) -> None:
        # Of a row's transcripts only the first counts, but for its twin at Ensembl or RefSeq.
        lists = [{listed[0][0]: listed for listed in reversed(record.transcripts)} for record in records]
        used = {name for by_initial in lists for listed in by_initial.values() for name in listed}
        used |= set(map(self._known.gene_of, used)) | {record.gene for record in records}
        used |= {text for record in records for name, _ in record.names for text in (name, name.removeprefix("c."))}
        used |= {thing for text in used for thing in self._things_in(text)}
        samples = {text for record in records for text in (record.sample, *record.sample.split())}
        samples |= {thing for text in samples for thing in self._things_in(text)}
        for thing in (used | samples) & self._of_headings.keys():
            role = self._of_headings[thing][0]
            if role == "sample" or (role != "variant" and thing in used):
                del self._of_headings[thing]
        used |= samples
        for column, cell in enumerate(row.cells):
            is_open = column not in self._settled and (column in self._promised or self._things_in(cell))
            role = self._unused(row, column, used, records[0]) if is_open and cell not in used else ""
            if role and role != self._needless:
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
        # An id may look like anything. But with no header, nothing says that P1 is an id and not a sample.
        is_id = cell == record.id and (role != "sample" or self._layout.title(column))
        return "" if is_id and role != "variant" else role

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
