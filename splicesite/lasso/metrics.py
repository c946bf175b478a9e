"""How well scores separate two classes. No threshold ever splits tied scores."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from splicesite.support.arrays import Floats, Ints, sums_by
from splicesite.support.compiled import inlined_kernel, kernel, plain_or_inlined

METRICS = ("cor_max", "average_precision", "roc_auc", "top_k_accuracy")
_SLICES_A_MARK = 4
_TINY = 1e-300


@dataclass(frozen=True)
class Ranking:
    """The weight of each class at each level of score, from the highest down, along the last axis.

    Even levels hold the negatives between two positives' scores, and odd levels one such score. No metric here
    can tell the negatives of one even level apart, and there are far fewer levels than rows.
    """

    positive: Floats
    negative: Floats

    def cor_max(self) -> Floats:
        return self.metrics()["cor_max"]

    def average_precision(self) -> Floats:
        return self.metrics()["average_precision"]

    def roc_auc(self) -> Floats:
        return self.metrics()["roc_auc"]

    def top_k_accuracy(self) -> Floats:
        """The share of positives among the k best, k being their number. A tie at the edge counts in proportion."""
        return self.metrics()["top_k_accuracy"]

    def metrics(self) -> dict[str, Floats]:
        """All of them, in the order of METRICS."""
        values = _measure(np.atleast_2d(self.positive), np.atleast_2d(self.negative))
        return dict(zip(METRICS, values.reshape(len(METRICS), *self.positive.shape[:-1]), strict=True))

    def correlations(self) -> Floats:
        """The Matthews correlation of calling everything down to each positive's score, for one ranking."""
        true, false = np.cumsum(self.positive), np.cumsum(self.negative)
        return _correlation(true[1::2], false[1::2], true[-1], false[-1])

    def curves(self) -> dict[str, Floats]:
        """Precision, recall and the false positive rate at each positive's score, for one ranking."""
        all_false = np.cumsum(self.negative)
        true, false = np.cumsum(self.positive)[1::2], all_false[1::2]
        rate = false / all_false[-1]
        return {"recall": true / true[-1], "precision": true / (true + false), "false_positive_rate": rate}


@plain_or_inlined
def _correlation(true: Any, false: Any, positives: float, negatives: float) -> Any:
    """Matthews', when this much of each class is called. It is 0 if nothing is called, or everything."""
    spread = (true + false) * ((positives - true) + (negatives - false)) * positives * negatives
    return (spread > 0) * (true * negatives - false * positives) / np.sqrt(np.maximum(spread, _TINY))


@kernel
def _measure(positive: Floats, negative: Floats) -> Floats:
    """METRICS × rankings, from rankings × levels, in one walk down each."""
    values = np.empty((4, len(positive)))
    for row in range(len(positive)):
        positives, negatives = positive[row].sum(), negative[row].sum()
        true = false = best = precisions = wins = in_top = 0.0
        for level in range(positive.shape[1]):
            new_true, new_false = positive[row, level], negative[row, level]
            room_in_top = positives - (true + false)
            true, false = true + new_true, false + new_false
            wins += new_false * (true - new_true / 2)
            if new_true > 0:  # calling more negatives alone improves nothing
                best = max(best, _correlation(true, false, positives, negatives))
                precisions += new_true * true / (true + false)
                if room_in_top > 0:
                    in_top += new_true * min(room_in_top / (new_true + new_false), 1.0)
        values[0, row], values[1, row] = best, precisions / positives
        values[2, row], values[3, row] = wins / (positives * negatives), in_top / positives
    return values


def ranking_levels(scores: Floats, positive: Floats) -> tuple[Ints, Floats]:
    """Each row's level in a `Ranking`, and the positives' distinct scores from the highest down."""
    keys = -np.asarray(scores, float)
    marks = np.unique(keys[positive > 0])
    return _levels(keys, marks) if len(marks) else np.zeros(len(keys), np.int64), -marks


@kernel
def _levels(keys: Floats, marks: Floats) -> Ints:
    """Twice the number of marks below each key, plus one if it equals a mark. The keys are never sorted.

    The marks' range is cut into equal slices, so that a key is compared only with the few marks in its slice.
    """
    last_slice = _SLICES_A_MARK * len(marks)
    scale = last_slice / (marks[-1] - marks[0])
    first_marks = np.zeros(last_slice + 2, np.int64)
    for mark in marks:
        first_marks[_slice_of(mark - marks[0], scale, last_slice) + 1] += 1
    for number in range(last_slice + 1):
        first_marks[number + 1] += first_marks[number]
    levels = np.empty(len(keys), np.int64)
    for row, key in enumerate(keys):
        number = _slice_of(key - marks[0], scale, last_slice)
        low, high = first_marks[number], first_marks[number + 1]
        while low < high:
            middle = (low + high) // 2
            if marks[middle] < key:
                low = middle + 1
            else:
                high = middle
        levels[row] = 2 * low + (low < len(marks) and marks[low] == key)
    return levels


@inlined_kernel
def _slice_of(distance: float, scale: float, last_slice: int) -> int:
    """It never falls as the distance grows, even where one mark or an infinite one makes the product undefined."""
    place = distance * scale
    return int(min(place, last_slice)) if place > 0 else 0


def rank(scores: Floats, positive: Floats, negative: Floats) -> Ranking:
    """`positive` and `negative` are each row's weight in the two classes."""
    levels, marks = ranking_levels(scores, positive)
    size = 2 * len(marks) + 1
    return Ranking(sums_by(levels, positive, size), sums_by(levels, negative, size))


def cor_max(y_true: Floats, y_score: Floats, *, sample_weight: Floats | None = None) -> float:
    """The largest Matthews correlation between labels of 0 and 1 and `y_score >= t`, over all thresholds t.

    Parameters
    ----------
    y_true : array-like of shape (n_samples,)
        1 for a true site and 0 for a decoy.
    y_score : array-like of shape (n_samples,)
        Finite scores, higher for a likelier true site. No threshold splits tied scores.
    sample_weight : array-like of shape (n_samples,), optional
        How many cases each row stands for. By default, one.

    Returns
    -------
    float
        From 0, if no threshold does better than chance, to 1, if one separates the classes.

    Raises
    ------
    ValueError
        If a label is not 0 or 1, a score is not finite, or their numbers differ.
    """
    labels, scores = np.asarray(y_true), np.asarray(y_score, float)
    if labels.ndim != 1 or labels.shape != scores.shape or not np.isin(labels, (0, 1)).all():
        raise ValueError("cor_max needs one label of 0 or 1 for each score.")
    if not np.isfinite(scores).all():
        raise ValueError("cor_max needs finite scores.")
    weight = np.ones(len(labels)) if sample_weight is None else np.asarray(sample_weight, float)
    return float(rank(scores, weight * (labels == 1), weight * (labels == 0)).cor_max())


def correlation_influences(scores: Floats, positive: Floats, negative: Floats) -> tuple[Floats, Floats]:
    """How much cor_max moves for each unit of weight added to a row's positives, and to its negatives.

    The threshold stays at its best place. To first order, moving it from a maximum changes nothing.
    """
    is_called = scores >= best_threshold(scores, positive, negative)
    true, false = positive[is_called].sum(), negative[is_called].sum()
    missed, rejected = positive[~is_called].sum(), negative[~is_called].sum()
    positives, negatives, called, uncalled = true + missed, false + rejected, true + false, missed + rejected
    root = np.sqrt(positives * negatives * called * uncalled)
    if root == 0 or (correlation := (true * rejected - false * missed) / root) <= 0:
        return np.zeros(len(scores)), np.zeros(len(scores))

    def slope(opposite_cell: float, its_class: float, its_call: float) -> float:
        return opposite_cell / root - correlation / 2 * (1 / its_class + 1 / its_call)

    return (
        np.where(is_called, slope(rejected, positives, called), slope(-false, positives, uncalled)),
        np.where(is_called, slope(-missed, negatives, called), slope(true, negatives, uncalled)),
    )


def best_threshold(scores: Floats, positive: Floats, negative: Floats) -> float:
    """A threshold that attains cor_max, midway between the lowest score called and the next one."""
    lowest_called = ranking_levels(scores, positive)[1][rank(scores, positive, negative).correlations().argmax()]
    below = scores[scores < lowest_called]
    return float((lowest_called + below.max()) / 2 if len(below) else lowest_called - 1.0)
