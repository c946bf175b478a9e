"""If splicing is altered, how: the exon skipped, another site used, a pseudoexon, or the intron kept.

Each chance has a share in the allele's probability. A pseudoexon's or an exonic motif's share goes to its one outcome.
The shares that put one site in doubt are divided among all that could take its place, by a small model of their own.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Floats
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.context.known_sites import TYPICAL_SIGNAL
from splicesite.variants.prediction.context.variant_context import SHORTEST_INTRON, VariantContext
from splicesite.variants.prediction.mechanisms.evidence import Evidence, damped
from splicesite.variants.prediction.mechanisms.submodels import SUBMODELS

OUTCOME_TERMS = (
    "skipping: the site is an acceptor",
    "skipping: exon's length, doublings",
    "skipping: signal of the exon's other site",
    "retention: constant",
    "retention: intron's length, doublings",
    "cryptic site: constant",
    "cryptic site: signal",
    "cryptic site: context",
    "cryptic site: distance, doublings",
    "cryptic site: in the intron",
    "cryptic site: rise in its signal, damped",
    "cryptic site: its own share as a rival",
    "cryptic site: exon would be under 50 bases, doublings",
)
_LEAST_SHARE = 0.01
_SHORTEST_EXON = 3


class Outcome(NamedTuple):
    """`exon` is a row of the context's exons: the one that changes, or the one before a pseudoexon or a kept intron.

    `start` and `end` are the places, with the allele, of the new acceptor and donor, where there is one.
    """

    kind: str
    exon: int = -1
    start: int | None = None
    end: int | None = None


NORMAL = Outcome("normal")


class Event(NamedTuple):
    """One row of one part's evidence, and its probability."""

    part: str
    row: int
    probability: float


class OutcomeSet(NamedTuple):
    """Outcomes that divide one share among them. `evidence` is outcomes × OUTCOME_TERMS."""

    share: float
    outcomes: list[Outcome]
    evidence: Floats


def rank_outcomes(choices: list[OutcomeSet], weights: Floats) -> list[tuple[Outcome, float]]:
    """Each outcome with its probability given that splicing is altered, the likeliest first."""
    shares: dict[Outcome, float] = defaultdict(float)
    for choice in choices:
        odds = np.exp(choice.evidence @ weights)
        for outcome, share in zip(choice.outcomes, (choice.share * odds / odds.sum()).tolist(), strict=True):
            shares[outcome] += share
    total = sum(shares.values())
    return sorted(((outcome, share / total) for outcome, share in shares.items()), key=lambda pair: -pair[1])


def list_outcome_sets(context: VariantContext, evidence: dict[str, Evidence], chances: list[Event]) -> list[OutcomeSet]:
    """For the chances of one pair."""
    hazards = -np.log1p(-np.minimum([chance.probability for chance in chances], 1 - 1e-9))
    choices = []
    # For each site in doubt: its share, and the share of each rival in it.
    doubts: dict[tuple[str, int], float] = defaultdict(float)
    rivals: dict[tuple[str, int], float] = {}
    for (part, row, _), share in zip(chances, (hazards / hazards.sum()).tolist(), strict=True):
        exon, uses, site = int(evidence[part].exon[row]), evidence[part].uses[row].tolist(), SUBMODELS[part].site
        if share < _LEAST_SHARE * hazards.max() / hazards.sum():
            continue
        outcome = _forced_outcome(context, exon, site)
        if part == "pseudoexon":
            ends = context.others["acceptor"].alt_place[uses[0]], context.others["donor"].alt_place[uses[1]]
            outcome = Outcome("pseudoexon", exon, *map(int, ends))
        elif outcome is None and site is not None:
            doubts[site, exon] += share
            rivals[site, max(uses)] = share
            continue
        outcome = outcome or Outcome("exon_skipped", exon)
        choices.append(OutcomeSet(share, [outcome], np.zeros((1, len(OUTCOME_TERMS)))))
    for (site, exon), share in doubts.items():
        listed = [*_without_a_site(context, site, exon), *_cryptic_sites(context, site, exon, rivals, share)]
        matrix = np.array([[terms.get(name, 0.0) for name in OUTCOME_TERMS] for _, terms in listed])
        choices.append(OutcomeSet(share, [outcome for outcome, _ in listed], matrix))
    return choices


def _forced_outcome(context: VariantContext, exon: int, site: str | None) -> Outcome | None:
    """The only one, if the allele deletes the exon, or the intron beside the site."""
    if context.windows.ref_end[context.exons.pair[exon]] <= FLANK + 1:
        return None
    before = exon
    while context.is_gone[before] and before > 0 and context.exons.pair[before - 1] == context.exons.pair[exon]:
        before -= 1
    if context.is_joined[before] and (before < exon or site != "acceptor"):
        return Outcome("intron_retained", before)
    if context.is_gone[exon]:
        return Outcome("exon_skipped", before if context.is_gone[before] else before + 1)
    joined = np.flatnonzero(context.is_joined & (context.next_exon == exon))
    return Outcome("intron_retained", int(joined[0])) if len(joined) and site != "donor" else None


def _without_a_site(context: VariantContext, site: str, exon: int) -> Iterator[tuple[Outcome, dict[str, float]]]:
    exons, (starts, ends) = context.exons, context.alt_exons
    is_deleted = ends[exon] <= starts[exon]
    has_lost_neighbour = context.is_gone[exon + 1 if site == "donor" else exon - 1]
    if is_deleted or has_lost_neighbour or (exons.intron_before[exon] and exons.intron_after[exon]):
        partner = context.known["acceptor" if site == "donor" else "donor"]
        signals = partner.ref_signal[partner.exon == exon]
        yield (
            Outcome("exon_skipped", exon),
            {
                "skipping: the site is an acceptor": site == "acceptor",
                "skipping: exon's length, doublings": np.log2(
                    np.clip(exons.end[exon] - exons.start[exon], 30, 2000) / 120
                ),
                "skipping: signal of the exon's other site": signals[0] - TYPICAL_SIGNAL if len(signals) else 0.0,
            },
        )
    before = exon if site == "donor" else exon - 1
    if not is_deleted and not has_lost_neighbour:
        length = max(starts[before + 1] - ends[before], 1)
        terms = {"retention: constant": 1.0, "retention: intron's length, doublings": np.log2(length / 1000)}
        yield Outcome("intron_retained", before), terms


def _cryptic_sites(
    context: VariantContext, site: str, exon: int, rivals: dict[tuple[str, int], float], doubt: float
) -> Iterator[tuple[Outcome, dict[str, float]]]:
    others, (starts, ends), pair = context.others[site], context.alt_exons, context.exons.pair[exon]
    start, end = int(starts[exon]), int(ends[exon])
    if end <= start:
        return
    if site == "donor":
        lowest, highest = start + _SHORTEST_EXON, starts[exon + 1] - SHORTEST_INTRON
    else:
        lowest, highest = ends[exon - 1] + SHORTEST_INTRON, end - _SHORTEST_EXON
    for row in range(*np.searchsorted(others.pair, [pair, pair + 1])):
        place = int(others.alt_place[row])
        if not lowest <= place <= highest:
            continue
        into_intron = place - end if site == "donor" else start - place
        terms = {
            "cryptic site: constant": 1.0,
            "cryptic site: signal": others.alt_signal[row],
            "cryptic site: context": others.alt_context[row],
            "cryptic site: distance, doublings": np.log2(1 + abs(into_intron) / 8),
            "cryptic site: in the intron": into_intron > 0,
            "cryptic site: rise in its signal, damped": damped(
                min(others.alt_signal[row] - others.ref_signal[row], 10)
            ),
            "cryptic site: its own share as a rival": rivals.get((site, row), 0.0) / doubt,
            "cryptic site: exon would be under 50 bases, doublings": np.log2(50 / min(end - start + into_intron, 50)),
        }
        if site == "donor":
            yield Outcome("cryptic_donor", exon, end=place), terms
        else:
            yield Outcome("cryptic_acceptor", exon, start=place), terms
