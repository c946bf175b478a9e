"""Turning the tab-separated tables that commands write into CSV, or into an Excel workbook."""

import csv
import io
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import IO, Any

from splicesite.formats.columns import plain_cell
from splicesite.support.errors import InputError

MAX_ROWS, _MAX_TEXT = 1 << 20, 32_767  # Excel's limits
_WIDEST_COLUMN, _BASES_SHOWN = 40, 10
_REMEDY = "write to a name that ends in .tsv or .tsv.gz"


def as_csv(lines: bytes) -> bytes:
    """Whole lines of TSV as CSV. Text keeps its protective apostrophe, since spreadsheets run formulas in CSV too."""
    if b"," not in lines and b'"' not in lines:
        return lines.replace(b"\t", b",")
    text = io.StringIO()
    rows = (line.split("\t") for line in lines.decode().split("\n")[:-1])
    csv.writer(text, lineterminator="\n").writerows(map(_unquoted, row) for row in rows)
    return text.getvalue().encode()


def _unquoted(cell: str) -> str:
    return plain_cell(cell) if cell.startswith('"') else cell


@contextmanager
def workbook_writer(
    stream: IO[bytes], name: str, title: str, numbers: Collection[str]
) -> Iterator[Callable[[bytes], None]]:
    """A function that takes TSV, header first, for a sheet with this title. The columns `numbers` hold numbers.

    The rows wait on disk until the end, so that a table which is too long fails before the slow part.
    """
    n_rows = 0

    def write(lines: bytes) -> None:
        nonlocal n_rows
        n_rows += lines.count(b"\n")
        if n_rows > MAX_ROWS:
            raise InputError(f"a sheet of Excel's holds only {MAX_ROWS:,} rows; {_REMEDY}", name)
        waiting.write(lines)

    with tempfile.TemporaryDirectory(prefix="splicesite-") as folder, tempfile.TemporaryFile(dir=folder) as waiting:
        yield write
        waiting.seek(0)
        rows = (line.decode(errors="replace").removesuffix("\n").split("\t") for line in waiting)
        packed = _packed_workbook(rows, name, title, numbers, folder)
    stream.write(packed)


class _StaysOpen(io.BytesIO):
    def close(self) -> None:
        """After a failure XlsxWriter leaves its zip file open, to write here whenever it is collected."""


def _packed_workbook(rows: Iterator[list[str]], name: str, title: str, numbers: Collection[str], folder: str) -> bytes:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    packed = _StaysOpen()  # a full sheet packs into some tens of megabytes
    book = Workbook(packed, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
    book.set_properties({"created": datetime(1980, 1, 1)})  # so that the same table gives the same bytes
    sheet = book.add_worksheet(title)
    try:
        header = next(rows, [])
        sheet.write_row(0, 0, header, book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        _fill(sheet, header, rows, numbers, name)
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
    finally:
        with suppress(OSError):
            sheet.row_data_fh.close()  # left open after a failure
    return packed.getvalue()


def _fill(sheet: Any, header: list[str], rows: Iterable[list[str]], numbers: Collection[str], name: str) -> None:
    widths = [len(title) for title in header]
    are_numbers = [title in numbers for title in header]
    row = 0
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells):
            widths[column] = max(widths[column], len(cell))
            if not are_numbers[column]:
                _write_text(sheet, row, column, plain_cell(cell), name)
            elif cell not in ("NA", ""):  # an empty cell sorts last, where a word would sort first
                sheet.write_number(row, column, float(cell))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width, _WIDEST_COLUMN) + 4)
    if header:
        sheet.autofilter(0, 0, row, len(header) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, name: str) -> None:
    if len(text) > _MAX_TEXT and not text.strip("ACGTN"):  # the REF of a long deletion
        text = f"{text[:_BASES_SHOWN]}… ({len(text):,} bases)"
    if len(text) > _MAX_TEXT:
        raise InputError(f"a cell of Excel's holds only {_MAX_TEXT:,} characters; {_REMEDY}", name, row + 1)
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup. In pieces, it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text)
