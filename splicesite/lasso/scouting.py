"""Looking down a path, past a plateau or a dip, for a better model than any found so far.

The held-out score can stand still or fall for decades and then rise: after one effect that dwarfs the rest, or before
a contrast of correlated columns. No rule can see that from above. So before a walk ends, a few folds go on by
themselves in long, rough steps, until they have nothing left to fit.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from splicesite.lasso.losses import Loss
from splicesite.lasso.matrices import Sample
from splicesite.lasso.solver import PathSolver, Solution

# Folds are sent until they hold out this many rows between them.
_ENOUGH_ROWS = 100
_STEP = 2.0
_MOST_STEPS = 100
# A held-out loss that is lower by this share is worth the walk.
_WORTHWHILE_SHARE = 0.02
# A fit whose own loss is this share of the best held-out loss has learnt its rows by heart.
_BY_HEART_SHARE = 0.05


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
    for _ in range(_MOST_STEPS):
        if all(scout.latest_loss <= _BY_HEART_SHARE * best or scout.is_exhausted() for scout in scouts):
            break
        strength /= _STEP
        here = held_loss([scout.solve(strength) for scout in scouts])
        if here < (1 - _WORTHWHILE_SHARE) * best:
            best, found = here, strength
    return found
