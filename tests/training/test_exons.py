"""`train --exons`."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import splicesite
from splicesite.cli.main import main
from splicesite.formats.genome.contigs import Region
from splicesite.reference.reference import open_reference
from splicesite.training.exon_model.pieces import training_pieces
from tests.helpers import fasta, gtf, random_dna, simulated_genome


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    """On simulated genes with no CDS rows, whose introns have 96 to 186 bases."""
    folder = tmp_path_factory.mktemp("exons")
    contigs, genes = simulated_genome(seed=2, n_contigs=5, n_genes=30)
    files = {"genome": folder / "genome.fa", "annotation": folder / "genes.gtf"}
    files["genome"].write_text(fasta(contigs))
    files["annotation"].write_text(gtf(genes))
    options = [f"--{name}={path}" for name, path in files.items()]
    assert main(["train", "--exons", *options, "--test-region", "chr5", "--out", str(folder / "run"), "-q"]) == 0
    results = json.loads((folder / "run/results.json").read_text())
    return SimpleNamespace(run=folder / "run", files=files, results=results, contigs=contigs)


def test_the_chain_beats_the_signal_and_learns_the_introns_lengths(trained):
    steps = trained.results["sites"]["donor"]["steps"]
    assert steps["With the last fit"] > steps["The site's signal"] + 0.1
    short = splicesite.load_model(trained.run).chain.introns.short
    assert short[110:150].min() > 20 * short[30:60].max()


def test_evaluate_repeats_the_runs_figures(trained):
    for site, reported in trained.results["sites"].items():
        measured = splicesite.evaluate(trained.run, **trained.files, regions=["chr5"], site=site)["models"][0]
        assert measured["average_precision"] == pytest.approx(reported["test"]["average_precision"])
        assert measured["average_precision"] > 0.85


def test_held_out_sequence_and_jobs_change_nothing_in_the_model(trained, put):
    """Only the first half is replaced, so that the annotation still passes for this genome's."""
    held_out = trained.contigs["chr5"]
    changed = random_dna(np.random.default_rng(0), len(held_out) // 2) + held_out[len(held_out) // 2 :]
    files = trained.files | {"genome": put("genome.fa", fasta(trained.contigs | {"chr5": changed}))}
    again = splicesite.train(**files, exons=True, test_regions=["chr5"], jobs=2).model
    first = splicesite.load_model(trained.run)
    assert np.array_equal(again.chain.evidence, first.chain.evidence)
    assert np.array_equal(again.scales["acceptor"].chained, first.scales["acceptor"].chained)


def test_the_report_has_its_figures_and_is_drawn_again_the_same(trained):
    page = (trained.run / "report.html").read_bytes()
    for name in ("exon_sparsity", "exon_lengths", "exon_evidence", "calibration"):
        assert len((trained.run / f"figures/{name}.csv").read_text().splitlines()) > 3
    splicesite.write_report(trained.run)
    assert (trained.run / "report.html").read_bytes() == page and page.count(b"<img") == 5


def test_with_no_cds_rows_the_longest_open_frame_stands_in(put):
    text = "C" * 50 + "ATG" + "GCC" * 60 + "GTAAGT" + "T" * 80 + "CAG" + "GCC" * 60 + "TAA" + "C" * 50
    genes = [("c", "+", "G", [(10, 233), (322, len(text) - 10)])]
    with open_reference(put("g.fa", fasta({"c": text})), put("g.gtf", gtf(genes))) as reference:
        (piece,) = training_pieces(reference, [], 20, 0)
        assert training_pieces(reference, [Region("c", 300, 310)], 20, 0) == []
    coding = piece.transcripts[0].coding - piece.transcripts[0].exons[0, 0] + 10
    assert (coding[0], coding[-1], len(coding)) == (50, len(text) - 51, 366)


def test_a_worm_gets_a_better_model_than_the_human_one(shared):
    files = {"genome": shared / "species/celegans.fa.gz", "annotation": shared / "species/celegans.gff3.gz"}
    run = splicesite.train(**files, exons=True)
    regions = run.results["data"]["test_regions"]
    retrained, human = splicesite.evaluate(run.model, "human", **files, regions=regions, site="acceptor")["models"]
    assert retrained["average_precision"] > max(0.8, human["average_precision"])


@pytest.mark.parametrize(
    ("options", "code", "message"),
    [(["--data", "example"], 2, "--genome"), (["--wide"], 2, "--wide"), (["--test-region", "chr1:1000-"], 1, "few")],
)
def test_what_cannot_be_trained_is_refused(cli, put, tmp_path, options, code, message):
    contigs, genes = simulated_genome(seed=2, n_contigs=1, n_genes=8)
    files = ["--genome", put("g.fa", fasta(contigs)), "--annotation", put("g.gtf", gtf(genes))]
    done = cli("train", "--exons", *options, *files * ("--data" not in options), "--out", tmp_path / "run")
    assert done.code == code and message in done.err
