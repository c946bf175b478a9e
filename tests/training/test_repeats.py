import json

import numpy as np
import pytest

import splicesite
from splicesite.training.fitting import MethodFit
from splicesite.training.run import _mean_path


def test_means_and_counts_agree_with_the_splits(example_run):
    methods = json.loads((example_run / "results.json").read_text())["methods"]
    means = {name: np.mean([split["test"]["cor_max"] for split in entry["splits"]]) for name, entry in methods.items()}
    for name, method in methods.items():
        test, counts = method["over_splits"]["test"], method["over_splits"]["group_counts"]
        low, high = test["intervals"]["cor_max"]
        assert low < test["cor_max"] == pytest.approx(means[name]) and means[name] < high
        if name != "coadaptive":
            assert test["minus_first"]["cor_max"]["value"] == pytest.approx(means[name] - means["coadaptive"])
        in_first = {term.group for term in splicesite.load_model(example_run / f"models/{name}.json").terms}
        in_second = [count - (group in in_first) for group, count in counts.items()]
        assert len(counts) == 63 and set(in_second) <= {0, 1} and sum(in_second) == method["splits"][1]["n_groups"]


def test_the_mean_path_goes_as_far_as_every_split():
    def fit(*points):
        path = [
            {"test": {"cor_max": test}, "validation": {"cor_max": 1 - test}, "n_variables": size, "n_groups": 1}
            for size, test in points
        ]
        return MethodFit(path, 0, {}, None, None, [])

    first, second = _mean_path([fit((1, 0.2), (4, 0.5), (9, 0.6)), fit((2, 0.4), (8, 0.5))])
    assert first["test"] == pytest.approx({"cor_max": 0.3, "deviation": 0.02**0.5}) and first["n_variables"] == 1.5
    assert second == {
        "test": {"cor_max": 0.5, "deviation": 0},
        "validation": {"cor_max": 0.5},
        "n_variables": 6,
        "n_groups": 1,
    }
