"""Where a path ends, and what is chosen on it."""

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LinearRegression

from splicesite import CoadaptiveLassoRegressor, GroupLassoRegressor, LassoClassifier, LassoRegressor
from splicesite.lasso.selection import Grid, Trace, _Ending

pytestmark = pytest.mark.filterwarnings("error")
GROUPS = np.arange(30) // 5
QUICK = {"cv": 4, "n_alphas": 30}


def columns_and_noise(seed):
    random = np.random.default_rng(seed)
    return random.normal(size=(1300, 30)), random.normal(size=1300)


def error_over_least_squares(model, X, y, **options):
    fits = model.fit(X[:300], y[:300], **options), LinearRegression().fit(X[:300], y[:300])
    ours, plain = (np.mean((fit.predict(X[300:]) - y[300:]) ** 2) for fit in fits)
    return ours / plain


@pytest.mark.parametrize("size", [70, 1e4, 1e6])
@pytest.mark.parametrize("kind", [CoadaptiveLassoRegressor, GroupLassoRegressor])
def test_small_effects_are_found_behind_a_dominant_one(kind, size):
    X, noise = columns_and_noise(0)
    model = kind(GROUPS, **QUICK)
    assert error_over_least_squares(model, X, size * X[:, 0] + X[:, 5:15].sum(axis=1) + noise) < 1.1
    assert model.coef_[5:15].all()


@pytest.mark.parametrize(("seed", "gap"), list(enumerate([0.05, 0.05, 0.01, 0.01, 0.001, 0.001])))
def test_a_contrast_of_correlated_columns_is_found_behind_a_dip(seed, gap):
    X, noise = columns_and_noise(seed)
    y = X[:, 1] + X[:, 7] * (seed % 2) + 0.3 * noise
    X[:, 1] = X[:, 0] + gap * X[:, 1]
    assert error_over_least_squares(LassoRegressor(**QUICK), X, y) < 1.1


def test_a_classifier_finds_such_a_contrast_too():
    X, noise = columns_and_noise(0)
    y = X[:, 1] + 0.5 * noise > 0
    X[:, 1] = X[:, 0] + 0.005 * X[:, 1]
    assert LassoClassifier(**QUICK).fit(X[:300], y[:300]).score(X[300:], y[300:]) > 0.75


def test_a_tiny_penalty_factor_hides_nothing_from_a_validation_set():
    X, noise = columns_and_noise(0)
    y = X[:, :8].sum(axis=1) + noise
    model = LassoRegressor(penalty_factor=[1e-9] + [1] * 29, **QUICK)
    assert error_over_least_squares(model, X, y, validation=(X[300:500], y[300:500])) < 1.1


def test_looking_ahead_in_vain_leaves_the_path_short():
    X, noise = columns_and_noise(0)
    model = LassoRegressor().fit(X[:60], 2 * X[:60, 0] + noise[:60])
    assert model.alphas_[-1] > model.alpha_ / 30


def test_data_with_no_noise_is_fitted_and_the_path_ends():
    X, _ = columns_and_noise(0)
    model = LassoRegressor(**QUICK).fit(X[:100], X[:100, 0] - X[:100, 1])
    np.testing.assert_allclose(model.coef_, [1, -1] + [0] * 28, atol=1e-5)
    assert len(model.alphas_) < 90


@pytest.mark.parametrize("alphas", [[100, 30, 10], [10]])
def test_a_grid_that_is_all_too_large_gets_a_warning(alphas):
    X, noise = columns_and_noise(0)
    with pytest.warns(ConvergenceWarning, match="too large to let a column in"):
        LassoRegressor(alphas=alphas, penalty_factor=[0] + [1] * 29).fit(X, X[:, 1] + noise)
    assert not LassoRegressor(alpha=10).fit(X, X[:, 1] + noise).coef_.any()


def test_a_grid_is_even_in_the_logarithm_and_goes_on_past_its_end():
    grid, strengths = Grid(31, 1e-3), []
    while len(strengths) < 41:
        strengths.extend(grid.batch(5.0, len(strengths)))
    np.testing.assert_allclose(strengths[:41], np.geomspace(5, 5e-4, 41))


@pytest.mark.parametrize(
    ("last_strength", "falls", "is_over"),
    [
        (0.6, [0.9, 1.0, 1.1], True),
        (0.7, [0.9, 1.0, 1.1], False),  # too near the best
        (0.6, [0.45, 1.0, 1.55], True),  # 3.1 standard errors
        (0.6, [0.4, 1.0, 1.6], False),  # 2.9
        (0.6, [1.0, 1.0], False),  # too few folds
    ],
)
def test_the_early_stop_needs_distance_and_agreement(last_strength, falls, is_over):
    levels = 10.0 * np.arange(len(falls))  # folds differ, so only the paired error is small
    scores = np.column_stack([levels - 5, levels, levels - falls])
    for early_stop in (True, False):
        ending = _Ending(Grid(early_stop=early_stop), np.full(len(falls), 1 / len(falls)), [])
        assert ending.has_come(np.array([2, 1, last_strength]), scores) == (is_over and early_stop)


def test_folds_count_by_their_held_out_weight_and_ties_go_to_the_larger_penalty():
    trace = Trace(np.array([3.0, 2, 1]), [], [], np.array([[0.0, 1, 1], [2, 0, 0]]), np.array([0.8, 0.2]))
    assert trace.choose() == 1 and trace.choose(allowed=np.array([True, False, False])) == 0
