"""Which outcomes are listed: far sites, the sites of other transcripts, RNA-seq, and sites that are gone."""

import json
import re
from itertools import pairwise
from types import SimpleNamespace
from unittest.mock import ANY

import numpy as np
import pytest

import splicesite
from splicesite.variants.prediction.verdicts import CLAIMS, REGIONS
from tests.helpers import fasta, random_dna, reverse_complement
from tests.variants.coding_gene import random_edits, record
from tests.variants.made_up import overwritten, transcript_rows

ACCEPTOR, DONOR = "TACTAACTTTTTCTTTTTCCTTTCAG", "GTAAGT"
LENGTH = 1500


def long_exon(far_donor):
    """Three exons. The second has LENGTH bases with no GT or GC, but for one donor 120 bases from its start."""
    random = np.random.default_rng(0)

    def filler(length):
        return "".join(random.choice(["GAA", "GAC", "CCA", "AAC"], length))[:length]

    second = filler(117) + far_donor + filler(LENGTH - 129) + "CAG"
    intron = DONOR + random_dna(random, 700, "ACT") + ACCEPTOR
    text = "C" * 300 + filler(100) + intron + second + intron + filler(200) + "C" * 300
    start = 400 + len(intron)
    return text, [(300, 400), (start, start + LENGTH), (len(text) - 500, len(text) - 300)]


@pytest.fixture(params=["plus", "minus"])
def ask(request, put, cli):
    """The entry of `variant --json` for an edit in the first of some transcripts."""
    contig, strand = request.param, "+" if request.param == "plus" else "-"

    def run(text, transcripts, edit, junctions=(), form="star"):
        rows = [
            row
            for n, exons in enumerate(transcripts)
            for row in transcript_rows(contig, strand, len(text), ("G", f"G.{n}"), exons)
        ]
        arguments = ["--genome", put("g.fa", fasta({contig: text if strand == "+" else reverse_complement(text)}))]
        arguments += ["--annotation", put("g.gtf", "".join(rows)), "--transcripts", "G.0", "--json"]
        lines = []
        for start, end, reads in junctions:
            start, end = (start, end) if strand == "+" else (len(text) - end, len(text) - start)
            star = [contig, start + 1, end, 0, 1, 0, reads, 99, 30]
            bed = [contig, start - 20, end + 7, "J", reads, "?", 0, 0, "0", 2, "20,7", f"0,{end - start + 20}"]
            lines.append("\t".join(map(str, star if form == "star" else bed)) + "\n")
        if lines:
            arguments += ["--junctions", put("SJ.txt", "".join(lines))]
        name = "-".join(map(str, record(SimpleNamespace(text=text), edit, contig)))
        done = cli("variant", name, *arguments)
        assert done.code == 0, done.err
        return json.loads(done.out)["variants"][0]["transcripts"][0]

    return run


def changes(found):
    return [outcome["length_change"] for outcome in found["outcomes"] if outcome["outcome"] != "normal"]


def test_another_transcripts_donor_is_a_candidate_at_any_distance_and_is_named(ask):
    text, exons = long_exon("CAGGTAAGT")
    short, broken = [exons[0], (exons[1][0], exons[1][0] + 120), exons[2]], (exons[1][1], exons[1][1] + 1, "A")
    alone, with_isoform = ask(text, [exons], broken), ask(text, [exons, short, [exons[0], exons[2]]], broken)
    assert changes(with_isoform)[0] == 120 - LENGTH and with_isoform["outcomes"][0]["isoforms"] == ["G.1"]
    assert alone["probability"] == with_isoform["probability"] and alone["outcomes"][0]["isoforms"] == []


def test_a_long_exon_is_searched_beyond_the_alleles_surroundings(ask, monkeypatch):
    monkeypatch.setattr("splicesite.variants.prediction.outcomes.ranking.LEAST_SHARE", 0)
    monkeypatch.setattr("splicesite.variants.prediction.splicing.LEAST_SHARE", 0)
    monkeypatch.setattr("splicesite.variants.prediction.product._LEAST_LISTED_SHARE", 0)
    monkeypatch.setattr("splicesite.variants.prediction.product._MOST_LISTED", 99)
    for far_donor, is_listed in (("CAGGTAAGT", True), ("CAGCTAAGA", False)):
        text, exons = long_exon(far_donor)
        assert (120 - LENGTH in changes(ask(text, [exons], (exons[1][1], exons[1][1] + 1, "A")))) == is_listed


@pytest.mark.parametrize("form", ["star", "bed"])
def test_junctions_add_and_rank_outcomes_but_move_no_probability(ask, form):
    text, exons = long_exon("CAGGTAAGT")
    (_, end), (start, _) = exons[1:]
    place = end + 200
    text = text[: place - 3] + "CAGGTAAGA" + text[place + 6 :]
    broken = end, end + 1, "A"
    plain, seen = ask(text, [exons], broken), ask(text, [exons], broken, [(end, start, 90), (place, start, 80)], form)
    assert changes(plain)[0] != 200 == changes(seen)[0] and plain["probability"] == seen["probability"]
    assert (seen["outcomes"][0]["reads"], plain["outcomes"][0]["reads"]) == (80, None)
    skipped = ask(text, [exons], broken, [(end, start, 90), (exons[0][1], start, 80)], form)["outcomes"][0]
    assert (skipped["outcome"], skipped["reads"]) == ("exon_skipped", 80)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("plus\t10\t90\t+\t1\t0\t3\t0\t20\n", "line 1: the strand is '+'"),
        ("plus\t10\t90\t1\t1\t0\t3\t0\t20\nplus\t10\t90\n", "line 2: this line has 3 columns"),
        ("plus\t10\t90\t1\t1\t0\t3.5\t0\t20\n", "line 1: the count is '3.5'"),
        ("plus\t90\t10\t1\t1\t0\t3\t0\t20\n", "does not run forwards"),
        ("plus\t0\t900\tT\t0\t+\t0\t0\t0\t3\t5,5,5\t0,50,895\n", "a junction has two blocks"),
        ("chr7\t10\t90\t1\t1\t0\t3\t0\t20\n", "no contig matches"),
        ("".join(f"plus\t{at}\t900\t1\t1\t0\t3\t0\t20\n" for at in range(10, 30)), "another assembly"),
        ("track name=junctions\n", "no junctions"),
    ],
)
def test_a_bad_file_of_junctions_is_refused(gene, put, text, cause):
    with pytest.raises(splicesite.InputError, match=f"SJ.txt.*{re.escape(cause)}"):
        list(splicesite.predict(["PLUS:c.181+1G>A"], junctions=put("SJ.txt", text), **gene.files))


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_an_inverted_exon_can_only_be_skipped(gene, predict, contig):
    random = np.random.default_rng(0)
    for start, end in gene.exons[1:4]:
        spans = zip(start - random.integers(3, 60, 8), end + random.integers(3, 60, 8), strict=True)
        rows = predict([record(gene, (a, b, reverse_complement(gene.text[a:b])), contig) for a, b in spans])
        assert {row.outcomes.partition("&")[0].rpartition("/")[0].rpartition("/")[0] for row in rows} == {
            f"exon_skipped/{start - end}"
        }
        assert not any(kind in row.outcomes for row in rows for kind in ("cryptic", "retained"))


def test_breaking_the_donor_of_an_exon_that_this_transcript_skips_is_no_pseudoexon(gene, ask):
    end = gene.exons[1][1]
    found = ask(gene.text, [[gene.exons[0], *gene.exons[2:]], gene.exons], (end, end + 1, "A"))
    assert found["call"] == "unlikely" and "loses a donor here: G.1" in found["note"]


def test_the_call_follows_the_probability_and_the_evidence_never_contradicts_it(gene, predict):
    rows = predict([record(gene, edit) for edit in random_edits(gene, 7, 400)])
    for row in (row for row in rows if row.call):
        assert row.call == (
            "likely" if row.probability >= 0.5 else "unlikely" if row.probability < 0.1 else "uncertain"
        )
        if row.region == "core":
            assert (row.evidence, row.likelihood_ratio) == (None, None)
            continue
        ratio, claim = row.likelihood_ratio, CLAIMS[row.evidence]
        assert ratio >= claim >= 1 or ratio <= claim < 1
        assert {"likely": claim >= 1, "uncertain": True, "unlikely": claim <= 1}[row.call]
        assert (row.region == "deep") == (row.distance > 50)
    assert {row.region for row in rows} == set(REGIONS)


@pytest.mark.parametrize(("first", "last"), [(1, 2), (2, 3), (1, 3)])
@pytest.mark.parametrize("site", ["donor", "acceptor"])
def test_a_junction_that_skips_several_exons_is_an_outcome(gene, ask, site, first, last):
    """The third exon is the one whose site breaks."""
    place = gene.exons[2][1] if site == "donor" else gene.exons[2][0] - 1
    usual = [(end, start, 200) for (_, end), (start, _) in pairwise(gene.exons)]
    skipping = gene.exons[first - 1][1], gene.exons[last + 1][0], 30
    found = ask(gene.text, [gene.exons], (place, place + 1, "C"), [*usual, skipping, skipping])
    (outcome,) = (outcome for outcome in found["outcomes"] if len(outcome["skipped_exons"]) > 1)
    assert (outcome["skipped_exons"], outcome["reads"]) == (list(range(first + 1, last + 2)), 60)
    assert outcome["length_change"] == -sum(end - start for start, end in gene.exons[first : last + 1])
    assert found["coverage"] == {"intron": 3 if site == "donor" else 2, "reads": 200, "transcript_reads": 800}


def test_no_read_is_said_only_where_the_usual_junction_has_some(gene, cli, put):
    files = [f"--{key}={path}" for key, path in gene.files.items()]

    def answer(contig, intron):
        start, end = gene.exons[intron - 1][1], gene.exons[intron][0]
        start, end = (start, end) if contig == "plus" else (len(gene.text) - end, len(gene.text) - start)
        junctions = put("SJ.txt", f"{contig}\t{start + 1}\t{end}\t0\t1\t0\t500\t0\t30\n")
        return " ".join(cli("variant", "PLUS:c.181+1G>A", *files, "--junctions", junctions).out.split())

    covered, partly, not_at_all = answer("plus", 2), answer("plus", 4), answer("minus", 2)
    assert "It has no read." in covered and "intron 2 is spliced as usual in 500 reads" in covered
    assert "don't cover intron 2, though" in partly and "don't cover this transcript" in not_at_all
    assert "no read" not in partly + not_at_all


def test_half_of_a_fused_exon_is_never_skipped(shared):
    files = {"genome": shared / "genes/genes.fa.gz", "annotation": shared / "genes/genes.gtf.gz"}
    (row,) = splicesite.predict(["NM_001354244.2:c.609_726del"], **files)
    assert row.outcome == "intron_retained" and "exon_skipped" not in row.outcomes


def test_a_rival_that_wins_is_the_site_that_is_used(gene, ask):
    place = gene.exons[3][0] + 60
    found = ask(overwritten(gene.text, place - 3, "CAGATAAGT"), [gene.exons], (place, place + 1, "G"))
    assert found["reasons"][0]["kind"] == "creates_rival" and changes(found)[0] == place - gene.exons[3][1]
    assert found["outcomes"][0]["share"] > 0.9


def test_beside_a_broken_site_a_kept_intron_is_told(gene, ask):
    (_, end), (start, _) = gene.exons[1:3]
    for place in (end, start - 1):
        found = ask(gene.text, [gene.exons], (place, place + 1, "C"))
        told = [found["if_intron_retained"], *found["outcomes"]]
        assert [one["length_change"] for one in told if one and one["outcome"] == "intron_retained"] == [start - end]


def test_known_variants(shared):
    names = [
        "BRCA1:c.4096+3A>G",
        "ABCA4:c.5461-10T>C",
        "GAA:c.-32-13T>G",
        *(f"NM_000492.4:c.1210-12T[{n}]" for n in (5, 6, 8, 9)),
    ]
    files = {"genome": shared / "genes/genes.fa.gz", "annotation": shared / "genes/genes.gtf.gz"}
    brca1, abca4, gaa, *tracts = splicesite.predict(names, **files)
    assert (brca1.length_change, brca1.frame) == (-3309, "in_frame")
    assert "unlikely" not in (abca4.call, gaa.call)
    assert [row.probability for row in tracts] == sorted((row.probability for row in tracts), reverse=True)


def test_the_listed_outcomes_never_add_up_to_more_than_the_probability(gene, predict):
    rows = [row for row in predict([record(gene, edit) for edit in random_edits(gene, 3, 600)]) if row.outcomes]
    assert len(rows) > 100
    for row in rows:
        parts = [float(outcome.rpartition("/")[2]) for outcome in row.outcomes.split("&")]
        assert round(sum(parts), 2) <= round(row.probability, 2) and parts == sorted(parts, reverse=True)


@pytest.mark.parametrize("contig", ["plus", "minus"])
def test_a_long_deletion_that_ends_at_an_acceptor_is_judged_alone(put, predict, contig):
    text, exons = long_exon("CAGGTAAGT")
    strand, start = "+" if contig == "plus" else "-", exons[2][0]
    files = {
        "genome": put("g.fa", fasta({contig: text if strand == "+" else reverse_complement(text)})),
        "annotation": put("g.gtf", "".join(transcript_rows(contig, strand, len(text), ("G", "G.1"), exons))),
    }
    (row,) = predict([record(SimpleNamespace(text=text), (exons[1][0] - 100, start, ""), contig)], **files)
    assert row.call == "likely" and "forms again" not in row.note


def test_a_replacement_of_several_exons_is_judged_alike_in_any_batch(gene, predict):
    random = np.random.default_rng(0)
    spans = [(gene.exons[first][1] - 5, gene.exons[last][0] - 12) for first, last in ((1, 3), (1, 4), (2, 4), (0, 3))]
    records = [record(gene, (*span, random_dna(random, 40) + ACCEPTOR + random_dna(random, 90))) for span in 3 * spans]
    assert [row.outcomes for row in predict(records)] == [predict([one])[0].outcomes for one in records]


def test_the_transcript_that_a_note_names_is_the_same_on_both_strands(gene, ask):
    first, (start, end), *rest = gene.exons
    others = [[(first[0] + 9, first[1]), (start, end), *rest], [first, (start, end), *rest[:-1]]]
    assert "here: G.1 and 1 more" in ask(gene.text, [[first, *rest], *others], (end, end + 1, "A"))["note"]


@pytest.mark.parametrize("end", ["first", "last"])
def test_the_normal_junctions_reads_do_not_speak_for_skipping_an_end_exon(gene, ask, end):
    """The intron is inverted with the exon at its other end, so it can't be kept."""
    (_, donor), (acceptor, _) = gene.exons[:2] if end == "first" else gene.exons[-2:]
    start, stop = (donor - 9, gene.exons[1][1] + 9) if end == "first" else (gene.exons[-2][0] - 9, acceptor + 9)
    edit = start, stop, reverse_complement(gene.text[start:stop])
    plain, seen = (ask(gene.text, [gene.exons], edit, reads) for reads in ((), [(donor, acceptor, 500)]))
    assert len(changes(plain)) > 1 and seen["outcomes"] == [outcome | {"reads": ANY} for outcome in plain["outcomes"]]


def test_without_its_start_or_its_end_a_transcript_has_no_foreseen_mrna(gene, ask):
    (first, first_end), (last_start, last) = gene.exons[0], gene.exons[-1]
    for span, side, name in (
        ((first - 10, first_end + 30), "start", "r.0?"),
        ((first - 10, first + 20), "start", "r.0?"),
        ((last_start - 60, last + 10), "end", "r.?"),
    ):
        found = ask(gene.text, [gene.exons], (*span, ""))
        assert f"The transcript's {side} is lost" in found["note"]
        assert {(outcome["lost_end"], outcome["hgvs_r"]) for outcome in found["outcomes"]} == {(side, name)}
    inside = ask(gene.text, [gene.exons], (first + 10, first + 20, ""))
    assert not inside["note"] and inside["outcomes"][-1]["hgvs_r"].endswith("del)")


def test_an_inverted_exon_is_told_as_such_and_a_rewritten_one_is_not(gene, ask):
    start, end = gene.exons[1][0] - 40, gene.exons[1][1] + 40
    inverted = ask(gene.text, [gene.exons], (start, end, reverse_complement(gene.text[start:end])))
    reversed_only = ask(gene.text, [gene.exons], (start, end, gene.text[start:end][::-1]))
    assert "It inverts exon 2 " in inverted["note"] and "inverts" not in (reversed_only["note"] or "")
