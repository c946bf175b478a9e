import gzip
import math
import subprocess
from importlib import import_module

import numpy as np
import pytest

import splicesite
from splicesite.formats.files import text as text_module
from tests.helpers import fasta, random_dna, reverse_complement, rows_of
from tests.naive import window_at

RANDOM = np.random.default_rng(0)
TEXT = random_dna(RANDOM, 1500) + "NNNN" + random_dna(RANDOM, 900, "acgt") + "R" + random_dna(RANDOM, 600)
CONTIGS = {"chr1": TEXT, "tiny": "GT", "empty": "", "chr2": "CAGGTAAGT"}
MODELS = ("donor", "acceptor", "donor-wide", "acceptor-wide")
EVERYTHING = ["--all", "--gc", *(word for name in MODELS for word in ("--model", name))]


@pytest.mark.parametrize("name", MODELS)
def test_equals_a_plain_search_and_counts_the_rest(put, name):
    model = splicesite.load_model(name)
    candidates = [
        (contig, core, strand, model.score([window_at(text, core, strand, model.window)])[0])
        for contig, text in CONTIGS.items()
        for core in range(len(text))
        for strand in "+-"
        if text[core : core + 2].upper()
        == (model.window.core if strand == "+" else reverse_complement(model.window.core))
        and len(window_at(text, core, strand, model.window)) == model.window.length
    ]
    scan = splicesite.scan(put("g.fa", fasta(CONTIGS)), name, min_score=-math.inf)
    expected = [site for site in candidates if not np.isnan(site[3])]
    assert [(site.chrom, site.start, site.strand, site.score) for site in scan] == expected
    total = sum(
        text.upper().count(core)
        for text in CONTIGS.values()
        for core in (model.window.core, reverse_complement(model.window.core))
    )
    assert scan.counts["ambiguous_base"] == len(candidates) - len(expected) and scan.counts[
        "contig_end"
    ] == total - len(candidates)
    called = [site.score for site in splicesite.scan(put("g.fa", fasta(CONTIGS)), name)]
    assert called == [site[3] for site in expected if site[3] >= model.threshold]


def test_the_reverse_complement_mirrors_the_result(put):
    def sites(text):
        return list(splicesite.scan(put("g.fa", fasta({"c": text})), *MODELS, min_score=-math.inf, gc=True))

    mirrored = [(len(TEXT) - s.end, "+-"[s.strand == "+"], s.model, s.score) for s in sites(reverse_complement(TEXT))]
    assert sorted(mirrored) == sorted((s.start, s.strand, s.model, s.score) for s in sites(TEXT))


@pytest.mark.parametrize(
    ("tile", "chunk", "width", "jobs"), [(97, 13, 1, 1), (1000, 1 << 20, 10**6, 2), (1 << 19, 61, 60, 1)]
)
def test_tiles_chunks_and_line_width_change_nothing(cli, put, monkeypatch, tile, chunk, width, jobs):
    expected = cli("scan", put("a.fa", fasta(CONTIGS)), *EVERYTHING)
    monkeypatch.setattr(import_module("splicesite.scanning.sites"), "TILE", tile)
    monkeypatch.setattr(text_module, "CHUNK_SIZE", chunk)
    content = gzip.compress(fasta(CONTIGS, width).replace("\n", "\r\n").encode())
    assert cli("scan", put("b.fa", content), *EVERYTHING, "--jobs", jobs) == expected and len(expected.out) > 9999


@pytest.mark.parametrize("indexed", [False, True])
def test_regions_add_up_to_the_whole(cli, put, tool, monkeypatch, indexed):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", 100)
    path = put("g.fa", fasta({"chr1": TEXT, "chr2": "CAGGTAAGT"}))
    if indexed:
        subprocess.run([tool("samtools"), "faidx", path], check=True)
    edge = TEXT.index("GT", 700) + 1
    regions = [f"1:1-{edge}", f"chr1:{edge + 1}-2000", "chr1:2,001-", "chr1:9000-9999", "chr2"]
    assert (
        "".join(cli("scan", path, *EVERYTHING, "--region", r).out for r in regions)
        == cli("scan", path, *EVERYTHING).out
    )
    assert "no contig 'chr9'; it has 'chr1', 'chr2'" in cli("scan", path, "--region", "chr9").err


@pytest.mark.parametrize(("name", "before", "after"), [("donor", 3, 4), ("acceptor", 18, 3)])
def test_equals_score_on_the_windows_that_bedtools_cuts(cli, put, tool, tmp_path, name, before, after):
    genome, bed = put("g.fa", fasta({"c": TEXT})), tmp_path / "sites.bed"
    cli("scan", genome, "--model", name, "--all", "-o", bed)
    slop = [
        tool("bedtools"),
        "slop",
        "-s",
        "-l",
        str(before),
        "-r",
        str(after),
        "-i",
        bed,
        "-g",
        put("sizes", f"c\t{len(TEXT)}\n"),
    ]
    windows = put("windows.bed", subprocess.check_output(slop))
    cut = put("cut.fa", subprocess.check_output([tool("bedtools"), "getfasta", "-s", "-fi", genome, "-bed", windows]))
    expected = [
        (str(round(10 * float(row["percentile"]))), row["score"])
        for row in rows_of(cli("score", cut, "--model", name).out)
    ]
    assert [tuple(line.split("\t")[4::2]) for line in bed.read_text().splitlines()] == expected


def test_spsc_offsets_count_the_bases_before_the_junction(cli, toy):
    done = cli("scan", toy.fasta, "--model", "donor", "--model", "acceptor", "--all", "--format", "spsc")
    scores = {tuple(line.split("\t")[:4]): int(line.split("\t")[4]) for line in done.out.splitlines()}
    for contig, strand, _, exons in toy.genes:
        left, right = "DA" if strand == "+" else "AD"
        assert (contig, str(exons[0][1]), strand, left) in scores and (
            contig,
            str(exons[1][0]),
            strand,
            right,
        ) in scores
    end = toy.genes[0][3][0][1]
    assert scores["chr1", str(end), "+", "D"] == round(
        2 * splicesite.load_model().score(toy.contigs["chr1"][end - 3 : end + 6])[0]
    )


def test_to_frame_holds_the_sites(toy):
    scan = splicesite.scan(toy.fasta, "donor", "acceptor")
    frame = scan.to_frame()
    assert list(frame.itertuples(index=False, name=None)) == list(scan) and frame["score"].min() > 0


@pytest.mark.parametrize("form", ["bed", "tsv", "spsc"])
def test_packed_contigs_give_what_each_gives_alone(cli, put, form):
    lengths = np.random.default_rng(1).integers(0, 330, 12)
    contigs = {f"={'c' * 40 * k}": TEXT[1300 + 20 * k :][:length] for k, length in enumerate(lengths)}
    options = ["--all", "--gc", "--model", "donor", "--model", "acceptor-wide", "--format", form]
    n_header = int(form == "tsv")

    def rows(some):
        return cli("scan", put("g.fa", fasta(some)), *options).out.splitlines()[n_header:]

    together = rows(contigs)
    assert together == [row for name in contigs for row in rows({name: contigs[name]})] and len(together) > 100


def test_a_streamed_region_matches_names_as_an_indexed_one_does(cli, put):
    path = put("g.fa", fasta({"NC_000020.10": "CAGGTAAGT"}))
    assert cli("scan", path, "--region", "chr20").out.startswith("NC_000020.10\t3\t5")
    assert "no contig 'NC_000020.11'" in cli("scan", path, "--region", "NC_000020.11").err
