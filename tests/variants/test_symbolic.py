import numpy as np
import pytest

from splicesite.variants.alleles import symbolic
from tests.helpers import fasta, rows_of, simulated_genome, vcf
from tests.variants.toy_gene import EXONS, GENE


def findings(rows):
    return [(row.pos, *row[4:]) for row in rows]


@pytest.mark.parametrize("annotated", [True, False])
def test_deletions_and_duplications_equal_their_spelt_out_forms(judge, annotated, monkeypatch):
    monkeypatch.setattr(symbolic, "_SPELT_BASES_AT_ONCE", 2000)
    random = np.random.default_rng(0)
    contigs, genes = simulated_genome(3, n_contigs=1, n_genes=3)
    text, genes = contigs["chr1"], [("c", *gene[1:]) for gene in genes] if annotated else None
    short, spelt = [], []
    for _ in range(80):
        pos, length = int(random.integers(1, len(text) - 700)), int(random.choice([1, 2, 7, 40, 150, 700]))
        base, covered = text[pos - 1], text[pos - 1 : pos + length]
        alt = random.choice(["<DEL>", "<DEL:ME:ALU>", "<DUP>", "<DUP:TANDEM>"])
        ends = f"END={pos + length}", f"SVLEN=-{length}", f"CIEND=0,0;SVLEN={length};END={pos + length};X"
        short.append(("c", pos, random.choice([base, base.lower(), "N"]), alt, random.choice(ends)))
        spelt.append(("c", pos, covered, base) if "DEL" in alt else ("c", pos, base, covered))
    rows = judge(short, text, genes)
    assert findings(rows) == findings(judge(spelt, text, genes))
    assert {row.alt for row in rows} == {record[3] for record in short}
    assert {"loss", "gain"} <= {row.effect for row in rows}


def test_each_of_several_alleles_has_its_own_length(judge):
    ref = GENE[54:57]
    rows = judge([("c", 55, ref, f"{ref[0]},<DEL>,<DEL>,<DUP>", "END=80;SVLEN=-2,-1,-25,12")])
    spelt = [(ref, ref[0]), (GENE[54:56], ref[0]), (GENE[54:80], ref[0]), (ref[0], GENE[54:67])]
    assert findings(rows) == findings(judge([("c", 55, *pair) for pair in spelt]))
    assert [row.effect for row in rows].count("loss") == 1


@pytest.mark.parametrize(
    ("ref", "alt", "info", "status"),
    [
        ("N", "<DEL>", "SVTYPE=DEL;CIEND=70", "symbolic_allele"),
        ("N", "<DEL>", "END=.", "symbolic_allele"),
        ("N", "<DEL>", "END=20", "symbolic_allele"),
        ("N", "<DUP:INT>", "END=80", "symbolic_allele"),
        ("N", "<INV>", "END=80", "symbolic_allele"),
        ("N", "<INS>", "SVLEN=80", "symbolic_allele"),
        ("N", "<DEL>", "END=9999", "outside_contig"),
        ("G", "<DEL>", "END=80", "ref_mismatch"),
        ("G", "<DUP>", "END=80", "ref_mismatch"),
    ],
)
def test_those_that_cannot_be_spelt_out(judge, ref, alt, info, status):
    assert [(row.status, row.effect) for row in judge([("c", 30, ref, alt, info)])] == [(status, None)]


def test_one_that_is_not_judged_still_names_every_gene_that_it_covers(judge):
    text = GENE + "A" * 1_100_000
    genes = [
        ("c", "+", "G", EXONS),
        ("c", "-", "inside", [(5000, 6000)]),
        ("c", "+", "after", [(1_090_000, 1_090_900)]),
    ]
    rows = judge([("c", 30, "N", alt, "END=1090000") for alt in ("<DEL>", "<INV>")], text, genes)
    assert sorted((row.status, row.gene) for row in rows) == [
        (status, gene) for status in ("allele_too_long", "symbolic_allele") for gene in ("G", "inside")
    ]


@pytest.mark.parametrize("info", ["IMPRECISE;END=80", "END=80;SVLEN=-3"])
def test_uncertain_ends_are_used_with_a_warning(judge, caplog, info):
    assert [row.effect for row in judge([("c", 55, "N", "<DEL>", info)])] == ["loss"]
    assert "1 deletions or duplications are IMPRECISE" in caplog.text


def test_a_gvcf_passes_strict(cli, put):
    records = [("c", 1, "C", "<NON_REF>", "END=63"), ("c", 64, "G", "A,<*>"), ("c", 65, "T", ".", "END=200")]
    files = put("v.vcf", vcf(records)), "--genome", put("g.fa", fasta({"c": GENE}))
    done = cli("annotate", *files, "--strict", "--format", "tsv", "--quiet")
    assert (done.code, done.err) == (0, "")
    assert [(row["status"], row["effect"]) for row in rows_of(done.out) if row["effect"] != "none"] == [
        ("placeholder", "NA"),
        ("ok", "loss"),
        ("placeholder", "NA"),
        ("placeholder", "NA"),
    ]
