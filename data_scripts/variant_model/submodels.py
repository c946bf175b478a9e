"""Fitting the submodels' coefficients together, by the likelihood of 1 − Π(1 − p)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.variants.prediction.mechanisms.evidence import Evidence
from splicesite.variants.prediction.model import CONSTANT

# How many log odds one standard deviation of a term is expected to be worth, at most.
SPREAD = 0.5
_CONSTANT_SPREAD, _SHIFT_SPREAD, _REGION_SPREAD = 10.0, 3.0, 1.0
# Every variant keeps this chance of a label that no submodel explains, so that a few such don't bend the fit.
_UNEXPLAINED = 3e-4


class SubmodelRows(NamedTuple):
    """One submodel's events over all the assays. `variant` is each row's variant, and `values` is rows × terms."""

    variant: Ints
    values: Floats
    names: list[str]
    signs: list[int]


class Fitted(NamedTuple):
    """In bits, as the model's file has them."""

    coefficients: dict[str, dict[str, float]]
    typical: dict[str, dict[str, float]]
    regions: Floats

    def probabilities(self, rows: dict[str, SubmodelRows], regions: Bools) -> Floats:
        """As the shipped model gives them, with no assay's intercept."""
        hazard, of_region = np.zeros(len(regions)), regions @ self.regions
        for submodel, events in rows.items():
            weights = self.coefficients[submodel]
            bits = weights[CONSTANT] + events.values @ [weights[name] for name in events.names]
            hazard += np.bincount(
                events.variant, np.logaddexp(0, (bits + of_region[events.variant]) * math.log(2)), len(hazard)
            )
        return -np.expm1(-hazard)


def join_evidence(batches: list[tuple[Ints, list[Evidence]]]) -> dict[str, SubmodelRows]:
    """Each batch has its pairs' variants, and its evidence."""
    joined = {}
    for rank, first in enumerate(batches[0][1]):
        variants = np.concatenate([variants[evidence[rank].pair] for variants, evidence in batches])
        values = np.empty((len(variants), len(first.terms)))
        for column, term in enumerate(first.terms):
            values[:, column] = np.concatenate([evidence[rank].terms[term] for _, evidence in batches])
        names, signs = [term.name for term in first.terms], [term.sign for term in first.terms]
        joined[first.submodel.name] = SubmodelRows(variants, values, names, signs)
    return joined


def fit_submodels(
    rows: dict[str, SubmodelRows], labels: Bools, weights: Floats, regions: Bools, shifts: Bools
) -> Fitted:
    """A variant of weight 0 takes no part. Terms are scaled to unit variance, and held to their signs.

    `regions` is variants × regions, each of which adds one constant to every event. `shifts` is variants × assays. The
    odds in each such assay differ from a gene's by an intercept for each submodel, which the model doesn't keep.
    """
    designs, variants, scales, spreads, start = [], [], [], [], []
    bounds: list[tuple[int | None, int | None]] = []
    n_shifts = shifts.shape[1]
    for events in rows.values():
        is_kept = weights[events.variant] > 0
        values, variant = events.values[is_kept], events.variant[is_kept]
        mean = np.average(values, axis=0, weights=weights[variant])
        deviation = np.sqrt(np.average((values - mean) ** 2, axis=0, weights=weights[variant])) + 1e-9
        designs.append(np.column_stack([np.ones(len(values)), shifts[variant], (values - mean) / deviation]))
        variants.append(variant)
        scales.append((mean, deviation))
        bounds += [(None, None)] * (1 + n_shifts)
        bounds += [(0 if sign > 0 else None, 0 if sign < 0 else None) for sign in events.signs]
        spreads += [_CONSTANT_SPREAD] + [_SHIFT_SPREAD] * n_shifts + [SPREAD] * len(events.signs)
        # From zero, a rare mechanism would fade before it found its variants.
        start += [-5.0 if events.signs else 2.0] + [0.0] * n_shifts + [0.3 * sign for sign in events.signs]
    in_region = regions.astype(float)
    spreads += [_REGION_SPREAD] * regions.shape[1]
    bounds += [(None, None)] * regions.shape[1]
    start += [0.0] * regions.shape[1]
    edges, precision = np.cumsum([design.shape[1] for design in designs]), 1 / np.square(spreads)

    def objective(point: Floats) -> tuple[float, Floats]:
        *parts, of_regions = np.split(point, edges)
        offsets = in_region @ of_regions
        odds = [
            np.exp(np.minimum(design @ part + offsets[variant], 50))
            for design, part, variant in zip(designs, parts, variants, strict=True)
        ]
        hazard = np.full(len(labels), _UNEXPLAINED) + sum(
            np.bincount(variant, np.log1p(event_odds), len(labels))
            for variant, event_odds in zip(variants, odds, strict=True)
        )
        altered, slope = np.minimum(hazard[labels], 50), weights.copy()
        loss = weights[~labels] @ hazard[~labels] - weights[labels] @ np.log(-np.expm1(-altered))
        slope[labels] /= -np.expm1(altered)
        pulls = [
            slope[variant] * event_odds / (1 + event_odds) for variant, event_odds in zip(variants, odds, strict=True)
        ]
        gradient = [pull @ design for pull, design in zip(pulls, designs, strict=True)]
        gradient.append(np.bincount(np.concatenate(variants), np.concatenate(pulls), len(labels)) @ in_region)
        return loss + precision @ point**2 / 2, np.concatenate(gradient) + precision * point

    best = minimize(objective, np.array(start), jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": 500})
    coefficients, typical = {}, {}
    *parts, of_regions = np.split(best.x / math.log(2), edges)
    for (submodel, events), found, (mean, deviation) in zip(rows.items(), parts, scales, strict=True):
        slopes = found[1 + n_shifts :] / deviation
        rounded = np.round([found[0] - slopes @ mean, *slopes], 4) + 0.0
        coefficients[submodel] = dict(zip([CONSTANT, *events.names], rounded.tolist(), strict=True))
        typical[submodel] = dict(zip(events.names, np.round(mean, 4).tolist(), strict=True))
    return Fitted(coefficients, typical, np.round(of_regions, 4))
