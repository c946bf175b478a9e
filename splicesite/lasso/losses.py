"""Losses, as weighted sums over rows of a function of the linear predictor."""

from typing import Protocol

import numpy as np

from splicesite.support.arrays import Floats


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
        # Written through exp(-eta), capped where the loss is already linear to double precision.
        capped = np.maximum(predictor, -40.0)
        denominator = np.exp(-capped)
        denominator += 1.0
        per_row = np.log(denominator)
        per_row += capped
        per_row -= target * predictor
        derivative = np.reciprocal(denominator, out=denominator)
        derivative -= target
        derivative *= weight
        return float(weight @ per_row), derivative

    def curvature(self, predictor: Floats, weight: Floats) -> Floats:
        odds = np.exp(-np.minimum(np.abs(predictor), 25.0))
        return weight * odds / (1.0 + odds) ** 2
