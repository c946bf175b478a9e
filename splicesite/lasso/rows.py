"""A user's rows, kept both as they were given and as the solver reads them."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import check_array

from splicesite.lasso.matrices import DenseMatrix, Matrix, Sample, SparseMatrix
from splicesite.support.arrays import Floats


@dataclass(frozen=True)
class Rows:
    """Splitters and scorers read `X` (rows × columns) and `y`. The solver reads `sample`, which is `X - centre`."""

    X: Any
    y: Any
    sample: Sample
    centre: Floats

    @classmethod
    def of(cls, X: Any, y: Any, target: Floats, weight: Floats, centre: Floats) -> "Rows":
        stays_sparse = sparse.issparse(X) and not centre.any()
        matrix: Matrix = SparseMatrix(X) if stays_sparse else DenseMatrix(np.asarray(X - centre))
        return cls(X, y, Sample(matrix, target, weight), centre)


def column_centres(X: Any, weight: Floats) -> Floats:
    """What to take from each column, so that its variance doesn't drown in its mean. Sparse input can't afford it."""
    if sparse.issparse(X):
        return np.zeros(X.shape[1])
    # The mean is taken about a real row, so that a constant column centres to exactly zero.
    anchor = X[weight.argmax()]
    return anchor + (weight / weight.sum()) @ (X - anchor)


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
