"""From candidates to each pair's outcomes, the likeliest first."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from splicesite.support.arrays import Bools, Floats, Ints, distinct_order
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.outcomes.outcome import NO_PLACE, Outcome, OutcomeCandidates
from splicesite.variants.prediction.verdicts import OUTCOMES

# Outcomes with less than this share get no mRNA.
LEAST_SHARE = 0.02


class RankedOutcomes(NamedTuple):
    """One row an outcome, by pair and then the likeliest first. `share` is its probability if splicing is altered."""

    pair: Ints
    share: Floats
    # As in `OutcomeCandidates`.
    kind: Ints
    exon: Ints
    start: Ints
    end: Ints

    def take(self, rows: Ints | Bools) -> "RankedOutcomes":
        return RankedOutcomes(*(column[rows] for column in self))

    def by_pair(self) -> dict[int, list[tuple[Outcome, float]]]:
        ranked = defaultdict(list)
        for pair, share, kind, exon, start, end in zip(*(column.tolist() for column in self), strict=True):
            places = None if start == NO_PLACE else start, None if end == NO_PLACE else end
            ranked[pair].append((Outcome(OUTCOMES[kind], exon, *places), share))
        return ranked


def shares_within_sets(candidates: OutcomeCandidates, weights: Floats) -> Floats:
    """A softmax over each set of outcomes."""
    odds = np.exp(np.clip(candidates.terms @ weights, -200, 200))
    return odds / np.bincount(candidates.outcome_set, odds)[candidates.outcome_set]


def rank_outcomes(context: VariantContext, candidates: OutcomeCandidates, weights: Floats) -> RankedOutcomes:
    """Each pair's first is always there, and the others if they are not too rare."""
    # Losing several sites can lead to one mRNA in many ways, each with a small share.
    is_lost = context.is_lost
    n_lost = np.bincount(context.exons.pair, is_lost["donor"].astype(int) + is_lost["acceptor"], len(context))
    least_shares = np.where(n_lost > 1, LEAST_SHARE / 20, LEAST_SHARE)
    keys = candidates.kind, candidates.exon, candidates.start, candidates.end
    order, is_first = distinct_order(*keys)
    shares = (candidates.share * shares_within_sets(candidates, weights))[order]
    rows, shares = order[is_first], np.bincount(np.cumsum(is_first) - 1, shares)
    pairs = context.exons.pair[candidates.exon[rows]]
    shares = shares / np.bincount(pairs, shares)[pairs]
    order = np.lexsort((-shares, pairs))
    order = order[(np.diff(pairs[order], prepend=-1) > 0) | (shares[order] >= least_shares[pairs[order]])]
    return RankedOutcomes(pairs[order], shares[order], *(key[rows[order]] for key in keys))
