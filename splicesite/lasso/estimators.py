"""The scikit-learn estimators: three families of penalty, each with two losses.

scikit-learn reads an estimator's parameters from its signature, so each family spells out the shared ones.
"""

from typing import Any, ClassVar

import numpy as np
from scipy.special import expit, log_expit
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.utils.multiclass import check_classification_targets

from splicesite.lasso.estimator_base import PathEstimator
from splicesite.lasso.losses import LogisticLoss, SquaredLoss
from splicesite.lasso.methods import GROUP_NORMS, OVERLAP_RULES, Method, WeightRule, adaptive_group_weights
from splicesite.lasso.options import FLAG, Check, number_in, one_of, warn_unused, whole_from
from splicesite.support.arrays import Floats

_USUAL_L1_RATIO = 0.95

_GROUPS = """
    groups : one label a column, or lists of column numbers or names, which may overlap
        None takes those of an `InteractionEncoder` that made X. Otherwise, as with False, each column is a group.
    weights_in_folds : bool
        Recompute the weights inside each fold. False takes them from all the data."""

_SHARED = """
    cv : int, splitter or iterable of (train, test)
        A number gives shuffled folds, stratified for a classifier, and no more of them than the data allow.
    scoring : "deviance", "cor_max", a scikit-learn scorer or its name
        None is "deviance". For "cor_max", folds with few rows of a class are scored together.
    selection : "best" or "1se"
        The best mean score, or the largest penalty within one standard error of it.
    alpha : float, or one a stage
        Fixed penalties. Nothing is selected.
    alphas : list of floats, or one list a stage
        A grid of your own. A whole number is `n_alphas`.
    n_alphas : int
        The automatic grid's size. It is extended while the best score is at its end or a rough look finds a better.
    alpha_min_ratio : float
        The automatic grid's smallest penalty, as a share of its largest.
    early_stop : bool
        End the automatic grid once the folds agree that the best penalty is well behind, and that look finds nothing.
    penalty_factor : one number a column
        0 leaves a column unpenalised, and infinity leaves it out.
    standardize : bool
        Penalise the coefficients of columns scaled to unit variance. `coef_` is on your scale either way.
    tol : float
        The allowed violation of the optimality conditions, relative to the null model's largest gradient
        on columns of unit variance.
    max_iter : int
        The most Newton iterations for one penalty.
    n_jobs : int, optional
        How many threads share the folds.
    random_state : int, RandomState or None
        Decides how the rows are shuffled into folds.

    Attributes
    ----------
    coef_ : ndarray
        The chosen model's coefficients.
    intercept_ : float
        Its intercept.
    alpha_ : float
        Its penalty.
    alphas_ : ndarray
        The penalties of the last stage's path.
    coef_path_ : ndarray
        The coefficients along that path, with a row for each penalty.
    weights_ : ndarray
        The last stage's penalty weights, which come from the stage before it.
    groups_ : list of ndarray
        The groups, as column numbers.
    group_names_ : list
        Their names.
    stages_ : list
        For each stage, its alpha, coef, weights, alphas, coef_path, intercept_path, cv_scores, cv_mean and cv_error.
    """

_COADAPTIVE = f"""

    A Lasso, then a Lasso with the weights sqrt(|G|) / ||b_G|| from it. With no groups it is the Adaptive Lasso.

    Parameters
    ----------{_GROUPS}
    weight_rule : "min", "sum", "overlap-norm" or a function of (coef, groups) that returns one weight a column
        How a column in several groups is weighted.
    overlap_penalty : float
        Above zero, the penalised form of "overlap-norm".
    group_norm : "l2", "trimmed" or "winsorised"
        The last two drop, or cap, the largest of each group's squared coefficients.
    trim : float
        The share of them that is dropped or capped.
    n_stages : int
        How many Lassos are fitted in turn, each weighted by the one before it.{_SHARED}"""

_GROUP = f"""

    Overlapping groups give the latent Overlapping Group Lasso.

    Parameters
    ----------{_GROUPS}
    adaptive : bool
        The Adaptive Group Lasso: a second stage with each group's weight divided by its norm in the first.
    sparse : bool
        The Sparse Group Lasso, which also penalises single coefficients.
    l1_ratio : float, optional
        With `sparse`, the share of the penalty that is on single coefficients. None is 0.95.
    orthonormalize : bool
        Penalise each group's part of the predictor, so that the coding of a factor doesn't change the fit.{_SHARED}"""

_LASSO = f"""

    Parameters
    ----------{_SHARED}"""


class _Regressor(RegressorMixin, PathEstimator):
    _loss = SquaredLoss()

    def _read_target(self, y: Any) -> Floats:
        target = np.asarray(y, float)
        if not np.isfinite(target).all():
            raise ValueError("Input y contains NaN or infinity.")
        return target

    def predict(self, X: Any) -> Floats:
        """The chosen model's predictions.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame
            A row for each sample, with the columns that `fit` saw.

        Returns
        -------
        ndarray
            A value for each row.
        """
        return self._linear_predictor(X)


class _Classifier(ClassifierMixin, PathEstimator):
    _loss = LogisticLoss()

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def _learn_target(self, y: Any, weight: Floats) -> None:
        check_classification_targets(y)
        self.classes_ = np.unique(y)
        if len(self.classes_) > 2:
            raise ValueError(f"Only binary classification is supported, and y has {len(self.classes_)} classes.")
        if len(np.unique(y[weight > 0])) < 2:
            raise ValueError("y has only one class with any weight, and a classifier needs two.")

    def _read_target(self, y: Any) -> Floats:
        if not np.isin(y, self.classes_).all():
            raise ValueError("The validation set has a class that y does not.")
        return (y == self.classes_[1]).astype(float)

    def decision_function(self, X: Any) -> Floats:
        """The log odds of `classes_[1]`.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame
            A row for each sample, with the columns that `fit` saw.

        Returns
        -------
        ndarray
            A value for each row.
        """
        return self._linear_predictor(X)

    def predict_proba(self, X: Any) -> Floats:
        """The probability of each class.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame
            A row for each sample, with the columns that `fit` saw.

        Returns
        -------
        ndarray
            A row for each sample, and a column for each of `classes_`.
        """
        return expit(np.multiply.outer(self.decision_function(X), [-1.0, 1.0]))

    def predict_log_proba(self, X: Any) -> Floats:
        """The natural logarithm of each class's probability.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame
            A row for each sample, with the columns that `fit` saw.

        Returns
        -------
        ndarray
            A row for each sample, and a column for each of `classes_`.
        """
        return log_expit(np.multiply.outer(self.decision_function(X), [-1.0, 1.0]))

    def predict(self, X: Any) -> Any:
        """The likelier class.

        Parameters
        ----------
        X : array, sparse matrix or DataFrame
            A row for each sample, with the columns that `fit` saw.

        Returns
        -------
        ndarray
            One of `classes_` for each row.
        """
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]


class _Lasso(PathEstimator):
    def __init__(
        self,
        *,
        cv: Any = 10,
        scoring: Any = "deviance",
        selection: str = "best",
        alpha: Any = None,
        alphas: Any = None,
        n_alphas: int = 100,
        alpha_min_ratio: float = 1e-3,
        early_stop: bool = True,
        penalty_factor: Any = None,
        standardize: bool = True,
        tol: float = 1e-6,
        max_iter: int = 200,
        n_jobs: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.cv = cv
        self.scoring = scoring
        self.selection = selection
        self.alpha = alpha
        self.alphas = alphas
        self.n_alphas = n_alphas
        self.alpha_min_ratio = alpha_min_ratio
        self.early_stop = early_stop
        self.penalty_factor = penalty_factor
        self.standardize = standardize
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _method(self) -> Method:
        return Method()


class _GroupLasso(PathEstimator):
    _checks: ClassVar[dict[str, Check]] = PathEstimator._checks | {
        "adaptive": FLAG,
        "sparse": FLAG,
        "orthonormalize": FLAG,
        "l1_ratio": Check(lambda ratio: ratio is None or number_in(0, 1).accepts(ratio), "in [0, 1)"),
    }

    def __init__(
        self,
        groups: Any = None,
        *,
        adaptive: bool = False,
        sparse: bool = False,
        l1_ratio: float | None = None,
        orthonormalize: bool = False,
        weights_in_folds: bool = True,
        cv: Any = 10,
        scoring: Any = "deviance",
        selection: str = "best",
        alpha: Any = None,
        alphas: Any = None,
        n_alphas: int = 100,
        alpha_min_ratio: float = 1e-3,
        early_stop: bool = True,
        penalty_factor: Any = None,
        standardize: bool = True,
        tol: float = 1e-6,
        max_iter: int = 200,
        n_jobs: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.groups = groups
        self.adaptive = adaptive
        self.sparse = sparse
        self.l1_ratio = l1_ratio
        self.orthonormalize = orthonormalize
        self.weights_in_folds = weights_in_folds
        self.cv = cv
        self.scoring = scoring
        self.selection = selection
        self.alpha = alpha
        self.alphas = alphas
        self.n_alphas = n_alphas
        self.alpha_min_ratio = alpha_min_ratio
        self.early_stop = early_stop
        self.penalty_factor = penalty_factor
        self.standardize = standardize
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "orthonormalize" not in state:  # a pickle from 0.1.0, whose l1_ratio was 0.95 unless given
            state = state | {"orthonormalize": False}
            if not state["sparse"] and state["l1_ratio"] == _USUAL_L1_RATIO:
                state["l1_ratio"] = None
        super().__setstate__(state)

    def _method(self) -> Method:
        l1_ratio = 0.0
        if self.sparse:
            l1_ratio = _USUAL_L1_RATIO if self.l1_ratio is None else self.l1_ratio
        elif self.l1_ratio == _USUAL_L1_RATIO:  # 0.1.0's get_params() gave this, so it can't be refused
            warn_unused("l1_ratio", "it belongs to the Sparse Group Lasso: set sparse=True as well")
        elif self.l1_ratio:
            raise ValueError("l1_ratio belongs to the Sparse Group Lasso: set sparse=True as well.")
        return Method(l1_ratio, 2 if self.adaptive else 1, adaptive_group_weights, bool(self.orthonormalize))


class _CoadaptiveLasso(PathEstimator):
    _checks: ClassVar[dict[str, Check]] = PathEstimator._checks | {
        "weight_rule": Check(lambda rule: callable(rule) or rule in OVERLAP_RULES, f"a function or in {OVERLAP_RULES}"),
        "overlap_penalty": number_in(0, np.inf),
        "group_norm": one_of(*GROUP_NORMS),
        "trim": number_in(0, 0.999),
        "n_stages": whole_from(1),
    }

    def __init__(
        self,
        groups: Any = None,
        *,
        weight_rule: Any = "min",
        overlap_penalty: float = 0.0,
        group_norm: str = "l2",
        trim: float = 0.1,
        n_stages: int = 2,
        weights_in_folds: bool = True,
        cv: Any = 10,
        scoring: Any = "deviance",
        selection: str = "best",
        alpha: Any = None,
        alphas: Any = None,
        n_alphas: int = 100,
        alpha_min_ratio: float = 1e-3,
        early_stop: bool = True,
        penalty_factor: Any = None,
        standardize: bool = True,
        tol: float = 1e-6,
        max_iter: int = 200,
        n_jobs: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.groups = groups
        self.weight_rule = weight_rule
        self.overlap_penalty = overlap_penalty
        self.group_norm = group_norm
        self.trim = trim
        self.n_stages = n_stages
        self.weights_in_folds = weights_in_folds
        self.cv = cv
        self.scoring = scoring
        self.selection = selection
        self.alpha = alpha
        self.alphas = alphas
        self.n_alphas = n_alphas
        self.alpha_min_ratio = alpha_min_ratio
        self.early_stop = early_stop
        self.penalty_factor = penalty_factor
        self.standardize = standardize
        self.tol = tol
        self.max_iter = max_iter
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _method(self) -> Method:
        if self.overlap_penalty and self.weight_rule != "overlap-norm":
            warn_unused("overlap_penalty", "it belongs to weight_rule='overlap-norm'")
        if self.trim != WeightRule.trim and self.group_norm == "l2":
            warn_unused("trim", "it belongs to group_norm='trimmed' or 'winsorised'")
        if callable(self.weight_rule):
            if self.group_norm != "l2":
                warn_unused("group_norm", "weight_rule is a function")
            return Method(1.0, self.n_stages, self.weight_rule)
        rule = WeightRule(self.weight_rule, self.group_norm, self.trim, self.overlap_penalty)
        return Method(1.0, self.n_stages, rule)


class CoadaptiveLassoRegressor(_Regressor, _CoadaptiveLasso):
    __doc__ = "The Co-adaptive Lasso with squared loss." + _COADAPTIVE


class CoadaptiveLassoClassifier(_Classifier, _CoadaptiveLasso):
    __doc__ = "The Co-adaptive Lasso with logistic loss, for two classes." + _COADAPTIVE


class GroupLassoRegressor(_Regressor, _GroupLasso):
    __doc__ = "The Group Lasso with squared loss." + _GROUP


class GroupLassoClassifier(_Classifier, _GroupLasso):
    __doc__ = "The Group Lasso with logistic loss, for two classes." + _GROUP


class LassoRegressor(_Regressor, _Lasso):
    __doc__ = "The Lasso with squared loss." + _LASSO


class LassoClassifier(_Classifier, _Lasso):
    __doc__ = "The Lasso with logistic loss, for two classes." + _LASSO
