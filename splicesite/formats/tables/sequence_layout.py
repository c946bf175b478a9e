"""Working out, from a table's first rows, its header and what its columns hold."""

import logging
import re
from collections import Counter
from dataclasses import dataclass

from splicesite.formats.tables.delimited import CellTest, Contents, Layout, Row, header_key, with_row_names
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
    is_number = re.fullmatch(r"[-+]?[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]+)?", cell)
    return f"{float(cell.replace(',', '.')) + 0:.17g}" if is_number else cell.lower()


def _holds_sequence(cells: list[str]) -> bool:
    """In a cell of its own."""
    clean = (cell for cell in cells if re.fullmatch(r"(?i)[A-Z|/^]+|[ACGTUN|/^ ]+", cell) and looks_like_sequence(cell))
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
    layout = Layout(name, head[header or 0].line, titles, body, width)
    if header is not None and titles != rows[header]:
        log.warning("%s: the header is one cell short, so the first column is taken for R's row names.", name)
    found = [n for n in range(width) if width == 1 or 2 * sum(map(looks_like_sequence, layout.cells(n))) > len(body)]
    sequence = _only(layout, "sequence", _named(layout, "sequence", options.sequence_column) or found)
    leading = [n for n in content if n < start and body]
    last_skipped = _guess_header(rows, leading, sequence, width) if header is None else header
    if header is None and last_skipped >= 0 and len(rows[last_skipped]) >= width:
        layout = layout._replace(header=rows[last_skipped])
    label = _label_column(layout, options.label_column, sequence) if labelled else None
    identity = _id_column(layout, options.id_column, sequence, label)
    if label is not None:
        _warn_of_unused(name, layout.header, width, {sequence, label})
    n_titles = sum(n <= last_skipped and n != header for n in content)
    starts = [1, *(row.line for row in head[1:]), head[-1].line + 1]
    return SequenceLayout(width, sequence, identity, label, starts[last_skipped + 1], n_titles)


def _warn_of_unused(name: str, header: list[str], width: int, used: set[int]) -> None:
    """A user may take another column for a covariate. No one takes an id for one."""
    titles = [header[column] if column < len(header) else f"column {column + 1}" for column in range(width)]
    others = [title for column, title in enumerate(titles) if column not in used]
    if unused := [quote(title) for title in others if title and header_key(title) not in _NAMES["id"]]:
        more = f" or {len(unused) - 5:,} more" if len(unused) > 5 else ""
        log.warning("%s: only sequences and labels are used, and not %s%s.", name, ", ".join(unused[:5]), more)


def _guess_header(rows: list[list[str]], leading: list[int], sequence: int, width: int) -> int:
    """The last of the lines before the first sequence that is a title or a header, and not a bad row; or −1."""
    last = -1
    for n in leading:
        row, is_full = rows[n], sum(map(bool, rows[n])) == width
        if len(row) <= sequence or _is_word(row[sequence]):
            last = n
        if is_full and (last != n or width > 1 or " " not in row[0]):
            break  # a table has one header at most
    return last


def _is_plain_dna(cell: str) -> bool:
    return bool(re.fullmatch(r"[ACGTU|/^]{5,}", cell.upper()))


def _is_word(cell: str) -> bool:
    """Text that no one meant as a sequence, or as a missing one."""
    # With "=", it is a formula that has no saved value.
    is_meant = re.fullmatch(r"=.*|[ACGTUNRYSWKMBDHV]{7,}|[ACGTUNX\W]*", cell.upper())
    return not is_meant and header_key(cell) not in ("null", "none", "nd")


def _label_column(layout: Layout, chosen: str | None, sequence: int) -> int:
    others = [column for column in range(layout.width) if column != sequence]
    labels = {*TRUE_LABELS, *FALSE_LABELS}
    found = [n for n in others if {plain_label(row[n]) for row in layout.body if n < len(row)} <= labels]
    return _only(layout, "label", _named(layout, "label", chosen) or (others if len(others) == 1 else found))


def _id_column(layout: Layout, chosen: str | None, sequence: int, label: int | None) -> int | None:
    if named := _named(layout, "id", chosen):
        return _only(layout, "id", named)
    others = [n for n in range(layout.width) if n not in (sequence, label) and any(layout.cells(n))]
    if layout.header:
        likely = [n for n in others if re.search(r"(\b|_)(id|name)$", layout.title(n).casefold())]
        others = likely or [n for n in others if n == 0 and header_key(layout.title(n)) not in _NAMES["label"]]
    return others[0] if others else None


def _named(layout: Layout, role: str, chosen: str | None) -> list[int]:
    if chosen and not layout.find(chosen):
        cause = f"--{role}-column {quote(chosen)} is not a header or a number up to {layout.width}"
        raise InputError(cause, layout.file)
    return next(filter(None, map(layout.find, [chosen] if chosen else _NAMES[role])), [])


def _only(layout: Layout, role: str, found: list[int]) -> int:
    if len(found) == 1:
        return found[0]
    listed = " and ".join(map(layout.called, found[:4]))
    cause = f"{listed} could each hold the {role}s" if found else f"no column of {role}s was found"
    raise InputError(f"{cause}; choose one with --{role}-column", layout.file)
