"""A list, a delimited table or a workbook as rows of cells."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import TypeVar

from splicesite.formats.files.text import Source, describe_format
from splicesite.formats.tables.delimited import BLANKS, ends_inside_quotes, is_comment, n_cut_alike, split_line
from splicesite.formats.tables.workbook import Row, is_workbook, sheet_rows
from splicesite.support.errors import InputError
from splicesite.variants.alleles.tables.cells import holds_variant
from splicesite.variants.alleles.tables.headers import n_known_headers
from splicesite.variants.alleles.tables.lovd import is_lovd, lovd_rows

_HEAD_ROWS = 100
_MOST_LINES_IN_A_CELL = 1000
_VCF = re.compile(
    rb"\ABCF|^##fileformat=VCF|^##(INFO|FORMAT|FILTER|contig)=<|^#CHROM(\s+POS\s+ID\s+REF\s+ALT\s+QUAL\s|\s*$)",
    re.IGNORECASE | re.MULTILINE,
)
# Commas and semicolons that belong to a name, as in 1,234,567 and [a;b].
_INNER_MARKS = re.compile(r"(?<=[:.\-_ ])\d{1,3}(?:,\d{3})+(?![\d,])|\[[^\[\]]*\]|\(;\)|&gt;")

Lines = Iterator[tuple[int, str]]
Item = TypeVar("Item")


def is_vcf(head: bytes) -> bool:
    """Whether a source's first bytes are those of a VCF, and not of a list or table."""
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n").replace(b"\r", b"\n")
    if head.startswith(b"PK\x03\x04"):
        return False
    is_all_header = len(text) > 1000 and all(line.startswith(b"##") for line in text.split(b"\n")[:-1] if line)
    # VEP and LOVD open their tables with many such lines too, but not with a key=value.
    return bool(_VCF.search(text)) or (bool(re.match(rb"##[^\s=]+=", text)) and is_all_header)


def read_rows(source: Source, sheet: str | None = None) -> Iterator[Row]:
    """Those that hold anything, comments included."""
    if is_vcf(source.head):
        raise InputError("this is a VCF, not a list or table of variants", source.name, 1)
    # A table headed #CHROM POS REF ALT passes for a VCF there.
    if (kind := describe_format(source.head)) not in (None, "a VCF"):
        raise InputError(f"this is {kind}, not a list or table of variants", source.name, 1)
    found = (
        sheet_rows(source, sheet)
        if is_workbook(source)
        else (lovd_rows if is_lovd(source.head) else _text_rows)(source)
    )
    return ((line, cells) for line, raw in found if any(cells := [cell.strip() for cell in raw]))


def first_items(items: Iterator[Item], counts: Callable[[Item], bool]) -> list[Item]:
    """Enough to judge the layout by, however many comments come before."""
    head, count = [], 0
    for item in items:
        head.append(item)
        count += counts(item)
        if count == _HEAD_ROWS:
            break
    return head


def _text_rows(source: Source) -> Iterator[Row]:
    lines: Lines = (numbered for numbered in source.lines() if numbered[1].strip())
    head = first_items(lines, lambda numbered: not is_comment(numbered[1]))
    delimiter = _find_delimiter([line[:10_000] for _, line in head])
    lines = chain(head, lines)
    for number, line in lines:
        if delimiter is None:
            yield number, [line] if line.strip(",; \t") else []
            continue
        if delimiter != BLANKS and not is_comment(line) and _is_open(line, delimiter):
            line = _whole_row(number, line, lines, delimiter, source.name)
        yield number, split_line(line, delimiter)


def _find_delimiter(lines: list[str]) -> str | None:
    """The one that gives a header, or else cuts most lines alike. None for a plain list."""
    content = [_INNER_MARKS.sub("0", line).rstrip(" ") for line in lines if not is_comment(line)]

    def n_headers(delimiter: str) -> int:
        return max((n_known_headers(split_line(line, delimiter)) for line in lines if delimiter in line), default=0)

    def n_alike(delimiter: str) -> int:
        return n_cut_alike(split_line(line, delimiter) for line in content)

    best = max(("\t", ";", ","), key=lambda delimiter: (n_headers(delimiter), n_alike(delimiter)))
    n_cut = sum(best in line for line in content)
    if n_headers(best) > 1 or (n_alike(best) and 2 * n_cut > len(content)):
        return best
    words = [line.split() for line in lines]
    is_header = any(n_known_headers(cells) >= 4 and len(cells) == len(words[-1]) for cells in words[:-1])
    n_long = sum(len(cells) > 4 and holds_variant(cells) and not holds_variant([" ".join(cells)]) for cells in words)
    return BLANKS if is_header or 2 * n_long > len(content) else None


def _is_open(text: str, delimiter: str) -> bool:
    return ends_inside_quotes(text.replace('""', ""), delimiter)


def _whole_row(number: int, first: str, lines: Lines, delimiter: str, file: str) -> str:
    """A line break in a quoted note is fine; a stray quotation mark that takes in other rows is not."""
    pieces = [first]
    for _, line in islice(lines, _MOST_LINES_IN_A_CELL):
        pieces.append(line)
        if line.count('"') % 2 and not _is_open(" ".join(pieces), delimiter):
            if sum(holds_variant(piece.replace('"', "").split(delimiter)) for piece in pieces) > 1:
                raise InputError("a quotation mark opens here and takes in the rows below", file, number)
            return " ".join(pieces)
    raise InputError("a quotation mark is never closed", file, number)
