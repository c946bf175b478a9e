"""Predictions as a summary, as VCF, as a workbook and in Python."""

import subprocess
from dataclasses import replace

import pytest
from openpyxl import load_workbook

import splicesite
from splicesite import Prediction
from splicesite.formats.vcf import reader as vcf_format
from tests.helpers import rows_of, vcf
from tests.variants.coding_gene import random_edits, record


@pytest.fixture
def annotate(cli, gene):
    return lambda *arguments: cli("annotate", *arguments, *(f"--{key}={path}" for key, path in gene.files.items()))


@pytest.fixture
def variants(gene, put):
    records = sorted(record(gene, edit) for edit in random_edits(gene, 4, 150))
    donor = gene.exons[1][1] + 1
    records += [("plus", donor, "G", "A,*,T", "AF=0.1,0.2,0.3;NOTE==1%3B2"), ("plus", 5, gene.text[4], "N")]
    header = '##contig=<ID=plus>\n##INFO=<ID=AF,Number=A,Type=Float,Description="x">\n'
    return put("v.vcf", vcf(records, header + '##INFO=<ID=NOTE,Number=1,Type=String,Description="x">\n'))


def as_cell(name, value):
    if isinstance(value, float):
        return f"{value:.{2 if name == 'likelihood_ratio' else 4}f}"
    return "NA" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def test_python_gives_the_summarys_rows(annotate, gene, variants):
    rows, found = rows_of(annotate(variants, "--format", "summary").out), splicesite.predict(variants, **gene.files)
    assert [
        {name: as_cell(name, value) for name, value in (row._asdict() | vars(row)).items()} for row in found
    ] == rows
    frame = found.to_frame()
    assert list(frame) == list(rows[0]) and len(frame) == found.counts["alleles"] == 154
    assert found.counts["likely"] == sum(row["call"] == "likely" for row in rows) > 20


def test_bcftools_filters_and_splits_the_vcf(annotate, variants, tool, tmp_path):
    annotate(variants, "-o", output := tmp_path / "out.vcf")
    rows = [row for row in rows_of(annotate(variants, "--format", "summary").out) if row["status"] == "ok"]

    def bcftools(*arguments):
        return subprocess.check_output([tool("bcftools"), *arguments, output], text=True).splitlines()

    kept = {tuple(line.split("\t")[1:4:2]) for line in bcftools("view", "-H", "-i", "SPLICESITE_P>0.5")}
    assert kept == {(row["pos"], row["ref"]) for row in rows if float(row["probability"]) > 0.5}
    names = ("gene", "hgvs_c", "probability", "outcome", "length_change")
    split = bcftools("+split-vep", "-a", "SPLICESITE_TX", "-d", "-f", " ".join(f"%{name}" for name in names) + "\n")
    assert split == [" ".join(row[name] for name in names) for row in rows]
    assert bcftools("query", "-f", "%SPLICESITE_P\n")[-2].split(",")[1] == "."
    assert annotate(output).out == output.read_text()


def test_info_keys_are_kept_for_each_allele(annotate, gene, variants):
    rows = rows_of(annotate(variants, "--keep-info", "AF,NOTE").out)
    assert [(row["AF"], row["NOTE"]) for row in rows[-3:]] == [("0.2", "'=1;2"), ("0.3", "'=1;2"), ("NA", "NA")]
    assert list(splicesite.predict(variants, **gene.files, keep_info=["NOTE"]))[-2].NOTE == "=1;2"
    assert annotate(variants, "--keep-info", "AF", "--format", "vcf").code == 2


def test_csq_and_spliceai_are_kept_for_each_allele(annotate, gene, put):
    donor, info = gene.exons[1][1] + 1, "CSQ=-|a,TT|b,-|c;SpliceAI=GTT|PLUS|0.9"
    rows = rows_of(annotate(put("v.vcf", vcf([("plus", donor, "GT", "G,GTT", info)])), "--keep-info=CSQ,SpliceAI").out)
    assert [(row["CSQ"], row["SpliceAI"]) for row in rows] == [("'-|a,-|c", "NA"), ("TT|b", "GTT|PLUS|0.9")]


def test_a_workbook_has_numbers_as_numbers(annotate, put, tmp_path):
    names = put("names.csv", "id,variant\n=1+1,PLUS:c.181+1G>A\n007,PLUS:c.181+1T>A\n")
    assert annotate(names, "-o", tmp_path / "out.xlsx").code == 0
    header, *rows = load_workbook(tmp_path / "out.xlsx").active.values
    first, second = (dict(zip(header, row, strict=True)) for row in rows)
    assert (first["id"], first["exon"], first["probability"] > 0.9) == ("=1+1", 2, True)
    assert (second["id"], second["pos"], second["status"]) == ("007", None, "ref_mismatch")


def test_every_name_gets_a_row_however_many_are_wrong(annotate, put):
    names = ["plus.1:c.181+1G>A", 'nonsense; "really"', "OTHER:c.1A>G", *["PLUS:c.181+1T>A"] * 20]
    done = annotate(path := put("names.txt", "\n".join(names)))
    rows = rows_of(done.out)
    assert [row["status"] for row in rows] == ["ok", "unreadable_name", "unknown_transcript", *["ref_mismatch"] * 20]
    assert rows[2]["id"] == names[2] and "no transcript or gene 'OTHER'" in rows[2]["note"] and "line 3" in done.err
    assert "names.txt, line 2" in annotate(path, "--strict").err
    assert len([line for line in annotate(path, "--format", "vcf").out.splitlines() if line[0] != "#"]) == 1


def test_regions_batches_and_jobs_add_up_to_the_whole(annotate, gene, variants, monkeypatch):
    def body(*options):
        return annotate(variants, "--format", "summary", *options).out.splitlines()[1:]

    variants.write_text("".join(variants.read_text().splitlines(True)[:-2]))
    whole, cut = body(), gene.exons[1][1]
    assert sum(row.split("\t")[Prediction._fields.index("nearby")] != "NA" for row in whole) > 100
    assert body("--region", f"plus:1-{cut}") + body("--region", f"plus:{cut + 1}-") == whole
    monkeypatch.setattr(vcf_format, "_BATCH_BYTES", 1)
    monkeypatch.setattr("splicesite.formats.files.text.CHUNK_SIZE", 500)
    assert body("--jobs", "2") == whole


def test_site_models_of_ones_own_give_the_rows_on_sites_alone(annotate, variants, tmp_path):
    splicesite.load_model("donor").save(saved := tmp_path / "own.json")
    assert "SPLICESITE_" not in annotate(variants, "--model", saved).out
    assert "need an exon model" in annotate(variants, "--model", saved, "--format", "summary").err
    assert "SPLICESITE_P=" in annotate(variants, "--model", saved, "--model", "human").out


def test_another_exon_model_works_with_a_warning(annotate, variants, tmp_path):
    replace(splicesite.load_model("human"), name="worm").save(saved := tmp_path / "worm.json")
    done = annotate(variants, "--model", saved)
    assert "SPLICESITE_P=" in done.out and "|loss|" in done.out and "fitted to human assays" in done.err
    assert "human assays" not in annotate(variants).err


def test_predictions_need_an_annotation(cli, gene, variants):
    done = cli("annotate", variants, "--genome", gene.files["genome"], "--format", "summary")
    assert done.code == 2 and "--annotation" in done.err and done.out == ""
