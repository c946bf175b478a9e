import gc
import tracemalloc

import numpy as np
import pytest

import splicesite
from splicesite.formats.files import text as text_module
from splicesite.formats.vcf import reader as vcf_module
from splicesite.hgvs.placing import place
from splicesite.reference.reference import open_reference
from splicesite.variants.alleles.named import NamedVariant
from splicesite.variants.explanation.describer import Describer
from splicesite.variants.job import make_predictor
from splicesite.variants.model_choice import choose_models
from splicesite.variants.site_effects.effects import SiteComparer
from tests.helpers import fasta, gtf, random_dna, vcf
from tests.variants.coding_gene import random_edits, record
from tests.variants.toy_gene import GENE


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", 500)
    monkeypatch.setattr(vcf_module, "_BATCH_BYTES", 500)


@pytest.fixture
def arguments(toy, put):
    """Sorted variants of every size, on three contigs of which the last has no genes, and on one the genome lacks."""
    random, records = np.random.default_rng(0), []
    for contig in ("chr1", "chr2", "chr3"):
        text = toy.contigs[contig]
        records.append((contig, 0, "N", "."))
        for pos in sorted([999, 1000, 1001, *random.integers(1, len(text) - 200, 80)]):
            ref = text[pos - 1 : pos - 1 + random.choice([1, 1, 3, 60])]
            alts = [random_dna(random, random.choice([1, 4])), "<DEL>"][: random.integers(1, 3)]
            records.append((contig[3:], pos, ref, ",".join(alts), f"END={pos + 150}"))
    records.append(("decoy", 5, "A", "C"))
    genes = put("a.gtf", gtf([gene for gene in toy.genes if gene[0] != "chr3"]))
    return "annotate", put("v.vcf", vcf(records)), "--genome", toy.fasta, "--annotation", genes


def body(done):
    assert done.code == 0, done.err
    return [line for line in done.out.splitlines() if not line.startswith(("#", "chrom\t"))]


@pytest.mark.parametrize("form", ["vcf", "tsv"])
def test_adjacent_regions_add_up_to_the_whole(cli, arguments, form):
    regions = ["chr1:1-999", "1:1000-1,000", "NC_000001.11:1001-", "chr2", "chr3:1-1", "chr3:2-", "chr4", "decoy"]
    parts = [body(cli(*arguments, "--format", form, "--region", region)) for region in regions]
    assert [line for part in parts for line in part] == body(cli(*arguments, "--format", form))
    assert {line.split("\t")[1] for line in parts[1]} == {"1000"}


def test_a_region_on_no_contig_is_refused(cli, arguments):
    done = cli(*arguments, "--region", "chr9:1-5")
    assert (done.code, done.out) == (1, "") and "there is no contig 'chr9'" in done.err


@pytest.mark.parametrize("form", ["vcf", "tsv"])
def test_jobs_and_batches_change_no_byte(cli, arguments, form, request):
    whole = cli(*arguments, "--format", form)
    request.getfixturevalue("small_batches")
    assert cli(*arguments, "--format", form, "--jobs", 3) == whole
    assert "loss" in whole.out


def test_each_gene_that_holds_an_allele_is_named_once(judge):
    random = np.random.default_rng(1)
    text = random_dna(random, 3000)
    spans = [tuple(sorted(random.choice(3000, 2, replace=False))) for _ in range(12)]
    genes = [("c", "+-"[k % 2], f"g{k}", [span]) for k, span in enumerate(spans)]
    starts = [edge + step for span in spans for edge in span for step in (-1, 0)]
    rows = judge(
        [("c", start + 1, text[start], "AC"[text[start] == "A"]) for start in sorted(set(starts))], text, genes
    )
    for start in starts:
        named = [row.gene for row in rows if row.pos == start + 1 and row.site is None]
        with_site = {row.gene for row in rows if row.pos == start + 1 and row.site}
        expected = {name for _, _, name, [(first, end)] in genes if first <= start < end} - with_site
        assert sorted(filter(None, named)) == sorted(expected)


def test_a_summary_compares_no_sites_unless_its_effects_are_asked_for(arguments, monkeypatch, tmp_path):
    files = {"genome": arguments[3], "annotation": arguments[5]}
    effects, predictions = splicesite.annotate(arguments[1], **files), splicesite.predict(arguments[1], **files)
    effects.write(tmp_path / "out.vcf")
    with monkeypatch.context() as patch:
        patch.delattr(SiteComparer, "__call__")
        assert list(predictions)
    assert predictions.counts == effects.counts and effects.counts["loss"] > 0


@pytest.mark.parametrize("form", ["vcf", "tsv"])
@pytest.mark.parametrize("alleles", [("G", "{}"), ("{}", "G")])
def test_a_huge_allele_takes_a_few_times_its_size(put, tmp_path, form, alleles):
    size = 12_000_000
    variants = put("v.vcf", vcf([("c", 64, *(text.format("G" * size) for text in alleles))]))
    effects = splicesite.annotate(variants, genome=put("g.fa", fasta({"c": GENE})))
    tracemalloc.start()
    try:
        effects.write(tmp_path / "out", form)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert effects.counts["allele_too_long"] == 1 and peak < 7 * size


def test_to_frame(arguments):
    effects = splicesite.annotate(arguments[1], genome=arguments[3], annotation=arguments[5], region="chr1")
    frame, rows = effects.to_frame(), list(effects)
    assert tuple(frame.columns) == rows[0]._fields and len(frame) == len(rows)
    assert frame["position"].dropna().tolist() == [row.position for row in rows if row.site]


def test_a_batch_leaves_no_garbage_for_the_collector(gene):
    """The command seldom collects, so a batch that is caught in a cycle of references stays in memory."""
    names = ["-".join(map(str, record(gene, edit))) for edit in random_edits(gene, 0, 60)]
    with open_reference(**gene.files) as reference:
        models = choose_models([])
        describer = Describer(reference, models, make_predictor(reference, models, "mane"))
        rows = [NamedVariant(line, "", place(name, reference)) for line, name in enumerate(names, 1)]
        describer.summary(rows)
        gc.collect()
        gc.disable()
        try:
            describer.summary(rows)
            assert gc.collect() == 0
        finally:
            gc.enable()
