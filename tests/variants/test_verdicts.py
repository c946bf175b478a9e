"""A verdict on each side of each of its thresholds, and the reason that is given for a designed change."""

import json
import math

import numpy as np
import pytest

from splicesite.variants.prediction.verdicts import CALLS, DEEP_IN_INTRONS, NEAR_EXONS, REGIONS, STRENGTHS, Band, grade
from tests.variants import naive_terms as naive
from tests.variants.designed import (
    ACCEPTOR,
    END,
    FIRST,
    GENE,
    LAST,
    RICH,
    START,
    assessed,
    change,
    deletion,
    new_acceptor,
    new_donor,
    planted,
    written,
)


@pytest.fixture(params=["plus", "minus"])
def contig(request):
    return request.param


@pytest.fixture
def ask(cli, contig, tmp_path):
    """The coding transcript's entry in `variant --json`."""

    def run(changed, isoforms=()):
        files, variant = written(changed, contig, tmp_path, isoforms)
        options = [f"--{key}={path}" for key, path in files.items()]
        done = cli("variant", "-".join(map(str, variant)), *options, "--transcripts", "G.0", "--json")
        assert done.code == 0, done.err
        return json.loads(done.out)["variants"][0]["transcripts"][0]

    return run


def test_a_probability_at_a_cutoff_or_a_bands_edge_belongs_to_what_lies_above():
    near = [Band(0, "supporting_against", 0.4), Band(0.1, "none", 1), Band(0.5, "moderate", 5)]
    bands = {NEAR_EXONS: near, DEEP_IN_INTRONS: [Band(0, "none", 1), Band(0.5, "strong", 20)]}
    rows = [
        ("exon", 0.0999, "unlikely", "supporting_against"),
        ("exon", 0.1, "uncertain", "none"),
        ("intron", 0.4999, "uncertain", "none"),
        ("intron", 0.5, "likely", "moderate"),
        ("deep", 0.5, "likely", "strong"),
        ("core", 0.5, "likely", None),
    ]
    regions, probabilities, calls, strengths = zip(*rows, strict=True)
    graded = grade(bands, np.array(list(map(REGIONS.index, regions))), np.array(probabilities))
    assert tuple(CALLS[call] for call in graded.call) == calls
    assert tuple((*STRENGTHS, None)[strength] for strength in graded.strength) == strengths
    assert graded.ratio == pytest.approx([0.4, 1, 1, 5, 20, math.nan], nan_ok=True)


def test_each_region_ends_where_the_manual_says(contig, tmp_path):
    after_donor = {-4: "exon", -3: "donor", 0: "core", 1: "core", 2: "donor", 5: "donor", 6: "intron"}
    after_acceptor = {-21: "intron", -20: "acceptor", -3: "acceptor", -2: "core", -1: "core", 2: "acceptor", 3: "exon"}
    regions = {END + offset: region for offset, region in (after_donor | {49: "intron", 50: "deep"}).items()}
    regions |= {START + offset: region for offset, region in (after_acceptor | {-51: "deep", -50: "intron"}).items()}
    for place, region in regions.items():
        old = GENE.text[place]
        with assessed(change(place, old, "AC"[old == "A"]), contig, tmp_path) as (_, assessment):
            assert REGIONS[assessment.regions[0]] == region, place


def test_without_calibration_there_is_a_call_but_no_strength_of_evidence(tmp_path):
    found = []
    for is_calibrated in (True, False):
        with assessed(change(END + 4, "G", "A"), "plus", tmp_path, is_calibrated=is_calibrated) as (judge, assessment):
            found.append(judge.verdicts(assessment))
    calibrated, other = found
    assert other.call[0] == calibrated.call[0] >= 0 and other.probability[0] == calibrated.probability[0]
    assert calibrated.evidence[0] >= 0 and other.evidence[0] == -1 and np.isnan(other.likelihood_ratio[0])


@pytest.mark.parametrize(("distance", "decays"), [(51, True), (50, False)])
def test_a_stop_sets_off_decay_only_more_than_50_bases_before_the_last_junction(ask, distance, decays):
    """The codon ends 51 bases before the junction, and a deletion after it can bring the junction one base closer."""
    last_junction = GENE.exons[3][1]
    codon = last_junction - 54
    found = ask(change(codon, "CAGGAC", "TAGGAC" if distance == 51 else "TAGAC"))
    usual = found["outcomes"][-1]
    assert usual["outcome"] == "normal" and usual["protein"]["new_stop_codon"] == (360 - 30 - 51) // 3
    assert usual["protein"]["decay"] == decays


def test_the_probability_of_decay_is_a_part_of_the_probability(ask):
    found = ask(change(END + 2, "AAGT", "CCGT"))
    decaying = [outcome for outcome in found["outcomes"][:-1] if outcome["protein"]["decay"]]
    listed = sum(outcome["probability"] for outcome in decaying)
    assert 0.1 < listed < found["probability"] < 0.95
    assert listed - 1e-3 <= found["probability_decay"] <= listed + found["other_outcomes"] + 1e-3


def test_an_outcome_is_another_transcripts_only_if_both_ends_of_its_intron_are(ask):
    """All three others leave the first exon by its usual donor."""
    place, (first, _, third, *_) = START + 30, GENE.exons
    isoforms = [[first, (place, END), third], [first, (place + 9, END), third], [first, third]]
    found = ask(change(START - 1, "G", "C", planted(GENE.text, place, ACCEPTOR)), isoforms)
    named = {outcome["length_change"]: outcome["isoforms"] for outcome in found["outcomes"]}
    assert named[-30] == ["G.1"]


@pytest.mark.parametrize(
    ("changed", "kind", "site"),
    [
        (change(END, "G", "A"), "abolishes_site", "donor"),
        (change(END + 1, "T", "C"), "donor_becomes_gc", "donor"),
        (change(END + 2, "AAGT", "CCCC"), "weakens_site", "donor"),
        (new_donor(END + 12), "creates_rival", "donor"),
        (new_donor(END + 12, "C", "G", at=4), "strengthens_rival", "donor"),
        (new_acceptor(START - 8), "creates_rival", "acceptor"),
        (deletion(START + 6, END - 6), "shortens_exon", None),
        (deletion(START - 30, END + 30), "deletes_exons", None),
        (change(LAST, "A", "G", RICH), "creates_pseudoexon_site", "donor"),
        (change(FIRST - 3, "G", "C", RICH), "strengthens_pseudoexon_site", "acceptor"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_first_reason_is_what_the_change_was_designed_to_do(ask, changed, kind, site):
    reason = ask(changed)["reasons"][0]
    assert (reason["kind"], reason["site"]) == (kind, site)


def test_the_motifs_that_are_named_are_an_enhancer_that_is_lost_and_a_silencer_that_is_gained(ask):
    changed = change(START + 50, "GAAGAA", "TTAGGG")
    (event,) = (event for event in ask(changed)["evidence"] if event["part"] == "exonic motifs")
    before, after = ([text[at : at + 6] for at in range(START + 45, START + 56)] for text in (changed.ref, changed.alt))
    bits = naive.MODEL["exonic_words"].get
    assert {(motif["word"], motif["role"], motif["change"]) for motif in event["motifs"]} == {
        (max(before, key=bits), "enhancer", "lost"),
        (min(after, key=bits), "silencer", "gained"),
    }
