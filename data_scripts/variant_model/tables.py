"""The variant model's tables of branch points and of minor donors."""

import math
from collections.abc import Iterator
from itertools import combinations, product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from splicesite.features.alphabet import BASES, encode, pack, reverse_complement
from splicesite.lasso.estimators import CoadaptiveLassoClassifier
from splicesite.reference.reference import open_reference
from splicesite.support.arrays import Codes, Floats
from splicesite.variants.minor_introns import DONOR_LENGTH, MinorDonors
from splicesite.variants.prediction.mechanisms.tables import BASES_BEFORE_BRANCH, BRANCH_PLACES
from splicesite.variants.prediction.model import CONSTANT

_JUNCTION = 70
_PLACE_KNOTS = (-50, -42, -36, -31, -27, -24, -21, -18, -15)


class GeneSequences(NamedTuple):
    """Internal exons without their signals, and introns × DONOR_LENGTH."""

    exons: list[Codes]
    donors: Codes


def fit_branch_points(path: Path) -> dict[str, float]:
    """Each place before a mapped acceptor is a row, which is true if a branch point was found there."""
    table = pd.read_csv(path, sep="\t", dtype=str)
    codes = np.array([encode(text) for text in table["sequence"]])
    mapped = np.array(
        [np.isin(BRANCH_PLACES, [int(place) for place in text.split(",")]) for text in table["branch_distances"]]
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
        name: value for name, value in zip(names, bits, strict=False) if value
    }
    terms |= {f"at {place}": value for place, value in zip(BRANCH_PLACES, by_place @ bits[len(names) :], strict=True)}
    return {name: round(float(value), 4) for name, value in terms.items()}


def read_genes(genome: Path, annotation: Path, below: float = math.inf) -> GeneSequences:
    """Of the default transcripts that end below a position."""
    exons, donors = [], []
    for codes, ends in read_transcripts(genome, annotation, below):
        donors += [codes[end : end + DONOR_LENGTH] for end in ends[:-1, 1]]
        exons += [codes[start + 3 : end - 3] for start, end in ends[1:-1] if end - start <= 300]
    return GeneSequences(exons, np.array([donor for donor in donors if len(donor) == DONOR_LENGTH and donor.max() < 4]))


def read_transcripts(genome: Path, annotation: Path, below: float = math.inf) -> Iterator[tuple[Codes, Any]]:
    """Each one's bases along its strand, and its exons as rows of a start and an end."""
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


def fit_minor_donors(minor: Codes, every: Codes) -> MinorDonors:
    """The cut-off makes the fewest mistakes, with minor introns taken to be 1 in 300."""

    def shares(donors: Codes) -> Floats:
        counts = np.array([np.bincount(column, minlength=4) for column in donors.T]) + 0.5
        return counts / counts.sum(axis=1, keepdims=True)

    bits = np.round(np.log2(shares(minor) / shares(every)), 3)
    bits[:2] = 0.0  # the core is checked apart
    return MinorDonors(bits, round(math.log2(300), 3))
