"""The scores of six-base words: what each does to the inclusion of an exon."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from splicesite.exon_model.strand import index_strand, word_at
from splicesite.features.alphabet import AMBIGUOUS, encode, pack, unpack
from splicesite.lasso.estimators import CoadaptiveLassoRegressor
from splicesite.support.arrays import Codes, Floats
from splicesite.variants.prediction.mechanisms.tables import WORD

_N_WORDS = 4**WORD
# The reporter's exon has these on each side of its random bases.
_BEFORE, _AFTER = "GTT", "CAG"
_LETTERS_OF_A_GROUP = 3


def count_words(sequences: Sequence[Codes]) -> Floats:
    strand = index_strand(np.concatenate([np.append(codes, np.uint8(AMBIGUOUS)) for codes in sequences]))
    return np.bincount(word_at(strand.words, strand.known >= WORD, WORD), minlength=_N_WORDS) + 0.0


def centred(bits: Floats, in_exons: Floats) -> Floats:
    """The average word of an exon gets 0, so that adding or removing bases is in itself no gain or loss."""
    return np.round(bits - np.average(bits, weights=in_exons), 3)


def fit_random_exons(table: pd.DataFrame) -> Floats:
    """Each word's bits, from the Co-adaptive Lasso on the counts of every motif of one to six bases in random exons.

    Motifs of one length that begin alike form a group. The last fifth of the exons chooses the penalty.
    """
    codes = np.array([encode(_BEFORE + bases + _AFTER) for bases in table["random_bases"]])
    sizes = range(1, WORD + 1)
    X = sparse.hstack([_motif_counts(codes, size) for size in sizes], "csc")
    groups = [
        f"{size} {motif // 4 ** max(size - _LETTERS_OF_A_GROUP, 0) if size > _LETTERS_OF_A_GROUP else ''}"
        for size in sizes
        for motif in range(4**size)
    ]
    odds = (table["included"] + 0.5) / (table["skipped"] + 0.5)
    rows = np.arange(len(table))
    split = [(rows[: len(rows) * 4 // 5], rows[len(rows) * 4 // 5 :])]
    fit = CoadaptiveLassoRegressor(groups, cv=split, n_alphas=25, tol=1e-3).fit(X, np.log2(odds.to_numpy()))
    words, bits = unpack(np.arange(_N_WORDS), WORD), np.zeros(_N_WORDS)
    for size, motif_bits in zip(sizes, np.split(fit.coef_, np.cumsum([4**size for size in sizes])[:-1]), strict=True):
        bits += motif_bits[pack(sliding_window_view(words, size, axis=1))].mean(axis=1)
    return bits


def _motif_counts(codes: Codes, size: int) -> Any:
    motifs = pack(sliding_window_view(codes, size, axis=1))
    rows = np.repeat(np.arange(len(codes)), motifs.shape[1])
    return sparse.csc_array((np.ones(motifs.size), (rows, motifs.ravel())), (len(codes), 4**size))
