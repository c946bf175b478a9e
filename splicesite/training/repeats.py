"""What several splits of the training sites say together: mean paths, mean accuracy, and how often groups are used."""

from collections import Counter
from statistics import fmean, stdev
from typing import Any

from splicesite.lasso.intervals import Bootstrap, bootstrap
from splicesite.training.datasets.sites import Counts
from splicesite.training.evaluation import with_intervals
from splicesite.training.fitting import Experiment, MethodFit, Point


def over_splits(experiment: Experiment, fits: dict[str, list[MethodFit]], test: Counts) -> dict[str, dict[str, Any]]:
    """For each method, from its fit on each split, the entry "over_splits" of `results.json`."""
    n_splits = experiment.settings.repeats
    scores = [fit.solution.predict(experiment.test.matrix) for splits in fits.values() for fit in splits]
    # Every split is tested on the same sites, so averaging leaves their noise in. Shared resamples keep it there.
    resampled = bootstrap(
        scores, test.true, test.decoys, experiment.dataset.test.decoy_weight, experiment.settings.seed
    )
    means = [Bootstrap.mean_of(resampled[start : start + n_splits]) for start in range(0, len(scores), n_splits)]
    return {
        name: {"test": accuracy, "group_counts": _group_counts(experiment, splits), "path": _mean_path(splits)}
        for (name, splits), accuracy in zip(fits.items(), with_intervals(means), strict=True)
    }


def _group_counts(experiment: Experiment, splits: list[MethodFit]) -> dict[str, int]:
    """In how many splits the chosen model uses each group, in the design's order."""
    terms = experiment.design.terms
    counts = Counter(group for fit in splits for group in {terms[column].group for column in fit.solution.columns})
    return {term.group: counts[term.group] for term in terms}


def _mean_path(splits: list[MethodFit]) -> list[Point]:
    """At each step down the grid of penalties, as far as every split went."""
    return [_mean_point(points) for points in zip(*(fit.path for fit in splits), strict=False)]


def _mean_point(points: tuple[Point, ...]) -> Point:
    test = [point["test"]["cor_max"] for point in points]
    return {
        "test": {"cor_max": fmean(test), "deviation": stdev(test)},
        "validation": {"cor_max": fmean(point["validation"]["cor_max"] for point in points)},
        "n_variables": fmean(point["n_variables"] for point in points),
        "n_groups": fmean(point["n_groups"] for point in points),
    }
