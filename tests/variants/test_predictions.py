"""Properties of the variant model's answers, and each mechanism on a made-up gene."""

from collections import Counter
from itertools import product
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
    assert verdicts(predict(records)) == [verdicts(predict([single]))[0] for single in records]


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
        (3, 0, -10, "", "TTTTTTTTCAGG", "acceptor_gain"),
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


@pytest.mark.parametrize(
    ("first", "last", "outcomes", "note"),
    [
        (1, 1, "exon_skipped/-121/frameshift/1.00", "exon 2 (121"),
        (1, 3, "exon_skipped/-270/in_frame/1.00", "exons 2 to 4 (270"),
    ],
)
def test_deleted_exons_have_one_outcome_and_duplicated_ones_no_verdict(gene, predict, first, last, outcomes, note):
    start, end = gene.exons[first][0] - 50, gene.exons[last][1] + 50
    deleted, copied = predict([record(gene, (start, end, new)) for new in ("", gene.text[start:end] * 2)])
    assert (deleted.call, deleted.outcomes, deleted.note) == ("likely", outcomes, f"It deletes {note} bases).")
    assert (copied.call, copied.status, copied.note) == (None, "exon_duplicated", f"It duplicates {note} bases).")


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_a_deletion_from_one_exon_into_another_joins_what_is_left(gene, predict, contig):
    exonic = [place for start, end in gene.exons for place in range(start, end)]
    spans = [
        (gene.exons[first][1] - before, gene.exons[last][0] + after)
        for first, last in ((0, 1), (0, 3), (1, 4), (3, 4))
        for before, after in product((0, 1, 7, 20), (0, 2, 5))
    ]
    for (start, end), row in zip(spans, predict([record(gene, (*span, ""), contig) for span in spans]), strict=True):
        assert row.length_change == -sum(start <= place < end for place in exonic) and "joins exons" in row.note


@pytest.mark.parametrize("contig", ["plus", "minus"])
@pytest.mark.parametrize("number", [1, 5])
def test_a_duplicated_first_or_last_exon_has_no_verdict(gene, predict, contig, number):
    start, end = gene.exons[number - 1]
    (row,) = predict([record(gene, (end + 30, end + 30, gene.text[start - 30 : end + 30]), contig)])
    assert (row.status, row.note) == ("exon_duplicated", f"It duplicates exon {number} ({end - start} bases).")


def test_a_duplication_from_one_exon_into_the_next_has_no_verdict(gene, predict):
    start, end = gene.exons[0][1] - 20, gene.exons[1][0] + 20
    assert predict([record(gene, (end, end, gene.text[start:end]))])[0].status == "exon_duplicated"


def test_a_site_near_the_start_of_a_very_long_insertion_is_found(gene, predict):
    place = gene.exons[3][1] - 30
    (row,) = predict([record(gene, (place, place, "CAGGTAAGT" + random_dna(np.random.default_rng(0), 6000, "ACT")))])
    assert "cryptic_donor/-27/" in row.outcomes


def test_distant_changes_in_cis_act_apart(gene):
    first, second = gene.exons[0][1] + 70, gene.exons[4][0] - 70
    names = [f"{place + 1}{gene.text[place]}>{'A' if gene.text[place] == 'C' else 'C'}" for place in (first, second)]
    one, other, both = splicesite.predict(
        [f"plus:g.{single}" for single in (*names, f"[{';'.join(names)}]")], **gene.files
    )
    assert both.probability == pytest.approx(one.probability + other.probability, rel=0.5)  # its region is another


def test_an_n_beside_the_branch_point_reads_the_same_on_both_strands(gene, predict, tmp_path):
    place = gene.exons[3][0] - 27
    masked = SimpleNamespace(**vars(gene) | {"text": gene.text[:place] + "N" + gene.text[place + 1 :]})
    plus, minus = predict(
        [record(masked, (place + 1, place + 2, "G"), contig, left=0) for contig in ("plus", "minus")],
        **write_gene(tmp_path, masked),
    )
    assert (plus.probability, plus.note) == (minus.probability, None)


def test_a_cds_that_is_cut_at_both_ends_has_no_start_or_stop(gene, put):
    text = "CAG" * 30 + gene.text[gene.exons[0][1] : gene.exons[1][0]] + "CAG" * 30
    rows = gtf([("c", "+", "G", [(0, 90), (len(text) - 90, len(text))])])
    files = {"genome": put("g.fa", fasta({"c": text})), "annotation": put("g.gtf", rows + rows.replace("exon", "CDS"))}
    found = splicesite.predict([f"G:c.{change}" for change in ("1C>T", "2del", "178C>T", "179del")], **files)
    assert [row.frame for row in found] == ["stop_gained", "frameshift"] * 2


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
    (in_cis,) = splicesite.predict([f"c:g.[{gene.exons[0][0] + 1}{text[gene.exons[0][0]]}>T;{row.pos}C>G]"], **files)
    assert in_cis.probability == pytest.approx(row.probability, abs=0.05)


def test_a_branch_point_counts_more_than_the_bases_beside_it(gene, predict):
    branch = gene.exons[3][0] - 25
    assert gene.text[branch - 5 : branch + 2] == "TACTAAC"
    at_branch, beside = predict([record(gene, (branch, branch + 1, "C")), record(gene, (branch - 4, branch - 3, "C"))])
    assert at_branch.probability > 2 * beside.probability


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
