"""Platt scaling: the line that turns a predictor into log odds on held-out data."""

import numpy as np

from splicesite.lasso.losses import LogisticLoss
from splicesite.support.arrays import Floats


def platt_line(predictor: Floats, positive: Floats, negative: Floats) -> tuple[float, float]:
    """Slope and intercept. The slope is positive, so ranks are kept; Platt's softened labels keep it finite."""
    weight, loss = positive + negative, LogisticLoss()
    n_positive, n_negative = positive.sum(), negative.sum()
    target = (positive * (n_positive + 1) / (n_positive + 2) + negative / (n_negative + 2)) / weight
    weight = weight / weight.sum()
    centred = predictor - weight @ predictor
    columns = np.array([centred, np.ones(len(predictor))])
    flat = line = np.array([0.0, loss.null_intercept(weight @ target)])
    for _ in range(100):
        value, derivative = loss.evaluate(line @ columns, target, weight)
        hessian = columns * loss.curvature(line @ columns, weight) @ columns.T
        step = np.linalg.lstsq(hessian, columns @ derivative, rcond=1e-12)[0]
        while loss.evaluate((line - step) @ columns, target, weight)[0] > value and np.abs(step).max() > 1e-9:
            step /= 2
        line = line - step
        if np.abs(step).max() <= 1e-8:
            break
    slope, level = line if line[0] > 1e-6 else (1e-3, flat[1])  # a predictor of no use says next to nothing
    return float(slope), float(level - slope * (weight @ predictor))
