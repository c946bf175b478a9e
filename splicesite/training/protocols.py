"""How training sites are divided, and what chooses the penalties."""

from dataclasses import replace

import numpy as np

from splicesite.data.sites import Counts, Dataset, Sites
from splicesite.data.splits import fold_numbers, paper_split, thinning_weights
from splicesite.features.design import Design
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.lasso.losses import LogisticLoss
from splicesite.lasso.matrices import Sample
from splicesite.lasso.methods import Fitter
from splicesite.lasso.selection import Grid, judged_fold
from splicesite.lasso.solver import SolverSettings
from splicesite.support.arrays import Floats, Ints

_LOSS = LogisticLoss()
# Long windows cost time for each row, so their decoys are thinned to this many.
_MOST_LISTED_DECOYS = 200_000
_MOST_WIDE_DECOYS = 80_000


def as_sample(design: Design, counts: Counts) -> Sample:
    weight = counts.true + counts.decoys
    return Sample(design.matrix(counts.windows), counts.true / weight, weight)


def _sample_of(design: Design, sites: Sites, rows: Ints, weight: Floats | float = 1.0) -> Sample:
    return as_sample(design, Counts.of(sites.windows[rows], sites.is_true[rows], weight))


def _settings(design: Design) -> SolverSettings:
    return SolverSettings(tol=1e-5 if design.is_short else 3e-5)


def paper_protocol(dataset: Dataset, design: Design, random: np.random.Generator, jobs: int) -> tuple[Fitter, dict]:
    """Fit on a balanced sample, and choose by cor_max on a validation set with the test set's ratio."""
    sites = dataset.train
    fit_rows, held_rows = paper_split(sites, dataset.test.n_decoys / dataset.test.n_true, random)
    fit, held = (_sample_of(design, sites, rows) for rows in (fit_rows, held_rows))
    # The second stage's weights spread its useful penalties over more decades.
    grids = [Grid(100, 1e-3), Grid(100, 1e-4)] if design.is_short else [Grid(40, 3e-3), Grid(40, 1e-4)]
    fitter = Fitter(fit, _LOSS, design.groups, [judged_fold(fit, held, _LOSS, "cor_max")], grids, _settings(design))
    sizes = {"fit": fit_rows, "validation": held_rows}
    return fitter, {
        name: {"true": int(sites.is_true[rows].sum()), "decoys": int((~sites.is_true[rows]).sum())}
        for name, rows in sizes.items()
    }


def full_protocol(dataset: Dataset, design: Design, random: np.random.Generator, jobs: int) -> tuple[Fitter, dict]:
    """Fit on everything, and choose by cross-validated deviance."""
    sites, n_folds = dataset.train, 10 if design.is_short else 5
    fold = fold_numbers(sites, n_folds, random)
    weight = np.where(sites.is_true, 1.0, sites.decoy_weight)
    if design.is_short:
        whole = _sample_of(design, sites, np.arange(len(fold)), weight)
        parts = [[_sample_of(design, sites, rows, weight[rows]) for rows in _divide(fold, k)] for k in range(n_folds)]
        grids = [Grid(100, 1e-3), Grid(100, 1e-5)]
    else:
        weight *= _thinning(sites, design, random)
        kept = np.flatnonzero(weight)
        whole, fold = _sample_of(design, sites, kept, weight[kept]), fold[kept]
        parts = [
            [
                replace(whole, weight=whole.weight * (fold != k)),
                replace(whole, weight=whole.weight * (fold == k)).compact(),
            ]
            for k in range(n_folds)
        ]
        grids = [Grid(40, 1e-3), Grid(40, 1e-5)]
    folds = [judged_fold(train, held, _LOSS, "deviance") for train, held in parts]
    sizes = {"fit": {"true": sites.n_true, "decoys": int(np.count_nonzero(weight[~sites.is_true]))}, "folds": n_folds}
    return Fitter(whole, _LOSS, design.groups, folds, grids, _settings(design), jobs=jobs), sizes


def _divide(fold: Ints, number: int) -> tuple[Ints, Ints]:
    return np.flatnonzero(fold != number), np.flatnonzero(fold == number)


def _thinning(sites: Sites, design: Design, random: np.random.Generator) -> Floats:
    window, standard = design.window, STANDARD_WINDOWS[design.window.site]
    near = [index for index in window.free_indexes if window.position(index) in standard.positions]
    return thinning_weights(sites, near, _MOST_WIDE_DECOYS if window.length > 100 else _MOST_LISTED_DECOYS, random)


PROTOCOLS = {"paper": paper_protocol, "full": full_protocol}
