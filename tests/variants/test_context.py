"""The sites around an allele, against each window cut out as text and scored alone."""

import numpy as np
import pytest

import splicesite
from splicesite.features.alphabet import decode
from splicesite.reference.reference import open_reference
from splicesite.variants.defaults import FLANK, SITE_REACH
from splicesite.variants.prediction.context.other_sites import LEAST_SIGNAL, NO_SITE_BITS
from splicesite.variants.prediction.context.pairing import Pairer
from tests.helpers import normalised
from tests.variants.coding_gene import random_edits, record

WEIGHTS = splicesite.load_model("human").chain


@pytest.fixture(scope="module")
def context(gene):
    records = [record(gene, edit, contig) for edit in random_edits(gene, 3, 40) for contig in ("plus", "minus")]
    edits = [(contig, pos - 1, pos - 1 + len(ref), alt) for contig, pos, ref, alt in records]
    with open_reference(**gene.files) as reference:
        (pairs,) = Pairer(reference, np.arange(2), WEIGHTS).contexts(normalised(reference, edits, FLANK)[1])
    return pairs.context


def scores(model, text, places):
    return model.score([text[place - model.window.junction :][: model.window.length] for place in places])


@pytest.mark.parametrize("site", ["donor", "acceptor"])
def test_every_unused_site_is_listed_with_its_bits(context, site):
    windows, weights, known = context.windows, WEIGHTS.site(site), context.known[site]
    cores, offset = (("GT", "GC"), 0) if site == "donor" else (("AG",), -2)
    for pair in range(len(context)):
        ref = decode(windows.codes[windows.ref_at[pair] :][: windows.ref_end[pair] + FLANK])
        alt = decode(windows.codes[windows.alt_at[pair] :][: windows.alt_end[pair] + FLANK])
        reach = range(FLANK - SITE_REACH, windows.alt_end[pair] + SITE_REACH + 1)
        places = np.array([place for place in reach if alt[place + offset :][:2] in cores])
        places = places[scores(weights.signal, alt, places) >= LEAST_SIGNAL]
        places = np.setdiff1d(places, known.alt_place[known.pair == pair])

        found = context.others[site].take(context.others[site].pair == pair)
        destroyed, found = found.take(found.alt_signal < LEAST_SIGNAL), found.take(found.alt_signal >= LEAST_SIGNAL)
        assert found.alt_place.tolist() == places.tolist()
        assert found.alt_signal == pytest.approx(scores(weights.signal, alt, places))
        assert found.alt_context == pytest.approx(scores(weights.context, alt, places))
        if len(ref) == len(alt):
            before = np.array([place for place in reach if ref[place + offset :][:2] in cores])
            before = np.setdiff1d(
                before[scores(weights.signal, ref, before) >= LEAST_SIGNAL], known.ref_place[known.pair == pair]
            )
            assert destroyed.alt_place.tolist() == np.setdiff1d(before, places).tolist()
            was_there = np.array([ref[place + offset :][:2] in cores for place in places])
            expected = np.where(was_there, np.maximum(scores(weights.signal, ref, places), NO_SITE_BITS), NO_SITE_BITS)
            assert found.ref_signal == pytest.approx(expected)
            assert found.ref_context[expected > NO_SITE_BITS] == pytest.approx(
                scores(weights.context, ref, places[expected > NO_SITE_BITS])
            )
