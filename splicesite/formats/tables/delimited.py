"""The one way that a list, delimited text or a workbook is cut into rows of cells, whatever it holds; and CSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import NamedTuple

from splicesite.formats.columns import plain_cell
from splicesite.formats.files.text import Source, numbered_lines
from splicesite.formats.tables.workbook import is_workbook, workbook_as_text
from splicesite.support.errors import InputError, quote

# The delimiter of a table whose cells are set apart by any run of spaces, and that of a plain list.
BLANKS, NO_DELIMITER = " ", "\n"
_MARKS = "\t;,"
MAX_COMMENT_LINES, MAX_COMMENT_BYTES = 100_000, 16 << 20
HEAD_ROWS, _MAX_HEAD_BYTES, _MOST_LINES_IN_A_CELL = 200, 32 << 20, 1000
# Ids such as #12, and a spreadsheet's #N/A, start rows and not comments.
_COMMENT = r"[ \t]*#(?!\d+[\t,;]|(?:N/A|[A-Z/0]+[!?])(?:[\t,;]|$))"
# Commas and semicolons that belong to a number or a name, as in chr1:1,234,567 and c.[a;b].
_INNER_MARKS = re.compile(r"(?<=[:.\-_ ])\d{1,3}(?:,\d{3})+(?![\d,])|\[[^\[\]]*\]|\(;\)|&gt;")
# A quoted cell, or a bare one. In `"a" b` the marks are part of the text, which the csv module would drop.
_CELL = {
    mark: re.compile(rf'{mark} *(?:"((?>[^"]|"")*+)" *(?![^{mark}])|((?:"(?>[^"]|"")*+")?[^{mark}]*))')
    for mark in (*_MARKS, NO_DELIMITER)
} | {BLANKS: re.compile(r'"((?>\\"|""|[^"])*+)"(?!\S)|(\S+)')}  # R writes \" for a quotation mark in a cell
# A row whose last cell is quoted, and goes on in the next line.
_OPEN_ROW = {
    mark: re.compile(rf'(?> *+(?:"(?>[^"]|"")*+"|(?!"))[^{mark}]*+{mark})*+ *"(?>[^"]|"")*+') for mark in _MARKS
}

Blocks = Iterator[tuple[int, bytes]]
Lines = Iterator[tuple[int, str]]
CellTest = Callable[[str], object]


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


class Contents(NamedTuple):
    """How to tell, from a line's cells, that it was cut in the right places."""

    holds_data: Callable[[list[str]], bool]
    n_headers: Callable[[list[str]], int]


class Layout(NamedTuple):
    """A table's header, and the first rows below it. `line` is the header's, or else the first row's."""

    file: str
    line: int
    header: list[str]
    body: list[list[str]]
    width: int

    def title(self, column: int) -> str:
        return self.header[column] if column < len(self.header) else ""

    def cells(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for cells in self.body]

    def called(self, column: int) -> str:
        return quote(self.title(column)) if self.title(column) else f"column {column + 1}"

    def handle(self, column: int) -> str:
        """What to call a column in an option: its header, if no other has it and a shell needs no quotes for it."""
        title = self.title(column)
        return title if self.find(title) == [column] and re.fullmatch(r"[A-Za-z][\w.]*", title) else str(column + 1)

    def find(self, text: str) -> list[int]:
        """The columns with this header, or else this header in any case and punctuation, or else this number."""
        every = range(max(self.width, len(self.header)))
        exact, numbered = [n for n in every if self.title(n) == text], [n for n in every if str(n + 1) == text]
        return exact or [n for n in every if header_key(self.title(n)) == (header_key(text) or None)] or numbered


class TextTable:
    """`first_lines` and `head` look ahead, and `blocks` then gives the whole text, once."""

    def __init__(self, source: Source, sheet: str | None, contents: Contents) -> None:
        self.name, self._contents, self._is_workbook = source.name, contents, is_workbook(source)
        self._unseen = _limiting_comments(workbook_as_text(source, sheet) if self._is_workbook else source)
        self._seen: list[tuple[int, bytes]] = []

    def _looking_ahead(self) -> Blocks:
        yield from self._seen
        for block in self._unseen:
            self._seen.append(block)
            yield block

    def blocks(self, first_line: int = 1) -> Blocks:
        for first, block in chain(self._seen, self._unseen):
            yield max(first, first_line), block.split(b"\n", max(first_line - first, 0))[-1]

    @cached_property
    def first_lines(self) -> list[tuple[int, str]]:
        """Enough to judge the layout by, however many comments there are. None is blank."""
        lines, n_rows, size = [], 0, 0
        for number, line in numbered_lines(self._looking_ahead()):
            if line.strip():
                lines.append((number, line))
                n_rows, size = n_rows + (not is_comment(line)), size + len(line)
                if n_rows == HEAD_ROWS or size > _MAX_HEAD_BYTES:
                    break
        return lines

    def head(self) -> list[Row]:
        """The rows that start in the first lines, and hold anything."""
        return list(islice(self.rows(self._looking_ahead()), len(self.first_lines)))

    def rows(self, blocks: Blocks) -> Iterator[Row]:
        return (row for row in self.split(numbered_lines(blocks)) if "".join(row.cells).strip(",;"))

    @cached_property
    def delimiter(self) -> str:
        lines = [line[:10_000] for _, line in self.first_lines]
        if self._is_workbook and lines and "\t" in lines[0]:
            return "\t"
        # Only the last of several comments may be a header.
        lines = [line for line, after in pairwise([*lines, ""]) if not (is_comment(line) and is_comment(after))]
        lines = [_INNER_MARKS.sub(lambda found: re.sub("[,;]", "", found[0]), line) for line in lines]
        return _find_delimiter(lines, self._contents)

    def split(self, lines: Lines) -> Iterator[Row]:
        """Blank rows too. It takes no line beyond the row that it gives."""
        for number, line in lines:
            if "#" in line and is_comment(line):
                yield Row(number, split_line(line, self.delimiter), is_comment=True)
                continue
            cells = split_line(self._whole_row(number, line, lines) if '"' in line else line, self.delimiter)
            # A spreadsheet puts a comment in quotation marks if it holds the delimiter.
            is_quoted_comment = "#" in line and is_comment(cells[0] + "\t") and not self._contents.holds_data(cells)
            yield Row(number, cells, is_quoted_comment)

    def _whole_row(self, number: int, first: str, lines: Lines) -> str:
        """A line break in a quoted note is fine; a stray quotation mark that takes in other rows is not."""
        if self.delimiter not in _MARKS or not _OPEN_ROW[self.delimiter].fullmatch(first):
            return first
        pieces = [first]
        for _, line in islice(lines, _MOST_LINES_IN_A_CELL):
            pieces.append(line)
            if '"' in line and not _OPEN_ROW[self.delimiter].fullmatch(" ".join(pieces)):
                if sum(self._contents.holds_data(piece.replace('"', "").split(self.delimiter)) for piece in pieces) > 1:
                    raise InputError("a quotation mark opens here and takes in the rows below", self.name, number)
                return " ".join(pieces)
        raise InputError("a quotation mark is never closed", self.name, number)


def _limiting_comments(source: Source) -> Blocks:
    n_lines = n_bytes = 0
    for first, block in source.blocks():
        comments = re.findall(rf"(?m)^{_COMMENT}.*".encode(), block) if b"#" in block else []
        n_lines, n_bytes = n_lines + len(comments), n_bytes + sum(map(len, comments))
        if n_lines > MAX_COMMENT_LINES or n_bytes > MAX_COMMENT_BYTES:
            limit = f"{MAX_COMMENT_LINES:,} lines or {MAX_COMMENT_BYTES >> 20} MB"
            raise InputError(f"its comments pass the limit of {limit}; take them out", source.name)
        if not block.isspace():
            yield first, block


def is_comment(line: str) -> bool:
    return bool(re.match(_COMMENT, line))


def split_line(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return (line.split() or [""]) if delimiter == BLANKS else [cell.strip() for cell in line.split(delimiter)]
    found = _CELL[delimiter].findall(delimiter + line)
    return [(bare or quoted.replace('""', '"')).strip() for quoted, bare in found]


def _find_delimiter(lines: list[str], contents: Contents) -> str:
    """Of those that cut most rows: the one that gives a header, then sets the data apart, then cuts rows alike."""
    rows = {mark: [split_line(line, mark) for line in lines] for mark in (*_MARKS, BLANKS, NO_DELIMITER)}
    uncommented = {n for n, line in enumerate(lines) if not is_comment(line)}
    holding = {mark: {n for n in uncommented if contents.holds_data(rows[mark][n])} for mark in rows}
    data = set().union(*holding.values())
    body = data or uncommented

    def headers(mark: str) -> list[list[str]]:
        """A comment counts only if the data bears it out."""
        among = range(len(lines)) if holding[mark] == data else uncommented
        return [rows[mark][n] for n in among if n not in data and len(rows[mark][n]) > 1]

    def merit(mark: str) -> tuple[bool, int, int, int]:
        widths = Counter(len(rows[mark][n]) for n in body if len(rows[mark][n]) > 1)
        n_headers = max(map(contents.n_headers, headers(mark)), default=0) if widths else 0
        cuts_most = 2 * widths.total() > len(body) and 2 * len(holding[mark]) >= len(holding[BLANKS])
        return cuts_most or n_headers > 1, n_headers, len(holding[mark]), max(widths.values(), default=0)

    best = max(_MARKS, key=merit)
    if merit(best)[0]:
        return best
    widths = {len(rows[BLANKS][n]) for n in body}
    for cells in headers(BLANKS):
        n_headers = 0 if contents.n_headers([" ".join(cells)]) else contents.n_headers(cells)
        if n_headers >= 4 or (n_headers > 1 and widths == {len(cells)}):
            return BLANKS
    needing = [n for n in holding[BLANKS] if n not in holding[NO_DELIMITER] or re.search(r'^".*" | "\S*"$', lines[n])]
    return BLANKS if 2 * len(needing) > len(body) else NO_DELIMITER


def header_key(cell: str) -> str:
    """Without case or punctuation."""
    return re.sub(r"[\W_]", "", cell.casefold())


def with_row_names(header: list[str], body: list[list[str]], promised: Callable[[str], CellTest | None]) -> list[str]:
    """R writes its row names with no header cell above them. Other programs leave the last column without one."""
    longer = [cells for cells in body if len(cells) == len(header) + 1]
    if not header or 2 * len(longer) <= len(body) or not any(cells[-1] for cells in longer):
        return header

    def n_kept_promises(shift: int) -> int:
        tests = enumerate(map(promised, header), shift)
        return sum(any(test(cells[column]) for cells in longer) for column, test in tests if test)

    are_counted = all(cells[0] == str(number) for number, cells in enumerate(longer, 1))
    return ["", *header] if n_kept_promises(1) + are_counted > n_kept_promises(0) else header


def as_csv(lines: bytes) -> bytes:
    """Whole lines of TSV as CSV. Text keeps its protective apostrophe, since spreadsheets run formulas in CSV too."""
    if b"," not in lines and b'"' not in lines:
        return lines.replace(b"\t", b",")
    text = io.StringIO()
    rows = (line.split("\t") for line in lines.decode().split("\n")[:-1])
    cells = ([plain_cell(cell) if cell.startswith('"') else cell for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue().encode()
