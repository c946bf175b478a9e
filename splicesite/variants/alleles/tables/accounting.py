"""Whatever looks like a variant, a transcript, a gene, a strand or a sample is used, or else named in a warning.

It holds each row's cells against the records that came of it, and so doesn't depend on how the columns were chosen.
"""

import logging
import re
from collections.abc import Collection

from splicesite.formats.tables.delimited import Row
from splicesite.support.errors import quote
from splicesite.variants.alleles.tables.cells import KnownNames, accessions_among, is_allele, is_number, text_or_empty
from splicesite.variants.alleles.tables.headers import CONTENT, VariantLayout, key_of, n_known_headers, without_ordinal
from splicesite.variants.alleles.tables.records import VariantRecord

log = logging.getLogger(__name__)

_VARIANT = re.compile(
    r"(?<![A-Za-z0-9])(?:[cgnm]\. ?[-*(\[]*[ACGT]?\d[\w+*>-]*|\d[\d+_*-]*(?:[ACGT]>[ACGT]|del|dup|ins)|IVS\d\S*"
    r"|\d+[-:_ ,;]{1,2}[ACGT]+[-:_ ,;/>][ACGT]+\b)"
)
_PERSON = "sample|patient|proband|individual|subject|participant|case|family|specimen"
_SAMPLE = re.compile(rf"\b(?:{_PERSON})[-_ #]*[A-Z]?\d+\b|^(?:P|Pt|S|Fam)[-_]?\d+$", re.IGNORECASE)
_SAMPLES_HEADER = re.compile(rf"({_PERSON})s?(id|no|nr|number|name|code|barcode)?$")
_MOST_TOLD, _MOST_REMEMBERED = 10, 100_000


class Account:
    def __init__(
        self, name: str, layout: VariantLayout, known: KnownNames, placing: Collection[int], settled: Collection[int]
    ) -> None:
        """`placing` are the columns of coordinates, and `settled` those that are ignored or hold the strand."""
        self._name, self._layout, self._known, self._placing = name, layout, known, placing
        self._passed = {*placing, *settled}
        self._keys = [key_of(without_ordinal(title)) for title in layout.header]
        self._found: dict[str, list[tuple[str, str]]] = {}
        self._of_columns: list[str] = []
        # What a heading names, with its role and line, until a row below it takes that up.
        self._of_headings: dict[str, tuple[str, int]] = {}
        self._n_headings = 0

    def _things_in(self, text: str) -> list[tuple[str, str]]:
        """Each with its role."""
        if text not in self._found:
            if len(self._found) > _MOST_REMEMBERED:
                self._found.clear()
            self._found[text] = [
                *(("variant", name) for name in _VARIANT.findall(text)),
                *(("transcript", accession) for accession in accessions_among(text)),
                *(("gene", gene) for gene in self._known.genes_among(text)),
                *(("sample", sample) for sample in _SAMPLE.findall(text)),
            ]
        return self._found[text]

    def add_heading(self, row: Row) -> None:
        is_known_header = row.line == self._layout.line and n_known_headers(row.cells)
        self._n_headings += not row.is_comment and not is_known_header
        for role, thing in self._things_in(" ".join(row.cells)):
            # A header such as Sample 1 names a column, and programs describe theirs in words such as IMPACT.
            is_wording = (role == "sample" and is_known_header) or (role == "gene" and row.cells[0].startswith("##"))
            if not is_wording:
                self._of_headings.setdefault(thing, (role, row.line))

    def add_row(self, row: Row, records: list[VariantRecord]) -> None:
        if len(row.cells) == 1 and not self._of_headings:
            return
        names = {name for record in records for name, _ in record.names}
        # Of a row's transcripts only the first counts, but for its twin at Ensembl or RefSeq.
        lists = [{listed[0][0]: listed for listed in reversed(record.transcripts)} for record in records]
        transcripts = {name for by_initial in lists for listed in by_initial.values() for name in listed}
        used = names | transcripts | {text for record in records for text in (record.gene, record.sample)}
        used |= {thing for text in used for _, thing in self._things_in(text)}
        used |= {self._known.gene_of(name) for name in transcripts}
        for thing in used & self._of_headings.keys():
            if self._of_headings[thing][0] != "variant":
                del self._of_headings[thing]
        for column, cell in enumerate(row.cells):
            if column not in self._passed and cell not in used and (role := self._unused(row, column, used, records)):
                self._passed.add(column)
                where = f"{self._layout.called(column)} has {quote(cell)} on line {row.line}"
                self._of_columns.append(f"{where} (--column {role}={self._layout.handle(column)})")

    def _unused(self, row: Row, column: int, used: set[str], records: list[VariantRecord]) -> str:
        """The role that a cell looks as if it had, or ""."""
        cell, key = row.cells[column], self._keys[column] if column < len(self._keys) else ""
        if cell == "+" or (cell in ("-", "1", "-1") and "strand" in key):
            return "strand"
        if is_allele(cell) and column > 1 and is_allele(row.cells[column - 1]) and is_number(row.cells[column - 2]):
            return "alt" if cell != "-" else ""
        if not text_or_empty(cell):
            return ""
        is_id = cell == records[0].id
        things = self._things_in(cell)
        if any(thing not in used for _, thing in things) and not (is_id and things[0][0] != "variant"):
            return things[0][0]
        is_placed = any(record.position for record in records)
        if not is_placed and CONTENT["ref_and_alt"](cell):
            return "alt"
        return "sample" if _SAMPLES_HEADER.search(key) and cell not in records[0].sample else ""

    def warn(self) -> None:
        if self._n_headings:
            log.warning("%s: passed over %s title or header lines.", self._name, f"{self._n_headings:,}")
        if self._of_columns:
            remedy = "Give the option to use a column, or --column ignore=HEADER to leave it out"
            log.warning("%s: not used: %s. %s.", self._name, "; ".join(self._of_columns), remedy)
        if self._of_headings:
            told = [f"the {role} {quote(thing)} on line {n}" for thing, (role, n) in self._of_headings.items()]
            more = f"; and {len(told) - _MOST_TOLD:,} more" * (len(told) > _MOST_TOLD)
            remedy = "To use one, put it in its rows, and name that column with --column ROLE=HEADER"
            log.warning("%s: not used: %s%s. %s.", self._name, "; ".join(told[:_MOST_TOLD]), more, remedy)
