"""The parts of an exon model that are learnt by counting: codons, and the lengths of introns and exons."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from splicesite.exon_model import kinds
from splicesite.exon_model.decoding.listing import ATG, GC_REACH
from splicesite.exon_model.kinds import KINDS, LENGTH_KNOTS, N_INTRON_GAPS, SHORT_INTRON, START_CONTEXT
from splicesite.exon_model.strand import compositions, index_strand, word_at
from splicesite.exon_model.weights import Codons, IntronLengths
from splicesite.features.alphabet import pack
from splicesite.support.arrays import Floats, Ints
from splicesite.training.exon_model.pieces import TrainingPiece

_N_GC_CLASSES = 3
# Each estimate borrows this many counts from a coarser one, so that a small genome still gives a sound table.
_BORROWED = 300
_BORROWED_INTRONS = 30
_NEAR_AN_EXONS_END = 250
_BACKGROUND_STEP = 7
_N_EXPONENTIALS = 4
# A longer mean would let the chain remember further than a scan's margins reach.
_LONGEST_MEAN = 20_000.0


class CodonCounts(NamedTuple):
    """Classes × 4,096 pairs of codons in coding sequence and of triplets anywhere; START_CONTEXT × ACGT."""

    coding: Ints
    background: Ints
    start_context: Ints


def gc_edges(pieces: Sequence[TrainingPiece]) -> Floats:
    """The G+C shares that divide the coding sequence into classes of one size."""
    shares = [compositions(index_strand(piece.codes), _coding_places(piece)[::10, 0], GC_REACH)[0] for piece in pieces]
    quantiles = np.arange(1, _N_GC_CLASSES) / _N_GC_CLASSES
    return np.round(np.quantile(np.concatenate([*shares, [0.5]]), quantiles), 4)


def _coding_places(piece: TrainingPiece) -> Ints:
    """Pairs of codons × their 6 places. Only the ends of a long exon count, or a few repetitive genes would rule."""
    rows = [np.empty((0, 6), np.int64)]
    for exons, coding in piece.transcripts:
        pairs = coding[np.arange(0, len(coding) - 8, 3)[:, None] + np.arange(6)]
        holders = exons[np.searchsorted(exons[:, 0], pairs[:, 0], "right") - 1]
        rows.append(pairs[np.abs(pairs[:, :1] - holders).min(axis=1) <= _NEAR_AN_EXONS_END])
    return np.concatenate(rows)


def count_codons(piece: TrainingPiece, edges: Floats) -> CodonCounts:
    strand = index_strand(piece.codes)

    def by_class(places: Ints, pairs: Ints) -> Ints:
        classes = np.searchsorted(edges, compositions(strand, places, GC_REACH)[0])
        return np.bincount(classes * 4096 + pairs, minlength=_N_GC_CLASSES * 4096).reshape(-1, 4096)

    coding = _coding_places(piece)
    coding = coding[(strand.codes[coding] < 4).all(axis=1)]
    is_background = strand.known >= 6
    is_background[coding] = False
    background = np.flatnonzero(is_background)[::_BACKGROUND_STEP]
    starts = np.array([transcript.coding[0] for transcript in piece.transcripts if len(transcript.coding)], np.int64)
    starts = starts[word_at(strand.words, starts, 3) == ATG]
    context = np.array([np.bincount(strand.codes[starts + offset], minlength=8)[:4] for offset in START_CONTEXT])
    return CodonCounts(
        by_class(coding[:, 0], pack(strand.codes[coding])),
        by_class(background, word_at(strand.words, background, 6)),
        context,
    )


def codon_weights(counts: Sequence[CodonCounts], edges: Floats) -> Codons:
    coding, background, context = (np.sum(tables, axis=0) for tables in zip(*counts, strict=True))
    pairs = np.log2(_next_codon_chances(coding) / _next_codon_chances(background))
    base_shares = background.reshape(-1, 4).sum(axis=0) / background.sum()
    context = context + 20 * base_shares
    start_context = np.log2(context / context.sum(axis=1, keepdims=True) / base_shares)
    return Codons(edges, np.round(pairs.reshape(-1, 4096), 2), np.round(start_context, 3))


def _next_codon_chances(counts: Floats) -> Floats:
    """Classes × the codon before × the next. Each falls back on the same given only the last base before it."""
    counts = counts.reshape(-1, 16, 4, 64)

    def blend(finer: Floats, coarser: Floats) -> Floats:
        finer = finer + _BORROWED * coarser / coarser.sum(axis=-1, keepdims=True)
        return finer / finer.sum(axis=-1, keepdims=True)

    overall = counts.sum(axis=(0, 1, 2)) + 1.0
    in_class = blend(counts.sum(axis=(1, 2), keepdims=True), overall)
    after_base = blend(counts.sum(axis=(0, 1), keepdims=True), overall)
    after_codon = blend(counts.sum(axis=0, keepdims=True), after_base)
    class_after_base = blend(counts.sum(axis=1, keepdims=True), in_class * after_base / overall)
    return blend(counts, class_after_base * after_codon / after_base).reshape(-1, 64, 64)


def observed_introns(pieces: Sequence[TrainingPiece]) -> tuple[Ints, Ints]:
    """The main transcripts' introns: each one's length, and its gap, with all three phases as 0."""
    lengths, gaps = [], []
    for exons, coding in (transcript for piece in pieces for transcript in piece.transcripts):
        for start, end in exons.ravel()[1:-1].reshape(-1, 2).tolist():
            lengths.append(end - start)
            if not len(coding) or start > coding[-1]:
                gaps.append(kinds.NON_CODING)
            else:
                gaps.append(kinds.LEADER if end <= coding[0] else 0)
    return np.array(lengths), np.array(gaps)


def intron_weights(pieces: Sequence[TrainingPiece], min_intron: int) -> IntronLengths:
    lengths, gaps = observed_introns(pieces)
    lengths, gaps = lengths[lengths >= min_intron], gaps[lengths >= min_intron]
    is_short = lengths < SHORT_INTRON
    short_share = (is_short.sum() + 1) / (len(lengths) + 2)
    every = np.arange(SHORT_INTRON)
    short = (_log_length_density(lengths, every, 0.04) + 1e-5 * short_share) * (
        every >= min(min_intron, SHORT_INTRON - 1)
    )
    means, memberships = _fit_exponentials(np.append(lengths[~is_short] - SHORT_INTRON, SHORT_INTRON))
    shares = np.empty((N_INTRON_GAPS, _N_EXPONENTIALS))
    for gap in range(N_INTRON_GAPS):
        of_gap = memberships[:-1][gaps[~is_short] == (gap if gap >= kinds.LEADER else 0)]
        shares[gap] = (of_gap.sum(axis=0) + _BORROWED_INTRONS * memberships.mean(axis=0)) / (
            len(of_gap) + _BORROWED_INTRONS
        )
    return IntronLengths(short_share * short / short.sum(), means, (1 - short_share) * shares / means)


def _fit_exponentials(lengths: Ints) -> tuple[Floats, Floats]:
    """The means of a mixture, by expectation and maximisation, and lengths × means: each length's share in each."""
    means = np.quantile(lengths, [0.15, 0.5, 0.85, 0.98]) + np.array([20, 40, 80, 160])
    shares = np.full(_N_EXPONENTIALS, 1 / _N_EXPONENTIALS)
    for _ in range(100):
        means = np.clip(means, 20.0, _LONGEST_MEAN)
        logs = np.log(shares / means) - lengths[:, None] / means
        memberships = np.exp(logs - logs.max(axis=1, keepdims=True)) + 1e-12
        memberships /= memberships.sum(axis=1, keepdims=True)
        shares, means = memberships.mean(axis=0), lengths @ memberships / memberships.sum(axis=0)
    return np.round(np.clip(means, 20.0, _LONGEST_MEAN), 1), memberships


def _log_length_density(lengths: Ints, at: Ints, width: float) -> Floats:
    """The chance of each length `at`, smoothed over this width of the logarithm."""
    values, counts = np.unique(np.maximum(lengths, 1), return_counts=True)
    at = np.maximum(at, 1)
    kernels = np.exp(-0.5 * (np.log(at[:, None] / values) / width) ** 2) / (width * np.sqrt(2 * np.pi))
    return kernels @ counts / max(len(lengths), 1) / at


def observed_exons(pieces: Sequence[TrainingPiece]) -> Ints:
    """The lengths of the main transcripts' internal exons."""
    return np.concatenate(
        [np.diff(transcript.exons[1:-1]).ravel() for piece in pieces for transcript in piece.transcripts]
    )


def first_length_weights(pieces: Sequence[TrainingPiece]) -> Floats:
    """KINDS × LENGTH_KNOTS in bits, from which the chain's fit starts: the density of the internal exons' lengths."""
    knots = np.array(LENGTH_KNOTS)
    density = _log_length_density(observed_exons(pieces), knots, 0.2) + 1e-3 / knots
    return np.array([np.log2(density) if kind.has_acceptor and kind.has_donor else 0 * density for kind in KINDS])
