import gzip
import re
import subprocess
from collections import defaultdict

import numpy as np
import pytest

import splicesite
from splicesite.formats.files import text as text_module
from splicesite.formats.vcf import reader as vcf_module
from tests import naive
from tests.helpers import fasta, gtf, random_dna, reverse_complement, rows_of, simulated_genome, vcf
from tests.variants.toy_gene import EXONS, FILLER, GENE


@pytest.mark.parametrize(
    ("pos", "ref", "alt", "expected"),
    [
        (64, "G", "A", ("donor", 64, "loss")),
        (65, "T", "C", ("donor", 64, "loss")),
        (66, "AAG", "CAC", ("donor", 64, "weakened")),
        (64, "GT", "TG", ("donor", 64, "loss")),
        (64, "G", "GC", ("donor", 64, "loss")),
        (55, GENE[54:80], GENE[54], ("donor", 64, "loss")),
        (148, "A", "T", ("acceptor", 149, "loss")),
        (69, "T", "TCAGGTAAGT", (None, None, "none")),
        (67, "A", "AGTAA", (None, None, "none")),
        (30, "C", "CTTT", (None, None, "none")),
    ],
)
@pytest.mark.parametrize("genes", [[("c", "+", "G", EXONS)], None])
def test_cases_worked_by_hand(judge, pos, ref, alt, expected, genes):
    found = [
        (row.site, row.position, row.effect)
        for row in judge([("c", pos, ref, alt)], genes=genes)
        if row.effect != "none" and (genes or row.position in (64, 149) or row.effect == "gain")
    ]
    assert (found or [(None, None, "none")]) == [expected]


def test_a_site_inside_inserted_bases(judge):
    (row,) = [row for row in judge([("c", 20, GENE[19], GENE[19] + "AAGGTAAGTG")]) if row.site == "donor"]
    assert (row.effect, row.position, row.inserted, row.ref_score) == ("gain", 20, 4, None)


def test_overlapping_genes_are_judged_separately(judge):
    genes = [("c", "+", "uses", EXONS), ("c", "+", "skips", [(0, len(GENE))]), ("c", "-", "opposite", [(0, len(GENE))])]
    rows = judge([("c", 64, "C", "G")], GENE[:63] + "C" + GENE[64:], genes, models=["donor"])
    assert {(row.gene, row.annotated, row.effect) for row in rows} == {
        ("uses", True, "gain"),
        ("skips", False, "gain"),
        ("opposite", None, "none"),
    }


def random_edits(random, text, junctions, count):
    for _ in range(count):
        start = int(random.choice(junctions) + random.integers(-14, 8))
        n_ref, n_alt = random.choice([1, 1, 1, 2, 3, 6, 25], 2)
        ref, new = text[start : start + n_ref], random_dna(random, n_alt)
        alt = random.choice(
            [new, ref[0], ref + new, ref + ref, ref + "CAGGTAAGT", ref + "ACTTACCTG"], p=[0.4, 0.2, 0.1, 0.1, 0.1, 0.1]
        )
        if alt != ref:
            yield start, ref, str(alt)


@pytest.mark.parametrize("annotated", [True, False])
@pytest.mark.parametrize("models", [("donor", "acceptor"), ("donor-wide",)])
def test_equals_a_naive_reference_however_alleles_are_spelt(judge, annotated, models):
    random = np.random.default_rng(len(models) + 2 * annotated)
    contigs, genes = simulated_genome(2, n_contigs=1, n_genes=2)
    text, genes = contigs["chr1"], [("c", *gene[1:]) for gene in genes]
    edge = genes[0][3][0][1] + 6
    text = text[:edge] + "GT" * 25 + text[edge + 50 :]  # a repeat longer than the first flank
    junctions = [edge + 12, *(end for gene in genes for exon in gene[3] for end in exon)]
    edits = list(
        dict.fromkeys(
            [
                (edge, "GTG", "G"),
                (edge + 40, "G", "GTG"),
                *random_edits(random, text, junctions, 150 if len(models) > 1 else 25),
            ]
        )
    )
    pads = random.integers(0, 5, (len(edits), 2))
    records = [
        (
            "c",
            s - a + 1,
            text[s - a : s] + ref + text[s + len(ref) :][:b],
            text[s - a : s] + alt + text[s + len(ref) :][:b],
        )
        for (s, ref, alt), (a, b) in zip(edits, pads, strict=True)
    ]
    found, loaded = defaultdict(list), list(map(splicesite.load_model, models))
    for row in judge(list(dict.fromkeys(records)), text, genes * annotated, models=models, min_drop=1.5, min_gain=1.0):
        if row.site:
            model = loaded[row.site != "donor"]
            scores = [text and model.score(text)[0] for text in (row.ref_window, row.alt_window)]
            assert scores == [row.ref_score, row.alt_score]
            found[row.pos, row.ref, row.alt].append(
                (
                    row.site,
                    row.strand,
                    row.position,
                    row.inserted,
                    row.gene,
                    row.annotated,
                    row.effect,
                    row.ref_score,
                    row.alt_score,
                )
            )
    for (start, ref, alt), record in zip(edits, records, strict=True):
        expected = []
        for model, strand in [(model, strand) for model in loaded for strand in "+-"]:
            starts_intron = (model.site == "donor") == (strand == "+")
            annotated_sites = [
                (
                    name,
                    exons[0][0],
                    exons[-1][1],
                    [e for _, e in exons[:-1]] if starts_intron else [s - 2 for s, _ in exons[1:]],
                )
                for _, gene_strand, name, exons in genes
                if gene_strand == strand
            ]
            changed = text[:start] + alt + text[start + len(ref) :]
            expected += [
                (model.site, strand, *row)
                for row in naive.effects(text, changed, model, strand, annotated_sites if annotated else None, 1.5, 1.0)
            ]
        assert sorted(found[record[1:]], key=lambda row: row[:6]) == sorted(expected, key=lambda row: row[:6]), record
    assert (
        {"loss", "weakened", "gain", "none"}
        >= {row[6] for rows in found.values() for row in rows}
        >= {"loss", "weakened"}
    )


def test_the_other_strand_gives_the_same_scores(judge):
    edits = list(random_edits(np.random.default_rng(0), GENE, [63, 149], 80))
    forward = judge([("c", start + 1, ref, alt) for start, ref, alt in edits])
    records = [
        ("c", len(GENE) - start - len(ref) + 1, reverse_complement(ref), reverse_complement(alt))
        for start, ref, alt in edits
    ]
    backward = judge(
        records, reverse_complement(GENE), [("c", "-", "G", [(len(GENE) - b, len(GENE) - a) for a, b in EXONS])]
    )
    known = [(row.site, len(GENE) + 1 - row.position, row.effect, row.alt_score) for row in backward if row.annotated]
    assert (
        known == [(row.site, row.position, row.effect, row.alt_score) for row in forward if row.annotated]
        and len(known) > 30
    )


def test_each_oddity_has_its_own_reason(judge):
    text = GENE + "N" + FILLER * 4
    cases = {
        ("c", 30, "C", "*"): "spanning_deletion",
        ("c", 30, "C", "."): "no_alt",
        ("c", 30, "C", "<DEL>"): "symbolic_allele",
        ("c", 30, "C", "C[c:99["): "breakend",
        ("c", 30, "C", "N"): "ambiguous_allele",
        ("c", 30, "C", "-"): "invalid_allele",
        ("c", 30, "c", "C"): "same_as_ref",
        ("c", 30, "G", "A"): "ref_mismatch",
        ("chrC", 30, "c", "t"): "ok",
        ("c", 2, "C", "T"): "contig_end",
        ("c", len(GENE), "C", "T"): "ambiguous_base",
        ("c", len(GENE) + 60, text[len(GENE) + 59], "G"): "no_gene",
        ("c", 9999, "C", "T"): "outside_contig",
        ("z", 30, "C", "T"): "unknown_contig",
        ("z", 30, "C", "<*>"): "placeholder",
    }
    rows = judge(list(cases), text)
    assert [row.status for row in rows] == list(cases.values())
    assert [row.effect for row in rows] == ["none" if status == "ok" else None for status in cases.values()]
    assert [row.gene for row in rows] == ["G"] * 11 + [None] * 4
    with pytest.raises(splicesite.InputError, match="c:30 has no score: spanning_deletion"):
        judge(list(cases), text, strict=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (vcf([("NC_1", 5, "A", "T")]), "it has 'NC_1', and .*g.fa has 'c'"),
        (vcf([("c", pos, "G", "T") for pos in range(1, 40)]), "same assembly"),
        (vcf([("c", 5, "C", "T"), ("c", "5.0", "C", "T")]), "line 4: POS is '5.0'"),
        (vcf([("c", 5, "C", "T")]) + "c\t6\t.\tT", "line 4: a record needs 8"),
        (vcf([("c", 5, "C", "T")]).replace("INFO", "INFO\tFORMAT\tS"), "line 3: .* is the file cut"),
        (vcf([]) * 2, "line 3: a header line"),
        ("##fileformat=VCFv4.2\nc\t5\t.\tC\tT\t.\t.\t.\n", "line 2: .* before any #CHROM"),
    ],
)
def test_a_vcf_that_cannot_be_used_writes_nothing(cli, put, content, message):
    done = cli("annotate", put("v.vcf", content), "--genome", put("g.fa", fasta({"c": GENE})))
    assert (done.code, done.out) == (1, "") and re.search(message, done.err)


def test_contigs_and_introns_that_the_annotation_does_not_fit(cli, put):
    genes = gtf([("c", "+", "G", [(0, 70), (140, 9999)])])
    files = ["--genome", put("g.fa", fasta({"c": GENE, "d": GENE})), "--annotation", put("a.gtf", genes)]
    done = cli("annotate", put("v.vcf", vcf([("d", 64, "G", "A")])), *files)
    assert done.code == 1 and "no contig matches the annotation: it has 'd'" in done.err
    done = cli("annotate", put("v.vcf", vcf([("c", 64, "G", "A"), ("d", 64, "G", "A")])), *files)
    assert all(part in done.err for part in ("no genes on 'd'", "0 of 1 introns", "1 transcripts run past"))


def test_everything_else_passes_through_and_a_second_run_replaces_the_field(cli, put, tmp_path, monkeypatch):
    monkeypatch.setattr(text_module, "CHUNK_SIZE", 50)
    monkeypatch.setattr(vcf_module, "_BATCH_BYTES", 1)
    header = b"##fileformat=VCFv4.2\n##note=caf\xe9\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tS\n"
    body = b"chrM\t148\t.\tA\tT\t1.50\t.\tXSPLICESITE=\xe9;FLAG\tGT\t0|1\n"
    body += b"chrM\t64\tNA\tg\tA,<DUP:TANDEM>\t.\t.\t.\tGT\t1/2\n"
    files = [
        "--genome",
        put("g.fa", fasta({"MT": GENE})),
        "--annotation",
        put("a.gtf", gtf([("M", "+", "=A;B,C| D%", EXONS)])),
    ]
    once, twice = tmp_path / "once.vcf", tmp_path / "twice.vcf"
    assert "3 alleles: 2 ok, 1 symbolic_allele" in cli("annotate", put("v.vcf", header + body), *files, "-o", once).err
    cli("annotate", once, *files, "-o", twice)
    assert twice.read_bytes() == once.read_bytes()
    assert (
        b"SPLICESITE=A|donor|+|64|%3DA%3BB%2CC%7C%20D%25|" in once.read_bytes()
        and b",<DUP%3ATANDEM>|" in once.read_bytes()
    )
    assert without_our_field(once.read_bytes()) == header + body
    row = rows_of(cli("annotate", once, *files, "--format", "tsv").out)[1]
    assert [row[key] for key in ("gene", "id", "alt_window")] == ["'=A;B,C| D%", "NA", "CAGATAAGT"]


def without_our_field(text):
    text = re.sub(rb"##(INFO=<ID=SPLICESITE|splicesite).*\n|;SPLICESITE=[^\t\n]*", b"", text)
    return re.sub(rb"\tSPLICESITE=[^\t\n]*", b"\t.", text)


@pytest.mark.parametrize("name", ["1000g.vcf.gz", "clinvar.vcf.gz", "gnomad.vcf", "unnormalised_indels.vcf.gz"])
def test_real_vcfs_and_bcftools(cli, shared, tool, tmp_path, name):
    source, genome, output = shared / "vcf" / name, shared / "chr20/20.fa.gz", tmp_path / "out.vcf.gz"
    files = ["--genome", genome, "--annotation", shared / "chr20/gencode.gtf.gz"]
    done = cli("annotate", source, *files, "-o", output)
    assert done.code == 0 and "mismatch" not in done.err
    original = gzip.decompress(source.read_bytes()) if name.endswith(".gz") else source.read_bytes()
    assert without_our_field(gzip.decompress(output.read_bytes())) == original
    subprocess.run([tool("tabix"), "-p", "vcf", output], check=True)
    values = subprocess.check_output(
        [tool("bcftools"), "query", "-f", "%INFO/SPLICESITE\n", output], text=True
    ).splitlines()
    assert len(values) == sum(not line.startswith(b"#") for line in original.splitlines()) and all(
        "|" in value for value in values
    )
    # bcftools won't write INFO keys that a header doesn't declare, so it gets the alleles alone.
    records = [line.split("\t") for line in original.decode().splitlines() if not line.startswith("#")]
    alleles, normalised = tmp_path / "alleles.vcf", tmp_path / "normalised.vcf"
    alleles.write_text(vcf((*r[:2], *r[3:5]) for r in records).replace("#CHROM", "##contig=<ID=20>\n#CHROM"))
    subprocess.run([tool("bcftools"), "norm", "-m-", "-f", genome, "-o", normalised, alleles], check=True)
    for options in ({}, {"annotation": files[3]}):
        before, after = (
            sorted(map(str, ((row[4:15], row[16:]) for row in splicesite.annotate(path, genome=genome, **options))))
            for path in (source, normalised)
        )
        assert before == after
