from dataclasses import replace

import numpy as np
import pytest

import splicesite
from splicesite.features.design import make_design
from splicesite.lasso.metrics import rank
from splicesite.support.progress import silent
from splicesite.training import fitting
from splicesite.training.datasets.example import read_example
from splicesite.training.fitting import HeldOut, smallest_as_good
from splicesite.training.run import fit_run


def held_out_sites(random, n_true, n_decoys, decoy_weight=1.0):
    true = 1.0 * (np.arange(n_true + n_decoys) < n_true)
    return HeldOut(true, (1 - true) * decoy_weight, (1 - true) * decoy_weight**2), random.normal(2.5 * true)


@pytest.mark.parametrize("decoy_weight", [1.0, 4.0])
def test_standard_errors_match_the_spread_over_fresh_samples(decoy_weight):
    random, values, errors = np.random.default_rng(0), [], []
    for _ in range(200):
        held, first = held_out_sites(random, 1500, 6000, decoy_weight)
        second = first + random.normal(0, 0.4, len(first))
        one, two = (rank(scores, held.true, held.decoys).cor_max() for scores in (first, second))
        values.append((one, one - two))
        influences = held.influences(first)
        errors.append((held.standard_error(influences), held.standard_error(influences - held.influences(second))))
    alone, paired = np.mean(errors, axis=0) / np.std(values, axis=0)
    assert alone == pytest.approx(1, abs=0.12) and 0.95 < paired < 1.3


def test_the_smallest_model_is_as_good_only_within_the_noise_of_its_difference():
    random = np.random.default_rng(1)
    held, best = held_out_sites(random, 3000, 9000)
    noisier = [best + random.normal(0, 0.3, len(best)) for _ in range(2)]
    # Ten true sites lost and none gained is a small gap, but no chance one.
    surely_worse = np.where(np.arange(len(best)) < 10, -9, best)
    scores = [surely_worse, *noisier, best, best]
    top = rank(best, held.true, held.decoys).cor_max()
    cor_max = np.array([rank(surely_worse, held.true, held.decoys).cor_max(), top - 0.002, top - 0.001, top, -np.inf])
    assert top - cor_max[0] < held.standard_error(held.influences(best))
    sizes = {"variables": [1, 2, 3, 4, 0], "groups": [1, 2, 2, 3, 0]}
    assert smallest_as_good(cor_max, sizes, scores.__getitem__, held) == {"variables": 1, "groups": 2}


@pytest.mark.parametrize("protocol", ["paper", "full"])
def test_sampled_decoys_add_the_noise_of_their_weight(protocol, monkeypatch):
    seen = []
    monkeypatch.setattr(fitting, "smallest_as_good", lambda *facts: seen.append(facts[-1]) or {})
    dataset = read_example()
    dataset = replace(dataset, train=replace(dataset.train, decoy_weight=5.0))
    settings = fitting.Settings(protocol, ("lasso",), 1, False, False, 0, 1, None, None)
    data = fit_run(dataset, make_design(dataset.window, 1), settings, 1, silent).results["data"]
    # The paper's validation set counts each decoy once.
    expected = 25 * dataset.train.n_decoys if protocol == "full" else data["validation"]["decoys"]
    assert seen[0].decoy_squares.sum() == expected


@pytest.mark.parametrize("protocol", ["paper", "full"])
def test_a_runs_smallest_models_lie_on_its_path_and_within_its_budget(protocol):
    run = splicesite.train("example", methods=["lasso"], order=2, protocol=protocol, max_variables=45)
    method = run.results["methods"]["lasso"]
    within = [point for point in method["path"] if point["n_variables"] <= 45]
    best = max(within, key=lambda point: point["validation"]["cor_max"])
    for size, point in method["splits"][0]["smallest"].items():
        assert point in within and point[size] <= best[size]
        assert best["validation"]["cor_max"] - point["validation"]["cor_max"] < 0.02
