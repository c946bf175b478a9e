"""A finished model's threshold, calibration and background, checked on sites that it never saw."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import average_precision_score, matthews_corrcoef

import splicesite
from splicesite.features.design import Design, make_design
from splicesite.features.terms import Motif
from splicesite.features.window import Window
from splicesite.site_model.document import to_json
from splicesite.site_model.linear import score_rows
from splicesite.support.progress import silent
from splicesite.training.datasets.example import read_example
from splicesite.training.datasets.sites import Dataset, Sites, paper_split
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
    edges = [0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1]
    assert [group["sites"] for group in bins] == [
        size for size in np.histogram(predicted, edges, weights=weight)[0] if size
    ]
    assert sum(group["sites"] * group["observed"] for group in bins) == pytest.approx(labels.sum())
    assert sum(group["sites"] * group["predicted"] for group in bins) == pytest.approx(weight @ predicted)


def test_percentiles_and_backgrounds_are_the_training_sites(sampled):
    dataset, run = sampled
    model, sites = run.model, dataset.train
    scores = score_rows(model, sites.windows[sites.is_true])
    shares = 100 * np.searchsorted(np.sort(scores), scores, "right") / len(scores)
    np.testing.assert_allclose(model.percentile(scores), shares, atol=0.2)
    is_base = sites.windows[:, :, None] == np.arange(4)
    np.testing.assert_allclose(model.base_background, is_base[~sites.is_true].mean(axis=0), atol=1e-5)
    np.testing.assert_allclose(run.results["true_site_bases"], is_base[sites.is_true].mean(axis=0), atol=1e-5)


@pytest.mark.parametrize("protocol", ["paper", "full"])
def test_a_model_owes_nothing_to_the_test_sites_but_the_papers_ratio(sampled, protocol):
    dataset, settings = sampled[0], replace(SETTINGS, protocol=protocol)
    other = replace(dataset.test, windows=dataset.test.windows[::-1])
    if protocol == "full":
        other = other.take(np.arange(0, len(other.is_true) // 2))
    other = replace(other, decoy_weight=1.0)
    first, second = (
        fit_run(replace(dataset, test=test), make_design(dataset.window, 1), settings, 1, silent).model
        for test in (dataset.test, other)
    )
    assert to_json(first) == to_json(second)
    sites = dataset.train
    assert first.prior == pytest.approx(sites.is_true.sum() / np.where(sites.is_true, 1, 5).sum())


def test_a_cores_offset_is_its_share_of_the_annotations_introns(sampled):
    counts = np.zeros(16, int)
    counts[[9, 11]] = 1_000_000, 4_000_000  # GC and GT, which drown the thousand introns that are borrowed
    dataset = replace(sampled[0], core_counts=counts)
    offsets = fit_run(dataset, make_design(dataset.window, 1), SETTINGS, 1, silent).model.core_offsets
    assert offsets[[9, 11]] == pytest.approx([-2, 0], abs=0.001) and -30 < offsets[0] < -15


def test_under_the_papers_protocol_the_threshold_is_the_best_on_the_validation_set():
    sites, run = read_example().train, splicesite.train("example", methods="lasso", order=1)
    test = run.results["data"]["test"]
    _, held = paper_split(sites, test["decoys"] / test["true"], np.random.default_rng([0, 0]))
    called = score_rows(run.model, sites.windows[held]) >= run.model.threshold
    lasso = run.results["methods"]["lasso"]
    assert matthews_corrcoef(sites.is_true[held], called) == pytest.approx(lasso["validation"]["cor_max"])
    assert not lasso["warnings"]


@pytest.mark.parametrize("method", ["lasso", "group"])
def test_a_motifs_background_is_its_mean_count_among_decoys(method):
    window, random = Window("donor", 3, 20), np.random.default_rng(0)
    is_true = np.arange(900) < 300
    free = random.integers(4, size=(900, len(window.free_indexes)), dtype=np.uint8)
    free[is_true, 8:] *= random.random((300, 13)) < 0.7  # true sites are rich in A
    sites = Sites(window.with_core(free), is_true)
    design = Design(window, [*make_design(window, 1).terms[:9], *(Motif(base, 8, 20) for base in "ACGT")])
    settings = replace(SETTINGS, methods=(method,), orthonormalize=method == "group")
    model = fit_run(Dataset("made up", "made up", window, sites, sites, ""), design, settings, 1, silent).model
    background = dict(zip(model.terms, model.term_background, strict=True))
    assert background[Motif("A", 8, 20)] == pytest.approx((free[~is_true, 8:] == 0).sum(axis=1).mean())
