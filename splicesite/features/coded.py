"""The design matrix of a window too long for a lattice, stored as the table cells that each row reads.

X = B T. A row of B marks a few cells, and the sparse T says which columns each cell adds to. An acceptor's row is
21 small numbers, where it has about 140 non-zero entries.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from splicesite.features.lookups import Lookup
from splicesite.features.strand import Windows
from splicesite.support.arrays import Codes, Floats, Ints
from splicesite.support.compiled import kernel

_ROWS_AT_ONCE = 1 << 14
# With this share of its entries filled, X'WX is quicker from dense products than from each row's pairs.
_DENSE_SHARE = 0.15
_DENSE_ROWS_AT_ONCE = 512


def cell_map(lookups: Sequence[Lookup], n_columns: int) -> Any:
    """T, with the tables' cells end to end."""
    cells, columns, offset = [], [], 0
    for lookup in lookups:
        grid = np.arange(offset, offset + 4**lookup.n_axes, dtype=np.int32).reshape([4] * lookup.n_axes)
        for number, levels in lookup.entries:
            cells.append(np.ravel(grid[lookup.selector(levels)]))
            columns.append(np.full(len(cells[-1]), number, np.int32))
        offset += grid.size
    places = np.concatenate(cells), np.concatenate(columns)
    return sparse.csc_array((np.ones(len(places[0])), places), shape=(offset, n_columns))


@dataclass(frozen=True)
class CodedMatrix:
    """Read k of row i is the cell `offsets[k] + cells[i, k]`.

    `cells` is stored read by read, so that a product works through one small table at a time.
    """

    cells: Ints
    offsets: Ints
    cell_map: Any

    @classmethod
    def of(cls, windows: Codes, lookups: Sequence[Lookup], mapping: Any) -> "CodedMatrix":
        sizes = np.array([4**lookup.n_axes for lookup in lookups])
        offsets = np.repeat(np.cumsum(sizes) - sizes, [len(lookup.reads) for lookup in lookups]).astype(np.uint32)
        cells = np.empty((len(windows), len(offsets)), np.uint16, order="F")
        for first in range(0, len(windows), _ROWS_AT_ONCE):
            part = Windows.of_rows(windows[first : first + _ROWS_AT_ONCE])
            cells[first : first + len(part)] = np.array([read(part) for lookup in lookups for read in lookup.reads]).T
        return cls(cells, offsets, mapping)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.cells), self.cell_map.shape[1]

    @property
    def gram_rows(self) -> int:
        return 25_000 if self._is_dense else 20_000

    def dot(self, coef: Floats) -> Floats:
        result, table = np.zeros(len(self.cells)), np.zeros(self.cell_map.shape[0])
        _add_columns(self.cell_map.indptr, self.cell_map.indices, self.cell_map.data, coef, table)
        _gather(self.cells.T, self.offsets, table, result)
        return result

    def tdot(self, values: Floats, columns: Ints) -> Floats:
        sums = np.zeros(self.cell_map.shape[0])
        _scatter(self.cells.T, self.offsets, values, sums)
        return (self.cell_map.T @ sums)[columns]

    def square_sums(self, weight: Floats) -> Floats:
        if self._is_dense:
            return dense_square_sums(self.cells, self.offsets, self.cell_map, self._entry_type, weight)
        return self._products(weight, np.arange(self.shape[1]), 0)[1]

    def gram(self, weight: Floats) -> Callable[[Ints, Ints], Floats]:
        if self._is_dense:
            return DenseGram(self.cells, self.offsets, self.cell_map, self._entry_type, weight)

        def block(left: Ints, right: Ints) -> Floats:
            columns = np.concatenate([np.unique(left), np.setdiff1d(right, left)])
            place = np.empty(self.shape[1], np.int64)
            place[columns] = np.arange(len(columns))
            n_left = len(np.unique(left))
            products, squares = self._products(weight, columns, n_left)
            products[:, :n_left] += products[:, :n_left].T + np.diag(squares[:n_left])
            return products[np.ix_(place[left], place[right])]

        return block

    @cached_property
    def _is_dense(self) -> bool:
        some = self.take(np.arange(0, len(self.cells), len(self.cells) // 200 + 1)).to_sparse()
        return bool(some.nnz > _DENSE_SHARE * some.shape[0] * some.shape[1])

    @cached_property
    def _entry_type(self) -> np.dtype:
        """The smallest type that holds an entry, even if every read added the most that its table can."""
        starts, n_reads = np.unique(self.offsets, return_counts=True)
        tables = zip(n_reads, starts, [*starts[1:], self.cell_map.shape[0]], strict=True)
        by_cell = self.cell_map.tocsr()
        most = sum(count * by_cell[start:end].max(axis=0).toarray() for count, start, end in tables)
        return np.min_scalar_type(int(np.max(most)))

    def _products(self, weight: Floats, columns: Ints, n_left: int) -> tuple[Floats, Floats]:
        mapping = self.cell_map[:, columns].tocsr()
        products, squares = np.zeros((n_left, len(columns))), np.zeros(len(columns))
        parts = mapping.indptr.astype(np.uint32), mapping.indices.astype(np.uint32), mapping.data
        _accumulate(self.cells, self.offsets, *parts, weight.astype(float), products, squares)
        return products, squares

    def gram_cost(self, n_columns: int) -> float:
        sampled_share = min(self.gram_rows / len(self.cells), 1)
        if self._is_dense:
            return (n_columns / 50 + (n_columns / 150) ** 2) * sampled_share + 1
        return (8 + n_columns / 20) * sampled_share + 4

    def take(self, rows: Ints) -> "CodedMatrix":
        return replace(self, cells=self.cells.T.take(rows, axis=1).T)

    def to_sparse(self) -> Any:
        n_rows, n_reads = self.cells.shape
        marks = np.ones(self.cells.size), (self.cells + self.offsets).ravel(), np.arange(n_rows + 1) * n_reads
        return sparse.csr_array(sparse.csr_array(marks, shape=(n_rows, self.cell_map.shape[0])) @ self.cell_map)


@kernel
def _add_columns(pointers: Ints, cells: Ints, amounts: Floats, coef: Floats, table: Floats) -> None:
    """T times `coef`, passing over the many zeros."""
    for column in np.flatnonzero(coef):
        for entry in range(np.uint64(pointers[column]), np.uint64(pointers[column + 1])):
            table[np.uint64(cells[entry])] += amounts[entry] * coef[column]


@kernel
def _gather(reads: Ints, offsets: Ints, table: Floats, result: Floats) -> None:
    """`reads` is reads × rows. Four reads go together, so that `result` is loaded and stored less often."""
    whole = len(reads) // 4 * 4
    for k in range(0, whole, 4):
        a, b, c, d = reads[k], reads[k + 1], reads[k + 2], reads[k + 3]
        in_a, in_b = table[offsets[k] :], table[offsets[k + 1] :]
        in_c, in_d = table[offsets[k + 2] :], table[offsets[k + 3] :]
        for i in range(len(result)):
            result[i] += (in_a[a[i]] + in_b[b[i]]) + (in_c[c[i]] + in_d[d[i]])
    for k in range(whole, len(reads)):
        a, in_a = reads[k], table[offsets[k] :]
        for i in range(len(result)):
            result[i] += in_a[a[i]]


@kernel
def _scatter(reads: Ints, offsets: Ints, values: Floats, sums: Floats) -> None:
    """The transpose of `_gather`."""
    whole = len(reads) // 4 * 4
    for k in range(0, whole, 4):
        a, b, c, d = reads[k], reads[k + 1], reads[k + 2], reads[k + 3]
        in_a, in_b = sums[offsets[k] :], sums[offsets[k + 1] :]
        in_c, in_d = sums[offsets[k + 2] :], sums[offsets[k + 3] :]
        for i in range(len(values)):
            value = values[i]
            in_a[a[i]] += value
            in_b[b[i]] += value
            in_c[c[i]] += value
            in_d[d[i]] += value
    for k in range(whole, len(reads)):
        a, in_a = reads[k], sums[offsets[k] :]
        for i in range(len(values)):
            in_a[a[i]] += values[i]


@kernel
def _accumulate(
    cells: Ints,
    offsets: Ints,
    pointers: Ints,
    columns: Ints,
    amounts: Floats,
    weight: Floats,
    products: Floats,
    squares: Floats,
) -> None:
    """The diagonal of X'WX, and the part above it of its first len(products) rows."""
    dense = np.zeros(len(squares))
    present, values = np.empty(len(squares) + 1, np.uint32), np.empty(len(squares) + 1)
    for i in range(len(cells)):
        if weight[i] == 0.0:
            continue
        for k in range(len(offsets)):
            cell = offsets[k] + cells[i, k]
            for entry in range(pointers[cell], pointers[cell + np.uint32(1)]):
                dense[columns[entry]] += amounts[entry]
        count = np.uint64(0)
        for j in range(len(dense)):
            present[count], values[count] = j, dense[j]
            count += np.uint64(dense[j] != 0.0)
            dense[j] = 0.0
        for a in range(count):
            scaled = weight[i] * values[a]
            squares[present[a]] += scaled * values[a]
            if present[a] < len(products):
                row = products[present[a]]
                for b in range(np.uint64(a + 1), count):
                    row[present[b]] += scaled * values[b]


class DenseGram:
    """Blocks of X'WX where rows are mostly filled: BLAS multiplies the wanted columns, written out as small integers.

    Call it with two lists of columns. The columns of one call are kept for the next, whose list is often longer.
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
        buffer = np.empty((_DENSE_ROWS_AT_ONCE, len(self._columns)), self._roots.dtype)
        for start in range(0, len(self._roots), _DENSE_ROWS_AT_ONCE):
            roots = self._roots[start : start + _DENSE_ROWS_AT_ONCE]
            scaled = buffer[: len(roots)]
            _scale_rows(self._entries[start : start + _DENSE_ROWS_AT_ONCE], roots, scaled)
            total += scaled[:, first:].T @ scaled
        return total


def dense_square_sums(cells: Ints, offsets: Ints, cell_map: Any, entry_type: np.dtype, weight: Floats) -> Floats:
    """The diagonal of X'WX."""
    mapping, rows = cell_map.tocsr(), np.flatnonzero(weight)
    parts = mapping.indptr.astype(np.uint32), mapping.indices.astype(np.uint32), mapping.data.astype(entry_type)
    squares = np.zeros(mapping.shape[1])
    for start in range(0, len(rows), _DENSE_ROWS_AT_ONCE):
        some = rows[start : start + _DENSE_ROWS_AT_ONCE]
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
