"""About one intron in 300 is cut by the minor (U12) spliceosome, whose donors begin ATATCCTT or GTATCCTT.

The site models know nothing of its signals. So a change to one of its cores is a loss, and any other change near one
of its ends gets no verdict.
"""

import json
import os
from functools import cache
from typing import NamedTuple

import numpy as np

from splicesite.features.alphabet import encode, reverse_complement
from splicesite.formats.files.documents import readable_json
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Codes, Floats, Ints

DONOR_LENGTH = 10
SHIPPED_PATH = os.path.join(os.path.dirname(__file__), "shipped", "minor-donors.json")


class MinorDonors(NamedTuple):
    """`bits` is an intron's first DONOR_LENGTH bases × ACGT: log2 of minor over major."""

    bits: Floats
    least_bits: float

    def recognise(self, donors: Codes) -> Bools:
        """`donors` is introns × DONOR_LENGTH. The site models don't know AT donors of any kind, so all count."""
        is_alike = self.bits[np.arange(DONOR_LENGTH), donors & 3].sum(axis=1) >= self.least_bits
        starts_with = {core: (donors[:, :2] == encode(core)).all(axis=1) for core in ("AT", "GT")}
        return starts_with["AT"] | (starts_with["GT"] & is_alike)

    def to_json(self) -> str:
        bits = {f"+{place}": row for place, row in enumerate(self.bits.tolist(), 1)}
        return readable_json({"bits_for_ACGT": bits, "least_bits": self.least_bits})


@cache
def shipped_minor_donors() -> MinorDonors:
    with open(SHIPPED_PATH, encoding="utf-8") as stream:
        document = json.load(stream)
    return MinorDonors(np.array(list(document["bits_for_ACGT"].values())), document["least_bits"])


def are_minor(reference: Reference, contigs: Ints, is_minus: Bools, donor_cores: Ints) -> Bools:
    """Each intron is given by its contig's number, its strand and the leftmost base of its donor's core."""
    starts = np.where(is_minus, donor_cores + 2 - DONOR_LENGTH, donor_cores)
    bases, shifts = reference.read_around(contigs, starts, starts + DONOR_LENGTH, 0)
    donors = bases[(starts + shifts)[:, None] + np.arange(DONOR_LENGTH)]
    donors[is_minus] = reverse_complement(donors[is_minus])
    return shipped_minor_donors().recognise(donors)
