import numpy as np
import pytest
from scipy.stats import binomtest

from splicesite.report.comparison import calibration_bins
from splicesite.report.findings import calibration_advice as advice


def bins(*rows, decoy_weight=1.0):
    entries = [dict(zip(("sites", "predicted", "observed"), row, strict=True)) for row in rows]
    return calibration_bins({"calibration": entries}, decoy_weight)


@pytest.mark.parametrize("true", [0, 7, 40])
def test_the_interval_is_wilsons(true):
    (found,) = bins((40, 0.5, true / 40))
    assert (found.low, found.high) == pytest.approx(binomtest(true, 40).proportion_ci(method="wilson"), abs=1e-4)


def test_the_interval_covers_when_each_decoy_stands_for_twenty():
    counts = np.random.default_rng(0).poisson([300, 15], (1000, 2)) * [1, 20]
    found = bins(*((true + decoys, 0.5, true / (true + decoys)) for true, decoys in counts), decoy_weight=20)
    assert np.mean([entry.is_beyond_noise for entry in found]) == pytest.approx(0.05, abs=0.025)


@pytest.mark.parametrize(
    ("rows", "said", "unsaid"),
    [
        (
            [(600, 0.95, 0.83)],
            "of 100 candidates like these, expect about 83 to be true, not 95",
            "Of the",
        ),
        ([(600, 0.7, 0.83), (9, 0.95, 0.1)], "too cautious", "too sure"),
        ([(12, 0.95, 0.9)], "agrees within noise", "to rank"),
        ([(900, 0.1, 0.2), (900, 0.3, 0.5), (12, 0.95, 0.9)], "miss was given a mean probability of 0.30", "too sure"),
        ([(9, 0.5, 0.5)], "too small", "bin"),
    ],
)
def test_advice_follows_the_bins(rows, said, unsaid):
    text = " ".join(advice(bins(*rows)))
    assert said in text and unsaid not in text
