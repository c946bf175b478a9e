"""Files that a release wrote must open, whole, for ever. Add a sample for each new version; never edit an old one."""

import json
import math
import re
import shutil
from pathlib import Path

import pytest

import splicesite
from splicesite.exon_model import document as exon_document
from splicesite.formats.files import run_folder
from splicesite.lasso.methods import METHODS
from splicesite.lasso.names import METHOD_TITLES
from splicesite.site_model import document

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.parametrize("version", range(1, document.VERSION + 1))
def test_models(version):
    model = splicesite.load_model(SAMPLES / f"model-{version}.json")
    expected = json.loads((SAMPLES / f"model-{version}.scores.json").read_text())
    table = model.score_table(expected["sequence"])
    for column in ("score", "probability", "percentile", "call"):
        assert table[column].tolist() == pytest.approx(expected[column])
    assert model.explain(expected["sequence"][0]).baseline == pytest.approx(expected["baseline"])
    assert model.provenance["settings"]["seed"] == 0


@pytest.mark.parametrize("version", [*range(1, run_folder.VERSION + 1), "ef12304"])
def test_run_folders(version, tmp_path):
    run = shutil.copytree(SAMPLES / f"run-{version}", tmp_path / "run")
    splicesite.write_report(run)
    for name, method in json.loads((run / "results.json").read_text())["methods"].items():
        assert f"{method['test']['cor_max']:.4f}" in (run / "report.html").read_text("utf-8")
        assert len(splicesite.load_model(run / f"models/{name}.json").terms) == method["n_variables"]
    # These releases kept the selected groups only in the models' files.
    table = (run / "report.html").read_text("utf-8").partition('id="selected"')[2].partition("</table>")[0]
    sizes = [method["n_variables"] for method in json.loads((run / "results.json").read_text())["methods"].values()]
    assert sum(map(int, re.findall(r">(\d+)</td>", table))) == sum(sizes)


@pytest.mark.parametrize("version", range(1, max(run_folder.EXON_VERSION, exon_document.VERSION) + 1))
def test_exon_models_and_their_run_folders(version, tmp_path, put):
    run = shutil.copytree(SAMPLES / f"exon-run-{version}", tmp_path / "run")
    expected = json.loads((SAMPLES / f"exon-run-{version}.scores.json").read_text())
    sites = splicesite.scan(put("g.fa", f">c\n{expected['sequence']}\n"), run, min_score=-math.inf)
    assert [site.score for site in sites] == pytest.approx(expected["scores"], abs=1e-4)
    splicesite.write_report(run)
    for site in json.loads((run / "results.json").read_text())["sites"].values():
        assert f"{site['test']['average_precision']:.3f}" in (run / "report.html").read_text("utf-8")


def test_a_run_folder_has_room_for_every_method():
    assert set(run_folder.METHOD_NAMES) == set(METHOD_TITLES) == set(METHODS)
