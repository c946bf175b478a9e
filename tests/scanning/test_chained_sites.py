"""Scans with an exon model."""

import re
from collections import Counter
from itertools import chain

import numpy as np
import pytest

import splicesite
from splicesite.exon_model.decoding.reading import TILE
from splicesite.features.alphabet import decode
from splicesite.reference.reference import open_reference
from tests.helpers import fasta, random_dna, reverse_complement


def scan(path, **options):
    return list(splicesite.scan(path, "human", min_score=-np.inf, gc=True, **options))


def test_every_core_with_a_whole_window_has_a_score(toy):
    text = toy.contigs["chr1"]
    found = {(site.start, site.core) for site in scan(toy.fasta, region="chr1") if site.strand == "+"}
    donors = {(match.start() + 3, match[1]) for match in re.finditer("(?=...(G[TC])....)", text)}
    acceptors = {(match.start() + 18, "AG") for match in re.finditer("(?=.{18}AG...)", text)}
    assert found == donors | acceptors


def test_the_other_strand_gives_the_mirrored_result(toy, put):
    turned = put("turned.fa", fasta({name: reverse_complement(text) for name, text in toy.contigs.items()}))
    mirrored = {
        (site.chrom, len(toy.contigs[site.chrom]) - site.end, site.site, "+-"[site.strand == "+"], site.score)
        for site in scan(turned)
    }
    assert mirrored == {(site.chrom, site.start, site.site, site.strand, site.score) for site in scan(toy.fasta)}


def test_a_contig_scores_the_same_whatever_lies_beside_it(toy, put):
    alone = scan(put("alone.fa", fasta({"chr3": toy.contigs["chr3"]})))
    assert alone == [site for site in scan(toy.fasta, jobs=2) if site.chrom == "chr3"]


def cut_up(toy, seed):
    """Pieces of genes, from none to a few thousand bases long, some with unknown bases at an end or inside."""
    random, text, contigs = np.random.default_rng(seed), "".join(toy.contigs.values()), {}
    for number in range(14):
        start = random.integers(len(text))
        piece = text[start : start + random.integers(2500 if number % 3 else 30)]
        at = random.choice([0, len(piece), random.integers(len(piece) + 1)])
        contigs[f"c{number}"] = piece[:at] + "N" * random.choice([0, 0, 1, 40]) + piece[at:]
    return contigs


@pytest.mark.parametrize("seed", range(4))
def test_contigs_that_share_a_tile_give_the_very_rows_that_they_give_alone(toy, put, tmp_path, seed):
    def results(contigs):
        genome = put("genome.fa", fasta(contigs))
        sites = splicesite.scan(genome, *models, min_score=-np.inf, gc=True)
        splicesite.scan(genome, human, min_score=-10).write(tmp_path / "exons.bed", "exons")
        return list(sites), (tmp_path / "exons.bed").read_text(), sites.counts

    human, contigs = splicesite.load_model("human"), cut_up(toy, seed)
    models = [human, splicesite.load_model("donor-wide")][: 1 + seed % 2]
    sites, exons, counts = zip(*(results({name: text}) for name, text in contigs.items()), strict=True)
    together = results(contigs)
    assert len(together[0]) > 1000 and together[1].count("\n") > 10
    assert together == (list(chain(*sites)), "".join(exons), sum(counts, Counter()))


@pytest.mark.parametrize("seed", range(4))
def test_cores_are_passed_over_as_the_site_models_pass_them_over(toy, put, seed):
    genome = put("genome.fa", fasta(cut_up(toy, seed) | {"short runs": "AGNGTNCTACNNAGGCNCAGGTAAGTNAC" * 3}))
    scans = [
        splicesite.scan(genome, *models, min_score=-np.inf, gc=True) for models in (["human"], ["donor", "acceptor"])
    ]
    chained, windows = (sorted((site.chrom, site.start, site.site, site.strand) for site in sites) for sites in scans)
    assert chained == windows and scans[0].counts == scans[1].counts and scans[0].counts["ambiguous_base"]


def test_regions_and_jobs_never_change_a_score(put):
    text = random_dna(np.random.default_rng(0), 40_000)
    genome = put("long.fa", fasta({"c": "N" * (TILE - 20_000) + text}))
    whole = scan(genome)
    assert {site.start // TILE for site in whole} == {0, 1}
    assert scan(genome, jobs=2) == whole
    assert scan(genome, region=f"c:1-{TILE + 500}") + scan(genome, region=f"c:{TILE + 501}-") == whole


@pytest.mark.parametrize(
    "text",
    ["", "G", "N" * 3000, "CAGGTAAGT", "TTTTTTTCTTTTTTCTTCAGGTAAGT" * 4000, "ATGGCC" * 20_000, "GT" * 30_000],
    ids=["empty", "one base", "unknown", "one window", "repeated sites", "endless frame", "microsatellite"],
)
def test_odd_contigs_get_finite_scores(put, text):
    flank = random_dna(np.random.default_rng(0), 300)
    sites = scan(put("odd.fa", fasta({"alone": text, "inside": flank + text + flank})))
    assert len(sites) > 50 and np.isfinite([site.score for site in sites]).all()


def test_cores_beside_an_n_are_counted(put):
    found = splicesite.scan(put("n.fa", ">c\nCCCCCCAGGTANGTCCCCCCCC\n"), "human", min_score=-np.inf)
    assert [site for site in found if site.strand == "+" and site.site == "donor"] == []
    assert found.counts["ambiguous_base"] == 2


def test_the_exons_of_a_real_gene_are_found(cli, shared, put):
    with open_reference(shared / "chr20/20.fa.gz", shared / "chr20/refseq.gtf.gz") as reference:
        table = reference.transcripts
        gene = table[next(row for row in table.named("MMP9") if table.is_default[row])]
        start, end = gene.exons[0][0] - 5000, gene.exons[-1][1] + 5000
        genome = put("mmp9.fa", fasta({"c": decode(reference.fetch("20", start, end))}))
    rows = [line.split("\t") for line in cli("scan", genome, "--model", "human", "--format", "exons").out.splitlines()]
    found = {(int(row[1]) + start, int(row[2]) + start) for row in rows if row[5] == gene.strand}
    inner = set(gene.exons[1:-1])
    assert len(inner) == 11 and len(found & inner) >= 10 and len(found - inner) <= 1


def test_exons_need_an_exon_model(cli, toy):
    done = cli("scan", toy.fasta, "--format", "exons")
    assert done.code == 2 and "--model human" in done.err
