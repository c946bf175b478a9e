"""The Group Lasso on orthonormalised groups, so that the way a group is coded doesn't change the fit.

A group's penalty becomes sqrt(rank) times the standard deviation of its part of the predictor, X_G b_G.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from splicesite.lasso.losses import Loss
from splicesite.lasso.matrices import GramBlocks, Matrix, Sample
from splicesite.lasso.penalties import Penalty
from splicesite.lasso.solver import PathSolver, Solution, SolverSettings
from splicesite.support.arrays import Floats, Ints

# A direction with less variance than this, in a group of unit-variance columns, is rounding.
_LEAST_VARIANCE = 1e-10
_COLUMNS_AT_ONCE = 64


class MixedMatrix:
    """`matrix @ mix`, never formed. `mix` is sparse, and old columns × new columns."""

    def __init__(self, matrix: Matrix, mix: Any) -> None:
        self._matrix, self.mix = matrix, sparse.csc_array(mix, dtype=np.float64)
        self._transposed = self.mix.T
        self.shape = (matrix.shape[0], mix.shape[1])
        self.gram_rows = matrix.gram_rows

    def dot(self, coef: Floats) -> Floats:
        return self._matrix.dot(self.mix @ coef)

    def tdot(self, values: Floats, columns: Ints) -> Floats:
        return (self._transposed @ self._matrix.tdot(values, np.arange(self._matrix.shape[1])))[columns]

    def square_sums(self, weight: Floats) -> Floats:
        block, columns = self.gram(weight), np.arange(self.shape[1])
        parts = np.split(columns, columns[_COLUMNS_AT_ONCE::_COLUMNS_AT_ONCE])
        return np.concatenate([np.diag(block(part, part)) for part in parts if len(part)] or [np.empty(0)])

    def gram(self, weight: Floats) -> GramBlocks:
        old_block = self._matrix.gram(weight)

        def block(left: Ints, right: Ints) -> Floats:
            (old_left, left_mix), (old_right, right_mix) = self._sources(left), self._sources(right)
            return (right_mix @ (left_mix @ old_block(old_left, old_right)).T).T

        return block

    def _sources(self, columns: Ints) -> tuple[Ints, Any]:
        """The old columns that these are made of, and the mix as these × those."""
        mix = self._transposed[columns]
        old = np.unique(mix.indices).astype(np.int64)
        return old, mix[:, old]

    def gram_cost(self, n_columns: int) -> float:
        return self._matrix.gram_cost(n_columns) + n_columns / 40

    def take(self, rows: Ints) -> "MixedMatrix":
        return MixedMatrix(self._matrix.take(rows), self.mix)


def orthonormal_bases(sample: Sample, groups: Sequence[Ints], within: Sequence[Floats] | None = None) -> list[Floats]:
    """For each group, a matrix B (its columns × its rank) such that X_G B has unit covariance on the sample.

    A fold may lack a level of a factor, and then many B would do. Taken `within` the whole sample's bases, the
    choice doesn't depend on the coding either.
    """
    share = sample.weight / sample.weight.sum()
    means = sample.matrix.tdot(share, np.arange(sample.matrix.shape[1]))
    products = sample.matrix.gram(share)
    bases: list[Floats] = []
    for number, group in enumerate(groups):
        deviations = sample.deviations[group]
        varies = deviations > 0
        if not varies.any():
            bases.append(np.empty((len(group), 0)))
            continue
        start = np.eye(len(group))[:, varies] / deviations[varies] if within is None else within[number]
        covariance = (products(group, group) - np.outer(means[group], means[group])) * np.outer(varies, varies)
        variances, directions = np.linalg.eigh(start.T @ covariance @ start)
        kept = variances > _LEAST_VARIANCE
        bases.append(start @ directions[:, kept] / np.sqrt(variances[kept]))
    return bases


class OrthonormalSolver(PathSolver):
    """Solves on `bases`, one for each block of a Group Lasso's `penalty`. Solutions are on the sample's own columns."""

    def __init__(
        self, sample: Sample, loss: Loss, penalty: Penalty, settings: SolverSettings, bases: Sequence[Floats]
    ) -> None:
        ranks = np.array([basis.shape[1] for basis in bases], np.int64)
        self._mix = _mix_of(penalty, bases, sample.matrix.shape[1])
        # Each block's sqrt(size) becomes sqrt(rank), and a block of constants is dropped.
        l2 = penalty.l2 * np.sqrt(ranks / np.diff(penalty.bounds))
        bounds = np.concatenate([[0], np.cumsum(ranks[ranks > 0])])
        basis_penalty = Penalty(np.arange(ranks.sum()), np.zeros(ranks.sum()), bounds, l2[ranks > 0])
        self._group_of_slot = np.repeat(penalty.group_of_block, ranks)
        mixed = _UnitSample(MixedMatrix(sample.matrix, self._mix), sample.target, sample.weight)
        super().__init__(mixed, loss, basis_penalty, settings)

    def solve(self, strength: float) -> Solution:
        solution = super().solve(strength)
        coef = self._mix @ solution.coef
        columns = np.flatnonzero(coef)
        group = self._group_of_slot[solution.columns]
        norms = np.sqrt(np.bincount(group[group >= 0], solution.values[group >= 0] ** 2))
        return solution._replace(columns=columns, values=coef[columns], n_columns=len(coef), group_norms=norms)


class _UnitSample(Sample):
    @property
    def deviations(self) -> Floats:
        return np.ones(self.matrix.shape[1])


def _mix_of(penalty: Penalty, bases: Sequence[Floats], n_columns: int) -> Any:
    """The matrix's columns × all the bases' directions."""
    n_slots = len(penalty.columns)
    if not n_slots:
        return sparse.csc_array((n_columns, 0))
    slots = sparse.csc_array((np.ones(n_slots), (penalty.columns, np.arange(n_slots))), shape=(n_columns, n_slots))
    return slots @ sparse.block_diag([sparse.coo_array(basis) for basis in bases], "csc")
