"""One form of penalty that covers the Lasso, the Group Lasso, their mixture and their weighted versions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.support.compiled import reordering_kernel

FAR, NEAR, NEEDED = 0, 1, 2
# A block at zero is near if it would enter once the penalty fell to this share.
_NEAR_SHARE = 0.9


@dataclass(frozen=True)
class Penalty:
    """sum_s l1[s] |b[s]|  +  sum_g l2[g] ||b[bounds[g]:bounds[g + 1]]||

    The variables b are slots, laid out block by block, and slot s multiplies the matrix column `columns[s]`.
    A column with no slot is left out. One with several is the sum of its slots, which is the latent
    Overlapping Group Lasso. `columns` and `l1` have one entry a slot, `l2` one a block, and `bounds` one more.
    """

    columns: Ints
    l1: Floats
    bounds: Ints
    l2: Floats
    # For a group penalty, the number of each block's group, or -1 for an unpenalised column.
    group_of_block: Ints = field(default_factory=lambda: np.empty(0, np.int64))

    @cached_property
    def is_separable(self) -> bool:
        return not self.l2.any()

    @cached_property
    def block_of_slot(self) -> Ints:
        return np.repeat(np.arange(len(self.l2)), np.diff(self.bounds))

    @property
    def block_columns(self) -> list[Ints]:
        return [self.columns[first:end] for first, end in pairwise(self.bounds)]

    def least_weight(self, units: Floats) -> float:
        """The lightest penalty on any penalised slot, in its units."""
        weights = (self.l1 + self.l2[self.block_of_slot]) * units
        return float(weights[weights > 0].min()) if weights.any() else 0.0

    def value(self, coef: Floats) -> float:
        if self.is_separable:
            return float(self.l1 @ np.abs(coef))
        return _value(coef, self.l1, self.bounds, self.l2)

    def check(self, gradient: Floats, coef: Floats, strength: float, units: Floats) -> tuple[float, float, Ints]:
        """How far the optimality conditions are from holding.

        Returns the largest distance from a block's negative gradient to its subdifferential, the same among
        non-zero blocks, and FAR, NEAR or NEEDED for each block. Distances are multiplied by `units`, one a slot.
        """
        need = np.empty(len(self.l2), np.int8)
        if self.is_separable and len(need) == len(coef):
            worst, worst_active = _check_singles(gradient, coef, strength, units, self.l1, need)
        else:
            worst, worst_active = _check(gradient, coef, strength, units, self.l1, self.bounds, self.l2, need)
        return worst, worst_active, need

    def largest_strength(self, gradient: Floats) -> float:
        """The least strength at which every penalised slot is zero, given the gradient there."""
        size, block = np.abs(gradient), self.block_of_slot
        if self.is_separable:
            return float(np.max(size[self.l1 > 0] / self.l1[self.l1 > 0], initial=0.0))
        grouped = self.l2 > 0
        norms = np.sqrt(np.bincount(block, size**2))
        low, high = 0.0, float(np.max(norms[grouped] / self.l2[grouped]))
        for _ in range(60 if self.l1.any() else 0):
            middle = (low + high) / 2
            excess = np.sqrt(np.bincount(block, np.maximum(size - middle * self.l1, 0) ** 2)) - middle * self.l2
            low, high = (middle, high) if (excess[grouped] > 0).any() else (low, middle)
        return high


def lasso_penalty(weights: Floats) -> Penalty:
    """sum_j weights[j] |b[j]|. A weight of zero frees a column, and infinity leaves it out."""
    columns = np.flatnonzero(np.isfinite(weights))
    return Penalty(columns, weights[columns].astype(float), np.arange(len(columns) + 1), np.zeros(len(columns)))


def group_penalty(groups: Sequence[Ints], group_weights: Floats, factors: Floats, l1_ratio: float = 0.0) -> Penalty:
    """sum_G v_G (l1_ratio sum_j f_j |b_j| + (1 - l1_ratio) ||f_G|| ||b_G||), for weights v and factors f.

    With factors of one, ||f_G|| is the usual sqrt(|G|). Columns with a factor of 0 or infinity leave their groups.
    """
    penalised = (factors > 0) & np.isfinite(factors)
    blocks = [np.array([column]) for column in np.flatnonzero(factors == 0)]
    weights, numbers = [0.0] * len(blocks), [-1] * len(blocks)
    for number, (group, weight) in enumerate(zip(groups, group_weights, strict=True)):
        members = group[penalised[group]]
        if len(members) and np.isfinite(weight):
            blocks.append(members)
            weights.append(weight)
            numbers.append(number)
    sizes = np.array([len(block) for block in blocks], dtype=np.int64)
    columns = np.concatenate([np.empty(0, np.int64), *blocks])
    norms = np.sqrt(np.bincount(np.repeat(np.arange(len(blocks)), sizes), factors[columns] ** 2))
    return Penalty(
        columns,
        l1_ratio * np.repeat(weights, sizes) * factors[columns],
        np.concatenate([[0], np.cumsum(sizes)]),
        (1 - l1_ratio) * np.array(weights) * norms,
        np.array(numbers, np.int64),
    )


@reordering_kernel
def _value(coef: Floats, l1: Floats, bounds: Ints, l2: Floats) -> float:
    total = 0.0
    for s in range(len(coef)):
        total += l1[s] * abs(coef[s])
    for g in range(len(l2)):
        if l2[g] > 0.0:
            squares = 0.0
            for s in range(bounds[g], bounds[g + 1]):
                squares += coef[s] ** 2
            total += l2[g] * np.sqrt(squares)
    return total


@reordering_kernel
def _check_singles(
    gradient: Floats, coef: Floats, strength: float, units: Floats, l1: Floats, need: Ints
) -> tuple[float, float]:
    """`_check` for the plain Lasso, without its square roots."""
    worst = worst_active = 0.0
    for s in range(len(coef)):
        threshold, size = strength * l1[s], abs(gradient[s])
        if coef[s] != 0.0:
            worst_active = max(worst_active, abs(gradient[s] + np.copysign(threshold, coef[s])) * units[s])
            need[s] = NEEDED
        else:
            worst = max(worst, (size - threshold) * units[s])
            need[s] = NEEDED if size > threshold else NEAR if size > _NEAR_SHARE * threshold else FAR
    return max(worst, worst_active), worst_active


@reordering_kernel
def _check(
    gradient: Floats, coef: Floats, strength: float, units: Floats, l1: Floats, bounds: Ints, l2: Floats, need: Ints
) -> tuple[float, float]:
    worst = worst_active = 0.0
    for g in range(len(l2)):
        squares = 0.0
        for s in range(bounds[g], bounds[g + 1]):
            squares += coef[s] ** 2
        pull = strength * l2[g] / np.sqrt(squares) if squares > 0.0 else 0.0
        # Sums of squares: of the gradient beyond the l1 penalty, the same in units, and beyond a smaller penalty.
        excess = distance = nearby = 0.0
        for s in range(bounds[g], bounds[g + 1]):
            if coef[s] == 0.0:
                violation = max(abs(gradient[s]) - strength * l1[s], 0.0)
                nearby += max(abs(gradient[s]) - _NEAR_SHARE * strength * l1[s], 0.0) ** 2
            else:
                violation = gradient[s] + strength * l1[s] * np.sign(coef[s]) + pull * coef[s]
            excess += violation**2
            distance += (violation * units[s]) ** 2
        if squares > 0.0:
            worst_active = max(worst_active, distance)
            need[g] = NEEDED
        elif excess > (strength * l2[g]) ** 2:
            worst = max(worst, np.sqrt(distance) * (1.0 - strength * l2[g] / np.sqrt(excess)))
            need[g] = NEEDED
        else:
            need[g] = NEAR if nearby > (_NEAR_SHARE * strength * l2[g]) ** 2 else FAR
    worst_active = np.sqrt(worst_active)
    return max(worst, worst_active), worst_active
