"""What all the scikit-learn estimators share: checking input, making folds, and fitting."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from joblib import effective_n_jobs
from scipy import sparse
from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import get_scorer
from sklearn.model_selection import KFold, StratifiedKFold, check_cv
from sklearn.utils import Bunch, check_array
from sklearn.utils.validation import check_is_fitted, validate_data

from splicesite.lasso.groups import parse_groups
from splicesite.lasso.losses import Loss
from splicesite.lasso.matrices import DenseMatrix, Sample, SparseMatrix
from splicesite.lasso.methods import Fitter, Method, Stage, shortcomings
from splicesite.lasso.selection import Fold, Grid, judged_fold
from splicesite.lasso.solver import Solution, SolverSettings
from splicesite.support.arrays import Floats, Ints
from splicesite.support.blas import one_blas_thread

_ARRAY_RULES: dict[str, Any] = {"accept_sparse": ("csr", "csc"), "dtype": np.float64}

Check = tuple[Callable[[Any], bool], str]


def one_of(*choices: str) -> Check:
    return (lambda value: isinstance(value, str) and value in choices), "one of " + ", ".join(map(repr, choices))


def whole_from(least: int) -> Check:
    return (lambda value: isinstance(value, Integral) and int(value) >= least), f"a whole number, {least} or more"


def number_in(low: float, high: float) -> Check:
    """From `low`, up to but without `high`."""
    return (lambda value: isinstance(value, Real) and low <= float(value) < high), f"in [{low:g}, {high:g})"


class PathEstimator(BaseEstimator):
    """Subclasses list their parameters, and supply a method, a loss and a way to read the target."""

    _loss: ClassVar[Loss]
    _checks: ClassVar[dict[str, Check]] = {
        "selection": one_of("best", "1se"),
        "n_alphas": whole_from(2),
        "alpha_min_ratio": number_in(1e-12, 1),
        "tol": number_in(0, 1),
        "max_iter": whole_from(1),
    }

    def _method(self) -> Method:
        raise NotImplementedError

    def _read_target(self, y: Any, weight: Floats | None) -> Floats:
        """The target as numbers. With weights this is the training target, and without, a validation set's."""
        raise NotImplementedError

    def _keep(self, arguments: dict[str, Any]) -> None:
        for name in arguments.keys() - {"self"}:
            setattr(self, name, arguments[name])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    @one_blas_thread()
    def fit(self, X: Any, y: Any, sample_weight: Any = None, *, validation: tuple[Any, ...] | None = None) -> Self:
        """Fit the paths and choose a penalty at each stage.

        `validation` is `(X, y)` or `(X, y, sample_weight)`: a fixed set that takes the place of `cv`.
        """
        for name, (is_valid, wanted) in self._checks.items():
            if not is_valid(getattr(self, name)):
                raise ValueError(f"{name} must be {wanted}, not {getattr(self, name)!r}.")
        X, y = validate_data(self, X, y, y_numeric=not is_classifier(self), **_ARRAY_RULES)
        weight = _row_weights(sample_weight, len(y))
        target = self._read_target(y, weight)
        groups = parse_groups(getattr(self, "groups", None), X.shape[1], getattr(self, "feature_names_in_", None))
        # Centring keeps a column's variance from drowning in its mean. Sparse input can't afford it.
        centre = np.zeros(X.shape[1]) if sparse.issparse(X) else _column_means(X, weight)
        sample = _sample(X, target, weight, centre)
        method = self._method()
        grids = self._grids(method.n_stages)
        folds = [] if self.alpha is not None else self._folds(sample, X, y, centre, validation)
        if len(folds) == 1 and self.selection == "1se":
            raise ValueError("selection='1se' needs two folds or more to estimate a standard error.")
        settings = SolverSettings(self.tol, self.max_iter, self.standardize)
        jobs = effective_n_jobs(self.n_jobs)
        fitter = Fitter(sample, self._loss, groups, folds, grids, settings, self._factors(X.shape[1]), jobs)
        stages = fitter.fit(method, self.selection == "1se", getattr(self, "weights_in_folds", True))
        for message in shortcomings(stages):
            advice = "Raise max_iter or tol." if "optimality" in message else "Add smaller values to alphas."
            warnings.warn(f"{message} {advice}", ConvergenceWarning, stacklevel=3)
        self._set_solution(stages[-1].solution, centre)
        self.alpha_ = stages[-1].strength
        self.groups_ = groups
        self.weights_ = stages[-1].weights
        self.stages_ = [_describe(stage, centre) for stage in stages]
        self.alphas_, self.coef_path_ = self.stages_[-1].alphas, self.stages_[-1].coef_path
        self.n_iter_ = sum(solution.iterations for stage in stages for solution in stage.trace.solutions)
        return self

    def _set_solution(self, solution: Solution, centre: Floats) -> None:
        self.coef_ = solution.coef
        self.intercept_ = float(solution.intercept - centre @ self.coef_)

    def _linear_predictor(self, X: Any) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, **_ARRAY_RULES) @ self.coef_ + self.intercept_

    def _factors(self, n_columns: int) -> Floats | None:
        if self.penalty_factor is None:
            return None
        given, names = self.penalty_factor, list(getattr(self, "feature_names_in_", range(n_columns)))
        if isinstance(given, Mapping) or (hasattr(given, "loc") and any(isinstance(key, str) for key in given.index)):
            for unknown in sorted(set(given.keys()) - set(names), key=str):
                raise ValueError(f"penalty_factor names the column {unknown!r}, but X has no such column.")
            given = [given.get(name, 1.0) for name in names]
        factors = np.asarray(given, float)
        if factors.shape != (n_columns,) or not (factors >= 0).all():
            raise ValueError(f"penalty_factor must be {n_columns} numbers from 0 to infinity, one a column.")
        return factors

    def _grids(self, n_stages: int) -> list[Grid]:
        grid = Grid(self.n_alphas, self.alpha_min_ratio, self.early_stop)
        if self.alpha is not None:
            given = [[value] for value in np.ravel(self.alpha)]
        elif self.alphas is not None:
            given = list(self.alphas) if np.ndim(self.alphas[0] if len(self.alphas) else 0) else [self.alphas]
        else:
            return [grid]
        if len(given) not in (1, n_stages):
            raise ValueError(f"Give one alpha (or list of alphas) for all stages, or one for each of the {n_stages}.")
        if not all(len(values) and (np.asarray(values, float) > 0).all() for values in given):
            raise ValueError("alpha and alphas must be above zero.")
        return [replace(grid, given=values) for values in given]

    def _folds(self, sample: Sample, X: Any, y: Any, centre: Floats, validation: Any) -> list[Fold]:
        if validation is not None:
            if not isinstance(validation, tuple | list) or len(validation) not in (2, 3):
                raise ValueError("validation must be (X, y) or (X, y, sample_weight).")
            held_X, held_y = validate_data(self, *validation[:2], reset=False, **_ARRAY_RULES)
            weight = _row_weights(validation[2] if len(validation) == 3 else None, len(held_y))
            held = _sample(held_X, self._read_target(held_y, None), weight, centre)
            return [self._fold(sample, held, lambda: (held_X, held_y), centre)]
        folds = []
        for train, test in self._splits(X, y, sample):
            # The training part shares the whole matrix: rows outside it have no weight.
            weight = sample.weight * np.bincount(train, minlength=len(y))
            held = Sample(sample.matrix.take(test), sample.target[test], sample.weight[test])
            if weight.any() and held.weight.any():
                folds.append(self._fold(replace(sample, weight=weight), held, _rows_of(X, y, test), centre))
        if not folds:
            raise ValueError("cv gives no fold with weight in both its parts.")
        return folds

    def _splits(self, X: Any, y: Any, sample: Sample) -> list[tuple[Ints, Ints]]:
        every = np.arange(len(y))
        if not isinstance(self.cv, Integral):
            splits = check_cv(self.cv, y, classifier=is_classifier(self)).split(X, y)
            return [(every[train], every[test]) for train, test in splits]
        rows = np.flatnonzero(sample.weight)
        if len(rows) < 2:
            raise ValueError("Cross-validation needs more than 1 sample. Fix the penalty with alpha instead.")
        smallest = int(np.bincount(sample.target[rows].astype(int)).min()) if is_classifier(self) else 0
        kind, most = (StratifiedKFold, smallest) if smallest >= 2 else (KFold, len(rows))
        splitter = kind(min(int(self.cv), most), shuffle=True, random_state=self.random_state)
        return [(rows[train], rows[test]) for train, test in splitter.split(rows, sample.target[rows])]

    def _fold(self, train: Sample, held: Sample, read_held: Callable[[], tuple[Any, Any]], centre: Floats) -> Fold:
        if self.scoring == "cor_max" and not is_classifier(self):
            raise ValueError("scoring='cor_max' needs two classes: use a classifier.")
        if self.scoring in ("deviance", "cor_max"):
            return judged_fold(train, held, self._loss, self.scoring)
        scorer, held_data = get_scorer(self.scoring), read_held()
        weighted = {} if (held.weight == 1).all() else {"sample_weight": held.weight}
        candidate = clone(self)
        if is_classifier(self):
            candidate.classes_ = self.classes_

        def judge(solution: Solution) -> float:
            candidate._set_solution(solution, centre)
            return float(scorer(candidate, *held_data, **weighted))

        return Fold(train, held, judge)


def _rows_of(X: Any, y: Any, rows: Ints) -> Callable[[], tuple[Any, Any]]:
    return lambda: (X[rows], y[rows])


def _column_means(X: Floats, weight: Floats) -> Floats:
    """Taken about a real row, so that a constant column centres to exactly zero."""
    anchor = X[weight.argmax()]
    return anchor + (weight / weight.sum()) @ (X - anchor)


def _sample(X: Any, target: Floats, weight: Floats, centre: Floats) -> Sample:
    matrix = SparseMatrix(X) if sparse.issparse(X) and not centre.any() else DenseMatrix(np.asarray(X - centre))
    return Sample(matrix, target, weight)


def _row_weights(sample_weight: Any, n_rows: int) -> Floats:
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


def _describe(stage: Stage, centre: Floats) -> Bunch:
    trace = stage.trace
    path = np.array([solution.coef for solution in trace.solutions])
    return Bunch(
        alpha=stage.strength,
        coef=path[stage.index],
        weights=stage.weights,
        alphas=trace.strengths,
        coef_path=path,
        intercept_path=np.array([solution.intercept for solution in trace.solutions]) - path @ centre,
        cv_scores=trace.scores.T,
    )
