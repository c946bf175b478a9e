import base64
import json
import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

import splicesite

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
    for method in results["methods"].values():
        method["over_splits"]["group_counts"][MARKUP] = method["groups"][MARKUP] = 2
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
        assert page.locator("#groups tbody tr").count() == 64 and MARKUP in page.inner_text("#groups")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert MARKUP in page.inner_text("#selected")
        assert page.evaluate(
            "[...document.querySelectorAll('td')].every(td => td.getBoundingClientRect().right <= 375)"
        )
        for image in page.locator("img").all():
            svg = base64.b64decode(image.get_attribute("src").partition(",")[2]).decode()
            pixels_a_point = image.bounding_box()["width"] / float(re.search(r'width="([\d.]+)pt"', svg)[1])
            assert min(map(float, re.findall(r"font(?:-size)?: ([\d.]+)px", svg))) * pixels_a_point > 9.5
    assert not errors and [url for url in requests if not url.startswith("data:")] == [address]


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_explain_lists_terms_that_add_up_and_draws_them(cli, tmp_path, name, start):
    done = cli("explain", "CAGGTAAGT", "CAGGTAAAT", "--top", "3", "--plot", tmp_path / name)
    rows = [line.split("\t") for line in done.out.splitlines()[1:]]
    sums = [sum(float(bits) for kind, _, bits in rows if kind == wanted) for wanted in ("total", "term", "base")]
    before, after = splicesite.load_model().score(["CAGGTAAGT", "CAGGTAAAT"])
    assert sums == pytest.approx([after - before] * 3, abs=1e-5) and rows[1][1] == "G+5 > A+5"
    assert (tmp_path / name).read_bytes().startswith(start)
