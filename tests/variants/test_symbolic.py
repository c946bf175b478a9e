import numpy as np
import pytest

from splicesite import InputError
from splicesite.variants import pipeline
from tests.helpers import fasta, random_dna, reverse_complement, rows_of, simulated_genome, vcf
from tests.variants.coding_gene import record
from tests.variants.toy_gene import EXONS, GENE


def findings(rows):
    return [(row.pos, *row[4:]) for row in rows]


@pytest.mark.parametrize("annotated", [True, False])
def test_deletions_and_duplications_equal_their_spelt_out_forms(judge, annotated, monkeypatch):
    monkeypatch.setattr(pipeline, "_BASES_AT_ONCE", 2000)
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
        ("N", "<CN3>", "END=80", "symbolic_allele"),
        ("N", "<DUP>", "END=80;SVCLAIM=D", "unplaced_copy"),
        ("G", "<INS>", ".", "ref_mismatch"),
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
    rows = judge([("c", 30, "N", alt, "END=1090000") for alt in ("<DEL>", "<CNV>")], text, genes)
    assert sorted((row.status, row.gene) for row in rows) == [
        (status, gene) for status in ("allele_too_long", "symbolic_allele") for gene in ("G", "inside")
    ]


@pytest.mark.parametrize(
    "info",
    [
        "IMPRECISE;END=80",
        "END=80;SVLEN=-3",
        "END=80;SVINSLEN=9",
        "END=80;SVINSLEN=9;SVINSSEQ=AC",
        "END=80;SVINSSEQ=A,C",
    ],
)
def test_uncertain_ends_are_used_with_a_warning(judge, caplog, info):
    assert [row.effect for row in judge([("c", 55, "N", "<DEL>", info)])] == ["loss"]
    assert "1 symbolic alleles are IMPRECISE" in caplog.text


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


def symbolic_record(gene, contig, start, end, alt, info=""):
    """For bases that are counted along the gene."""
    text = gene.text if contig == "plus" else reverse_complement(gene.text)
    start, end = (start, end) if contig == "plus" else (len(text) - end, len(text) - start)
    return contig, start, text[start - 1], alt, f"END={end};{info}".strip(";")


def verdicts(rows):
    return [row[5:18] for row in rows]


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_inversions_and_lost_copies_equal_their_spelt_out_forms(gene, predict, contig):
    start, end = gene.exons[1]
    spans = [(start - 40, end + 40), (end - 5, end + 30), (start + 9, start + 20), (end + 80, end + 140)]
    for alt, change in (("<INV>", reverse_complement), ("<CN0>", lambda bases: "")):
        rows = predict([symbolic_record(gene, contig, *span, alt) for span in spans])
        spelt = [record(gene, (*span, change(gene.text[slice(*span)])), contig) for span in spans]
        assert verdicts(rows) == verdicts(predict(spelt))
        assert [row.call for row in rows[:2]] == ["likely", "likely"]


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_a_transcript_inside_an_inversion_has_lost_no_site(gene, predict, contig):
    [row] = predict(
        [symbolic_record(gene, contig, gene.exons[0][0] - 30, gene.exons[-1][1] + 30, "<INV>")], strict=True
    )
    assert (row.status, row.call, row.probability) == ("transcript_inverted", None, None)


@pytest.mark.parametrize("contig", ["plus", "minus"])
@pytest.mark.parametrize("alt", ["<INS>", "<INS:ME:ALU>", "<SVA>"])
def test_an_insertion_of_unknown_bases_has_a_verdict_only_where_it_breaks_a_site(gene, predict, contig, alt):
    start, end = gene.exons[1]
    rows = predict(
        [symbolic_record(gene, contig, at, at, alt, "SVLEN=300") for at in (end + 1, start - 1, end + 90, start + 30)]
    )
    assert [(row.exon, row.distance, row.call, row.mechanism, row.status) for row in rows] == [
        (2, 2, "likely", "donor_loss", "ok"),
        (2, 2, "likely", "acceptor_loss", "ok"),
        (2, 91, None, None, "symbolic_allele"),
        (2, -31, None, None, "symbolic_allele"),
    ]
    assert all(row.transcript and row.hgvs_c is row.length_change is None and "not given" in row.note for row in rows)


@pytest.mark.parametrize("info", ["IMPRECISE", "CIPOS=-10,10"])
def test_an_insertion_with_no_exact_place_has_no_verdict(gene, predict, info):
    at = gene.exons[1][1] + 1
    [row] = predict([symbolic_record(gene, "plus", at, at, "<INS>", info)])
    assert (row.distance, row.call) == (2, None)


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_an_allele_with_no_bases_lies_where_a_replacement_of_its_span_does(gene, predict, contig):
    random = np.random.default_rng(1)
    starts = random.integers(gene.exons[0][0], gene.exons[-1][1] - 1, 60).tolist()
    spans = [(start, start + int(random.choice([1, 3, 40, 200]))) for start in starts]
    changed = [(*span, gene.text[slice(*span)].translate(str.maketrans("ACGT", "CATG"))) for span in spans]
    found, expected = (
        [(row.transcript, row.exon, row.distance) for row in predict(records)]
        for records in (
            [symbolic_record(gene, contig, *span, "<CNV>") for span in spans],
            [record(gene, edit, contig) for edit in changed],
        )
    )
    assert found == expected


def test_depth_alone_does_not_place_a_copy(gene, predict):
    span = gene.exons[1][1] - 20, gene.exons[1][1] + 60
    claims = [("<DUP>", "D"), ("<DUP>", "J"), ("<DUP>", "DJ"), ("<DUP:TANDEM>", "D"), ("<DEL>", "D")]
    rows = predict(
        [symbolic_record(gene, "plus", *span, alt, f"SVCLAIM={claim}") for alt, claim in claims], strict=True
    )
    assert [row.status for row in rows] == ["unplaced_copy", "ok", "ok", "ok", "ok"]
    assert (rows[0].exon, rows[0].distance, rows[0].call) == (2, 0, None)


def test_strict_passes_a_duplicated_exon_and_stops_at_an_allele_that_is_not_read(gene, predict):
    span = gene.exons[1][0] - 40, gene.exons[1][1] + 40
    [row] = predict([symbolic_record(gene, "plus", *span, "<DUP>")], strict=True)
    assert row.status == "exon_duplicated"
    with pytest.raises(InputError, match="symbolic_allele"):
        predict([symbolic_record(gene, "plus", *span, "<CNV>")], strict=True)


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_bases_inserted_in_info_equal_their_spelt_out_forms(gene, predict, caplog, contig):
    random, short, spelt = np.random.default_rng(2), [], []
    text = gene.text if contig == "plus" else reverse_complement(gene.text)
    for alt in ["<DEL>", "<DUP>", "<INS>"] * 12:
        start = gene.exons[1][1] + int(random.integers(-6, 6))
        end, inserted = start + (alt != "<INS>") * int(random.integers(1, 40)), random_dna(random, 12)
        key = random.choice(["SVINSLEN=12;SVINSSEQ", "INSSEQ", *["SVLEN=12;SEQ"] * (alt == "<INS>")])
        short.append(symbolic_record(gene, contig, start, end, alt, f"{key}={inserted}"))
        _, pos, base, *_ = short[-1]
        covered = text[pos : pos + end - start]
        new = covered + inserted + covered if alt == "<DUP>" else inserted
        spelt.append((contig, pos, base + covered, base + new))
    rows = predict(short)
    assert verdicts(rows) == verdicts(predict(spelt)) and {"likely", "unlikely"} <= {row.call for row in rows}
    assert "IMPRECISE" not in caplog.text


@pytest.mark.parametrize("info", ["LEFT_SVINSSEQ=ACC", "SVINSSEQ=ACNNT", "SVLEN=300;SEQ=ACC", "SVINSSEQ=."])
def test_an_insertion_whose_bases_are_given_in_part_is_not_spelt_out(gene, predict, info):
    at = gene.exons[1][1] + 90
    [row] = predict([symbolic_record(gene, "plus", at, at, "<INS>", info)])
    assert (row.status, row.distance) == ("symbolic_allele", 91)


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_a_breakend_or_an_allele_with_no_end_lies_where_an_insertion_would(gene, predict, contig):
    start, end = gene.exons[1]
    text = gene.text if contig == "plus" else reverse_complement(gene.text)
    records = []
    for at in (end + 1, end + 90, start - 1, start + 30):
        _, pos, base, *_ = symbolic_record(gene, contig, at, at, "")
        after = [f"{base}[c:9[", f"{base}AC]c:9]", f"{base}.", "<CNV:TR>", "<DEL>"]
        before = [f"]c:9]{text[pos]}", f"[c:9[AC{text[pos]}", f".{text[pos]}"]
        records += [(contig, pos, base, alt) for alt in after] + [(contig, pos + 1, text[pos], alt) for alt in before]
    rows = predict(records)
    assert [(row.exon, row.distance) for row in rows] == [(2, far) for far in (2, 91, 2, -31) for _ in range(8)]
    assert all(row.transcript and row.call is None and "no verdict" in row.note for row in rows)
    assert [row.status for row in rows[:8]] == ["breakend"] * 3 + ["symbolic_allele"] * 2 + ["breakend"] * 3


def test_the_closing_count_says_that_a_symbolic_allele_may_have_a_verdict(gene, cli, put):
    path = put("v.vcf", vcf([("plus", gene.exons[1][1] + 1, "G", "<INS>")]))
    said = cli("annotate", path, "--format=summary", *(f"--{key}={file}" for key, file in gene.files.items())).err
    assert "1 symbolic_allele. A symbolic or long allele is counted as such even if it has a verdict." in said
    assert "1 likely" in said
