import csv
import json
import shutil

import pytest
from playwright.sync_api import sync_playwright

import splicesite
from splicesite.report import findings

MARKUP = "<script>window.ran=1</script><img src=x>$\\frac{$"


@pytest.fixture
def run(example_run, tmp_path):
    return shutil.copytree(example_run, tmp_path / "run")


def test_report_draws_the_same_files_again(cli, run, example_run):
    shutil.rmtree(run / "figures")
    (run / "report.html").unlink()
    assert cli("report", run).code == 0
    files = [path.relative_to(example_run) for path in example_run.rglob("*.*")]
    assert len(files) == 8 * 3 + 8 and all(
        (run / name).read_bytes() == (example_run / name).read_bytes() for name in files
    )


def test_figures_numbers_are_the_runs(example_run):
    methods = json.loads((example_run / "results.json").read_text())["methods"]
    rows = list(csv.DictReader((example_run / "figures/sparsity_groups.csv").read_text().splitlines()))
    assert rows[0]["data"] == "example" and "Data: example" in (example_run / "figures/roc.svg").read_text("utf-8")
    assert {row["method"]: int(row["n_groups"]) for row in rows if row["chosen"] == "1"} == {
        name: m["n_groups"] for name, m in methods.items()
    }


def test_findings_follow_the_results(example_run):
    results = json.loads((example_run / "results.json").read_text())
    for method in list(results["methods"].values())[1:]:
        method["test"]["minus_first"]["cor_max"] = {"value": 0.001, "interval": [-0.01, 0.01]}
    assert findings.summary(results)[-1].startswith("No method's")
    results["methods"]["group"]["test"]["minus_first"]["cor_max"] = {"value": -0.02, "interval": [-0.03, -0.01]}
    assert "Group Lasso is 0.0200 lower" in findings.summary(results)[-1]
    path = [
        {"validation": {"cor_max": v}, "test": {"cor_max": 1 - v}, "n_variables": n, "n_groups": 9 - n}
        for n, v in enumerate([0.5, 0.595, 0.6, 0.4])
    ]
    assert findings.smallest_near_best({"lasso": {"path": path}}) == (
        0.6,
        {"lasso": {"n_variables": path[1], "n_groups": path[2]}},
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [({"methods": {"lasso": {}}}, "damaged"), ({"data": 3}, "damaged"), ({"format_version": 9}, "upgrade")],
)
def test_damaged_results_get_one_line(cli, run, change, message):
    (run / "results.json").write_text(json.dumps(json.loads((run / "results.json").read_text()) | change))
    done = cli("report", run)
    assert done.code == 1 and message in done.err and done.err.count("\n") == 1


def test_the_report_in_a_browser(run, tool):
    results = json.loads((run / "results.json").read_text())
    results["data"] |= {"name": MARKUP, "description": MARKUP}
    (run / "results.json").write_text(json.dumps(results | {"command": MARKUP}))
    splicesite.write_report(run)
    address, requests, errors, chromium = (run / "report.html").as_uri(), [], [], tool("chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 375, "height": 700})
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto(address)
        widths = page.evaluate("[...document.images].map(image => image.complete && image.naturalWidth)")
        assert len(widths) == 8 and min(widths) > 300
        assert MARKUP in page.inner_text("h1") and page.evaluate("document.scripts.length") == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert not errors and [url for url in requests if not url.startswith("data:")] == [address]


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_explain_lists_terms_that_add_up_and_draws_them(cli, tmp_path, name, start):
    done = cli("explain", "CAGGTAAGT", "CAGGTAAAT", "--top", "3", "--plot", tmp_path / name)
    rows = [line.split("\t") for line in done.out.splitlines()[1:]]
    sums = [sum(float(bits) for kind, _, bits in rows if kind == wanted) for wanted in ("total", "term", "base")]
    before, after = splicesite.load_model().score(["CAGGTAAGT", "CAGGTAAAT"])
    assert sums == pytest.approx([after - before] * 3, abs=1e-5) and rows[1][1] == "G+5 > A+5"
    assert (tmp_path / name).read_bytes().startswith(start)
