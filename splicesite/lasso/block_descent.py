"""A group penalty's quadratic model, solved by block coordinate descent with Anderson extrapolation."""

import numpy as np

from splicesite.lasso.quadratic import SINGLE_PRECISION_DAMPING, HessianModel
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel

_MEMORY = 12
_MAX_SWEEPS = 500
_PASSES_IN_BLOCK = 2


class BlockDescentModel(HessianModel):
    # A sweep waits on memory, so single precision is twice as fast.
    _dtype = np.float32
    _damping = SINGLE_PRECISION_DAMPING
    _metric: Floats = np.empty(0)

    def _extend(self, old: int) -> None:
        super()._extend(old)
        self._l1, self._l2 = self.penalty.l1[self.slots], self.penalty.l2[self.blocks]
        self._bounds = np.concatenate([[0], np.cumsum(np.diff(self.penalty.bounds)[self.blocks])])
        self._metric = np.concatenate([self._metric, np.empty(len(self.slots) - old)])
        _fill_metric(self.hessian, self._bounds[self._bounds >= old], self._metric)

    def minimise(self, gradient: Floats, coef: Floats, strength: float, tolerance: Floats) -> Floats:
        target = coef.copy()
        l1, l2 = strength * self._l1, strength * self._l2
        _minimise(self.hessian, self._metric, self._bounds, l1, l2, gradient, coef, tolerance, target)
        return target


@kernel
def _fill_metric(hessian: Floats, bounds: Ints, metric: Floats) -> None:
    """A multiple of each block's diagonal under which a proximal step cannot go uphill.

    That needs more than half the largest eigenvalue of the block's correlations, here found by power iteration.
    """
    for g in range(len(bounds) - 1):
        first, size = bounds[g], bounds[g + 1] - bounds[g]
        vector, image = np.empty(size), np.empty(size)
        for i in range(size):
            vector[i] = np.cos(1.0 + 2.4 * i) / np.sqrt(hessian[first + i, first + i])
        largest = 1.0
        for _ in range(16):
            before = after = 0.0
            for i in range(size):
                row = hessian[first + i, first : first + size]
                total = 0.0
                for j in range(size):
                    total += row[j] * vector[j]
                image[i] = total / row[i]
                before += row[i] * vector[i] ** 2
                after += row[i] * image[i] ** 2
            largest = np.sqrt(after / before)
            for i in range(size):
                vector[i] = image[i] / np.sqrt(after)
        for i in range(size):
            metric[first + i] = max(1.0, 0.7 * largest) * hessian[first + i, first + i]


@kernel
def _shrink(pulled: Floats, metric: Floats, l1: Floats, l2: float) -> None:
    """Overwrite z with the x that minimises sum(metric x^2 / 2 - z x + l1 |x|) + l2 ||x||."""
    squares = steepest = 0.0
    for i in range(len(pulled)):
        pulled[i] = np.sign(pulled[i]) * max(abs(pulled[i]) - l1[i], 0.0)
        squares += pulled[i] ** 2
        steepest = max(steepest, metric[i])
    norm = max(np.sqrt(squares) - l2, 0.0) / steepest
    # ||x|| is the root of sum (z / (metric ||x|| + l2))^2 = 1, which Newton's method approaches from below.
    for _ in range(50 if norm > 0.0 else 0):
        total = slope = 0.0
        for i in range(len(pulled)):
            inverse = 1.0 / (metric[i] * norm + l2)
            total += (pulled[i] * inverse) ** 2
            slope += (pulled[i] * inverse) ** 2 * inverse * metric[i]
        change = total * (np.sqrt(total) - 1.0) / slope
        norm += change
        if change <= 1e-7 * norm:
            break
    for i in range(len(pulled)):
        pulled[i] = pulled[i] * norm / (metric[i] * norm + l2) if norm > 0.0 else 0.0


@kernel
def _sweep(
    hessian: Floats, metric: Floats, bounds: Ints, l1: Floats, l2: Floats, tolerance: Floats, slope: Floats, x: Floats
) -> float:
    """Update each block once, and the model's gradient `slope` with it. Returns the largest move, in tolerances."""
    size = len(x)
    pulled, change = np.empty(size), np.zeros(size)
    largest = 0.0
    for g in range(len(l2)):
        first, last = bounds[g], bounds[g + 1]
        block_change, block = change[first:last], pulled[first:last]
        for turn in range(_PASSES_IN_BLOCK):
            for i in range(first, last):
                pulled[i] = metric[i] * (x[i] + change[i]) - slope[i]
            for i in range(len(block_change) if turn else 0):
                amount, row = block_change[i], hessian[first + i, first:last]
                for j in range(len(block)):
                    block[j] -= amount * row[j]
            _shrink(block, metric[first:last], l1[first:last], l2[g])
            squares = 0.0
            for i in range(first, last):
                change[i] = pulled[i] - x[i]
                squares += (metric[i] * change[i] / tolerance[i]) ** 2
            if squares == 0.0:
                break
        largest = max(largest, squares)
        for i in range(first, last):
            x[i] = pulled[i]
        _add_rows(hessian[first:last], block_change, slope)
    return np.sqrt(largest)


@kernel
def _add_rows(rows: Floats, amounts: Floats, total: Floats) -> None:
    """total += amounts @ rows, four rows at a time so that `total` is loaded and stored less often."""
    whole = len(amounts) // 4 * 4
    for i in range(0, whole, 4):
        a, b, c, d = amounts[i], amounts[i + 1], amounts[i + 2], amounts[i + 3]
        if a != 0.0 or b != 0.0 or c != 0.0 or d != 0.0:
            row_a, row_b, row_c, row_d = rows[i], rows[i + 1], rows[i + 2], rows[i + 3]
            for j in range(len(total)):
                total[j] += a * row_a[j] + b * row_b[j] + c * row_c[j] + d * row_d[j]
    for i in range(whole, len(amounts)):
        a, row_a = amounts[i], rows[i]
        for j in range(len(total) if a != 0.0 else 0):
            total[j] += a * row_a[j]


@kernel
def _objective(
    bounds: Ints, l1: Floats, l2: Floats, gradient: Floats, start: Floats, slope: Floats, x: Floats
) -> float:
    total = 0.0
    for g in range(len(l2)):
        squares = 0.0
        for i in range(bounds[g], bounds[g + 1]):
            total += 0.5 * (gradient[i] + slope[i]) * (x[i] - start[i]) + l1[i] * abs(x[i])
            squares += x[i] ** 2
        total += l2[g] * np.sqrt(squares)
    return total


@kernel
def mixing_weights(products: Floats, count: int) -> Floats:
    """The weights, summing to one, that give the shortest mixture of the remembered moves."""
    system, weights = np.empty((count, count)), np.ones(count)
    for i in range(count):
        for j in range(count):
            system[i, j] = products[i, j] * (1.0 + 1e-7 if i == j else 1.0)
    for i in range(count):
        for other in range(count):
            if other != i:
                ratio = system[other, i] / system[i, i]
                weights[other] -= ratio * weights[i]
                for j in range(count):
                    system[other, j] -= ratio * system[i, j]
    total = 0.0
    for i in range(count):
        weights[i] /= system[i, i]
        total += weights[i]
    for i in range(count):
        weights[i] /= total
    return weights


@kernel
def _minimise(
    hessian: Floats,
    metric: Floats,
    bounds: Ints,
    l1: Floats,
    l2: Floats,
    gradient: Floats,
    start: Floats,
    tolerance: Floats,
    x: Floats,
) -> None:
    size = len(x)
    slope = gradient.copy()
    points, slopes, moves = np.empty((_MEMORY, size)), np.empty((_MEMORY, size)), np.empty((_MEMORY, size))
    products = np.empty((_MEMORY, _MEMORY))
    for turn in range(_MAX_SWEEPS):
        newest, count = turn % _MEMORY, min(turn + 1, _MEMORY)
        move = moves[newest]
        for i in range(size):
            move[i] = x[i]
        if _sweep(hessian, metric, bounds, l1, l2, tolerance, slope, x) <= 1.0 or turn == _MAX_SWEEPS - 1:
            return
        for i in range(size):
            move[i] = (x[i] - move[i]) * np.sqrt(metric[i])
            points[newest, i], slopes[newest, i] = x[i], slope[i]
        for other in range(count):
            products[newest, other] = products[other, newest] = np.dot(move, moves[other])
        # The gradient is affine in x, so a mixture of points has the same mixture of gradients.
        weights = mixing_weights(products, count)
        mixed_x, mixed_slope = np.zeros(size), np.zeros(size)
        _add_rows(points[:count], weights, mixed_x)
        _add_rows(slopes[:count], weights, mixed_slope)
        mixed = _objective(bounds, l1, l2, gradient, start, mixed_slope, mixed_x)
        if mixed < _objective(bounds, l1, l2, gradient, start, slope, x):
            for i in range(size):
                x[i], slope[i] = mixed_x[i], mixed_slope[i]
