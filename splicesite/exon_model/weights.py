"""The numbers of an exon model. docs/method/exon-model.md says what each one means."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from splicesite.exon_model.kinds import LENGTH_KNOTS, LONGEST_EXON
from splicesite.site_model.linear import ScoreScale
from splicesite.site_model.model import Model
from splicesite.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class SiteWeights:
    """How one kind of site is judged on its own, and which sites are too weak to take part in the chain."""

    # The bases at the junction, and the motifs around it. Their bits add up.
    signal: Model
    context: Model
    least_signal: float
    least_total: float


class Codons(NamedTuple):
    """What coding sequence looks like, in bits against the rest of a gene."""

    # The G+C shares that divide the classes of sequence.
    gc_edges: Floats
    # Classes × 4,096: a codon, given the one before it.
    pairs: Floats
    # START_CONTEXT × ACGT.
    start_context: Floats


class IntronLengths(NamedTuple):
    """The chance of each length. At d bases past SHORT_INTRON, it is the sum of `tails` × exp(−d / `means`)."""

    # One entry for each length below SHORT_INTRON.
    short: Floats
    means: Floats
    # The kinds of intron × the means.
    tails: Floats


@dataclass(frozen=True, eq=False)
class ChainWeights:
    donor: SiteWeights
    acceptor: SiteWeights
    codons: Codons = field(repr=False)
    introns: IntronLengths = field(repr=False)
    # KINDS × EXON_EVIDENCE, and KINDS × LENGTH_KNOTS.
    evidence: Floats = field(repr=False)
    lengths: Floats = field(repr=False)

    def site(self, name: str) -> SiteWeights:
        return self.donor if name == "donor" else self.acceptor

    def with_site(self, name: str, weights: SiteWeights) -> "ChainWeights":
        return replace(self, donor=weights) if name == "donor" else replace(self, acceptor=weights)

    @cached_property
    def length_table(self) -> Floats:
        """KINDS × every length, in bits."""
        return self.lengths @ length_basis(np.arange(LONGEST_EXON + 1)).T


@dataclass(frozen=True, eq=False)
class SiteScale(ScoreScale):
    """The last fit for one kind of site, which gives its score in bits: log2 of true site over decoy."""

    name: str
    site: str
    # One for each of SITE_EVIDENCE; and a constant and a slope on the signal, for sites that are not in the chain.
    chained: Floats = field(repr=False)
    unchained: Floats = field(repr=False)
    threshold: float
    prior: float
    quantiles: Floats = field(repr=False)


@dataclass(frozen=True, eq=False)
class ExonWeights:
    name: str
    chain: ChainWeights = field(repr=False)
    # For "donor" and for "acceptor".
    scales: dict[str, SiteScale] = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)


def length_basis(lengths: Ints | Floats) -> Floats:
    """Lengths × LENGTH_KNOTS: the share that each knot has in each length's weight."""
    places, knots = np.log(np.maximum(lengths, 1)), np.log(LENGTH_KNOTS)
    return np.column_stack([np.interp(places, knots, unit) for unit in np.eye(len(knots))])
