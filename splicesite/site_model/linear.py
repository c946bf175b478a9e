"""A site model's numbers, and the scores that they give."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from splicesite.features.candidates import OK, STATUSES, Candidates, read_candidates
from splicesite.features.lookups import Read, fold
from splicesite.features.strand import Strand, Windows
from splicesite.features.terms import Term
from splicesite.features.window import Window
from splicesite.support.arrays import Codes, Floats, Ints
from splicesite.support.errors import UsageError

N_QUANTILES = 1000
# Few enough that a batch's intermediate arrays stay in the processor's cache.
_SITES_AT_ONCE = 1 << 14


class ScoreScale:
    """From a score in bits to a probability and a percentile."""

    prior: float
    quantiles: Floats

    def probability(self, scores: Any, *, prior: float | None = None) -> Floats:
        """The chance that a candidate with a given score is a true site.

        Parameters
        ----------
        scores : float or array of float
            Scores in bits, as `score` gives them.
        prior : float, optional
            The share of true sites among your candidates, between 0 and 1. By default, the share in the model's data.

        Returns
        -------
        ndarray
            A probability for each score.
        """
        prior = self.prior if prior is None else prior
        if not 0 < prior < 1:
            raise UsageError(f"the prior must lie between 0 and 1, not {prior}")
        return 1 / (1 + np.exp2(np.minimum(math.log2((1 - prior) / prior) - np.asarray(scores, float), 1000)))

    def percentile(self, scores: Any) -> Floats:
        """The share of the model's true sites that score no higher.

        Parameters
        ----------
        scores : float or array of float
            Scores in bits, as `score` gives them.

        Returns
        -------
        ndarray
            For each score, a number from 0 to 100, in steps of 0.1.
        """
        scores = np.asarray(scores, float)
        return np.where(np.isnan(scores), np.nan, np.searchsorted(self.quantiles, scores, "right") * 100 / N_QUANTILES)


def true_site_quantiles(scores: Floats) -> Floats:
    """At 0.1%, 0.2% … 100%. They are rounded down, so that a site counts the true sites that it ties with."""
    quantiles = np.quantile(scores, np.arange(1, N_QUANTILES + 1) / N_QUANTILES, method="inverted_cdf")
    return np.floor(quantiles * 1e4 - 1e-6) / 1e4


@dataclass(frozen=True, eq=False)
class LinearModel(ScoreScale):
    """score = intercept + sum of coefficient × term + the core's offset, in bits: log2 of true site over decoy."""

    name: str
    window: Window
    terms: list[Term] = field(repr=False)
    coefficients: Floats = field(repr=False)
    intercept: float = field(repr=False)
    threshold: float
    prior: float
    # For each dinucleotide, AA to TT.
    core_offsets: Floats = field(repr=False)
    # Of the true sites' scores, at 0.1%, 0.2% … 100%.
    quantiles: Floats = field(repr=False)
    # Among decoys: the share of each base at each index, and each term's mean.
    base_background: Floats = field(repr=False)
    term_background: Floats = field(repr=False)
    provenance: dict[str, Any] = field(repr=False)

    @property
    def site(self) -> str:
        """Either "donor" or "acceptor"."""
        return self.window.site

    def score(self, sequences: Iterable[str]) -> Floats:
        """Each sequence's score.

        Parameters
        ----------
        sequences : iterable of str
            Windows of the model's length, in either case. The intron's GT or AG may be left out.

        Returns
        -------
        ndarray
            The scores in bits, with NaN for a sequence that has none. `score_table` says why.
        """
        return self._score_candidates(self._read(sequences))

    def score_table(self, sequences: Iterable[str], *, prior: float | None = None) -> dict[str, Any]:
        """The columns that the `score` command writes.

        Parameters
        ----------
        sequences : iterable of str
            Windows of the model's length, in either case. The intron's GT or AG may be left out.
        prior : float, optional
            The share of true sites among your candidates, between 0 and 1. By default, the share in the model's data.

        Returns
        -------
        dict
            The columns sequence, score, probability, percentile, call and status, ready for `pandas.DataFrame`.
        """
        found = self._read(sequences)
        scores = self._score_candidates(found)
        return {
            "sequence": [text.decode() for text in found.texts.tolist()],
            "score": scores,
            "probability": self.probability(scores, prior=prior),
            "percentile": self.percentile(scores),
            "call": scores >= self.threshold,
            "status": [STATUSES[status] for status in found.status],
        }

    def _read(self, sequences: Iterable[str]) -> Candidates:
        texts = [sequences] if isinstance(sequences, str) else sequences
        # One absurdly long entry must not set the width of every row.
        longest = 3 * self.window.length + 10
        encoded = [(text if isinstance(text, bytes) else str(text).encode()).strip()[:longest] for text in texts]
        return read_candidates(np.array(encoded, "S"), self.window)

    def _score_candidates(self, found: Candidates) -> Floats:
        scores = score_rows(self, found.windows)
        scores[found.status != OK] = np.nan
        return scores

    @cached_property
    def _tables(self) -> list[tuple[Floats, list[Read]]]:
        coefficients = self.coefficients.tolist()
        return [(lookup.table(coefficients), lookup.reads) for lookup in fold(self.terms, self.window, motif_axes=7)]


def score_at(model: LinearModel, strand: Strand, starts: Ints) -> Floats:
    """The scores of the windows that begin at `starts`. Every score in the package comes from here."""
    scores = np.empty(len(starts))
    offsets = model.core_offsets + model.intercept
    for first in range(0, len(starts), _SITES_AT_ONCE):
        windows = Windows(strand, starts[first : first + _SITES_AT_ONCE])
        total = offsets.take(windows.cells([(model.window.core_start, 2)]))
        for table, reads in model._tables:
            for read in reads:
                total += table.take(read(windows))
        scores[first : first + len(total)] = total
    return scores


def score_rows(model: LinearModel, windows: Codes) -> Floats:
    length = model.window.length
    scores = np.empty(len(windows))
    for first in range(0, len(windows), _SITES_AT_ONCE):
        rows = windows[first : first + _SITES_AT_ONCE]
        scores[first : first + len(rows)] = score_at(model, Strand(rows.ravel()), np.arange(0, rows.size, length))
    return scores
