"""Tracing a path on held-out folds, and choosing a strength on it.

The held-out score can stand still or fall for decades and then rise: after one effect that dwarfs the rest, or before
a contrast of correlated columns. No rule can see that from above. So before a walk ends, a few folds may go on by
themselves as scouts, in long, rough steps, until they have nothing left to fit.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from splicesite.lasso.losses import Loss
from splicesite.lasso.matrices import Sample
from splicesite.lasso.metrics import rank
from splicesite.lasso.solver import PathSolver, Solution
from splicesite.support.arrays import Bools, Floats
from splicesite.support.parallel import ordered_map

# Higher is better.
Judge = Callable[[Solution], float]

# The walkers meet to compare scores each time the strength has fallen by about this factor.
_BATCH_SPAN = 1.25
# Strengths within this factor of the last are at the end of the grid.
_END_SPAN = 1.2
# A grid whose best score is at its end goes on down to this share of its planned end.
_FURTHEST_EXTENSION = 1e-4
# The score still rises if the end of the grid added this share of the path's whole gain.
_RISING_SHARE = 1e-5
# An early stop needs enough folds for a standard error, a strength this many times below the best so that a
# dip is not taken for the end, and a score this many paired standard errors worse.
_FOLDS_TO_STOP = 3
_SPAN_TO_STOP = 1.5
_ERRORS_TO_STOP = 3

# Scouts are sent until they hold out this many rows between them, and halve the strength at each step.
_ENOUGH_ROWS = 100
_SCOUTS_STEP = 2.0
_MOST_SCOUTING_STEPS = 100
# A held-out loss that is lower by this share is worth the walk.
_WORTHWHILE_SHARE = 0.02
# A fit whose own loss is this share of the best held-out loss has learnt its rows by heart.
_BY_HEART_SHARE = 0.05


@dataclass(frozen=True)
class Fold:
    """A fixed validation set is one fold whose `train` is the whole sample."""

    train: Sample
    held: Sample
    judge: Judge


def judged_fold(train: Sample, held: Sample, loss: Loss, criterion: str) -> Fold:
    """A fold judged by "cor_max", or by "deviance", whose mean is negated."""
    positive, share = held.weight * held.target, held.weight / held.weight.sum()
    negative = held.weight - positive

    def judge(solution: Solution) -> float:
        predictor = solution.predict(held.matrix)
        if criterion == "cor_max":
            return float(rank(predictor, positive, negative).cor_max())
        return -2 * loss.evaluate(predictor, held.target, share)[0]

    return Fold(train, held, judge)


@dataclass(frozen=True)
class Grid:
    """`size` strengths, evenly spaced in the logarithm from the largest useful one down to `depth` of it.

    The grid goes on while the best score is at its end. With `early_stop`, it ends once the folds agree that the
    best is well behind. With `look_ahead`, it ends only if scouts find nothing better further down, which matters
    for columns of unknown scale and correlation. A grid of `given` strengths is used as it is.
    """

    size: int = 100
    depth: float = 1e-3
    early_stop: bool = True
    given: Sequence[float] | None = None
    look_ahead: bool = False

    @property
    def step(self) -> float:
        """The logarithm of each strength over the one before."""
        return float(np.log(self.depth) / (self.size - 1))

    def batch(self, largest: float, done: int) -> Floats:
        """The strengths to walk next, after `done` of them. There are none once a grid of fixed length is done."""
        if self.given is not None:
            return np.unique(np.asarray(self.given, float))[::-1][done:]
        if largest == 0:
            return np.array([np.inf])[done:]
        end = done + max(round(-np.log(_BATCH_SPAN) / self.step), 1)
        return largest * np.exp(self.step * np.arange(done, min(end, self.size) if done < self.size else end))


@dataclass(frozen=True)
class Trace:
    """A path on the whole sample and on each fold.

    `scores` is folds × strengths, and `fold_shares` is each fold's share of the held-out weight. If folds were
    pooled, both have a row for each pool instead. `largest_strength` is where the first penalised column enters.
    """

    strengths: Floats
    solutions: list[Solution]
    fold_solutions: list[list[Solution]]
    scores: Floats
    fold_shares: Floats
    largest_strength: float = np.inf

    @property
    def mean(self) -> Floats:
        return self.fold_shares @ self.scores

    @property
    def standard_error(self) -> Floats:
        return _standard_error(self.scores, self.fold_shares)

    @property
    def unconverged(self) -> int:
        return sum(not solution.converged for path in (self.solutions, *self.fold_solutions) for solution in path)

    def ends_too_soon(self, chosen: int) -> bool:
        is_at_end = self.strengths[chosen] <= _END_SPAN * self.strengths[-1]
        return bool(len(self.scores) and is_at_end and _still_rising(self.strengths, self.mean))

    def starts_too_high(self) -> bool:
        """Whether there was a choice to make, and no strength on offer let a penalised column in."""
        return bool(len(self.scores) and 0 < self.largest_strength <= self.strengths[-1])

    def choose(self, one_standard_error: bool = False, allowed: Bools | None = None) -> int:
        """The best strength, or the largest within one standard error of it. Ties go to the larger."""
        if not len(self.scores):
            return len(self.strengths) - 1
        mean = self.mean if allowed is None else np.where(allowed, self.mean, -np.inf)
        best = int(mean.argmax())
        return int(np.argmax(mean >= mean[best] - self.standard_error[best])) if one_standard_error else best


class Walk(NamedTuple):
    """A fold's solver, the solutions it has given, and the rows that it hasn't seen."""

    solver: PathSolver
    path: Sequence[Solution]
    held: Sample


def better_strength(walks: Sequence[Walk], loss: Loss, strength: float) -> float | None:
    """A strength below `strength`, where the walks stand, at which the held-out loss is clearly lower."""
    n_rows = np.cumsum([np.count_nonzero(walk.held.weight) for walk in walks])
    walks = walks[: int(np.searchsorted(n_rows, _ENOUGH_ROWS)) + 1]
    held_weight = sum(walk.held.weight.sum() for walk in walks)

    def held_loss(solutions: Sequence[Solution]) -> float:
        total = 0.0
        for solution, (_, _, held) in zip(solutions, walks, strict=True):
            total += loss.evaluate(solution.predict(held.matrix), held.target, held.weight / held_weight)[0]
        return total

    best = min(map(held_loss, zip(*(walk.path for walk in walks), strict=True)))
    scouts, found = [walk.solver.rough_copy() for walk in walks], None
    for _ in range(_MOST_SCOUTING_STEPS):
        if all(scout.latest_loss <= _BY_HEART_SHARE * best or scout.is_exhausted() for scout in scouts):
            break
        strength /= _SCOUTS_STEP
        here = held_loss([scout.solve(strength) for scout in scouts])
        if here < (1 - _WORTHWHILE_SHARE) * best:
            best, found = here, strength
    return found


def trace_path(
    whole: PathSolver,
    solvers: Sequence[PathSolver],
    folds: Sequence[Fold],
    grid: Grid,
    jobs: int = 1,
    pools: Sequence[Sequence[int]] = (),
) -> Trace:
    """Walk all the solvers down one grid together. `whole` may be one of the folds' `solvers`.

    `pools` are lists of fold numbers. If there are any, the scores are each pool's cor_max.
    """
    walkers = [*solvers] if whole in solvers else [*solvers, whole]
    judges: list[Judge | None] = [None] * len(walkers)
    if not pools:
        judges[: len(folds)] = [fold.judge for fold in folds]
    paths: list[list[Solution]] = [[] for _ in walkers]
    walks = [Walk(solver, path, fold.held) for solver, path, fold in zip(solvers, paths, folds, strict=False)]
    shares = np.array([fold.held.weight.sum() for fold in folds], float)
    if pools:
        shares = np.array([shares[list(pool)].sum() for pool in pools])
    shares /= shares.sum() if folds else 1.0
    strengths, scores = np.empty(0), np.empty((len(shares), 0))
    ending = _Ending(grid, shares, walks)
    while len(batch := grid.batch(whole.largest_strength, len(strengths))):
        if ending.has_come(strengths, scores):
            break
        work = [(solver, judge, batch, path) for solver, judge, path in zip(walkers, judges, paths, strict=True)]
        found = list(ordered_map(lambda job: _walk(*job), work, min(jobs, len(walkers))))
        if pools:
            found = [_pooled_cor_max([walks[number] for number in pool], len(batch)) for pool in pools]
        scores = np.hstack([scores, np.reshape(found[: len(shares)], (len(shares), len(batch)))])
        strengths = np.concatenate([strengths, batch])
    return Trace(strengths, paths[walkers.index(whole)], paths[: len(folds)], scores, shares, whole.largest_strength)


def _walk(solver: PathSolver, judge: Judge | None, strengths: Floats, path: list[Solution]) -> Any:
    path.extend(solver.solve(strength) for strength in strengths)
    scores = [] if judge is None else [judge(solution) for solution in path[-len(strengths) :]]
    if not np.isfinite(scores).all():
        raise ValueError("The score of a held-out fold is not finite. Use fewer folds, or another way of scoring.")
    return scores


def _pooled_cor_max(walks: Sequence[Walk], n_newest: int) -> list[float]:
    """At each of the newest strengths, the cor_max of the folds' held-out rows taken together."""
    weight = np.concatenate([walk.held.weight for walk in walks])
    positive = weight * np.concatenate([walk.held.target for walk in walks])
    scores = []
    for index in range(-n_newest, 0):
        predictor = np.concatenate([walk.path[index].predict(walk.held.matrix) for walk in walks])
        scores.append(float(rank(predictor, positive, weight - positive).cor_max()))
    return scores


class _Ending:
    """Says when a walk down an automatic grid is over."""

    def __init__(self, grid: Grid, shares: Floats, walks: Sequence[Walk]) -> None:
        self._grid, self._shares, self._walks = grid, shares, walks
        self._may_scout = grid.look_ahead
        # The strength that the scouts say must be reached.
        self._goal = np.inf

    def has_come(self, strengths: Floats, scores: Floats) -> bool:
        if self._grid.given is not None or not len(strengths) or strengths[-1] > self._goal:
            return False
        if not self._looks_over(strengths, scores):
            return False
        if not self._may_scout or not self._walks:
            return True
        self._may_scout = False  # they go all the way, so once is enough
        better = better_strength(self._walks, self._walks[0].solver.loss, float(strengths[-1]))
        if better is None:
            return True
        self._goal = better
        return False

    def _looks_over(self, strengths: Floats, scores: Floats) -> bool:
        grid, shares = self._grid, self._shares
        mean = shares @ scores
        if len(strengths) >= grid.size:
            planned_end = min(strengths[grid.size - 1], self._goal)
            return strengths[-1] <= _FURTHEST_EXTENSION * planned_end or not _still_rising(strengths, mean)
        if not grid.early_stop or len(shares) < _FOLDS_TO_STOP:
            return False
        best = mean.argmax()
        fall = scores[:, best] - scores[:, -1]  # one a fold
        is_well_past = strengths[-1] <= strengths[best] / _SPAN_TO_STOP
        return bool(is_well_past and shares @ fall > _ERRORS_TO_STOP * _standard_error(fall, shares))


def _still_rising(strengths: Floats, mean: Floats) -> bool:
    """Whether the last few strengths added a share of the path's whole gain that could matter."""
    earlier = mean[strengths > _END_SPAN * strengths[-1]].max(initial=mean[0])
    return bool(mean.max() - earlier > _RISING_SHARE * (mean.max() - mean[0]))


def _standard_error(scores: Floats, shares: Floats) -> Floats:
    return np.sqrt(shares @ (scores - shares @ scores) ** 2 / max(len(shares) - 1, 1))
