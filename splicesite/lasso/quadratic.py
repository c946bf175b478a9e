"""The quadratic model of the loss on a working set of slots."""

from abc import ABC, abstractmethod

import numpy as np

from splicesite.lasso.matrices import Matrix
from splicesite.lasso.penalties import NEEDED, Penalty
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.support.compiled import kernel

# Enough to cover the rounding of a Hessian in single precision.
SINGLE_PRECISION_DAMPING = 5e-6


class QuadraticModel(ABC):
    """The loss at fixed row curvatures, with the intercept eliminated. The working set only grows.

    `slots` and `blocks` list the working set in order of entry, and `means` has each slot's mean under the curvatures.
    """

    def __init__(self, matrix: Matrix, penalty: Penalty, scale: Floats, curvature: Floats) -> None:
        self.penalty = penalty
        self._scale = scale
        self.intercept_curvature = float(curvature.sum())
        self._all_means = matrix.tdot(curvature, penalty.columns) * scale / self.intercept_curvature
        self._absent = np.ones(len(penalty.l2), bool)
        self.blocks: Ints = np.empty(0, np.int64)
        self.slots: Ints = np.empty(0, np.int64)
        self.means: Floats = np.empty(0)

    def include(self, need: Ints) -> None:
        """Make room for the needed blocks. If that takes any work, take the near ones in the same pass."""
        if not _is_any_needed(self._absent, need):
            return
        entering = self._absent & (need > 0)
        self._absent &= ~entering
        old = len(self.slots)
        self.blocks = np.concatenate([self.blocks, np.flatnonzero(entering)])
        self.slots = np.concatenate([self.slots, np.flatnonzero(entering[self.penalty.block_of_slot])])
        self.means = self._all_means[self.slots]
        self._extend(old)

    @abstractmethod
    def _extend(self, old: int) -> None:
        """Take note of the slots from `old` on."""

    @abstractmethod
    def minimise(self, gradient: Floats, coef: Floats, strength: float, tolerance: Floats) -> Floats:
        """Minimise gradient'(x - coef) + (x - coef)'H(x - coef) / 2 + strength penalty(x).

        The arrays have one entry for each slot of the working set.
        """


class HessianModel(QuadraticModel):
    """A model that holds H. The top left corner of `hessian` is slots × slots, and the rest is room to grow."""

    _dtype: type = np.float64
    # Keeps the model strictly convex with duplicate columns or p > n. It shapes the steps, never the solution.
    _damping = 1e-10

    def __init__(self, matrix: Matrix, penalty: Penalty, scale: Floats, curvature: Floats) -> None:
        if matrix.gram_rows is not None and np.count_nonzero(curvature) > matrix.gram_rows:
            # A Hessian from a sample is rough anyway, so single precision will do.
            rough = _thinned(curvature, matrix.gram_rows).astype(np.float32)
            self._gram, curvature = matrix.gram(rough), rough.astype(np.float64)
            self._damping = max(self._damping, SINGLE_PRECISION_DAMPING)
        else:
            self._gram = matrix.gram(curvature)
        super().__init__(matrix, penalty, scale, curvature)
        self.hessian: Floats = np.empty((0, 0), self._dtype)

    def _extend(self, old: int) -> None:
        if len(self.slots) > len(self.hessian):
            # An odd row length keeps a column's entries out of the same cache set.
            room = min(len(self.penalty.columns), len(self.slots) * 3 // 2 + 32) | 1
            grown: Floats = np.empty((room, room), self._dtype)
            grown[:old, :old] = self.hessian[:old, :old]
            self.hessian = grown
        columns = self.penalty.columns[self.slots]
        block = np.ascontiguousarray(self._gram(columns[old:], columns))
        _store_rows(self.hessian, block, self._scale[self.slots], self.means, self.intercept_curvature, self._damping)


def _thinned(curvature: Floats, n_rows: int) -> Floats:
    """Keep about `n_rows` rows, evenly spaced by their share of the curvature and weighted up to stand for the rest."""
    chance = curvature
    for _ in range(8):
        chance = np.minimum(chance * n_rows / chance.sum(), 1.0)
    is_kept = np.diff(np.floor(np.cumsum(chance)), prepend=0.0) > 0
    return np.divide(curvature, chance, out=np.zeros(len(chance)), where=is_kept)


@kernel
def _is_any_needed(absent: Bools, need: Ints) -> bool:
    count = 0
    for g in range(len(need)):
        count += absent[g] & (need[g] == NEEDED)
    return count > 0


@kernel
def _store_rows(hessian: Floats, block: Floats, scale: Floats, means: Floats, total: float, damping: float) -> None:
    size = len(scale)
    old = size - len(block)
    for i in range(old, size):
        source, row = block[i - old], hessian[i]
        factor, centre = scale[i], total * means[i]
        for j in range(size):
            row[j] = source[j] * factor * scale[j] - centre * means[j]
        uncentred = source[i] * factor**2
        row[i] = max(row[i], 0.0) + damping * uncentred if uncentred > 0.0 else total
    for first in range(old, size, 16):  # a few rows at a time, so that the transposed reads stay in cache
        for j in range(old):
            for i in range(first, min(first + 16, size)):
                hessian[j, i] = hessian[i, j]
