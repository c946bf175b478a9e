"""The variant model's fits recover what made their data, and the shipped file is what they give."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

import splicesite
from data_scripts.variant_model.assays import open_assays
from data_scripts.variant_model.calibration import Pool, choose_bands, counted_ratio, pools_of
from data_scripts.variant_model.model import (
    ASSAYS,
    fit_variant_model,
    read_training_genes,
    with_evidence,
)
from data_scripts.variant_model.outcomes import ASSUMED, Observed, fit_outcomes
from data_scripts.variant_model.submodels import SubmodelRows, fit_submodels
from data_scripts.variant_model.tables import read_genes
from data_scripts.variant_model.words import fit_random_exons
from splicesite.features.alphabet import encode, pack
from splicesite.support.blas import one_blas_thread
from splicesite.variants.minor_introns import shipped_minor_donors
from splicesite.variants.prediction.model import shipped_variant_model
from splicesite.variants.prediction.outcomes.ranking import OUTCOME_TERMS, OutcomeCandidates
from splicesite.variants.prediction.verdicts import CLAIMS, DEEP_IN_INTRONS, NEAR_EXONS
from tests.helpers import random_dna


def two_submodels(signs, of_regions=(0.0, 0.0), shift=0.0):
    """Fitted to variants in three regions, of which the first has no constant. An assay shifts a third of them."""
    random, count = np.random.default_rng(0), 40_000
    values, is_shifted = random.normal(size=(2, count, 2)), random.random((count, 1)) < 1 / 3
    regions = random.integers(3, size=(count, 1)) == [1, 2]
    offsets = regions @ of_regions + shift * is_shifted[:, 0]
    chances = expit(-2 + values[0] @ [1.5, -0.5] + offsets), expit(-3 + values[1] @ [2.0, 0.0] + offsets)
    truth = 1 - (1 - chances[0]) * (1 - chances[1])
    rows = {
        "a": SubmodelRows(np.arange(count), values[0], ["x", "y"], signs),
        "b": SubmodelRows(np.arange(count), values[1], ["x", "y"], [1, 1]),
    }
    fitted = fit_submodels(rows, random.random(count) < truth, np.ones(count), regions, is_shifted)
    return fitted, (fitted.probabilities(rows, regions) - truth)[~is_shifted[:, 0]]


def test_two_submodels_and_the_regions_constants_are_recovered_without_an_assays_shift():
    fitted, errors = two_submodels([1, 0], of_regions=(0.8, -1.2), shift=1.0)
    found = np.log(2) * np.array([list(part.values()) for part in fitted.coefficients.values()])
    assert found == pytest.approx(np.array([[-2, 1.5, -0.5], [-3, 2, 0]]), abs=0.15)
    assert np.log(2) * fitted.regions == pytest.approx([0.8, -1.2], abs=0.08)
    assert np.abs(errors).mean() < 0.01


def test_a_coefficient_is_held_to_its_sign():
    held = two_submodels([-1, 1])[0].coefficients["a"]
    assert held["x"] == held["y"] == 0


def test_outcome_weights_are_recovered_from_what_each_study_could_see():
    """Half the variants come from a study that never reports the first of their four outcomes."""
    random, count = np.random.default_rng(0), 5000
    is_fitted = np.array([name not in ASSUMED and "RNA-seq" not in name for name in OUTCOME_TERMS])
    weights, terms = random.normal(0, 0.4, len(is_fitted)), random.normal(size=(count, 4, len(is_fitted))) * is_fitted
    is_visible = (np.arange(4) > 0) | (np.arange(count)[:, None] % 2 == 0)
    seen = np.argmax(np.where(is_visible, terms @ weights + random.gumbel(size=(count, 4)), -np.inf), axis=1)
    variants = np.repeat(np.arange(count), 4)
    candidates = OutcomeCandidates(variants, np.ones(4 * count), *[variants] * 6, terms.reshape(4 * count, -1))
    found = fit_outcomes(Observed(candidates, variants, (np.arange(4) == seen[:, None]).ravel(), is_visible.ravel()))
    assert np.array(list(found.values()))[is_fitted] == pytest.approx(weights[is_fitted], abs=0.1)


def simulated(count, slope, seed, middle=0.1):
    """Variants whose likelihood ratio is exactly their odds over those of `middle`, to the power of `slope`."""
    random = np.random.default_rng(seed)
    labels = random.random(count) < 0.3
    log_ratios = random.normal(np.where(labels, 2, -2), 2)
    probabilities = expit(log_ratios / slope + logit(middle))
    return pd.DataFrame({"region": "exon", "label": labels, "probability": probabilities})


def graded(table, bands):
    return with_evidence(table, {NEAR_EXONS: bands, DEEP_IN_INTRONS: bands})


@pytest.mark.parametrize(("count", "least_bands"), [(100, 2), (1000, 5), (20_000, 5)])
def test_every_band_is_worth_what_it_claims_on_fresh_data_from_either_of_two_sources(count, least_bands):
    slopes = 1.0, 0.6
    bands = choose_bands([Pool(simulated(count, slope, seed)) for seed, slope in enumerate(slopes)])
    assert len(bands) >= least_bands
    for slope in slopes:
        fresh = graded(simulated(200_000, slope, 9), bands)
        shares = pd.crosstab(fresh["evidence"], fresh["label"], normalize="columns")
        ratios = shares[True] / shares[False]
        for _, strength, shown in bands:
            if CLAIMS[strength] > 1:
                assert shown >= CLAIMS[strength] and ratios[strength] >= 0.95 * shown
            elif CLAIMS[strength] < 1:
                assert shown <= CLAIMS[strength] and ratios[strength] <= 1.05 * shown


def test_a_pools_curve_recovers_the_ratio_at_a_probability():
    pool = Pool(simulated(50_000, 0.6, 0))
    for probability in (0.01, 0.1, 0.5, 0.9):
        assert pool.ratio_at(probability) == pytest.approx((9 * probability / (1 - probability)) ** 0.6, rel=0.1)


def test_a_strength_is_not_earned_by_a_bands_far_end_alone():
    """From 0.1 up, the band as a whole would count as supporting, though at 0.1 the evidence is against."""
    table = simulated(20_000, 1.0, 0, middle=0.6)
    for band in choose_bands([Pool(table)]):
        assert CLAIMS[band.strength] <= 1 or band.least >= 0.6


def test_a_probability_that_says_nothing_in_one_pool_earns_no_strength():
    table = simulated(5000, 1.0, 0)
    telling, silent = Pool(table), Pool(table.assign(label=table["label"].to_numpy()[::-1]))
    assert choose_bands([silent]) == choose_bands([telling, silent]) == [(0, "none", 1)]


def assert_evidence_agrees_with_calls(bands):
    table = graded(pd.DataFrame({"region": "exon", "probability": np.arange(1001) / 1000}), bands)
    claims, is_unlikely = table["evidence"].map(CLAIMS), table["call"] == "unlikely"
    assert claims.is_monotonic_increasing and claims[is_unlikely].max() <= 1 <= claims[~is_unlikely].min()


@pytest.mark.parametrize("middle", [0.005, 0.1, 0.8])
def test_evidence_never_contradicts_a_call_however_far_off_the_probabilities_are(middle):
    bands = choose_bands([Pool(simulated(5000, 1.0, 0, middle))])
    assert len(bands) > 1
    assert_evidence_agrees_with_calls(bands)


def test_nor_do_the_shipped_bands():
    for bands in shipped_variant_model().evidence_bands.values():
        assert_evidence_agrees_with_calls(bands)


def test_pools_leave_out_the_core_the_unlabelled_and_the_minigenes():
    rows = [
        ("spip", "donor", 1),
        ("bap1", "exon", 0),
        ("spip", "deep", 1),
        ("spip", "deep", 0),
        ("control", "deep", 0),
        ("spip", "core", 1),
        ("spip", "exon", np.nan),
        ("mfass", "exon", 1),
    ]
    pools = pools_of(pd.DataFrame(rows, columns=["set", "region", "label"]))
    assert {among: {name: list(pool.index) for name, pool in found.items()} for among, found in pools.items()} == {
        NEAR_EXONS: {"RNA-tested": [0], "Editing": [1]},
        DEEP_IN_INTRONS: {"RNA-tested": [2, 3], "Controls": [2, 4]},
    }


def test_a_counted_ratio_by_hand():
    is_called = pd.Series([True] * 800 + [False] * 200 + [True] * 100 + [False] * 900)
    assert counted_ratio(is_called, pd.Series([True] * 1000 + [False] * 1000)) == pytest.approx([8, 6.6, 9.6], rel=0.01)


def test_the_words_of_random_exons_are_recovered(monkeypatch):
    monkeypatch.setattr("data_scripts.variant_model.words.WORD", 3)
    monkeypatch.setattr("data_scripts.variant_model.words._N_WORDS", 64)
    random = np.random.default_rng(0)
    exons = [random_dna(random, 40) for _ in range(1500)]
    odds = np.exp2([2 * exon.count("GAA") - 2 * exon.count("TAG") for exon in exons])
    bits = fit_random_exons(pd.DataFrame({"random_bases": exons, "included": 1e4 * odds, "skipped": 1e4}))
    gaa, tag = (pack(encode(word)) for word in ("GAA", "TAG"))
    assert bits[[gaa, tag]] == pytest.approx([2, -2], abs=0.2) and np.abs(np.delete(bits, [gaa, tag])).max() < 0.2


def test_the_shipped_model_is_rebuilt_from_the_data(shared):
    """All but its tables, which take minutes."""
    shipped = shipped_variant_model()
    with one_blas_thread(), open_assays(shared, ASSAYS, splicesite.load_model("human").chain) as assays:
        rebuilt = fit_variant_model(shared, assays, shipped)
    for among, bands in shipped.evidence_bands.items():
        found = rebuilt.evidence_bands[among]
        assert [band.strength for band in found] == [band.strength for band in bands]
        # A band that is barely earned can move by a step with another machine's order of sums.
        assert [band.least for band in found] == pytest.approx([band.least for band in bands], rel=0.45)
    assert rebuilt.regions == pytest.approx(shipped.regions, abs=0.05)
    assert rebuilt.outcomes == pytest.approx(shipped.outcomes, abs=0.05)
    for submodel, weights in shipped.submodels.items():
        assert rebuilt.submodels[submodel] == pytest.approx(weights, abs=0.15)
    minor = read_genes(shared / "minor_introns/human.fa.gz", shared / "minor_introns/human.gtf.gz")
    assert shipped_minor_donors().recognise(minor.donors).mean() > 0.97
    assert shipped_minor_donors().recognise(read_training_genes(shared).donors).mean() < 0.005
