import json
from functools import reduce
from itertools import combinations

import numpy as np
import pytest
from scipy.special import expit

import splicesite
from splicesite.features.alphabet import decode
from splicesite.features.design import make_design
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.lasso.methods import METHODS
from splicesite.training.contrasts import ContrastFitter, contrast_mix
from splicesite.training.datasets.example import read_example
from splicesite.training.datasets.sites import paper_split
from splicesite.training.protocols import paper_protocol

# R's contr.sum: each of A, C and G against T.
SUM_TO_ZERO = np.vstack([np.eye(3), -np.ones(3)])


def orthonormal_contrasts(windows, indexes):
    """Rows × 3^k, with mean zero and unit covariance."""
    factors = [SUM_TO_ZERO[windows[:, index]] for index in indexes]
    columns = reduce(lambda left, right: (left[:, :, None] * right[:, None]).reshape(len(left), -1), factors)
    return np.linalg.qr(columns - columns.mean(axis=0))[0] * len(columns) ** 0.5


def test_the_fit_is_optimal_for_explicit_contrasts():
    dataset = read_example()
    # Pairs only: some triples never occur in these rows, and then the predictor wouldn't fix the coefficients.
    design = make_design(dataset.window, 2)
    plain = paper_protocol(dataset, design, np.random.default_rng(0), 1).fitter
    rows, _ = paper_split(dataset.train, 1.0, np.random.default_rng(0))
    windows, labels = dataset.train.windows[rows], dataset.train.is_true[rows]
    (stage,) = ContrastFitter(plain, contrast_mix(design)).fit(METHODS["group"])
    predictor = stage.solution.predict(design.matrix(windows))

    sets = [chosen for size in (1, 2) for chosen in combinations(dataset.window.free_indexes, size)]
    blocks = [orthonormal_contrasts(windows, chosen) for chosen in sets]
    X = np.hstack(blocks)
    coef = np.linalg.solve(X.T @ X, X.T @ (predictor - predictor.mean()))
    n_active = 0
    for block, part in zip(blocks, np.split(coef, np.cumsum([b.shape[1] for b in blocks])[:-1]), strict=True):
        pull = block.T @ (labels - expit(predictor)) / len(labels) / (stage.strength * len(part) ** 0.5)
        if np.linalg.norm(part) > 1e-7:
            n_active += 1
            np.testing.assert_allclose(pull, part / np.linalg.norm(part), atol=0.01)
        else:
            assert np.linalg.norm(pull) < 1.01
    assert n_active > 7


@pytest.mark.parametrize("site", STANDARD_WINDOWS)
def test_each_contrast_is_a_product_of_centred_indicators(site):
    design = make_design(STANDARD_WINDOWS[site], 3, wide=site == "donor")
    windows = np.random.default_rng(0).integers(4, size=(30, design.window.length), dtype=np.uint8)
    X = design.coded_matrix(windows).to_sparse()
    expected = X.toarray()
    for column, term in enumerate(design.terms):
        if hasattr(term, "bases"):
            bases = windows[:, [design.window.index(position) for position in term.positions]]
            matches = bases == ["ACGT".index(base) for base in term.bases]
            expected[:, column] = (matches - 0.25).prod(axis=1) - (-0.25) ** len(term.bases)
    np.testing.assert_allclose((X @ contrast_mix(design)).toarray(), expected, atol=1e-12)


def test_the_saved_model_is_an_ordinary_one_that_scores_as_the_fit_did(cli, tmp_path):
    options = ["--data", "example", "--order", "2", "--method", "adaptive-group", "lasso"]
    assert cli("train", *options, "--orthonormalize", "--out", tmp_path).code == 0
    method = json.loads((tmp_path / "results.json").read_text())["methods"]["adaptive-group"]
    model, test = splicesite.load_model(tmp_path), read_example().test
    found = splicesite.cor_max(test.is_true, model.score(map(decode, test.windows)))
    assert found == pytest.approx(method["path"][method["chosen"]]["test"]["cor_max"]) and found > 0.62
    assert json.loads((tmp_path / "model.json").read_text())["format_version"] == 1
    assert method["n_variables"] == len(model.terms) and model.provenance["settings"]["orthonormalize"]
    assert "sum-to-zero" in (tmp_path / "report.html").read_text()

    plain = splicesite.train("example", order=2, methods=["adaptive-group", "lasso"]).models
    lasso = splicesite.load_model(tmp_path / "models/lasso.json")
    assert lasso.coefficients.tolist() == plain["lasso"].coefficients.tolist()
    assert lasso.provenance == plain["lasso"].provenance
    assert model.intercept != plain["adaptive-group"].intercept


def test_the_full_protocol_then_fits_the_group_methods(toy):
    run = splicesite.train(genome=toy.fasta, annotation=toy.gtf, order=2, orthonormalize=True)
    assert list(run.models) == ["group", "adaptive-group"]
    assert all(method["test"]["roc_auc"] > 0.9 for method in run.results["methods"].values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--include-t"], "two codings"),
        (["--method", "lasso", "sparse-group"], "neither is chosen"),
        (["--site", "acceptor", "--order", "4"], "--order of 3 or less"),
    ],
)
def test_options_that_it_cannot_serve_are_refused(cli, tmp_path, options, message):
    done = cli("train", "--data", "example", "--orthonormalize", *options, "--out", tmp_path / "run")
    assert done.code == 2 and message in done.err
