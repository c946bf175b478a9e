"""A user's rows, kept both as they were given and as the solver reads them."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import check_array

from splicesite.lasso.matrices import DenseMatrix, Matrix, Sample, SparseMatrix
from splicesite.support.arrays import Floats

_ROWS_FOR_A_MEDIAN = 1000


@dataclass(frozen=True)
class Rows:
    """Splitters and scorers read `X` (rows × columns) and `y`. The solver reads `sample`, which is `X - centre`."""

    X: Any
    y: Any
    sample: Sample
    centre: Floats

    @classmethod
    def of(cls, X: Any, y: Any, target: Floats, weight: Floats, centre: Floats) -> "Rows":
        matrix: Matrix = SparseMatrix(_sparse_less(X, centre)) if sparse.issparse(X) else DenseMatrix(X - centre)
        return cls(X, y, Sample(matrix, target, weight), centre)


def column_centres(X: Any, weight: Floats) -> Floats:
    """What to take from each column, so that its variance doesn't drown in its mean.

    It is the median, which no outlier in another fold can drag away, and which is zero for a column that is mostly
    zero. So sparse input stays sparse.
    """
    rows = np.flatnonzero(weight)
    rows = rows[:: len(rows) // _ROWS_FOR_A_MEDIAN + 1]
    some, weight = X[rows], weight[rows]
    columns = np.arange(X.shape[1])
    if sparse.issparse(X):
        columns = np.flatnonzero((some != 0).T @ weight >= weight.sum() / 2)
        some = some[:, columns].toarray()
    centre = np.zeros(X.shape[1])
    if np.ptp(weight) == 0:
        middle = (len(rows) - 1) // 2
        centre[columns] = np.partition(some, middle, axis=0)[middle]
    elif len(columns):
        centre[columns] = np.quantile(some, 0.5, axis=0, weights=weight, method="inverted_cdf")
    return centre


def _sparse_less(X: Any, centre: Floats) -> Any:
    if not centre.any():
        return X
    return sparse.csc_array(X) - sparse.csc_array(np.ones((X.shape[0], 1))) @ sparse.csc_array(centre[None, :])


def row_weights(sample_weight: Any, n_rows: int) -> Floats:
    if sample_weight is None:
        return np.ones(n_rows)
    if isinstance(sample_weight, Real):
        sample_weight = np.full(n_rows, sample_weight)
    weight = check_array(sample_weight, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if weight.shape != (n_rows,) or (weight < 0).any():
        raise ValueError(f"sample_weight must be {n_rows} numbers, none of them negative.")
    if not weight.any():
        raise ValueError("sample_weight must contain at least one non-zero number.")
    return weight
