"""What all delimited tables share, whatever they hold: cells, comments, quotation marks and headers."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable

# The delimiter of a table whose cells are set apart by any run of spaces.
BLANKS = "blanks"


def split_line(line: str, delimiter: str | None) -> list[str]:
    if delimiter == BLANKS:
        return line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter or "\0", skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells] or [""]


def n_cut_alike(rows: Iterable[list[str]]) -> int:
    """The most rows that have the same number of cells, above one. The right delimiter makes it high."""
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def is_comment(line: str) -> bool:
    """Ids such as #12, and a spreadsheet's #N/A, start rows and not comments."""
    return line.lstrip().startswith("#") and not re.match(r"\s*#(\d+[\t,;]|(N/A|[A-Z/0]+[!?])([\t,;]|$))", line)


def ends_inside_quotes(line: str, delimiters: str) -> bool:
    """Whether its last quotation mark opens a cell, which then goes on in the next line."""
    return line.count('"') % 2 == 1 and bool(re.search(f'(^|[{delimiters}]) *"[^"]*$', line))


def header_key(cell: str) -> str:
    """Without case or punctuation."""
    return re.sub(r"[\W_]", "", cell.casefold())


def is_header_shifted(body: list[list[str]], columns: Iterable[int], belongs: Callable[[str], bool]) -> bool:
    """For a header that is one cell short: whether one of these columns holds nothing of what its header promises.

    R writes its row names with no header cell above them. Other programs leave the last column without one.
    """
    return any(not any(belongs(row[column]) for row in body if column < len(row)) for column in columns)
