"""How training sites are divided, and what chooses the penalties."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from splicesite.features.design import Design
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.lasso.losses import LogisticLoss
from splicesite.lasso.matrices import Sample
from splicesite.lasso.methods import Fitter
from splicesite.lasso.selection import Grid, judged_fold
from splicesite.lasso.solver import SolverSettings
from splicesite.support.arrays import Floats, Ints
from splicesite.training.datasets.sites import Counts, Dataset, Sites, fold_numbers, paper_split, thinning_weights

_LOSS = LogisticLoss()
# Long windows cost time for each row, so their decoys are thinned to this many.
_MOST_LISTED_DECOYS = 200_000
_MOST_WIDE_DECOYS = 80_000


@dataclass(frozen=True)
class Split:
    """One division of the training sites: as the solver takes it, and as the sites' rows."""

    fitter: Fitter
    sizes: dict[str, Any]  # of its parts, for `results.json`
    fit_rows: Ints
    held_rows: list[Ints]  # for each fold, which is fitted on the `fit_rows` that are not among them
    weight: Floats  # one a training site


def as_sample(design: Design, counts: Counts) -> Sample:
    weight = counts.true + counts.decoys
    return Sample(design.matrix(counts.windows), counts.true / weight, weight)


def _sample_of(design: Design, sites: Sites, rows: Ints, weight: Floats | float = 1.0) -> Sample:
    return as_sample(design, Counts.of(sites.windows[rows], sites.is_true[rows], weight))


def _settings(design: Design) -> SolverSettings:
    return SolverSettings(tol=1e-5 if design.is_short else 3e-5)


def split_random(seed: int, number: int) -> np.random.Generator:
    return np.random.default_rng([seed, number])


def paper_rows(dataset: Dataset, random: np.random.Generator) -> tuple[Ints, Ints]:
    return paper_split(dataset.train, dataset.test.n_decoys / dataset.test.n_true, random)


def paper_protocol(dataset: Dataset, design: Design, random: np.random.Generator, jobs: int) -> Split:
    """Fit on a balanced sample, and choose by cor_max on a validation set with the test set's ratio."""
    sites = dataset.train
    fit_rows, held_rows = paper_rows(dataset, random)
    fit, held = _sample_of(design, sites, fit_rows), _sample_of(design, sites, held_rows)
    # The second stage's weights spread its useful penalties over more decades.
    grids = [Grid(100, 1e-3), Grid(100, 1e-4)] if design.is_short else [Grid(40, 3e-3), Grid(40, 1e-4)]
    fitter = Fitter(fit, _LOSS, design.groups, [judged_fold(fit, held, _LOSS, "cor_max")], grids, _settings(design))
    sizes = {"fit": _class_sizes(sites, fit_rows), "validation": _class_sizes(sites, held_rows)}
    return Split(fitter, sizes, fit_rows, [held_rows], np.ones(len(sites.is_true)))


def full_protocol(dataset: Dataset, design: Design, random: np.random.Generator, jobs: int) -> Split:
    """Fit on everything, and choose by cross-validated deviance."""
    sites = dataset.train
    n_folds = 10 if design.is_short else 5
    fold_of_site = fold_numbers(sites, n_folds, random)
    weight = np.where(sites.is_true, 1.0, sites.decoy_weight)
    if not design.is_short:
        weight *= _thinning(sites, design, random)
    kept = np.flatnonzero(weight)
    whole = _sample_of(design, sites, kept, weight[kept])
    folds = []
    for number in range(n_folds):
        is_held = fold_of_site[kept] == number
        if design.is_short:
            # Equal windows share a row of the sample, so each part is counted afresh.
            train_rows, held_rows = kept[~is_held], kept[is_held]
            train = _sample_of(design, sites, train_rows, weight[train_rows])
            held = _sample_of(design, sites, held_rows, weight[held_rows])
        else:
            # The training parts share the one large matrix, and leave rows out by a weight of zero.
            train = replace(whole, weight=np.where(is_held, 0.0, whole.weight))
            held = replace(whole, weight=np.where(is_held, whole.weight, 0.0)).compact()
        folds.append(judged_fold(train, held, _LOSS, "deviance"))
    grids = [Grid(100, 1e-3), Grid(100, 1e-5)] if design.is_short else [Grid(40, 1e-3), Grid(40, 1e-5)]
    fitter = Fitter(whole, _LOSS, design.groups, folds, grids, _settings(design), jobs=jobs)
    held_by_fold = [kept[fold_of_site[kept] == number] for number in range(n_folds)]
    return Split(fitter, {"fit": _class_sizes(sites, kept), "folds": n_folds}, kept, held_by_fold, weight)


def _class_sizes(sites: Sites, rows: Ints) -> dict[str, int]:
    n_true = int(np.count_nonzero(sites.is_true[rows]))
    return {"true": n_true, "decoys": len(rows) - n_true}


def _thinning(sites: Sites, design: Design, random: np.random.Generator) -> Floats:
    window, standard = design.window, STANDARD_WINDOWS[design.window.site]
    near = [index for index in window.free_indexes if window.position(index) in standard.positions]
    return thinning_weights(sites, near, _MOST_WIDE_DECOYS if window.length > 100 else _MOST_LISTED_DECOYS, random)


PROTOCOLS = {"paper": paper_protocol, "full": full_protocol}
