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
from splicesite.support.errors import InputError, quote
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
_SUBJECTS = ("gene", "transcript")
# Even a name that can't be read is no heading.
_CHANGE = re.compile(r"\b[cgnmpr]\.|IVS|>|\brs\d|\d ?(del|dup|ins|inv)|-\d+-[A-Za-z]|\b[A-Z][A-Z\d]+:[a-z\d]")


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
        # A heading's words would pass for what its column holds.
        if body := [cells for cells in self._layout.body if _tells_of_change(cells) or not self._subjects(cells)]:
            self._layout = self._layout._replace(body=body)
        self._stated = find_stated(columns or {}, self._layout)
        self._columns = choose_columns(self._layout, self._stated, self._known)
        if self._columns[0].roles.get("strand") and "strand" not in self._stated:
            self._columns[0] = self._columns[0]._replace(is_on_rows_strand=self._strand_by_refs())
        self._readers = [RecordReader(self._layout, chosen, self._known) for chosen in self._columns]
        self._placing = [n for chosen in self._columns for position in chosen.positions for n in position.values()]
        self._naming = [column for chosen in self._columns for column in chosen.roles["variant"]]
        self._of_genes = [n for chosen in self._columns for role in _SUBJECTS for n in chosen.roles.get(role, [])]
        # For each of a row's variants, what holds at the line that is being read.
        self._headings = [Heading()] * len(self._columns)
        top = [row for row in head if row.line <= self._layout.line and (row.is_comment or self._layout.header)]
        self._of_whole_table = accessions_among(" ".join(cell for row in top for cell in row.cells))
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
        first = self._columns[0]
        settled = [n for role in ("strand", "vep_input", "vep_extra") for n in first.roles.get(role, [])]
        settled += self._placing + self._stated.get("ignore", [])
        account = Account(self._layout, self._known, settled, any("alt" in position for position in first.positions))
        for are_headings, rows in groupby(self._rows, self._is_heading):
            for row in self._take_headings(rows, account) if are_headings else rows:
                records = self._records_of(row)
                account.add_row(row, records)
                yield from records
                has_variant = any(record.names or record.position for record in records) and _tells_of_change(row.cells)
                if not (are_headings or has_variant):
                    self._headings = [self._in_doubt(heading, row) for heading in self._headings]
        account.warn()

    def _records_of(self, row: Row) -> list[VariantRecord]:
        readers = zip(self._readers, self._headings, strict=True)
        records = [record for reader, heading in readers for record in reader.records(row.line, row.cells, heading)]
        if len(self._readers) == 1:
            return records
        filled = [record for record in records if record.names or record.position] or records[:1]
        return [record for n, record in enumerate(filled) if record not in filled[:n]]

    def _subjects(self, cells: list[str]) -> dict[int, list[str]]:
        """By column, the transcripts or genes that a row names."""
        named = (
            accessions_among(cell) or self._known.genes_among(cell) or self._known.gene_alone(cell) for cell in cells
        )
        return {column: names for column, names in enumerate(named) if names}

    def _is_heading(self, row: Row) -> bool:
        """A title, a comment or a header, wherever it stands; or a row whose subject can't be a sample or a remark."""
        if row.is_comment or self._is_above_rows(row):
            return True
        if _tells_of_change(row.cells):
            return False
        if self._is_header(row):
            return True
        filled = [column for column, cell in enumerate(row.cells) if cell]
        has_only_subjects = list(self._subjects(row.cells)) == filled
        if filled[0] in self._of_genes or (filled[0] in self._naming and has_only_subjects):
            return has_only_subjects
        opening = " ".join(row.cells) if has_only_subjects else row.cells[filled[0]]
        return filled[0] in (0, *self._naming) and bool(accessions_among(opening))

    def _in_doubt(self, heading: Heading, row: Row) -> Heading:
        """Below a row that may be a heading, or a sample with no variant: a patient's initials may spell a gene."""
        subjects = [name for names in self._subjects(row.cells).values() for name in names]
        others = heading.others_among(subjects, self._known)
        if not others:
            return heading
        remedy = f"If {quote(others[0])} on line {row.line} is a heading, start that line with #"
        if (heading.transcript in self._of_whole_table and heading.gene == "") or "sample" in self._stated:
            return heading._replace(note=f"{remedy}; it was read as a row.")
        option = f"--column sample={self._layout.handle((self._columns[0].roles.get('sample') or [0])[0])}"
        return heading._replace(gene=None, note=f"{remedy}; if the line is a sample's, give {option}.")

    def _is_above_rows(self, row: Row) -> bool:
        return bool(self._layout.header) and row.line <= self._layout.line

    def _is_header(self, row: Row) -> bool:
        keys, first = (list(filter(None, map(key_of, cells))) for cells in (row.cells, self._layout.header))
        return (bool(keys) and keys == first) or n_known_headers(row.cells) > 1

    def _take_headings(self, rows: Iterator[Row], account: Account) -> list[Row]:
        """Returns those that may as well be a row whose variant can't be read."""
        lines, has_header, doubtful = [], False, []
        for row in rows:
            account.add_heading(row)
            is_among_rows = not (row.is_comment or self._is_above_rows(row))
            if self._is_above_rows(row) and row.line == self._layout.line:
                has_header = True
            elif is_among_rows and self._is_header(row):
                has_header = True
                self._take_header(row.cells, row.line)
            elif not holds_variant([cell.lstrip("# ") for cell in row.cells]):
                lines.append(" ".join(row.cells))
                if is_among_rows and self._may_be_row(row):
                    doubtful.append(row)
        titles = [reader.header_of_names for reader in self._readers]
        # With a column for each gene, the headers hold all the way down.
        has_header |= len({Heading().after([title], self._known) for title in titles}) > 1
        for n, old in enumerate(self._headings):
            now = old.on_assembly_of(lines).after(lines, self._known).after([titles[n]] * has_header, self._known)
            self._headings[n] = now
            if told := " and ".join(new for new in (now.transcript, now.gene, now.assembly) if new and new not in old):
                rows_meant = f"cells of {quote(titles[n])}" if len(titles) > 1 else "rows"
                log.info(
                    "%s: below line %d, took %s for %s that name none.", self._layout.file, row.line, told, rows_meant
                )
        return doubtful

    def _may_be_row(self, row: Row) -> bool:
        cells = [cell for n, cell in enumerate(row.cells) if cell and n in self._naming + self._placing]
        return bool(self._of_genes) or len(" ".join(cells).split()) > 3 or len(self._subjects(cells)) < len(cells)

    def _take_header(self, header: list[str], line: int) -> None:
        """A later one may state another assembly or transcript."""
        first = list(map(key_of, self.titles))
        lacks_row_names = not first[0] and len(header) < len(self._layout.header)
        layout = self._layout._replace(header=["", *header] if lacks_row_names else header)
        for column, key in enumerate(map(key_of, layout.header)):
            if key and key in first and first[column : column + 1] != [key]:
                cause = f"a second header has {layout.called(column)} in another column"
                raise InputError(f"{cause}; give each table a file of its own", layout.file, line)
        # A row that was in doubt may have been this header's title.
        self._headings = [heading._replace(gene=None) if heading.note else heading for heading in self._headings]
        self._readers = [RecordReader(layout, chosen, self._known) for chosen in self._columns]


def _tells_of_change(cells: list[str]) -> bool:
    return holds_variant(cells) or bool(_CHANGE.search(" ".join(cells)))
