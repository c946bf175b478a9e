"""The variant model's tables: branch points, the words that mark exons, and minor donors."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from splicesite.exon_model.strand import index_strand
from splicesite.features.alphabet import BASES, encode, pack, reverse_complement, unpack
from splicesite.lasso.estimators import CoadaptiveLassoClassifier, CoadaptiveLassoRegressor
from splicesite.reference.reference import open_reference
from splicesite.support.arrays import Codes, Floats
from splicesite.variants.minor_introns import DONOR_LENGTH, MinorDonors
from splicesite.variants.prediction.mechanisms.branch_point import BASES_BEFORE_BRANCH, BRANCH_PLACES
from splicesite.variants.prediction.mechanisms.exonic_motif import WORD
from splicesite.variants.prediction.model import CONSTANT

_JUNCTION = 70
_PLACE_KNOTS = (-50, -42, -36, -31, -27, -24, -21, -18, -15)
_FLANK, _SIGNAL = 200, 30
_N_WORDS = 4**WORD
_LONGEST_FITTED_MOTIF = 4


class GeneSequences(NamedTuple):
    """Internal exons without their signals, the introns beside them likewise, and introns × DONOR_LENGTH."""

    exons: list[Codes]
    flanks: list[Codes]
    donors: Codes


def fit_branch_points(path: Path) -> dict[str, float]:
    """Each place before a mapped acceptor is a row, which is true if a branch point was found there."""
    table = pd.read_csv(path, sep="\t", dtype=str)
    codes = np.array([encode(text) for text in table["sequence"]])
    mapped = np.array(
        [np.isin(BRANCH_PLACES, [int(own) for own in text.split(",")]) for text in table["branch_distances"]]
    )
    is_used = mapped.any(axis=1) & (codes < 4).all(axis=1)
    starts = _JUNCTION + BRANCH_PLACES - BASES_BEFORE_BRANCH
    words = codes[is_used][:, starts[:, None] + np.arange(8)].reshape(-1, 8)
    names, groups, columns = [], [], []
    for axes in (*combinations(range(8), 1), *combinations(range(8), 2)):
        cells = pack(words[:, axes])
        columns.append(
            sparse.csr_array((np.ones(len(cells)), cells, np.arange(len(cells) + 1)), (len(cells), 4 ** len(axes)))
        )
        for bases in product(BASES, repeat=len(axes)):
            names.append(
                " ".join(f"{base}{axis - BASES_BEFORE_BRANCH:+d}" for base, axis in zip(bases, axes, strict=True))
            )
            groups.append(str(axes))
    by_place = np.column_stack([np.interp(BRANCH_PLACES, _PLACE_KNOTS, unit) for unit in np.eye(len(_PLACE_KNOTS))])
    X = sparse.hstack([*columns, sparse.csr_array(np.tile(by_place, (is_used.sum(), 1)))], "csc")
    fold = np.repeat(np.arange(is_used.sum()) * 3 // is_used.sum(), len(BRANCH_PLACES))
    folds = [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(3)]
    fit = CoadaptiveLassoClassifier([*groups, *["place"] * len(_PLACE_KNOTS)], cv=folds, n_alphas=25, tol=1e-4)
    fit.fit(X, mapped[is_used].ravel())
    bits = fit.coef_ / math.log(2)
    terms = {CONSTANT: fit.intercept_ / math.log(2)} | {
        name: own for name, own in zip(names, bits, strict=False) if own
    }
    terms |= {f"at {place}": own for place, own in zip(BRANCH_PLACES, by_place @ bits[len(names) :], strict=True)}
    return {name: round(float(own), 4) for name, own in terms.items()}


def read_genes(genome: Path, annotation: Path, below: float = math.inf) -> GeneSequences:
    """Of the default transcripts that end below a position."""
    exons, flanks, donors = [], [], []
    for codes, ends in _transcripts(genome, annotation, below):
        donors += [codes[end : end + DONOR_LENGTH] for end in ends[:-1, 1]]
        for before, (start, end), after in zip(ends[:-2, 1], ends[1:-1], ends[2:, 0], strict=True):
            if end - start <= 300:
                exons.append(codes[start + 3 : end - 3])
                flanks.append(codes[max(start - _FLANK, before + _SIGNAL) : start - _SIGNAL - 10])
                flanks.append(codes[end + _SIGNAL : min(end + _FLANK, after - _SIGNAL - 10)])
    return GeneSequences(exons, flanks, np.array([own for own in donors if len(own) == DONOR_LENGTH and own.max() < 4]))


def _transcripts(genome: Path, annotation: Path, below: float) -> Iterator[tuple[Codes, Any]]:
    with open_reference(genome, annotation) as reference:
        table = reference.transcripts
        assert table is not None
        for row in np.flatnonzero(table.is_default & (table.end < below)).tolist():
            transcript, start, end = table[row], int(table.start[row]), int(table.end[row])
            codes, exons = reference.fetch(transcript.contig, start, end), np.array(transcript.exons)
            yield (
                (codes, exons - start)
                if transcript.strand == "+"
                else (reverse_complement(codes), end - exons[::-1, ::-1])
            )


def count_words(sequences: Sequence[Codes]) -> Floats:
    strand = index_strand(np.concatenate([np.append(own, np.uint8(4)) for own in sequences]))
    return np.bincount(strand.words[strand.known >= WORD] >> 4, minlength=_N_WORDS) + 0.0


def fit_words(in_exons: Floats, in_flanks: Floats, minigenes: pd.DataFrame) -> Floats:
    """Each word's bits: its excess in exons, corrected by what changing its motifs did to inclusion in the minigenes.

    The average word of an exon has 0, so that adding or removing bases is in itself no gain or loss.
    """
    exon_shares, flank_shares = ((counts + 20) / (counts + 20).sum() for counts in (in_exons, in_flanks))
    words = unpack(np.arange(_N_WORDS), WORD)
    columns, groups = [np.log2(exon_shares / flank_shares)[:, None]], ["excess"]
    for size in range(1, _LONGEST_FITTED_MOTIF + 1):
        starts = range(WORD - size + 1)
        columns.append(sum(np.eye(4**size)[pack(words[:, start : start + size])] for start in starts) / len(starts))
        groups += [f"{size} bases"] * 4**size
    by_word = np.hstack(columns)
    X, y, exons = [], [], []
    for row in minigenes.to_dict("records"):
        ref, alt = encode(row["ref_sequence"]), encode(row["alt_sequence"])
        place = int(np.argmax(ref != alt))
        if row["exon_start"] + 3 <= place < row["exon_end"] - 3 and ref[place - 5 : place + 6].max() < 4:
            spans = place + np.arange(1 - WORD, 1)[:, None] + np.arange(WORD)
            X.append(by_word[pack(alt[spans])].sum(axis=0) - by_word[pack(ref[spans])].sum(axis=0))
            y.append(row["effect"])
            exons.append(row["gene"])
    fold = pd.factorize(np.array(exons))[0] % 5
    folds = [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(5)]
    factors = np.append(0, np.ones(len(groups) - 1))
    fit = CoadaptiveLassoRegressor(groups, cv=folds, n_alphas=30, penalty_factor=factors).fit(np.array(X), y)
    bits = by_word @ fit.coef_
    bits -= exon_shares @ bits
    return np.round(bits / np.sqrt(exon_shares @ bits**2) / 2, 3)


def fit_minor_donors(minor: Codes, every: Codes) -> MinorDonors:
    """The cut-off makes the fewest mistakes, with minor introns taken to be 1 in 300."""

    def shares(donors: Codes) -> Floats:
        counts = np.array([np.bincount(column, minlength=4) for column in donors.T]) + 0.5
        return counts / counts.sum(axis=1, keepdims=True)

    bits = np.round(np.log2(shares(minor) / shares(every)), 3)
    bits[:2] = 0.0  # the core is checked apart
    return MinorDonors(bits, round(math.log2(300), 3))
