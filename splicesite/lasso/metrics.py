"""How well scores separate two classes. No threshold ever splits tied scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from splicesite.support.arrays import Floats, Ints

METRICS = ("cor_max", "average_precision", "roc_auc", "top_k_accuracy")


@dataclass(frozen=True)
class Ranking:
    """The weight of each class at each level of score, from the highest down, along the last axis.

    Even levels hold the negatives between two positives' scores, and odd levels one such score. No metric here
    can tell the negatives of one even level apart, and there are far fewer levels than rows.
    """

    positive: Floats
    negative: Floats

    @cached_property
    def _called(self) -> tuple[Floats, Floats]:
        return np.cumsum(self.positive, axis=-1), np.cumsum(self.negative, axis=-1)

    def correlations(self) -> Floats:
        """The Matthews correlation of calling everything down to each positive's score."""
        true, false = self._called
        positives, negatives = true[..., -1:], false[..., -1:]
        true, false = true[..., 1::2], false[..., 1::2]
        spread = (true + false) * ((positives - true) + (negatives - false)) * positives * negatives
        return (true * negatives - false * positives) / np.sqrt(np.where(spread > 0, spread, np.inf))

    def cor_max(self) -> Floats:
        return self.correlations().max(axis=-1, initial=0.0)

    def average_precision(self) -> Floats:
        true, false = self._called
        precision = true[..., 1::2] / np.maximum(true[..., 1::2] + false[..., 1::2], 1e-300)
        return (self.positive[..., 1::2] * precision).sum(axis=-1) / true[..., -1]

    def roc_auc(self) -> Floats:
        true, false = self._called
        return (self.negative * (true - self.positive / 2)).sum(axis=-1) / (true[..., -1] * false[..., -1])

    def top_k_accuracy(self) -> Floats:
        """The share of positives among the k best, k being their number. A tie at the edge counts in proportion."""
        true, false = self._called
        size = self.positive + self.negative
        room = np.clip(true[..., -1:] - (true + false - size), 0, size)
        return (self.positive * room / np.maximum(size, 1e-300)).sum(axis=-1) / true[..., -1]

    def curves(self) -> dict[str, Floats]:
        true, false = (counts[1::2] for counts in self._called)
        rate = false / self._called[1][-1]
        return {"recall": true / true[-1], "precision": true / (true + false), "false_positive_rate": rate}


def _levels(scores: Floats, positive: Floats) -> tuple[Ints, Floats]:
    """Each row's level in a `Ranking`, and the positives' distinct scores from the highest down."""
    marks = np.unique(-scores[positive > 0])
    # Doubling each mark with its successor lets one search tell "equal" from "between".
    edges = np.stack([marks, np.nextafter(marks, np.inf)], axis=1).ravel()
    order = np.argsort(-scores)
    levels = np.empty(len(scores), np.int64)
    ends = np.searchsorted(-scores[order], edges)
    levels[order] = np.repeat(np.arange(len(edges) + 1), np.diff(ends, prepend=0, append=len(scores)))
    return levels, -marks


def rank(scores: Floats, positive: Floats, negative: Floats) -> Ranking:
    """`positive` and `negative` are each row's weight in the two classes."""
    levels, marks = _levels(scores, positive)
    size = 2 * len(marks) + 1
    return Ranking(np.bincount(levels, positive, size), np.bincount(levels, negative, size))


def cor_max(y_true: Floats, y_score: Floats, *, sample_weight: Floats | None = None) -> float:
    """The largest Matthews correlation between labels of 0 and 1 and `y_score >= t`, over all thresholds t."""
    labels, scores = np.asarray(y_true), np.asarray(y_score, float)
    if labels.ndim != 1 or labels.shape != scores.shape or not np.isin(labels, (0, 1)).all():
        raise ValueError("cor_max needs one label of 0 or 1 for each score.")
    if not np.isfinite(scores).all():
        raise ValueError("cor_max needs finite scores.")
    weight = np.ones(len(labels)) if sample_weight is None else np.asarray(sample_weight, float)
    return float(rank(scores, weight * (labels == 1), weight * (labels == 0)).cor_max())


def best_threshold(scores: Floats, positive: Floats, negative: Floats) -> float:
    """A threshold that attains cor_max, midway between the lowest score called and the next one."""
    lowest_called = _levels(scores, positive)[1][rank(scores, positive, negative).correlations().argmax()]
    below = scores[scores < lowest_called]
    return float((lowest_called + below.max()) / 2 if len(below) else lowest_called - 1.0)


def bootstrap(
    scores: Sequence[Floats], positive: Floats, negative: Floats, negative_weight: float, seed: int, draws: int = 1000
) -> list[dict[str, Floats]]:
    """Each metric of each set of scores on the same resamples, so that differences are paired.

    `positive` and `negative` are whole counts. Each counted case gets a Poisson(1) weight, and a negative then
    stands for `negative_weight` of its kind.
    """
    levels = [_levels(values, positive)[0] for values in scores]
    # Rows that share their level in every ranking are resampled as one.
    key = np.zeros(len(positive), np.int64)
    for own in levels:
        _, example, key = np.unique(key * (own.max() + 1) + own, return_index=True, return_inverse=True)
    levels = [own[example] for own in levels]
    totals = [np.bincount(key, counts) for counts in (positive, negative)]
    cells = [np.flatnonzero(total) for total in totals]
    random = np.random.default_rng(seed)
    results: list[dict[str, list[Floats]]] = [{name: [] for name in METRICS} for _ in scores]
    for done in range(0, draws, 25):
        count = min(25, draws - done)
        drawn = [_poisson_rows(random, total[cell], count) for total, cell in zip(totals, cells, strict=True)]
        for own, result in zip(levels, results, strict=True):
            size = own.max() + 1 | 1
            true, false = (
                np.array([np.bincount(level, row, size) for row in rows])
                for level, rows in zip((own[cell] for cell in cells), drawn, strict=True)
            )
            ranking = Ranking(true, false * negative_weight)
            for name in METRICS:
                result[name].append(getattr(ranking, name)())
    return [{name: np.concatenate(parts) for name, parts in result.items()} for result in results]


def _poisson_rows(random: np.random.Generator, means: Floats, count: int) -> Floats:
    rows = random.poisson(means, (count, len(means))).astype(float)
    rows[~rows.any(axis=1)] = means  # with a handful of cases a draw can be empty, and no metric is defined then
    return rows


def interval(draws: Floats) -> list[float]:
    """The central 95% of bootstrap draws."""
    return [float(value) for value in np.quantile(draws, [0.025, 0.975])]
