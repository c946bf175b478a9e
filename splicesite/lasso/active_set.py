"""The Lasso's quadratic model, solved exactly by an active-set method.

Coordinate descent crawls when columns are strongly correlated, as interactions are. A Cholesky factor R'R of the
Hessian on the non-zero slots doesn't, and it is updated as slots enter and leave. A slot that leaves turns its
place in the factor into a row of the identity, so nothing has to move.

`factor[:used, :used]` is R, and `owner[place]` is the slot at each of its places. `gradient`, `l1`, `sign`, `residual`
and `x` have one entry for each slot of the working set.
"""

import numpy as np
from scipy.linalg import lapack

from splicesite.lasso.quadratic import HessianModel
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel

_VACANT = -1


class ActiveSetModel(HessianModel):
    _factor: Floats = np.empty((0, 0))
    _used = 0

    def _extend(self, old: int) -> None:
        super()._extend(old)
        self._l1 = self.penalty.l1[self.slots]

    def minimise(self, gradient: Floats, coef: Floats, strength: float, tolerance: Floats) -> Floats:
        # Start again when there may be no room to add, or when vacant places slow every solve.
        if self._used + 16 > len(self._factor) or self._used > 1.15 * np.count_nonzero(coef) + 32:
            self._factorise(coef)
        target = coef.copy()
        self._used = _minimise(
            self.hessian, self._factor, self._owner, self._used, gradient, coef, strength * self._l1, tolerance, target
        )
        return target

    def _factorise(self, coef: Floats) -> None:
        # The largest go first: they are the least likely to leave, and leaving costs most at the front.
        order = np.argsort(-np.abs(coef), kind="stable")[: np.count_nonzero(coef)]
        room = (len(coef) * 5 // 4 + 64) | 1
        self._factor, self._owner, self._used = np.empty((room, room)), np.full(room, _VACANT), 0
        if len(order):
            block = np.empty((len(order), len(order)))
            _gather_upper(self.hessian, order, block)
            lower, failed = lapack.dpotrf(block.T, lower=True, overwrite_a=True, clean=False)
            if not failed:  # otherwise the kernel adds the slots one by one, guarding each pivot
                self._used = len(order)
                self._factor[: self._used, : self._used] = lower.T
                self._owner[: self._used] = order


@kernel
def _gather_upper(hessian: Floats, order: Ints, block: Floats) -> None:
    for i in range(len(order)):
        row = hessian[order[i]]
        for j in range(i, len(order)):
            block[i, j] = row[order[j]]


@kernel
def _solve_transposed(factor: Floats, used: int, vectors: Floats) -> None:
    """Overwrite each row b of `vectors` with the z of R'z = b, reading R once for all of them.

    Rows of R are taken four at a time, so that the rest of a vector is read and written a quarter as often.
    """
    for first in range(0, used, 4):
        end = min(first + 4, used)
        for k in range(len(vectors)):
            for i in range(first, end):
                vectors[k, i] /= factor[i, i]
                for j in range(i + 1, end):
                    vectors[k, j] -= vectors[k, i] * factor[i, j]
            if end < used:
                z0, z1, z2, z3 = vectors[k, first], vectors[k, first + 1], vectors[k, first + 2], vectors[k, first + 3]
                for j in range(np.uint64(end), np.uint64(used)):
                    rest = vectors[k, j] - z0 * factor[first, j] - z1 * factor[first + 1, j]
                    vectors[k, j] = rest - z2 * factor[first + 2, j] - z3 * factor[first + 3, j]


@kernel
def _solve(factor: Floats, used: int, vector: Floats) -> None:
    """Overwrite b with the x of Rx = b. Four rows' sums run side by side, so that none waits for its last addition."""
    for first in range((used - 1) // 4 * 4, -1, -4):
        end = min(first + 4, used)
        if end < used:
            b0, b1, b2, b3 = vector[first], vector[first + 1], vector[first + 2], vector[first + 3]
            for j in range(np.uint64(end), np.uint64(used)):
                b0, b1 = b0 - factor[first, j] * vector[j], b1 - factor[first + 1, j] * vector[j]
                b2, b3 = b2 - factor[first + 2, j] * vector[j], b3 - factor[first + 3, j] * vector[j]
            vector[first], vector[first + 1], vector[first + 2], vector[first + 3] = b0, b1, b2, b3
        for i in range(end - 1, first - 1, -1):
            for j in range(i + 1, end):
                vector[i] -= factor[i, j] * vector[j]
            vector[i] /= factor[i, i]


@kernel
def _append(hessian: Floats, factor: Floats, owner: Ints, used: int, entering: Ints) -> int:
    columns = np.zeros((len(entering), used + len(entering)))
    for k in range(len(entering)):
        for i in range(used):
            if owner[i] != _VACANT:
                columns[k, i] = hessian[entering[k], owner[i]]
    _solve_transposed(factor, used, columns)
    for k in range(len(entering)):
        column = columns[k]
        for other in range(k + 1):
            before = columns[other]
            total = np.dot(column[: used + other], before[: used + other])
            entry = hessian[entering[k], entering[other]]
            if other < k:
                column[used + other] = (entry - total) / before[used + other]
            else:
                column[used + k] = np.sqrt(max(entry - total, 1e-11 * entry))
        owner[used + k] = entering[k]
    for i in range(used + len(entering)):
        for k in range(len(entering)):
            factor[i, used + k] = columns[k, i]
    return used + len(entering)


@kernel
def _remove(factor: Floats, owner: Ints, used: int, place: int) -> int:
    """Fold the leaving row into the rows below it by Givens rotations."""
    for i in range(place + 1, used):
        if factor[place, i] != 0.0:
            radius = np.sqrt(factor[i, i] ** 2 + factor[place, i] ** 2)
            cosine, sine = factor[i, i] / radius, factor[place, i] / radius
            row, leaving = factor[i, i:used], factor[place, i:used]
            for j in range(len(row)):
                row[j], leaving[j] = cosine * row[j] + sine * leaving[j], cosine * leaving[j] - sine * row[j]
            factor[place, i] = 0.0
    for i in range(place):
        factor[i, place] = 0.0
    factor[place, place] = 1.0
    owner[place] = _VACANT
    while used and owner[used - 1] == _VACANT:
        used -= 1
    return used


@kernel
def _descend(factor: Floats, owner: Ints, used: int, residual: Floats, sign: Floats, l1: Floats, x: Floats) -> int:
    """Newton steps that keep the signs, dropping each slot that reaches zero, until a whole step fits."""
    steps = np.empty((1, used))
    step = steps[0]
    while True:
        for i in range(used):
            step[i] = -residual[owner[i]] if owner[i] != _VACANT else 0.0
        _solve_transposed(factor, used, steps)
        _solve(factor, used, step)
        length, blocking = 1.0, _VACANT
        for i in range(used):
            s = owner[i]
            if s != _VACANT and l1[s] > 0.0 and sign[s] * (x[s] + length * step[i]) < 0.0:
                length, blocking = max(-x[s] / step[i], 0.0), i
        for i in range(used - 1, -1, -1):
            s = owner[i]
            if s != _VACANT:
                x[s] += length * step[i]
                residual[s] *= 1.0 - length
                if i == blocking or (l1[s] > 0.0 and sign[s] * x[s] <= 0.0 and sign[s] * step[i] < 0.0):
                    x[s] = sign[s] = 0.0
                    used = _remove(factor, owner, used, i)
        if blocking == _VACANT:
            return used


@kernel
def _minimise(
    hessian: Floats,
    factor: Floats,
    owner: Ints,
    used: int,
    gradient: Floats,
    start: Floats,
    l1: Floats,
    tolerance: Floats,
    x: Floats,
) -> int:
    size = len(x)
    sign, residual, moved = np.zeros(size), np.zeros(size), np.zeros(size)
    entering = np.empty(size, np.int64)
    for i in range(used - 1, -1, -1):
        s = owner[i]
        if s != _VACANT and x[s] == 0.0:
            used = _remove(factor, owner, used, i)
        elif s != _VACANT:
            sign[s] = np.sign(x[s])
            residual[s] = gradient[s] + l1[s] * sign[s]
    for turn in range(100):
        count = 0
        for s in range(size):
            if sign[s] == 0.0:
                slope = gradient[s] + (np.dot(hessian[s, :size], moved) if turn else 0.0)
                if (x[s] != 0.0 or abs(slope) > l1[s] + tolerance[s]) and used + count < len(factor):
                    sign[s] = np.sign(x[s]) if x[s] != 0.0 else -np.sign(slope)
                    residual[s] = slope + l1[s] * sign[s]
                    entering[count] = s
                    count += 1
        if turn and not count:
            break
        if count:
            used = _append(hessian, factor, owner, used, entering[:count])
        used = _descend(factor, owner, used, residual, sign, l1, x)
        for s in range(size):
            moved[s] = x[s] - start[s]
    return used
