"""The bands of probability that earn each strength of evidence. They come from cross-validated probabilities.

A set of labelled variants gets a smooth curve of its likelihood ratio against the probability, by logistic regression,
with a shift for each region. A band has a strength only if two things hold:

- At the band's weaker edge, the curve of every study that has enough altered variants in that region reaches the
  strength's ratio. So the bottom of a band is not carried by its top.
- The cautious end of the whole band's interval reaches it too, in suspected and in unselected variants alike, and
  so does the ratio that is counted with no curve.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit, logit

from splicesite.support.arrays import Bools, Floats
from splicesite.variants.prediction.verdicts import CLAIMS, REGIONS, STRENGTHS, Band, call_cutoffs

# The sets of variants that someone suspected, which count as one study, and those that nobody chose for their splicing.
SUSPECTED = ("spip", "barbosa", "riepe", "branch_point")
UNSELECTED = ("editing", "mfass", "mapsy")
# A study has a say in a region if it has so many altered variants there, and in a low band if it has so many in it.
_LEAST_ALTERED, _LEAST_BELOW = 20, 50
# Near exons, evidence for begins at the lowest of these floors that calls few enough neutral variants of `editing`.
_FLOORS, _MOST_NEUTRAL_CALLED = [step / 100 for step in range(40, 95, 5)], 0.06
# Deep in introns, it begins at the lowest edge that calls few enough of the population's variants.
_MOST_CONTROLS_CALLED = 0.01
# A ratio is counted directly in a band with so many variants.
LEAST_COUNTED = 30
_EDGES = [0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12]
_EDGES += [step / 100 for step in (*range(15, 95, 5), 93, 95, 97, 98, 99)]
# The curve may bend at these log odds.
_KNOTS = (-3.0, 0.0)
# In log odds: how far the regions are expected to differ, and how far the slope is expected to change at a knot.
_REGION_SPREAD, _BEND_SPREAD, _FREE = 1.0, 0.3, 100.0
_DRAWS = 2000


class Curve:
    """The likelihood ratios of some variants, among all of them near exons or all those deep in introns."""

    def __init__(self, table: pd.DataFrame) -> None:
        """`table` has `set`, `region`, `label` and `probability`."""
        self._regions, self._probabilities = table["region"].to_numpy(), table["probability"].to_numpy()
        labels, shares = table["label"].to_numpy(float), table.groupby("set")["label"].transform("mean").to_numpy()
        self.n_altered = Counter(self._regions[labels == 1])
        self._prior, self._is_altered = logit(shares), labels == 1
        X = _columns(self._regions, self._probabilities)
        precision = np.diag(
            1 / np.square([_FREE, _FREE, *[_BEND_SPREAD] * len(_KNOTS), *[_REGION_SPREAD] * len(REGIONS)])
        )

        def objective(weights: Floats) -> tuple[float, Floats]:
            log_odds = self._prior + X @ weights
            loss = (np.logaddexp(0, log_odds) - labels * log_odds).sum() + weights @ precision @ weights / 2
            return loss, (expit(log_odds) - labels) @ X + precision @ weights

        self._weights = minimize(objective, np.zeros(X.shape[1]), jac=True, method="BFGS").x
        fitted = expit(self._prior + X @ self._weights)
        covariance = np.linalg.inv(X.T * (fitted * (1 - fitted)) @ X + precision)
        self._draws = np.random.default_rng(0).multivariate_normal(self._weights, covariance, _DRAWS, method="cholesky")

    def at(self, region: str, probability: float) -> float:
        return float(np.exp(_columns(np.array([region]), np.array([probability])) @ self._weights)[0])

    def n_below(self, region: str, probability: float) -> int:
        return int(((self._regions == region) & (self._probabilities < probability)).sum())

    def _in_band(self, region: str, least: float, end: float) -> Bools:
        return (self._regions == region) & (self._probabilities >= least) & (self._probabilities < end)

    def belies(self, claim: float, region: str, least: float, end: float) -> bool:
        """Whether a band holds too few altered variants for a claim, or too many. Each set is held to its own share."""
        is_inside = self._in_band(region, least, end)
        claimed = claim * np.exp(self._prior[is_inside & ~self._is_altered]).sum()
        excess = (is_inside & self._is_altered).sum() - claimed
        return bool(is_inside.sum() >= LEAST_COUNTED and excess * (claim - 1) < 0)

    def interval(self, region: str, least: float, end: float) -> Floats:
        """The 95% interval of a band's ratio. One variant is added in its middle, so that no band is empty."""
        is_inside = self._in_band(region, least, end)
        probabilities = np.append(self._probabilities[is_inside], (least + min(end, 1)) / 2)
        prior = np.append(self._prior[is_inside], self._prior.mean())
        # Variants with one probability, to two figures of its log odds, are weighed together.
        rounded, counts = np.unique([expit(np.round(_log_odds(probabilities), 1)), prior], axis=1, return_counts=True)
        ratios = np.exp(self._draws @ _columns(np.full(len(counts), region), rounded[0]).T)
        neutral = counts / (1 + ratios * np.exp(rounded[1])) / expit(-rounded[1])
        return np.quantile((neutral * ratios).sum(axis=1) / neutral.sum(axis=1), [0.025, 0.975])


def _log_odds(probabilities: Floats) -> Floats:
    return logit(np.clip(probabilities, 5e-4, 0.999))


def _columns(regions: Any, probabilities: Floats) -> Floats:
    log_odds = _log_odds(probabilities)
    bends = [np.maximum(log_odds - knot, 0) for knot in _KNOTS]
    return np.column_stack([np.ones(len(log_odds)), log_odds, *bends, *(regions == region for region in REGIONS)])


def fit_bands(table: pd.DataFrame) -> dict[str, list[Band]]:
    """`table` has `set`, `region`, `label` and `probability`. The core takes no part."""
    table = table[table["label"].notna() & (table["region"] != "core")]
    near, deep = table[table["region"] != "deep"], table[table["region"] == "deep"]
    pooled = [Curve(near[near["set"].isin(sets)]) for sets in (SUSPECTED, UNSELECTED)]
    studies, deep_curves = [Curve(near[near["set"] == name]) for name in UNSELECTED], _deep_curves(deep)

    def near_bands(floor: float) -> dict[str, list[Band]]:
        bands = {}
        for region in ("donor", "acceptor", "exon", "intron"):
            voting = [study for study in studies if study.n_altered[region] >= _LEAST_ALTERED]
            bands[region] = choose_bands(region, [pooled[0], *voting], pooled, floor)
        return bands

    controls, neutral = table[table["set"] == "control"], table[(table["set"] == "editing") & (table["label"] == 0)]
    for floor in _FLOORS:
        bands = near_bands(floor)
        for deep_floor in _EDGES:
            bands["deep"] = choose_bands("deep", deep_curves[:1], deep_curves, deep_floor)
            if _share_called(controls, bands) <= _MOST_CONTROLS_CALLED:
                break
        if _share_called(neutral, bands) <= _MOST_NEUTRAL_CALLED:
            break
    return bands


def _share_called(variants: pd.DataFrame, bands: dict[str, list[Band]]) -> float:
    cutoffs = {region: call_cutoffs(found)["likely"] for region, found in bands.items()}
    return float((variants["probability"] >= variants["region"].map(cutoffs)).mean())


def _deep_curves(deep: pd.DataFrame) -> list[Curve]:
    # Deep in introns, no unselected assay has a variant that alters splicing. The neutral ones are set against the
    # suspected ones that do, which can check a band but says nothing of the variants at its edge.
    suspected = deep[deep["set"].isin(SUSPECTED)]
    unselected = deep[(deep["label"] == 1) == deep.index.isin(suspected.index)].assign(set="unselected")
    return [Curve(suspected.assign(set="suspected")), Curve(unselected)]


def choose_bands(region: str, edge_curves: Sequence[Curve], band_curves: Sequence[Curve], floor: float) -> list[Band]:
    """From each end of the scale inwards, each strength takes all that it can earn. None is for, below `floor`."""
    bands, low, high = [], 0.0, 2.0
    for strength, stronger in (("strong", np.inf), ("moderate", CLAIMS["strong"]), ("supporting", CLAIMS["moderate"])):
        for edge in (edge for edge in _EDGES if floor <= edge < high):
            if min(curve.at(region, edge) for curve in edge_curves) < CLAIMS[strength]:
                continue
            if any(curve.belies(CLAIMS[strength], region, edge, high) for curve in band_curves):
                continue
            if (ratio := min(curve.interval(region, edge, high)[0] for curve in band_curves)) >= CLAIMS[strength]:
                bands.append(
                    Band(edge, strength, _two_figures(min(ratio, stronger * 0.99), math.floor, CLAIMS[strength]))
                )
                high = edge
                break
    for strength, stronger in (("moderate_against", 0.0), ("supporting_against", CLAIMS["moderate_against"])):
        for edge in (edge for edge in reversed(_EDGES) if low < edge < high):
            voting = [edge_curves[0], *(curve for curve in edge_curves if curve.n_below(region, edge) >= _LEAST_BELOW)]
            if max(curve.at(region, edge) for curve in voting) > CLAIMS[strength]:
                continue
            if any(curve.belies(CLAIMS[strength], region, low, edge) for curve in band_curves):
                continue
            if (ratio := max(curve.interval(region, low, edge)[1] for curve in band_curves)) <= CLAIMS[strength]:
                bands.append(
                    Band(low, strength, _two_figures(max(ratio, stronger * 1.01), math.ceil, CLAIMS[strength]))
                )
                low = edge
                break
    return sorted([*bands, Band(low, "none", 1.0)])


def _two_figures(ratio: float, towards_one: Callable[[float], int], claim: float) -> float:
    """Rounded to the cautious side, but never past what its strength claims."""
    step = 10.0 ** (math.floor(math.log10(ratio)) - 1)
    rounded = round(towards_one(ratio / step) * step, 6)
    return max(rounded, claim) if claim > 1 else min(rounded, math.floor(claim * 100) / 100)


def measured_ratios(table: pd.DataFrame) -> dict[str, dict[str, list[float]]]:
    """`table` has `region`, `label` and `evidence`. Each ratio is followed by the ends of its 95% interval."""
    is_core, is_deep = table["region"] == "core", table["region"] == "deep"
    ratios = {
        among: {strength: counted_ratio(rows["evidence"] == strength, rows["label"] == 1) for strength in STRENGTHS}
        for among, rows in (("near exons", table[~is_core & ~is_deep]), ("deep in introns", table[is_deep]))
    }
    ratios["near exons"]["core"] = counted_ratio(is_core[~is_deep], table["label"][~is_deep] == 1)
    return ratios


def counted_ratio(is_in_band: pd.Series, is_altered: pd.Series) -> list[float]:
    """The interval is the usual one on the logarithm. Half a case is added to each count, so that none is zero."""
    in_band = np.array([(is_in_band & is_altered).sum(), (is_in_band & ~is_altered).sum()]) + 0.5
    totals = np.array([is_altered.sum(), (~is_altered).sum()]) + 0.5
    ratio, spread = in_band[0] / totals[0] / (in_band[1] / totals[1]), np.sqrt((1 / in_band - 1 / totals).sum())
    return [float(f"{end:.3g}") for end in ratio * np.exp([0, -1.96 * spread, 1.96 * spread])]
