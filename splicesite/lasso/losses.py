"""Losses, as weighted sums over rows of a function of the linear predictor."""

from typing import Protocol

import numpy as np

from splicesite.support.arrays import Floats
from splicesite.support.compiled import kernel, reordering_kernel

# Below this predictor the logistic loss is linear to double precision.
_LINEAR_BELOW = -40.0


class Loss(Protocol):
    is_quadratic: bool
    # A fit whose loss is this share of the null model's is as good as perfect.
    negligible_share: float

    def null_intercept(self, mean: float) -> float:
        """The best constant predictor of a target with this mean."""

    def evaluate(self, predictor: Floats, target: Floats, weight: Floats) -> tuple[float, Floats]:
        """The loss, and its derivative with respect to each row's predictor."""

    def curvature(self, predictor: Floats, weight: Floats) -> Floats:
        """Its second derivative with respect to each row's predictor."""


class SquaredLoss:
    """sum w (eta - y)^2 / 2"""

    is_quadratic = True
    negligible_share = 1e-14

    def null_intercept(self, mean: float) -> float:
        return mean

    def evaluate(self, predictor: Floats, target: Floats, weight: Floats) -> tuple[float, Floats]:
        residual = predictor - target
        derivative = weight * residual
        return 0.5 * float(derivative @ residual), derivative

    def curvature(self, predictor: Floats, weight: Floats) -> Floats:
        return weight


class LogisticLoss:
    """sum w (log(1 + exp(eta)) - y eta), with y anywhere from 0 to 1"""

    is_quadratic = False
    negligible_share = 1e-4

    def null_intercept(self, mean: float) -> float:
        # A fold can hold one class only.
        mean = min(max(mean, 1e-12), 1 - 1e-12)
        return float(np.log(mean / (1 - mean)))

    def evaluate(self, predictor: Floats, target: Floats, weight: Floats) -> tuple[float, Floats]:
        # The loss is log(1 + exp(-eta)) + eta - y eta. NumPy's exp and log are far quicker than a kernel's.
        work, derivative = _capped_negative(predictor), np.empty(len(predictor))
        np.exp(work, out=work)
        linear_part = _logistic_parts(predictor, target, weight, work, derivative)
        return float(weight @ np.log(work, out=work)) + linear_part, derivative

    def curvature(self, predictor: Floats, weight: Floats) -> Floats:
        odds = np.exp(-np.minimum(np.abs(predictor), 25.0))
        return weight * odds / (1.0 + odds) ** 2


@kernel
def _capped_negative(predictor: Floats) -> Floats:
    result = np.empty(len(predictor))
    for i in range(len(predictor)):
        result[i] = -max(predictor[i], _LINEAR_BELOW)
    return result


@reordering_kernel
def _logistic_parts(predictor: Floats, target: Floats, weight: Floats, odds: Floats, derivative: Floats) -> float:
    """Add 1 to the `odds` against, fill `derivative`, and return the sum of the loss's linear terms."""
    total = 0.0
    for i in range(len(predictor)):
        odds[i] += 1.0
        derivative[i] = weight[i] * (1.0 / odds[i] - target[i])
        total += weight[i] * (max(predictor[i], _LINEAR_BELOW) - target[i] * predictor[i])
    return total
