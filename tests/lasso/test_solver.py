import cvxpy as cp
import numpy as np
import pytest
from scipy import sparse
from scipy.special import expit
from sklearn.linear_model import lasso_path

from splicesite.features.design import make_design
from splicesite.lasso.losses import LogisticLoss, SquaredLoss
from splicesite.lasso.matrices import DenseMatrix, Sample, SparseMatrix
from splicesite.lasso.methods import METHODS
from splicesite.lasso.penalties import group_penalty, lasso_penalty
from splicesite.lasso.solver import PathSolver, SolverSettings
from splicesite.training.datasets.example import read_example
from splicesite.training.protocols import paper_protocol

DISJOINT = [np.array(group) for group in ([0, 5, 7], [1, 2], [3], [4, 6, 8, 9, 10, 11])]
OVERLAPPING = [np.array(group) for group in ([0, 1, 2, 3], [2, 3, 4, 5], [5, 6, 7, 8], [0, 9, 10, 11])]
WEIGHTS = np.array([0, 1, 2, 0.5, np.inf, 1, 1, 3, 1, 0.2, 1, 1])
GROUP_WEIGHTS = np.array([1, 0.5, 2, 1])


def problem(seed, logistic, n=80, p=12):
    random = np.random.default_rng(seed)
    X = (random.normal(size=(n, p)) + random.normal(size=(n, 1))) * random.uniform(0.5, 3, p) + 1
    signal = X[:, :3] @ [0.6, -0.7, 0.4]
    y = (random.random(n) < expit(signal)).astype(float) if logistic else signal + random.normal(size=n)
    return X, y, random.uniform(0.5, 2, n)


def by_cvxpy(X, y, weight, logistic, kind, strength):
    share = weight / weight.sum()
    scale = np.sqrt(share @ (X - share @ X) ** 2)
    coef, intercept, constraints = cp.Variable(12), cp.Variable(), []
    if kind == "lasso":
        penalty, constraints = np.nan_to_num(WEIGHTS, posinf=0) @ cp.abs(coef), [coef[4] == 0]
    elif kind == "latent":
        parts = [cp.Variable(4) for _ in OVERLAPPING]
        constraints = [coef == sum(np.eye(12)[:, group] @ part for group, part in zip(OVERLAPPING, parts, strict=True))]
        penalty = sum(v * 2 * cp.norm(part) for v, part in zip(GROUP_WEIGHTS, parts, strict=True))
    else:
        mix = 0.95 if kind == "sparse-group" else 0.0
        penalty = sum(
            v * (mix * cp.norm1(coef[g]) + (1 - mix) * len(g) ** 0.5 * cp.norm(coef[g]))
            for v, g in zip(GROUP_WEIGHTS, DISJOINT, strict=True)
        )
    predictor = X / scale @ coef + intercept
    loss = cp.logistic(predictor) - cp.multiply(y, predictor) if logistic else cp.square(predictor - y) / 2
    cp.Problem(cp.Minimize(share @ loss + strength * penalty), constraints).solve(
        cp.CLARABEL, tol_gap_abs=1e-10, tol_gap_rel=1e-10
    )
    return coef.value / scale, intercept.value


@pytest.mark.parametrize("logistic", [False, True])
@pytest.mark.parametrize("storage", [DenseMatrix, lambda X: SparseMatrix(sparse.csr_array(X))])
@pytest.mark.parametrize("kind", ["lasso", "group", "sparse-group", "latent"])
def test_agrees_with_cvxpy(kind, storage, logistic):
    X, y, weight = problem(0, logistic)
    groups = OVERLAPPING if kind == "latent" else DISJOINT
    penalty = group_penalty(groups, GROUP_WEIGHTS, np.ones(12), 0.95 * (kind == "sparse-group"))
    loss = LogisticLoss() if logistic else SquaredLoss()
    penalty = lasso_penalty(WEIGHTS) if kind == "lasso" else penalty
    solver = PathSolver(Sample(storage(X), y, weight), loss, penalty, SolverSettings(tol=1e-9))
    n_free = int(kind == "lasso")
    assert len(solver.solve(solver.largest_strength).columns) == n_free
    assert len(solver.solve(0.999 * solver.largest_strength).columns) > n_free
    for strength in solver.largest_strength * np.array([0.5, 0.1, 0.01]):
        solution = solver.solve(strength)
        coef, intercept = by_cvxpy(X, y, weight, logistic, kind, strength)
        assert solution.converged
        np.testing.assert_allclose([*solution.coef, solution.intercept], [*coef, intercept], atol=3e-4)


@pytest.mark.parametrize("seed", range(4))
def test_wide_lasso_path_agrees_with_scikit_learn(seed):
    X, y, _ = problem(seed, False, n=30, p=200)
    settings = SolverSettings(tol=1e-9, standardize=False)
    solver = PathSolver(Sample(DenseMatrix(X), y, np.ones(30)), SquaredLoss(), lasso_penalty(np.ones(200)), settings)
    grid = solver.largest_strength * np.geomspace(1, 0.005, 25)
    expected = lasso_path(X - X.mean(axis=0), y - y.mean(), alphas=grid, tol=1e-12, max_iter=10**6)[1].T
    np.testing.assert_allclose([solver.solve(strength).coef for strength in grid], expected, atol=1e-5)


@pytest.fixture(scope="module")
def splice_problem():
    dataset = read_example()
    design = make_design(dataset.window)
    fitter = paper_protocol(dataset, design, np.random.default_rng(0), 1).fitter
    return fitter, np.column_stack([fitter.sample.matrix.dot(unit) for unit in np.eye(len(design.terms))])


@pytest.mark.parametrize("name", METHODS)
def test_every_path_meets_its_optimality_conditions(splice_problem, name):
    (fitter, X), mix = splice_problem, METHODS[name].l1_ratio
    share, y = fitter.sample.weight / fitter.sample.weight.sum(), fitter.sample.target
    scale = np.sqrt(share @ X - (share @ X) ** 2)
    scale[scale == 0] = 1  # a column that no row has
    tolerance = 1.01 * fitter.settings.tol * np.abs(X.T @ (share * (y - share @ y)) / scale).max()
    stage = fitter.fit(METHODS[name])[-1]
    groups = np.arange(X.shape[1])[:, None] if mix == 1 else fitter.groups
    for strength, solution in zip(stage.trace.strengths, stage.trace.solutions, strict=True):
        residual = share * (y - expit(X @ solution.coef + solution.intercept))
        pull, coef = X.T @ residual / scale, solution.coef * scale
        assert abs(residual.sum()) <= tolerance
        if mix == 1:
            slack = np.abs(pull) - strength * stage.weights
            assert (np.where(coef != 0, np.abs(slack), slack) <= tolerance).all() and (
                pull * coef >= -tolerance * np.abs(coef)
            ).all()
            continue
        for group, weight in zip(groups, stage.weights, strict=True):
            g, b = pull[group], coef[group]
            if np.isinf(weight):
                assert not b.any()
                continue
            l1, l2 = strength * weight * mix, strength * weight * (1 - mix) * len(group) ** 0.5
            rest = np.where(b != 0, g - l1 * np.sign(b), np.sign(g) * np.maximum(np.abs(g) - l1, 0))
            gap = np.linalg.norm(rest - l2 * b / np.linalg.norm(b)) if b.any() else np.linalg.norm(rest) - l2
            assert gap <= tolerance
