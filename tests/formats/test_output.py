import bz2
import csv
import gzip
import io
import lzma
import os
import sys
from contextlib import redirect_stdout

import pytest
from openpyxl import load_workbook

from splicesite import UsageError, load_model
from splicesite.formats.files.output import open_output
from splicesite.formats.tables import workbook as tables
from tests.helpers import rows_of
from tests.readers import GENES, GENOME, VARIANTS

ANNOTATE = ["annotate", VARIANTS, "--genome", GENOME, "--annotation", GENES]
TABLES = {
    "score": (["score", GENOME.with_name("candidates.csv")], "score probability percentile"),
    "explain": (["explain", "CAGGTAAGT"], "bits"),
    "scan": (["scan", GENOME, "--format", "tsv"], "start end score probability percentile"),
    "annotate": ([*ANNOTATE, "--format", "tsv"], "pos position ref_score alt_score delta inserted"),
}
IDS = ["007", "1E5", "SEPT2", "=1+1", "-x", "@a", "'b", '"c" d', "e,f", "NA", "http://a.invalid", "<r>&<t></r>", "é"]


@pytest.fixture
def odd_ids(put):
    text = io.StringIO()
    csv.writer(text).writerows([("id", "sequence"), *((name, "CAGGTAAGT") for name in IDS)])
    return put("ids.csv", text.getvalue())


@pytest.mark.parametrize(
    ("name", "module"),
    [("x.VCF.GZ", gzip), ("x.Bgz", gzip), ("x.bz2", bz2), ("x.vcf.BZ2", bz2), ("x.xz", lzma), ("x.vcf.XZ", lzma)],
)
def test_a_name_chooses_the_compression(cli, tmp_path, name, module):
    assert cli(*ANNOTATE, "-o", tmp_path / name).code == 0
    assert module.decompress((tmp_path / name).read_bytes()).decode() == cli(*ANNOTATE).out


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("x.bcf", "bcftools view"),
        ("x.BCF.gz", "bcftools view"),
        ("x.vcf.zst", ".xz"),
        ("x.zip", ".gz"),
        ("x.tar.gz", ".gz"),
        ("x.xls", ".xlsx"),
        ("x.bam", ".bed"),
        ("x.xlsx", "--format tsv"),
        ("x.csv", "--format tsv"),
        ("x.gz.gz", "leave out .gz"),
    ],
)
def test_a_name_that_cannot_be_kept_is_refused_before_any_reading(cli, tmp_path, name, remedy):
    annotate = ["annotate", "absent", "--genome", "absent", "--format", "vcf"]
    for command in (annotate, ["scan", "absent"], ["evaluate", "--data", "absent"]):
        done = cli(*command, "-o", tmp_path / name)
        assert done.code == 2 and remedy in done.err and not os.listdir(tmp_path)


def test_a_name_for_another_format_gets_a_warning(cli, tmp_path):
    assert "will hold BED; --format tsv" in cli("scan", GENOME, "-o", tmp_path / "x.TSV.xz").err
    assert "will hold TSV" in cli("scan", GENOME, "--format", "tsv", "-o", tmp_path / "x.bed").err
    assert "will hold" not in cli("scan", GENOME, "-o", tmp_path / "x.bed.gz").err


@pytest.mark.parametrize("command", TABLES)
def test_a_workbook_and_csv_hold_the_table(cli, tmp_path, command):
    arguments, numbers = TABLES[command]
    rows = rows_of(cli(*arguments).out)
    assert cli(*arguments, "-o", tmp_path / "t.XLSX").code == cli(*arguments, "-o", tmp_path / "t.csv").code == 0

    def typed(column, cell):
        if column not in numbers.split():
            return cell
        return None if cell == "NA" else float(cell)

    sheet = load_workbook(tmp_path / "t.XLSX").active
    assert list(sheet.values) == [tuple(rows[0]), *(tuple(typed(*pair) for pair in row.items()) for row in rows)]
    assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref == sheet.dimensions
    assert list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines())) == rows


def test_users_text_stays_text_in_a_workbook_and_in_csv(cli, odd_ids, tmp_path):
    for name in ("a.xlsx", "b.xlsx", "a.csv"):
        cli("score", odd_ids, "-o", tmp_path / name)
    cells = load_workbook(tmp_path / "a.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(name, "s", None) for name in IDS]
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    as_tsv = cli("score", odd_ids).out
    assert cli("score", tmp_path / "a.xlsx").out == as_tsv
    assert list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8").splitlines())) == rows_of(as_tsv)


def test_an_allele_too_long_for_a_cell_is_shortened(tmp_path):
    with open(tmp_path / "t.xlsx", "wb") as stream, tables.workbook_writer(stream, "t.xlsx", "rows", ()) as write:
        write(b"ref\n" + b"ACGT" * 10_000 + b"\n")
    assert load_workbook(tmp_path / "t.xlsx").active["A2"].value == "ACGTACGTAC… (40,000 bases)"


def test_what_excel_cannot_hold_is_an_error(cli, put, odd_ids, monkeypatch):
    output = put("t.xlsx", "earlier")
    done = cli("score", put("long", "id,sequence\n" + "x" * 32_768 + ",CAGGTAAGT\n"), "-o", output)
    assert done.code == 1 and "32,767 characters" in done.err
    monkeypatch.setattr(tables, "MAX_ROWS", len(IDS))
    done = cli("score", odd_ids, "-o", output)
    assert done.code == 1 and f"only {len(IDS)} rows; write to" in done.err and output.read_text() == "earlier"
    monkeypatch.setattr(tables, "MAX_ROWS", len(IDS) + 1)
    assert cli("score", odd_ids, "-o", output).code == 0


class Trickle(io.RawIOBase):
    """Unbuffered standard output, which takes a few bytes a call."""

    taken = b""

    def writable(self):
        return True

    def write(self, data):
        self.taken += bytes(data[:7])
        return len(data[:7])


@pytest.mark.parametrize("arguments", [["--help"], ["scan", "--help"], ["--version"], ANNOTATE, TABLES["score"][0]])
def test_short_writes_lose_nothing(cli, monkeypatch, arguments):
    expected, trickle = cli(*arguments).out, Trickle()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(trickle, "utf-8", write_through=True))
    assert cli(*arguments).code == 0 and trickle.taken.decode() == expected


def test_standard_output_may_take_only_text():
    with redirect_stdout(io.StringIO()) as text, open_output("-") as write:
        write("é\n".encode())
    assert text.getvalue() == "é\n"


def test_an_error_from_elsewhere_is_not_blamed_on_the_output(tmp_path):
    with pytest.raises(OSError) as raised, open_output(tmp_path / "out"):
        raise OSError(5, "Input/output error")
    assert raised.value.filename is None and not os.listdir(tmp_path)


@pytest.mark.parametrize("name", ["donor", "human"])
def test_a_saved_model_is_compressed_as_its_name_says(tmp_path, name):
    model = load_model(name)
    model.save(tmp_path / "plain.json")
    plain = (tmp_path / "plain.json").read_bytes()
    for ending, library in ((".gz", gzip), (".bz2", bz2), (".XZ", lzma)):
        model.save(path := tmp_path / f"x.json{ending}")
        assert library.decompress(path.read_bytes()) == plain
        load_model(path).save(tmp_path / "again.json")
        assert (tmp_path / "again.json").read_bytes() == plain
    with pytest.raises(UsageError, match=r"use \.gz"):
        model.save(tmp_path / "x.json.zst")
