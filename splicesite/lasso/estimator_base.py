"""What all the scikit-learn estimators share: `fit`, from the user's input to the fitted attributes."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from joblib import effective_n_jobs
from sklearn import get_config
from sklearn.base import BaseEstimator, is_classifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Bunch
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing
from sklearn.utils.validation import check_is_fitted, validate_data

from splicesite.lasso.folds import (
    Rows,
    column_centres,
    cor_max_pools,
    cross_validation_folds,
    row_weights,
    validation_fold,
)
from splicesite.lasso.losses import Loss
from splicesite.lasso.methods import Fitter, Method, Stage, find_shortcomings
from splicesite.lasso.options import (
    FLAG,
    Check,
    check_options,
    number_in,
    one_of,
    parse_groups,
    read_factors,
    read_grids,
    variable_names,
    warn_unused,
    whole_from,
)
from splicesite.lasso.selection import Fold, Grid
from splicesite.lasso.solver import SolverSettings
from splicesite.support.arrays import Floats
from splicesite.support.blas import one_blas_thread
from splicesite.support.frames import to_frame

_ARRAY_RULES: dict[str, Any] = {"accept_sparse": ("csr", "csc"), "dtype": np.float64}


class PathEstimator(BaseEstimator):
    """A subclass lists its parameters, and supplies a loss, a method and a way to read the target."""

    _loss: ClassVar[Loss]
    _checks: ClassVar[dict[str, Check]] = {
        "cv": Check(
            lambda cv: not isinstance(cv, Integral) or int(cv) >= 2, "2 or more, a splitter or a list of splits"
        ),
        "scoring": Check(lambda rule: rule is None or isinstance(rule, str) or callable(rule), "a name or a scorer"),
        "early_stop": FLAG,
        "standardize": FLAG,
        "weights_in_folds": FLAG,
        "selection": one_of("best", "1se"),
        "n_alphas": whole_from(2),
        "alpha_min_ratio": number_in(1e-12, 1),
        "tol": number_in(0, 1),
        "max_iter": whole_from(1),
    }
    # What `fit` uses for a family that has no such parameter.
    groups: Any = None
    weights_in_folds: bool = True

    def _method(self) -> Method:
        raise NotImplementedError

    def _learn_target(self, y: Any, weight: Floats) -> None:
        """Check the training target, and note what reading any target will need."""

    def _read_target(self, y: Any) -> Floats:
        """The target as numbers, one a row."""
        raise NotImplementedError

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def get_metadata_routing(self) -> MetadataRouter:
        """With scikit-learn's metadata routing on, the splitter gets what it asks for, such as `groups`."""
        router = MetadataRouter(owner=type(self).__name__).add_self_request(self)
        if hasattr(self.cv, "split"):
            router.add(splitter=self.cv, method_mapping=MethodMapping().add(caller="fit", callee="split"))
        return router

    @one_blas_thread()
    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, *, validation: tuple[Any, ...] | None = None, **params: Any
    ) -> Self:
        """Fit the paths, and choose a penalty at each stage.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame
            A row for each sample, and a column for each variable.
        y : array
            A number for each row or, for a classifier, one of two labels.
        sample_weight : array, optional
            A weight for each row.
        validation : tuple, optional
            `(X, y)` or `(X, y, sample_weight)`: a fixed set that takes the place of `cv`. A Pipeline hands it over as
            it is, without its earlier steps.
        **params
            What the splitter needs. `groups=`, one label a row, goes to a splitter such as GroupKFold.

        Returns
        -------
        self
            The fitted estimator.
        """
        check_options(self, self._checks)
        method = self._method()
        rows = self._training_rows(X, y, sample_weight)
        names = list(X.columns) if hasattr(X, "columns") else getattr(self, "feature_names_in_", None)
        names = getattr(X, "column_names", None) if names is None else names
        groups = parse_groups(self._groups_for(X), self.n_features_in_, names)
        automatic_grid = Grid(self.n_alphas, self.alpha_min_ratio, self.early_stop, look_ahead=True)
        folds = self._folds(rows, validation, self._split_options(params))
        fitter = Fitter(
            sample=rows.sample,
            loss=self._loss,
            groups=groups.columns,
            folds=folds,
            pools=cor_max_pools(folds) if folds and self.scoring == "cor_max" else (),
            grids=read_grids(self.alpha, self.alphas, automatic_grid, method.n_stages),
            settings=SolverSettings(self.tol, self.max_iter, bool(self.standardize)),
            factors=read_factors(self.penalty_factor, range(self.n_features_in_) if names is None else names),
            jobs=effective_n_jobs(self.n_jobs),
        )
        stages = fitter.fit(method, self.selection == "1se", self.weights_in_folds)
        for shortcoming in find_shortcomings(stages):
            warnings.warn(f"{shortcoming.message} {shortcoming.advice}", ConvergenceWarning, stacklevel=3)
        self.groups_, self.group_names_ = groups
        self._variable_names = variable_names(names, self.n_features_in_)
        self._set_results(stages, rows.centre, fitter.pools)
        return self

    def summary(self) -> Any:
        """The chosen model's non-zero coefficients, in the columns' order.

        Returns
        -------
        DataFrame
            `variable` is a column's name, or x0, x1 and so on. `group` is its group's name, or those of its groups
            with commas between. `coefficient` is on your scale.
        """
        check_is_fitted(self)
        groups_of: dict[int, list[Any]] = {column: [] for column in np.flatnonzero(self.coef_).tolist()}
        for name, columns in zip(self.group_names_, self.groups_, strict=True):
            for column in columns[self.coef_[columns] != 0].tolist():
                groups_of[column].append(name)
        rows = [
            (self._variable_names[column], ", ".join(map(str, names)) if names[1:] else names[0], self.coef_[column])
            for column, names in groups_of.items()
        ]
        return to_frame(rows, ["variable", "group", "coefficient"])

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "groups_" in state and "group_names_" not in state:  # fitted by a release that kept no names
            names = state.get("feature_names_in_")
            self._variable_names = variable_names(names, self.n_features_in_)
            self.group_names_ = list(range(len(self.groups_)))
            with suppress(ValueError):  # `groups` may have been changed since the fit
                given = parse_groups(self.groups, self.n_features_in_, names)
                if list(map(list, given.columns)) == list(map(list, self.groups_)):
                    self.group_names_ = given.names

    def _groups_for(self, X: Any) -> Any:
        """The estimator's own, or else those that an `InteractionEncoder` put on X."""
        if self.groups is not None or hasattr(X, "columns") or not hasattr(X, "column_groups"):
            return self.groups
        if X.column_groups is None and "groups" in self.get_params(deep=False):
            message = "X has lost the encoder's groups, so each column is a group of its own. Give groups yourself."
            warnings.warn(message, UserWarning, stacklevel=4)
        return X.column_groups

    def _split_options(self, params: dict[str, Any]) -> dict[str, Any]:
        if params and get_config()["enable_metadata_routing"]:
            return dict(process_routing(self, "fit", **params).splitter.split)
        unknown = sorted(params.keys() - {"groups"})
        if unknown:
            raise TypeError(f"fit() got an unexpected keyword argument {unknown[0]!r}")
        return {name: value for name, value in params.items() if value is not None}

    def _training_rows(self, X: Any, y: Any, sample_weight: Any) -> Rows:
        X, y = validate_data(self, X, y, y_numeric=not is_classifier(self), **_ARRAY_RULES)
        weight = row_weights(sample_weight, len(y))
        self._learn_target(y, weight)
        return Rows.of(X, y, self._read_target(y), weight, column_centres(X, weight))

    def _validation_rows(self, validation: Any, centre: Floats) -> Rows:
        if not isinstance(validation, tuple | list) or len(validation) not in (2, 3):
            raise ValueError("validation must be (X, y) or (X, y, sample_weight).")
        X, y = validate_data(self, validation[0], validation[1], reset=False, **_ARRAY_RULES)
        weight = row_weights(validation[2] if len(validation) == 3 else None, len(y))
        return Rows.of(X, y, self._read_target(y), weight, centre)

    def _folds(self, rows: Rows, validation: Any, split_options: dict[str, Any]) -> list[Fold]:
        if self.alpha is not None:
            if validation is not None:
                warn_unused("validation", "alpha fixes the penalty")
            return []  # there is nothing to choose
        if self.scoring == "cor_max" and not is_classifier(self):
            raise ValueError("scoring='cor_max' needs two classes: use a classifier.")
        if validation is None:
            folds = cross_validation_folds(self, self._loss, rows, split_options)
        else:
            folds = [validation_fold(self, self._loss, rows, self._validation_rows(validation, rows.centre))]
        if len(folds) == 1 and self.selection == "1se":
            raise ValueError("selection='1se' needs two folds or more to estimate a standard error.")
        return folds

    def _set_results(self, stages: list[Stage], centre: Floats, pools: Sequence[Sequence[int]]) -> None:
        last = stages[-1]
        self.coef_ = last.solution.coef
        self.intercept_ = last.solution.intercept_before_centring(centre)
        self.alpha_ = last.strength
        self.weights_ = last.weights
        self.stages_ = [_describe(stage, centre, pools) for stage in stages]
        self.alphas_ = self.stages_[-1].alphas
        self.coef_path_ = self.stages_[-1].coef_path
        self.n_iter_ = sum(solution.iterations for stage in stages for solution in stage.trace.solutions)

    def _linear_predictor(self, X: Any) -> Floats:
        check_is_fitted(self)
        return validate_data(self, X, reset=False, **_ARRAY_RULES) @ self.coef_ + self.intercept_


def _describe(stage: Stage, centre: Floats, pools: Sequence[Sequence[int]]) -> Bunch:
    trace = stage.trace
    # A fold that was pooled shows its pool's scores.
    scores = np.repeat(trace.scores, [len(pool) for pool in pools], axis=0) if pools else trace.scores
    path = np.array([solution.coef for solution in trace.solutions])  # penalties × columns
    return Bunch(
        alpha=stage.strength,
        coef=path[stage.index],
        weights=stage.weights,
        alphas=trace.strengths,
        coef_path=path,
        intercept_path=np.array([solution.intercept for solution in trace.solutions]) - path @ centre,
        cv_scores=scores.T,  # penalties × folds
        cv_mean=trace.mean if len(scores) else None,
        cv_error=trace.standard_error if len(trace.scores) > 1 else None,
    )
