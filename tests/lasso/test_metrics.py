import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import average_precision_score, matthews_corrcoef, roc_auc_score

from splicesite import cor_max
from splicesite.lasso.metrics import best_threshold, correlation_influences, rank, ranking_levels
from splicesite.training.finishing import platt_line


@pytest.mark.filterwarnings("ignore:A single label")
@pytest.mark.parametrize("seed", range(12))
def test_metrics_equal_brute_force_with_ties(seed):
    random = np.random.default_rng(seed)
    labels = np.arange(60) < random.integers(2, 40)
    scores = (random.integers(0, 2 + seed, 60) + labels * random.integers(0, 3, 60)).astype(float)
    weight = random.integers(1, 4, 60).astype(float)
    best = max(matthews_corrcoef(labels, scores >= cut, sample_weight=weight) for cut in np.unique(scores))
    classes = weight * labels, weight * ~labels
    assert cor_max(labels, scores, sample_weight=weight) == pytest.approx(best)
    assert matthews_corrcoef(labels, scores >= best_threshold(scores, *classes), sample_weight=weight) == pytest.approx(
        best
    )
    ranking = rank(scores, *classes)
    assert ranking.average_precision() == pytest.approx(average_precision_score(labels, scores, sample_weight=weight))
    assert ranking.roc_auc() == pytest.approx(roc_auc_score(labels, scores, sample_weight=weight))


def test_top_k_shares_a_tie_at_the_edge():
    labels = np.array([1.0, 1, 0, 0, 0])
    assert rank(np.array([3.0, 2, 2, 2, 1]), labels, 1 - labels).top_k_accuracy() == pytest.approx((1 + 1 / 3) / 2)


def test_platt_line_recovers_known_log_odds():
    predictor = np.linspace(-4, 4, 50)
    share = expit(0.7 * predictor - 2)
    assert platt_line(predictor, 1e6 * share, 1e6 * (1 - share)) == pytest.approx((0.7, -2), abs=1e-4)


@pytest.mark.parametrize("odd_scores", [[], [1e300], [-np.inf], [np.inf, -np.inf], [1e-320, -0.0, 0.0]])
@pytest.mark.parametrize("share", [0.0, 0.002, 0.3])
def test_levels_count_the_positives_scores_above_however_they_are_spread(odd_scores, share):
    random = np.random.default_rng(0)
    scores = np.concatenate([odd_scores, odd_scores, random.standard_cauchy(500).round(1)])
    positive = 1.0 * (random.random(len(scores)) < share)
    positive[: len(odd_scores)] = 1
    distinct = sorted(set(scores[positive > 0]), reverse=True)
    levels, marks = ranking_levels(scores, positive)
    assert marks.tolist() == distinct
    assert levels.tolist() == [2 * sum(mark > score for mark in distinct) + (score in distinct) for score in scores]


def test_influences_are_the_slopes_of_cor_max():
    random = np.random.default_rng(1)
    scores = np.arange(12.0)
    classes = np.array([random.random(12) * scores + 0.1, random.random(12) * scores[::-1] + 0.1])
    slopes = np.zeros((2, 12))
    for cell in np.ndindex(2, 12):
        nudged = classes.copy()
        nudged[cell] += 1e-6
        slopes[cell] = (rank(scores, *nudged).cor_max() - rank(scores, *classes).cor_max()) / 1e-6
    assert np.array(correlation_influences(scores, *classes)) == pytest.approx(slopes, abs=1e-6)
