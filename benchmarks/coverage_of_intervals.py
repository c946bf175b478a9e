"""How often the 95% intervals of `train` and `evaluate` hold the truth, as Markdown.

A population is a large table of true sites and decoys, scored by two models. Its metrics are the truth. Each trial
draws a test set from it, with a Poisson number of each class, and asks `assess` for the intervals.
"""

from argparse import ArgumentParser
from typing import NamedTuple

import numpy as np
from tabulate import tabulate

import splicesite
from splicesite.lasso.metrics import METRICS, rank
from splicesite.lasso.names import METRIC_TITLES
from splicesite.site_model.linear import score_rows
from splicesite.training.datasets.example import read_example
from splicesite.training.datasets.sites import Counts
from splicesite.training.evaluation import assess


class Population(NamedTuple):
    """`true` and `decoys` are 2 models × sites. A test set has `ratio` decoys a true site, of `decoy_weight` each."""

    true: np.ndarray
    decoys: np.ndarray
    ratio: float
    decoy_weight: float = 1.0


def real_donors() -> Population:
    """The example's training sites, under the shipped model and a weight matrix. Many scores tie."""
    sites = read_example().train
    matrix_scores = np.zeros(len(sites.is_true))
    for bases in sites.windows.T:
        true, decoys = (np.bincount(bases[kind], minlength=4) + 1 for kind in (sites.is_true, ~sites.is_true))
        matrix_scores += np.log(true / decoys)[bases]
    scores = np.stack([score_rows(splicesite.load_model("donor"), sites.windows), matrix_scores])
    return Population(scores[:, sites.is_true], scores[:, ~sites.is_true], ratio=21)


def normal_scores(random, gaps, correlation, hidden=0.0):
    """True sites lie `gaps` standard deviations above decoys, but for a `hidden` share that look like decoys."""
    covariance = [[1, correlation], [correlation, 1]]
    true, decoys = (random.multivariate_normal([0, 0], covariance, size).T for size in (200_000, 1_000_000))
    return true + np.outer(gaps, random.random(true.shape[1]) >= hidden), decoys


def populations(random) -> dict[str, Population]:
    return {
        "real donors": real_donors(),
        "weak, alike": Population(*normal_scores(random, (1.2, 1.1), 0.95), ratio=10),
        "balanced": Population(*normal_scores(random, (2.4, 1.8), 0.7), ratio=1),
        "strong, unlike": Population(*normal_scores(random, (3.2, 2.4), 0.6), ratio=20),
        "rare, sampled": Population(*normal_scores(random, (3.6, 3.2), 0.8, hidden=0.04), ratio=20, decoy_weight=12),
    }


def true_metrics(population: Population) -> np.ndarray:
    """(first model, second less first) × metrics."""
    sizes = population.true.shape[1], population.decoys.shape[1]
    positive = np.repeat([1 / sizes[0], 0], sizes)
    negative = np.repeat([0, population.ratio * population.decoy_weight / sizes[1]], sizes)
    first, second = (
        np.array(list(rank(scores, positive, negative).metrics().values()))
        for scores in np.hstack([population.true, population.decoys])
    )
    return np.array([first, second - first])


def trial(population: Population, n_true: int, random) -> np.ndarray:
    """(first model, second less first) × metrics × (estimate, low, high)."""
    sizes = np.maximum(random.poisson([n_true, n_true * population.ratio]), 2)
    true = random.choice(population.true, sizes[0], axis=1)
    decoys = random.choice(population.decoys, sizes[1], axis=1)
    is_true = np.repeat([1.0, 0.0], sizes)
    counts = Counts(np.empty((len(is_true), 0), np.uint8), is_true, 1 - is_true)
    first, second = assess(np.hstack([true, decoys]), counts, population.decoy_weight, random.integers(1 << 32))
    gaps = second["minus_first"]
    return np.array(
        [
            [[first[name], *first["intervals"][name]] for name in METRICS],
            [[gaps[name]["value"], *gaps[name]["interval"]] for name in METRICS],
        ]
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--true-sites", type=int, nargs="+", default=[10, 30, 100, 400])
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows = []
    for number, (name, population) in enumerate(populations(np.random.default_rng(options.seed)).items()):
        truth = true_metrics(population)
        for n_true in options.true_sites:
            random = np.random.default_rng([options.seed, number, n_true])
            trials = np.array([trial(population, n_true, random) for _ in range(options.trials)])
            estimate, low, high = np.moveaxis(trials, -1, 0)
            covered = ((low <= truth) & (truth <= high)).mean(axis=0)
            width = (high - low).mean(axis=0) / (3.92 * estimate.std(axis=0))
            cells = [f"{100 * share:.1f} ({ratio:.1f})" for share, ratio in zip(covered.flat, width.flat, strict=True)]
            rows.append([name, n_true, *cells])
    titles = [METRIC_TITLES[name] for name in METRICS]
    print(f"Percent of {options.trials} trials covered (mean width over 3.92 standard deviations of the estimate).\n")
    print(tabulate(rows, ["Population", "True sites", *titles, *(f"Δ {title}" for title in titles)], "github"))


if __name__ == "__main__":
    main()
