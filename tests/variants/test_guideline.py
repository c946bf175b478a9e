"""The facts for the guideline's codes, and the classified variants of `--known`."""

import json
import subprocess

import numpy as np
import pytest

from splicesite.reference.reference import open_reference
from splicesite.support.errors import InputError
from splicesite.variants.explanation.known_variants import KnownVariants
from tests.helpers import fasta
from tests.variants.coding_gene import record

HEADER = '##fileformat=VCFv4.1\n##INFO=<ID=CLNSIG,Number=.,Type=String,Description="">\n'
COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"


def substitution(gene, place, base=None):
    return place, place + 1, base or "CATG"["ACGT".index(gene.text[place])]


def known_vcf(rows, header=HEADER):
    lines = [
        f"{contig}\t{pos}\t{number}\t{ref}\t{alt}\t.\t.\t{info}\n"
        for number, (contig, pos, ref, alt, info) in enumerate(rows, 1)
    ]
    return header + COLUMNS + "".join(lines)


@pytest.fixture(params=["plus", "minus"])
def contig(request):
    return request.param


@pytest.fixture
def run(cli, gene, contig):
    def variant(edits, *options):
        names = ["-".join(map(str, record(gene, edit, contig))) for edit in edits]
        return cli("variant", *names, *(f"--{key}={path}" for key, path in gene.files.items()), *options)

    return variant


def entries(done):
    return [variant["transcripts"][0] for variant in json.loads(done.out)["variants"]]


def test_the_splice_regions_end_where_the_guideline_says(gene, run):
    start, end = gene.exons[1]
    places = [*range(start - 23, start + 4), *range(end - 6, end + 9)]
    for place, found in zip(
        places, entries(run([substitution(gene, place) for place in places], "--json")), strict=True
    ):
        facts = found["guideline"]
        site = "acceptor" if start - 20 <= place <= start else "donor" if end - 3 <= place < end + 6 else None
        assert facts["bp7"]["splice_regions"] == ([{"site": site, "exon": 2}] if site else [])
        assert facts["pvs1"]["is_in_core"] == (place in (start - 2, start - 1, end, end + 1))
        is_silent = found["outcomes"][-1]["protein"]["hgvs_p"].endswith("=)")
        assert facts["bp7"]["kind"] == ("intronic" if not start <= place < end else "silent" if is_silent else None)


def test_the_consequences_add_up_to_the_probability_and_hold_the_listed_outcomes(gene, run):
    edits = [substitution(gene, place) for start, end in gene.exons[1:4] for place in (start - 1, end, end + 4)]
    for found in entries(run(edits, "--json")):
        sums = found["guideline"]["pvs1"]["consequences"]
        assert sum(sums.values()) == pytest.approx(found["probability"], abs=0.001)
        for name, total in sums.items():
            listed = [
                one for one in found["outcomes"] if one["outcome"] != "normal" and one["protein"]["consequence"] == name
            ]
            assert sum(outcome["probability"] for outcome in listed) <= total + 0.001


def test_a_new_gc_donor_and_an_exon_that_another_transcript_lacks(gene, run, put, contig):
    rows = gene.files["annotation"].read_text().splitlines(True)
    exons = [row.replace(f"{contig}.1", "short.1") for row in rows if row.startswith(contig) and "\texon\t" in row]
    annotation = put("two.gtf", "".join(rows + exons[:1] + exons[2:]))
    edits = [substitution(gene, gene.exons[1][1] + 1, "C"), substitution(gene, gene.exons[3][1] + 1, "A")]
    second, fourth = (found["guideline"]["pvs1"] for found in entries(run(edits, "--json", "--annotation", annotation)))
    assert "donor_becomes_gc" in second["cautions"] and "donor_becomes_gc" not in fourth["cautions"]
    assert (second["transcripts_without_exon"], fourth["transcripts_without_exon"]) == (["short.1"], [])
    assert "Exon 2 is absent from" in " ".join(run(edits, "--annotation", annotation).out.split())


def test_known_variants_at_the_same_site_get_the_predictions_that_they_get_alone(gene, run, put, contig):
    end = gene.exons[1][1]
    ours = substitution(gene, end, "A")
    relations = {
        ours: "same_variant",
        substitution(gene, end, "T"): "same_base",
        substitution(gene, end + 1, "A"): "same_core",
        substitution(gene, end + 5): "same_site",
        (end + 2, end + 6, ""): "same_site",
        substitution(gene, end - 3): "same_site",
    }
    elsewhere = [substitution(gene, place) for place in (end - 4, end + 6, gene.exons[2][1])]
    rows = [(*record(gene, edit, contig), "CLNSIG=Likely_pathogenic") for edit in [*relations, *elsewhere]]
    wrong_ref = (*rows[0][:2], "AAAAAAAA", "A", "CLNSIG=Benign")
    known = put("known.vcf", known_vcf([*rows, wrong_ref, (*record(gene, substitution(gene, end + 3), contig), ".")]))
    [found] = entries(run([ours], "--json", "--known", known))
    facts = found["guideline"]["ps1"]
    listed = sorted(facts["variants"], key=lambda variant: int(variant["id"]))
    assert [variant["relation"] for variant in listed] == list(relations.values()) and facts["n_ref_mismatches"] == 1
    for variant, alone in zip(listed, entries(run(relations, "--json")), strict=True):
        assert (variant["hgvs_c"], variant["probability"]) == (alone["hgvs_c"], alone["probability"])
        assert variant["classification"] == "Likely pathogenic"
        ours_first, theirs = found["outcomes"][0], variant["outcome"]
        assert variant["is_same_outcome"] == all(ours_first[key] == theirs[key] for key in ("outcome", "new_ends"))
    assert listed[0]["is_same_outcome"] and listed[3]["is_ours_as_strong"]
    weak = entries(run([substitution(gene, end + 5)], "--json", "--known", known))[0]["guideline"]["ps1"]["variants"]
    assert not next(variant for variant in weak if variant["id"] == "1")["is_ours_as_strong"]
    assert "This very variant is classified “Likely pathogenic”" in run([ours], "--known", known).out


@pytest.fixture
def reference(put):
    with open_reference(put("g.fa", fasta({"1": "ACGT" * 50, "2": "ACGT" * 50}))) as opened:
        yield opened


def test_a_tabix_index_finds_what_reading_it_all_finds_and_a_stale_one_is_refused(put, tool, reference):
    random = np.random.default_rng(0)
    places = np.sort(np.concatenate([random.integers(1, 200_000, 3000), random.integers(900_000, 950_000, 3000)]))
    rows = [
        (contig, pos, "A" * (1 + pos % 30), "C,G", f"CLNSIG=Benign_{pos}")
        for contig in ("chr1", "chr2")
        for pos in places
    ]
    plain, packed = put("known.vcf", known_vcf(rows)), put("packed.vcf", known_vcf(rows))
    subprocess.run([tool("bgzip"), packed], check=True)
    subprocess.run([tool("tabix"), "-p", "vcf", f"{packed}.gz"], check=True)
    whole, indexed = KnownVariants(plain, reference), KnownVariants(f"{packed}.gz", reference)
    for first in [1, 16_384, 500_000, 899_990, 2_000_000, *random.choice(places, 40).tolist()]:
        expected = [pos for pos in places if pos <= first + 60 and pos + pos % 30 >= first]
        for contig in "12":
            assert whole.near(contig, first, first + 60) == indexed.near(contig, first, first + 60)
            assert [variant.pos for variant in whole.near(contig, first, first + 60) if variant.alt == "G"] == expected
    subprocess.run([tool("bgzip"), "-f", put("packed.vcf", known_vcf(rows[777:]))], check=True)
    with pytest.raises(InputError, match="doesn't fit"):
        KnownVariants(f"{packed}.gz", reference).near("2", 920_000, 920_100)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (known_vcf([("1", 5, "A", "C", "AF=0.1")]), "no record has a classification"),
        (known_vcf([("7", 5, "A", "C", "CLNSIG=Benign")]), "no contig matches"),
        (known_vcf([("1", "x", "A", "C", "CLNSIG=Benign")]), "line 4: POS"),
        ("name,class\nA:c.1A>G,Benign\n", "#CHROM"),
    ],
)
def test_a_file_that_cannot_serve_is_refused(put, reference, text, message):
    with pytest.raises(InputError, match=message):
        KnownVariants(put("known.vcf", text), reference)


def test_real_clinvar_and_a_file_on_another_assembly(cli, shared, put):
    files = ["--genome", shared / "chr20/20.fa.gz", "--annotation", shared / "chr20/refseq.gtf.gz"]
    clinvar = next((shared / "vcf").glob("clinvar*.gz"))
    assert (
        "This very variant is classified “Pathogenic”"
        in cli("variant", "20-400083-C-T", *files, "--known", clinvar).out
    )
    other = put("known.vcf", known_vcf([("20", 5, "A", "C", "CLNSIG=Benign")], HEADER + "##reference=GRCh38\n"))
    assert "GRCh38" in cli("variant", "20-400083-C-T", *files, "--known", other).err
