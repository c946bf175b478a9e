"""What every mechanism gives: events in which splicing goes wrong, each with its named evidence."""

from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Bools, Floats, Ints

# Biology fixes which way most evidence points, and the fit is held to that.
RAISES, LOWERS, EITHER = 1, -1, 0


class Evidence(NamedTuple):
    """One row an event, such as one weakened donor or one new rival. A pair may have any number of them."""

    pair: Ints
    # The row of the nearby exon that it concerns, or −1.
    exon: Ints
    # For each term: the way that it points, and its values.
    terms: dict[str, tuple[int, Floats]]
    # Rows × 2: the rows of the acceptor and the donor among the context's other sites that it would use, or −1.
    uses: Ints

    def take(self, rows: Bools) -> "Evidence":
        terms = {name: (sign, values[rows]) for name, (sign, values) in self.terms.items()}
        return Evidence(self.pair[rows], self.exon[rows], terms, self.uses[rows])

    @property
    def matrix(self) -> Floats:
        """Rows × (a constant, then the terms)."""
        return np.column_stack([np.ones(len(self.pair)), *(values for _, values in self.terms.values())])


def at_known_sites(pair: Ints, exon: Ints, terms: dict[str, tuple[int, Floats]]) -> Evidence:
    return Evidence(pair, exon, terms, np.full((len(pair), 2), -1))


def damped(bits: Floats) -> Floats:
    """log2(1 + bits) of what is above zero: the first bits of a change count for most."""
    return np.log2(1 + np.maximum(bits, 0))


def looked_up(values: Floats, rows: Ints, otherwise: float) -> Floats:
    """`values[rows]`, with `otherwise` for the row −1 and for NaN."""
    return np.nan_to_num(np.append(values, otherwise)[rows], nan=otherwise)


def shortness(lengths: Ints, least: int) -> Floats:
    """How many times `least` must be halved to reach each length; 0 for those that are as long."""
    return np.log2(least / np.clip(lengths, least / 8, least))


def length_doublings(lengths: Ints) -> Floats:
    """Of an exon, against a typical one."""
    return np.log2(np.clip(lengths, 30, 1000) / 120)
