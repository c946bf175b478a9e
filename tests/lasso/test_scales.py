"""Columns on other scales, with large means, and in great numbers."""

import warnings

import numpy as np
import pytest
from scipy import sparse
from scipy.special import expit
from sklearn.linear_model import Lasso
from sklearn.model_selection import KFold

from splicesite import CoadaptiveLassoRegressor, GroupLassoRegressor, LassoClassifier, LassoRegressor
from splicesite.lasso.active_set import ActiveSetModel
from splicesite.lasso.folds import column_centres
from splicesite.lasso.losses import LogisticLoss, SquaredLoss
from splicesite.lasso.matrices import Sample, SparseMatrix
from splicesite.lasso.penalties import lasso_penalty
from splicesite.lasso.solver import PathSolver, SolverSettings
from splicesite.lasso.sparse_descent import SparseDescentModel

pytestmark = pytest.mark.filterwarnings("error")
RANDOM = np.random.default_rng(1)
X = RANDOM.normal(size=(200, 20))
Y = X[:, :4] @ [1, -1, 0.5, 2] + RANDOM.normal(size=200)
GROUPS, FOURTH = np.arange(20) // 4, np.arange(20) == 3


@pytest.mark.parametrize("scale", [1e-6, 1e6, 1e10])
def test_a_column_on_another_scale_gives_scikit_learns_lasso(scale):
    scales = np.where(FOURTH, scale, 1)
    ours = LassoRegressor(alpha=0.1 * min(scale, 1), standardize=False).fit(X * scales, Y)
    with warnings.catch_warnings(action="ignore"):  # no tolerance of scikit-learn's suits all the columns
        theirs = Lasso(ours.alpha, tol=0, max_iter=300).fit(X * scales, Y)
    np.testing.assert_allclose(ours.coef_ * scales, theirs.coef_ * scales, atol=1e-5)


@pytest.mark.parametrize("scale", [1e4, 1e7])
def test_a_group_with_columns_on_two_scales_meets_its_optimality_conditions(scale):
    scaled = X * np.where(FOURTH, scale, 1)
    model = GroupLassoRegressor(GROUPS, alpha=0.03, standardize=False).fit(scaled, Y)
    pulls = (scaled.T @ (Y - model.predict(scaled)) / 200).reshape(5, 4)
    for pull, coef, deviations in zip(pulls, model.coef_.reshape(5, 4), scaled.std(axis=0).reshape(5, 4), strict=True):
        if coef.any():
            assert np.abs((pull - 0.06 * coef / np.linalg.norm(coef)) / deviations).max() < 1e-5
        else:
            assert np.linalg.norm(pull) <= 0.06 + 1e-5


def test_a_dominant_effect_leaves_the_others_as_accurate():
    plain, dwarfed = (LassoRegressor(alpha=0.05).fit(X, Y + size * X[:, 3]).coef_ for size in (0, 1e7))
    np.testing.assert_allclose(dwarfed - 1e7 * FOURTH, plain, atol=1e-4)


@pytest.mark.parametrize("mean", [1e6, 1e9])
@pytest.mark.parametrize(("model", "y"), [(CoadaptiveLassoRegressor(GROUPS, cv=3), Y), (LassoClassifier(cv=3), Y > 0)])
def test_a_sparse_column_with_a_large_mean_is_as_a_dense_one_without(model, y, mean):
    thinned = X * ((X > 0.5) | FOURTH)
    expected = model.fit(thinned, y).coef_
    np.testing.assert_allclose(model.fit(sparse.csr_array(thinned + mean * FOURTH), y).coef_, expected, atol=1e-4)


def test_an_outlier_in_one_fold_does_not_hide_a_column_from_that_folds_fit():
    wild = X.copy()
    wild[0, 3] = 1e12
    weight = np.r_[1e-30, np.ones(199)]
    model = LassoRegressor(cv=KFold(3), n_alphas=20).fit(wild, Y, weight)
    assert model.stages_[0].cv_scores.max(axis=0).min() > -1.6


def test_centring_leaves_mostly_zero_columns_alone_and_follows_the_weights():
    array = np.array([[0, 7, 1], [0, 8, 0], [5, 9, 0], [0, 9, 0], [1, 0, 0]], float)
    for form in (array, sparse.csr_array(array)):
        assert column_centres(form, np.ones(5)).tolist() == [0, 8, 0]
        assert column_centres(form, np.array([9.0, 1, 1, 1, 0])).tolist() == [0, 7, 1]


def test_an_entry_listed_twice_is_its_sum():
    halves = sparse.csc_array((np.repeat(X.T.ravel(), 2) / 2, np.tile(np.arange(400) // 2, 20), np.arange(21) * 400))
    np.testing.assert_allclose(SparseMatrix(halves).square_sums(np.ones(200)), (X**2).sum(axis=0))
    assert len(halves.data) == 8000


@pytest.mark.parametrize(
    ("loss", "gap", "last_model"),
    [
        (SquaredLoss(), None, SparseDescentModel),
        (LogisticLoss(), None, SparseDescentModel),
        (SquaredLoss(), 1e-3, None),
    ],
)
def test_many_sparse_columns_meet_their_optimality_conditions(loss, gap, last_model):
    random = np.random.default_rng(0)
    wide = sparse.random_array((1500, 1000), density=0.006, rng=random, format="csc")
    signal = wide[:, :300] @ random.normal(size=300)
    if gap:  # contrasts, on which coordinate descent crawls
        twins = wide[:, :300]
        twins.data *= 1 + gap * random.normal(size=twins.nnz)
        signal, wide = (twins - wide[:, :300]).sum(axis=1) / gap, sparse.hstack([wide, twins], "csc")
    y = signal + 0.3 * random.normal(size=1500) if loss.is_quadratic else 1.0 * (random.random(1500) < expit(signal))
    weight, factors = random.integers(3, size=1500) * 1.0, random.uniform(0.5, 2, wide.shape[1])
    sample = Sample(SparseMatrix(wide), y, weight)
    solver = PathSolver(sample, loss, lasso_penalty(factors), SolverSettings())
    scale = np.where(sample.deviations > 0, sample.deviations, np.inf)
    for strength in solver.largest_strength * np.array([0.1, 0.03, *([3e-4] if gap else [])]):
        solution = solver.solve(strength)
        predictor = wide @ solution.coef + solution.intercept
        residual = weight / weight.sum() * (y - (predictor if loss.is_quadratic else expit(predictor)))
        pull, signs = wide.T @ residual / scale, np.sign(solution.coef)
        slack = np.where(signs, np.abs(pull - strength * factors * signs), np.abs(pull) - strength * factors)
        assert solution.converged and max(slack.max(), abs(residual.sum())) < 1e-6 and solution.iterations < 60
    assert type(solver._model) is (last_model or ActiveSetModel)
