"""Names for the kinds of array that the package passes around, and the reuse of their memory."""

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

Floats: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[Any]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# Bases as the small numbers of `features.alphabet`.
Codes: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# Python's own objects, one a row.
Objects: TypeAlias = np.ndarray[Any, np.dtype[np.object_]]
# UTF-8 strings of NumPy's fixed-width kind "S".
Texts: TypeAlias = np.ndarray[Any, np.dtype[Any]]
# A named tuple of arrays, each with one entry a row.
Table = TypeVar("Table", bound=tuple[Any, ...])


def keep_freed_memory() -> None:
    """Spare a loop over arrays of a few megabytes from asking the system for fresh pages at each turn.

    glibc's allocator keeps freed blocks up to the size of the largest that it has freed, to a limit of 32 MB. This
    block is never touched, so it takes no memory.
    """
    np.empty(16 << 20, np.uint8)


def rows_of(table: Table, rows: Ints | Bools | slice) -> Table:
    return type(table)(*(column[rows] for column in table))


def joined_rows(tables: Sequence[Table]) -> Table:
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))


def is_among(numbers: Ints, count: int) -> Bools:
    """For each number below `count`, whether `numbers` has it. As ever, −1 stands for the last."""
    found = np.zeros(count, bool)
    found[numbers] = True
    return found


def unique_pairs(firsts: Ints, seconds: Ints) -> tuple[Ints, Ints]:
    """The distinct pairs of numbers from zero up, sorted."""
    span = seconds.max(initial=0) + 1
    keys = np.sort(firsts * span + seconds, kind="stable")  # quick when they are nearly in order
    return np.divmod(keys[np.diff(keys, prepend=-1) > 0], span)


def blank_rows(blanks: dict[str, Any], count: int, fields: dict[str, Any]) -> Ints:
    """A structured array with the values of `blanks`, but for the fields given."""
    blank = np.array([tuple(blanks.values())], [(name, type(value)) for name, value in blanks.items()])
    rows = blank.repeat(count)
    for name, values in fields.items():
        rows[name] = values
    return rows


def sorted_rows(rows: Ints, *fields: str) -> Ints:
    """A structured array by the first field, then the second, and so on. Ties keep their order."""
    return rows.take(np.lexsort([rows[name] for name in reversed(fields)]))


def sums_by(groups: Ints, values: Floats, count: int = 0) -> Floats:
    """For each group from 0, and at least `count` of them."""
    return np.asarray(np.bincount(groups, values, count), float)


def distinct_order(*columns: Ints) -> tuple[Ints, Bools]:
    """The order that sorts rows by their columns, and which in that order differ from the one before."""
    order = np.lexsort(columns[::-1])
    is_first = np.arange(len(order)) == 0
    for column in columns:
        is_first[1:] |= column[order[1:]] != column[order[:-1]]
    return order, is_first
