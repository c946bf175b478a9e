import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse

from splicesite import GroupLassoClassifier, GroupLassoRegressor
from splicesite.lasso.matrices import DenseMatrix
from splicesite.lasso.orthonormal import MixedMatrix

RANDOM = np.random.default_rng(0)
LEVELS = RANDOM.integers(3, size=(120, 4))
LEVELS[0, 0] = 3  # a level that one fold lacks
LEVELS[:3, 1:] = 3
Y = np.array([1, -1, 0.5, 2])[LEVELS[:, 0]] + 0.7 * (LEVELS[:, 1] == 2) + RANDOM.normal(size=120)
CODINGS = {
    "every level": np.eye(4),
    "reference": np.eye(4)[:, 1:],
    "sum to zero": np.vstack([np.eye(3), -np.ones(3)]),
    "any": RANDOM.normal(size=(4, 3)) * [1e4, 1, 1e-3] + 5,
}


def coded(coding):
    return coding[LEVELS].reshape(120, -1), np.repeat(np.arange(4), coding.shape[1])


@pytest.mark.parametrize(("kind", "y"), [(GroupLassoRegressor, Y), (GroupLassoClassifier, Y > 0.4)])
def test_the_coding_of_a_factor_changes_neither_the_fit_nor_its_scores(kind, y):
    fits = []
    for name, coding in CODINGS.items():
        X, groups = coded(coding)
        X = sparse.csr_array(X) if name == "reference" else X
        model = kind(groups, orthonormalize=True, adaptive=True, cv=3, n_alphas=20, tol=1e-8).fit(X, y)
        fits.append([*(X @ model.coef_ + model.intercept_), *model.stages_[1].cv_scores[:5].ravel()])
        assert 0 < np.count_nonzero(model.coef_) < X.shape[1]
    np.testing.assert_allclose(fits[1:], [fits[0]] * 3, atol=1e-4)


@pytest.mark.parametrize("groups", [[[0, 1, 2], [3, 4], [5, 6, 7]], [[0, 1, 2, 3], [2, 3, 4], [4, 5, 6, 7]]])
def test_both_stages_agree_with_cvxpy(groups):
    random = np.random.default_rng(1)
    X = (random.normal(size=(60, 9)) + random.normal(size=(60, 1))) * random.uniform(0.5, 3, 9)
    y, weight = X[:, [0, 3, 8]].sum(axis=1) + random.normal(size=60), random.uniform(0.5, 2, 60)
    share = weight / weight.sum()
    centred = (X - share @ X) * np.sqrt(share)[:, None]

    def solve(alpha, weights):
        parts = [centred[:, group] @ cp.Variable(len(group)) for group in groups]
        fit = sum(parts) + centred[:, 8] * cp.Variable()
        penalty = sum(v * len(group) ** 0.5 * cp.norm(p) for v, group, p in zip(weights, groups, parts, strict=True))
        loss = cp.sum_squares(fit - (y - share @ y) * np.sqrt(share)) / 2
        cp.Problem(cp.Minimize(loss + alpha * penalty)).solve(cp.CLARABEL)
        return fit.value / np.sqrt(share) + share @ y, np.array([np.linalg.norm(part.value) for part in parts])

    norms = solve(0.02, np.ones(3))[1]
    options = {"orthonormalize": True, "adaptive": True, "alpha": [0.02, 0.1], "penalty_factor": [1] * 8 + [0]}
    model = GroupLassoRegressor(groups, **options).fit(X, y, weight)
    np.testing.assert_allclose(1 / model.weights_[:3], norms, atol=1e-3)
    np.testing.assert_allclose(model.predict(X), solve(0.1, 1 / np.maximum(norms, 1e-4))[0], atol=3e-3)


def test_constant_groups_and_an_empty_first_stage():
    X, groups = coded(np.eye(4))
    X[:, 12:] = 0.1
    assert not GroupLassoRegressor(groups, orthonormalize=True, alpha=0.01).fit(X, Y).coef_[12:].any()
    empty = GroupLassoRegressor(groups, orthonormalize=True, adaptive=True, alpha=[100, 0.01]).fit(X, Y)
    assert empty.predict(X) == pytest.approx(Y.mean())
    with pytest.raises(ValueError, match="orthonormalize"):
        GroupLassoRegressor(groups, orthonormalize=True, sparse=True).fit(X, Y)


def test_a_mixed_matrix_is_the_product():
    random = np.random.default_rng(2)
    X, mix = random.normal(size=(30, 20)), sparse.random_array((20, 150), density=0.1, rng=random)
    mixed, dense, weight = MixedMatrix(DenseMatrix(X), mix), X @ mix, random.random(30)
    coef, left, right = random.normal(size=150), np.array([3, 140, 3]), np.arange(0, 150, 7)
    np.testing.assert_allclose(mixed.take(np.arange(5)).dot(coef), dense[:5] @ coef)
    np.testing.assert_allclose(mixed.tdot(weight, right), weight @ dense[:, right])
    np.testing.assert_allclose(mixed.square_sums(weight), weight @ dense**2)
    np.testing.assert_allclose(mixed.gram(weight)(left, right), dense[:, left].T * weight @ dense[:, right])
