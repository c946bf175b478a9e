"""Blocks of X'WX for a coded matrix whose rows are mostly filled, as motif counts fill them.

The wanted columns are written out as small integers on the rows that have weight, and BLAS multiplies them.
"""

from typing import Any

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel

_ROWS_AT_ONCE = 512


class DenseGram:
    """Call it with two lists of columns. The columns of one call are kept for the next, whose list is often longer.

    `cells` is rows × reads and `cell_map` is cells × columns, as in `CodedMatrix`. `entry_type` is a whole type that
    holds any entry of X. The products have the precision of `weight`.
    """

    def __init__(self, cells: Ints, offsets: Ints, cell_map: Any, entry_type: np.dtype, weight: Floats) -> None:
        rows = np.flatnonzero(weight)
        self._reads = cells.T.take(rows, axis=1)  # reads × rows
        self._offsets, self._cell_map, self._entry_type = offsets, cell_map, entry_type
        self._roots = np.sqrt(weight[rows])
        self._columns: Ints = np.empty(0, np.int64)
        self._entries = np.empty((len(rows), 0), entry_type)  # rows × kept columns

    def __call__(self, left: Ints, right: Ints) -> Floats:
        wanted = np.union1d(left, right)
        if not np.isin(self._columns, wanted).all():
            self._columns, self._entries = self._columns[:0], self._entries[:, :0]
        self._write_out(np.setdiff1d(wanted, self._columns))
        place = np.empty(self._cell_map.shape[1], np.int64)
        place[self._columns] = np.arange(len(self._columns))
        first = int(place[left].min(initial=len(self._columns)))
        return self._products(first)[np.ix_(place[left] - first, place[right])]

    def _write_out(self, columns: Ints) -> None:
        old, n_rows = len(self._columns), len(self._roots)
        entries = np.zeros((n_rows, old + len(columns)), self._entry_type)
        entries[:, :old] = self._entries
        mapping = self._cell_map[:, columns].tocsr()
        pointers, places = mapping.indptr.astype(np.uint32), (mapping.indices + old).astype(np.uint32)
        _add_entries(self._reads, self._offsets, pointers, places, mapping.data.astype(self._entry_type), entries)
        self._columns, self._entries = np.concatenate([self._columns, columns]), entries

    def _products(self, first: int) -> Floats:
        """The kept columns from `first` on × all the kept columns."""
        total = np.zeros((len(self._columns) - first, len(self._columns)))
        buffer = np.empty((_ROWS_AT_ONCE, len(self._columns)), self._roots.dtype)
        for start in range(0, len(self._roots), _ROWS_AT_ONCE):
            roots = self._roots[start : start + _ROWS_AT_ONCE]
            scaled = buffer[: len(roots)]
            _scale_rows(self._entries[start : start + _ROWS_AT_ONCE], roots, scaled)
            total += scaled[:, first:].T @ scaled
        return total


def dense_square_sums(cells: Ints, offsets: Ints, cell_map: Any, entry_type: np.dtype, weight: Floats) -> Floats:
    """The diagonal of X'WX."""
    mapping, rows = cell_map.tocsr(), np.flatnonzero(weight)
    parts = mapping.indptr.astype(np.uint32), mapping.indices.astype(np.uint32), mapping.data.astype(entry_type)
    squares = np.zeros(mapping.shape[1])
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        some = rows[start : start + _ROWS_AT_ONCE]
        entries = np.zeros((len(some), len(squares)), entry_type)
        _add_entries(cells.T.take(some, axis=1), offsets, *parts, entries)
        _add_squares(entries, weight[some], squares)
    return squares


@kernel
def _add_squares(entries: Ints, weight: Floats, squares: Floats) -> None:
    for i in range(len(weight)):
        row, amount = entries[i], weight[i]
        for j in range(len(row)):
            squares[j] += amount * row[j] * row[j]


@kernel
def _add_entries(reads: Ints, offsets: Ints, pointers: Ints, columns: Ints, amounts: Ints, entries: Ints) -> None:
    """A few rows go together, so that they and each read's table stay in cache."""
    for first in range(0, len(entries), 32):
        for k in range(len(reads)):
            for i in range(first, min(first + 32, len(entries))):
                cell, row = offsets[k] + reads[k, i], entries[i]
                for entry in range(pointers[cell], pointers[cell + np.uint32(1)]):
                    row[columns[entry]] += amounts[entry]


@kernel
def _scale_rows(entries: Ints, roots: Floats, scaled: Floats) -> None:
    for i in range(len(roots)):
        root, source, row = roots[i], entries[i], scaled[i]
        for j in range(len(row)):
            row[j] = root * source[j]
