"""What each protocol hands to the solver, checked against the sites themselves."""

from dataclasses import replace

import numpy as np
import pytest

from splicesite.features.design import make_design
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.training import protocols
from splicesite.training.datasets.example import read_example
from splicesite.training.datasets.sites import Dataset, Sites


def class_weights(sample):
    return np.array([sample.weight @ sample.target, sample.weight @ (1 - sample.target)])


def sampled_dataset(site, n_true, n_decoys, decoy_weight):
    """Random windows along a genome. True sites lean to A at the first five bases."""
    window, random = STANDARD_WINDOWS[site], np.random.default_rng(0)
    is_true = random.permutation(n_true + n_decoys) < n_true
    free = random.integers(4, size=(len(is_true), len(window.free_indexes)), dtype=np.uint8)
    free[is_true, :5] *= random.random((n_true, 5)) < 0.5
    sites = Sites(window.with_core(free), is_true, decoy_weight, in_genome_order=True)
    return Dataset("made up", "made up", window, sites, sites, "")


def fitter_of(protocol, dataset):
    split = protocols.PROTOCOLS[protocol](dataset, make_design(dataset.window, 1), np.random.default_rng(0), 1)
    return split.fitter, split.sizes


@pytest.mark.parametrize(("site", "n_folds"), [("donor", 10), ("acceptor", 5)])
def test_the_full_protocol_weighs_sampled_decoys_up_and_holds_each_site_out_once(site, n_folds):
    fitter, sizes = fitter_of("full", sampled_dataset(site, 200, 3000, decoy_weight=7.0))
    assert sizes == {"fit": {"true": 200, "decoys": 3000}, "folds": n_folds}
    assert class_weights(fitter.sample) == pytest.approx([200, 21_000])
    assert sum(class_weights(fold.held) for fold in fitter.folds) == pytest.approx([200, 21_000])
    for fold in fitter.folds:
        assert class_weights(fold.train) + class_weights(fold.held) == pytest.approx([200, 21_000])
        assert class_weights(fold.held)[0] == pytest.approx(200 / n_folds)


def test_thinned_decoys_stand_for_all_of_them(monkeypatch):
    monkeypatch.setattr(protocols, "_MOST_LISTED_DECOYS", 4000)
    fitter, sizes = fitter_of("full", sampled_dataset("acceptor", 400, 20_000, decoy_weight=2.0))
    sample = fitter.sample
    assert sizes["fit"]["decoys"] == pytest.approx(4000, rel=0.05)
    assert class_weights(sample) == pytest.approx([400, 40_000], rel=0.05)
    # Thinning prefers decoys that start with A, as true sites do, and the weights must undo that.
    is_decoy, starts_with_a = sample.target == 0, sample.matrix.dot(np.eye(sample.matrix.shape[1])[0])
    assert starts_with_a[is_decoy].mean() > 0.35
    assert np.average(starts_with_a, weights=sample.weight * is_decoy) == pytest.approx(0.25, abs=0.025)


def test_only_the_test_sets_ratio_shapes_the_papers_validation_set():
    dataset = read_example()
    for n_decoys in (200, 1000):
        rows = [np.flatnonzero(dataset.test.is_true)[:100], np.flatnonzero(~dataset.test.is_true)[:n_decoys]]
        fitter, sizes = fitter_of("paper", replace(dataset, test=dataset.test.take(np.concatenate(rows))))
        n_fit = round(dataset.train.n_true * 2 / 3)
        n_held = dataset.train.n_true - n_fit
        assert sizes["fit"] == {"true": n_fit, "decoys": n_fit}
        assert sizes["validation"] == {"true": n_held, "decoys": n_held * n_decoys // 100}
        assert class_weights(fitter.folds[0].held) == pytest.approx(list(sizes["validation"].values()))
