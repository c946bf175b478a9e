"""The forward and backward passes, against a list of every chain."""

import numpy as np
import pytest

import splicesite
from splicesite.exon_model.decoding.chain import make_graph, open_end_weights, sum_chains
from splicesite.exon_model.decoding.listing import EXON
from splicesite.exon_model.decoding.reading import decode_strand
from splicesite.exon_model.kinds import BETWEEN_GENES, GAPS, SHORT_INTRON
from splicesite.features.alphabet import encode
from tests.helpers import random_dna

HUMAN = splicesite.load_model("human").chain


def every_chain(exons, bits, length, introns):
    """Each chain's exons and weight, straight from the definition."""

    def tail(weights, distance):
        return float(weights @ np.exp(-distance / introns.means))

    def between(gap, start, end):
        if gap == BETWEEN_GENES:
            return 1.0
        if start is None or end is None:
            return tail(open_end_weights(introns)[gap], end if start is None else length - start)
        if end - start < SHORT_INTRON:
            return introns.short[end - start]
        return tail(introns.tails[gap], end - start - SHORT_INTRON)

    def extend(chain, weight):
        gap, end = (exons["after"][chain[-1]], exons["end"][chain[-1]]) if chain else (BETWEEN_GENES, None)
        yield chain, weight * between(gap, end, None)
        for row, exon in enumerate(exons):
            if not chain or (exon["start"] >= end and exon["before"] == gap):
                step = between(exon["before"], end, exon["start"]) * 2.0 ** bits[row]
                yield from extend([*chain, row], weight * step)

    return list(extend([], 1.0))


def check(exons, bits, length):
    chains = every_chain(exons, bits, length, HUMAN.introns)
    total = sum(weight for _, weight in chains)
    shares = [sum(weight for chain, weight in chains if row in chain) / total for row in range(len(exons))]
    found = sum_chains(make_graph(exons, length), bits, HUMAN.introns)
    assert found.total_bits == pytest.approx(np.log2(total), abs=1e-9)
    assert found.probabilities == pytest.approx(shares, rel=1e-8, abs=1e-300)
    return len(chains)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("mean_bits", [8, 90], ids=["usual", "rescaled"])
def test_random_exons(seed, mean_bits):
    random = np.random.default_rng(seed)
    exons = np.zeros(22, EXON)
    # On a coarse grid, so that exons often touch or share an end.
    exons["start"] = 30 * random.integers(0, 40, len(exons))
    exons["end"] = exons["start"] + 30 * random.integers(1, 8, len(exons))
    gaps = [*random.choice(len(GAPS) - 1, 2).tolist(), BETWEEN_GENES]
    exons["before"], exons["after"] = random.choice(gaps, (2, len(exons)))
    assert check(exons, random.normal(mean_bits, 6, len(exons)), 1500) > 30


def test_the_exons_of_a_short_sequence():
    random = np.random.default_rng(0)
    acceptor, donor = "TTTTTTTCTTTTTTCTTCAGG", "CAGGTAAGT"
    parts = ["GCCACCATG", donor, acceptor, donor, acceptor]
    text = "".join(random_dna(random, 45, "AACCT") + part for part in parts) + random_dna(random, 45)
    reading = decode_strand(encode(text), "+", HUMAN)
    assert len(set(reading.candidates.exons["kind"])) >= 7
    assert check(reading.candidates.exons, reading.bits, len(reading.indexed.codes)) > 50
