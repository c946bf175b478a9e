"""The variant model's verdict on a batch of pairs of an allele and a transcript."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Floats, Ints
from splicesite.variants.alleles.statuses import OK, STATUS
from splicesite.variants.prediction.context.known_sites import DELETED, has_broken_core
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.evidence import Evidence
from splicesite.variants.prediction.mechanisms.submodels import SUBMODELS, gather_evidence
from splicesite.variants.prediction.model import VariantModel, any_of
from splicesite.variants.prediction.regions import regions_of
from splicesite.variants.prediction.strengths import Graded, grade
from splicesite.variants.prediction.verdicts import MECHANISMS

# Where a minor intron's signals lie, counted from each junction.
_MINOR_SIGNALS = {"donor": np.arange(-3, 12), "acceptor": np.arange(-40, 3)}


class Event(NamedTuple):
    """One row of one submodel's evidence, and its probability."""

    submodel: str
    row: int
    probability: float


@dataclass(frozen=True)
class Assessment:
    context: VariantContext
    model: VariantModel
    # For each submodel: its rows of evidence, and each row's probability.
    evidence: dict[str, Evidence]
    chances: dict[str, Floats]

    @classmethod
    def of(cls, context: VariantContext, model: VariantModel) -> "Assessment":
        evidence = gather_evidence(context, model.tables)
        return cls(
            context,
            model,
            evidence,
            {submodel: model.chances(submodel, events) for submodel, events in evidence.items()},
        )

    @cached_property
    def probabilities(self) -> Floats:
        """Rounded as they are written, so that a call agrees with the figure beside it."""
        return np.round(any_of(self.chances, self.evidence, len(self.context)), 4)

    @cached_property
    def regions(self) -> Ints:
        return regions_of(self.context)

    @cached_property
    def graded(self) -> Graded:
        return grade(self.model.region_bands, self.regions, self.probabilities)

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
            any_of(
                {
                    submodel: chances
                    for submodel, chances in self.chances.items()
                    if SUBMODELS[submodel].mechanism == mechanism
                },
                self.evidence,
                len(self.context),
            )
            for mechanism in MECHANISMS
        ]
        leading = np.argmax(by_mechanism, axis=0)
        # A broken core is the cause, however sure the rival that takes its place.
        for submodel in ("broken donor", "broken acceptor"):
            leading[self.evidence[submodel].pair] = MECHANISMS.index(SUBMODELS[submodel].mechanism)
        return leading

    def events_of(self, pair: int) -> list[Event]:
        """The likeliest first."""
        found = [
            Event(submodel, row, float(self.chances[submodel][row]))
            for submodel, evidence in self.evidence.items()
            for row in range(evidence.pair.searchsorted(pair), evidence.pair.searchsorted(pair + 1))
        ]
        return sorted(found, key=lambda event: -event.probability)
