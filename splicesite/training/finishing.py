"""From a point on a path to a model: calibration, threshold, percentiles, core offsets and background."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from splicesite.features.design import Design
from splicesite.features.terms import Bases
from splicesite.lasso.losses import LogisticLoss
from splicesite.lasso.methods import Fitter, Stage
from splicesite.lasso.metrics import best_threshold
from splicesite.site_model.linear import N_QUANTILES, score_rows, true_site_quantiles
from splicesite.site_model.model import Model
from splicesite.support.arrays import Codes, Floats
from splicesite.training.datasets.example import core_offsets
from splicesite.training.datasets.sites import Dataset

_BACKGROUND_DECOYS = 200_000


def held_out_classes(fitter: Fitter) -> tuple[Floats, Floats]:
    """The weight of true sites and of decoys in each held-out row, with the folds end to end."""
    true = np.concatenate([fold.held.weight * fold.held.target for fold in fitter.folds])
    return true, np.concatenate([fold.held.weight for fold in fitter.folds]) - true


def held_out_predictor(fitter: Fitter, stage: Stage, index: int) -> Floats:
    """Each held-out row's log odds from its own fold's fit, in the order of `held_out_classes`."""
    paths = zip(fitter.folds, stage.trace.fold_solutions, strict=True)
    return np.concatenate([path[index].predict(fold.held.matrix) for fold, path in paths])


@dataclass(frozen=True)
class Finisher:
    dataset: Dataset
    design: Design

    def model(self, name: str, fitter: Fitter, stage: Stage, provenance: dict[str, Any]) -> Model:
        true, decoys = held_out_classes(fitter)
        predictor = held_out_predictor(fitter, stage, stage.index)
        slope, level = line_to_bits(predictor, true, decoys)
        solution, sample = stage.solution, fitter.sample
        terms = [self.design.terms[column] for column in solution.columns]
        decoy_weight = sample.weight * (1 - sample.target)
        means = sample.matrix.tdot(decoy_weight / decoy_weight.sum(), solution.columns)
        is_context = np.array([not isinstance(term, Bases) for term in terms])
        model = Model(
            name=name,
            window=self.design.window,
            terms=terms,
            coefficients=np.round(slope * solution.values, 7),
            intercept=round(slope * solution.intercept + level, 7),
            threshold=round(slope * best_threshold(predictor, true, decoys) + level, 7),
            prior=self.dataset.train.prior,
            core_offsets=core_offsets(self.design.window, self.dataset.core_counts),
            quantiles=np.zeros(N_QUANTILES),
            base_background=self._base_background,
            term_background=np.round(means * is_context, 6),
            provenance=provenance,
        )
        scores = score_rows(model, self.dataset.train.windows[self.dataset.train.is_true])
        return replace(model, quantiles=true_site_quantiles(scores))

    @cached_property
    def _base_background(self) -> Floats:
        sites = self.dataset.train
        rows = np.flatnonzero(~sites.is_true)
        decoys = sites.windows[rows[:: max(len(rows) // _BACKGROUND_DECOYS, 1)]]
        return np.round(base_shares(decoys), 5)


def base_shares(windows: Codes) -> Floats:
    """Indexes × ACGT."""
    return np.array([np.bincount(column, minlength=4) for column in windows.T]) / len(windows)


def line_to_bits(predictor: Floats, true: Floats, decoys: Floats) -> tuple[float, float]:
    """Log odds at the held-out ratio, less that ratio, is a likelihood ratio."""
    slope, level = platt_line(predictor, true, decoys)
    return slope / math.log(2), (level - math.log(true.sum() / decoys.sum())) / math.log(2)


def platt_line(predictor: Floats, positive: Floats, negative: Floats) -> tuple[float, float]:
    """The slope and intercept that turn a predictor into log odds.

    The slope is positive, so ranks are kept; Platt's softened labels keep it finite.
    """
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
