"""The paper's rules that turn one stage's coefficients into the next stage's penalty weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from splicesite.lasso.groups import memberships
from splicesite.support.arrays import Floats, Ints

OVERLAP_RULES = ("min", "sum", "overlap-norm")
GROUP_NORMS = ("l2", "trimmed", "winsorised")

WeightFunction = Callable[[Floats, Sequence[Ints]], Floats]


@dataclass(frozen=True)
class WeightRule:
    """w_j = sqrt(|G|) / ||b_G|| for the group G of column j; infinite where the group is zero.

    `overlap` settles a column in several groups, and `norm` makes the group norms robust.
    """

    overlap: str = "min"
    norm: str = "l2"
    trim: float = 0.1
    overlap_penalty: float = 0.0

    def __call__(self, coef: Floats, groups: Sequence[Ints]) -> Floats:
        group, column = memberships(groups)
        values = latent_parts(coef, groups, self.overlap_penalty) if self.overlap == "overlap-norm" else coef[column]
        with np.errstate(divide="ignore"):
            group_weights = self._mean_squares(values**2, group) ** -0.5
        if self.overlap == "sum":
            return np.bincount(column, group_weights[group], len(coef))
        weights = np.full(len(coef), np.inf)
        np.minimum.at(weights, column, group_weights[group])
        return weights

    def _mean_squares(self, squares: Floats, group: Ints) -> Floats:
        sizes = np.bincount(group)
        if self.norm == "l2":
            return np.bincount(group, squares) / sizes
        ordered = squares[np.lexsort((squares, group))]
        kept = sizes - np.floor(self.trim * sizes + 1e-9).astype(int)
        last_kept = np.cumsum(sizes) - sizes + kept - 1
        if self.norm == "trimmed":
            return np.bincount(group, ordered * (np.arange(len(group)) <= last_kept[group])) / kept
        return np.bincount(group, np.minimum(ordered, ordered[last_kept][group])) / sizes


def latent_parts(coef: Floats, groups: Sequence[Ints], penalty: float = 0.0) -> Floats:
    """The vectors v_G, end to end, that minimise ||coef - sum v_G||^2 / 2 + penalty sum ||v_G||.

    A penalty of zero is the limit: the least sum of norms with sum v_G = coef. Given the norms, each
    coefficient is shared among its groups in proportion to them, so the norms are iterated to their fixed point.
    """
    group, column = memberships(groups)
    parts = np.zeros(len(column))
    live = np.flatnonzero(coef[column])
    if not len(live):
        return parts
    group, column, values = group[live], column[live], coef[column[live]]
    norms = np.sqrt(np.bincount(group, values**2))
    size = norms.max()
    for _ in range(100_000):
        shares = values * norms[group] / np.maximum(penalty + np.bincount(column, norms[group])[column], 1e-300)
        norms, before = np.sqrt(np.bincount(group, shares**2)), norms
        if np.abs(norms - before).max() <= 1e-11 * size:
            break
    parts[live] = shares * (norms[group] > 1e-7 * size)
    return parts


def adaptive_group_weights(coef: Floats, groups: Sequence[Ints]) -> Floats:
    """1 / ||b_G|| for each group, with overlaps shared out as the latent Group Lasso shares them."""
    with np.errstate(divide="ignore"):
        return np.bincount(memberships(groups)[0], latent_parts(coef, groups) ** 2) ** -0.5
