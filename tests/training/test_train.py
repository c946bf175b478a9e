import json
import subprocess
import sys

import numpy as np
import pytest
from sklearn.metrics import average_precision_score

import splicesite
from splicesite.features.alphabet import decode
from splicesite.training import fitting, simulations
from splicesite.training.datasets.example import read_example
from splicesite.training.run import run_files
from tests.helpers import gtf


def test_results_hold_what_the_saved_models_give(example_run):
    results, test = json.loads((example_run / "results.json").read_text()), read_example().test
    texts = list(map(decode, test.windows))
    assert results["data"]["name"] == "example" and len(results["methods"]) == 5
    assert (example_run / "model.json").read_text() == (example_run / "models/coadaptive.json").read_text()
    for name, method in results["methods"].items():
        model = splicesite.load_model(example_run / f"models/{name}.json")
        scores = model.score(texts)
        assert method["test"]["cor_max"] == pytest.approx(splicesite.cor_max(test.is_true, scores))
        assert method["test"]["average_precision"] == pytest.approx(average_precision_score(test.is_true, scores))
        assert method["validation"]["cor_max"] == max(point["validation"]["cor_max"] for point in method["path"])
        assert method["n_variables"] == len(model.terms) and method["n_groups"] == len(
            {term.group for term in model.terms}
        )
        assert model.probability(scores).mean() == pytest.approx(test.prior, rel=0.05)
        assert np.median(model.percentile(scores[test.is_true])) == pytest.approx(50, abs=5)
        assert "paper_cor_max" not in method and not method["warnings"] and len(method["splits"]) == 2


@pytest.mark.parametrize("protocol", ["paper", "full"])
def test_the_seed_alone_decides_the_result(protocol):
    def files(**options):
        return run_files(
            splicesite.train("example", protocol=protocol, order=2, methods=["coadaptive"], repeats=2, **options)
        )

    assert files(seed=3) == files(seed=3, jobs=2) != files(seed=4)


def test_a_site_model_is_trained_without_loading_scikit_learn_or_pandas():
    code = "import sys, splicesite; splicesite.train('example', order=1, methods=['lasso']); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numba" in loaded and not loaded & {"sklearn", "pandas"}


def test_test_data_chooses_nothing(toy, put):
    def model(genes):
        options = {"annotation": put("genes.gtf", gtf(genes)), "test_regions": ["chr5"], "order": 2}
        return splicesite.train(genome=toy.fasta, **options).model

    first, second = model(toy.genes), model(toy.genes[:-4])
    assert first.terms == second.terms and first.threshold == second.threshold and first.intercept == second.intercept


def test_budgets_pick_the_best_model_that_fits():
    results = splicesite.train(
        "example", methods=["sparse-group", "coadaptive"], max_variables=40, max_groups=12
    ).results
    for method in results["methods"].values():
        within = [point for point in method["path"] if point["n_variables"] <= 40 and point["n_groups"] <= 12]
        assert method["path"][method["chosen"]] == max(within, key=lambda point: point["validation"]["cor_max"])
    assert results["main_method"] == "coadaptive"


@pytest.mark.parametrize(
    "options",
    [["--site", "acceptor", "--order", "2"], ["--wide", "--order", "1"], ["--include-t", "--window", "2", "5"]],
)
def test_a_genome_becomes_a_model_and_a_report(cli, toy, tmp_path, options):
    source = ["--genome", toy.fasta, "--annotation", toy.gtf]
    done = cli("train", *source, *options, "--out", tmp_path)
    assert done.code == 0 and "150 of 150 introns" in done.err
    results = json.loads((tmp_path / "results.json").read_text())
    measured = json.loads(cli("evaluate", *source, "--model", tmp_path, "--region", "chr5", "--json").out)["models"][0]
    assert list(results["methods"]) == ["coadaptive"] and results["settings"]["protocol"] == "full"
    assert measured["roc_auc"] == results["methods"]["coadaptive"]["test"]["roc_auc"] > 0.9
    assert "held out: --region chr5" in cli("evaluate", *source, "--model", tmp_path).err
    assert "data:image/svg" in (tmp_path / "report.html").read_text()


def test_labels_with_no_signal_give_a_modest_model(cli, put, tmp_path):
    rows = "".join(f"CAGGTAAGT,{k % 2}\n" for k in range(200))
    done = cli("train", "--data", put("flat.csv", rows), "--out", tmp_path / "run")
    assert done.code == 0 and "No term was chosen" in done.err
    assert splicesite.load_model(tmp_path / "run").score("CAGGTAAGT")[0] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda genes: genes[:6], "too few sites to train"),
        (lambda genes: [(*gene[:3], gene[3][:1]) for gene in genes], "no introns"),
        (lambda genes: [(*gene[:3], [(a + 7, b + 7) for a, b in gene[3]]) for gene in genes], "another assembly"),
        (lambda genes: [("scaffold9", *gene[1:]) for gene in genes], "it has 'scaffold9', and"),
    ],
)
def test_an_annotation_that_cannot_train_says_why(cli, toy, put, tmp_path, change, message):
    done = cli(
        "train", "--genome", toy.fasta, "--annotation", put("a.gtf", gtf(change(toy.genes))), "--out", tmp_path / "run"
    )
    assert done.code == 1 and message in done.err and not (tmp_path / "run").exists()


def test_trouble_in_the_solver_is_reported(monkeypatch, caplog):
    monkeypatch.setattr(fitting, "shortcomings", lambda stages: ["Did not converge."])
    results = splicesite.train("example", methods=["lasso"], order=1).results
    assert "Lasso: Did not converge." in caplog.text and results["methods"]["lasso"]["warnings"]


def test_memset_means_match_the_reference_figures(shared):
    results = splicesite.train(shared / "memset/MEMset.tar.gz", repeats=10).results
    expected = {
        "coadaptive": (0.6586, 122),
        "lasso": (0.6585, 169),
        "adaptive": (0.6572, 78),
        "group": (0.6579, 926),
        "adaptive-group": (0.6575, 384),
    }
    for name, (cor_max, size) in expected.items():
        splits = results["methods"][name]["splits"]
        assert np.mean([split["test"]["cor_max"] for split in splits]) == pytest.approx(cor_max, abs=0.003)
        assert np.mean([split["n_variables"] for split in splits]) == pytest.approx(size, rel=0.5)
    assert results["methods"]["adaptive-group"]["paper_cor_max"] == 0.664


def test_shipped_models_beat_maxentscan(shared):
    for name, rival in (("donor", 0.6617), ("acceptor", 0.6291)):
        assert splicesite.evaluate(name, data=shared / "memset/MEMset.tar.gz")["models"][0]["cor_max"] > rival
    chr20 = {
        "genome": shared / "chr20/20.fa.gz",
        "annotation": shared / "chr20/gencode.gtf.gz",
        "regions": ["20:44000001-"],
    }
    wide = splicesite.evaluate("donor", "donor-wide", **chr20)["models"][1]
    assert wide["average_precision"] > 0.55 and wide["minus_first"]["average_precision"]["interval"][0] > 0.3


def test_a_simulation_resumes(cli, tmp_path, monkeypatch):
    first = splicesite.simulate(["1"], repeats=1, state=tmp_path)
    errors = {(row["selection"], row["method"]): row["error"] for row in first if row["coefficients"] == "constant"}
    assert errors["default", "coadaptive"] < errors["default", "lasso"] / 2
    drawn, kept = [], json.loads(next(tmp_path.glob("*constant*")).read_text())
    monkeypatch.setattr(simulations, "run_draw", lambda *draw: drawn.append(draw) or kept)
    done = cli("simulate", "--scenario", "1", "--repeats", "2", "--state", tmp_path)
    assert drawn == [("1", "constant", 0, 1), ("1", "normal", 0, 1)]
    assert f"{errors['paper', 'coadaptive']:.2f} ± 0.00 (0.55)" in done.out
