"""Fitting the methods on a data set, and the run that results."""

import json
import logging
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from splicesite.data.sites import Counts, Dataset
from splicesite.features.design import Design
from splicesite.formats import run_folder
from splicesite.formats.text import Path
from splicesite.lasso.matrices import Sample
from splicesite.lasso.methods import METHODS, Fitter, Stage, shortcomings
from splicesite.lasso.metrics import rank
from splicesite.lasso.names import METHOD_TITLES
from splicesite.model.document import to_json
from splicesite.model.linear import score_rows
from splicesite.model.model import Model
from splicesite.support.blas import one_blas_thread
from splicesite.support.progress import Progress
from splicesite.support.version import __version__
from splicesite.training.evaluation import assess, calibration, curves
from splicesite.training.finishing import Finisher, base_shares, held_out_classes, held_out_predictor
from splicesite.training.protocols import PROTOCOLS, as_sample

log = logging.getLogger(__name__)

PAPER_COR_MAX = {"coadaptive": 0.659, "lasso": 0.656, "adaptive": 0.656, "group": 0.660, "adaptive-group": 0.664}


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


@dataclass(frozen=True)
class Run:
    """`models` has one model a method, and `results` is what `results.json` holds."""

    models: dict[str, Model]
    results: dict[str, Any] = field(repr=False)

    @property
    def model(self) -> Model:
        """The Co-adaptive Lasso's model or, if that was not fitted, the first method's."""
        return self.models[self.results["main_method"]]

    def save(self, folder: Path) -> None:
        """Write the models and results. `splicesite.write_report(folder)` adds the report."""
        run_folder.replace_run(folder, run_files(self))


def run_files(run: Run) -> dict[str, bytes]:
    texts = {f"models/{name}.json": to_json(model) for name, model in run.models.items()}
    texts |= {"model.json": to_json(run.model), "results.json": json.dumps(run.results, indent=1, allow_nan=False)}
    return {name: text.encode() for name, text in texts.items()}


@one_blas_thread()
def fit_run(dataset: Dataset, design: Design, settings: Settings, jobs: int, progress: Progress) -> Run:
    counts = Counts.of(dataset.test.windows, dataset.test.is_true)
    test = as_sample(design, replace(counts, decoys=counts.decoys * dataset.test.decoy_weight))
    split = _Split(dataset, design, settings, test)
    finisher = Finisher(dataset, design)
    data = {"name": dataset.name, "description": dataset.description, "sha256": dataset.sha256}
    data_facts = data | {"train": dataset.train.counts()} | dataset.details
    models: dict[str, Model] = {}
    methods: dict[str, Any] = {}
    with progress("Fitting", len(settings.methods) * settings.repeats) as advance:
        fitter, sizes = split.fitter(0, jobs)
        for name in settings.methods:
            stages, warnings = split.fit(fitter, name)
            made = {"method": name, "penalties": [_finite(stage.strength) for stage in stages]}
            provenance = made | {"data": data_facts, "settings": _without_methods(settings), "version": __version__}
            models[name] = finisher.model(f"{design.window.site}-{name}", fitter, stages[-1], provenance)
            path = [split.point(fitter, stages[-1], index) for index in range(len(stages[-1].trace.strengths))]
            chosen = stages[-1].index
            methods[name] = path[chosen] | {
                "chosen": chosen,
                "splits": [path[chosen]],
                "warnings": warnings,
                "path": path,
            }
            advance(1)
        others = (delayed(split.repeat)(number) for number in range(1, settings.repeats))
        for points, warned in Parallel(jobs, return_as="generator")(others) if settings.repeats > 1 else ():
            for name in settings.methods:
                methods[name]["splits"].append(points[name])
                methods[name]["warnings"] += warned[name]
            advance(len(points))
    _add_test_results(methods, models, counts, dataset, settings)
    for name, method in methods.items():
        for message in dict.fromkeys(method["warnings"]):
            log.warning("%s: %s", METHOD_TITLES[name], message)
    train = dataset.train
    results = {
        "format": run_folder.FORMAT,
        "format_version": run_folder.VERSION,
        "version": __version__,
        "command": None,
        "data": data_facts | {"site": design.window.site, "test": dataset.test.counts()} | sizes,
        "settings": asdict(settings) | {"n_columns": len(design.terms), "n_groups": len(design.groups)},
        "main_method": settings.methods[0],
        "methods": methods,
        "true_site_bases": np.round(base_shares(train.windows[train.is_true]), 5).tolist(),
    }
    return Run(models, json.loads(json.dumps(results)))


def _add_test_results(
    methods: dict[str, Any], models: dict[str, Model], counts: Counts, dataset: Dataset, settings: Settings
) -> None:
    weight = dataset.test.decoy_weight
    scores = [score_rows(model, counts.windows) for model in models.values()]
    is_papers = (dataset.name, dataset.window.site, settings.protocol) == ("memset", "donor", "paper")
    for name, own, result in zip(models, scores, assess(scores, counts, weight, settings.seed), strict=True):
        methods[name]["test"] = result
        methods[name]["curves"] = curves(own, counts, weight)
        methods[name]["calibration"] = calibration(models[name], own, counts, weight)
        if is_papers and name in PAPER_COR_MAX:
            methods[name]["paper_cor_max"] = PAPER_COR_MAX[name]


def _without_methods(settings: Settings) -> dict[str, Any]:
    return {key: value for key, value in asdict(settings).items() if key not in ("methods", "repeats")}


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


@dataclass(frozen=True)
class _Split:
    """Fits on one division of the training sites. The test sample is only ever measured."""

    dataset: Dataset
    design: Design
    settings: Settings
    test: Sample

    def fitter(self, number: int, jobs: int) -> tuple[Fitter, dict]:
        random = np.random.default_rng([self.settings.seed, number])
        return PROTOCOLS[self.settings.protocol](self.dataset, self.design, random, jobs)

    def fit(self, fitter: Fitter, name: str) -> tuple[list[Stage], list[str]]:
        stages = fitter.fit(METHODS[name])
        trace = stages[-1].trace
        sizes = np.array([self._size(solution.columns) for solution in trace.solutions])
        budget = [np.inf if most is None else most for most in (self.settings.max_variables, self.settings.max_groups)]
        stages[-1] = replace(
            stages[-1], index=trace.choose(allowed=(sizes[:, 0] <= budget[0]) & (sizes[:, 1] <= budget[1]))
        )
        is_empty = not len(stages[-1].solution.columns)
        return stages, shortcomings(stages) + ["No term was chosen, so every site gets the same score."] * is_empty

    def _size(self, columns: Any) -> tuple[int, int]:
        return len(columns), len(set(self.design.group_numbers[columns].tolist()))

    def point(self, fitter: Fitter, stage: Stage, index: int) -> dict[str, Any]:
        solution, true = stage.trace.solutions[index], self.test.weight * self.test.target
        n_variables, n_groups = self._size(solution.columns)
        validation = stage.trace.mean[index]
        if self.settings.protocol != "paper":
            validation = rank(held_out_predictor(fitter, stage, index), *held_out_classes(fitter)).cor_max()
        return {
            "test": {
                "cor_max": float(rank(solution.predict(self.test.matrix), true, self.test.weight - true).cor_max())
            },
            "validation": {"cor_max": float(validation)},
            "n_variables": n_variables,
            "n_groups": n_groups,
            "penalty": _finite(stage.trace.strengths[index]),
        }

    def repeat(self, number: int) -> tuple[dict[str, Any], dict[str, list[str]]]:
        fitter = self.fitter(number, 1)[0]
        fits = {name: self.fit(fitter, name) for name in self.settings.methods}
        points = {name: self.point(fitter, stages[-1], stages[-1].index) for name, (stages, _) in fits.items()}
        return points, {name: warnings for name, (_, warnings) in fits.items()}
