"""From candidates to each pair's outcomes, the likeliest first."""

from collections import defaultdict

import numpy as np

from splicesite.support.arrays import Floats, distinct_order
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.outcomes.outcome import NO_PLACE, Outcome, OutcomeCandidates
from splicesite.variants.prediction.verdicts import OUTCOMES

Ranked = list[tuple[Outcome, float]]


def shares_within_sets(candidates: OutcomeCandidates, weights: Floats) -> Floats:
    """A softmax over each set of outcomes."""
    odds = np.exp(np.clip(candidates.terms @ weights, -200, 200))
    return odds / np.bincount(candidates.outcome_set, odds)[candidates.outcome_set]


def rank_outcomes(
    context: VariantContext, candidates: OutcomeCandidates, weights: Floats, least_shares: Floats
) -> dict[int, Ranked]:
    """By pair: each outcome with its probability given that splicing is altered.

    The first is always there, and the others if they reach their pair's entry in `least_shares`.
    """
    keys = candidates.kind, candidates.exon, candidates.start, candidates.end
    order, is_first = distinct_order(*keys)
    shares = (candidates.share * shares_within_sets(candidates, weights))[order]
    rows, shares = order[is_first], np.bincount(np.cumsum(is_first) - 1, shares)
    pairs = context.exons.pair[candidates.exon[rows]]
    shares = shares / np.bincount(pairs, shares)[pairs]
    order = np.lexsort((-shares, pairs))
    order = order[(np.diff(pairs[order], prepend=-1) > 0) | (shares[order] >= least_shares[pairs[order]])]

    ranked: dict[int, Ranked] = defaultdict(list)
    columns = pairs[order], shares[order], *(key[rows[order]] for key in keys)
    for pair, share, kind, exon, *places in zip(*(column.tolist() for column in columns), strict=True):
        start, end = (None if place == NO_PLACE else place for place in places)
        ranked[pair].append((Outcome(OUTCOMES[kind], exon, start, end), share))
    return ranked
