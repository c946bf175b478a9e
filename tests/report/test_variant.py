"""The `variant` command's sentences, figure and page."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.variants.coding_gene import coding_gene, random_edits, record, write_gene

EXAMPLES = Path(__file__).parents[2] / "examples"
FILES = ["--genome", EXAMPLES / "genome.fa", "--annotation", EXAMPLES / "genes.gtf"]
MARKUP = "<script>window.ran=1</script>$\\frac{$"


def test_a_new_acceptor_is_told_in_one_step(cli):
    text = " ".join(cli("variant", "DEMO3:c.224-11G>A", *FILES).out.split())
    for said in (
        "intron 2, 11 bases before exon 3 of 4",
        "is likely",
        "creates an acceptor at c.224-10",
        "gains 9 bases",
    ):
        assert said in text


@pytest.mark.parametrize("coding", [True, False])
def test_any_variant_can_be_told_and_drawn(cli, tmp_path, coding):
    gene = coding_gene()
    edits = random_edits(gene, 6, 200)
    first, last = gene.exons[0][0], gene.exons[-1][1]
    odd = [(first - 20, last + 20, ""), (first - 20, gene.exons[1][1] + 9, ""), (gene.exons[3][0] - 9, last + 9, "")]
    odd += [
        (last, last, gene.text[first:last]),
        (gene.cds[0], gene.cds[0] + 1, "C"),
        (gene.cds[1] - 3, gene.cds[1], ""),
    ]
    odd += [(gene.exons[1][1] + 30, gene.exons[1][1] + 30, gene.text[gene.exons[1][0] - 60 : gene.exons[1][1] + 30])]
    files = [f"--{key}={path}" for key, path in write_gene(tmp_path, gene, coding).items()]
    names = ["-".join(map(str, record(gene, edit, "minus"))) for edit in odd + edits]
    done = cli("variant", *names, *files)
    text = " ".join(done.out.split())
    assert done.code == 0 and "None" not in text
    assert text.count("splicing (probability") + text.count("No verdict") == len(names)
    assert cli("variant", *names[:10], *files, "--plot", tmp_path / "all.pdf").code == 0
    assert (tmp_path / "all.pdf").read_bytes().startswith(b"%PDF")


def test_a_few_variants_get_the_same_answer_without_loading_numba(cli, tmp_path):
    gene = coding_gene()
    gene.text = gene.text[: gene.exons[1][1] + 60] + "NN" + gene.text[gene.exons[1][1] + 62 :]
    files = [f"--{key}={path}" for key, path in write_gene(tmp_path, gene).items()]
    code = "import sys; from splicesite.cli.main import main; main(); assert 'numba' not in sys.modules"
    for seed, contig in enumerate(["plus", "minus"] * 2):
        names = ["-".join(map(str, record(gene, edit, contig))) for edit in random_edits(gene, seed, 7)]
        arguments = ["variant", *names, *files, "--json"]
        alone = subprocess.run([sys.executable, "-W", "error", "-c", code, *arguments], capture_output=True, text=True)
        assert (alone.returncode, alone.stdout) == (0, cli(*arguments).out), alone.stderr


def test_what_has_no_verdict_is_said_and_a_wrong_name_fails(cli, tmp_path):
    base = (EXAMPLES / "genome.fa").read_text().splitlines()[1][4]
    done = cli("variant", f"chr1-5-{base}-{base}{base}", "DEMO3:c.94-2T>G", *FILES, "--html", tmp_path / "page.html")
    assert done.code == 1 and "lies in no gene" in done.out and "The reference has 'A'" in done.err
    assert "No verdict" in (tmp_path / "page.html").read_text("utf-8")
    assert "in quotes" in cli("variant", "DEMO3:c.224-11G", *FILES).err
    assert json.loads(cli("variant", "nothing", *FILES, "--json").out)["variants"][0]["status"] == "unreadable_name"
    assert cli("variant", "DEMO3:c.300del", *FILES[:2]).code == 2


def test_the_files_can_come_from_the_environment(cli, monkeypatch):
    monkeypatch.setenv("SPLICESITE_GENOME", str(FILES[1]))
    monkeypatch.setenv("SPLICESITE_ANNOTATION", str(FILES[3]))
    assert "a frameshift change" in " ".join(cli("variant", "DEMO3:c.300del").out.split())
    assert "is also an input" in cli("variant", "DEMO3:c.300del", "--html", FILES[3]).err


def test_the_page_is_offline_keeps_text_as_text_and_prints_on_two_sheets(cli, put, tmp_path, tool):
    genes = put("genes.gtf", FILES[3].read_text().replace('gene_id "DEMO3"', f'gene_id "{MARKUP}"'))
    # A long answer: several reasons, and more known variants than are shown.
    info = "CLNSIG=Likely_pathogenic;CLNREVSTAT=criteria_provided,_multiple_submitters,_no_conflicts"
    rows = [
        f"chr2\t{pos}\t{pos}\t{ref}\t{alt}\t.\t.\t{info}\n" for pos, ref in ((1580, "A"), (1581, "G")) for alt in "CT"
    ]
    known = put("known.vcf", "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n" + "".join(rows * 2))
    done = cli("variant", "DEMO3.1:c.224-11G>A", *FILES[:3], genes, "--known", known, "--html", tmp_path / "page.html")
    assert done.code == 0 and "4 more at this site" in done.out
    address, requests, chromium = (tmp_path / "page.html").as_uri(), [], tool("chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        assert MARKUP in page.inner_text("h2") and page.evaluate("window.ran") is None
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.click("text=Copy")
        page.wait_for_selector("text=Copied")
        assert page.evaluate("navigator.clipboard.readText()") == page.inner_text(".answer p")
        assert page.evaluate("document.images[0].naturalWidth") > 300
        assert "genes.gtf" in page.inner_text(".basis") and "research use" in page.inner_text(".basis")
        assert 1 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 2
    assert [url for url in requests if not url.startswith("data:")] == [address]
