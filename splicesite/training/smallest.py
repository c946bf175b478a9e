"""The smallest models on a path that are as good as its best, within noise, judged on held-out training sites.

This is the one-standard-error rule, applied to the difference in cor_max. Two models on one path make mostly the same
mistakes, so their difference is known far better than either's cor_max, and the rule is that much stricter.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from splicesite.lasso.metrics import correlation_influences
from splicesite.support.arrays import Floats


@dataclass(frozen=True)
class HeldOut:
    """Each held-out row's weight of true sites, which count once each, and of decoys, which may stand for several."""

    true: Floats
    decoys: Floats
    decoy_squares: Floats  # the sum of the squared weights of a row's decoys

    def influences(self, scores: Floats) -> Floats:
        """(True sites, decoys) × rows."""
        return np.array(correlation_influences(scores, self.true, self.decoys))

    def standard_error(self, influences: Floats) -> float:
        """By the delta method. The difference of two models' influences gives the error of their difference."""
        return float(np.sqrt(self.true @ influences[0] ** 2 + self.decoy_squares @ influences[1] ** 2))


def smallest_as_good(
    cor_max: Floats, sizes: Mapping[str, Sequence[int]], scores_at: Callable[[int], Floats], held_out: HeldOut
) -> dict[str, int]:
    """For each measure of size, the place on the path of the smallest such model. Ties go to the higher cor_max.

    `cor_max` is each place's on the held-out rows, or minus infinity if it may not be chosen.
    """
    best = int(cor_max.argmax())
    gaps = cor_max[best] - cor_max
    best_influences = held_out.influences(scores_at(best))
    near = np.flatnonzero(gaps <= held_out.standard_error(best_influences)).tolist()

    @cache
    def is_as_good(place: int) -> bool:
        return bool(gaps[place] <= held_out.standard_error(best_influences - held_out.influences(scores_at(place))))

    def smallest(size: Sequence[int]) -> int:
        return next(filter(is_as_good, sorted(near, key=lambda place: (size[place], gaps[place]))))

    return {name: smallest(size) for name, size in sizes.items()}
