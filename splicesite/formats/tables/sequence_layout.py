"""Working out, from a table's first rows, its header and what its columns hold."""

import logging
import re
from collections import Counter
from dataclasses import dataclass

from splicesite.formats.tables.delimited import CellTest, Contents, Row, header_key, with_row_names
from splicesite.support.errors import InputError, quote
from splicesite.support.public import public

log = logging.getLogger(__name__)

# As `plain_label` gives them.
TRUE_LABELS = ("1", "true", "t", "yes", "y", "positive", "5", "3")
FALSE_LABELS = ("0", "-1", "false", "f", "no", "n", "negative", "decoy")

_NAMES = {
    "sequence": ("sequence", "sequences", "seq", "dna", "window", "kmer", "9mer", "7mer", "23mer", "21mer"),
    "id": ("id", "ids", "name", "identifier", "seqid", "sequenceid", "siteid", "sitename"),
    "label": ("label", "labels", "class", "y", "target", "true", "issite", "istrue"),
}


@public
@dataclass(frozen=True)
class TableOptions:
    """Settles what a table of sequences leaves open, for `train` and `evaluate`.

    A column is given by its header and a sheet by its name, or either by its number from 1, as text. Whatever is None
    is found from the file.

    Parameters
    ----------
    sequence_column : str, optional
        The column of sequences.
    id_column : str, optional
        The column of ids.
    label_column : str, optional
        The column that says whether each sequence is a true site.
    encoding : str, optional
        For text that is not UTF-8, UTF-16 or Windows-1252.
    sheet : str, optional
        A workbook's sheet. By default, the first that is visible.
    """

    sequence_column: str | None = None
    id_column: str | None = None
    label_column: str | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class SequenceLayout:
    """The rows start at `first_line`, below `n_titles` titles and the header."""

    n_columns: int
    sequence: int
    id: int | None
    label: int | None
    first_line: int
    n_titles: int


def looks_like_sequence(cell: str) -> bool:
    letters = re.sub(r"[|/^\s]", "", cell[:10_000]).upper()
    if len(letters) < 7:  # "count" and "mutant" come close
        return _is_plain_dna(letters)
    return sum(letter in "ACGTUN" for letter in letters) > 0.7 * len(letters)


def plain_label(cell: str) -> str:
    """A whole number as 1 or 0, however it was saved: 1.00, 1,0 or NumPy's 1.0e+00. Other labels in lower case."""
    if re.fullmatch(r"[-+]?[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]+)?", cell):
        value = float(cell.replace(",", "."))
        if value in (-1, 0, 1, 3, 5):
            return str(int(value))
    return cell.lower()


def _holds_sequence(cells: list[str]) -> bool:
    """In a cell of its own."""
    clean = (cell for cell in cells if re.fullmatch(r"[A-Za-z|/^ ]+", cell) and looks_like_sequence(cell))
    return any(sum(map(looks_like_sequence, cell.split())) < 2 for cell in clean)


def _n_headers(cells: list[str]) -> int:
    return sum(header_key(cell) in names for cell in cells for names in _NAMES.values())


def _promised(title: str) -> CellTest | None:
    return looks_like_sequence if header_key(title) in _NAMES["sequence"] else None


SEQUENCES = Contents(_holds_sequence, _n_headers)


def find_layout(head: list[Row], name: str, options: TableOptions, labelled: bool) -> SequenceLayout:
    rows = [row.cells for row in head]
    content = [n for n, row in enumerate(head) if not row.is_comment]
    names = {*_NAMES["sequence"], header_key(options.sequence_column or "sequence")}
    # A header may hide behind a comment sign, and may hold a word that is spelt much like DNA.
    could_be_header = [bool(names & set(map(header_key, row))) and not any(map(_is_plain_dna, row)) for row in rows]
    start = next((n for n in content if any(map(looks_like_sequence, rows[n])) and not could_be_header[n]), len(rows))
    body = [rows[n] for n in content if n >= start]
    width = Counter(map(len, body or [rows[n] for n in content] or [[""]])).most_common(1)[0][0]
    headers = [n for n in range(start) if could_be_header[n] and (n in content or len(rows[n]) == width)]
    header = headers[-1] if headers else None
    titles = [] if header is None else with_row_names(rows[header], body, _promised)
    if header is not None and titles != rows[header]:
        log.warning("%s: the header is one cell short, so the first column is taken for R's row names.", name)
    columns = _SequenceColumns(name, titles, body, width)
    sequence = columns.sequence(options.sequence_column)
    if header is not None:
        last_skipped = header
    else:
        leading = [n for n in content if n < start] if body else []
        last_skipped = _guess_header(rows, leading, sequence, width)
        if last_skipped >= 0 and len(rows[last_skipped]) >= width:
            columns = _SequenceColumns(name, rows[last_skipped], body, width)
    label = columns.label(options.label_column, sequence) if labelled else None
    identity = columns.id(options.id_column, sequence, label)
    n_titles = sum(n <= last_skipped and n != header for n in content)
    starts = [1, *(row.line for row in head[1:]), head[-1].line + 1]
    return SequenceLayout(width, sequence, identity, label, starts[last_skipped + 1], n_titles)


def _guess_header(rows: list[list[str]], leading: list[int], sequence: int, width: int) -> int:
    """The last of the lines before the first sequence that is a title or a header, and not a bad row; or −1."""
    last = -1
    for n in leading:
        row = rows[n]
        if len(row) > sequence and not _is_word(row[sequence]) and sum(map(bool, row)) == width:
            break
        if len(row) > sequence and _is_word(row[sequence]):
            last = n
            if sum(map(bool, row)) == width and (width > 1 or " " not in row[0]):
                break  # a table has one header at most
        elif len(row) <= sequence:
            last = n
    return last


def _is_plain_dna(cell: str) -> bool:
    return bool(re.fullmatch(r"[ACGTU|/^]{5,}", cell.upper()))


def _is_word(cell: str) -> bool:
    """Text that no one meant as a sequence, or as a missing one."""
    if cell.startswith("="):  # a formula with no saved value
        return False
    is_iupac = re.fullmatch(r"[ACGTUNRYSWKMBDHV]{7,}", cell.upper())
    return (
        bool(re.search(r"[^ACGTUNX\W]", cell.upper()))
        and not is_iupac
        and header_key(cell) not in ("null", "none", "nd")
    )


@dataclass(frozen=True)
class _SequenceColumns:
    file: str
    header: list[str]
    body: list[list[str]]
    width: int

    def sequence(self, chosen: str | None) -> int:
        named = self._named("sequence", chosen)
        if named is not None or self.width == 1:
            return named or 0
        found = [c for c in range(self.width) if 2 * sum(map(looks_like_sequence, self._cells(c))) > len(self.body)]
        return self._only(found, "sequence")

    def label(self, chosen: str | None, sequence: int) -> int:
        named = self._named("label", chosen)
        if named is not None:
            return named
        others = [c for c in range(self.width) if c != sequence]
        known = {*TRUE_LABELS, *FALSE_LABELS}
        found = [c for c in others if {plain_label(cell) for cell in self._cells(c)} <= known]
        return self._only(others if len(others) == 1 else found, "label")

    def id(self, chosen: str | None, sequence: int, label: int | None) -> int | None:
        named = self._named("id", chosen)
        if named is not None:
            return named
        others = [c for c in range(self.width) if c not in (sequence, label) and any(self._cells(c))]
        if self.header:
            likely = [c for c in others if re.search(r"(\b|_)(id|name)$", self._title(c).casefold())]
            others = likely or [c for c in others if c == 0 and header_key(self._title(c)) not in _NAMES["label"]]
        return others[0] if others else None

    def _cells(self, column: int) -> list[str]:
        return [row[column] for row in self.body if column < len(row)]

    def _title(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def _named(self, role: str, chosen: str | None) -> int | None:
        keys = [header_key(cell) for cell in self.header]
        for wanted in [header_key(chosen)] if chosen else _NAMES[role]:
            if wanted in keys:
                return self._only([column for column, key in enumerate(keys) if key == wanted], role)
        if chosen is None:
            return None
        if chosen.isdecimal() and 1 <= int(chosen) <= self.width:
            return int(chosen) - 1
        raise InputError(f"--{role}-column {quote(chosen)} is not a header or a number up to {self.width}", self.file)

    def _only(self, found: list[int], role: str) -> int:
        if len(found) == 1:
            return found[0]
        listed = " and ".join(f"{column + 1} {self._title(column)[:30]}".strip() for column in found[:4])
        cause = f"columns {listed} could each hold the {role}s" if found else f"no column of {role}s was found"
        raise InputError(f"{cause}; choose one with --{role}-column", self.file)
