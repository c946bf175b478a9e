"""The variant model's fits recover what made their data, and the shipped file is what they give."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, softmax

import splicesite
from splicesite.training.variant_model.calls import choose_cutoffs, likelihood_ratios
from splicesite.training.variant_model.model import fit_variant_model
from splicesite.training.variant_model.outcomes import Observed, fit_outcomes
from splicesite.training.variant_model.submodels import SubmodelRows, fit_submodels
from splicesite.training.variant_model.tables import read_genes
from splicesite.training.variant_model.training import Training, read_training_genes
from splicesite.variants.minor_introns import shipped_minor_donors
from splicesite.variants.prediction.model import shipped_variant_model
from splicesite.variants.prediction.outcomes import OUTCOME_TERMS, OutcomeSet


def test_two_parts_are_recovered_from_their_union_and_held_to_their_signs():
    random, count = np.random.default_rng(0), 40_000
    values = random.normal(size=(2, count, 2))
    chances = expit(-2 + values[0] @ [1.5, -0.5]), expit(-3 + values[1] @ [2.0, 0.0])
    labels = random.random(count) < 1 - (1 - chances[0]) * (1 - chances[1])
    rows = {
        name: SubmodelRows(np.arange(count), own, ["x", "y"], [1, 1]) for name, own in zip("ab", values, strict=True)
    }
    held = fit_submodels(rows, labels, np.ones(count), np.zeros(count, bool))
    rows["a"] = rows["a"]._replace(signs=[1, 0])
    free = fit_submodels(rows, labels, np.ones(count), np.zeros(count, bool))
    assert held.parts["a"]["y"] == 0
    found = np.log(2) * np.array([list(part.values()) for part in free.parts.values()])
    assert found == pytest.approx(np.array([[-2, 1.5, -0.5], [-3, 2, 0]]), abs=0.15)


def test_outcome_weights_are_recovered():
    random = np.random.default_rng(0)
    weights, observed = random.normal(0, 0.5, len(OUTCOME_TERMS)), []
    for variant in range(1500):
        evidence = random.normal(size=(4, len(weights)))
        seen = random.choice(4, p=softmax(evidence @ weights))
        observed.append(Observed(variant, [OutcomeSet(1.0, [], evidence)], [np.arange(4) == seen]))
    assert list(fit_outcomes(observed).values()) == pytest.approx(weights, abs=0.15)


def test_cut_offs_and_likelihood_ratios_by_hand():
    steps = (np.arange(1000) + 0.5) / 1000
    controls = pd.DataFrame({"set": "control", "label": 0, "distance": 500, "probability": steps / 2})
    altered = pd.DataFrame({"set": "assayed", "label": 1, "distance": 3, "probability": steps})
    assert choose_cutoffs(pd.concat([controls, altered])) == {"uncertain": 0.05, "likely": 0.5}
    calls = ["likely"] * 800 + ["unlikely"] * 200 + ["likely"] * 100 + ["unlikely"] * 900
    ratios = likelihood_ratios(pd.DataFrame({"label": [1] * 1000 + [0] * 1000, "distance": 3, "call": calls}))
    assert ratios["near exons"]["likely"] == pytest.approx([8, 6.6, 9.6], rel=0.01)


def test_the_shipped_model_is_rebuilt_from_the_data(shared):
    """All but the branch points, which take a minute."""
    shipped, genes = shipped_variant_model(), read_training_genes(shared)
    training = Training.read(shared, genes, splicesite.load_model("human").chain, shipped.branch_points)
    rebuilt = fit_variant_model(training, shipped.branch_point)
    assert rebuilt.cutoffs == pytest.approx(shipped.cutoffs, abs=0.011)
    assert rebuilt.outcomes == pytest.approx(shipped.outcomes, abs=0.05)
    for part, weights in shipped.parts.items():
        assert rebuilt.parts[part] == pytest.approx(weights, abs=0.1)
    minor = read_genes(shared / "minor_introns/human.fa.gz", shared / "minor_introns/human.gtf.gz")
    assert shipped_minor_donors().recognise(minor.donors).mean() > 0.97
    assert shipped_minor_donors().recognise(genes.donors).mean() < 0.005
