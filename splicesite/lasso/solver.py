"""The path solver: a proximal Newton method that reuses its Hessian for as long as that pays.

For a decreasing sequence of strengths it minimises, over the intercept b0 and the coefficients b,

    sum_i w_i loss(y_i, b0 + sum_j x_ij b_j / s_j) / sum_i w_i  +  strength * penalty(b)

where s_j is column j's standard deviation, or 1. Gradients are always exact, so an old Hessian costs iterations
and never accuracy.
"""

import copy
import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from splicesite.lasso.active_set import ActiveSetModel
from splicesite.lasso.block_descent import BlockDescentModel
from splicesite.lasso.losses import Loss
from splicesite.lasso.matrices import Matrix, Sample, SparseMatrix
from splicesite.lasso.penalties import Penalty
from splicesite.lasso.quadratic import QuadraticModel
from splicesite.lasso.sparse_descent import SparseDescentModel
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel

# A fresh Hessian cuts the violation by at least this factor in one iteration.
_GOOD_PROGRESS = 8.0
_ALL_PENALISED_AT_ZERO = 1e100
# Once the largest gradient is this many times the residual, `tol` follows the residual, as far as rounding lets it.
_RESIDUALS_IN_TOLERANCE = 10.0
_FINEST_TOL = 1e-12
# A rough solver allows this share of the lightest penalty.
_ROUGH_SHARE = 0.02
# A fit is as good as unpenalised when no column has this correlation with its residual.
_NO_CORRELATION = 1e-5


@dataclass(frozen=True)
class SolverSettings:
    """`tol` bounds the violation of the optimality conditions, relative to the largest gradient of the null model.

    Both are measured on columns of unit variance, whether or not the penalty is. Where one effect dwarfs the rest,
    the bound is relative to the residual that it leaves.
    """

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

    @property
    def residual_size(self) -> float:
        """The root mean square of the residuals, or for the logistic loss a little more."""
        return math.sqrt(2 * max(self.loss, 0.0))

    def objective(self, strength: float) -> float:
        return self.loss + strength * self.penalty


class PathSolver:
    """Call `solve` with decreasing strengths; each call starts from the earlier solutions."""

    def __init__(self, sample: Sample, loss: Loss, penalty: Penalty, settings: SolverSettings) -> None:
        self._matrix, self._target = sample.matrix, sample.target
        self._weight = sample.weight / sample.weight.sum()
        self.loss, self.penalty, self._max_iter = loss, penalty, settings.max_iter
        deviations = sample.deviations[penalty.columns]
        self._scale = (deviations > 0) / np.where((deviations > 0) & settings.standardize, deviations, 1.0)
        # What turns each slot's gradient into that of a column of unit variance.
        self._units = 1 / np.where(deviations > 0, deviations * self._scale, 1.0)
        self._model: QuadraticModel | None = None
        self._iterations, self._lost_iterations = 0, 0.0
        self._rough_tolerance, self._may_descend = 0.0, True

        null = self._evaluate(np.zeros(len(penalty.columns)), loss.null_intercept(float(self._weight @ self._target)))
        self._tol, self._null_loss, self._null_gradient = settings.tol, null.loss, self._steepest(null)
        self._rounding = max(1e-14 * float(self._weight @ np.abs(self._target)), 1e-300)
        is_constant = np.ptp(self._target[self._weight > 0]) == 0 and (loss.is_quadratic or null.loss < 1e-9)
        self._null, self._null_converged = (null, True) if is_constant else self._minimise(null, _ALL_PENALISED_AT_ZERO)
        has_signal = self._null_gradient > self._rounding and not is_constant
        self.largest_strength = penalty.largest_strength(self._gradient(self._null)) if has_signal else 0.0
        self._history = [(self.largest_strength, self._null)]

    def rough_copy(self) -> Self:
        """A solver that goes on from here by itself, with a tolerance in proportion to the strength."""
        other = copy.copy(self)
        other._model, other._rough_tolerance = None, _ROUGH_SHARE * self.penalty.least_weight(self._units)
        return other

    @property
    def latest_loss(self) -> float:
        return self._history[-1][1].loss

    def is_exhausted(self) -> bool:
        """Whether smaller strengths have nothing left to fit: no loss remains, or no column could lower it."""
        point = self._history[-1][1]
        if self.largest_strength == 0 or point.loss <= self.loss.negligible_share * self._null_loss:
            return True
        return self._steepest(point) <= max(_NO_CORRELATION * point.residual_size, self._rounding)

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
        before, failed_searches = math.inf, 0
        for iteration in range(self._max_iter + 1):
            gradient, intercept_gradient = self._gradient(point), float(point.derivative.sum())
            worst, worst_active, need = self.penalty.check(gradient, point.coef, strength, self._units)
            worst, tolerance = max(worst, abs(intercept_gradient)), self._tolerance(point, strength)
            if worst <= tolerance:
                return point, True
            if iteration == self._max_iter or failed_searches == 2:
                break
            progress = min(max(before / max(worst_active, 1e-300), 1.0), _GOOD_PROGRESS)
            self._lost_iterations += 1 - math.log(progress, _GOOD_PROGRESS)
            self._iterations += 1
            before = worst
            model = self._current_model(point, need)
            accuracy = max(0.5 * tolerance, 0.0 if self.loss.is_quadratic else 0.02 * worst)
            start = point.coef[model.slots]
            reduced = gradient[model.slots] - intercept_gradient * model.means
            step = model.minimise(reduced, start, strength, accuracy / self._units[model.slots]) - start
            intercept_step = -intercept_gradient / model.intercept_curvature - float(model.means @ step)
            if (found := self._search(point, model.slots, step, intercept_step, strength)) is None:
                self._model = None  # a fresh model gets one more try
                failed_searches += 1
            else:
                point, failed_searches = found, 0
        return point, False

    def _tolerance(self, point: _Point, strength: float) -> float:
        usual = self._tol * self._null_gradient
        finer = max(self._tol * _RESIDUALS_IN_TOLERANCE * point.residual_size, _FINEST_TOL * self._null_gradient)
        return max(min(usual, finer), self._rough_tolerance * strength, self._rounding)

    def _current_model(self, point: _Point, need: Ints) -> QuadraticModel:
        kind = self._model_kind(need)
        if self._model is not None and self._is_stale(self._model):
            self._model = None
        if not isinstance(self._model, kind):
            curvature = self.loss.curvature(point.predictor, self._weight)
            self._model = kind(self._matrix, self.penalty, self._scale, curvature)
            self._lost_iterations = 0.0
        self._model.include(need)
        return self._model

    def _is_stale(self, model: QuadraticModel) -> bool:
        """Renew the Hessian once the iterations lost to its age have cost as much as renewing does."""
        if self.loss.is_quadratic:
            return False
        size = len(model.slots)
        price = 0.5 if isinstance(model, SparseDescentModel) else self._matrix.gram_cost(size) + size / 200
        return self._lost_iterations > min(price, self._max_iter / 8)

    def _model_kind(self, need: Ints) -> type[ActiveSetModel | BlockDescentModel | SparseDescentModel]:
        if not self.penalty.is_separable:
            return BlockDescentModel
        if isinstance(self._model, SparseDescentModel):
            self._may_descend = not self._model.is_outdone
            return SparseDescentModel if self._may_descend else ActiveSetModel
        if self._may_descend and isinstance(self._matrix, SparseMatrix):
            columns = self.penalty.columns[need[self.penalty.block_of_slot] > 0]
            if SparseDescentModel.suits(self._matrix, columns):
                return SparseDescentModel
        return ActiveSetModel

    def _search(
        self, point: _Point, slots: Ints, step: Floats, intercept_step: float, strength: float
    ) -> _Point | None:
        """Halve the step until the objective doesn't rise by more than rounding."""
        noise = self._rounding * point.residual_size if self.loss.is_quadratic else 1e-15
        ceiling = point.objective(strength) * (1 + 1e-13) + noise
        for halvings in range(40):
            coef = point.coef.copy()
            coef[slots] += step * 0.5**halvings
            trial = self._evaluate(coef, point.intercept + intercept_step * 0.5**halvings)
            if trial.objective(strength) <= ceiling:
                return trial
            self._lost_iterations += 2
        return None

    def _steepest(self, point: _Point) -> float:
        return float(np.abs(self._gradient(point) * self._units).max(initial=0.0))

    def _column_coef(self, coef: Floats) -> Floats:
        return _add_up_slots(self.penalty.columns, coef, self._scale, self._matrix.shape[1])

    def _evaluate(self, coef: Floats, intercept: float) -> _Point:
        predictor = self._matrix.dot(self._column_coef(coef))
        predictor += intercept
        loss, derivative = self.loss.evaluate(predictor, self._target, self._weight)
        return _Point(coef, intercept, predictor, loss, derivative, self.penalty.value(coef))

    def _gradient(self, point: _Point) -> Floats:
        return self._matrix.tdot(point.derivative, self.penalty.columns) * self._scale


@kernel
def _add_up_slots(columns: Ints, coef: Floats, scale: Floats, n_columns: int) -> Floats:
    result = np.zeros(n_columns)
    for s in range(len(coef)):
        result[columns[s]] += coef[s] * scale[s]
    return result
