"""Names for the kinds of array that the package passes around, and small helpers for them."""

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np

Floats: TypeAlias = np.ndarray[Any, np.dtype[np.floating[Any]]]
Ints: TypeAlias = np.ndarray[Any, np.dtype[np.integer[Any]]]
Bools: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]
# Bases as the small numbers of `features.alphabet`, or the bytes of a text.
Codes: TypeAlias = np.ndarray[Any, np.dtype[np.uint8]]
# Python's own objects, one a row.
Objects: TypeAlias = np.ndarray[Any, np.dtype[np.object_]]
# UTF-8 strings of NumPy's fixed-width kind "S".
Texts: TypeAlias = np.ndarray[Any, np.dtype[np.bytes_]]
# Rows of a structured type, for kernels that read a whole row at a time.
Records: TypeAlias = np.ndarray[Any, np.dtype[np.void]]
# A named tuple of arrays, each with one entry a row.
Table = TypeVar("Table", bound=tuple[Any, ...])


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


def sums_by(groups: Ints, values: Floats, count: int = 0) -> Floats:
    """For each group from 0, and at least `count` of them."""
    return np.asarray(np.bincount(groups, values, count), float)


def distinct_order(*columns: Ints | Bools | Texts) -> tuple[Ints, Bools]:
    """The order that sorts rows by their columns, and which in that order differ from the one before."""
    order = np.lexsort(columns[::-1])
    is_first = np.arange(len(order)) == 0
    for column in columns:
        is_first[1:] |= column[order[1:]] != column[order[:-1]]
    return order, is_first
