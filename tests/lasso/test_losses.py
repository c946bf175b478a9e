"""The logistic loss, whose exp and log are series, against SciPy's."""

import numpy as np
import pytest
from scipy.special import expit, log_expit

from splicesite.lasso.losses import LogisticLoss

PREDICTORS = np.concatenate([np.linspace(-40, 40, 1601), np.random.default_rng(0).normal(size=200), [1e-300, -0.0]])


@pytest.mark.parametrize("target", [0.0, 0.3, 1.0])
def test_each_row_is_right_to_rounding(target):
    rows = [LogisticLoss().evaluate(np.array([eta]), np.array([target]), np.ones(1)) for eta in PREDICTORS]
    losses = -target * log_expit(PREDICTORS) - (1 - target) * log_expit(-PREDICTORS)
    np.testing.assert_allclose([loss for loss, _ in rows], losses, rtol=1e-13)
    np.testing.assert_allclose(
        [slope[0] for _, slope in rows], expit(PREDICTORS) - target, rtol=1e-13, atol=1e-14 * target
    )


def test_rows_are_summed_by_weight_however_far_out_they_lie():
    random = np.random.default_rng(0)
    predictor = random.normal(size=1001) * 10.0 ** random.integers(-3, 6, 1001)
    target, weight = random.integers(2, size=1001) * 1.0, random.random(1001)
    loss, derivative = LogisticLoss().evaluate(predictor, target, weight)
    assert loss == pytest.approx(-weight @ log_expit(predictor * (2 * target - 1)), rel=1e-13)
    np.testing.assert_allclose(derivative, weight * (expit(predictor) - target), atol=1e-14)
