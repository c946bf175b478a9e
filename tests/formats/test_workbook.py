import io
import zipfile

import pytest
import xlsxwriter
from openpyxl import Workbook

from splicesite import TableOptions
from splicesite.formats.files.text import Source
from splicesite.formats.tables.workbook import workbook_as_text
from tests.helpers import rows_of


def workbook(hidden=(), **sheets):
    book, stream = Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows:
            sheet.append(row)
    del book["Sheet"]
    book.save(stream)
    return stream.getvalue()


def rewritten(packed, changes):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(packed)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for before, after in changes.items():
                content = content.replace(before, after)
            new.writestr(name, content)
    return stream.getvalue()


def zipped(name):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, "")
    return stream.getvalue()


def table(name):
    return [["id", "sequence"], [name, "CAGGTAAGT"]]


def rows(packed):
    lines = workbook_as_text(Source(io.BytesIO(packed), "f")).lines()
    return [(number, line.split("\t")) for number, line in lines if line]


SHEETS = workbook(hidden=["old"], old=table("a"), blank=[], Data=table("b"), **{"1": table("c")})


def test_rows_have_their_numbers_and_one_width():
    packed = workbook(s=[[], ["a", None, 1.5], [], [101, "007"]])
    assert rows(packed) == [(2, ["a", "", "1.5"]), (4, ["101", "007", ""])]
    assert rows(rewritten(packed, {b"<v>101<": b"<v>1.01E2<"})) == rows(packed)


@pytest.mark.parametrize(("sheet", "expected"), [(None, "b"), ("old", "a"), ("data", "b"), ("1", "c"), ("3", "b")])
def test_the_first_visible_sheet_or_the_chosen_one(cli, put, sheet, expected):
    done = cli("score", put("b.xlsx", SHEETS), *(["--sheet", sheet] if sheet else []))
    assert [row["id"] for row in rows_of(done.out)] == [expected]
    assert ("only 'Data' is read" in done.err) == (sheet is None)


def test_the_sheet_is_the_last_of_the_table_options():
    assert TableOptions("a", "b", "c", "latin-1", "Data").sheet == "Data"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (SHEETS, ["--sheet", "5"], "no sheet '5'; it has 'old' (hidden), 'blank', 'Data', '1'"),
        (workbook(hidden=["old"], new=[], old=table("a")), [], "no visible sheet holds anything; --sheet"),
        (rewritten(workbook(s=table("a")), {b'row r="2"': b'row r="9999999999"'}), [], "more rows than Excel allows"),
        (zipped("content.xml"), [], "OpenDocument"),
        (zipped("sites.csv"), [], "unpack it"),
        (b"\xd0\xcf\x11\xe0", [], "password"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_says_why(cli, put, content, options, message):
    done = cli("score", put("b.xlsx", content), *options)
    assert done.code == 1 and message in done.err


@pytest.mark.parametrize("header", [[["sequence"]], []])
def test_a_formula_with_no_saved_value_gets_a_row(cli, put, header):
    packed = workbook(s=[*header, ["=MID(B1,3,9)"], ["CAGGTAAGT"], ['=UPPER("aaggtattg")'], ["AAGGTATTG"]])
    done = cli("score", put("b.xlsx", packed))
    assert [row["status"] for row in rows_of(done.out)] == ["invalid_character", "ok"] * 2
    assert f"no saved value: 2, the first in A{len(header) + 1}" in done.err


def test_saved_values_are_read_but_not_a_stand_in_zero():
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_formula("A1", "=UPPER(Z1)", value="CAGGTAAGT")
        sheet.write_formula("B1", "=Z1>5")
        sheet.write_number("C1", 0)
        sheet.write_blank("D1", None, book.add_format({"bold": True}))
    assert rows(stream.getvalue()) == [(1, ["CAGGTAAGT", "=Z1>5", "0"])]
    calculated = rewritten(stream.getvalue(), {b' fullCalcOnLoad="1"': b""})
    assert rows(calculated) == [(1, ["CAGGTAAGT", "0", "0"])]
    assert rows(rewritten(calculated, {b"<v>CAGGTAAGT</v>": b"<v></v>"})) == [(1, ["", "0", "0"])]


def test_a_merged_cell_counts_for_each_row_that_it_spans():
    book, stream = Workbook(), io.BytesIO()
    for row in (["Title"], ["P1", "a"], [None, "b"], [], [None, "c"], [None, "d"]):
        book.active.append(row)
    book.active.merge_cells("A1:B1")
    book.active.merge_cells("A2:A5")
    book.save(stream)
    assert [cells for _, cells in rows(stream.getvalue())] == [["Title", ""], *(["P1", x] for x in "abc"), ["", "d"]]


def test_a_carriage_return_as_excel_saves_it():
    assert rows(workbook(s=[["P1_x000D_\nmother", "a_x0041_"]])) == [(1, ["P1 mother", "a_x0041_"])]


def test_strict_open_xml():
    usual, strict = b"http://schemas.openxmlformats.org/%s/2006/", b"http://purl.oclc.org/ooxml/%s/"
    changes = {usual % part: strict % part for part in (b"spreadsheetml", b"officeDocument", b"drawingml")}
    changes[b"<workbook "] = b'<workbook conformance="strict" '
    changes[b"<workbookPr "] = b'<workbookPr dateCompatibility="0" '
    assert rows(rewritten(SHEETS, changes)) == [(1, ["id", "sequence"]), (2, ["b", "CAGGTAAGT"])]


def test_errors_name_the_sheets_own_row(cli, put):
    packed = workbook(s=[[], ["id", "sequence"], ["two\nlines", "CAGGTAAGT"], [], ["b", "CAG"]])
    assert "line 5: 'CAG'" in cli("score", put("b.xlsx", packed), "--strict").err
