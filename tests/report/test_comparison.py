import csv
import json
import shutil
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import splicesite
from splicesite.features.terms import Bases
from splicesite.lasso.names import PAPER_COR_MAX
from splicesite.report import comparison, findings, model_figures


@pytest.fixture
def results(example_run):
    return json.loads((example_run / "results.json").read_text())


def sparsity_rows(run):
    return list(csv.DictReader((run / "figures/sparsity_groups.csv").read_text().splitlines()))


def test_with_repeats_the_figure_shows_means_and_their_intervals(example_run, results):
    rows = sparsity_rows(example_run)
    assert rows[0]["data"] == "example" and "Data: example" in (example_run / "figures/roc.svg").read_text("utf-8")
    for name, method in results["methods"].items():
        *path, chosen = (row for row in rows if row["method"] == name)
        assert [float(row["test_cor_max"]) for row in path] == [
            point["test"]["cor_max"] for point in method["over_splits"]["path"]
        ]
        assert chosen["chosen"] == "1" and chosen["splits"] == "2"
        assert float(chosen["n_groups"]) == sum(split["n_groups"] for split in method["splits"]) / 2
        ends = [float(chosen["test_low"]), float(chosen["test_high"])]
        assert ends == method["over_splits"]["test"]["intervals"]["cor_max"]


def test_a_repeated_run_of_an_earlier_release_is_drawn_from_its_first_split(example_run, results, tmp_path):
    run = shutil.copytree(example_run, tmp_path / "run")
    for method in results["methods"].values():
        del method["over_splits"], method["splits"][0]["smallest"], method["splits"][1]["smallest"]
    (run / "results.json").write_text(json.dumps(results))
    splicesite.write_report(run)
    chosen = {row["method"]: row for row in sparsity_rows(run) if row["chosen"] == "1"}
    page = (run / "report.html").read_text("utf-8")
    for name, method in results["methods"].items():
        assert int(chosen[name]["n_groups"]) == method["n_groups"] and chosen[name]["splits"] == "1"
        assert float(chosen[name]["test_low"]) == method["test"]["intervals"]["cor_max"][0]
        assert f"{sum(split['test']['cor_max'] for split in method['splits']) / 2:.4f}" in page
    assert "The margin is fixed" in page and "How often each group" not in page and "Over 2 splits" not in page


def test_the_verdict_on_accuracy_follows_the_paired_intervals(results):
    gaps = {name: method["over_splits"]["test"].get("minus_first") for name, method in results["methods"].items()}
    for gap in filter(None, gaps.values()):
        gap["cor_max"] = {"value": 0.001, "interval": [-0.01, 0.01]}
    assert findings.verdict(results)[1].startswith("No method's mean cor_max")
    gaps["group"]["cor_max"] = {"value": -0.02, "interval": [-0.03, -0.01]}
    assert "Group Lasso is 0.0200 lower" in findings.verdict(results)[1]


def test_the_verdict_on_size_says_where_the_splits_disagree(results):
    sizes = {"coadaptive": (10, 20), "lasso": (30, 30), "adaptive": (1, 21), "group": (20, 10)}
    del results["methods"]["adaptive-group"]
    for name, method in results["methods"].items():
        for split, size in zip(method["splits"], sizes[name], strict=True):
            split |= {"n_variables": size, "n_groups": 5 if name == "coadaptive" else 4}
    assert findings.verdict(results)[2] == (
        "On average, the Co-adaptive Lasso uses fewer variables than the Lasso, and as many variables as the Group "
        "Lasso, and more variables than the Adaptive Lasso (in 1 of 2 splits). "
        "It uses more groups than the Lasso, the Adaptive Lasso and the Group Lasso."
    )


def test_smallest_models_are_means_of_those_kept_or_else_within_a_fixed_margin():
    path = [
        {"validation": {"cor_max": value}, "test": {"cor_max": 1 - value}, "n_variables": n, "n_groups": 9 - n}
        for n, value in enumerate([0.5, 0.595, 0.6, 0.4])
    ]
    earlier = comparison.smallest_models({"path": path, "splits": [path[2]]})
    assert earlier["n_variables"]["n_variables"] == 1 and earlier["n_groups"]["n_groups"] == 7
    splits = [{"smallest": {"n_variables": path[place], "n_groups": path[3]}} for place in (0, 1)]
    kept = comparison.smallest_models({"path": path, "splits": splits})
    assert kept["n_variables"]["n_variables"] == 0.5 and kept["n_groups"]["test"] == 0.6


def test_the_run_is_set_beside_the_paper_only_on_the_papers_task(results):
    methods = results["methods"]
    assert findings.beside_the_paper(methods) == []
    for name, value in {"coadaptive": 0.661, "group": 0.663, "adaptive-group": 0.65}.items():
        methods[name]["paper_cor_max"] = PAPER_COR_MAX[name]
        methods[name]["over_splits"]["test"] |= {
            "cor_max": value,
            "intervals": {"cor_max": [value - 0.01, value + 0.01]},
        }
    methods["lasso"]["over_splits"]["test"]["cor_max"] = 0.9  # it has no figure of the paper's, like a competitor
    assert findings.beside_the_paper(methods) == [
        "In the paper, on one split, the Adaptive Group Lasso came first with a cor_max of 0.664, and the Co-adaptive "
        "Lasso had 0.659.",
        "Of the paper's methods here, as means over the splits, the Group Lasso is first with 0.6630, and the Adaptive "
        "Group Lasso has 0.6500.",
        "The paper's figure is within this run's 95% interval for every method except the Adaptive Group Lasso.",
    ]


def test_every_selected_group_is_listed_with_its_size_in_each_model(example_run, results):
    table, kept = comparison.group_sizes(results["methods"]), findings.kept_groups(results["methods"])
    main = {term.group for term in splicesite.load_model(example_run).terms}
    for column, name in enumerate(results["methods"]):
        sizes = Counter(term.group for term in splicesite.load_model(example_run / f"models/{name}.json").terms)
        assert {group: row[column] for group, row in table.items() if row[column]} == sizes
        assert set(kept.get(name, ())) == main - set(sizes)
    assert set(list(table)[: len(main)]) == main


def test_the_heat_map_colours_only_the_selected_pairs():
    model = splicesite.load_model("donor")
    triple = [term for term in model.terms if len(term.positions) < 2] + [Bases((-1, 3, 5), "GAG"), Bases((3, 5), "AG")]
    model = replace(model, terms=triple, coefficients=np.ones(len(triple)))
    figure, (_, *rows) = model_figures.interactions(model)
    assert {row[:2]: row[3] for row in rows if row[2]} == {(-1, 3): 0, (-1, 5): 0, (3, 5): 1}
    assert figure.axes[0].collections[0].get_array().count() == 1
    assert [row["best"][0] for row in findings.strongest_terms(model) if row["best"][0].count(" ") == 1] == ["A+3 G+5"]
