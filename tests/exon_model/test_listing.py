"""The candidate exons and the sites' scores, against the sequence read as text."""

from itertools import pairwise

import numpy as np
import pytest

import splicesite
from splicesite.exon_model import kinds
from splicesite.exon_model.decoding.reading import decode_strand
from splicesite.features.alphabet import decode, encode, pack
from tests.helpers import random_dna

HUMAN = splicesite.load_model("human").chain
STOPS = ("TAA", "TAG", "TGA")


@pytest.fixture(scope="module")
def reading():
    return decode_strand(encode(random_dna(np.random.default_rng(0), 30_000, "ACCGGTT")), "+", HUMAN)


def codons(text):
    return [text[start : start + 3] for start in range(0, len(text) - 2, 3)]


@pytest.mark.parametrize("site", ["donor", "acceptor"])
def test_sites_score_as_their_site_models_do(reading, site):
    sites, weights = reading.candidates.sites(site), HUMAN.site(site)
    inner = np.flatnonzero((sites.chained_junctions > 600) & (sites.chained_junctions < 29_000))
    assert len(inner) > 50
    for model, scores in ((weights.signal, sites.signal[sites.chained]), (weights.context, sites.context)):
        starts = sites.chained_junctions[inner] - model.window.junction
        windows = [decode(reading.indexed.codes[start : start + model.window.length]) for start in starts]
        assert scores[inner] == pytest.approx(model.score(windows), abs=1e-9)


def test_coding_internal_exons_are_those_with_an_open_frame(reading):
    found, codes = reading.candidates, reading.indexed.codes
    expected = set()
    for start in found.acceptors.chained_junctions.tolist():
        for end in found.donors.chained_junctions.tolist():
            for phase in range(3) if kinds.SHORTEST_EXON <= end - start < 2000 else ():
                if not set(codons(decode(codes[start + (-phase) % 3 : end]))) & set(STOPS):
                    expected.add((start, end, phase, (phase + end - start) % 3))
    listed = found.exons[found.exons["kind"] == kinds.CODING_INTERNAL]
    assert set(listed[["start", "end", "before", "after"]].tolist()) == expected
    assert len(expected) > 200


def test_codon_pairs_are_summed_over_the_exon(reading):
    exons = reading.candidates.exons
    for exon in exons[exons["kind"] == kinds.CODING_INTERNAL][::10]:
        in_frame = codons(decode(reading.indexed.codes[exon["start"] + (-exon["before"]) % 3 : exon["end"]]))
        cells = [pack(encode(first + second)) for first, second in pairwise(in_frame)]
        by_class = HUMAN.codons.pairs[:, cells].sum(axis=1)
        assert np.abs(by_class - exon["codon_pairs"]).min() < 1e-3


def test_first_exons_begin_at_a_start_codon_and_last_ones_end_at_the_first_stop(reading):
    exons, codes = reading.candidates.exons, reading.indexed.codes
    first, last = (exons[exons["kind"] == kind] for kind in (kinds.CODING_FIRST, kinds.CODING_LAST))
    assert len(first) > 20 and len(last) > 20
    for exon in first:
        in_frame = codons(decode(codes[exon["start"] : exon["end"]]))
        assert (
            in_frame[0] == "ATG"
            and not set(in_frame) & set(STOPS)
            and (exon["end"] - exon["start"]) % 3 == exon["after"]
        )
    for exon in last:
        in_frame = codons(decode(codes[exon["start"] + (-exon["before"]) % 3 : exon["end"]]))
        assert [codon in STOPS for codon in in_frame] == [False] * (len(in_frame) - 1) + [True]


@pytest.mark.parametrize("kind", [kinds.LEADER_INTERNAL, kinds.NON_CODING_INTERNAL])
def test_exons_with_no_frame_join_each_donor_to_its_nearest_acceptors(reading, kind):
    found, expected = reading.candidates, set()
    for end in found.donors.chained_junctions.tolist():
        starts = [start for start in found.acceptors.chained_junctions.tolist() if 6 <= end - start <= 500]
        expected |= {(start, end) for start in starts[-16:]}
    assert set(found.exons[found.exons["kind"] == kind][["start", "end"]].tolist()) == expected
    assert len(expected) > 200
