"""The design matrix of a short window, never stored.

The k-mers are the cells of a 4 × 4 × … × 4 lattice. Read the last level of an axis as "any base", and a column
(a product of indicators of A, C and G) is a cell too. One pass of additions an axis turns values on k-mers into
every column's sum, and the transposed passes turn coefficients into every k-mer's prediction.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import inlined_kernel, kernel

MAX_AXES = 8
_LOW_BIT_OF_EACH_AXIS = 0x55555555


class LatticeMatrix:
    """`rows` and `columns` are cells: numbers in base 4, with the first position highest."""

    gram_rows = None

    def __init__(self, n_axes: int, rows: Ints, columns: Ints) -> None:
        self._n_axes, self._rows, self._columns = n_axes, rows.astype(np.uint32), columns.astype(np.uint32)
        self.shape = (len(rows), len(columns))
        self._additions = _additions_for(n_axes, self._columns)

    def dot(self, coef: Floats) -> Floats:
        result = np.empty(self.shape[0])
        _spread(self._n_axes, self._additions, self._columns, coef, self._rows, result)
        return result

    def tdot(self, values: Floats, columns: Ints) -> Floats:
        return _column_sums(self._n_axes, self._additions, self._rows, values, self._columns, columns)

    def square_sums(self, weight: Floats) -> Floats:
        return self.tdot(weight, np.arange(self.shape[1]))

    def gram(self, weight: Floats) -> Callable[[Ints, Ints], Floats]:
        marginals = _marginals(self._n_axes, _all_additions(self._n_axes), self._rows, weight)

        def block(left: Ints, right: Ints) -> Floats:
            result = np.empty((len(left), len(right)))
            _gather_products(marginals, self._columns[left], self._columns[right], result)
            return result

        return block

    def gram_cost(self, n_columns: int) -> float:
        return 0.5

    def take(self, rows: Ints) -> "LatticeMatrix":
        return LatticeMatrix(self._n_axes, self._rows[rows], self._columns)


def _additions_for(n_axes: int, cells: Ints) -> Ints:
    """The steps that give these cells their sums, highest axis first. Low orders need few steps on the low axes.

    A row is (first, stride): the three runs of `stride` cells from `first` are added to the fourth.
    """
    steps = [np.empty((0, 2), np.uint64)]
    for axis in reversed(range(n_axes)):
        stride = 4**axis
        firsts = np.unique(cells[cells // stride % 4 == 3] // (4 * stride)) * (4 * stride)
        steps.append(np.column_stack([firsts, np.full(len(firsts), stride)]).astype(np.uint64))
    return np.concatenate(steps)


@cache
def _all_additions(n_axes: int) -> Ints:
    return _additions_for(n_axes, np.arange(4**n_axes))


@kernel
def _marginals(n_axes: int, additions: Ints, cells: Ints, values: Floats) -> Floats:
    lattice = np.zeros(4**n_axes)
    for i in range(len(cells)):
        lattice[cells[i]] += values[i]
    for step in range(len(additions)):
        first, stride = additions[step, 0], additions[step, 1]
        for a in range(first, first + stride):
            c, g, t = a + stride, a + stride + stride, a + stride + stride + stride
            lattice[t] += lattice[a] + lattice[c] + lattice[g]
    return lattice


@kernel
def _column_sums(n_axes: int, additions: Ints, rows: Ints, values: Floats, cells: Ints, columns: Ints) -> Floats:
    lattice, result = _marginals(n_axes, additions, rows, values), np.empty(len(columns))
    for j in range(len(columns)):
        result[j] = lattice[cells[columns[j]]]
    return result


@kernel
def _spread(n_axes: int, additions: Ints, columns: Ints, coef: Floats, rows: Ints, result: Floats) -> None:
    lattice = np.zeros(4**n_axes)
    for j in range(len(columns)):
        lattice[columns[j]] += coef[j]
    for step in range(len(additions) - 1, -1, -1):
        first, stride = additions[step, 0], additions[step, 1]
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
    masks = np.empty(len(right), np.uint32)
    for j in range(len(right)):
        masks[j] = _named_axes(right[j])
    for i in range(len(left)):
        cell, row = left[i], result[i]
        mask = _named_axes(cell)
        for j in range(len(right)):
            product = cell & right[j]  # "any" is 0b11, so AND keeps the bases that either names
            clashes = (cell ^ right[j]) & mask & masks[j]
            row[j] = marginals[product] * (clashes == 0)


@inlined_kernel
def _named_axes(cell: int) -> np.uint32:
    """A mask with both bits set on each axis where the cell names a base, and neither where it takes any."""
    takes_any = cell & cell >> 1
    return np.uint32((~takes_any & _LOW_BIT_OF_EACH_AXIS) * 0b11)
