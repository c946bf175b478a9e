"""How well scores separate two classes. No threshold ever splits tied scores."""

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

    def metrics(self) -> dict[str, Floats]:
        """All of them, in the order of METRICS."""
        values = self.cor_max(), self.average_precision(), self.roc_auc(), self.top_k_accuracy()
        return dict(zip(METRICS, values, strict=True))

    def curves(self) -> dict[str, Floats]:
        true, false = (counts[1::2] for counts in self._called)
        rate = false / self._called[1][-1]
        return {"recall": true / true[-1], "precision": true / (true + false), "false_positive_rate": rate}


def ranking_levels(scores: Floats, positive: Floats) -> tuple[Ints, Floats]:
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
    levels, marks = ranking_levels(scores, positive)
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
    lowest_called = ranking_levels(scores, positive)[1][rank(scores, positive, negative).correlations().argmax()]
    below = scores[scores < lowest_called]
    return float((lowest_called + below.max()) / 2 if len(below) else lowest_called - 1.0)
