"""Fitting the parts' coefficients together, by the likelihood of 1 − Π(1 − p)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.variants.prediction.mechanisms.evidence import Evidence
from splicesite.variants.prediction.model import CONSTANT

# How many log odds one standard deviation of a term is expected to be worth, at most.
_SPREAD = 0.5
_CONSTANT_SPREAD, _MINIGENE_SPREAD = 10.0, 3.0
# Every variant keeps this chance of a label that no part explains, so that a few such don't bend the fit.
_UNEXPLAINED = 3e-4


class SubmodelRows(NamedTuple):
    """One part's evidence over all the assays. `variant` is each row's variant, and `values` is rows × terms."""

    variant: Ints
    values: Floats
    names: list[str]
    signs: list[int]


class Fitted(NamedTuple):
    """In bits, as the model's file has them. A minigene's odds differ from a gene's by a constant for each part."""

    parts: dict[str, dict[str, float]]
    typical: dict[str, dict[str, float]]
    minigene_shifts: dict[str, float]

    def probabilities(self, rows: dict[str, SubmodelRows], is_minigene: Bools) -> Floats:
        hazard = np.zeros(len(is_minigene))
        for part, own in rows.items():
            bits = self.parts[part][CONSTANT] + own.values @ [self.parts[part][name] for name in own.names]
            bits += self.minigene_shifts[part] * is_minigene[own.variant]
            hazard += np.bincount(own.variant, np.logaddexp(0, bits * math.log(2)), len(hazard))
        return -np.expm1(-hazard)


def join_evidence(batches: list[tuple[Ints, dict[str, Evidence]]]) -> dict[str, SubmodelRows]:
    """Each batch has its pairs' variants, and its evidence."""
    return {
        part: SubmodelRows(
            np.concatenate([variants[evidence[part].pair] for variants, evidence in batches]),
            np.concatenate([evidence[part].matrix[:, 1:] for _, evidence in batches]),
            list(first.terms),
            [sign for sign, _ in first.terms.values()],
        )
        for part, first in batches[0][1].items()
    }


def fit_submodels(rows: dict[str, SubmodelRows], labels: Bools, weights: Floats, is_minigene: Bools) -> Fitted:
    """A variant of weight 0 takes no part. Terms are scaled to unit variance, and held to their signs."""
    designs, variants, scales, bounds, spreads, start = [], [], [], [], [], []
    for own in rows.values():
        kept = weights[own.variant] > 0
        values = own.values[kept]
        mean, deviation = values.mean(axis=0), values.std(axis=0) + 1e-9
        designs.append(
            np.column_stack([np.ones(len(values)), is_minigene[own.variant[kept]], (values - mean) / deviation])
        )
        variants.append(own.variant[kept])
        scales.append((mean, deviation))
        bounds += [(None, None)] * 2 + [(0 if sign > 0 else None, 0 if sign < 0 else None) for sign in own.signs]
        spreads += [_CONSTANT_SPREAD, _MINIGENE_SPREAD] + [_SPREAD] * len(own.signs)
        # From zero, a rare mechanism would fade before it found its variants.
        start += [-5.0 if own.signs else 2.0, 0.0] + [0.5 * sign for sign in own.signs]
    edges, precision = np.cumsum([design.shape[1] for design in designs])[:-1], 1 / np.square(spreads)

    def objective(point: Floats) -> tuple[float, Floats]:
        logits = [design @ own for design, own in zip(designs, np.split(point, edges), strict=True)]
        hazard = _UNEXPLAINED + sum(
            np.bincount(variant, np.logaddexp(0, own), len(labels))
            for variant, own in zip(variants, logits, strict=True)
        )
        loss = weights @ np.where(labels, -np.log(-np.expm1(-hazard)), hazard)
        slope = weights * np.where(labels, -1 / np.expm1(np.minimum(hazard, 50)), 1.0)
        gradient = [
            (slope[variant] * expit(own)) @ design
            for design, variant, own in zip(designs, variants, logits, strict=True)
        ]
        return loss + precision @ point**2 / 2, np.concatenate(gradient) + precision * point

    best = minimize(objective, np.array(start), jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 500})
    parts, typical, shifts = {}, {}, {}
    for (part, own), found, (mean, deviation) in zip(
        rows.items(), np.split(best.x / math.log(2), edges), scales, strict=True
    ):
        slopes = found[2:] / deviation
        parts[part] = dict(
            zip([CONSTANT, *own.names], np.round([found[0] - slopes @ mean, *slopes], 4).tolist(), strict=True)
        )
        typical[part] = dict(zip(own.names, np.round(mean, 4).tolist(), strict=True))
        shifts[part] = round(float(found[1]), 4)
    return Fitted(parts, typical, shifts)
