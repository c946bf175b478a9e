"""Labelled sites, and their splits for fitting and selection.

Every split deals out the original rows, and the copies of a long window follow their original.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from splicesite.features.alphabet import pack, unpack
from splicesite.features.window import Window
from splicesite.support.arrays import Bools, Codes, Floats, Ints, sums_by
from splicesite.support.errors import InputError

LEAST_TO_TRAIN = 30
LEAST_TO_TEST = 5
# Up to this many bases, equal windows arise by nature. Longer ones that are equal are taken for copies of one site.
LONGEST_SHORT_WINDOW = 10
_BLOCKS_A_FOLD = 4


@dataclass(frozen=True)
class Sites:
    """Whole windows, core included. Each decoy stands for `decoy_weight` of the population it was sampled from.

    Sites from a genome are in order along it, and neighbours must stay on one side of any split.
    """

    windows: Codes  # sites × the window's length
    is_true: Bools
    decoy_weight: float = 1.0
    in_genome_order: bool = False
    # From a genome, sites × 3: the contig's number, 1 on the minus strand, and the core's leftmost base.
    places: Ints | None = None

    @property
    def n_true(self) -> int:
        return int(np.count_nonzero(self.is_true))

    @property
    def n_decoys(self) -> int:
        return len(self.is_true) - self.n_true

    @property
    def prior(self) -> float:
        return self.n_true / (self.n_true + self.n_decoys * self.decoy_weight)

    @property
    def summary(self) -> str:
        return f"{self.n_true:,} true sites and {self.n_decoys:,} decoys"

    @cached_property
    def originals(self) -> Ints:
        """For each row, the row that stands for all the copies of its window: the first true one, or else the first.

        A short window is no copy, and neither is a place in a genome, so those rows stand for themselves.
        """
        n_rows, length = self.windows.shape
        if length <= LONGEST_SHORT_WINDOW or self.in_genome_order:
            return np.arange(n_rows)
        true_first = np.argsort(~self.is_true, kind="stable")
        texts = np.ascontiguousarray(self.windows[true_first]).view(f"V{length}").ravel()
        _, first_places, which = np.unique(texts, return_index=True, return_inverse=True)
        originals = np.empty(n_rows, np.int64)
        originals[true_first] = true_first[first_places[which]]
        return originals

    @property
    def is_original(self) -> Bools:
        return self.originals == np.arange(len(self.is_true))

    def take(self, rows: Ints) -> "Sites":
        places = None if self.places is None else self.places[rows]
        return replace(self, windows=self.windows[rows], is_true=self.is_true[rows], places=places)

    def counts(self) -> dict[str, float]:
        return {"true": self.n_true, "decoys": self.n_decoys, "decoy_weight": self.decoy_weight}

    def require(self, least: int, purpose: str, name: str) -> None:
        if min(self.n_true, self.n_decoys) < least:
            cause = f"there are {self.summary}, and {least} of each are needed"
            raise InputError(f"too few sites to {purpose}: {cause}", name)

    def require_distinct(self, least: int, purpose: str, name: str) -> None:
        """As `require`, where the sites are to be split, so that copies count once."""
        self.require(least, purpose, name)
        n_true, n_decoys = (
            np.count_nonzero(np.bincount(self.originals[kind])) for kind in (self.is_true, ~self.is_true)
        )
        if min(n_true, n_decoys) < least:
            cause = f"without copies there are {n_true:,} true sites and {n_decoys:,} decoys"
            raise InputError(f"too few sites to {purpose}: {cause}, and {least} of each are needed", name)


@dataclass(frozen=True)
class Dataset:
    """`core_counts` is how often each dinucleotide is the core in the training part's introns, where that is known."""

    name: str
    description: str
    window: Window
    train: Sites
    test: Sites
    sha256: str
    core_counts: Ints | None = None
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Counts:
    """Windows with the number of true sites and of decoys that each stands for."""

    windows: Codes
    true: Floats
    decoys: Floats

    @classmethod
    def of(cls, windows: Codes, is_true: Bools, weight: Floats | float = 1.0) -> "Counts":
        """Short windows are merged, so that later work doesn't grow with the number of rows."""
        true: Floats = is_true * weight
        decoys: Floats = ~is_true * weight
        if windows.shape[1] > LONGEST_SHORT_WINDOW:
            return cls(windows, true, decoys)
        cells = pack(windows)
        true, decoys = sums_by(cells, true), sums_by(cells, decoys)
        present = np.flatnonzero(true + decoys)
        return cls(unpack(present, windows.shape[1]), true[present], decoys[present])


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
