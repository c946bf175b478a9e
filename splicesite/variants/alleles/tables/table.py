"""A list or a table of variants, opened."""

import logging
from collections.abc import Iterator
from itertools import chain

from splicesite.formats.files.text import Source
from splicesite.reference.reference import Reference
from splicesite.support.errors import InputError, quote
from splicesite.variants.alleles.tables.cells import holds_variant, is_remark
from splicesite.variants.alleles.tables.columns import choose_columns
from splicesite.variants.alleles.tables.headers import n_known_headers
from splicesite.variants.alleles.tables.layout import find_layout
from splicesite.variants.alleles.tables.records import RecordReader, VariantRecord
from splicesite.variants.alleles.tables.rows import first_items, read_rows

log = logging.getLogger(__name__)

_TOLD_ROLES = ("name", "transcript", "gene", "assembly", "id", "sample")


class VariantTable:
    """Reads the first rows at once, to choose its columns by."""

    def __init__(self, source: Source, reference: Reference, sheet: str | None = None) -> None:
        self._name, self._rows = source.name, read_rows(source, sheet)
        self._head = first_items(self._rows, lambda row: not is_remark(row[1]))
        if not self._head:
            raise InputError("the file is empty", source.name)
        self._layout = find_layout(self._head)
        self._columns = choose_columns(self._layout, reference, source.name)

    @property
    def titles(self) -> list[str]:
        """Of every column. One with no header has ""."""
        return [self._layout.title(column) for column in range(self._layout.width)]

    def columns_used(self) -> str:
        """In words, or "" for a plain list that states no assembly."""
        used = {"position": list(dict.fromkeys(chain.from_iterable(map(dict.values, self._columns.positions))))}
        used |= {role: self._columns.roles.get(role, []) for role in _TOLD_ROLES}
        parts = [
            f"{role} from {', '.join(map(self._called, columns))}"
            for role, columns in used.items()
            if columns and self._layout.width > 1
        ]
        if self._layout.assembly:
            parts.append(f"assembly, {self._layout.assembly}, from the lines above the rows")
        if self._layout.transcript:
            parts.append(f"transcript of bare c. names, {self._layout.transcript}, from the lines above the rows")
        return "; ".join(parts)

    def _called(self, column: int) -> str:
        return quote(self._layout.title(column)) if self._layout.title(column) else f"column {column + 1}"

    def records(self) -> Iterator[VariantRecord]:
        """A record for each row, however bad, or for each allele of a row that has several."""
        header, n_skipped = self._layout.header, self._layout.n_skipped
        n_passed = sum(not is_remark(cells) and cells != header for _, cells in self._head[:n_skipped])
        n_passed += bool(header) and not n_known_headers(header)
        reader = RecordReader(self._layout, self._columns)
        for line, cells in chain(self._head[n_skipped:], self._rows):
            if is_remark(cells) or cells == header:
                n_passed += holds_variant([cell.lstrip("# ") for cell in cells]) or cells == header
            else:
                yield from reader.records(line, cells)
        if n_passed:
            log.warning("%s: passed over %s title, header or commented-out lines.", self._name, f"{n_passed:,}")
