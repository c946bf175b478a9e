"""Whether a model's probabilities came true on the test sites, and what that means for someone who scores with it."""

import math
from typing import Any, NamedTuple

_LEAST_SITES = 10
_NORMAL_95 = 1.96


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


def advice(bins: list[CalibrationBin]) -> list[str]:
    """On the highest probabilities, which are the ones acted on, and on the worst miss among the rest."""
    if not bins:
        return ["The test set is too small to check the probabilities."]
    *lower, top = bins
    sentences = [f"The highest bin of test sites was given {_outcome(top)}."]
    if not top.is_beyond_noise:
        sentences.append("That agrees within noise.")
    else:
        verdict = "too sure of its best candidates" if top.predicted > top.observed else "too cautious there"
        sentences.append(
            f"So the model is {verdict}: of 100 candidates like these, expect about {100 * top.observed:.0f} "
            f"to be true, not {100 * top.predicted:.0f}."
        )
    if missed := [entry for entry in lower if entry.is_beyond_noise]:
        worst = max(missed, key=lambda entry: abs(entry.predicted - entry.observed))
        sentences.append(
            f"Of the {len(lower)} other bins, {len(missed)} missed by more than noise, which one in twenty does by "
            f"chance. The widest such miss was given {_outcome(worst)}."
        )
    if top.is_beyond_noise or len(missed) > 1:
        sentences.append(
            "Use the probabilities to rank candidates, and read the chance that one is true from the figure. "
            "A score in bits errs in the same direction. Calls are not affected, since their threshold goes by rank."
        )
    return sentences


def _outcome(entry: CalibrationBin) -> str:
    digits = 2 if 0.05 <= entry.predicted <= 0.99 else 4
    return (
        f"a mean probability of {entry.predicted:.{digits}f}, and a share of {entry.observed:.{digits}f} were true "
        f"(95% interval {entry.low:.{digits}f} to {entry.high:.{digits}f})"
    )
