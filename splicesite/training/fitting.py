"""Fitting the methods on one split of the training sites, and describing the points of their paths."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from splicesite.features.design import Design
from splicesite.lasso.matrices import Sample
from splicesite.lasso.methods import METHODS, Fitter, Stage, shortcomings
from splicesite.lasso.metrics import rank
from splicesite.lasso.solver import Solution
from splicesite.training.contrasts import CONTRAST_METHODS, ContrastFitter, contrast_mix
from splicesite.training.datasets.sites import Dataset
from splicesite.training.finishing import held_out_classes, held_out_predictor
from splicesite.training.protocols import PROTOCOLS

# One penalty on a path, as `results.json` holds it: the test and validation cor_max, and the model's size.
Point = dict[str, Any]


@dataclass(frozen=True)
class Settings:
    """Everything but the data that decides the result. The first method is the run's main one."""

    protocol: str
    methods: tuple[str, ...]
    order: int
    include_t: bool
    wide: bool
    seed: int
    repeats: int
    max_variables: int | None
    max_groups: int | None
    orthonormalize: bool = False


@dataclass(frozen=True)
class Experiment:
    """What all the splits of a run share. The test sample is only ever measured."""

    dataset: Dataset
    design: Design
    settings: Settings
    test: Sample

    def split(self, number: int, jobs: int) -> tuple[Fitter, dict[str, Any]]:
        """The fitter of one random split of the training sites, and the sizes of its parts."""
        random = np.random.default_rng([self.settings.seed, number])
        return PROTOCOLS[self.settings.protocol](self.dataset, self.design, random, jobs)

    def fit_methods(self, fitter: Fitter) -> Iterator[tuple[str, list[Stage], list[str]]]:
        """Each method in turn, with its stages and any warnings. The last stage is chosen within the budget."""
        on_contrasts = ContrastFitter(fitter, contrast_mix(self.design)) if self.settings.orthonormalize else fitter
        for method in self.settings.methods:
            method_fitter = on_contrasts if method in CONTRAST_METHODS else fitter
            *earlier, last = method_fitter.fit(METHODS[method])
            allowed = np.array([self._is_within_budget(solution) for solution in last.trace.solutions])
            last = replace(last, index=last.trace.choose(allowed=allowed))
            stages = [*earlier, last]
            warnings = shortcomings(stages)
            if len(last.solution.columns) == 0:
                warnings.append("No term was chosen, so every site gets the same score.")
            yield method, stages, warnings

    def point(self, fitter: Fitter, stage: Stage, index: int) -> Point:
        solution = stage.trace.solutions[index]
        if self.settings.protocol == "paper":
            validation = stage.trace.mean[index]
        else:  # its folds were judged by deviance
            validation = rank(held_out_predictor(fitter, stage, index), *held_out_classes(fitter)).cor_max()
        true = self.test.weight * self.test.target
        test = rank(solution.predict(self.test.matrix), true, self.test.weight - true).cor_max()
        n_variables, n_groups = self._size(solution)
        return {
            "test": {"cor_max": float(test)},
            "validation": {"cor_max": float(validation)},
            "n_variables": n_variables,
            "n_groups": n_groups,
            "penalty": finite_or_none(stage.trace.strengths[index]),
        }

    def repeat(self, number: int) -> dict[str, tuple[Point, list[str]]]:
        """Each method's chosen point and warnings on a further split. This may run in another process."""
        fitter, _ = self.split(number, jobs=1)
        outcomes = {}
        for method, stages, warnings in self.fit_methods(fitter):
            outcomes[method] = self.point(fitter, stages[-1], stages[-1].index), warnings
        return outcomes

    def _size(self, solution: Solution) -> tuple[int, int]:
        """The numbers of variables and of groups."""
        return len(solution.columns), len(np.unique(self.design.group_numbers[solution.columns]))

    def _is_within_budget(self, solution: Solution) -> bool:
        n_variables, n_groups = self._size(solution)
        max_variables, max_groups = self.settings.max_variables, self.settings.max_groups
        if max_variables is not None and n_variables > max_variables:
            return False
        return max_groups is None or n_groups <= max_groups


def finite_or_none(value: float) -> float | None:
    """JSON has no infinity, which is the penalty of a stage with no columns left."""
    return float(value) if np.isfinite(value) else None
