"""An estimator's rows, and their folds: from its `cv` or a validation set, with the judge that its `scoring` names."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import clone, is_classifier
from sklearn.metrics import get_scorer
from sklearn.model_selection import KFold, StratifiedKFold, check_cv
from sklearn.utils import check_array

from splicesite.lasso.losses import Loss
from splicesite.lasso.matrices import DenseMatrix, Matrix, Sample, SparseMatrix
from splicesite.lasso.selection import Fold, Judge, judged_fold
from splicesite.lasso.solver import Solution
from splicesite.support.arrays import Floats, Ints

_OWN_CRITERIA = (None, "deviance", "cor_max")
# cor_max is the best of all cuts, so on fewer rows of a class than this it tells models apart badly, or not at all.
_ROWS_OF_A_CLASS_TO_RANK = 10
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


def validation_fold(estimator: Any, loss: Loss, rows: Rows, held: Rows) -> Fold:
    if estimator.scoring in _OWN_CRITERIA:
        return judged_fold(rows.sample, held.sample, loss, estimator.scoring or "deviance")
    return Fold(rows.sample, held.sample, _scorer_judge(estimator, held.X, held.y, held.sample.weight, rows.centre))


def cross_validation_folds(estimator: Any, loss: Loss, rows: Rows, split_options: dict[str, Any]) -> list[Fold]:
    """`split_options` go to the splitter's `split`."""
    whole, folds, n_one_class = rows.sample, [], 0
    for train_rows, held_rows in _splits(estimator, rows, split_options):
        # The training part shares the whole matrix: rows outside it have no weight.
        train = replace(whole, weight=whole.weight * np.bincount(train_rows, minlength=len(whole.weight)))
        held = Sample(whole.matrix.take(held_rows), whole.target[held_rows], whole.weight[held_rows])
        if not train.weight.any() or not held.weight.any():
            continue
        if is_classifier(estimator) and np.ptp(train.target[train.weight > 0]) == 0:
            n_one_class += 1
            continue
        if estimator.scoring in _OWN_CRITERIA:
            folds.append(judged_fold(train, held, loss, estimator.scoring or "deviance"))
        else:
            judge = _scorer_judge(estimator, rows.X[held_rows], rows.y[held_rows], held.weight, rows.centre)
            folds.append(Fold(train, held, judge))
    if n_one_class and not folds:
        raise ValueError("Every fold of cv has only one class to train on, and a classifier needs two.")
    if n_one_class:
        message = f"{n_one_class} of the folds of cv had only one class to train on, and took no part."
        warnings.warn(message, UserWarning, stacklevel=5)
    if not folds:
        raise ValueError("cv gives no fold with weight in both its parts.")
    return folds


def cor_max_pools(folds: Sequence[Fold]) -> list[list[int]]:
    """Runs of folds that hold out enough of each class between them, or none if each fold does by itself."""
    counts = np.array([np.bincount(fold.held.target[fold.held.weight > 0].astype(int), minlength=2) for fold in folds])
    if not counts.sum(axis=0).all():
        raise ValueError("The held-out rows have only one class, and scoring='cor_max' needs two.")
    # With few rows in all, a standard error still needs several pools.
    enough = np.clip(counts.sum(axis=0).min() // 3, 1, _ROWS_OF_A_CLASS_TO_RANK)
    if len(folds) == 1 or counts.min() >= enough:
        return []
    pools: list[list[int]] = []
    unfinished: list[int] = []
    for number in range(len(folds)):
        unfinished.append(number)
        if counts[unfinished].sum(axis=0).min() >= enough:
            pools.append(unfinished)
            unfinished = []
    pools[-1] += unfinished
    return pools


def _splits(estimator: Any, rows: Rows, split_options: dict[str, Any]) -> list[tuple[Ints, Ints]]:
    """The numbers of each fold's training rows and held-out rows."""
    if isinstance(estimator.cv, Integral):
        if split_options:
            raise ValueError("The rows' groups need a splitter that reads them, such as cv=GroupKFold(5).")
        return _shuffled_splits(estimator, rows.sample)
    numbers = np.arange(len(rows.y))  # a split may be given as masks
    splitter = check_cv(estimator.cv, rows.y, classifier=is_classifier(estimator))
    return [(numbers[train], numbers[held]) for train, held in splitter.split(rows.X, rows.y, **split_options)]


def _shuffled_splits(estimator: Any, sample: Sample) -> list[tuple[Ints, Ints]]:
    """`cv` folds of the weighted rows, or as many as they allow. A classifier's are stratified if possible."""
    numbers = np.flatnonzero(sample.weight)
    if len(numbers) < 2:
        raise ValueError("Cross-validation needs more than 1 sample. Fix the penalty with alpha instead.")
    target = sample.target[numbers]
    kind, most_folds = KFold, len(numbers)
    if is_classifier(estimator):
        smaller_class = int(np.bincount(target.astype(int)).min())
        if smaller_class >= 2:
            kind, most_folds = StratifiedKFold, smaller_class
    splitter = kind(min(int(estimator.cv), most_folds), shuffle=True, random_state=estimator.random_state)
    return [(numbers[train], numbers[held]) for train, held in splitter.split(numbers, target)]


def _scorer_judge(estimator: Any, X: Any, y: Any, weight: Floats, centre: Floats) -> Judge:
    """A scikit-learn scorer wants an estimator, so each solution is put into a copy of ours."""
    scorer = get_scorer(estimator.scoring)
    weighting = {} if (weight == 1).all() else {"sample_weight": weight}
    candidate = clone(estimator)
    if is_classifier(estimator):
        candidate.classes_ = estimator.classes_

    def judge(solution: Solution) -> float:
        candidate.coef_, candidate.intercept_ = solution.coef, solution.intercept_before_centring(centre)
        return float(scorer(candidate, X, y, **weighting))

    return judge
