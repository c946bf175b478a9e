import numpy as np
import pytest
from scipy.special import expit
from sklearn.metrics import average_precision_score, matthews_corrcoef, roc_auc_score

from splicesite import cor_max
from splicesite.lasso.calibration import platt_line
from splicesite.lasso.metrics import best_threshold, rank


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
