"""Losses, as weighted sums over rows of a function of the linear predictor."""

import math
from typing import Protocol

import numpy as np

from splicesite.support.arrays import Floats
from splicesite.support.compiled import inlined_kernel, reordering_kernel

# Further from zero than this, the logistic loss is linear to double precision.
_LINEAR_BEYOND = 40.0
# The highest power comes first.
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(14, -1, -1))
_ATANH_SERIES = tuple(1 / power for power in range(29, 0, -2))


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
        derivative = np.empty(len(predictor))
        return _logistic(predictor, target, weight, derivative), derivative

    def curvature(self, predictor: Floats, weight: Floats) -> Floats:
        odds = np.exp(-np.minimum(np.abs(predictor), 25.0))
        return weight * odds / (1.0 + odds) ** 2


@reordering_kernel
def _logistic(predictor: Floats, target: Floats, weight: Floats, derivative: Floats) -> float:
    """Fill `derivative` and return the loss.

    Calls of exp and log would take most of a fit's time. Their series, good to about 1e-14, are plain arithmetic,
    which the compiler does for several rows at once.
    """
    total = 0.0
    for i in range(len(predictor)):
        eta = predictor[i]
        odds = 1.0 / _exp(min(abs(eta), _LINEAR_BEYOND))  # of the less likely class
        chance = (1.0 if eta > 0.0 else odds) / (1.0 + odds)
        derivative[i] = weight[i] * (chance - target[i])
        total += weight[i] * (_log_one_plus(odds) + (max(eta, 0.0) - target[i] * eta))
    return total


@inlined_kernel
def _exp(x: float) -> float:
    """For x from 0 to 40, as exp(x / 64) squared six times."""
    result = 0.0
    for coefficient in _EXP_SERIES:
        result = result * (x / 64) + coefficient
    for _ in range(6):
        result *= result
    return result


@inlined_kernel
def _log_one_plus(x: float) -> float:
    """For x from 0 to 1, as twice the inverse hyperbolic tangent of x / (2 + x)."""
    ratio, result = x / (2.0 + x), 0.0
    square = ratio * ratio
    for coefficient in _ATANH_SERIES:
        result = result * square + coefficient
    return 2.0 * ratio * result
