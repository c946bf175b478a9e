"""Fitting an exon's strength: real internal exons against pairs of sites in the introns beside them."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from splicesite.exon_model.site_tables import score_junctions, site_tables
from splicesite.exon_model.sites import find_sites
from splicesite.exon_model.strand import PADDING, IndexedStrand, index_strand, word_at
from splicesite.exon_model.weights import ChainWeights
from splicesite.formats.spans import expand_ranges
from splicesite.lasso.estimators import CoadaptiveLassoRegressor
from splicesite.support.arrays import Codes, Ints
from splicesite.variants.prediction.mechanisms.tables import (
    SITE_TERMS,
    ZONE_WORD,
    ZONES,
    ExonStrength,
    site_terms,
    zone_ranges,
)

_SHORTEST, _LONGEST = 30, 300
_LEAST_INTRON = 60
# A pair with this many bits is always a decoy. A weaker one is less likely to be, so that the decoys are hard ones.
_SURE_DECOY_BITS, _THINNING = 14, 0.7


def fit_exon_strength(genes: Iterable[tuple[Codes, Ints]], weights: ChainWeights) -> ExonStrength:
    """`genes` are each transcript's bases and its exons. A zone's words that begin with two like bases are a group."""
    random, rows, labels = np.random.default_rng(0), [], []
    for codes, exons in genes:
        strand, exons = index_strand(codes), exons + PADDING
        lengths = np.diff(exons[1:-1]).ravel()
        real = exons[1:-1][(lengths >= _SHORTEST) & (lengths <= _LONGEST)]
        decoys = _decoys(strand, exons, weights, random)
        starts, ends = np.vstack([real, decoys]).T
        rows.append(_columns(strand, starts, ends, weights))
        labels += [True] * len(real) + [False] * len(decoys)
    n_words = 4**ZONE_WORD
    groups = [*SITE_TERMS, *(f"{zone} {word * 16 // n_words}" for zone in ZONES for word in range(n_words))]
    # Neighbouring rows are of one gene, so every fifth run of a thousand chooses the penalty.
    is_held_out = np.arange(len(labels)) // 1000 % 5 == 0
    split = [(np.flatnonzero(~is_held_out), np.flatnonzero(is_held_out))]
    X, y = sparse.vstack(rows, "csc"), np.array(labels, float)
    fit = CoadaptiveLassoRegressor(groups, cv=split, n_alphas=15, tol=1e-3).fit(X, y)
    # Least squares gives the linear discriminant, up to this factor, in a fraction of a logistic fit's time.
    bits = np.round(fit.coef_ / np.var(y - fit.predict(X)) / math.log(2), 4)
    return ExonStrength(bits[: len(SITE_TERMS)], bits[len(SITE_TERMS) :].reshape(len(ZONES), n_words))


def _decoys(strand: IndexedStrand, exons: Ints, weights: ChainWeights, random: np.random.Generator) -> Ints:
    """Rows of a start and an end, each well inside one intron."""
    acceptors, donors = find_sites(strand, weights.acceptor), find_sites(strand, weights.donor)
    starts, ends = acceptors.chained_junctions, donors.chained_junctions
    first, second = expand_ranges(ends.searchsorted(starts + _SHORTEST), ends.searchsorted(starts + _LONGEST))
    bits = (acceptors.signal[acceptors.chained] + acceptors.context)[first]
    bits += (donors.signal[donors.chained] + donors.context)[second]
    pairs = np.column_stack([starts[first], ends[second]]).astype(np.int64)
    before, after = exons.ravel().searchsorted(pairs + np.array([-_LEAST_INTRON, _LEAST_INTRON])).T
    is_drawn = random.random(len(bits)) < np.exp2(_THINNING * (bits - _SURE_DECOY_BITS))
    return pairs[(before == after) & (before % 2 == 0) & is_drawn]


def _columns(strand: IndexedStrand, starts: Ints, ends: Ints, weights: ChainWeights) -> Any:
    acceptor, donor = weights.acceptor, weights.donor
    models = (acceptor.signal, starts), (donor.signal, ends), (acceptor.context, starts), (donor.context, ends)
    site_bits = [score_junctions(site_tables(model), strand.words, strand.known, at.copy()) for model, at in models]
    blocks = [site_terms(ends - starts, site_bits)]
    for firsts, lasts, scale in zone_ranges(starts, ends):
        exons, places = expand_ranges(firsts, lasts)
        counts = np.zeros((len(starts), 4**ZONE_WORD))
        np.add.at(
            counts,
            (exons, word_at(strand.words, places, ZONE_WORD)),
            scale[exons] * (strand.known[places] >= ZONE_WORD),
        )
        blocks.append(counts)
    return sparse.csr_array(np.hstack(blocks))
