"""The variant model's verdict on a batch of pairs of an allele and a transcript."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from splicesite.features.window import CORES
from splicesite.support.arrays import Floats, Ints, is_among
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.prediction.context.known_sites import DELETED, has_broken_core
from splicesite.variants.prediction.context.pairing import Pairs
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.branch_point import branch_point
from splicesite.variants.prediction.mechanisms.evidence import Evidence, Submodel, Term
from splicesite.variants.prediction.mechanisms.exonic_motif import exonic_motif
from splicesite.variants.prediction.mechanisms.pseudoexon import pseudoexons
from splicesite.variants.prediction.mechanisms.rival_site import rival_site
from splicesite.variants.prediction.mechanisms.site_loss import BROKEN, broken_core, weakened_flank, weakened_site
from splicesite.variants.prediction.mechanisms.tables import Tables
from splicesite.variants.prediction.model import VariantModel
from splicesite.variants.prediction.verdicts import (
    ACCEPTOR,
    CORE,
    DEEP,
    DONOR,
    EXON,
    INTRON,
    MECHANISMS,
    NEAR_EXON,
    Graded,
    grade,
)

# Where a minor intron's signals lie, counted from each junction.
_MINOR_SIGNALS = {"donor": np.arange(-3, 12), "acceptor": np.arange(-40, 3)}


@dataclass(frozen=True, eq=False)
class Event:
    """One row of one submodel's evidence, and its probability."""

    evidence: Evidence
    row: int
    probability: float

    @property
    def submodel(self) -> Submodel:
        return self.evidence.submodel

    @property
    def exon(self) -> int:
        return int(self.evidence.exon[self.row])

    def value(self, term: Term) -> float:
        """0 for a term that its submodel doesn't have."""
        return float(self.evidence.terms[term][self.row]) if term in self.evidence.terms else 0.0


@dataclass(frozen=True)
class Assessment:
    pairs: Pairs
    model: VariantModel
    regions: Ints
    # For each submodel: its rows of evidence, and each row's probability.
    evidence: dict[Submodel, Evidence]
    chances: dict[Submodel, Floats]

    @classmethod
    def of(cls, pairs: Pairs, model: VariantModel) -> "Assessment":
        evidence = {events.submodel: events for events in gather_evidence(pairs.context, model.tables)}
        regions = regions_of(pairs.context)
        chances = {submodel: model.chances(events, regions) for submodel, events in evidence.items()}
        return cls(pairs, model, regions, evidence, chances)

    @property
    def context(self) -> VariantContext:
        return self.pairs.context

    @cached_property
    def probabilities(self) -> Floats:
        """Rounded as they are written, so that a call agrees with the figure beside it."""
        return np.round(self._any_of(self.evidence), 4)

    @cached_property
    def graded(self) -> Graded:
        return grade(self.model.evidence_bands, self.regions, self.probabilities)

    @cached_property
    def statuses(self) -> Ints:
        context, windows = self.context, self.context.windows
        statuses = np.full(len(context), OK)
        statuses[
            np.bincount(context.exons.pair, context.exons.number + context.exons.intron_after, len(context)) == 0
        ] = STATUS["no_intron"]
        for site, known in context.known.items():
            statuses[known.pair[known.is_touched & ~known.is_readable]] = STATUS["ambiguous_base"]
            minor = known.take(known.is_minor & (known.alt_place != DELETED))
            ref, alt = (
                windows.codes[(at[minor.pair] + place)[:, None] + _MINOR_SIGNALS[site]]
                for at, place in ((windows.ref_at, minor.ref_place), (windows.alt_at, minor.alt_place))
            )
            statuses[minor.pair[(ref != alt).any(axis=1)]] = STATUS["minor_intron"]
        for site, known in context.known.items():
            statuses[known.pair[has_broken_core(known, site)]] = OK
        statuses[context.adds_exon] = STATUS["exon_duplicated"]
        return statuses

    @cached_property
    def mechanisms(self) -> Ints:
        """For each pair, the index in MECHANISMS of the one whose events together are likeliest."""
        by_mechanism = [
            self._any_of(submodel for submodel in self.evidence if submodel.mechanism == mechanism)
            for mechanism in MECHANISMS
        ]
        leading = np.argmax(by_mechanism, axis=0)
        # A broken core is the cause, however sure the rival that takes its place.
        for submodel in BROKEN.values():
            leading[self.evidence[submodel].pair] = MECHANISMS.index(submodel.mechanism)
        return leading

    def events_of(self, pair: int) -> list[Event]:
        """The likeliest first."""
        found = [
            Event(evidence, row, float(self.chances[submodel][row]))
            for submodel, evidence in self.evidence.items()
            for row in range(evidence.pair.searchsorted(pair), evidence.pair.searchsorted(pair + 1))
        ]
        return sorted(found, key=lambda event: -event.probability)

    def _any_of(self, submodels: Iterable[Submodel]) -> Floats:
        """For each pair, the probability that at least one of these submodels' events comes about: 1 − Π(1 − p)."""
        log_none = np.zeros(len(self.context))
        for submodel in submodels:
            chances = np.minimum(self.chances[submodel], 1 - 1e-12)
            log_none += np.bincount(self.evidence[submodel].pair, np.log1p(-chances), len(log_none))
        return 0.0 - np.expm1(log_none)


def gather_evidence(context: VariantContext, tables: Tables) -> list[Evidence]:
    """That of every submodel."""
    return [
        *(broken_core(context, site) for site in CORES),
        *(weakened_site(context, tables, site) for site in CORES),
        *(weakened_flank(context, site) for site in CORES),
        *(rival_site(context, tables, site) for site in CORES),
        branch_point(context, tables),
        exonic_motif(context, tables),
        *pseudoexons(context, tables),
    ]


def regions_of(context: VariantContext) -> Ints:
    """For each pair, the first of REGIONS that its change reaches.

    The donor is the exon's last 3 bases and the intron's first 6. The acceptor is the intron's last 20 and the exon's
    first 3.
    """
    distances = context.nearest_exons[1]
    in_exon = is_among(context.exons.pair[context.changes_exon], len(context))
    regions = np.select([in_exon | (distances <= 0), distances <= NEAR_EXON], [EXON, INTRON], DEEP)
    for site, region in (("acceptor", ACCEPTOR), ("donor", DONOR)):
        regions[context.known[site].pair[context.known[site].is_touched]] = region
    for known in context.known.values():
        regions[known.pair[known.alt_core != known.ref_core]] = CORE
    return regions
