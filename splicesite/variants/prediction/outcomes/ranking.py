"""The candidate outcomes of many pairs as arrays, and from them each pair's outcomes, the likeliest first."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from splicesite.support.arrays import Bools, Floats, Ints, distinct_order, rows_of, sums_by
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mrna import Outcome
from splicesite.variants.prediction.verdicts import OUTCOMES

OUTCOME_TERMS = (
    "skipping: the site is an acceptor",
    "skipping: exon's length, doublings",
    "skipping: signal of the exon's other site",
    "skipping: more than one exon",
    "retention: constant",
    "retention: intron's length, doublings",
    "cryptic site: constant",
    "cryptic site: signal",
    "cryptic site: context",
    "cryptic site: begins with GC",
    "cryptic site: distance, doublings",
    "cryptic site: distance, hundreds of bases",
    "cryptic site: in the intron",
    "cryptic site: distance into the intron, doublings",
    "cryptic site: distance into the intron, hundreds of bases",
    "cryptic site: intron would be under 100 bases, doublings",
    "cryptic site: rise in its signal, damped",
    "cryptic site: exon would be under 50 bases, doublings",
    "cryptic site: exon would be over 200 bases, doublings",
    "cryptic site: motifs that the exon would gain",
    "cryptic site: another transcript uses it",
    "cryptic donor: within 6 bases",
    "cryptic acceptor: signal",
    "cryptic acceptor: distance, doublings",
    "cryptic acceptor: in the intron",
    "RNA-seq: share of the reads, doublings up to 1%",
    "RNA-seq: share of the reads, doublings beyond 10%",
)
NO_PLACE = np.iinfo(np.int64).min


class OutcomeCandidates(NamedTuple):
    """One row an outcome. Those of one `outcome_set` divide its `share` of their pair's probability among them."""

    outcome_set: Ints
    share: Floats
    # As in `Outcome`, with a kind as its place in OUTCOMES, and NO_PLACE for None.
    kind: Ints
    exon: Ints
    start: Ints
    end: Ints
    n_before: Ints
    n_after: Ints
    # Rows × OUTCOME_TERMS.
    terms: Floats

    @classmethod
    def of(
        cls, sets: Ints, shares: Floats, kind: str, exons: Ints, terms: Mapping[str, Any], **places: Ints
    ) -> "OutcomeCandidates":
        matrix = np.zeros((len(sets), len(OUTCOME_TERMS)))
        for name, values in terms.items():
            matrix[:, OUTCOME_TERMS.index(name)] = values
        start, end = (places.get(name, np.full(len(sets), NO_PLACE)) for name in ("start", "end"))
        kinds, none = np.full(len(sets), OUTCOMES.index(kind)), np.zeros(len(sets), np.int64)
        return cls(sets, shares, kinds, exons, start, end, none, none, matrix)

    def take(self, rows: Ints | Bools) -> "OutcomeCandidates":
        return rows_of(self, rows)


# Outcomes with less than this share get no mRNA.
LEAST_SHARE = 0.02


def shares_within_sets(candidates: OutcomeCandidates, weights: Floats) -> Floats:
    """A softmax over each set of outcomes."""
    odds = np.exp(np.clip(candidates.terms @ weights, -200, 200))
    return odds / np.bincount(candidates.outcome_set, odds)[candidates.outcome_set]


def rank_outcomes(
    context: VariantContext, candidates: OutcomeCandidates, weights: Floats
) -> dict[int, list[tuple[Outcome, float]]]:
    """By pair, each with its share of the probability: the likeliest, and then all that are not too rare."""
    # Losing several sites can lead to one mRNA in many ways, each with a small share.
    is_lost = context.is_lost
    n_lost = np.bincount(context.exons.pair, is_lost["donor"].astype(int) + is_lost["acceptor"], len(context))
    least_shares = np.where(n_lost > 1, LEAST_SHARE / 20, LEAST_SHARE)
    keys = candidates.kind, candidates.exon, candidates.start, candidates.end, candidates.n_before, candidates.n_after
    order, is_first = distinct_order(*keys)
    shares: Floats = (candidates.share * shares_within_sets(candidates, weights))[order]
    rows, shares = order[is_first], sums_by(np.cumsum(is_first) - 1, shares)
    pairs = context.exons.pair[candidates.exon[rows]]
    shares = shares / np.bincount(pairs, shares)[pairs]
    order = np.lexsort((-shares, pairs))
    order = order[(np.diff(pairs[order], prepend=-1) > 0) | (shares[order] >= least_shares[pairs[order]])]
    columns = pairs[order], shares[order], *(key[rows[order]] for key in keys)
    ranked = defaultdict(list)
    for pair, share, kind, exon, start, end, n_before, n_after in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        places = None if start == NO_PLACE else start, None if end == NO_PLACE else end
        ranked[pair].append((Outcome(OUTCOMES[kind], exon, *places, n_before, n_after), share))
    return ranked
