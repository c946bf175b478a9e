"""Which sites take part in the chain, and their look-up tables."""

import re

import numpy as np
import pytest

from splicesite.exon_model.site_tables import score_change, score_junctions, score_window, site_tables
from splicesite.exon_model.strand import PADDING, index_strand
from splicesite.features.alphabet import encode
from tests.helpers import random_dna
from tests.naive import padded

WINDOWS = {"donor": ("(?=[ACGT]{3}G[TC][ACGT]{4})", 3), "acceptor": ("(?=[ACGT]{18}AG[ACGT]{3})", 20)}


@pytest.mark.parametrize("site", WINDOWS)
def test_a_site_is_chained_if_it_is_strong_and_not_crowded(human, varied_text, posterior, site):
    pattern, to_junction = WINDOWS[site]
    weights, found, indexed = human.chain.site(site), posterior.candidates.sites(site), posterior.indexed
    junctions = np.array([match.start() + to_junction for match in re.finditer(pattern, padded(varied_text))])
    assert found.junctions.tolist() == junctions.tolist()

    totals = found.signal + score_junctions(site_tables(weights.context), indexed.words, indexed.known, junctions)
    is_strong = (found.signal >= weights.least_signal) & (totals >= weights.least_total)
    as_strong_nearby = (abs(junctions[:, None] - junctions) <= 200) & (totals >= totals[:, None]) & is_strong
    is_crowded = as_strong_nearby.sum(axis=1) > 10
    assert found.chained.tolist() == np.flatnonzero(is_strong & ~is_crowded).tolist()
    assert (is_strong & is_crowded).any() or site == "acceptor"
    assert (~is_strong & (found.signal >= weights.least_signal)).any()


@pytest.mark.parametrize("site", WINDOWS)
@pytest.mark.parametrize("part", ["signal", "context"])
def test_one_changed_base_moves_a_score_as_scoring_both_windows_does(human, site, part):
    model, random = getattr(human.chain.site(site), part), np.random.default_rng(0)
    tables, window = site_tables(model), model.window
    for index in random.choice(window.free_indexes, 12).tolist():
        text = random_dna(random, window.core_start) + window.core
        text += random_dna(random, window.length - len(text))
        changed = text[:index] + "CGTA"["ACGT".index(text[index])] + text[index + 1 :]
        words = index_strand(encode(text + changed)).words
        rise = score_change(tables.reads, tables.cells, tables.covering, index, words, PADDING, PADDING + len(text))
        assert rise == pytest.approx(np.diff(model.score([text, changed]))[0], abs=1e-9)


def test_a_window_of_unknown_bases_scores_as_the_average_window(human):
    tables, random = site_tables(human.chain.donor.context), np.random.default_rng(0)
    strand = index_strand(encode(random_dna(random, 100_000) + "N" * 1000))
    known = score_junctions(tables, strand.words, strand.known, np.arange(1000, 99_000))
    unknown = score_junctions(tables, strand.words, strand.known, np.array([100_700]))
    assert unknown[0] == pytest.approx(known.mean(), abs=0.15)


@pytest.mark.parametrize("site", WINDOWS)
@pytest.mark.parametrize("part", ["signal", "context"])
def test_scoring_in_batches_gives_the_very_bits_of_scoring_one_by_one(human, site, part):
    random, tables = np.random.default_rng(0), site_tables(getattr(human.chain.site(site), part))
    strand = index_strand(encode(random_dna(random, 3000) + random_dna(random, 1000, "ACGT" * 20 + "N")))
    junctions = PADDING + np.arange(200, 4000, 3)
    one_by_one = [
        score_window(tables.reads, tables.cells, tables.length, strand.words, strand.known, start)
        for start in junctions - tables.junction
    ]
    assert score_junctions(tables, strand.words, strand.known, junctions).tolist() == one_by_one
