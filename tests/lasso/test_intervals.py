import numpy as np
import pytest
from scipy.stats import norm
from sklearn.metrics import average_precision_score

from splicesite.lasso.intervals import Bootstrap, bootstrap
from splicesite.lasso.metrics import METRICS


def two_models(random, n_true, n_decoys, gaps):
    labels = (np.arange(n_true + n_decoys) < n_true).astype(float)
    noise = random.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], len(labels)).T
    return noise + np.outer(gaps, labels), labels


def placements(scores, labels):
    """DeLong's: for each true site the share of decoys below it, and for each decoy the share of true sites above."""
    wins = scores[labels == 1, None] > scores[labels == 0]
    return wins.mean(axis=1), wins.mean(axis=0)


def test_on_a_large_test_set_the_auc_intervals_are_delongs():
    scores, labels = two_models(np.random.default_rng(0), 800, 800, (1.0, 1.3))
    first, second = bootstrap(scores, labels, 1 - labels, 1.0, seed=0)
    before, after = (placements(ranked_by, labels) for ranked_by in scores)
    gaps = [new - old for old, new in zip(before, after, strict=True)]
    for found, parts in ((first.interval("roc_auc"), before), (second.interval_of_difference(first, "roc_auc"), gaps)):
        error = sum(part.var() / len(part) for part in parts) ** 0.5
        assert found == pytest.approx(parts[0].mean() + np.array([-1.96, 1.96]) * error, abs=0.35 * error)


def test_a_sampled_decoy_keeps_its_weight_in_every_resample():
    random = np.random.default_rng(1)
    (scores, _), labels = two_models(random, 300, 1200, (1.5, 1.5))
    weight = np.where(labels == 1, 1, 5)
    (found,) = bootstrap([scores], labels, 1 - labels, 5.0, seed=0)
    plain = [
        average_precision_score(labels, scores, sample_weight=weight * random.poisson(1, 1500)) for _ in range(200)
    ]
    assert found.estimates["average_precision"] == pytest.approx(
        average_precision_score(labels, scores, sample_weight=weight)
    )
    assert found.interval("average_precision") == pytest.approx(np.quantile(plain, [0.025, 0.975]), abs=0.025)


def test_counted_rows_are_resampled_as_listed_ones_are():
    scores, true, decoys = np.array([3.0, 2, 1]), np.array([20, 8, 2]), np.array([5, 40, 300])
    labels = np.repeat([1.0, 0.0], [30, 345])
    listed = np.concatenate([np.repeat(scores, true), np.repeat(scores, decoys)])
    (counted,), (one_by_one,) = (
        bootstrap([scores], true, decoys, 1.0, 0),
        bootstrap([listed], labels, 1 - labels, 1.0, 0),
    )
    assert [counted.interval(name) for name in METRICS] == [one_by_one.interval(name) for name in METRICS]


def test_models_that_rank_alike_do_not_differ():
    (scores, _), labels = two_models(np.random.default_rng(2), 40, 200, (1.5, 1.5))
    first, second = bootstrap([scores, 2 * scores + 1], labels, 1 - labels, 3.0, seed=0)
    assert [second.interval_of_difference(first, name) for name in METRICS] == [[0, 0]] * 4


def test_thirty_sites_in_perfect_order_do_not_prove_a_perfect_model():
    labels = np.repeat([1.0, 0.0], [30, 600])
    (found,) = bootstrap([-np.arange(630.0)], labels, 1 - labels, 1.0, seed=0)
    for name in METRICS:
        low, high = found.interval(name)
        assert 0.75 < low < 0.96 and high == 1


@pytest.mark.parametrize("seed", range(10))
def test_tiny_and_tied_test_sets_give_ordered_finite_intervals(seed):
    random = np.random.default_rng(seed)
    scores, labels = two_models(random, 2 + seed % 3, 2 + seed, (seed - 4, 1))
    first, second = bootstrap(np.round(scores / 3), labels, 1 - labels, 1 + seed / 2, seed)
    for name in METRICS:
        low, high = first.interval(name)
        assert 0 <= low <= first.estimates[name] <= high <= 1 + 1e-12
        low, high = second.interval_of_difference(first, name)
        assert -1 <= low <= second.estimates[name] - first.estimates[name] <= high <= 1


def test_intervals_cover_the_truth_at_thirty_true_sites():
    """The plain percentile interval covers about 75% here for cor_max, and 87% for the first ROC AUC."""
    random, gaps, cuts = np.random.default_rng(3), np.array([2.8, 1.8]), np.linspace(-2, 6, 2000)
    true, false = norm.sf(cuts - gaps[:, None]), 5 * norm.sf(cuts)
    correlations = (5 * true - false) / np.sqrt(5 * (true + false) * (6 - true - false))
    truths = {"cor_max": correlations.max(axis=1), "roc_auc": norm.cdf(gaps / 2**0.5)}
    covered = []
    for seed in range(150):
        scores, labels = two_models(random, 30, 150, gaps)
        first, second = bootstrap(scores, labels, 1 - labels, 1.0, seed)
        for name, (one, two) in truths.items():
            ends = first.interval(name), second.interval(name), second.interval_of_difference(first, name)
            covered.append(
                [low <= truth <= high for truth, (low, high) in zip((one, two, two - one), ends, strict=True)]
            )
    assert np.reshape(covered, (150, 6)).mean(axis=0).min() >= 0.92


def test_a_mean_over_models_keeps_the_noise_that_they_share():
    scores, labels = two_models(np.random.default_rng(4), 800, 800, (1.0, 1.3))
    mean = Bootstrap.mean_of(bootstrap(scores, labels, 1 - labels, 1.0, seed=0))
    parts = np.mean([placements(ranked_by, labels) for ranked_by in scores], axis=0)
    error = sum(part.var() / len(part) for part in parts) ** 0.5
    assert mean.estimates["roc_auc"] == pytest.approx(parts[0].mean())
    assert mean.interval("roc_auc") == pytest.approx(parts[0].mean() + np.array([-1.96, 1.96]) * error, abs=0.3 * error)
