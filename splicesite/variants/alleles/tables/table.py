"""A list or a table of variants, opened, and read under its headings."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from splicesite.formats.files.text import Source
from splicesite.formats.tables.delimited import Row, header_key
from splicesite.hgvs.names import WrittenAlleles
from splicesite.hgvs.placing import place_alleles
from splicesite.reference.reference import Reference
from splicesite.support.errors import InputError
from splicesite.variants.alleles.tables.accounting import Account
from splicesite.variants.alleles.tables.cells import (
    KnownNames,
    accessions_among,
    holds_variant,
    key_of,
    n_known_headers,
)
from splicesite.variants.alleles.tables.columns import choose_columns, find_stated
from splicesite.variants.alleles.tables.records import RecordReader, VariantRecord
from splicesite.variants.alleles.tables.rows import Heading, find_layout, read_rows

log = logging.getLogger(__name__)

_TOLD_ROLES = ("variant", "strand", "transcript", "gene", "assembly", "id", "sample")
# Even a name that can't be read is no heading.
_CHANGE = re.compile(r"\b[cgnmpr]\.|IVS|>|\brs\d|\d ?(del|dup|ins|inv)")


class VariantTable:
    """Reads the first rows at once, to choose its columns by. `columns` has the user's choices, by role."""

    def __init__(
        self,
        source: Source,
        reference: Reference,
        sheet: str | None = None,
        columns: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        named = {header_key(text) for texts in (columns or {}).values() for text in texts} - {""}
        head, self._rows = read_rows(source, sheet, named)
        self._layout, self._known = find_layout(head, named, source.name), KnownNames(reference)
        self._stated = find_stated(columns or {}, self._layout)
        self._columns = choose_columns(self._layout, self._stated, self._known)
        if self._columns[0].roles.get("strand") and "strand" not in self._stated:
            self._columns[0] = self._columns[0]._replace(is_on_rows_strand=self._strand_by_refs())
        self._readers = [RecordReader(self._layout, chosen, self._known) for chosen in self._columns]
        # Of every column. One with no header has "".
        self.titles = list(map(self._layout.title, range(self._layout.width)))

    def _strand_by_refs(self) -> bool | None:
        """Whether the REFs of the minus rows fit only the minus strand. None if they don't tell, or disagree."""
        reader, verdicts = RecordReader(self._layout, self._columns[0], self._known), set()
        for record in (record for cells in self._layout.body for record in reader.records(0, cells, Heading())):
            if record.if_on_minus and isinstance(record.position, WrittenAlleles):
                fits_plus = place_alleles(record.position, self._known.reference).status == "ok"
                if fits_plus != (place_alleles(record.if_on_minus, self._known.reference).status == "ok"):
                    verdicts.add(not fits_plus)
        return verdicts.pop() if len(verdicts) == 1 else None

    def columns_used(self) -> str:
        """In words."""
        used: dict[str, dict[int, None]] = {}
        for positions, roles, *_ in self._columns:
            told = [(role, column) for role in _TOLD_ROLES for column in roles.get(role, [])]
            for role, column in [*(pair for position in positions for pair in position.items()), *told]:
                used.setdefault(role.removeprefix("vep_").removeprefix("other_"), {})[column] = None
        if self._columns[0].is_on_rows_strand is False:
            used["gene's strand"] = used.pop("strand")
        parts = [f"{role} from {', '.join(map(self._layout.called, columns))}" for role, columns in used.items()]
        return "; ".join(parts) if self._layout.width > 1 else "variant from each line"

    def records(self) -> Iterator[VariantRecord]:
        """A record for each row, however bad, or for each allele of a row that has several."""
        placing = [column for chosen in self._columns for position in chosen.positions for column in position.values()]
        placing += [n for role in ("strand", "vep_input", "vep_extra") for n in self._columns[0].roles.get(role, [])]
        account, heading = Account(self._layout, self._known, placing + self._stated.get("ignore", [])), Heading()
        for are_headings, run in groupby(self._rows, self._is_heading):
            rows = iter(run)
            if are_headings:
                heading, rows = self._below(heading, rows, account)
            for row in rows:
                records = self._records_of(row, heading)
                account.add_row(row, records)
                yield from records
        account.warn()

    def _records_of(self, row: Row, heading: Heading) -> list[VariantRecord]:
        records = [record for reader in self._readers for record in reader.records(row.line, row.cells, heading)]
        if len(self._readers) == 1:
            return records
        filled = [record for record in records if record.names or record.position] or records[:1]
        return [record for n, record in enumerate(filled) if record not in filled[:n]]

    def _is_heading(self, row: Row) -> bool:
        """A title, a comment or a header, wherever it stands; or a row that only names a gene or a transcript."""
        if row.is_comment or self._is_above_rows(row):
            return True
        if holds_variant(row.cells) or _CHANGE.search(" ".join(row.cells)):
            return False
        subjects = (accessions_among(cell) or self._known.genes_among(cell) for cell in row.cells if cell)
        return self._is_header(row) or all(subjects)

    def _is_above_rows(self, row: Row) -> bool:
        return bool(self._layout.header) and row.line <= self._layout.line

    def _is_header(self, row: Row) -> bool:
        keys, first = (list(filter(None, map(key_of, cells))) for cells in (row.cells, self._layout.header))
        return (bool(keys) and keys == first) or n_known_headers(row.cells) > 1

    def _below(self, heading: Heading, rows: Iterator[Row], account: Account) -> tuple[Heading, Iterator[Row]]:
        """What holds below these headings, and those of them that may as well be a row whose variant can't be read."""
        has_gene_column = any(self._columns[0].roles.get(role) for role in ("gene", "transcript"))
        lines, header_of_names, doubtful = [], "", []
        for row in rows:
            account.add_heading(row)
            if self._is_above_rows(row) and row.line == self._layout.line:
                header_of_names = self._take_header(self._layout.header, row.line)
            elif not (row.is_comment or self._is_above_rows(row)) and self._is_header(row):
                header_of_names = self._take_header(row.cells, row.line)
            elif not holds_variant([cell.lstrip("# ") for cell in row.cells]):
                lines.append(" ".join(row.cells))
                if (has_gene_column or len(lines[-1].split()) > 3) and not (row.is_comment or self._is_above_rows(row)):
                    doubtful.append(row)
        now = heading.after(lines, header_of_names, self._known)
        if told := " and ".join(new for old, new in zip(heading, now, strict=True) if new and new != old):
            log.info("%s: below line %d, took %s for rows that name none.", self._layout.file, row.line, told)
        return now, iter(doubtful)

    def _take_header(self, header: list[str], line: int) -> str:
        """A later one may state another assembly or transcript. Returns what stands above the names."""
        first = list(map(key_of, self.titles))
        lacks_row_names = not first[0] and len(header) < len(self._layout.header)
        layout = self._layout._replace(header=["", *header] if lacks_row_names else header)
        for column, key in enumerate(map(key_of, layout.header)):
            if key and key in first and first[column : column + 1] != [key]:
                cause = f"a second header has {layout.called(column)} in another column"
                raise InputError(f"{cause}; give each table a file of its own", layout.file, line)
        self._readers = [RecordReader(layout, chosen, self._known) for chosen in self._columns]
        return " ".join(layout.title(column) for chosen in self._columns for column in chosen.roles["variant"])
