"""Working out, from a table's first lines, its delimiter, its header and what its columns hold."""

import logging
import re
from collections import Counter
from dataclasses import dataclass

from splicesite.formats.tables.delimited import (
    BLANKS,
    ends_inside_quotes,
    header_key,
    is_comment,
    is_header_shifted,
    n_cut_alike,
    split_line,
)
from splicesite.support.errors import InputError, quote
from splicesite.support.public import public

log = logging.getLogger(__name__)

# In lower case, and with numbers as `plain_label` gives them.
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
    """`delimiter` is None for a plain list. `n_skipped` lines of titles and header come before the rows."""

    delimiter: str | None
    n_columns: int
    sequence: int
    id: int | None
    label: int | None
    n_skipped: int
    n_titles: int


def looks_like_sequence(cell: str) -> bool:
    letters = re.sub(r"[|/^\s]", "", cell).upper()
    if len(letters) < 7:  # "count" and "mutant" come close
        return _is_plain_dna(letters)
    return sum(letter in "ACGTUN" for letter in letters) > 0.7 * len(letters)


def plain_label(cell: str) -> str:
    """A whole number as 1 or 0, however it was saved: 1.00, 1,0 or NumPy's 1.0e+00. Other labels stay as they are."""
    if re.fullmatch(r"[-+]?[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]+)?", cell):
        value = float(cell.replace(",", "."))
        if value in (-1, 0, 1, 3, 5):
            return str(int(value))
    return cell


def find_layout(lines: list[str], name: str, options: TableOptions, labelled: bool) -> SequenceLayout:
    """`lines` are the first lines of the file, blank ones and comments included."""
    lines, last_lines = _join_quoted(lines)
    delimiter = _find_delimiter([line for line in lines if line.strip() and not is_comment(line)])
    rows = [split_line(line, delimiter) for line in lines]
    content = [n for n, row in enumerate(rows) if any(row) and not is_comment(lines[n])]
    names = {*_NAMES["sequence"], header_key(options.sequence_column or "sequence")}
    # A header may hide behind a comment sign, and may hold a word that is spelt much like DNA.
    could_be_header = [bool(names & set(map(header_key, row))) and not any(map(_is_plain_dna, row)) for row in rows]
    start = next((n for n in content if any(map(looks_like_sequence, rows[n])) and not could_be_header[n]), len(rows))
    body = [rows[n] for n in content if n >= start]
    width = Counter(map(len, body or [rows[n] for n in content] or [[""]])).most_common(1)[0][0]
    headers = [n for n in range(start) if could_be_header[n] and (n in content or len(rows[n]) == width)]
    header = headers[-1] if headers else None
    columns = _SequenceColumns(name, [] if header is None else rows[header], body, width)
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
    if columns.has_row_names():
        log.warning("%s: the header is one cell short, so the first column is taken for R's row names.", name)
    n_titles = sum(n <= last_skipped and n != header for n in content)
    n_skipped = last_lines[last_skipped] + 1 if last_skipped >= 0 else 0
    return SequenceLayout(delimiter, width, sequence, identity, label, n_skipped, n_titles)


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


def _join_quoted(lines: list[str]) -> tuple[list[str], list[int]]:
    """Make one line of a row with a line break in a quoted cell. Also returns where each row ends."""
    joined, last_lines, first = [], [], 0
    while first < len(lines):
        last = first
        if ends_inside_quotes(lines[first], "\t,;") and not is_comment(lines[first]):
            last = next((n for n in range(first + 1, len(lines)) if lines[n].count('"') % 2), first)
        joined.append(" ".join(lines[first : last + 1]))
        last_lines.append(last)
        first = last + 1
    return joined, last_lines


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


def _find_delimiter(lines: list[str]) -> str | None:
    """The one that sets a sequence apart on most lines, and then gives most lines the same number of cells."""

    def merit(delimiter: str | None) -> tuple[int, int]:
        rows = [split_line(line, delimiter) for line in lines]
        clean = [row for row in rows if any(re.fullmatch(r"[A-Za-z|/^ ]+", c) and looks_like_sequence(c) for c in row)]
        return len(clean), n_cut_alike(clean or rows)

    best = max(("\t", ",", ";"), key=merit)
    found, regular = merit(best)
    if 2 * regular >= max(found, 1) and found:
        return best
    if merit(BLANKS)[0] > merit(None)[0] or (not found and not regular and merit(BLANKS)[0]):
        return BLANKS
    if sum(sum(map(looks_like_sequence, line.split())) > 1 for line in lines) > len(lines) / 2:
        return BLANKS
    return best if not found and regular else None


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
        found = [c for c in others if {plain_label(cell).lower() for cell in self._cells(c)} <= known]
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
        if self.has_row_names():
            keys.insert(0, "")
        for wanted in [header_key(chosen)] if chosen else _NAMES[role]:
            if wanted in keys:
                return self._only([column for column, key in enumerate(keys) if key == wanted], role)
        if chosen is None:
            return None
        if chosen.isdecimal() and 1 <= int(chosen) <= self.width:
            return int(chosen) - 1
        raise InputError(f"--{role}-column {quote(chosen)} is not a header or a number up to {self.width}", self.file)

    def has_row_names(self) -> bool:
        if len(self.header) != self.width - 1:
            return False
        named = [column for column, cell in enumerate(self.header) if header_key(cell) in _NAMES["sequence"]]
        return is_header_shifted(self.body, named[:1], looks_like_sequence)

    def _only(self, found: list[int], role: str) -> int:
        if len(found) == 1:
            return found[0]
        listed = " and ".join(f"{column + 1} {self._title(column)[:30]}".strip() for column in found[:4])
        cause = f"columns {listed} could each hold the {role}s" if found else f"no column of {role}s was found"
        raise InputError(f"{cause}; choose one with --{role}-column", self.file)
