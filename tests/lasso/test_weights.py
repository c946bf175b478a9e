import cvxpy as cp
import numpy as np
import pytest

from splicesite.lasso.methods import WeightRule, adaptive_group_weights, latent_parts

CHAIN = [np.array([0, 1]), np.array([1, 2]), np.array([2, 3])]


def test_plain_rule():
    weights = WeightRule()(np.array([3.0, 4, 0, 0, -2]), [np.array([0, 1]), np.array([2, 3]), np.array([4])])
    np.testing.assert_allclose(weights, [2**0.5 / 5, 2**0.5 / 5, np.inf, np.inf, 0.5])


@pytest.mark.parametrize(
    ("overlap", "expected"), [("min", [1 / 5, 1 / 5, 1 / 4, np.inf]), ("sum", [1 / 5, 1 / 5 + 1 / 4, np.inf, np.inf])]
)
def test_overlap_rules(overlap, expected):
    # The groups' norms are 5, 4 and 0.
    np.testing.assert_allclose(WeightRule(overlap)(np.array([3.0, 4, 0, 0]), CHAIN), 2**0.5 * np.array(expected))


@pytest.mark.parametrize(("penalty", "norm"), [(0.0, 5), (1.0, 4), (6.0, 0)])
def test_overlap_norm_gives_all_to_the_covering_group(penalty, norm):
    weights = WeightRule("overlap-norm", overlap_penalty=penalty)(np.array([3.0, 4, 0, 0]), CHAIN)
    np.testing.assert_allclose(1 / weights, [norm / 2**0.5] * 2 + [0, 0], atol=1e-8)


@pytest.mark.parametrize(("norm", "mean_square"), [("trimmed", (1 + 4 + 9) / 3), ("winsorised", (1 + 4 + 9 + 9) / 4)])
def test_robust_norms_ignore_one_large_mistake(norm, mean_square):
    weights = WeightRule(norm=norm, trim=0.25)(np.array([1.0, 100, -3, 2, 0, 9, 0, 0]), [np.arange(4), np.arange(4, 8)])
    np.testing.assert_allclose(weights, [mean_square**-0.5] * 4 + [np.inf] * 4)


def test_adaptive_group_weights():
    np.testing.assert_allclose(
        adaptive_group_weights(np.array([3.0, 4, 0]), [np.array([0, 1]), np.array([2])]), [0.2, np.inf]
    )


@pytest.mark.parametrize("seed", range(3))
def test_latent_parts_attain_cvxpys_least_norm(seed):
    coef = np.random.default_rng(seed).normal(size=4)
    parts = cp.Variable((3, 2))
    total = sum(np.eye(4)[:, group] @ parts[k] for k, group in enumerate(CHAIN))
    least = cp.Problem(cp.Minimize(cp.sum(cp.norm(parts, axis=1))), [total == coef]).solve()
    ours = latent_parts(coef, CHAIN)
    np.testing.assert_allclose(np.bincount(np.concatenate(CHAIN), ours), coef, atol=1e-6)
    assert np.linalg.norm(ours.reshape(3, 2), axis=1).sum() == pytest.approx(least, abs=1e-6)
