"""Splitting sites for fitting and selection, and thinning decoys that teach little.

Every split deals out the original rows, and the copies of a long window follow their original.
"""

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.training.datasets.sites import Sites

_BLOCKS_A_FOLD = 4


def holdout_split(sites: Sites, test_share: float, random: np.random.Generator) -> tuple[Sites, Sites]:
    """Training and test sites with the same share of true ones."""
    is_test = np.zeros(len(sites.is_true), bool)
    for rows in _originals_by_class(sites):
        is_test[random.permutation(rows)[: round(test_share * len(rows))]] = True
    is_test = is_test[sites.originals]
    return sites.take(np.flatnonzero(~is_test)), sites.take(np.flatnonzero(is_test))


def paper_split(sites: Sites, decoys_per_true: float, random: np.random.Generator) -> tuple[Ints, Ints]:
    """Rows to fit: two thirds of the true sites and as many decoys. Rows to validate: the rest, at the given ratio."""
    true, decoys = (random.permutation(rows) for rows in _originals_by_class(sites))
    n_true = round(len(true) * 2 / 3)
    n_decoys = min(n_true, round(len(decoys) * 2 / 3))
    n_held = max(round((len(true) - n_true) * decoys_per_true), 1)
    fit_rows = np.concatenate([true[:n_true], decoys[:n_decoys]])
    held_rows = np.concatenate([true[n_true:], decoys[n_decoys : n_decoys + n_held]])
    return _with_copies(sites, fit_rows), _with_copies(sites, held_rows)


def fold_numbers(sites: Sites, n_folds: int, random: np.random.Generator) -> Ints:
    """Each site's fold. Along a genome, folds are made of long blocks, since nearby windows overlap."""
    if sites.in_genome_order:
        n_blocks = n_folds * _BLOCKS_A_FOLD
        block = np.maximum(np.cumsum(sites.is_true) - 1, 0) * n_blocks // sites.n_true
        return (random.permutation(n_blocks) % n_folds)[block]
    folds = np.empty(len(sites.is_true), np.int64)
    for rows in _originals_by_class(sites):
        folds[rows] = random.permutation(len(rows)) % n_folds
    return folds[sites.originals]


def _originals_by_class(sites: Sites) -> tuple[Ints, Ints]:
    """The original rows that are true sites, and those that are decoys."""
    return np.flatnonzero(sites.is_original & sites.is_true), np.flatnonzero(sites.is_original & ~sites.is_true)


def _with_copies(sites: Sites, rows: Ints) -> Ints:
    copies = np.flatnonzero(~sites.is_original & np.isin(sites.originals, rows))
    return np.concatenate([rows, copies])


def thinning_weights(sites: Sites, columns: list[int], most_decoys: int, random: np.random.Generator) -> Floats:
    """Keep about `most_decoys` decoys, mostly those that resemble true sites, each weighted by 1 / its chance.

    The weighted loss is then an unbiased estimate of the whole one. Resemblance is a weight matrix on `columns`.
    """
    if sites.n_decoys <= most_decoys:
        return np.ones(len(sites.is_true))
    log_odds = np.full(len(sites.is_true), np.log(sites.prior))
    for column in columns:
        bases = sites.windows[:, column]
        true, decoy = (np.bincount(bases[kind], minlength=4) + 1.0 for kind in (sites.is_true, ~sites.is_true))
        log_odds += np.log(true / true.sum() / (decoy / decoy.sum()))[bases]
    # The power flattens the pilot's confidence: the full model disagrees with it on many decoys.
    merit = np.exp(0.6 * np.minimum(log_odds, 0.0)) * ~sites.is_true
    chance = merit
    for _ in range(20):
        chance = np.minimum(chance * most_decoys / chance.sum(), 1.0)
    chance = np.where(sites.is_true, 1.0, np.maximum(chance, 0.05 * most_decoys / sites.n_decoys))
    return (random.random(len(chance)) < chance) / chance
