"""Each kind of evidence for an exon and for a site, from its definition."""

from collections import Counter
from math import log2

import numpy as np
import pytest

from splicesite.exon_model.decoding.reading import internal_exons
from splicesite.exon_model.kinds import EXON_EVIDENCE, KINDS, LENGTH_KNOTS, SITE_EVIDENCE, START_CONTEXT
from splicesite.exon_model.strand import PADDING
from tests.naive import composition, padded


def exon_evidence(text, candidates, exon):
    values = {"constant": 1, "codon pairs": exon["codon_pairs"], "start codon context": exon["start_context"]}
    for site in ("acceptor", "donor"):
        sites, number = candidates.sites(site), exon[site]
        values[site] = sites.signal[sites.chained[number]] if number >= 0 else 0
        values[f"{site} context"] = sites.context[number] if number >= 0 else 0
    gc_share, cpg_ratio = composition(text, exon["start"], 250)
    kind = KINDS[exon["kind"]]
    return values | {
        "CpG near its start": min(cpg_ratio, 1),
        "G+C near its start": gc_share - 0.5,
        "ends in phase 1": exon["after"] == 1,
        "ends in phase 2": exon["after"] == 2,
        "length is a multiple of 3": kind.has_acceptor and kind.has_donor and (exon["end"] - exon["start"]) % 3 == 0,
    }


def site_evidence(text, posterior, site, number):
    exons, probabilities, sites = posterior.candidates.exons, posterior.probabilities, posterior.candidates.sites(site)
    junction, rows = sites.chained_junctions[number], np.flatnonzero(exons[site] == number)
    kinds = {row: KINDS[exons["kind"][row]] for row in rows}
    used = probabilities[rows].sum()
    chain = log2((used + 2**-20) / (max(1 - used, 0) + 2**-20))
    gc_share, cpg_ratio = composition(text, junction, 400)
    covers = (exons["start"] < junction) & (junction < exons["end"]) & (probabilities > 1e-4)
    rivals = np.flatnonzero(np.isin(abs(sites.chained_junctions - junction), (3, 6, 9, 12)))
    frameless = sum(2 ** posterior.bits[row] for row in rows if kinds[row].name == "non-coding internal")
    outer = [row for row in rows if not (kinds[row].has_acceptor and kinds[row].has_donor)]
    return {
        "constant": 1,
        "chain": chain,
        "chain above 0 bits": max(chain, 0),
        "chain below -6 bits": min(chain + 6, 0),
        "signal": sites.signal[sites.chained[number]],
        "context": sites.context[number],
        "exons with no frame": log2(frameless + 2**-20),
        "inside a likely exon": probabilities[covers].sum(),
        "a likely rival in frame within 12 bases": probabilities[np.isin(exons[site], rivals)].sum(),
        "CpG within 400 bases": min(cpg_ratio, 1),
        "G+C within 400 bases": gc_share - 0.5,
        "GC core": site == "donor" and text[junction : junction + 2] == "GC",
        "at a transcript's end": probabilities[outer].sum() / used,
        "coding": sum(probabilities[row] for row in rows if kinds[row].is_coding) / used,
    }


def test_an_exon_weighs_its_length_and_its_evidence(human, varied_text, posterior):
    candidates, chain = posterior.candidates, human.chain
    rows = [exon_evidence(padded(varied_text), candidates, exon) for exon in candidates.exons]
    expected = np.array([[row[name] for name in EXON_EVIDENCE] for row in rows], float)
    assert expected.any(axis=0).all()
    np.testing.assert_allclose(candidates.evidence, expected, atol=1e-5)
    lengths = [
        np.interp(np.log(exon["end"] - exon["start"]), np.log(LENGTH_KNOTS), chain.lengths[exon["kind"]])
        for exon in candidates.exons
    ]
    bits = lengths + (expected * chain.evidence[candidates.exons["kind"]]).sum(axis=1)
    np.testing.assert_allclose(posterior.bits, bits, atol=1e-4)


@pytest.mark.parametrize("site", ["donor", "acceptor"])
def test_a_site_scores_its_evidence(human, varied_text, posterior, site):
    sites, scale = posterior.candidates.sites(site), human.scales[site]
    rows = [site_evidence(padded(varied_text), posterior, site, number) for number in range(len(sites.chained))]
    expected = np.array([[row[name] for name in SITE_EVIDENCE] for row in rows], float)
    never_shown = [name for name, column in zip(SITE_EVIDENCE, expected.T, strict=True) if abs(column).max() < 0.01]
    assert never_shown == ([] if site == "donor" else ["GC core"])
    np.testing.assert_allclose(posterior.evidence(site), expected, atol=1e-6)
    scores = scale.unchained[0] + scale.unchained[1] * sites.signal
    scores[sites.chained] = expected @ scale.chained
    np.testing.assert_allclose(posterior.scores(scale), scores, atol=1e-6)


def test_a_start_codon_is_weighed_by_the_bases_around_it(human, varied_text, posterior):
    text, exons = padded(varied_text), posterior.candidates.exons
    first = exons[exons["kind"] == [kind.name for kind in KINDS].index("coding first")]
    assert len(first) > 5
    for exon in first:
        bases = [text[exon["start"] + offset] for offset in START_CONTEXT]
        weights = zip(human.chain.codons.start_context, bases, strict=True)
        bits = sum(row["ACGT".index(base)] for row, base in weights if base != "N")
        assert exon["start_context"] == pytest.approx(bits, abs=1e-5)


def test_an_internal_exon_is_summed_over_its_kinds_and_frames(posterior):
    summed = Counter()
    for exon, probability in zip(posterior.candidates.exons, posterior.probabilities, strict=True):
        if KINDS[exon["kind"]].has_acceptor and KINDS[exon["kind"]].has_donor:
            summed[exon["start"] - PADDING, exon["end"] - PADDING] += probability
    expected = {span: probability for span, probability in summed.items() if probability >= 0.01}
    found = {
        (start, end): probability for start, end, probability in zip(*internal_exons(posterior, 0.01), strict=True)
    }
    assert len(expected) >= 3 and found == pytest.approx(expected, abs=1e-4)
