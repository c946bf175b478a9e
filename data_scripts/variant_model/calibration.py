"""The bands of probability that earn each strength of evidence. They come from cross-validated probabilities.

A band earns a strength if two things hold in each pool of assayed variants:

- The 95% interval of the band's counted likelihood ratio reaches the strength's, even at its end nearer to 1.
- At the band's weaker edge, a smooth curve of the ratio still points the right way, and is at most one strength weaker.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
from scipy.special import logit
from sklearn.linear_model import LogisticRegression

from splicesite.support.arrays import Floats
from splicesite.variants.prediction.verdicts import CLAIMS, CUTOFFS, DEEP_IN_INTRONS, NEAR_EXONS, STRENGTHS, Band

# The sets of variants whose RNA was tested because someone suspected them, and those of genome editing.
RNA_TESTED = ("spip", "barbosa", "riepe", "branch_point")
EDITING = ("editing", "bap1")
# From the weakest, with the points that each is worth in a classification.
_POINTS_FOR = {"supporting": 1, "moderate": 2, "strong": 4}
_POINTS_AGAINST = {"supporting_against": 1, "moderate_against": 2}
# Evidence changes sides at the cut-off of an unlikely call, so that it never contradicts a call.
_EDGES_FOR = (CUTOFFS["uncertain"], 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
_EDGES_AGAINST = (CUTOFFS["uncertain"], 0.07, 0.05, 0.03, 0.02, 0.01, 0.005, 0.002)
# The curve may bend at these log odds.
_KNOTS = (-3.0, 0.0)


class Pool:
    """Some variants with a `label` and a `probability`, and their likelihood ratios."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._probabilities, self._is_altered = table["probability"].to_numpy(), table["label"].to_numpy() == 1
        self._curve = LogisticRegression(max_iter=1000).fit(_columns(self._probabilities), self._is_altered)

    def ratio_at(self, probability: float) -> float:
        log_odds = self._curve.decision_function(_columns(np.array([probability])))[0]
        return math.exp(log_odds - logit(self._is_altered.mean()))

    def interval(self, least: float, end: float) -> list[float]:
        return counted_ratio(self._between(least, end), self._is_altered)[1:]

    def share(self, least: float, end: float) -> float:
        return float(self._between(least, end).mean())

    def _between(self, least: float, end: float) -> np.ndarray:
        return (self._probabilities >= least) & (self._probabilities < end)


def _columns(probabilities: Floats) -> Floats:
    log_odds = logit(np.clip(probabilities, 5e-4, 0.999))
    return np.column_stack([log_odds, *(np.maximum(log_odds - knot, 0) for knot in _KNOTS)])


def pools_of(table: pd.DataFrame) -> dict[str, dict[str, pd.DataFrame]]:
    """`table` has `set`, `region`, `label` and `probability`. The core takes no part."""
    table = table[table["label"].notna() & (table["region"] != "core")]
    near, deep = table[table["region"] != "deep"], table[table["region"] == "deep"]
    is_tested = deep["set"].isin(RNA_TESTED)
    # No editing assay has a deep variant that alters splicing. So the neutral ones that nobody suspected are set
    # against the tested ones that do.
    unsuspected = deep[np.where(deep["label"] == 1, is_tested, deep["set"].isin([*EDITING, "control"]))]
    return {
        NEAR_EXONS: {"RNA-tested": near[near["set"].isin(RNA_TESTED)], "Editing": near[near["set"].isin(EDITING)]},
        DEEP_IN_INTRONS: {"RNA-tested": deep[is_tested], "Controls": unsuspected},
    }


def fit_bands(table: pd.DataFrame) -> dict[str, list[Band]]:
    return {among: choose_bands(list(map(Pool, pools.values()))) for among, pools in pools_of(table).items()}


def choose_bands(pools: Sequence[Pool]) -> list[Band]:
    against, none_from = _best_side(pools, _POINTS_AGAINST, (*_EDGES_AGAINST, 0.0))
    towards, none_to = _best_side(pools, _POINTS_FOR, (*_EDGES_FOR, math.inf))
    return sorted([*against, *towards, *[Band(none_from, "none", 1.0)] * (none_from < none_to)])


def _best_side(pools: Sequence[Pool], points: dict[str, int], edges: Sequence[float]) -> tuple[list[Band], float]:
    """As many bands as can be earned, and where the weakest begins. `edges` run outwards from the middle.

    More bands keep a ratio closer to the variant that it is given for. Of the ways to draw so many, this is the one
    that gives the pools' variants the most points.
    """

    @cache
    def earned(strength: str, inner: float, outer: float) -> Band | None:
        (least, end), claim = sorted((inner, outer)), CLAIMS[strength]
        stronger = next((CLAIMS[name] for name in points if points[name] > points[strength]), None)
        weaker = next((CLAIMS[name] for name in reversed(points) if points[name] < points[strength]), 1)
        if claim > 1:
            ratio = min(pool.interval(least, end)[0] for pool in pools)
            holds = ratio >= claim and all(pool.ratio_at(inner) > weaker for pool in pools)
            shown = _two_figures(min(ratio, 0.99 * (stronger or math.inf)), math.floor, claim)
        else:
            ratio = max(pool.interval(least, end)[1] for pool in pools)
            holds = ratio <= claim and all(pool.ratio_at(inner) < weaker for pool in pools)
            shown = _two_figures(max(ratio, 1.01 * (stronger or 0)), math.ceil, claim)
        return Band(least, strength, shown) if holds else None

    best, most, begins = [], (0, 0.0), edges[-1]
    for count in range(1, len(points) + 1):
        for strengths in combinations(points, count):
            for inner_edges in combinations(edges[:-1], count):
                ranges = dict(zip(strengths, pairwise([*inner_edges, edges[-1]]), strict=True))
                bands = [band for strength, ends in ranges.items() if (band := earned(strength, *ends))]
                total = sum(points[name] * pool.share(*sorted(ends)) for name, ends in ranges.items() for pool in pools)
                if len(bands) == count and (count, total) > most:
                    best, most, begins = bands, (count, total), inner_edges[0]
    return best, begins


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
        for among, rows in ((NEAR_EXONS, table[~is_core & ~is_deep]), (DEEP_IN_INTRONS, table[is_deep]))
    }
    ratios[NEAR_EXONS]["core"] = counted_ratio(is_core[~is_deep], table["label"][~is_deep] == 1)
    return ratios


def counted_ratio(is_in_band: pd.Series, is_altered: pd.Series) -> list[float]:
    """The interval is the usual one on the logarithm. Half a case is added to each count, so that none is zero."""
    in_band = np.array([(is_in_band & is_altered).sum(), (is_in_band & ~is_altered).sum()]) + 0.5
    totals = np.array([is_altered.sum(), (~is_altered).sum()]) + 0.5
    ratio, spread = in_band[0] / totals[0] / (in_band[1] / totals[1]), np.sqrt((1 / in_band - 1 / totals).sum())
    return [float(f"{end:.3g}") for end in ratio * np.exp([0, -1.96 * spread, 1.96 * spread])]
