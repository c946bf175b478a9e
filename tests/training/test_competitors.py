"""A user's own classifiers and tables, checked against the same fits made by hand with scikit-learn."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.linear_model import LinearRegression, LogisticRegression, RidgeClassifier
from sklearn.metrics import average_precision_score, log_loss, roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from threadpoolctl import threadpool_limits

import splicesite
from splicesite import InputError, InteractionEncoder, TableOptions, UsageError, cor_max, design_matrix
from splicesite.features.design import make_design
from splicesite.support.progress import silent
from splicesite.training.competitors import read_competitors
from splicesite.training.datasets.example import read_example
from splicesite.training.datasets.sites import Counts
from splicesite.training.fitting import Experiment, Settings
from splicesite.training.run import fit_run

STRENGTHS = (1e-4, 1.0, 1e-2)
FOREST = "<b>forest</b>"
QUICK = {"methods": "lasso", "order": 1}


@pytest.fixture(autouse=True)
def one_thread():
    """On these small matrices, scikit-learn's threads cost far more than they save."""
    with threadpool_limits(1):
        yield


def ridges():
    return [LogisticRegression(C=C) for C in STRENGTHS]


@pytest.fixture(scope="module")
def split():
    return splicesite.load_memset("example", seed=3)


@pytest.fixture(scope="module")
def frame(split):
    return split.train.sample(1200, random_state=0)


@pytest.fixture(scope="module")
def run():
    competitors = {
        "ridge": ridges(),
        FOREST: RandomForestClassifier(5, max_depth=4),
        "dense": LinearDiscriminantAnalysis(),
        "=no probabilities": RidgeClassifier(),
    }
    return splicesite.train("example", **QUICK, competitors=competitors, seed=3, repeats=2)


def test_load_memset_gives_the_sites_that_train_uses(split, run):
    data = run.results["data"]
    for part, name in ((split.train, "fit"), (split.validation, "validation"), (split.test, "test")):
        assert list(part.columns) == ["sequence", "label"]
        assert (part.label.sum(), (part.label == 0).sum()) == (data[name]["true"], data[name]["decoys"])
    for part, name in ((split.validation, "validation"), (split.test, "test")):
        found = cor_max(part.label, run.model.score(part.sequence))
        assert found == pytest.approx(run.results["methods"]["lasso"][name]["cor_max"], abs=1e-9)
    assert not splicesite.load_memset("example").train.equals(split.train)


def test_load_memset_has_the_papers_sizes(shared):
    split = splicesite.load_memset(shared / "memset/MEMset.tar.gz")
    counts = [np.bincount(part.label).tolist() for part in (split.train, split.validation, split.test)]
    assert counts == [[5610, 5610], [59_804, 2805], [89_717, 4208]]


def test_a_path_is_fitted_chosen_and_tested_as_by_hand(split, run):
    X = {name: design_matrix(split[name].sequence, order=1).X for name in ("train", "validation", "test")}
    fitted = [model.fit(X["train"], split.train.label) for model in ridges()]
    entry, ours = (run.results["methods"][name] for name in ("ridge", "lasso"))
    for name in ("validation", "test"):
        expected = [cor_max(split[name].label, model.decision_function(X[name])) for model in fitted]
        assert [point[name]["cor_max"] for point in entry["path"]] == pytest.approx(expected)
    assert entry["chosen"] == np.argmax([point["validation"]["cor_max"] for point in entry["path"]])
    precision = average_precision_score(split.test.label, fitted[entry["chosen"]].decision_function(X["test"]))
    gap = entry["test"]["minus_first"]["average_precision"]["value"]
    assert gap == pytest.approx(precision - ours["test"]["average_precision"])
    assert (entry["n_variables"], entry["n_groups"], entry["groups"]["+5"]) == (21, 7, 3)
    # It was fitted on a balanced sample, so its probabilities add up only if they were calibrated.
    expected_true = sum(group["sites"] * group["predicted"] for group in entry["calibration"])
    assert expected_true == pytest.approx(split.test.label.sum(), rel=0.1)
    assert entry["splits"][0]["test"] != entry["splits"][1]["test"]


def test_the_test_sites_choose_nothing():
    """They are labelled by one base, so that the worse classifier is perfect on them."""
    dataset = read_example()
    test = replace(dataset.test, is_true=dataset.test.windows[:, 0] == 0)
    path = [make_pipeline(FunctionTransformer(lambda X: X[:, :1]), LogisticRegression()), LogisticRegression()]
    settings = Settings("paper", ("lasso",), 1, False, False, 0, 1, None, None)
    design, competitors = make_design(dataset.window, 1), read_competitors({"a": path})
    entry = fit_run(replace(dataset, test=test), design, settings, 1, silent, competitors).results["methods"]["a"]
    assert entry["path"][0]["test"]["cor_max"] == pytest.approx(1) and entry["chosen"] == 1


@pytest.mark.parametrize("decoy_weight", [1.0, 3.0])
def test_the_full_protocol_takes_the_least_deviance_over_our_folds(decoy_weight):
    dataset = read_example()
    sites = replace(dataset.train.take(np.arange(0, len(dataset.train.is_true), 60)), decoy_weight=decoy_weight)
    design, settings = make_design(dataset.window, 1), Settings("full", (), 1, False, False, 0, 1, None, None)
    experiment = Experiment(replace(dataset, train=sites), design, settings, Counts.of(sites.windows, sites.is_true))
    split = experiment.split(0, 1)
    path = [LogisticRegression(C=C) for C in (0.01, 1.0, 0.1)]
    fit = read_competitors({"ridge": path})[0].fit(experiment, split)

    X, y, weight = design.sparse_matrix(sites.windows), sites.is_true, np.where(sites.is_true, 1, decoy_weight)
    held_out = np.zeros((len(path), len(y)))
    for held, fold in zip(split.held_rows, split.fitter.folds, strict=True):
        assert fold.held.weight.sum() == weight[held].sum()
        others = np.setdiff1d(np.arange(len(y)), held)
        for scores, model in zip(held_out, path, strict=True):
            scores[held] = model.fit(X[others], y[others], weight[others]).predict_proba(X[held])[:, 1]
    assert fit.chosen == np.argmin([log_loss(y, scores, sample_weight=weight) for scores in held_out])
    expected = [cor_max(y, scores, sample_weight=weight) for scores in held_out]
    assert [point["validation"]["cor_max"] for point in fit.path] == pytest.approx(expected)

    notes = read_competitors({"lda": LinearDiscriminantAnalysis()})[0].fit(experiment, split).warnings
    assert any("takes no sample_weight" in note for note in notes) == (decoy_weight > 1)


def test_a_budget_binds_a_competitor_and_its_warnings_are_kept():
    sparse = [splicesite.LassoClassifier(alpha=alpha) for alpha in (0.001, 0.1)]
    competitors = {"sparse": sparse, "hasty": LogisticRegression(max_iter=1)}
    methods = splicesite.train("example", **QUICK, max_variables=10, competitors=competitors).results["methods"]
    assert methods["sparse"]["chosen"] == 1 and methods["sparse"]["n_variables"] <= 10
    assert not hasattr(sparse[0], "coef_")
    assert "failed to converge" in methods["hasty"]["warnings"][0] and "budget" in methods["hasty"]["warnings"][1]


def test_the_seed_decides_a_random_competitor(run):
    again = splicesite.train("example", **QUICK, competitors={"a": RandomForestClassifier(5, max_depth=4)}, seed=3)
    assert again.results["methods"]["a"]["path"] == run.results["methods"][FOREST]["path"]


def test_the_folder_keeps_results_alone_and_the_report_shows_them(run, tmp_path, cli):
    run.save(tmp_path)
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["lasso.json", "model.json", "results.json"]
    forest = json.loads((tmp_path / "results.json").read_text())["methods"][FOREST]
    assert forest["n_variables"] is forest["groups"] is forest["over_splits"]["path"][0]["n_groups"] is None
    assert cli("report", tmp_path).code == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert FOREST not in page and "“&lt;b&gt;forest&lt;/b&gt;” is" in page
    for method in run.results["methods"].values():
        assert f"{method['over_splits']['test']['cor_max']:.4f}" in page
    for figure in ("sparsity_groups", "roc", "calibration"):
        assert "&lt;b&gt;forest" in (tmp_path / f"figures/{figure}.svg").read_text("utf-8")
        names = set(pd.read_csv(tmp_path / f"figures/{figure}.csv").method)
        assert len(names) == 5 and not any(name.startswith("=") for name in names)


@pytest.mark.parametrize(
    ("competitors", "message"),
    [
        ([LogisticRegression()], "must be a dict"),
        ({"lasso": LogisticRegression()}, "one of our methods"),
        ({1: LogisticRegression()}, "one line of text"),
        ({"a": []}, "'a' is an empty list"),
        ({"a": LogisticRegression}, "'a' must be a scikit-learn classifier"),
        ({"a": LinearRegression()}, "'a' gives no scores"),
        ({"a": LogisticRegression(C=-1)}, "'a' failed: The 'C' parameter"),
        ({"a": make_pipeline(InteractionEncoder(), LogisticRegression())}, "'a' failed: one column of sequences"),
    ],
)
def test_a_bad_competitor_is_named(competitors, message):
    with pytest.raises(UsageError, match=message):
        splicesite.train("example", **QUICK, competitors=competitors)


@pytest.mark.parametrize(
    ("change", "table", "unused"),
    [
        (lambda frame: frame, None, None),
        (lambda frame: frame.assign(label=frame.label == 1)[["label", "sequence"]], None, None),
        (lambda frame: frame.astype({"label": float, "sequence": "category"}), None, None),
        (lambda frame: frame.set_axis([0, 1], axis=1), None, None),
        (lambda frame: frame.assign(note='#a,"b\n\t')[["note", "sequence", "label"]], None, "'note'"),
        (lambda frame: frame.assign(real=frame.label, label=0), TableOptions(label_column="real"), "'label'"),
    ],
)
def test_a_dataframe_is_read_as_its_file_is(frame, tmp_path, caplog, change, table, unused):
    frame.to_csv(tmp_path / "sites.csv", index=False)
    expected = splicesite.evaluate(data=tmp_path / "sites.csv")["models"]
    assert splicesite.evaluate(data=change(frame), table=table)["models"] == expected
    assert caplog.messages == ([f"DataFrame: only sequences and labels are used, and not {unused}."] if unused else [])


def test_a_files_other_columns_are_named_too(frame, tmp_path, caplog):
    frame.assign(id=range(len(frame)), conservation=0.5).to_csv(path := tmp_path / "sites.csv", index=False)
    splicesite.evaluate(data=path)
    assert caplog.messages == [f"{path}: only sequences and labels are used, and not 'conservation'."]


def test_train_takes_a_dataframe(frame, tmp_path):
    frame.to_csv(tmp_path / "sites.csv", index=False)
    found, expected = (splicesite.train(data, **QUICK).results for data in (frame, tmp_path / "sites.csv"))
    assert found["methods"] == expected["methods"] and found["data"]["name"] == "DataFrame"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.replace({frame.sequence.iloc[0]: "CAGGTAAG"}), "line 2: 'CAGGTAAG': it has 8 bases"),
        (lambda frame: frame.replace({frame.sequence.iloc[0]: "#AGGTAAGT"}), "line 2: .* not a base"),
        (lambda frame: frame.assign(label=frame.label.where(np.arange(len(frame)) != 3)), "line 5: the label 'NA'"),
        (lambda frame: frame[["sequence"]], "labels"),
        (lambda frame: frame[:0], "no sequences"),
        (lambda frame: frame.to_numpy(), "or a pandas DataFrame"),
    ],
)
def test_a_bad_dataframe_is_refused_with_its_cause(frame, change, message):
    with pytest.raises((InputError, UsageError), match=message):
        splicesite.train(change(frame), strict=True)


@pytest.mark.parametrize(
    ("first", "last", "columns"),
    [
        (InteractionEncoder(1), LogisticRegression(), "sequence"),
        (CountVectorizer(analyzer="char"), RidgeClassifier(), "sequence"),
        (make_column_transformer((InteractionEncoder(1), "sequence")), LogisticRegression(), ["sequence"]),
    ],
)
def test_evaluate_measures_a_pipeline_beside_a_model(frame, split, first, last, columns):
    pipeline, test = make_pipeline(first, last).fit(frame[columns], frame.label), split.test[::10]
    _, found = splicesite.evaluate("donor", pipeline, data=test)["models"]
    assert found["roc_auc"] == pytest.approx(roc_auc_score(test.label, pipeline.decision_function(test[columns])))
    assert found["name"] == type(last).__name__ and "minus_first" in found
    expected = pipeline.predict_proba(test[columns])[:, 1].sum() if hasattr(last, "predict_proba") else 0
    assert sum(group["sites"] * group["predicted"] for group in found["calibration"]) == pytest.approx(expected)


def test_a_pipeline_is_given_its_encoders_window(frame, toy):
    pipeline = make_pipeline(InteractionEncoder(1, window=(2, 6)), LogisticRegression())
    pipeline.fit(frame.sequence.str[1:], frame.label)
    _, found = splicesite.evaluate("donor", pipeline, data=frame)["models"]
    expected = roc_auc_score(frame.label, pipeline.decision_function(frame.sequence.str[1:]))
    assert found["roc_auc"] == pytest.approx(expected)
    assert splicesite.evaluate(pipeline, genome=toy.fasta, annotation=toy.gtf)["models"][0]["roc_auc"] > 0.8


def test_evaluate_says_why_it_cannot_measure_an_estimator(frame):
    pipeline = make_pipeline(InteractionEncoder(1), LogisticRegression())
    with pytest.raises(UsageError, match="must be fitted"):
        splicesite.evaluate(pipeline, data=frame)
    with pytest.raises(UsageError, match="labels of 0 and 1"):
        splicesite.evaluate(pipeline.fit(frame.sequence, frame.label.map({1: "real", 0: "spurious"})), data=frame)
    with pytest.raises(UsageError, match="given sequences of 9 bases, failed"):
        splicesite.evaluate(pipeline.fit(frame.sequence, frame.label)[-1], data=frame)


def test_our_estimators_get_the_columns_groups_unless_they_have_their_own(frame):
    grouped = splicesite.GroupLassoClassifier(alpha=0.03)
    stated = splicesite.GroupLassoClassifier(alpha=0.03, groups=InteractionEncoder(1).fit([]).groups_)
    competitors = {"grouped": grouped, "stated": stated, "piped": make_pipeline(grouped)}
    competitors["ungrouped"] = splicesite.GroupLassoClassifier(alpha=0.03, groups=False)
    methods = splicesite.train(frame, **QUICK, competitors=competitors).results["methods"]
    found = {name: methods[name]["test"]["cor_max"] for name in competitors}
    assert found["grouped"] == found["stated"] == found["piped"]
    assert methods["grouped"]["n_variables"] == methods["stated"]["n_variables"] != methods["ungrouped"]["n_variables"]
