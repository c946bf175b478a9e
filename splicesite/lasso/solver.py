"""The path solver: a proximal Newton method that reuses its Hessian for as long as that pays.

For a decreasing sequence of strengths it minimises, over the intercept b0 and the coefficients b,

    sum_i w_i loss(y_i, b0 + sum_j x_ij b_j / s_j) / sum_i w_i  +  strength * penalty(b)

where s_j is column j's standard deviation, or 1. Gradients are always exact, so an old Hessian costs iterations
and never accuracy.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from splicesite.lasso.active_set import ActiveSetModel
from splicesite.lasso.block_descent import BlockDescentModel
from splicesite.lasso.losses import Loss
from splicesite.lasso.matrices import Matrix, Sample
from splicesite.lasso.penalties import Penalty
from splicesite.lasso.quadratic import QuadraticModel
from splicesite.support.arrays import Floats, Ints

# A fresh Hessian cuts the violation by at least this factor in one iteration.
_GOOD_PROGRESS = 8.0
_ALL_PENALISED_AT_ZERO = 1e100


@dataclass(frozen=True)
class SolverSettings:
    """`tol` bounds the violation of the optimality conditions, relative to the largest gradient of the null model."""

    tol: float = 1e-6
    max_iter: int = 200
    standardize: bool = True


class Solution(NamedTuple):
    """The non-zero coefficients, on the matrix's own scale.

    With orthonormalised groups, `group_norms` has the deviation of each group's part of the predictor, up to the last
    group in the model.
    """

    columns: Ints
    values: Floats
    intercept: float
    n_columns: int
    converged: bool
    iterations: int
    group_norms: Floats | None = None

    @property
    def coef(self) -> Floats:
        coef = np.zeros(self.n_columns)
        coef[self.columns] = self.values
        return coef

    def predict(self, matrix: Matrix) -> Floats:
        return matrix.dot(self.coef) + self.intercept

    def intercept_before_centring(self, centre: Floats) -> float:
        """The intercept for X, if the matrix was `X - centre`."""
        return float(self.intercept - centre @ self.coef)


class _Point(NamedTuple):
    """`coef` has one entry a slot, on the scaled columns. `predictor` and `derivative` have one a row."""

    coef: Floats
    intercept: float
    predictor: Floats
    loss: float
    derivative: Floats
    penalty: float

    def objective(self, strength: float) -> float:
        return self.loss + strength * self.penalty


class PathSolver:
    """Call `solve` with decreasing strengths; each call starts from the earlier solutions."""

    def __init__(self, sample: Sample, loss: Loss, penalty: Penalty, settings: SolverSettings) -> None:
        self._matrix, self._target = sample.matrix, sample.target
        self._weight = sample.weight / sample.weight.sum()
        self._loss, self.penalty, self._max_iter = loss, penalty, settings.max_iter
        deviations = sample.deviations[penalty.columns]
        self._scale = (deviations > 0) / np.where((deviations > 0) & settings.standardize, deviations, 1.0)
        self._model: QuadraticModel | None = None
        self._iterations, self._lost_iterations = 0, 0.0

        null = self._evaluate(np.zeros(len(penalty.columns)), loss.null_intercept(float(self._weight @ self._target)))
        steepest = np.abs(self._gradient(null)).max(initial=0.0)
        rounding = 1e-14 * float(self._weight @ np.abs(self._target))
        self._tolerance = max(settings.tol * steepest, rounding, 1e-300)
        self._null, self._null_converged = self._minimise(null, _ALL_PENALISED_AT_ZERO)
        largest = penalty.largest_strength(self._gradient(self._null))
        self.largest_strength = largest if steepest > rounding else 0.0
        self._history = [(self.largest_strength, self._null)]

    def solve(self, strength: float) -> Solution:
        point, converged = self._null, self._null_converged
        self._iterations = 1
        if strength < self.largest_strength:
            # A long jump would let far more columns into the working set than the solution needs.
            while (halfway := self._history[-1][0] / 2) > max(strength, 1e-9 * self.largest_strength):
                self._advance(halfway)
            point, converged = self._advance(strength)
        coef = self._column_coef(point.coef)
        columns = np.flatnonzero(coef)
        return Solution(columns, coef[columns], point.intercept, len(coef), converged, self._iterations)

    def _advance(self, strength: float) -> tuple[_Point, bool]:
        point, converged = self._minimise(self._predict(strength), strength)
        self._history = [*self._history[-1:], (strength, point)]
        return point, converged

    def _predict(self, strength: float) -> _Point:
        """Continue the line through the last two solutions, if that is better than standing still."""
        (earlier_strength, earlier), (last_strength, last) = self._history[0], self._history[-1]
        if not strength < last_strength < earlier_strength:
            return last
        reach = (last_strength - strength) / (earlier_strength - last_strength)
        coef = last.coef + reach * (last.coef - earlier.coef)
        if self.penalty.is_separable:
            coef[coef * last.coef <= 0] = 0.0
        else:
            coef[last.coef == 0] = 0.0
        guess = self._evaluate(coef, last.intercept + reach * (last.intercept - earlier.intercept))
        return guess if guess.objective(strength) < last.objective(strength) else last

    def _minimise(self, point: _Point, strength: float) -> tuple[_Point, bool]:
        before = math.inf
        for iteration in range(self._max_iter + 1):
            gradient, intercept_gradient = self._gradient(point), float(point.derivative.sum())
            worst, worst_active, need = self.penalty.check(gradient, point.coef, strength)
            worst = max(worst, abs(intercept_gradient))
            if worst <= self._tolerance:
                return point, True
            if iteration == self._max_iter:
                break
            progress = min(max(before / max(worst_active, 1e-300), 1.0), _GOOD_PROGRESS)
            self._lost_iterations += 1 - math.log(progress, _GOOD_PROGRESS)
            self._iterations += 1
            before = worst
            model = self._current_model(point, need)
            accuracy = max(0.5 * self._tolerance, 0.0 if self._loss.is_quadratic else 0.02 * worst)
            start = point.coef[model.slots]
            reduced = gradient[model.slots] - intercept_gradient * model.means
            step = model.minimise(reduced, start, strength, accuracy) - start
            intercept_step = -intercept_gradient / model.intercept_curvature - float(model.means @ step)
            point = self._search(point, model.slots, step, intercept_step, strength)
        return point, False

    def _current_model(self, point: _Point, need: Ints) -> QuadraticModel:
        """Renew the Hessian once the iterations lost to its age have cost as much as renewing does."""
        if self._model is not None and not self._loss.is_quadratic:
            size = len(self._model.slots)
            price = self._matrix.gram_cost(size) + size / 200
            if self._lost_iterations > min(price, self._max_iter / 8):
                self._model = None
        if self._model is None:
            kind = ActiveSetModel if self.penalty.is_separable else BlockDescentModel
            curvature = self._loss.curvature(point.predictor, self._weight)
            self._model = kind(self._matrix, self.penalty, self._scale, curvature)
            self._lost_iterations = 0.0
        self._model.include(need)
        return self._model

    def _search(self, point: _Point, slots: Ints, step: Floats, intercept_step: float, strength: float) -> _Point:
        """Halve the step until the objective doesn't rise by more than rounding."""
        ceiling = point.objective(strength) * (1 + 1e-13) + (0.0 if self._loss.is_quadratic else 1e-15)
        for halvings in range(40):
            coef = point.coef.copy()
            coef[slots] += step * 0.5**halvings
            trial = self._evaluate(coef, point.intercept + intercept_step * 0.5**halvings)
            if trial.objective(strength) <= ceiling:
                return trial
            self._lost_iterations += 2
        return point

    def _column_coef(self, coef: Floats) -> Floats:
        return np.bincount(self.penalty.columns, coef * self._scale, self._matrix.shape[1]).astype(float, copy=False)

    def _evaluate(self, coef: Floats, intercept: float) -> _Point:
        predictor = self._matrix.dot(self._column_coef(coef))
        predictor += intercept
        loss, derivative = self._loss.evaluate(predictor, self._target, self._weight)
        return _Point(coef, intercept, predictor, loss, derivative, self.penalty.value(coef))

    def _gradient(self, point: _Point) -> Floats:
        return self._matrix.tdot(point.derivative, self.penalty.columns) * self._scale
