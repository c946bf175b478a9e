"""An Excel workbook's first filled sheet, as tab-separated text."""

import csv
import io
import logging
import warnings
import zipfile
from typing import Any

from openpyxl import load_workbook

from splicesite.formats.text import Source
from splicesite.support.errors import InputError

log = logging.getLogger(__name__)

MAX_WORKBOOK = 512 << 20


def workbook_as_text(source: Source) -> Source:
    if not source.head.startswith(b"PK"):
        raise InputError("the old .xls format is not read; save it as .xlsx or CSV", source.name)
    packed = io.BytesIO(source.read_all(MAX_WORKBOOK, "a workbook"))
    text = io.StringIO()
    try:
        if sum(member.file_size for member in zipfile.ZipFile(packed).infolist()) > MAX_WORKBOOK:
            raise ValueError(f"it unpacks to more than the limit of {MAX_WORKBOOK >> 20} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which don't matter here
            sheets = load_workbook(packed, read_only=True, data_only=True).worksheets
            for sheet in sheets:
                sheet.reset_dimensions()  # some writers record them wrongly
                rows = [_texts(row) for row in sheet.iter_rows()]
                if any(rows):
                    width = max(map(len, rows))
                    if width * sum(map(bool, rows)) > MAX_WORKBOOK // 8:
                        raise ValueError("a stray cell far to the right makes the sheet too large")
                    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
                    writer.writerows(row and row + [""] * (width - len(row)) for row in rows)
                    break
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own
        raise InputError(f"a zip file, but not a readable Excel workbook ({error})", source.name) from None
    if len(sheets) > 1:
        log.warning("%s has %d sheets; only %r is read.", source.name, len(sheets), sheet.title)
    return Source(io.BytesIO(text.getvalue().encode()), source.name)


def _texts(cells: Any) -> list[str]:
    """A row as the sheet shows it, where a format such as 000 makes 7 the id 007. Empty cells at its end go."""
    texts = []
    for cell in cells:
        is_padded = type(cell.value) is int and set(cell.number_format) == {"0"}
        texts.append("" if cell.value is None else str(cell.value).zfill(len(cell.number_format) * is_padded))
    while texts and not texts[-1]:
        texts.pop()
    return texts
