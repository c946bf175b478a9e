"""A list or a table of variants, opened. Whatever in it looks as if it mattered is used, or named in a warning."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from splicesite.formats.files.text import Source
from splicesite.formats.tables.delimited import Row, header_key
from splicesite.hgvs.names import WrittenAlleles
from splicesite.hgvs.placing import place_alleles
from splicesite.reference.reference import Reference
from splicesite.support.errors import InputError, quote
from splicesite.variants.alleles.tables.accounting import Account
from splicesite.variants.alleles.tables.cells import KnownNames, accessions_among, holds_variant, is_number
from splicesite.variants.alleles.tables.columns import choose_columns, find_stated
from splicesite.variants.alleles.tables.headers import Heading, find_layout, key_of, n_known_headers
from splicesite.variants.alleles.tables.records import RecordReader, VariantRecord
from splicesite.variants.alleles.tables.rows import read_rows

log = logging.getLogger(__name__)

_TOLD_ROLES = ("variant", "strand", "transcript", "gene", "assembly", "id", "sample")
# Even a name that can't be read is no heading.
_CHANGE = re.compile(r"\b[cgnmpr]\.|IVS|>|\d ?(del|dup|ins|inv)")


class VariantTable:
    """Reads the first rows at once, to choose its columns by. `columns` has the user's choices, by role."""

    def __init__(
        self,
        source: Source,
        reference: Reference,
        sheet: str | None = None,
        columns: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._name, self._reference, self._known = source.name, reference, KnownNames(reference)
        named = {header_key(text) for texts in (columns or {}).values() for text in texts} - {""}
        self._head, self._rows = read_rows(source, sheet, named)
        if not self._head:
            raise InputError("the file is empty", source.name)
        self._layout = layout = find_layout(self._head, named)
        self._stated = find_stated(columns or {}, layout, source.name)
        self._columns = choose_columns(layout, self._stated, reference, self._known, source.name)
        self._readers = self._readers_under(layout.header)
        self._is_on_rows_strand = "strand" in self._stated or self._strand_of_alleles()

    @property
    def titles(self) -> list[str]:
        """Of every column. One with no header has ""."""
        return [self._layout.title(column) for column in range(self._layout.width)]

    def _readers_under(self, header: list[str]) -> list[RecordReader]:
        layout = self._layout._replace(header=header)
        return [RecordReader(layout, columns, self._known, "variant" in self._stated) for columns in self._columns]

    def _strand_of_alleles(self) -> bool | None:
        """Whether the strand is the alleles' and not the gene's, by the REFs of its minus rows. None if unclear."""
        fitting: Counter[bool] = Counter()
        for cells in self._layout.body if "strand" in self._columns[0].roles else []:
            for record in self._readers[0].records(0, cells, Heading()):
                if record.if_on_minus and isinstance(record.position, WrittenAlleles):
                    fitting[True] += place_alleles(record.if_on_minus, self._reference).status == "ok"
                    fitting[False] += place_alleles(record.position, self._reference).status == "ok"
        return None if fitting[True] == fitting[False] else fitting[True] > fitting[False]

    def columns_used(self) -> str:
        """In words."""
        used: dict[str, dict[int, None]] = {}
        for positions, roles in self._columns:
            told = [(role, column) for role in _TOLD_ROLES for column in roles.get(role, [])]
            for role, column in [*(pair for position in positions for pair in position.items()), *told]:
                used.setdefault(role.removeprefix("vep_").removeprefix("other_"), {})[column] = None
        if "strand" in used and not self._is_on_rows_strand:
            used["gene's strand"] = used.pop("strand")
        parts = [f"{role} from {', '.join(map(self._layout.called, columns))}" for role, columns in used.items()]
        return "; ".join(parts) if self._layout.width > 1 else "variant from each line"

    def records(self) -> Iterator[VariantRecord]:
        """A record for each row, however bad, or for each allele of a row that has several."""
        placing = {column for positions, _ in self._columns for position in positions for column in position.values()}
        settled = [*self._stated.get("ignore", []), *self._columns[0].roles.get("strand", [])]
        account, heading = Account(self._name, self._layout, self._known, placing, settled), Heading()
        for are_headings, rows in groupby(self._rows, self._is_heading):
            if are_headings:
                heading = self._below(heading, rows, account)
                continue
            for row in rows:
                records = self._records_of(row, heading)
                account.add_row(row, records)
                yield from records
        account.warn()

    def _is_heading(self, row: Row) -> bool:
        """A title, a comment or a header, wherever it stands."""
        if row.is_comment or (self._layout.n_skipped and row.line <= self._layout.line):
            return True
        if holds_variant(row.cells):
            return False
        filled = " ".join(filter(None, row.cells))
        names_subject = accessions_among(filled) or self._known.genes_among(filled)
        return self._is_header(row) or bool(names_subject and self._is_banner(row) and not _CHANGE.search(filled))

    def _is_banner(self, row: Row) -> bool:
        """Not a row that only lacks its variant."""
        roles = self._columns[0].roles
        own = [column for role in ("id", "sample") for column in roles.get(role, []) if column < len(row.cells)]
        return sum(map(bool, row.cells)) == 1 or (sum(map(bool, row.cells)) == 2 and not any(row.cells[n] for n in own))

    def _is_header(self, row: Row) -> bool:
        keys, first = ([key for key in map(key_of, cells) if key] for cells in (row.cells, self._layout.header))
        return bool(keys) and (keys == first or (n_known_headers(row.cells) > 1 and not any(map(is_number, row.cells))))

    def _below(self, heading: Heading, rows: Iterator[Row], account: Account) -> Heading:
        lines, header_of_names = [], ""
        for row in rows:
            account.add_heading(row)
            is_first_header = bool(self._layout.header) and row.line == self._layout.line
            if is_first_header or (row.line > self._layout.line and not row.is_comment and self._is_header(row)):
                header = self._layout.header if is_first_header else self._later_header(row)
                self._readers = self._readers_under(header)
                names = [column for _, roles in self._columns for column in roles.get("variant", [])]
                header_of_names = " ".join(header[column] for column in names if column < len(header))
            elif not holds_variant([cell.lstrip("# ") for cell in row.cells]):
                lines.append(" ".join(row.cells))
        now = heading.after(lines, header_of_names, self._known)
        if told := [new for old, new in zip(heading, now, strict=True) if new and new != old]:
            log.info("%s: below line %d, took %s for rows that name none.", self._name, row.line, " and ".join(told))
        return now

    def _later_header(self, row: Row) -> list[str]:
        first = list(map(key_of, self._layout.header))
        header = [""] * (first[:1] == [""] and len(row.cells) < len(first)) + row.cells
        for column, key in enumerate(map(key_of, header)):
            if key and key in first and first[column : column + 1] != [key]:
                cause = f"a second header has {quote(header[column])} in another column"
                raise InputError(f"{cause}; give each table a file of its own", self._name, row.line)
        return header

    def _records_of(self, row: Row, heading: Heading) -> list[VariantRecord]:
        found = [record for reader in self._readers for record in reader.records(row.line, row.cells, heading)]
        if len(self._readers) > 1:
            filled = [record for record in found if record.names or record.position] or found[:1]
            found = [record for n, record in enumerate(filled) if record not in filled[:n]]
        if self._is_on_rows_strand is None:
            return found
        return [
            record._replace(position=(self._is_on_rows_strand and turned) or record.position, if_on_minus=None)
            if (turned := record.if_on_minus)
            else record
            for record in found
        ]
