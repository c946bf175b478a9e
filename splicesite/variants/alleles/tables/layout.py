"""Working out, from a table's first rows, its header and what its titles state."""

import re
from typing import NamedTuple

from splicesite.formats.tables.delimited import is_header_shifted
from splicesite.formats.tables.workbook import Row
from splicesite.reference.assemblies import assembly_in
from splicesite.variants.alleles.tables.cells import (
    as_location,
    holds_variant,
    is_allele,
    is_number,
    is_remark,
    only_accession,
)
from splicesite.variants.alleles.tables.headers import ASSEMBLY_WORD, groups_of, key_of, n_known_headers


class VariantLayout(NamedTuple):
    """The first `n_skipped` rows are titles and the header. `body` has the first rows after those."""

    header: list[str]
    body: list[list[str]]
    n_skipped: int
    # The line of the header, or else of the first row.
    line: int
    assembly: str | None
    # The accession that the titles name, if they name just one.
    transcript: str = ""

    @property
    def width(self) -> int:
        return max(map(len, [self.header, *self.body]))

    def title(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def cells(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in self.body]


def find_layout(rows: list[Row]) -> VariantLayout:
    """`rows` are the first that hold anything, comments included, since a header may start with #."""
    table = [cells for _, cells in rows]
    start = next((n for n, cells in enumerate(table) if _is_data(cells)), len(table))
    at = _header_row(table, start)
    header = [] if at is None else table[at]
    n_skipped = 0 if at is None else at + 1
    body = [cells for cells in table[n_skipped:] if not is_remark(cells) and any(cells)]
    if header and body and all(len(cells) == len(header) + 1 and cells[-1] for cells in body):
        references = [n for n, cell in enumerate(header) if any(key_of(cell) in group for group in groups_of("ref"))]
        header = ["", *header] if is_header_shifted(body, references, is_allele) else header
    line = rows[start if at is None and start < len(rows) else at or 0][0]
    titles = table[:at] if at is not None else [cells for cells in table[:start] if is_remark(cells)]
    lines = [" ".join(cells) for cells in titles if not holds_variant([cell.lstrip("# ") for cell in cells])]
    return VariantLayout(header, body, n_skipped, line, _stated_assembly(lines), only_accession(" ".join(lines)))


def _is_data(cells: list[str]) -> bool:
    return not is_remark(cells) and (holds_variant(cells) or (len(cells) > 1 and any(map(as_location, cells))))


def _header_row(table: list[list[str]], start: int) -> int | None:
    """Of the rows before the first variant: the one with most known headers, or else the last made only of words."""

    def is_wordy(cells: list[str]) -> bool:
        return not any(
            is_number(cell) or re.search(r"\d\d|^rs\d|>", ASSEMBLY_WORD.sub("", cell.lower())) for cell in cells
        )

    width = len(table[min(start, len(table) - 1)])
    candidates = [n for n in range(start) if not is_remark(table[n]) or len(table[n]) >= width]
    known = [n for n in candidates if n_known_headers(table[n])]
    if known:
        return max(known, key=lambda n: (n_known_headers(table[n]), n))
    wordy = [n for n in candidates if not is_remark(table[n]) and is_wordy(table[n]) and start < len(table)]
    # In a plain list, a later line of words is more likely a bad name than a header.
    return (wordy[0] if width == 1 else wordy[-1]) if wordy and (width > 1 or wordy[0] == candidates[0]) else None


def _stated_assembly(lines: list[str]) -> str | None:
    """A line that is about the assembly counts first. One that tells of a conversion may name the old assembly."""
    lines = [line for line in lines if not re.search(r"lift|convert|remap|\bfrom\b|\bnot\b", line, re.IGNORECASE)]
    about = [line for line in lines if re.match(r"\W*(ncbi.?|genome.?)?(assembly|build|reference)", line, re.I)]
    return assembly_in(" ".join(about)) or assembly_in(" ".join(lines))
