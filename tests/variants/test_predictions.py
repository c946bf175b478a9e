"""Properties of the variant model's answers, and each mechanism on a made-up gene."""

from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import splicesite
from tests.helpers import fasta, gtf, random_dna, vcf
from tests.variants.coding_gene import STOPS, random_edits, record, write_gene

VERDICT = ("hgvs_c", "exon", "distance", "probability", "call", "mechanism", "outcome", "length_change", "frame")


def verdicts(rows, fields=(*VERDICT, "outcomes", "status")):
    return [[getattr(row, name) for name in fields] for row in rows]


def slid(gene, edit):
    """The same insertion or deletion, as far to the right as it goes."""
    start, end, new = edit
    while (start == end or not new) and gene.text[end] == (new or gene.text[start:end])[0]:
        start, end, new = start + 1, end + 1, new and new[1:] + new[0]
    return start, end, new


def test_every_spelling_gets_one_answer_on_either_strand(gene, predict):
    edits = random_edits(gene, 0, 600)
    first = verdicts(predict([record(gene, edit) for edit in edits]))
    assert len(first) == len(edits) and len({row[5] for row in first}) >= 7
    assert verdicts(predict([record(gene, edit, "minus") for edit in edits])) == first
    assert verdicts(predict([record(gene, edit, left=9, right=30) for edit in edits])) == first
    assert verdicts(predict([record(gene, slid(gene, edit), "minus", 0, 1) for edit in edits])) == first


def test_an_answer_does_not_depend_on_the_other_variants(gene, predict):
    records = [record(gene, edit) for edit in random_edits(gene, 1, 40)]
    assert verdicts(predict(records)) == [verdicts(predict([own]))[0] for own in records]


def test_the_reading_frame_never_moves_a_probability(gene, predict, tmp_path):
    records = [record(gene, edit) for edit in random_edits(gene, 2, 600)]
    coding = predict(records)
    assert {"stop_gained", "frameshift"} <= {row.frame for row in coding}
    shifted = SimpleNamespace(**vars(gene) | {"cds": (gene.cds[0] + 1, gene.cds[1] + 1)})
    for files in (write_gene(tmp_path, gene, coding=False), write_gene(tmp_path, shifted)):
        assert verdicts(predict(records, **files), VERDICT[3:8]) == verdicts(coding, VERDICT[3:8])


def test_stop_codons_and_frameshifts_in_the_middle_of_an_exon_are_unlikely(gene, predict):
    start, end = gene.exons[3]
    edits = [(at, at + 1, new) for at in range(start + 20, end - 20) for new in ("", "A", "T") if new != gene.text[at]]
    rows = [row for row in predict([record(gene, edit) for edit in edits]) if row.outcome == "normal"]
    assert Counter(row.frame for row in rows)["frameshift"] > 90
    snvs = [row for row in rows if row.length_change == 0]
    for row in snvs:
        index = 220 + row.pos - start - 30
        cds = gene.mrna[30:]
        codon = (cds[:index] + row.alt[1] + cds[index + 1 :])[index // 3 * 3 :][:3]
        assert row.frame == ("stop_gained" if codon in STOPS else "in_frame")
    assert sum(row.frame == "stop_gained" for row in snvs) > 10


@pytest.mark.parametrize(
    ("exon", "side", "offset", "old", "new", "mechanism"),
    [
        (1, 1, 0, "G", "A", "donor_loss"),
        (1, 0, -2, "A", "C", "acceptor_loss"),
        (0, 1, 1, "T", "G", "donor_loss"),
        (4, 0, -1, "G", "T", "acceptor_loss"),
        (2, 1, 2, "AAG", "CCC", "donor_loss"),
        (3, 1, -30, "", "CAGGTAAGTATC", "donor_gain"),
        (3, 0, -10, "", "CAG", "acceptor_gain"),
    ],
)
def test_each_mechanism_is_named(gene, predict, exon, side, offset, old, new, mechanism):
    start = gene.exons[exon][side] + offset
    assert gene.text[start:].startswith(old)
    (row,) = predict([record(gene, (start, start + len(old), new))])
    assert (row.exon, row.mechanism) == (exon + 1, mechanism)


def test_a_first_or_last_exon_is_never_skipped(gene, predict):
    places = gene.exons[0][1], gene.exons[-1][0] - 1
    for row in predict([record(gene, (place, place + 1, "C")) for place in places]):
        assert row.call == "likely" and "exon_skipped" not in row.outcomes


def test_a_deleted_exon_is_skipped(gene, predict):
    (row,) = predict([record(gene, (gene.exons[1][0] - 50, gene.exons[1][1] + 50, ""))])
    assert (row.call, row.outcome, row.length_change, row.frame) == ("likely", "exon_skipped", -121, "frameshift")


def test_a_new_donor_deep_in_an_intron_completes_a_pseudoexon(gene, put):
    random = np.random.default_rng(0)
    acceptor, exon = "TACTAAC" + "TTTCTTTTCCTTTTCTTTTT" + "CAG", gene.mrna[40:130]
    before = gene.text[: gene.exons[0][1] + 6] + random_dna(random, 600, "ACTT") + acceptor
    after = "CAGCTAAGT" + random_dna(random, 600, "ACTT") + acceptor
    text = before + exon + after + gene.mrna[90:]
    genes = [("c", "+", "G", [gene.exons[0], (len(text) - len(gene.mrna) + 90, len(text))])]
    files = {"genome": put("g.fa", fasta({"c": text})), "annotation": put("g.gtf", gtf(genes))}
    (row,) = splicesite.predict(put("v.vcf", vcf([("c", len(before + exon) + 4, "C", "G")])), **files)
    assert (row.call, row.mechanism, row.outcome, row.length_change) == ("likely", "pseudoexon", "pseudoexon", 93)


def test_a_branch_point_counts_more_than_the_bases_beside_it(gene, predict):
    branch = gene.exons[3][0] - 25
    assert gene.text[branch - 5 : branch + 2] == "TACTAAC"
    own, beside = predict([record(gene, (branch, branch + 1, "C")), record(gene, (branch - 4, branch - 3, "C"))])
    assert own.probability > 2 * beside.probability


def test_what_has_no_verdict_says_why(put):
    text = random_dna(np.random.default_rng(0), 1000)
    text = text[:197] + "CAGGTNAGT" + text[206:398] + "AG" + text[400:]
    genes = [("c", "+", "SPLICED", [(100, 200), (400, 500)]), ("c", "+", "WHOLE", [(700, 800)])]
    files = {"genome": put("g.fa", fasta({"c": text})), "annotation": put("g.gtf", gtf(genes))}
    records = [("c", pos, text[pos - 1], "C" if text[pos - 1] != "C" else "A") for pos in (205, 201, 750, 950)]
    records += [("c", 150, "A" if text[149] != "A" else "C", "G"), ("c", 150, text[149], "<INV>")]
    rows = list(splicesite.predict(put("v.vcf", vcf(records)), **files))
    assert [(row.gene, row.status) for row in rows] == [
        ("SPLICED", "ambiguous_base"),
        ("SPLICED", "ok"),
        ("WHOLE", "no_intron"),
        (None, "no_gene"),
        ("SPLICED", "ref_mismatch"),
        ("SPLICED", "symbolic_allele"),
    ]
    assert [row.call for row in rows] == [None, "likely", None, None, None, None]


def test_the_clinical_test_set(shared):
    import pandas as pd
    from sklearn.metrics import roc_auc_score

    table = pd.read_csv(shared / "variants/test.tsv.gz", sep="\t")
    files = {"genome": shared / "genes/genes.fa.gz", "annotation": shared / "genes/genes.gtf.gz"}
    names = [f"{row.chrom}-{row.pos}-{row.ref}-{row.alt}" for row in table.itertuples()]
    rows = splicesite.predict(names, **files, transcripts="all")
    found = {(row.id, row.transcript): row.probability for row in rows}
    assert roc_auc_score(table["label"], [found[key] for key in zip(names, table["transcript"], strict=True)]) > 0.96
