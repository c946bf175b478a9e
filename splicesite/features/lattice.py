"""The design matrix of a short window, never stored.

The k-mers are the cells of a 4 × 4 × … × 4 lattice. Read the last level of an axis as "any base", and a column
(a product of indicators of A, C and G) is a cell too. One pass of additions an axis turns values on k-mers into
every column's sum, and the transposed passes turn coefficients into every k-mer's prediction.
"""

from collections.abc import Callable

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel

MAX_AXES = 8


class LatticeMatrix:
    """`rows` and `columns` are cells: numbers in base 4, with the first position highest."""

    gram_rows = None

    def __init__(self, n_axes: int, rows: Ints, columns: Ints) -> None:
        self._n_axes, self._rows, self._columns = n_axes, rows.astype(np.uint32), columns.astype(np.uint32)
        self.shape = (len(rows), len(columns))

    def dot(self, coef: Floats) -> Floats:
        result = np.empty(self.shape[0])
        _spread(self._n_axes, self._columns, coef, self._rows, result)
        return result

    def tdot(self, values: Floats, columns: Ints) -> Floats:
        return _marginals(self._n_axes, self._rows, values).take(self._columns[columns])

    def square_sums(self, weight: Floats) -> Floats:
        return self.tdot(weight, np.arange(self.shape[1]))

    def gram(self, weight: Floats) -> Callable[[Ints, Ints], Floats]:
        marginals = _marginals(self._n_axes, self._rows, weight)

        def block(left: Ints, right: Ints) -> Floats:
            result = np.empty((len(left), len(right)))
            _gather_products(marginals, self._columns[left], self._columns[right], result)
            return result

        return block

    def gram_cost(self, n_columns: int) -> float:
        return 0.5

    def take(self, rows: Ints) -> "LatticeMatrix":
        return LatticeMatrix(self._n_axes, self._rows[rows], self._columns)


@kernel
def _marginals(n_axes: int, cells: Ints, values: Floats) -> Floats:
    lattice = np.zeros(1 << 2 * n_axes)
    for i in range(len(cells)):
        lattice[cells[i]] += values[i]
    for i in range(len(lattice) // 4):
        lattice[4 * i + 3] += lattice[4 * i] + lattice[4 * i + 1] + lattice[4 * i + 2]
    for axis in range(1, n_axes):
        stride = np.uint64(1 << 2 * axis)
        for first in range(np.uint64(0), np.uint64(len(lattice)), np.uint64(4) * stride):
            for a in range(first, first + stride):
                c, g, t = a + stride, a + stride + stride, a + stride + stride + stride
                lattice[t] += lattice[a] + lattice[c] + lattice[g]
    return lattice


@kernel
def _spread(n_axes: int, columns: Ints, coef: Floats, rows: Ints, result: Floats) -> None:
    lattice = np.zeros(1 << 2 * n_axes)
    for j in range(len(columns)):
        lattice[columns[j]] += coef[j]
    for i in range(len(lattice) // 4):
        for level in range(3):
            lattice[4 * i + level] += lattice[4 * i + 3]
    for axis in range(1, n_axes):
        stride = np.uint64(1 << 2 * axis)
        for first in range(np.uint64(0), np.uint64(len(lattice)), np.uint64(4) * stride):
            for a in range(first, first + stride):
                shared = lattice[a + stride + stride + stride]
                lattice[a] += shared
                lattice[a + stride] += shared
                lattice[a + stride + stride] += shared
    for i in range(len(rows)):
        result[i] = lattice[rows[i]]


@kernel
def _gather_products(marginals: Floats, left: Ints, right: Ints, result: Floats) -> None:
    """Two columns multiply to zero if they ask for different bases somewhere, and to a third column if not."""
    # Both bits of an axis are set in a mask where the column names a base. "Any" is 0b11, so AND merges two cells.
    masks = np.empty(len(right), np.uint32)
    for j in range(len(right)):
        masks[j] = (~(right[j] & right[j] >> 1) & 0x55555555) * 3
    for i in range(len(left)):
        cell, row = left[i], result[i]
        mask = np.uint32((~(cell & cell >> 1) & 0x55555555) * 3)
        for j in range(len(right)):
            row[j] = marginals[cell & right[j]] * ((cell ^ right[j]) & mask & masks[j] == 0)
