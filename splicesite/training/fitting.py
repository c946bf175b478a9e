"""Fitting the methods on one split of the training sites, and describing the points of their paths."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from splicesite.features.design import Design
from splicesite.lasso.matrices import Sample
from splicesite.lasso.methods import METHODS, Fitter, Stage, shortcomings
from splicesite.lasso.metrics import correlation_influences, rank
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.training.contrasts import CONTRAST_METHODS, ContrastFitter, contrast_mix
from splicesite.training.datasets.sites import Counts, Dataset
from splicesite.training.finishing import held_out_classes, held_out_predictor
from splicesite.training.protocols import PROTOCOLS, Split, as_sample, split_random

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


class MethodFit(NamedTuple):
    """One method on one split. It is small enough to come back from another process."""

    path: list[Point]
    chosen: int
    smallest: dict[str, int]  # by variables and by groups, the place of the smallest model as good as the best
    test_scores: Floats  # the chosen model's, and a competitor's in bits
    columns: Ints | None  # those that the chosen model uses, if it says
    warnings: list[str]


@dataclass(frozen=True)
class HeldOut:
    """Each held-out row's weight of true sites, which count once each, and of decoys, which may stand for several."""

    true: Floats
    decoys: Floats
    decoy_squares: Floats  # the sum of the squared weights of a row's decoys

    def influences(self, scores: Floats) -> Floats:
        """(True sites, decoys) × rows."""
        return np.array(correlation_influences(scores, self.true, self.decoys))

    def standard_error(self, influences: Floats) -> float:
        """By the delta method. The difference of two models' influences gives the error of their difference."""
        return float(np.sqrt(self.true @ influences[0] ** 2 + self.decoy_squares @ influences[1] ** 2))

    def smallest_on(self, path: list[Point], allowed: Bools, scores_at: Callable[[int], Floats]) -> dict[str, int]:
        """Empty for a path without sizes."""
        if any(point["n_variables"] is None for point in path):
            return {}
        validation = np.where(allowed, [point["validation"]["cor_max"] for point in path], -np.inf)
        sizes = {size: [point[size] for point in path] for size in ("n_variables", "n_groups")}
        return smallest_as_good(validation, sizes, scores_at, self)


@dataclass(frozen=True)
class Experiment:
    """What all the splits of a run share. The test sample is only ever measured."""

    dataset: Dataset
    design: Design
    settings: Settings
    test_counts: Counts

    @cached_property
    def test(self) -> Sample:
        counts = self.test_counts
        return as_sample(self.design, replace(counts, decoys=counts.decoys * self.dataset.test.decoy_weight))

    def split(self, number: int, jobs: int) -> Split:
        random = split_random(self.settings.seed, number)
        return PROTOCOLS[self.settings.protocol](self.dataset, self.design, random, jobs)

    def fit_methods(self, fitter: Fitter) -> Iterator[tuple[str, list[Stage], list[str]]]:
        """Each method in turn, with its stages and any warnings. The last stage is chosen within the budget."""
        on_contrasts = ContrastFitter(fitter, contrast_mix(self.design)) if self.settings.orthonormalize else fitter
        for method in self.settings.methods:
            method_fitter = on_contrasts if method in CONTRAST_METHODS else fitter
            *earlier, last = method_fitter.fit(METHODS[method])
            last = replace(last, index=last.trace.choose(allowed=self._allowed(last)))
            stages = [*earlier, last]
            warnings = shortcomings(stages)
            if len(last.solution.columns) == 0:
                warnings.append("No term was chosen, so every site gets the same score.")
            yield method, stages, warnings

    def describe(self, fitter: Fitter, stage: Stage, warnings: list[str]) -> MethodFit:
        path = [self._point(fitter, stage, index) for index in range(len(stage.trace.strengths))]
        scores_at = partial(held_out_predictor, fitter, stage)
        smallest = self._held_out(fitter).smallest_on(path, self._allowed(stage), scores_at)
        chosen = stage.solution
        return MethodFit(path, stage.index, smallest, chosen.predict(self.test.matrix), chosen.columns, warnings)

    def point(self, test_scores: Floats, validation: Any, columns: Ints | None, penalty: float = np.inf) -> Point:
        n_variables, n_groups = (None, None) if columns is None else self._size(columns)
        return {
            "test": {"cor_max": float(rank(test_scores, *self._test_classes).cor_max())},
            "validation": {"cor_max": float(validation)},
            "n_variables": n_variables,
            "n_groups": n_groups,
            "penalty": finite_or_none(penalty),
        }

    def is_within_budget(self, columns: Ints | None) -> bool:
        """A model of unknown size is within no budget."""
        sizes = (np.inf, np.inf) if columns is None else self._size(columns)
        budgets = self.settings.max_variables, self.settings.max_groups
        return all(most is None or size <= most for size, most in zip(sizes, budgets, strict=True))

    def _point(self, fitter: Fitter, stage: Stage, index: int) -> Point:
        solution = stage.trace.solutions[index]
        if self.settings.protocol == "paper":
            validation = stage.trace.mean[index]
        else:  # its folds were judged by deviance
            validation = rank(held_out_predictor(fitter, stage, index), *held_out_classes(fitter)).cor_max()
        test_scores = solution.predict(self.test.matrix)
        return self.point(test_scores, validation, solution.columns, stage.trace.strengths[index])

    @cached_property
    def _test_classes(self) -> tuple[Floats, Floats]:
        true = self.test.weight * self.test.target
        return true, self.test.weight - true

    def _held_out(self, fitter: Fitter) -> HeldOut:
        true, decoys = held_out_classes(fitter)
        if not self.design.is_short:
            return HeldOut(true, decoys, decoys**2)  # a row is one site
        # A row counts equal windows, and only the full protocol weights their decoys.
        decoy_weight = self.dataset.train.decoy_weight if self.settings.protocol == "full" else 1.0
        return HeldOut(true, decoys, decoys * decoy_weight)

    def _allowed(self, stage: Stage) -> Bools:
        return np.array([self.is_within_budget(solution.columns) for solution in stage.trace.solutions])

    def _size(self, columns: Ints) -> tuple[int, int]:
        """The numbers of variables and of groups."""
        return len(columns), int(np.count_nonzero(np.bincount(self.design.group_numbers[columns])))


def smallest_as_good(
    cor_max: Floats, sizes: Mapping[str, Sequence[int]], scores_at: Callable[[int], Floats], held_out: HeldOut
) -> dict[str, int]:
    """For each measure of size, the place of the smallest model as good as the best. Ties go to the higher cor_max.

    This is the one-standard-error rule, applied to the difference in cor_max. Two models on one path make mostly the
    same mistakes, so their difference is known far better than either's cor_max, and the rule is that much stricter.
    `cor_max` is each place's on the held-out rows, or minus infinity if it may not be chosen.
    """
    best = int(cor_max.argmax())
    gaps = cor_max[best] - cor_max
    best_influences = held_out.influences(scores_at(best))
    near = np.flatnonzero(gaps <= held_out.standard_error(best_influences)).tolist()

    @cache
    def is_as_good(place: int) -> bool:
        return bool(gaps[place] <= held_out.standard_error(best_influences - held_out.influences(scores_at(place))))

    def smallest(size: Sequence[int]) -> int:
        return next(filter(is_as_good, sorted(near, key=lambda place: (size[place], gaps[place]))))

    return {name: smallest(size) for name, size in sizes.items()}


def finite_or_none(value: float) -> float | None:
    """JSON has no infinity, which is the penalty of a stage with no columns left."""
    return float(value) if np.isfinite(value) else None
