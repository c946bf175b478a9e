"""What the solver asks of a design matrix, and the dense and sparse answers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel, reordering_kernel

GramBlocks = Callable[[Ints, Ints], Floats]


class Matrix(Protocol):
    """An n × p matrix X known only by its products."""

    @property
    def shape(self) -> tuple[int, int]: ...

    def dot(self, coef: Floats) -> Floats:
        """X @ coef."""

    def tdot(self, values: Floats, columns: Ints) -> Floats:
        """X[:, columns].T @ values."""

    def square_sums(self, weight: Floats) -> Floats:
        """The diagonal of X.T W X."""

    def gram(self, weight: Floats) -> GramBlocks:
        """A function from two lists of columns, which may repeat, to that block of X.T W X.

        If `weight` is in single precision, the products may be too.
        """

    def gram_cost(self, n_columns: int) -> float:
        """The work of a square block of that size, counted in pairs of `dot` and `tdot`."""

    @property
    def gram_rows(self) -> int | None:
        """If set, a Hessian from a sample of this many rows is good enough, and much cheaper."""

    def take(self, rows: Ints) -> "Matrix":
        """The matrix of these rows."""


@dataclass(frozen=True)
class Sample:
    """Weighted rows. For the logistic loss, `target` is the share of a row's weight that is positive."""

    matrix: Matrix
    target: Floats
    weight: Floats

    def compact(self) -> "Sample":
        """The same sample without its rows of weight zero."""
        rows = np.flatnonzero(self.weight)
        if len(rows) == len(self.weight):
            return self
        return Sample(self.matrix.take(rows), self.target[rows], self.weight[rows])

    @cached_property
    def deviations(self) -> Floats:
        """Each column's weighted standard deviation; zero for a column that is constant up to rounding."""
        share = self.weight / self.weight.sum()
        squares = self.matrix.square_sums(share)
        variance = squares - self.matrix.tdot(share, np.arange(len(squares))) ** 2
        return np.sqrt(np.where(variance > 1e-12 * squares, variance, 0.0))


class DenseMatrix:
    """Stored column by column, so that sparse coefficients and Gram blocks touch only their own columns."""

    gram_rows = None

    def __init__(self, array: Floats) -> None:
        self._columns = np.require(array.T, np.float64, ["C", "W"])
        self.shape = (array.shape[0], array.shape[1])

    def dot(self, coef: Floats) -> Floats:
        result = np.zeros(self.shape[0])
        _add_columns(self._columns, coef, result)
        return result

    def tdot(self, values: Floats, columns: Ints) -> Floats:
        if 3 * len(columns) > self.shape[1]:
            return (self._columns @ values)[columns]
        return self._columns[columns] @ values

    def square_sums(self, weight: Floats) -> Floats:
        return np.einsum("ji,ji,i->j", self._columns, self._columns, weight)

    def gram(self, weight: Floats) -> GramBlocks:
        def block(left: Ints, right: Ints) -> Floats:
            weighted = self._columns[np.resize(left, -(-len(left) // 4) * 4)]
            weighted *= weight
            result = np.empty((len(weighted), len(right)))
            _multiply_columns(weighted, self._columns, right, result)
            return result[: len(left)]

        return block

    def gram_cost(self, n_columns: int) -> float:
        return n_columns**2 / (12 * self.shape[1])

    def take(self, rows: Ints) -> "DenseMatrix":
        return DenseMatrix(self._columns.take(rows, axis=1).T)


@kernel
def _add_columns(columns: Floats, coef: Floats, result: Floats) -> None:
    for j in range(len(coef)):
        value = coef[j]
        if value != 0.0:
            column = columns[j]
            for i in range(len(result)):
                result[i] += value * column[i]


@reordering_kernel
def _multiply_columns(left: Floats, columns: Floats, right: Ints, result: Floats) -> None:
    """left @ columns[right].T in tiles of 4 × 2. BLAS would first copy the columns, which costs more than this."""
    for first in range(0, len(left), 32):
        for j in range(0, len(right), 2):
            k = min(j + 1, len(right) - 1)
            u, v = columns[right[j]], columns[right[k]]
            for i in range(first, min(first + 32, len(left)), 4):
                a, b, c, d = left[i], left[i + 1], left[i + 2], left[i + 3]
                au = bu = cu = du = av = bv = cv = dv = 0.0
                for n in range(len(u)):
                    au, bu, cu, du = au + a[n] * u[n], bu + b[n] * u[n], cu + c[n] * u[n], du + d[n] * u[n]
                    av, bv, cv, dv = av + a[n] * v[n], bv + b[n] * v[n], cv + c[n] * v[n], dv + d[n] * v[n]
                result[i, j], result[i + 1, j], result[i + 2, j], result[i + 3, j] = au, bu, cu, du
                result[i, k], result[i + 1, k], result[i + 2, k], result[i + 3, k] = av, bv, cv, dv


class SparseMatrix:
    """Any SciPy sparse matrix. It is never made dense."""

    gram_rows = None

    def __init__(self, array: Any) -> None:
        self.array = array.tocsc().astype(np.float64, copy=False)
        if not self.array.has_canonical_format:  # an entry may be listed in several parts
            self.array = self.array.copy()
            self.array.sum_duplicates()
        self.shape = (array.shape[0], array.shape[1])
        # Unsigned numbers spare the kernels a test for negative ones.
        self._parts = self.array.indptr.astype(np.uint64), self.array.indices.astype(np.uint32), self.array.data

    def dot(self, coef: Floats) -> Floats:
        result = np.zeros(self.shape[0])
        _add_sparse_columns(*self._parts, coef, result)
        return result

    def tdot(self, values: Floats, columns: Ints) -> Floats:
        return _sparse_products(*self._parts, values, columns)

    def square_sums(self, weight: Floats) -> Floats:
        return self.array.multiply(self.array).T @ weight

    def gram(self, weight: Floats) -> GramBlocks:
        def block(left: Ints, right: Ints) -> Floats:
            weighted = self.array[:, left]
            weighted.data = weighted.data * weight[weighted.indices]
            return (weighted.T @ self.array[:, right]).toarray()

        return block

    def gram_cost(self, n_columns: int) -> float:
        # To the nearest power of two, so that listing a row twice seldom takes other steps than weighting it does.
        entries_a_row = 2.0 ** round(np.log2(max(self.array.nnz, 1) / self.shape[0]))
        return 2 + entries_a_row * (n_columns / self.shape[1]) ** 2

    def take(self, rows: Ints) -> "SparseMatrix":
        return SparseMatrix(self.array[rows])


@kernel
def _add_sparse_columns(pointers: Ints, rows: Ints, entries: Floats, coef: Floats, result: Floats) -> None:
    for j in range(len(coef)):
        value = coef[j]
        if value != 0.0:
            for k in range(pointers[j], pointers[j + 1]):
                result[rows[k]] += value * entries[k]


@kernel
def _sparse_products(pointers: Ints, rows: Ints, entries: Floats, values: Floats, columns: Ints) -> Floats:
    result = np.empty(len(columns))
    for place, j in enumerate(columns):
        total = 0.0
        for k in range(pointers[j], pointers[j + 1]):
            total += entries[k] * values[rows[k]]
        result[place] = total
    return result
