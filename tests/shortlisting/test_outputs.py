"""The table, the workbook and the page."""

from openpyxl import load_workbook
from playwright.sync_api import sync_playwright

import splicesite
from tests.helpers import rows_of

COLUMNS = """sample rank gene transcript hgvs_c probability call evidence outcome hgvs_p zygosity inheritance
second_allele frequency spliceai known chrom pos ref alt genotype filter status note reason"""
HOSTILE = "=<img/src=x/onerror=alert(1)>"


def three_calls(genes, calls):
    facts = zip(genes.donors, ["gnomAD_AF=0.002", ".", "gnomAD_AF=3e-05"], strict=False)
    return calls([f"1 {pos} G A PASS {info} GT 0/1" for pos, info in facts], [HOSTILE])


def test_every_form_has_the_same_rows(genes, calls, command, tmp_path):
    path = three_calls(genes, calls)
    done, frame = command(path), splicesite.shortlist(path, **genes.files).to_frame()
    rows = rows_of(done.out)
    assert list(rows[0]) == list(frame) == COLUMNS.split() and rows[0]["sample"] == f"'{HOSTILE}"
    assert [float(row["probability"]) for row in rows] == frame.probability.tolist()
    assert [line.split()[-1] for line in done.err.splitlines()] == ["3."] * 6
    assert command(path, "-o", tmp_path / "case.xlsx").code == 0
    sheet = load_workbook(tmp_path / "case.xlsx").active
    assert sheet.freeze_panes and sheet.auto_filter.ref == "A1:Y4"
    assert (sheet["A2"].value, sheet["A2"].data_type) == (HOSTILE, "s")
    assert {cell.value for cell in sheet["N"]} == {"frequency", 0.002, None, 3e-05}


def test_no_input_is_overwritten_and_a_list_is_refused(command, genes, calls, put):
    panel = put("panel.txt", "PLUS\n")
    assert command(three_calls(genes, calls), "--genes", panel, "-o", panel).code == 2 and panel.read_text() == "PLUS\n"
    assert "not a VCF" in command(put("names.txt", "PLUS:c.181+1G>A\n")).err


def test_an_empty_list_still_has_its_header_and_its_page(command, calls, tmp_path):
    assert command(calls([])).out.split() == COLUMNS.split()
    assert command(calls([]), "-o", tmp_path / "case.html").code == 0
    assert "No allele is listed" in (tmp_path / "case.html").read_text()


def test_the_page_sorts_explains_loads_nothing_and_keeps_text_as_text(genes, calls, command, put, tool, tmp_path):
    path, start, end = tmp_path / "case.html", genes.exons[0][1] + 1, genes.exons[2][0]
    reads = put("SJ.out.tab", f"1\t{start}\t{end}\t1\t1\t0\t4321\t0\t30\n")
    options = ["--genes", "PLUS", "ABSENT", "--junctions", reads, "--transcripts", "all", "-o", path]
    assert command(three_calls(genes, calls), *options).code == 0
    requests, errors = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=tool("chromium")).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.goto(path.as_uri())
        for order in (["3e−05", "0.002", ""], ["0.002", "3e−05", ""]):
            page.get_by_role("button", name="Frequency").click()
            assert page.locator("#candidates td:nth-child(8)").all_inner_texts() == order
        assert page.inner_text("h1").endswith(HOSTILE) and page.locator("section.variant").count() == 3
        assert page.locator("button.copy:visible").count() == 3
        text = page.inner_text("main")
        page.set_viewport_size({"width": 390, "height": 800})
        assert max(cell.bounding_box()["x"] for cell in page.locator("#candidates td").all()) < 350
        assert page.locator("#candidates").bounding_box()["width"] <= 390
    assert not errors and [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    for fact in ("not searched: ABSENT", "splicesite shortlist", splicesite.__version__, "gene.gtf", "PVS1", "4,321"):
        assert fact in text
