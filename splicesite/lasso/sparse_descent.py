"""The Lasso's quadratic model on many sparse columns, solved by coordinate descent with no Hessian.

H would have far more entries than its columns do. Instead `pushed` holds, for each row, its curvature times the
move of its predictor, and a slot's gradient is read from that.
"""

from typing import NamedTuple

import numpy as np

from splicesite.lasso.block_descent import mixing_weights
from splicesite.lasso.matrices import Matrix, SparseMatrix
from splicesite.lasso.penalties import Penalty
from splicesite.lasso.quadratic import QuadraticModel
from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import kernel

# A Hessian is the better way up to this many columns, or while it has at most this many entries for each of theirs.
_FEW_COLUMNS = 200
_HESSIAN_ENTRIES = 10
# When descent crawls, as it does on correlated columns, a Hessian of up to this many columns takes over.
_MAX_SWEEPS = 400
_MOST_FOR_A_HESSIAN = 3000
# The sweeps between two Anderson extrapolations.
_MEMORY = 5


class _Columns(NamedTuple):
    """The working set's scaled columns, in compressed form. `weighted` is `entries` times their rows' curvatures."""

    pointers: Ints
    rows: Ints
    entries: Floats
    weighted: Floats
    means: Floats
    diagonal: Floats
    total_curvature: float


class SparseDescentModel(QuadraticModel):
    is_outdone = False

    def __init__(self, matrix: Matrix, penalty: Penalty, scale: Floats, curvature: Floats) -> None:
        assert isinstance(matrix, SparseMatrix)
        super().__init__(matrix, penalty, scale, curvature)
        self._array, self._curvature = matrix.array, curvature
        nothing = np.empty(0)
        self._columns = _Columns(
            np.zeros(1, np.uint64), np.empty(0, np.uint32), nothing, nothing, nothing, nothing, 0.0
        )

    @staticmethod
    def suits(matrix: SparseMatrix, columns: Ints) -> bool:
        n_entries = int(np.sum(matrix.array.indptr[columns + 1] - matrix.array.indptr[columns]))
        return len(columns) > _FEW_COLUMNS and len(columns) ** 2 > _HESSIAN_ENTRIES * n_entries

    def _extend(self, old: int) -> None:
        slots, known = self.slots[old:], self._columns
        new = self._array[:, self.penalty.columns[slots]]
        owner = np.repeat(np.arange(len(slots)), np.diff(new.indptr))
        entries = new.data * self._scale[slots][owner]
        weighted = entries * self._curvature[new.indices]
        uncentred = np.bincount(owner, entries * weighted, len(slots))
        centred = np.maximum(uncentred - self.intercept_curvature * self.means[old:] ** 2, 1e-10 * uncentred)
        self._columns = _Columns(
            np.concatenate([known.pointers, known.pointers[-1] + new.indptr[1:].astype(np.uint64)]),
            np.concatenate([known.rows, new.indices.astype(np.uint32)]),
            np.concatenate([known.entries, entries]),
            np.concatenate([known.weighted, weighted]),
            self.means,
            np.concatenate([known.diagonal, np.where(uncentred > 0, centred, 1.0)]),
            self.intercept_curvature,
        )

    def minimise(self, gradient: Floats, coef: Floats, strength: float, tolerance: Floats) -> Floats:
        target, l1 = coef.copy(), strength * self.penalty.l1[self.slots]
        is_done = _minimise(self._columns, self._curvature, gradient, coef, l1, tolerance, target)
        self.is_outdone = not is_done and len(self.slots) <= _MOST_FOR_A_HESSIAN
        return target


@kernel
def _push(columns: _Columns, move: Floats, pushed: Floats) -> None:
    pushed[:] = 0.0
    for s in range(len(move)):
        if move[s] != 0.0:
            for k in range(columns.pointers[s], columns.pointers[s + 1]):
                pushed[columns.rows[k]] += move[s] * columns.weighted[k]


@kernel
def _sweep(
    columns: _Columns, gradient: Floats, l1: Floats, tolerance: Floats, with_zeros: bool, pushed: Floats, x: Floats
) -> float:
    """Update each slot once, or each non-zero one. Returns the largest move, in tolerances."""
    pointers, rows, entries, weighted, means, diagonal, total_curvature = columns
    total, largest = pushed.sum(), 0.0
    for s in range(len(x)):
        if x[s] == 0.0 and not with_zeros:
            continue
        slope = gradient[s] - means[s] * total
        for k in range(pointers[s], pointers[s + 1]):
            slope += entries[k] * pushed[rows[k]]
        pulled = diagonal[s] * x[s] - slope
        value = np.sign(pulled) * max(abs(pulled) - l1[s], 0.0) / diagonal[s]
        change, x[s] = value - x[s], value
        if change != 0.0:
            for k in range(pointers[s], pointers[s + 1]):
                pushed[rows[k]] += change * weighted[k]
            total += change * means[s] * total_curvature
            largest = max(largest, abs(change) * diagonal[s] / tolerance[s])
    return largest


@kernel
def _objective(curvature: Floats, gradient: Floats, start: Floats, l1: Floats, pushed: Floats, x: Floats) -> float:
    total = -0.5 * pushed.sum() ** 2 / curvature.sum()
    for i in range(len(pushed)):
        total += 0.5 * pushed[i] ** 2 / max(curvature[i], 1e-300)
    for s in range(len(x)):
        total += gradient[s] * (x[s] - start[s]) + l1[s] * (abs(x[s]) - abs(start[s]))
    return total


@kernel
def _minimise(
    columns: _Columns, curvature: Floats, gradient: Floats, start: Floats, l1: Floats, tolerance: Floats, x: Floats
) -> bool:
    pushed, mixed_pushed = np.zeros(len(curvature)), np.empty(len(curvature))
    points, moves = np.empty((_MEMORY, len(x))), np.empty((_MEMORY, len(x)))
    products, mixed, mixed_move = np.empty((_MEMORY, _MEMORY)), np.empty(len(x)), np.empty(len(x))
    is_settled = False
    for turn in range(_MAX_SWEEPS):
        newest = turn % _MEMORY
        for s in range(len(x)):
            moves[newest, s] = x[s]
        with_zeros = newest == 0 or is_settled
        is_settled = _sweep(columns, gradient, l1, tolerance, with_zeros, pushed, x) <= 1.0
        if is_settled and with_zeros:
            return True
        for s in range(len(x)):
            points[newest, s], moves[newest, s] = x[s], (x[s] - moves[newest, s]) * np.sqrt(columns.diagonal[s])
        for other in range(newest + 1):
            products[newest, other] = products[other, newest] = np.dot(moves[newest], moves[other])
        if newest < _MEMORY - 1 or is_settled:
            continue
        weights = mixing_weights(products, _MEMORY)
        for s in range(len(x)):
            value = 0.0
            for other in range(_MEMORY):
                value += weights[other] * points[other, s]
            mixed[s] = value if value * x[s] > 0.0 else 0.0  # no slot changes sides
            mixed_move[s] = mixed[s] - start[s]
        _push(columns, mixed_move, mixed_pushed)
        before = _objective(curvature, gradient, start, l1, pushed, x)
        if _objective(curvature, gradient, start, l1, mixed_pushed, mixed) < before:
            pushed, mixed_pushed = mixed_pushed, pushed
            for s in range(len(x)):
                x[s] = mixed[s]
    return False
