"""Fitting how a site's share is divided among its outcomes, from what the assays saw."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from splicesite.support.arrays import Bools, Floats
from splicesite.training.variant_model.assays import Assays
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.model import VariantModel
from splicesite.variants.prediction.outcomes import OUTCOME_TERMS, Outcome, OutcomeSet, list_outcome_sets

_SPREAD = 2.0
# What an assay saw may be none of the outcomes that are listed for it.
_UNLISTED = 1e-3
_CRYPTIC = ("cryptic_donor", "cryptic_acceptor")
_KINDS = {
    "skip": ("exon_skipped",),
    "cryptic site": _CRYPTIC,
    "partial intron retention": _CRYPTIC,
    "multiple": ("exon_skipped", *_CRYPTIC),
}
# As in "use of 5 ss 16 nt upstream of physiological ss".
_DISTANCE = re.compile(r"ss (\d+) ")


class Observed(NamedTuple):
    """A variant's row in the table, its choices, and for each choice the outcomes that fit what was seen."""

    variant: int
    choices: list[OutcomeSet]
    fits: list[Bools]


def observed_outcomes(assays: Assays, model: VariantModel) -> Iterator[Observed]:
    table = assays.table.fillna({"observation": "", "outcome": ""})
    for pairs in assays.batches:
        assessment = Assessment.of(pairs.context, model)
        for pair, variant in enumerate(pairs.allele.tolist()):
            outcome, observation = table.at[variant, "outcome"], table.at[variant, "observation"].lower()
            kinds = ("intron_retained",) if "retention" in observation else _KINDS.get(outcome)
            if kinds and (chances := assessment.chances_of(pair)):
                choices = list_outcome_sets(pairs.context, assessment.evidence, chances)
                distances = set(map(int, _DISTANCE.findall(observation)))
                yield Observed(variant, choices, _fitting(pairs.context, choices, kinds, distances))


def _fitting(
    context: VariantContext, choices: list[OutcomeSet], kinds: tuple[str, ...], distances: set[int]
) -> list[Bools]:
    """A cryptic site must lie at a stated distance, unless none of those that are listed does."""
    starts, ends = context.alt_exons

    def distance(outcome: Outcome) -> int | None:
        if outcome.kind not in _CRYPTIC:
            return None
        return abs(outcome.end - ends[outcome.exon] if outcome.end else outcome.start - starts[outcome.exon])

    is_located = any(distance(outcome) in distances for choice in choices for outcome in choice.outcomes)

    def fits(outcome: Outcome) -> bool:
        return outcome.kind in kinds and (not is_located or distance(outcome) in {None, *distances})

    return [np.array([fits(outcome) for outcome in choice.outcomes]) for choice in choices]


def fit_outcomes(observed: list[Observed]) -> dict[str, float]:
    """By the likelihood of all that fits each observation. The weights are in natural log odds."""

    def objective(weights: Floats) -> tuple[float, Floats]:
        loss, gradient = weights @ weights / (2 * _SPREAD**2), weights / _SPREAD**2
        for _, choices, fits in observed:
            likelihood, slope = _UNLISTED, np.zeros(len(weights))
            for choice, own in zip(choices, fits, strict=True):
                shares = softmax(choice.evidence @ weights)
                likelihood += choice.share * shares[own].sum()
                slope += choice.share * shares[own] @ (choice.evidence[own] - shares @ choice.evidence)
            loss, gradient = loss - np.log(likelihood), gradient - slope / likelihood
        return loss, gradient

    best = minimize(objective, np.zeros(len(OUTCOME_TERMS)), jac=True, method="L-BFGS-B")
    return dict(zip(OUTCOME_TERMS, np.round(best.x, 4).tolist(), strict=True))
