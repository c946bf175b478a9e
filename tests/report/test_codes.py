"""The codes, against the figures and tables of ClinGen's recommendations, and the paragraph for a report."""

import json
from types import SimpleNamespace

import pytest

from splicesite.report.variant.wording import chance, share_of_protein
from tests.variants.coding_gene import CODONS, coding_gene, random_edits, record, write_gene
from tests.variants.made_up import overwritten
from tests.variants.test_guideline import known_vcf, substitution

GENE = coding_gene()
START, END = GENE.exons[1]


@pytest.fixture(params=["plus", "minus"])
def ask(request, cli, put, tmp_path):
    """The entries of `variant --json` for some edits. `known` has a classification for each of some others."""

    def run(*edits, text=GENE.text, known=None, as_text=False):
        gene = SimpleNamespace(**vars(GENE) | {"text": text})
        options = [f"--{key}={path}" for key, path in write_gene(tmp_path, gene).items()]
        if known:
            rows = [(*record(gene, edit, request.param), f"CLNSIG={claim}") for edit, claim in known.items()]
            options += ["--known", put("known.vcf", known_vcf(rows))]
        names = ["-".join(map(str, record(gene, edit, request.param))) for edit in edits]
        if as_text:
            return " ".join(cli("variant", *names, *options).out.split())
        return [one["transcripts"][0] for one in json.loads(cli("variant", *names, *options, "--json").out)["variants"]]

    return run


def verdict(found, code):
    return found["codes"][code]["status"], found["codes"][code]["strength"]


def test_the_codes_and_the_paragraph_follow_the_call(ask):
    seen = set()
    for found in (found for found in ask(*random_edits(GENE, 11, 150)) if found["call"]):
        codes, facts = found["codes"], found["guideline"]
        assert len(found["summary"].split()) <= 80 and found["hgvs_c"] in found["summary"]
        assert bool(found["reasons"]) == (found["call"] != "unlikely") == ("likeliest result" in found["summary"])
        assert ("PP3" in codes) == ("BP4" in codes) == (found["region"] != "core")
        seen |= {(code, codes[code]["status"]) for code in codes}
        if found["region"] == "core":
            continue
        assert not found["rescue_sites"]
        assert {codes[code]["strength"] for code in ("PP3", "BP4", "BP7")} <= {"supporting", None}
        assert (codes["PP3"]["status"] != "not_met") == (found["strength"] in ("supporting", "moderate", "strong"))
        assert codes["BP4"]["status"] == "not_met" or found["call"] == "unlikely"
        assert codes["BP7"]["status"] != "met" or codes["BP4"]["status"] == "met"
        is_warned = "also changes the protein" in codes["PP3"]["reason"] + codes["BP4"]["reason"]
        assert is_warned == facts["bp4"]["changes_protein"]
        assert not (is_warned and codes["BP4"]["status"] == "met")
    assert seen >= {("PP3", "met"), ("BP4", "met"), ("BP4", "needs_review"), ("BP7", "met"), ("PVS1", "needs_review")}


def test_a_change_to_the_codons_is_named_and_a_null_one_takes_its_own_branch(ask):
    place = GENE.cds[0] + 30
    text = overwritten(GENE.text, place, "TACGAC")
    edits = (
        (place + 2, place + 3, "A"),
        (place + 2, place + 3, "T"),
        (place + 3, place + 4, "C"),
        (place, place + 1, ""),
    )
    nonsense, silent, missense, frameshift = found = ask(*edits, text=text)
    for entry, kind in zip(found, ("nonsense", "silent", "missense", "frameshift"), strict=True):
        assert f"is a {kind} change" in entry["summary"]
    for entry in (nonsense, frameshift):
        assert verdict(entry, "PVS1") == ("needs_review", "very_strong")
        assert entry["codes"]["PVS1"]["reason"].startswith("Branch: nonsense or frameshift, with nonsense-mediated")
    assert "PVS1" not in silent["codes"] | missense["codes"]


def test_a_lost_start_gets_the_next_one_in_frame(ask):
    first = GENE.cds[0]
    text = overwritten(overwritten(GENE.text, first + 9, "GATGAC"), first + 21, "ATG")
    (found,) = ask((first + 1, first + 2, "C"), text=text)
    assert verdict(found, "PVS1") == ("needs_review", "supporting")
    assert "the next in-frame start is codon 8" in found["codes"]["PVS1"]["reason"]


def test_an_in_frame_loss_is_weighed_by_its_share_of_the_protein(ask):
    small, large = (
        ask((start - 30, end + 30, ""))[0] for start, end in (GENE.exons[2], (GENE.exons[1][0], GENE.exons[3][1]))
    )
    assert verdict(small, "PVS1") == ("needs_review", "moderate") and "deletes exon 3," in small["summary"]
    assert f"exon deletion, in frame, removing {3 / (CODONS - 1):.0%} " in small["codes"]["PVS1"]["reason"]
    assert verdict(large, "PVS1") == ("needs_review", "strong") and "deletes exons 2 to 4," in large["summary"]


@pytest.mark.parametrize(("share", "shown"), [(0.095, "9.5%"), (0.0999, "9.9%"), (0.1001, "10.1%"), (0.13, "13%")])
def test_a_share_of_the_protein_is_never_rounded_across_a_tenth(share, shown):
    assert share_of_protein(share) == shown


@pytest.mark.parametrize(
    ("probability", "shown"),
    [(0.0049, "under 0.01"), (0.0999, "0.09"), (0.1, "0.10"), (0.4999, "0.49"), (1, "over 0.99")],
)
def test_a_probability_is_never_rounded_across_a_cut_off(probability, shown):
    assert chance(probability) == shown


def test_the_rescue_sites_are_every_core_that_a_search_of_the_bases_finds(ask):
    for start, end in (GENE.exons[1], GENE.exons[3]):
        for core, place, offset, sign in (("GT", end, 0, 1), ("AG", start, -2, -1)):
            text = overwritten(overwritten(GENE.text, place + offset + 9, core), place + offset - 12, core)
            text = overwritten(text, place + offset + 21, core)
            (found,) = ask((place + offset, place + offset + 1, "C"), text=text)
            changed = overwritten(text, place + offset, "C")
            moves = [move for move in range(-18, 19, 3) if changed.startswith(core, place + offset + move)]
            assert [site["length_change"] for site in found["rescue_sites"]] == sorted(sign * move for move in moves)
            assert {9, -12} <= set(moves)


WEAK = overwritten(GENE.text, END, "GTGAGA")
PLUS_1, PLUS_5 = (END, END + 1, "A"), (END + 4, END + 5, "C")


@pytest.mark.parametrize(
    ("ours", "other", "if_pathogenic", "if_likely"),
    [
        (PLUS_1, (END, END + 1, "C"), "supporting", None),
        (PLUS_1, (END + 1, END + 2, "A"), "supporting", None),
        (PLUS_1, PLUS_5, "supporting", "supporting"),
        (PLUS_5, (END + 4, END + 5, "A"), "strong", "moderate"),
        (PLUS_5, (END + 3, END + 4, "C"), "moderate", "supporting"),
    ],
)
def test_ps1_has_the_weights_of_table_2(ask, ours, other, if_pathogenic, if_likely):
    for claim, weight in (("Pathogenic", if_pathogenic), ("Pathogenic/Likely_pathogenic", if_likely), ("Benign", None)):
        (found,) = ask(ours, text=WEAK, known={other: claim})
        assert verdict(found, "PS1") == ("met" if weight else "not_met", weight), found["guideline"]["ps1"]


def test_ps1_weighs_more_beside_a_weaker_pvs1(ask):
    end = GENE.exons[2][1]
    (found,) = ask((end, end + 1, "A"), known={(end + 1, end + 2, "A"): "Pathogenic"})
    assert (verdict(found, "PVS1")[1], verdict(found, "PS1")) == ("moderate", ("met", "strong"))


def test_ps1_needs_a_prediction_of_ours_that_is_as_strong(ask):
    deep = substitution(GENE, END + 60)
    assert verdict(ask(deep, known={substitution(GENE, END + 60, "N"): "Pathogenic"})[0], "PS1") == ("not_met", None)
    assert verdict(ask(PLUS_5, text=WEAK, known={PLUS_1: "Pathogenic"})[0], "PS1") == ("not_met", None)


def test_ps1_needs_the_other_variant_to_alter_splicing(cli, shared, put):
    """The other is a missense variant at the same base, whose prediction is no evidence either way."""
    files = ["--genome", shared / "genes/genes.fa.gz", "--annotation", shared / "genes/genes.gtf.gz", "--json"]
    (other,) = json.loads(cli("variant", "BRCA1:c.5095C>T", *files).out)["variants"]
    assert (other["transcripts"][0]["call"], other["transcripts"][0]["strength"]) == ("uncertain", "none")
    rows = [(other["chrom"], other["pos"], other["ref"], other["alt"], "CLNSIG=Pathogenic")]
    run = cli("variant", "BRCA1:c.5095C>A", *files, "--known", put("known.vcf", known_vcf(rows)))
    found = json.loads(run.out)["variants"][0]["transcripts"][0]
    assert (verdict(found, "PP3"), verdict(found, "PS1")) == (("met", "supporting"), ("not_met", None))


def test_both_sides_of_a_conflict_are_shown(ask):
    known = {(END, END + 1, "T"): "Conflicting_classifications_of_pathogenicity;CLNSIGCONF=Pathogenic(5)|Benign(1)"}
    assert "(Pathogenic (5) against Benign (1); ID 1)" in ask(PLUS_1, known=known, as_text=True)
    assert verdict(ask(PLUS_1, known=known)[0], "PS1") == ("not_met", None)


def test_real_variants(cli, shared):
    names = ["MLH1:c.790+1G>A", "BRCA1:c.5080G>T", "NM_000059.4:c.8488-2A>C", "NM_001814.6:c.889+1G>A"]
    files = ["--genome", shared / "genes/genes.fa.gz", "--annotation", shared / "genes/genes.gtf.gz"]
    answers = json.loads(cli("variant", *names, *files, "--json").out)["variants"]
    mlh1, brca1, brca2, ctsc = (answer["transcripts"][0] for answer in answers)
    assert mlh1["summary"].startswith("MLH1 NM_000249.4:c.790+1G>A abolishes the donor of exon 9, and is likely")
    assert "nonsense change, p.(Glu1694Ter)" in brca1["summary"] and "assay" not in brca1["codes"]["PVS1"]["reason"]
    assert -12 in [site["length_change"] for site in brca2["rescue_sites"]]
    assert "removing 9.5% of the protein" in ctsc["codes"]["PVS1"]["reason"]
