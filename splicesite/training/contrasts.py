"""The group methods on orthonormalised sum-to-zero contrasts, as grplasso fits them.

A group of indicators such as "G-1 G+5" also carries part of the single positions' effects, and which part depends on
T being the base left out. A group of contrasts carries the interaction alone. Each contrast is a sum of indicators,
so the fit comes back as an ordinary model.
"""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse

from splicesite.features.design import Design
from splicesite.features.terms import Bases
from splicesite.lasso.matrices import Sample
from splicesite.lasso.methods import Fitter, Method, Stage
from splicesite.lasso.orthonormal import MixedMatrix
from splicesite.lasso.selection import Fold
from splicesite.lasso.solver import Solution
from splicesite.support.errors import UsageError

CONTRAST_METHODS = ("group", "adaptive-group")


def contrast_mix(design: Design) -> Any:
    """A sparse matrix of the design's columns × as many contrasts, which says what each contrast is made of.

    The contrast of "G-1 G+5" is (G-1 − 1/4)(G+5 − 1/4), multiplied out and less its constant. It sums to zero over
    the four bases of either position. Once groups are orthonormalised, any other such contrasts give the same fit.
    Motif and frame terms stay as they are.
    """
    column_of = {term: column for column, term in enumerate(design.terms)}
    mix = sparse.dok_array((len(design.terms), len(design.terms)))
    for contrast, term in enumerate(design.terms):
        mix[contrast, contrast] = 1.0
        if not isinstance(term, Bases):
            continue
        order = len(term.positions)
        for size in range(1, order):
            for kept in combinations(range(order), size):
                part = Bases(tuple(term.positions[k] for k in kept), "".join(term.bases[k] for k in kept))
                if part not in column_of:
                    raise UsageError("on a window this long, --orthonormalize needs an --order of 3 or less")
                mix[column_of[part], contrast] = (-1 / 4) ** (order - size)
    return mix.tocsc()


class ContrastFitter:
    """Fits on the contrasts of another fitter's samples, and gives solutions on that fitter's own columns."""

    def __init__(self, plain: Fitter, mix: Any) -> None:
        self._mix = mix
        whole = self._mixed(plain.sample)
        folds = [
            self._mixed_fold(fold, whole if fold.train is plain.sample else self._mixed(fold.train))
            for fold in plain.folds
        ]
        self._fitter = replace(plain, sample=whole, folds=folds)

    def fit(self, method: Method) -> list[Stage]:
        stages = []
        for stage in self._fitter.fit(replace(method, orthonormalize=True)):
            trace = replace(
                stage.trace,
                solutions=[self._unmixed(solution) for solution in stage.trace.solutions],
                fold_solutions=[[self._unmixed(solution) for solution in path] for path in stage.trace.fold_solutions],
            )
            stages.append(replace(stage, trace=trace))
        return stages

    def _mixed(self, sample: Sample) -> Sample:
        return replace(sample, matrix=MixedMatrix(sample.matrix, self._mix))

    def _mixed_fold(self, fold: Fold, train: Sample) -> Fold:
        return Fold(train, self._mixed(fold.held), judge=lambda solution: fold.judge(self._unmixed(solution)))

    def _unmixed(self, solution: Solution) -> Solution:
        coef = self._mix @ solution.coef
        columns = np.flatnonzero(coef)
        return solution._replace(columns=columns, values=coef[columns])
