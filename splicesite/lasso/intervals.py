"""95% intervals for the metrics, from a bootstrap that is mended for small test sets.

The plain percentile interval is too short or too high in three ways, and each has its mend here:

- A small test set often lacks the rare case that costs most, such as a true site scored below every decoy, and no
  resample can bring it back. So each resample is padded with a few such cases.
- cor_max is a maximum, so it is biased upward, and its resamples more so. Its interval is moved down.
- The spread of cor_max, and of a difference between two models, is itself judged from a few cases. Those intervals
  are stretched.

All three fade as the test set grows. `benchmarks/coverage_of_intervals.py` measures the result.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from splicesite.lasso.metrics import METRICS, Ranking, rank, ranking_levels
from splicesite.support.arrays import Floats, Ints, sums_by
from splicesite.support.compiled import kernel

_TAILS = 0.025
_DRAWS = 1000
_DRAWS_AT_ONCE = 25
# The mean number of cases of each class added at each end of a ranking: a half, as in Jeffreys' prior for a share.
_PADDING = 0.5
# Resampling doubles the variance of the noise on the curve of correlations, and the bias of a smooth curve's maximum
# grows as that variance to the power 2/3. So resamples lie above the truth by this many times their lead over the
# estimate.
_BIAS_FACTOR = 2 ** (2 / 3) / (2 ** (2 / 3) - 1)
# An interval is stretched by 1 + _STRETCH / sqrt(n), for n cases of the rarer class. Set by simulation.
_STRETCH = 2.0


@dataclass(frozen=True)
class Bootstrap:
    """The metrics of one set of scores, by name: on the test set, and on each resample of it."""

    estimates: dict[str, float]
    draws: dict[str, Floats]
    # How far cor_max lies above its estimate in the mean resample, before padding.
    cor_max_lead: float
    n_rarer: float

    @classmethod
    def mean_of(cls, models: Sequence["Bootstrap"]) -> "Bootstrap":
        """For the mean of each metric over several models, which must come from the same call of `bootstrap`."""
        estimates = {name: float(np.mean([model.estimates[name] for model in models])) for name in METRICS}
        draws = {name: np.mean([model.draws[name] for model in models], axis=0) for name in METRICS}
        return cls(estimates, draws, float(np.mean([model.cor_max_lead for model in models])), models[0].n_rarer)

    def interval(self, metric: str) -> list[float]:
        if metric == "cor_max":
            low, high = _central(self.draws[metric], self._stretch)
            low -= _BIAS_FACTOR * self.cor_max_lead
            # The estimate has no bias where a few tied scores leave one threshold, so this end allows for none.
            high -= self.cor_max_lead
        else:
            low, high = _central(self.draws[metric])
        return _around(self.estimates[metric], max(low, 0.0), min(high, 1.0))

    def interval_of_difference(self, other: "Bootstrap", metric: str) -> list[float]:
        """For this metric less `other`'s, which must come from the same call of `bootstrap`."""
        low, high = _central(self.draws[metric] - other.draws[metric], self._stretch)
        return _around(self.estimates[metric] - other.estimates[metric], max(low, -1.0), min(high, 1.0))

    @property
    def _stretch(self) -> float:
        return 1 + _STRETCH / self.n_rarer**0.5


def bootstrap(
    scores: Sequence[Floats], positive: Floats, negative: Floats, negative_weight: float, seed: int
) -> list[Bootstrap]:
    """Every set of scores is measured on the same resamples, so that differences are paired.

    `positive` and `negative` are each row's whole counts. Each counted case gets a Poisson(1) weight, and a negative
    then stands for `negative_weight` of its kind.
    """
    levels = [ranking_levels(ranked_by, positive)[0] for ranked_by in scores]
    positives, negatives = _Cases.merged(levels, positive), _Cases.merged(levels, negative)
    random = np.random.default_rng(seed)
    draws = np.empty((len(scores), len(METRICS), _DRAWS))
    unpadded_cor_max = np.empty((len(scores), _DRAWS))
    for start in range(0, _DRAWS, _DRAWS_AT_ONCE):
        batch = slice(start, start + _DRAWS_AT_ONCE)
        true, false = positives.resample(random), negatives.resample(random) * negative_weight
        extra_true = random.poisson(_PADDING, (_DRAWS_AT_ONCE, 2))
        extra_false = random.poisson(_PADDING, (_DRAWS_AT_ONCE, 2)) * negative_weight
        for k in range(len(scores)):
            n_levels = positives.levels[k].max() + 2  # one of negatives follows the last positive's
            ranking = Ranking(positives.by_level(k, true, n_levels), negatives.by_level(k, false, n_levels))
            unpadded_cor_max[k, batch] = ranking.cor_max()
            draws[k, :, batch] = list(_padded(ranking, extra_true, extra_false).metrics().values())

    results = []
    n_rarer = float(min(positive.sum(), negative.sum()))
    for k, ranked_by in enumerate(scores):
        metrics = rank(ranked_by, positive, negative * negative_weight).metrics()
        estimates = {name: float(value) for name, value in metrics.items()}
        lead = max(float(unpadded_cor_max[k].mean()) - estimates["cor_max"], 0.0)
        results.append(Bootstrap(estimates, dict(zip(METRICS, draws[k], strict=True)), lead, n_rarer))
    return results


@dataclass(frozen=True)
class _Cases:
    """The cases of one class, in cells. Cases that share their level in every ranking are resampled as one."""

    counts: Floats  # one a cell
    levels: list[Ints]  # for each ranking, each cell's level

    @classmethod
    def merged(cls, levels: list[Ints], counts: Floats) -> "_Cases":
        rows = np.flatnonzero(counts)
        cell_of_row = np.zeros(len(rows), np.int64)
        for row_levels in levels:
            pairs = cell_of_row * (row_levels.max() + 1) + row_levels[rows]
            _, one_of_each, cell_of_row = np.unique(pairs, return_index=True, return_inverse=True)
        return cls(sums_by(cell_of_row, counts[rows]), [row_levels[rows[one_of_each]] for row_levels in levels])

    def resample(self, random: np.random.Generator) -> Floats:
        """Draws × cells."""
        drawn = random.poisson(self.counts, (_DRAWS_AT_ONCE, len(self.counts))).astype(float)
        # With a handful of cases a draw can be empty, and no metric is defined then.
        drawn[~drawn.any(axis=1)] = self.counts
        return drawn

    def by_level(self, ranking: int, drawn: Floats, n_levels: int) -> Floats:
        """Draws × levels."""
        return _sums_by_level(self.levels[ranking], drawn, n_levels)


@kernel
def _sums_by_level(levels: Ints, drawn: Floats, n_levels: int) -> Floats:
    sums = np.zeros((len(drawn), n_levels))
    for draw in range(len(drawn)):
        for cell, level in enumerate(levels):
            sums[draw, level] += drawn[draw, cell]
    return sums


def _padded(ranking: Ranking, extra_true: Ints, extra_false: Floats) -> Ranking:
    """Add cases above and below all the scores. Each `extra` is draws × (top, bottom)."""
    n_draws, n_levels = ranking.positive.shape
    # Two more levels at each end keep the positives on odd ones.
    true, false = np.zeros((2, n_draws, n_levels + 4))
    true[:, 2:-2], false[:, 2:-2] = ranking.positive, ranking.negative
    true[:, [1, -2]] += extra_true
    false[:, [2, -3]] += extra_false
    return Ranking(true, false)


def _central(draws: Floats, stretch: float = 1.0) -> tuple[float, float]:
    """The central 95% of the draws, stretched about their median."""
    low, median, high = np.quantile(draws, [_TAILS, 0.5, 1 - _TAILS]).tolist()
    return median - stretch * (median - low), median + stretch * (high - median)


def _around(estimate: float, low: float, high: float) -> list[float]:
    """An interval always holds its own estimate."""
    return [min(low, estimate), max(high, estimate)]
