"""The two cut-offs, and what each call is worth as evidence. Both come from cross-validated probabilities."""

import numpy as np
import pandas as pd

from splicesite.variants.prediction.model import NEAR_EXON
from splicesite.variants.prediction.verdicts import CALLS

_STEPS = np.arange(1, 100) / 100
_MOST_CONTROLS_CALLED = 0.005
_MOST_ALTERED_MISSED = 0.05


def choose_cutoffs(table: pd.DataFrame) -> dict[str, float]:
    """`table` has `set`, `label`, `distance` and `probability`.

    "likely" is the lowest that calls few enough population controls. "uncertain" is the highest that leaves few
    enough of the splice-altering variants near exons below it.
    """
    controls = table.loc[table["set"] == "control", "probability"]
    altered = table.loc[(table["label"] == 1) & (table["distance"] <= NEAR_EXON), "probability"]
    return {
        "uncertain": max(float(step) for step in _STEPS if (altered < step).mean() <= _MOST_ALTERED_MISSED),
        "likely": min(float(step) for step in _STEPS if (controls >= step).mean() <= _MOST_CONTROLS_CALLED),
    }


def likelihood_ratios(table: pd.DataFrame) -> dict[str, dict[str, list[float]]]:
    """`table` has `label`, `distance` and `call`. Each ratio is followed by the ends of its 95% interval."""
    is_near = table["distance"] <= NEAR_EXON
    return {
        region: {call: _ratio(own["call"] == call, own["label"] == 1) for call in CALLS}
        for region, own in (("near exons", table[is_near]), ("deep in introns", table[~is_near]))
    }


def _ratio(is_called: pd.Series, is_altered: pd.Series) -> list[float]:
    """The interval is the usual one on the logarithm. Half a case is added to each count, so that none is zero."""
    called = np.array([(is_called & is_altered).sum(), (is_called & ~is_altered).sum()]) + 0.5
    totals = np.array([is_altered.sum(), (~is_altered).sum()]) + 0.5
    ratio, spread = called[0] / totals[0] / (called[1] / totals[1]), np.sqrt((1 / called - 1 / totals).sum())
    return [float(f"{own:.3g}") for own in ratio * np.exp([0, -1.96 * spread, 1.96 * spread])]
