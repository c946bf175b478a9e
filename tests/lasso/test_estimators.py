import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LassoCV
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import splicesite
from splicesite import (
    CoadaptiveLassoClassifier,
    CoadaptiveLassoRegressor,
    GroupLassoRegressor,
    LassoClassifier,
    LassoRegressor,
)

KINDS = [getattr(splicesite, name) for name in splicesite.__all__ if "Lasso" in name]
RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=(90, 24)) * RANDOM.uniform(0.5, 4, 24) + 3
Y = X[:, :4] / X[:, :4].std(axis=0) @ [1, -1, 0.8, 1.2] + RANDOM.normal(size=90)
LABELS = np.where(np.median(Y) < Y, "yes", "no")
GROUPS = np.arange(24) // 4


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@parametrize_with_checks([kind(cv=3) for kind in KINDS])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_lasso_cross_validation_equals_scikit_learns():
    grid, folds = np.geomspace(2, 0.005, 30), KFold(5)
    ours = LassoRegressor(alphas=grid, cv=folds, standardize=False, tol=1e-9).fit(X, Y)
    theirs = LassoCV(alphas=grid, cv=folds, tol=1e-12).fit(X, Y)
    assert ours.alpha_ == theirs.alpha_
    np.testing.assert_allclose(-ours.stages_[0].cv_scores, theirs.mse_path_, atol=1e-6)
    np.testing.assert_allclose(ours.predict(X), theirs.predict(X), atol=1e-6)
    mean, error = theirs.mse_path_.mean(axis=1), theirs.mse_path_.std(axis=1, ddof=1) / 5**0.5
    cautious = ours.set_params(selection="1se").fit(X, Y)
    assert cautious.alpha_ == grid[mean <= mean.min() + error[mean.argmin()]].max() > theirs.alpha_


def two_stages(X, y, sizes, alphas):
    scale = X.std(axis=0)
    first = Lasso(alphas[0], tol=1e-12).fit(X / scale, y).coef_
    inverse = np.repeat(np.sqrt((first.reshape(-1, sizes) ** 2).mean(axis=1)), sizes)
    second = Lasso(alphas[1], tol=1e-12, max_iter=10**5).fit(X / scale * inverse, y)
    return second.coef_ * inverse / scale, second.intercept_


@pytest.mark.parametrize(("groups", "size"), [(GROUPS, 4), (np.arange(24), 1), (None, 1)])
def test_two_stages_by_hand_and_groups_of_one_are_the_adaptive_lasso(groups, size):
    fitted = CoadaptiveLassoRegressor(groups, alpha=[0.1, 0.01], tol=1e-9).fit(X, Y)
    np.testing.assert_allclose(fitted.coef_, two_stages(X, Y, size, [0.1, 0.01])[0], atol=1e-6)


def test_weights_are_recomputed_inside_each_fold():
    options = {"groups": GROUPS, "alphas": [[0.1], [0.01]], "cv": KFold(3), "tol": 1e-9}
    expected = []
    for train, test in KFold(3).split(X):
        coef, intercept = two_stages(X[train], Y[train], 4, [0.1, 0.01])
        expected.append(-np.mean((X[test] @ coef + intercept - Y[test]) ** 2))
    np.testing.assert_allclose(
        CoadaptiveLassoRegressor(**options).fit(X, Y).stages_[1].cv_scores[0], expected, atol=1e-6
    )
    leaky = CoadaptiveLassoRegressor(**options, weights_in_folds=False).fit(X, Y)
    assert leaky.stages_[1].cv_scores.mean() > np.mean(expected)


def test_every_way_of_writing_groups_and_data_gives_one_model():
    frame = pd.DataFrame(X, columns=[f"x{j}" for j in range(24)])
    lists = [list(range(start, start + 4)) for start in range(0, 24, 4)]
    expected = CoadaptiveLassoRegressor(GROUPS).fit(X, Y).coef_
    labels = pd.Series([f"g{g}" for g in GROUPS], frame.columns)
    for groups, data in [
        (lists[::-1], sparse.csr_array(X)),
        (dict(enumerate(lists)), sparse.csc_matrix(X)),
        ([[f"x{j}" for j in group] for group in lists], frame),
        (labels.sample(frac=1, random_state=0), frame),
    ]:
        np.testing.assert_allclose(CoadaptiveLassoRegressor(groups, n_jobs=2).fit(data, Y).coef_, expected, atol=1e-5)
    order = RANDOM.permutation(24)
    np.testing.assert_allclose(
        CoadaptiveLassoRegressor(GROUPS[order]).fit(X[:, order], Y).coef_, expected[order], atol=1e-5
    )


def test_a_sparse_matrix_too_large_to_be_dense():
    random = np.random.default_rng(0)
    noise = sparse.coo_array((np.ones(5000), (random.integers(60_000, size=5000), random.integers(300_000, size=5000))))
    signal = random.random(noise.shape[0]) < 0.3
    wide = sparse.hstack([sparse.coo_array(signal[:, None] * 1.0), noise]).tocsr()
    assert np.flatnonzero(LassoRegressor(alpha=0.1).fit(wide, 2.0 * signal).coef_).tolist() == [0]


@pytest.mark.parametrize("kind", [CoadaptiveLassoRegressor, GroupLassoRegressor])
def test_penalty_factors_free_and_exclude_columns(kind):
    factors = np.ones(24)
    factors[[0, 20]] = np.inf, 0
    assert kind(GROUPS, penalty_factor=factors).fit(X, Y).coef_[0] == 0
    coef = kind(GROUPS, penalty_factor=factors, alpha=100).fit(X, Y).coef_
    assert np.flatnonzero(coef).tolist() == [20] and coef[20] == pytest.approx(np.polyfit(X[:, 20], Y, 1)[0], rel=1e-4)


def test_penalty_factors_with_names_are_matched_by_name():
    frame = pd.DataFrame(X[:, :3], columns=["a", "b", "c"])
    for factors in ({"a": np.inf}, pd.Series({"c": 1, "b": 1, "a": np.inf})):
        assert np.flatnonzero(LassoRegressor(penalty_factor=factors).fit(frame, Y).coef_).tolist() == [1, 2]
    with pytest.raises(ValueError, match="column 'd'"):
        LassoRegressor(penalty_factor={"d": 0}).fit(frame, Y)
    with pytest.raises(ValueError, match="no label for column 1"):
        GroupLassoRegressor(pd.Series({"c": 1, "a": 1, "d": 2})).fit(frame, Y)


def test_validation_set_with_cor_max_and_with_a_scorer():
    held, truth = X[60:], LABELS[60:] == "yes"
    for scoring, metric in (("cor_max", splicesite.cor_max), ("roc_auc", roc_auc_score)):
        fitted = LassoClassifier(scoring=scoring).fit(X[:60], LABELS[:60], validation=(held, LABELS[60:]))
        assert metric(truth, fitted.decision_function(held)) == pytest.approx(
            max(metric(truth, held @ coef) for coef in fitted.coef_path_)
        )


def test_a_rule_of_ones_own_and_more_stages():
    fitted = CoadaptiveLassoRegressor(
        GROUPS, weight_rule=lambda coef, groups: 1 / (np.abs(coef) + 0.1), n_stages=3
    ).fit(X, Y)
    assert len(fitted.stages_) == 3
    np.testing.assert_allclose(fitted.weights_, 1 / (np.abs(fitted.stages_[1].coef * X.std(axis=0)) + 0.1))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [CoadaptiveLassoRegressor, GroupLassoRegressor, LassoRegressor])
def test_awkward_columns_give_a_sound_model(kind):
    awkward = np.column_stack([X[:, 0] + 1e9, X, X[:, 1], np.full(90, 0.1), RANDOM.normal(size=(90, 400))])
    fitted = kind().fit(awkward, Y)
    assert fitted.coef_[26] == 0 and fitted.score(awkward, Y) > 0.7
    assert kind().fit(X, np.full(90, 0.3)).predict(X) == pytest.approx(0.3)


def test_an_empty_first_stage_gives_the_mean():
    with pytest.warns(ConvergenceWarning, match="Stage 1: every penalty"):
        fitted = CoadaptiveLassoRegressor(GROUPS, alphas=[[1e3], [0.1, 0.01]]).fit(X, Y)
    assert not fitted.coef_.any() and fitted.intercept_ == pytest.approx(Y.mean()) and np.isinf(fitted.weights_).all()


@pytest.mark.filterwarnings("ignore:.*end of the grid")
def test_separable_classes_give_finite_coefficients():
    separable = X[:, 0] > np.median(X[:, 0])
    fitted = CoadaptiveLassoClassifier(GROUPS).fit(X, separable)
    assert np.isfinite(fitted.coef_).all() and fitted.score(X, separable) > 0.95


def test_warnings_get_out_of_the_folds_and_a_short_grid_is_extended():
    with pytest.warns(ConvergenceWarning, match="folds included"):
        LassoClassifier(max_iter=1, tol=1e-12, n_jobs=2, n_alphas=10).fit(X, LABELS)
    with pytest.warns(ConvergenceWarning, match="end of the grid"):
        LassoRegressor(alphas=[1, 0.8, 0.6]).fit(X, Y)
    assert len(LassoRegressor(n_alphas=5, alpha_min_ratio=0.7).fit(X, Y).alphas_) > 5


@pytest.mark.filterwarnings("error")
def test_stopping_early_on_a_coarse_grid_changes_nothing_and_is_no_cause_to_warn():
    early, whole = (LassoRegressor(n_alphas=15, early_stop=stop).fit(X[:40], Y[:40]) for stop in (True, False))
    assert early.alpha_ == whole.alpha_ and len(early.alphas_) < len(whole.alphas_)


def test_pipeline_and_grid_search():
    pipeline = make_pipeline(StandardScaler(), CoadaptiveLassoClassifier(GROUPS, cv=3))
    search = GridSearchCV(pipeline, {"coadaptivelassoclassifier__group_norm": ["l2", "trimmed"]}, cv=2).fit(X, LABELS)
    assert search.best_score_ > 0.7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": [0, 1]}, "2 labels, but X has 24"),
        ({"groups": [[0, 24]]}, "lists 24"),
        ({"groups": [["a"]]}, "no column names"),
        ({"groups": [np.nan] * 24}, "no label for column 0"),
        ({"weight_rule": "max"}, "weight_rule must be"),
        ({"weight_rule": lambda coef, groups: -np.ones(24)}, "24 weights"),
        ({"penalty_factor": [1]}, "penalty_factor"),
        ({"alpha": [1, 1, 1]}, "one for each"),
        ({"alpha": 0}, "above zero"),
        ({"scoring": "cor_max"}, "classifier"),
    ],
)
def test_bad_options_say_what_is_wrong(options, message):
    with pytest.raises(ValueError, match=message):
        CoadaptiveLassoRegressor(**options).fit(X, Y)


def test_bad_data_says_what_is_wrong():
    with pytest.raises(ValueError, match="NaN"):
        LassoRegressor().fit(X * np.nan, Y)
    with pytest.raises(ValueError, match="one class"):
        LassoClassifier().fit(X, np.ones(90))
