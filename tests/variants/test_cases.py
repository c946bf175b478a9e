"""Small made-up cases whose right answers can be worked out by hand. Each toy gene has exons 1-100 and 301-400."""

from pathlib import Path

import pytest

import splicesite
from tests.helpers import rows_of, vcf

CASES = Path(__file__).parent / "cases"
TOY = {"genome": CASES / "toy.fa", "annotation": CASES / "toy.gtf"}


def by_id(name):
    return {row.id: row for row in splicesite.predict(CASES / name, **TOY)}


def test_a_site_that_re_forms_one_base_along_changes_the_length():
    found = {name: (row.call, row.length_change) for name, row in by_id("01_core_indel.vcf").items()}
    changes = {"plus1del": -1, "plus1dup": 1, "minus1del": -1, "minus1dup": 1}
    assert found == {name: ("likely", change) for name, change in changes.items()}
    assert all("forms again" in row.note for row in by_id("01_core_indel.vcf").values())


def test_a_duplicated_site_has_its_copy_as_an_outcome():
    found = {name: (row.outcome, row.length_change) for name, row in by_id("02_boundary_dup.vcf").items()}
    assert found == {"dup5_over_AG": ("cryptic_acceptor", 5), "dup20_over_GT": ("cryptic_donor", 20)}


def test_the_mane_transcript_is_judged_unless_others_are_asked_for(put):
    def calls(transcripts):
        files = TOY | {"annotation": CASES / "03_minor_transcript.gtf"}
        rows = splicesite.predict(CASES / "plus1.vcf", **files, transcripts=transcripts)
        return {row.transcript: row.mechanism for row in rows}

    assert calls("mane") == calls(put("genes.txt", "G\n")) == calls("main") == {"main": "none"}
    assert calls("all") == {"main": "none", "minor": "donor_loss"}
    assert calls(put("ids.txt", "# ours\nG\tminor\nother\n")) == {"minor": "donor_loss"}
    with pytest.raises(splicesite.InputError, match=r"none\.txt: the annotation has none of .*'other'"):
        calls(put("none.txt", "other\n"))


def test_minor_introns_are_not_judged_by_the_major_model():
    found = {name: (row.mechanism, row.status) for name, row in by_id("04_u12.vcf").items()}
    assert found == {
        "AT_to_GT": ("donor_loss", "ok"),
        "AC_to_AG": ("acceptor_loss", "ok"),
        "plus5": (None, "minor_intron"),
        "plus4": (None, "minor_intron"),
        "GC_to_GT": ("none", "ok"),
    }
    sites = [(row.id, row.effect, row.status) for row in splicesite.annotate(CASES / "04_u12.vcf", **TOY)]
    assert sites == [
        ("AT_to_GT", "loss", "ok"),
        ("AC_to_AG", "loss", "ok"),
        ("plus5", None, "minor_intron"),
        ("plus4", None, "minor_intron"),
        ("GC_to_GT", "none", "ok"),
    ]


def test_two_alleles_that_could_act_together_are_flagged():
    first, second = by_id("07_in_cis.vcf").values()
    (both,) = splicesite.predict(["chr1.t1:n.[100+3A>G;100+5G>A]"], **TOY)
    assert (first.nearby, second.nearby) == ("105G>A", "103A>G")
    assert first.probability_together == second.probability_together == both.probability
    assert both.probability > max(first.probability, second.probability) + 0.2


def test_neighbours_are_found_however_they_are_spelt_and_never_in_one_record(put):
    def together(*records):
        rows = splicesite.predict(put("v.vcf", vcf([("chr1", *cells) for cells in records])), **TOY)
        return [row.probability_together for row in rows]

    (both,) = splicesite.predict(["chr1:g.104_105delinsC"], **TOY)
    assert together((104, "A", "C"), (104, "AG", "A")) == [both.probability] * 2
    assert together((103, "AAG", "ACG"), (104, "A", "T"), (105, "GT", "T"))[0] == both.probability
    assert together((104, "AG", "CG,A")) == together((104, "A", "C"), (104, "A", "T")) == [None, None]


def test_a_new_ag_is_reported():
    (row,) = by_id("08_new_AG.vcf").values()
    assert row.note == "A new AG ends 23 bases before the exon."


def test_a_csv_gets_a_summary(cli):
    (row,) = rows_of(cli("annotate", CASES / "12_variants.csv", *(f"--{key}={TOY[key]}" for key in TOY)).out)
    assert (row["pos"], row["hgvs_c"], row["mechanism"]) == ("101", "n.100+1G>A", "donor_loss")
