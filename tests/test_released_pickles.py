"""What a release pickled loads as today's class, and today's pickles name no inner module."""

import pickle
from pathlib import Path

import pytest

import splicesite

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("release", ["31ee8d9", "d36a172", "ef12304"])
def test_a_release_s_rows_and_objects_load(release):
    saved = pickle.loads((SAMPLES / f"objects-{release}.pickle").read_bytes())
    assert {name: type(found) for name, found in saved.items()} == {name: getattr(splicesite, name) for name in saved}
    assert (saved["Effect"].gene, saved["Effect"].effect, saved["Site"].start) == ("DEMO1", "loss", 357)
    assert saved["Model"].score(["CAGGTAAGT"]) == pytest.approx([saved["Explanation"].total])
    if release != "31ee8d9":
        assert saved["Prediction"].hgvs_c == "c.94-2A>G" and saved["SiteExplanation"].exon.first == 798
    assert pickle.loads(pickle.dumps(saved))["Effect"] == saved["Effect"]


def test_a_pickled_run_and_exon_model_load_whole(tmp_path):
    saved = pickle.loads((SAMPLES / "objects-ef12304.pickle").read_bytes())
    run = saved["Run"]
    measured = splicesite.evaluate(run.model, data="example")["models"][0]
    assert measured["cor_max"] == pytest.approx(run.results["methods"]["lasso"]["test"]["cor_max"])
    run.save(tmp_path / "run")
    splicesite.write_report(tmp_path / "run")
    assert f"{measured['cor_max']:.4f}" in (tmp_path / "run/report.html").read_text("utf-8")
    saved["ExonModel"].save(tmp_path / "pickled.json")
    splicesite.load_model(SAMPLES / "exon-run-1").save(tmp_path / "read.json")
    assert (tmp_path / "pickled.json").read_text() == (tmp_path / "read.json").read_text()


def test_a_public_class_has_a_path_that_need_not_move():
    classes = [found for name in splicesite.__all__ if isinstance(found := getattr(splicesite, name), type)]
    assert {found.__module__ for found in classes} == {"splicesite", "splicesite.lasso.estimators"}
