"""The numbers in a report's tables: the methods side by side, and whether their probabilities came true.

Runs of earlier releases lack the entries "over_splits" and "smallest", and are shown from what they do hold.
"""

import math
import re
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

SIZES = {"n_variables": "variables", "n_groups": "groups"}
# How near to its best a model must come, in a run that did not measure the noise.
FIXED_MARGIN = 0.01

Method = dict[str, Any]
Point = dict[str, Any]
_LEAST_SITES = 10
_NORMAL_95 = 1.96


class Standing(NamedTuple):
    """One method over the splits that it can be compared on: all of the run's, or else the first."""

    test: dict[str, Any]  # cor_max, with its interval and its difference from the main method's
    chosen: list[Point]  # one a split
    path: list[Point]

    @property
    def has_sizes(self) -> bool:
        """A competitor without coefficients has none."""
        return self.means["n_variables"] is not None

    def sizes(self, size: str) -> list[int]:
        return [point[size] for point in self.chosen]

    @property
    def means(self) -> dict[str, Any]:
        return means(self.chosen)


def standings(methods: dict[str, Method]) -> dict[str, Standing]:
    return {name: _standing(method) for name, method in methods.items()}


def _standing(method: Method) -> Standing:
    if "over_splits" in method:
        return Standing(method["over_splits"]["test"], method["splits"], method["over_splits"]["path"])
    return Standing(method["test"], method["splits"][:1], method["path"])


def means(points: list[Point]) -> dict[str, Any]:
    """Over one point from each split, with the standard deviation of the test cor_max."""
    test = [point["test"]["cor_max"] for point in points]
    return {
        "test": fmean(test),
        "deviation": stdev(test) if len(test) > 1 else 0.0,
        "validation": fmean(point["validation"]["cor_max"] for point in points),
        **{size: mean_size(points, size) for size in SIZES},
    }


def mean_size(points: Sequence[Point], size: str) -> float | None:
    sizes = [point[size] for point in points]
    return None if None in sizes else fmean(sizes)


def has_measured_noise(methods: dict[str, Method]) -> bool:
    return all("smallest" in method["splits"][0] for method in methods.values())


def smallest_models(method: Method) -> dict[str, dict[str, float]]:
    """For each measure of size, the means over splits of the smallest model that is as good as the method's best."""
    if "smallest" in method["splits"][0]:
        return {size: means([split["smallest"][size] for split in method["splits"]]) for size in SIZES}
    best_first = sorted(method["path"], key=lambda point: -point["validation"]["cor_max"])
    least = best_first[0]["validation"]["cor_max"] - FIXED_MARGIN
    near = [point for point in best_first if point["validation"]["cor_max"] >= least]
    return {size: means([min(near, key=lambda point: point[size])]) for size in SIZES}


def group_counts(methods: dict[str, Method]) -> dict[str, list[int]]:
    """For each group, in how many splits each method selects it. The main method's steadiest groups come first."""
    counts = [method["over_splits"]["group_counts"] for method in methods.values() if "over_splits" in method]
    rows = {group: [of_method[group] for of_method in counts] for group in (counts[0] if counts else ())}
    return dict(sorted(rows.items(), key=lambda row: (-row[1][0], -sum(row[1]))))


def group_sizes(methods: dict[str, Method]) -> dict[str, list[int]]:
    """For each group that any method selects, its number of variables in each. The first method's groups lead."""
    selected = [method["groups"] for method in methods.values()]

    def place(group: str) -> tuple[Any, ...]:
        positions = [int(word) for word in group.split() if re.fullmatch(r"[-+]\d+", word)]
        return group not in selected[0], not positions, len(positions), positions, group

    return {group: [sizes.get(group, 0) for sizes in selected] for group in sorted(set().union(*selected), key=place)}


class CalibrationBin(NamedTuple):
    """Sites of similar probability. `low` and `high` are the 95% interval of the observed share of true ones."""

    sites: float
    predicted: float
    observed: float
    low: float
    high: float

    @property
    def is_beyond_noise(self) -> bool:
        return not self.low <= self.predicted <= self.high


def calibration_bins(method: dict[str, Any], decoy_weight: float) -> list[CalibrationBin]:
    """The bins that hold enough sites to show, from the lowest probability up."""
    return [
        CalibrationBin(
            entry["sites"],
            entry["predicted"],
            entry["observed"],
            *_share_interval(entry["sites"], entry["observed"], decoy_weight),
        )
        for entry in method["calibration"]
        if entry["sites"] >= _LEAST_SITES
    ]


def _share_interval(sites: float, observed: float, decoy_weight: float) -> tuple[float, float]:
    """Wilson's interval among the sites that were sampled, with the decoys then weighted up again."""
    true, decoys = sites * observed, max(sites * (1 - observed), 0) / decoy_weight
    square = _NORMAL_95**2
    reach = _NORMAL_95 * math.sqrt(true * decoys / (true + decoys) + square / 4)
    low, high = ((true + square / 2 + side * reach) / (true + decoys + square) for side in (-1, 1))
    low, high = (share / (share + (1 - share) * decoy_weight) for share in (low, high))
    return max(min(low, observed), 0.0), min(max(high, observed), 1.0)
