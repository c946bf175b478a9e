"""Excel workbooks: one sheet read as tab-separated text, and such text written as a sheet."""

import csv
import io
import logging
import re
import tempfile
import warnings
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any

from splicesite.formats.columns import plain_cell
from splicesite.formats.files.text import Source
from splicesite.support.errors import InputError, quote

if TYPE_CHECKING:
    from zipfile import ZipFile

log = logging.getLogger(__name__)

MAX_WORKBOOK = 512 << 20
_MAX_CELLS = MAX_WORKBOOK // 8
MAX_ROWS, _MAX_TEXT = 1 << 20, 32_767  # Excel's limits
_WIDEST_COLUMN, _BASES_SHOWN = 40, 10
_REMEDY = "write to a name that ends in .tsv or .tsv.gz"
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Strict Open XML holds the same cells as the usual kind, under other namespaces.
_STRICT = re.compile(rb"""(?<==["'])http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/""")
_USUAL = rb"http://schemas.openxmlformats.org/\1/2006/"
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})([0-9]+):[A-Z]+([0-9]+)""")
# Excel saves a carriage return as _x000D_.
_CONTROL_CHARACTERS = re.compile(r"(?:_x00[01][0-9A-F]_|[\r\n])+")

# The cells that hold anything, by row and then by column, each from 1.
_Texts = dict[int, dict[int, str]]


def is_workbook(source: Source) -> bool:
    return source.head.startswith((_ZIP, _OLD_OFFICE))


def workbook_as_text(source: Source, sheet: str | None = None) -> Source:
    """A sheet as tab-separated text, whose line numbers are the sheet's row numbers.

    `sheet` is a name, or a number from 1; by default, the first that is visible and filled. A formula with no saved
    value is given as it was typed, "=" first, with a warning.
    """
    if not source.head.startswith(_ZIP):
        raise InputError("an old .xls workbook, or one with a password; save it as plain .xlsx or CSV", source.name)
    packed = source.read_all(MAX_WORKBOOK, "a workbook")
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which don't matter here
            rows = _Workbook(packed, source.name).read(sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own
        raise InputError(f"a zip file, but not a readable Excel workbook ({error})", source.name) from None
    width = max(map(max, rows.values()), default=0)
    if width * len(rows) > _MAX_CELLS:
        raise InputError("a stray cell far to the right makes the sheet too large", source.name)
    text, last = io.StringIO(), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for number, cells in sorted(rows.items()):
        text.write("\n" * (number - last - 1))
        writer.writerow(cells.get(column, "") for column in range(1, width + 1))
        last = number
    return Source(io.BytesIO(text.getvalue().encode()), source.name)


class _Workbook:
    def __init__(self, packed: bytes, name: str) -> None:
        from zipfile import ZipFile

        self._name = name
        self._archive = archive = ZipFile(io.BytesIO(packed))
        parts = archive.namelist()
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK:
            raise InputError(f"it unpacks to more than {MAX_WORKBOOK >> 20} MB, the limit for a workbook", name)
        if "content.xml" in parts or "xl/workbook.bin" in parts:
            raise InputError("OpenDocument and .xlsb workbooks are not read; save it as .xlsx or CSV", name)
        if "[Content_Types].xml" not in parts:
            raise InputError("a zip file, but not an Excel workbook; unpack it first", name)
        settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in parts else b""
        self._packed = _with_usual_namespaces(archive) if _STRICT.search(settings) else packed
        # Programs that can't calculate may save 0 for every formula, and ask Excel to work them out on opening.
        self._zero_is_a_stand_in = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings))

    def _sheets(self, saved_values: bool) -> dict[str, Any]:
        from openpyxl import load_workbook

        book = load_workbook(io.BytesIO(self._packed), read_only=True, data_only=saved_values, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers record them wrongly
        return {sheet.title: sheet for sheet in book.worksheets}

    @cached_property
    def _values(self) -> dict[str, Any]:
        return self._sheets(saved_values=True)

    def read(self, chosen: str | None) -> _Texts:
        if chosen is not None:
            return self._rows(self._title(str(chosen)))
        visible = [title for title, sheet in self._values.items() if sheet.sheet_state == "visible"]
        for title in visible:
            if rows := self._rows(title):
                if len(self._values) > 1:
                    log.warning("%s: only %r is read; --sheet chooses among %s.", self._name, title, self._listed())
                return rows
        if len(visible) < len(self._values):
            raise InputError(f"no visible sheet holds anything; --sheet chooses among {self._listed()}", self._name)
        return {}

    def _title(self, chosen: str) -> str:
        titles = list(self._values)
        for title in titles:
            if title.strip().casefold() == chosen.strip().casefold():
                return title
        if re.fullmatch("[0-9]{1,9}", chosen) and 1 <= int(chosen) <= len(titles):
            return titles[int(chosen) - 1]
        raise InputError(f"there is no sheet {quote(chosen)}; it has {self._listed()}", self._name)

    def _listed(self) -> str:
        return ", ".join(
            quote(title) if sheet.sheet_state == "visible" else f"{quote(title)} (hidden)"
            for title, sheet in self._values.items()
        )

    def _rows(self, title: str) -> _Texts:
        texts: _Texts = {}
        doubtful: set[tuple[int, int]] = set()
        for number, cell in self._cells(self._values[title]):
            if text := _shown(cell):
                texts.setdefault(number, {})[cell.column] = text
            # The type "str" marks a formula's saved text, which may well be empty.
            if (cell.value is None and cell.data_type != "str") or (self._zero_is_a_stand_in and cell.value == 0):
                doubtful.add((number, cell.column))
        for number, column, formula in self._formulas(title, doubtful):
            texts.setdefault(number, {})[column] = formula
        self._fill_merged(title, texts)
        return texts

    def _fill_merged(self, title: str, texts: _Texts) -> None:
        """A merged cell counts for each row that it spans. openpyxl tells of them only if it holds the whole sheet."""
        from openpyxl.utils import column_index_from_string

        numbers = sorted(texts)
        for letters, top, bottom in _MERGED.findall(self._archive.read(self._values[title]._worksheet_path)):
            column = column_index_from_string(letters.decode())
            if text := texts.get(int(top), {}).get(column):
                for number in numbers[bisect_right(numbers, int(top)) : bisect_right(numbers, int(bottom))]:
                    texts[number][column] = text

    def _cells(self, sheet: Any) -> Iterator[tuple[int, Any]]:
        """The cells that the file mentions, each with its row's number."""
        from openpyxl.cell.read_only import EMPTY_CELL

        for number, row in enumerate(sheet.iter_rows(), 1):
            if number > MAX_ROWS:
                raise InputError("the sheet is damaged: it has more rows than Excel allows", self._name)
            yield from ((number, cell) for cell in row if cell is not EMPTY_CELL)

    def _formulas(self, title: str, places: set[tuple[int, int]]) -> list[tuple[int, int, str]]:
        """The formulas at these rows and columns. openpyxl gives values or formulas, so this reads the sheet again."""
        if not places:
            return []
        found = [
            (number, cell)
            for number, cell in self._cells(self._sheets(saved_values=False)[title])
            if cell.data_type == "f" and (number, cell.column) in places
        ]
        if found:
            counted = f"formulas with no saved value: {len(found):,}, the first in {found[0][1].coordinate}"
            log.warning("%s: %s. Open the workbook in a spreadsheet program, and save it.", self._name, counted)
        return [(number, cell.column, " ".join(_formula_text(cell.value).splitlines())) for number, cell in found]


def _formula_text(formula: Any) -> str:
    """An array formula comes as an object, and a data table's has no text."""
    return formula if isinstance(formula, str) else getattr(formula, "text", None) or "="


def _shown(cell: Any) -> str:
    """A cell as the sheet shows it, where a format such as 000 makes 7 the id 007."""
    value = cell.value
    if value is None:
        return ""
    if type(value) is float and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if type(value) is int and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))
    return _CONTROL_CHARACTERS.sub(" ", str(value))


def _with_usual_namespaces(archive: "ZipFile") -> bytes:
    from zipfile import ZipFile

    packed = io.BytesIO()
    with ZipFile(packed, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, _STRICT.sub(_USUAL, archive.read(name)))
    return packed.getvalue()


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
