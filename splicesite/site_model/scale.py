"""From a score in bits to a probability and a percentile."""

import math
from typing import Any

import numpy as np

from splicesite.support.arrays import Floats
from splicesite.support.errors import UsageError

N_QUANTILES = 1000


class ScoreScale:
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
