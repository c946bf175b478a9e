"""A model's position terms, rewritten as effects against the decoy background.

The fitted coding has T as its reference level, so a raw coefficient says little alone. Writing each indicator x as
p + (x − p), with p its share among decoys, and multiplying out gives a table for each set of positions that
averages to zero along each of its axes. These tables don't depend on which base was the reference.
"""

from functools import lru_cache, reduce
from itertools import combinations
from math import prod

import numpy as np

from splicesite.features.alphabet import BASES
from splicesite.features.terms import Bases
from splicesite.site_model.linear import LinearModel
from splicesite.support.arrays import Floats


@lru_cache(8)
def position_effects(model: LinearModel) -> dict[tuple[int, ...], Floats]:
    """For each set of positions, bits by the bases there. The empty set holds the background's mean."""
    raw: dict[tuple[int, ...], Floats] = {(): np.array(model.intercept)}
    for term, bits in zip(model.terms, model.coefficients, strict=True):
        if not isinstance(term, Bases):
            continue
        levels = dict(zip(term.positions, map(BASES.index, term.bases), strict=True))
        shares = {p: model.base_background[model.window.index(p), level] for p, level in levels.items()}
        for size in range(len(levels) + 1):
            for kept in combinations(levels, size):
                table = raw.setdefault(kept, np.zeros([4] * size))
                table[tuple(levels[p] for p in kept)] += bits * prod(shares[p] for p in levels if p not in kept)
    for positions, table in raw.items():
        for axis, position in enumerate(positions):
            mean = np.tensordot(table, model.base_background[model.window.index(position)], (axis, 0))
            table -= np.expand_dims(mean, axis)
    return raw


def effect_size(model: LinearModel, positions: tuple[int, ...]) -> float:
    """The standard deviation, in bits, of one table over the decoy background."""
    shares = reduce(np.multiply.outer, [model.base_background[model.window.index(p)] for p in positions])
    return float(np.sqrt((shares * position_effects(model)[positions] ** 2).sum()))
