import numpy as np
import pytest

import splicesite
from splicesite.exon_model.decoding.reading import decode_strand
from splicesite.features.alphabet import encode
from tests.helpers import random_dna


@pytest.fixture(scope="session")
def human():
    return splicesite.load_model("human")


@pytest.fixture(scope="session")
def varied_text():
    """Random sequence with likely exons, a GC donor, tandem sites, a CpG island, a repeat and unknown bases."""
    random = np.random.default_rng(1)
    acceptor, tandem = "TACTAACCTTTTTTTCTTTTTTCTTCAG", "TACTAACCTTTTTTTCTTTTTTCTTCAGCAG"
    body = "GAAGAGCTGGACAAGATCCTGGAGAAC" * 4
    parts = [
        "GCCACCATG" + body + "CAGGTAAGT",
        tandem + body + "CAGGCAAGT",
        acceptor + body + "AAGGTGAGTAAGGTGAGT",
        acceptor + body + "AAGGTGAGTCCCAAGGTGAGT",
        "N" * 7,
        random_dna(random, 500, "CG") + "N",
        "CAGGTAAGTCC" * 30,
        acceptor + body + "TAA",
    ]
    return "".join(random_dna(random, 900) + part for part in parts) + random_dna(random, 900)


@pytest.fixture(scope="session")
def posterior(human, varied_text):
    return decode_strand(encode(varied_text), "+", human.chain)
