"""The paper's methods: each is a first penalty, and a rule that makes a stage's weights from the stage before."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from splicesite.lasso.losses import Loss
from splicesite.lasso.matrices import Sample
from splicesite.lasso.orthonormal import OrthonormalSolver, orthonormal_bases
from splicesite.lasso.penalties import Penalty, group_penalty, lasso_penalty
from splicesite.lasso.selection import Fold, Grid, Trace, trace_path
from splicesite.lasso.solver import PathSolver, Solution, SolverSettings
from splicesite.support.arrays import Floats, Ints, sums_by
from splicesite.support.blas import one_blas_thread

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
            return sums_by(column, group_weights[group], len(coef))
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


def memberships(groups: Sequence[Ints]) -> tuple[Ints, Ints]:
    """The group and the column of every membership."""
    return np.repeat(np.arange(len(groups)), [len(group) for group in groups]), np.concatenate(groups)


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


@dataclass(frozen=True)
class Method:
    """`l1_ratio` is 1 for the Lasso, whose weights are one a column, and less for a group penalty.

    `orthonormalize` is for the Group Lasso. Its later stages divide by each group's orthonormal norm, whatever
    `reweight` is.
    """

    l1_ratio: float = 1.0
    n_stages: int = 1
    reweight: WeightFunction = field(default_factory=WeightRule)
    orthonormalize: bool = False

    def __post_init__(self) -> None:
        if self.orthonormalize and self.l1_ratio != 0:
            raise ValueError("orthonormalize mixes a group's columns, so it can't go with a penalty on single ones.")


def _inverse_sizes(coef: Floats, groups: Sequence[Ints]) -> Floats:
    with np.errstate(divide="ignore"):
        return 1 / np.abs(coef)


METHODS = {
    "coadaptive": Method(n_stages=2),
    "lasso": Method(),
    "adaptive": Method(n_stages=2, reweight=_inverse_sizes),
    "group": Method(l1_ratio=0.0),
    "adaptive-group": Method(l1_ratio=0.0, n_stages=2, reweight=adaptive_group_weights),
    "sparse-group": Method(l1_ratio=0.95),
}


@dataclass(frozen=True)
class Stage:
    """A path, the place chosen on it, and the weights that its penalty had on the whole sample."""

    trace: Trace
    index: int
    weights: Floats

    @property
    def solution(self) -> Solution:
        return self.trace.solutions[self.index]

    @property
    def strength(self) -> float:
        return float(self.trace.strengths[self.index])


@dataclass
class Fitter:
    """Fits methods to one sample. Methods that start alike share their first stage."""

    sample: Sample
    loss: Loss
    groups: Sequence[Ints]
    folds: Sequence[Fold]
    # One grid a stage; the last serves any further stages.
    grids: Sequence[Grid] = (Grid(),)
    settings: SolverSettings = field(default_factory=SolverSettings)
    # One a column: 0 leaves it unpenalised, and infinity leaves it out.
    factors: Floats | None = None
    jobs: int = 1
    # Lists of fold numbers. If there are any, each list's cor_max takes the place of the folds' own scores.
    pools: Sequence[Sequence[int]] = ()
    _first_traces: dict[tuple[float, bool], Trace] = field(default_factory=dict, init=False)

    @one_blas_thread()
    def fit(self, method: Method, one_standard_error: bool = False, weights_in_folds: bool = True) -> list[Stage]:
        weights: Floats = np.ones(self.sample.matrix.shape[1] if method.l1_ratio == 1 else len(self.groups))
        start = method.l1_ratio, method.orthonormalize
        if start not in self._first_traces:
            self._first_traces[start] = self._trace(method, 0, weights, [weights] * len(self.folds))
        trace = self._first_traces[start]
        stages = [Stage(trace, trace.choose(one_standard_error), weights)]
        for number in range(1, method.n_stages):
            last = stages[-1]
            weights = self._reweight(method, self.sample, last.solution)
            fold_weights = [
                self._reweight(method, fold.train, path[last.index]) if weights_in_folds else weights
                for fold, path in zip(self.folds, last.trace.fold_solutions, strict=True)
            ]
            trace = self._trace(method, number, weights, fold_weights)
            stages.append(Stage(trace, trace.choose(one_standard_error), weights))
        return stages

    def _reweight(self, method: Method, sample: Sample, solution: Solution) -> Floats:
        if solution.group_norms is not None:
            with np.errstate(divide="ignore"):
                return 1 / np.pad(solution.group_norms, (0, len(self.groups) - len(solution.group_norms)))
        coef = solution.coef * (sample.deviations if self.settings.standardize else 1.0)
        if self.factors is not None:
            coef[self.factors == 0] = 0.0  # an unpenalised column is no evidence for its group
        weights = np.asarray(method.reweight(coef, self.groups), float)
        if method.l1_ratio == 1 and (weights.shape != coef.shape or not (weights >= 0).all()):
            raise ValueError(f"The weight rule must return {len(coef)} weights from 0 to infinity, one a column.")
        return weights

    def _penalty(self, method: Method, weights: Floats) -> Penalty:
        factors = np.ones(self.sample.matrix.shape[1]) if self.factors is None else self.factors
        if method.l1_ratio < 1:
            return group_penalty(self.groups, weights, factors, method.l1_ratio)
        return lasso_penalty(factors * np.where((factors == 0) | np.isinf(factors), 1.0, weights))

    def _solver(self, method: Method, sample: Sample, penalty: Penalty) -> PathSolver:
        if not method.orthonormalize:
            return PathSolver(sample, self.loss, penalty, self.settings)
        bases = orthonormal_bases(self.sample, penalty.block_columns)
        if sample is not self.sample:
            bases = orthonormal_bases(sample, penalty.block_columns, within=bases)
        return OrthonormalSolver(sample, self.loss, penalty, self.settings, bases)

    def _trace(self, method: Method, number: int, weights: Floats, fold_weights: list[Floats]) -> Trace:
        penalty = self._penalty(method, weights)
        whole = self._solver(method, self.sample, penalty)
        solvers = []
        for fold, weights_in_fold in zip(self.folds, fold_weights, strict=True):
            if fold.train is self.sample:
                solvers.append(whole)
            else:
                fold_penalty = penalty if weights_in_fold is weights else self._penalty(method, weights_in_fold)
                solvers.append(self._solver(method, fold.train, fold_penalty))
        grid = self.grids[min(number, len(self.grids) - 1)]
        return trace_path(whole, solvers, self.folds, grid, self.jobs, self.pools)


class Shortcoming(NamedTuple):
    """`advice` is for a caller who can set the estimators' options."""

    message: str
    advice: str


def find_shortcomings(stages: Sequence[Stage]) -> list[Shortcoming]:
    """What the caller should be warned of, the folds' troubles included."""
    found = []
    for number, stage in enumerate(stages, 1):
        if count := stage.trace.unconverged:
            message = f"Stage {number}: {count} fits, folds included, did not reach the optimality conditions."
            found.append(Shortcoming(message, "Raise max_iter or tol."))
        if stage.trace.starts_too_high():
            least = stage.trace.largest_strength
            message = f"Stage {number}: every penalty of the grid is too large to let a column in."
            found.append(Shortcoming(message, f"Add values below {least:.3g} to alphas."))
        elif stage.trace.ends_too_soon(stage.index):
            message = f"Stage {number}: the chosen penalty is at the end of the grid; a smaller may do better."
            found.append(Shortcoming(message, "Add smaller values to alphas."))
    return found


def shortcomings(stages: Sequence[Stage]) -> list[str]:
    return [shortcoming.message for shortcoming in find_shortcomings(stages)]
