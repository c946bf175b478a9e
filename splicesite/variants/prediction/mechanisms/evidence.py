"""What every mechanism gives: events in which splicing goes wrong, each with its named evidence."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.variants.prediction.context.known_sites import TYPICAL_CONTEXT, TYPICAL_SIGNAL
from splicesite.variants.prediction.context.variant_context import VariantContext

# Biology fixes which way most evidence points, and the fit is held to that.
RAISES, LOWERS, EITHER = 1, -1, 0
# Where a pseudoexon's two sites lie in `Evidence.uses`.
ACCEPTOR_USED, DONOR_USED = 0, 1
# An exon's length is told from a typical one's. These limits, set by hand, keep an extreme one from swamping a sum.
TYPICAL_LENGTH, LENGTH_LIMITS, MOST_HALVINGS = 120, (30, 1000), 3


class Submodel(NamedTuple):
    """A small logistic model of one kind of event. `rule` says when a variant has such an event."""

    name: str
    mechanism: str
    # The site of its exon that it puts in doubt, if it is one site.
    site: str | None
    rule: str


class Term(NamedTuple):
    """One number that a submodel weighs. `name` is its key in the model's file and in `variant --json`."""

    name: str
    sign: int
    meaning: str
    # A value beyond these limits counts as the limit. They are set by hand, where training variants become scarce.
    clip: tuple[float, float] = (-np.inf, np.inf)
    # The value that stands in for a site that is absent, out of reach or minor.
    assumed: float | None = None


class Evidence(NamedTuple):
    """One row an event, such as one weakened donor or one new rival. A pair may have any number of them."""

    submodel: Submodel
    pair: Ints
    # The row of the nearby exon that it concerns, or −1.
    exon: Ints
    terms: dict[Term, Floats]
    # Rows × 2: the rows of the acceptor and the donor among the context's other sites that it would use, or −1.
    uses: Ints

    @classmethod
    def of(
        cls, submodel: Submodel, pair: Ints, exon: Ints, terms: Mapping[Term, ArrayLike], uses: Ints | None = None
    ) -> "Evidence":
        clipped = {term: np.asarray(values, float).clip(*term.clip) for term, values in terms.items()}
        return cls(submodel, pair, exon, clipped, np.full((len(pair), 2), -1) if uses is None else uses)

    def take(self, rows: Bools) -> "Evidence":
        terms = {term: values[rows] for term, values in self.terms.items()}
        return Evidence(self.submodel, self.pair[rows], self.exon[rows], terms, self.uses[rows])


def signal_term(name: str, sign: int, site: str, clip: tuple[float, float] = (-np.inf, np.inf)) -> Term:
    return Term(name, sign, f"The bits of {site}", clip, TYPICAL_SIGNAL)


def context_term(name: str, sign: int, site: str) -> Term:
    return Term(name, sign, f"The bits of the motifs around {site}", assumed=TYPICAL_CONTEXT)


def damped(bits: Floats) -> Floats:
    """log2(1 + bits) of what is above zero: the first bits of a change count for most."""
    return np.log2(1 + np.maximum(bits, 0))


def looked_up(values: Floats, rows: Ints, otherwise: float) -> Floats:
    """`values[rows]`, with `otherwise` for the row −1 and for NaN."""
    return np.nan_to_num(np.append(values, otherwise)[rows], nan=otherwise)


def site_bits(context: VariantContext, site: str, exons: Ints) -> tuple[Floats, Floats]:
    """The signal and the context of some exons' donors or acceptors, without the allele."""
    known, rows = context.known[site], context.known_row(site, exons)
    return looked_up(known.ref_signal, rows, TYPICAL_SIGNAL), looked_up(known.ref_context, rows, TYPICAL_CONTEXT)


def shortness(lengths: Ints, least: int) -> Floats:
    """How many times `least` must be halved to reach each length; 0 for those that are as long."""
    return np.log2(least / np.clip(lengths, least / 2**MOST_HALVINGS, least))


def length_doublings(lengths: Ints) -> Floats:
    """Of an exon, against a typical one."""
    return np.log2(np.clip(lengths, *LENGTH_LIMITS) / TYPICAL_LENGTH)
