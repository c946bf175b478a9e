"""The variant model's fits recover what made their data, and the shipped file is what they give."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import splicesite
from data_scripts.variant_model.assays import open_assays
from data_scripts.variant_model.calibration import Curve, choose_bands, counted_ratio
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
from splicesite.variants.minor_introns import shipped_minor_donors
from splicesite.variants.prediction.model import shipped_variant_model
from splicesite.variants.prediction.outcomes.ranking import OUTCOME_TERMS, OutcomeCandidates
from splicesite.variants.prediction.verdicts import CLAIMS, REGIONS, call_cutoffs
from tests.helpers import random_dna


def test_two_submodels_are_recovered_from_their_union_and_held_to_their_signs():
    random, count = np.random.default_rng(0), 40_000
    values = random.normal(size=(2, count, 2))
    chances = expit(-2 + values[0] @ [1.5, -0.5]), expit(-3 + values[1] @ [2.0, 0.0])
    labels = random.random(count) < 1 - (1 - chances[0]) * (1 - chances[1])
    rows = {
        name: SubmodelRows(np.arange(count), terms, ["x", "y"], [1, 1])
        for name, terms in zip("ab", values, strict=True)
    }
    held = fit_submodels(rows, labels, np.ones(count), np.zeros((count, 0), bool))
    rows["a"] = rows["a"]._replace(signs=[1, 0])
    free = fit_submodels(rows, labels, np.ones(count), np.zeros((count, 0), bool))
    assert held.coefficients["a"]["y"] == 0
    found = np.log(2) * np.array([list(part.values()) for part in free.coefficients.values()])
    assert found == pytest.approx(np.array([[-2, 1.5, -0.5], [-3, 2, 0]]), abs=0.15)


def test_outcome_weights_are_recovered_from_what_each_study_could_see():
    """Half the variants come from a study that never reports the first of their four outcomes."""
    random, count = np.random.default_rng(0), 5000
    is_fitted = np.array([name not in ASSUMED and "RNA-seq" not in name for name in OUTCOME_TERMS])
    weights, terms = random.normal(0, 0.4, len(is_fitted)), random.normal(size=(count, 4, len(is_fitted))) * is_fitted
    is_visible = (np.arange(4) > 0) | (np.arange(count)[:, None] % 2 == 0)
    seen = np.argmax(np.where(is_visible, terms @ weights + random.gumbel(size=(count, 4)), -np.inf), axis=1)
    variants = np.repeat(np.arange(count), 4)
    candidates = OutcomeCandidates(variants, np.ones(4 * count), *[variants] * 4, terms.reshape(4 * count, -1))
    found = fit_outcomes(Observed(candidates, variants, (np.arange(4) == seen[:, None]).ravel(), is_visible.ravel()))
    assert np.array(list(found.values()))[is_fitted] == pytest.approx(weights[is_fitted], abs=0.1)


def simulated(count, slope, seed):
    """Variants whose likelihood ratio at a probability p is exactly (p / (1 − p)) ** slope."""
    random = np.random.default_rng(seed)
    labels = random.random(count) < 0.3
    log_ratios = random.normal(np.where(labels, 2, -2), 2)
    return pd.DataFrame({"set": "a", "region": "exon", "label": labels, "probability": expit(log_ratios / slope)})


@pytest.mark.parametrize("count", [60, 400, 20_000])
def test_every_band_is_worth_what_it_claims_in_the_weaker_of_two_sources(count):
    curves = [Curve(simulated(count, slope, seed)) for seed, slope in enumerate((1.0, 0.6))]
    bands = choose_bands("exon", curves, curves, 0.0)
    fresh = with_evidence(simulated(200_000, 0.6, 9), dict.fromkeys(REGIONS, bands))
    for band in bands:
        ratio = counted_ratio(fresh["evidence"] == band.strength, fresh["label"])[0]
        claim = CLAIMS[band.strength]
        assert claim == 1 or (
            ratio >= 0.95 * band.ratio >= 0.95 * claim if claim > 1 else ratio <= 1.05 * band.ratio <= 1.05 * claim
        )
    if count == 20_000:
        edges = {band.strength: band.least for band in bands}
        assert [edges["supporting"], edges["moderate"]] == pytest.approx(expit(np.log([2.08, 4.33]) / 0.6), abs=0.05)


def test_a_probability_that_says_nothing_earns_no_strength():
    table = simulated(5000, 1.0, 0)
    curves = [Curve(table.assign(label=table["label"].to_numpy()[::-1]))]
    assert [band.strength for band in choose_bands("exon", curves, curves, 0.0)] == ["none"]


def test_a_band_that_its_own_count_belies_is_not_given():
    table = simulated(20_000, 1.0, 0)
    is_odd = table["probability"].between(0.005, 0.007) & (table.index % 2 == 0)
    curve = Curve(table.assign(label=table["label"] | is_odd))
    claim = CLAIMS["supporting_against"]
    assert curve.interval("exon", 0.005, 0.007)[1] < claim and curve.belies(claim, "exon", 0.005, 0.007)
    assert not curve.belies(claim, "exon", 0.01, 0.1) and not curve.belies(CLAIMS["moderate"], "exon", 0.9, 1)
    assert curve.belies(CLAIMS["moderate"], "exon", 0.5, 0.6)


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
    with open_assays(shared, ASSAYS, splicesite.load_model("human").chain) as assays:
        rebuilt = fit_variant_model(shared, assays, shipped)
    for region, bands in shipped.evidence_bands.items():
        assert call_cutoffs(rebuilt.evidence_bands[region]) == pytest.approx(call_cutoffs(bands), rel=0.45)
    assert rebuilt.outcomes == pytest.approx(shipped.outcomes, abs=0.05)
    for submodel, weights in shipped.submodels.items():
        assert rebuilt.submodels[submodel] == pytest.approx(weights, abs=0.15)
    minor = read_genes(shared / "minor_introns/human.fa.gz", shared / "minor_introns/human.gtf.gz")
    assert shipped_minor_donors().recognise(minor.donors).mean() > 0.97
    assert shipped_minor_donors().recognise(read_training_genes(shared).donors).mean() < 0.005
