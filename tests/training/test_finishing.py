"""A finished model's threshold, calibration and background, checked on sites that it never saw."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import average_precision_score, matthews_corrcoef

import splicesite
from splicesite.data.example import read_example
from splicesite.features.design import make_design
from splicesite.model.linear import score_rows
from splicesite.support.progress import silent
from splicesite.training.fitting import Settings
from splicesite.training.run import fit_run

SETTINGS = Settings("full", ("lasso",), 1, False, False, seed=0, repeats=1, max_variables=None, max_groups=None)


def one_decoy_in(step, sites):
    keep = sites.is_true | (np.random.default_rng(0).random(len(sites.is_true)) < 1 / step)
    return replace(sites.take(np.flatnonzero(keep)), decoy_weight=float(step))


@pytest.fixture(scope="module")
def sampled():
    """The example with one decoy in five, and a run on it."""
    whole = read_example()
    dataset = replace(whole, train=one_decoy_in(5, whole.train), test=one_decoy_in(5, whole.test))
    return dataset, fit_run(dataset, make_design(dataset.window, 1), SETTINGS, 1, silent)


def test_the_threshold_is_about_the_best_on_new_sites(sampled):
    model, test = sampled[1].model, read_example().test
    scores = score_rows(model, test.windows)
    assert matthews_corrcoef(test.is_true, scores >= model.threshold) > splicesite.cor_max(test.is_true, scores) - 0.015


def test_scores_are_log2_likelihood_ratios_though_decoys_were_sampled(sampled):
    model, test = sampled[1].model, read_example().test
    scores = score_rows(model, test.windows)
    assert model.prior == pytest.approx(test.prior, rel=0.03)
    for low in (0, 2, 4):
        within = (low <= scores) & (scores < low + 2)
        expected = np.mean(np.exp2(scores) * within, where=~test.is_true)
        assert within[test.is_true].mean() == pytest.approx(expected, rel=0.3)


def test_the_results_count_each_test_decoy_by_its_weight(sampled):
    dataset, run = sampled
    labels, scores = dataset.test.is_true, score_rows(run.model, dataset.test.windows)
    weight, method = np.where(labels, 1, 5), run.results["methods"]["lasso"]
    cor_max = splicesite.cor_max(labels, scores, sample_weight=weight)
    assert [method["test"]["cor_max"], method["splits"][0]["test"]["cor_max"]] == pytest.approx([cor_max] * 2)
    precision = average_precision_score(labels, scores, sample_weight=weight)
    low, high = method["test"]["intervals"]["average_precision"]
    assert (low + high) / 2 == pytest.approx(precision, abs=0.01) and 0.04 < high - low < 0.1
    assert method["curves"]["precision"][-1] == pytest.approx(
        labels.sum() / weight[scores >= scores[labels].min()].sum(), abs=1e-5
    )
    assert method["validation"]["cor_max"] == pytest.approx(cor_max, abs=0.04)

    predicted = run.model.probability(scores, prior=labels.sum() / weight.sum())
    bins = method["calibration"]
    assert sum(own["sites"] for own in bins) == weight.sum()
    assert sum(own["sites"] * own["observed"] for own in bins) == pytest.approx(labels.sum())
    assert sum(own["sites"] * own["predicted"] for own in bins) == pytest.approx(weight @ predicted)


def test_percentiles_and_backgrounds_are_the_training_sites(sampled):
    dataset, run = sampled
    model, sites = run.model, dataset.train
    scores = score_rows(model, sites.windows[sites.is_true])
    shares = 100 * np.searchsorted(np.sort(scores), scores, "right") / len(scores)
    np.testing.assert_allclose(model.percentile(scores), shares, atol=0.2)
    is_base = sites.windows[:, :, None] == np.arange(4)
    np.testing.assert_allclose(model.base_background, is_base[~sites.is_true].mean(axis=0), atol=1e-5)
    np.testing.assert_allclose(run.results["true_site_bases"], is_base[sites.is_true].mean(axis=0), atol=1e-5)
