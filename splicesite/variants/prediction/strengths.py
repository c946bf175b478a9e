"""What a probability is worth as evidence, on the Bayesian scale of the ACMG/AMP guidelines."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.variants.prediction.verdicts import CORE, REGIONS

# From the most against to the most for, with the likelihood ratio that each claims.
CLAIMS = {
    "moderate_against": 1 / 4.33,
    "supporting_against": 1 / 2.08,
    "none": 1.0,
    "supporting": 2.08,
    "moderate": 4.33,
    "strong": 18.7,
}
STRENGTHS = tuple(CLAIMS)
_NONE = STRENGTHS.index("none")


class Band(NamedTuple):
    """The probabilities from `least` up to the next band's. `ratio` is the cautious estimate for them."""

    least: float
    strength: str
    ratio: float


class Graded(NamedTuple):
    """One entry a variant. A strength is its place in STRENGTHS, and a call its place in CALLS."""

    strength: Ints
    ratio: Floats
    call: Ints


def grade(bands: Mapping[str, Sequence[Band]], regions: Ints, probabilities: Floats) -> Graded:
    """`bands` has each region's, rising. In the core there is no strength, but the intron's bands give the call."""
    strengths, ratios = np.empty(len(regions), np.int64), np.empty(len(regions))
    for number, region in enumerate(REGIONS):
        leasts, names, band_ratios = zip(*bands["intron" if number == CORE else region], strict=True)
        rows = np.flatnonzero(regions == number)
        found = np.searchsorted(leasts, probabilities[rows], "right") - 1
        strengths[rows], ratios[rows] = np.array(list(map(STRENGTHS.index, names)))[found], np.array(band_ratios)[found]
    is_core = regions == CORE
    return Graded(np.where(is_core, -1, strengths), np.where(is_core, np.nan, ratios), np.sign(strengths - _NONE) + 1)


def call_cutoffs(bands: Sequence[Band]) -> dict[str, float]:
    """The least probability of an uncertain call and of a likely one."""
    return {
        call: min((band.least for band in bands if STRENGTHS.index(band.strength) >= least), default=1.0)
        for call, least in (("uncertain", _NONE), ("likely", _NONE + 1))
    }
