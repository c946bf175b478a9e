"""Fitting the methods on a data set, and the run that results."""

import json
import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from statistics import fmean, stdev
from typing import Any

import numpy as np

from splicesite.exon_model import document as exon_document
from splicesite.exon_model.loading import AnyModel
from splicesite.exon_model.model import ExonModel
from splicesite.features.design import Design
from splicesite.formats.files import run_folder
from splicesite.formats.files.text import StrPath
from splicesite.lasso.intervals import Bootstrap, bootstrap
from splicesite.lasso.methods import Stage
from splicesite.lasso.names import PAPER_COR_MAX, method_title
from splicesite.report.comparison import SIZES, mean_size
from splicesite.site_model.document import to_json
from splicesite.site_model.linear import ScoreScale, score_rows
from splicesite.site_model.model import Model
from splicesite.support.blas import one_blas_thread
from splicesite.support.progress import Progress
from splicesite.support.public import public
from splicesite.support.signals import starting_workers
from splicesite.support.version import __version__
from splicesite.training.competitors import Competitor
from splicesite.training.contrasts import CONTRAST_METHODS
from splicesite.training.datasets.sites import Counts, Dataset
from splicesite.training.evaluation import assess, calibration, curves, with_intervals
from splicesite.training.finishing import Finisher, base_shares
from splicesite.training.fitting import Experiment, MethodFit, Point, Settings, finite_or_none

log = logging.getLogger(__name__)


@public
@dataclass(frozen=True)
class Run:
    """What `train` returns: the fitted models, and how well they did.

    Parameters
    ----------
    models : mapping of str to Model or ExonModel
        One model for each of our methods, by its name, from the first split. A competitor has only results.
    results : dict
        What `results.json` holds: the data, the settings, and each method's path and metrics.
    """

    models: Mapping[str, AnyModel]
    results: dict[str, Any] = field(repr=False)

    @property
    def model(self) -> AnyModel:
        """The Co-adaptive Lasso's model or, if that was not fitted, the first method's."""
        return self.models[self.results.get("main_method", "coadaptive")]

    def save(self, folder: StrPath) -> None:
        """Write the models and results. `splicesite.write_report(folder)` adds the report.

        Parameters
        ----------
        folder : str or path
            The run folder. It is made if need be, an earlier run in it is replaced, and other files are left alone.

        Raises
        ------
        InputError
            If the folder can't be written to, or a file that is no part of a run would be overwritten.
        """
        run_folder.replace_run(folder, run_files(self))


def run_files(run: Run) -> dict[str, bytes]:
    texts = {f"models/{name}.json": to_json(model) for name, model in run.models.items() if isinstance(model, Model)}
    main = run.model
    texts["model.json"] = exon_document.to_json(main) if isinstance(main, ExonModel) else to_json(main)
    texts["results.json"] = json.dumps(run.results, indent=1, allow_nan=False)
    return {name: text.encode() for name, text in texts.items()}


@one_blas_thread()
def fit_run(
    dataset: Dataset,
    design: Design,
    settings: Settings,
    jobs: int,
    progress: Progress,
    competitors: Sequence[Competitor] = (),
) -> Run:
    """The first split gives the models and their paths. Further splits give means, and show how much they vary."""
    experiment = Experiment(dataset, design, settings, Counts.of(dataset.test.windows, dataset.test.is_true))
    finisher = Finisher(dataset, design)
    models: dict[str, Model] = {}
    fits: dict[str, list[MethodFit]] = {}  # for each method, one a split

    with progress("Fitting", (len(settings.methods) + len(competitors)) * settings.repeats) as advance:
        split = experiment.split(0, jobs)
        for name, stages, warnings in experiment.fit_methods(split.fitter):
            provenance = _provenance(experiment, name, stages)
            models[name] = finisher.model(f"{design.window.site}-{name}", split.fitter, stages[-1], provenance)
            fits[name] = [experiment.describe(split.fitter, stages[-1], warnings)]
            advance(1)
        for competitor in competitors:
            fits[competitor.name] = [competitor.fit(experiment, split)]
            advance(1)
        for further in _further_splits(experiment, competitors, jobs):
            for name, fit in further.items():
                fits[name].append(fit)
            advance(len(further))

    methods = {name: _method_entry(design, splits) for name, splits in fits.items()}
    if settings.repeats > 1:
        for name, entry in _over_splits(experiment, fits).items():
            methods[name]["over_splits"] = entry
    for name, measured in _test_results(experiment, models, fits).items():
        methods[name] |= measured
        for message in dict.fromkeys(methods[name]["warnings"]):
            log.warning("%s: %s", method_title(name), message)
    return Run(models, _results(experiment, split.sizes, methods))


def _further_splits(
    experiment: Experiment, competitors: Sequence[Competitor], jobs: int
) -> Iterable[dict[str, MethodFit]]:
    numbers = range(1, experiment.settings.repeats)
    if not numbers:
        return []  # without loading joblib, or starting any workers
    from joblib import Parallel, delayed

    with starting_workers():
        tasks = (delayed(_further_split)(experiment, competitors, number) for number in numbers)
        return Parallel(jobs, return_as="generator")(tasks)


@one_blas_thread()
def _further_split(experiment: Experiment, competitors: Sequence[Competitor], number: int) -> dict[str, MethodFit]:
    """This may run in another process."""
    split = experiment.split(number, jobs=1)
    fits = {
        method: experiment.describe(split.fitter, stages[-1], warnings)
        for method, stages, warnings in experiment.fit_methods(split.fitter)
    }
    return fits | {competitor.name: competitor.fit(experiment, split) for competitor in competitors}


def _method_entry(design: Design, splits: list[MethodFit]) -> dict[str, Any]:
    """A method's entry in results.json, less what is measured on finished models."""
    first = splits[0]
    return first.path[first.chosen] | {
        "chosen": first.chosen,
        "splits": [
            fit.path[fit.chosen] | {"smallest": {size: fit.path[place] for size, place in fit.smallest.items()}}
            for fit in splits
        ],
        "warnings": [warning for fit in splits for warning in fit.warnings],
        "path": first.path,
        "groups": _group_sizes(design, first),
    }


def _group_sizes(design: Design, fit: MethodFit) -> Counter[str] | None:
    """The number of variables in each group that the chosen model uses."""
    return None if fit.columns is None else Counter(design.terms[column].group for column in fit.columns)


def _test_results(
    experiment: Experiment, models: dict[str, Model], fits: dict[str, list[MethodFit]]
) -> dict[str, dict[str, Any]]:
    """The metrics, curves and calibration on the test sites of each finished model, and of each competitor."""
    dataset, settings, counts = experiment.dataset, experiment.settings, experiment.test_counts
    decoy_weight = dataset.test.decoy_weight
    all_scores = [
        score_rows(models[name], counts.windows) if name in models else splits[0].test_scores
        for name, splits in fits.items()
    ]
    all_metrics = assess(all_scores, counts, decoy_weight, settings.seed)
    is_papers_task = (dataset.name, dataset.window.site, settings.protocol) == ("memset", "donor", "paper")
    results: dict[str, dict[str, Any]] = {}
    for name, scores, metrics in zip(fits, all_scores, all_metrics, strict=True):
        results[name] = {
            "test": metrics,
            "curves": curves(scores, counts, decoy_weight),
            "calibration": calibration(ScoreScale(), scores, counts, decoy_weight),
        }
        if is_papers_task and name in PAPER_COR_MAX:
            results[name]["paper_cor_max"] = PAPER_COR_MAX[name]
    return results


def _data_facts(dataset: Dataset) -> dict[str, Any]:
    return {
        "name": dataset.name,
        "description": dataset.description,
        "sha256": dataset.sha256,
        "train": dataset.train.counts(),
        **dataset.details,
    }


def _provenance(experiment: Experiment, method: str, stages: list[Stage]) -> dict[str, Any]:
    """How a model was made, for its file."""
    settings = asdict(experiment.settings)
    del settings["methods"], settings["repeats"]  # neither changes this model
    if not (experiment.settings.orthonormalize and method in CONTRAST_METHODS):
        del settings["orthonormalize"]
    return {
        "method": method,
        "penalties": [finite_or_none(stage.strength) for stage in stages],
        "data": _data_facts(experiment.dataset),
        "settings": settings,
        "version": __version__,
    }


def _results(experiment: Experiment, split_sizes: dict[str, Any], methods: dict[str, Any]) -> dict[str, Any]:
    dataset, design, settings = experiment.dataset, experiment.design, experiment.settings
    true_windows = dataset.train.windows[dataset.train.is_true]
    results = {
        "format": run_folder.FORMAT,
        "format_version": run_folder.VERSION,
        "version": __version__,
        "command": None,
        "data": _data_facts(dataset) | {"site": design.window.site, "test": dataset.test.counts()} | split_sizes,
        "settings": asdict(settings) | {"n_columns": len(design.terms), "n_groups": len(design.groups)},
        "main_method": settings.methods[0],
        "methods": methods,
        "true_site_bases": np.round(base_shares(true_windows), 5).tolist(),
    }
    # Through JSON and back, so that `Run.results` is just what reading the file gives.
    return json.loads(json.dumps(results))


def _over_splits(experiment: Experiment, fits: dict[str, list[MethodFit]]) -> dict[str, dict[str, Any]]:
    """For each method, from its fit on each split, the entry "over_splits" of `results.json`."""
    n_splits, test = experiment.settings.repeats, experiment.test_counts
    scores = [fit.test_scores for splits in fits.values() for fit in splits]
    # Every split is tested on the same sites, so averaging leaves their noise in. Shared resamples keep it there.
    resampled = bootstrap(
        scores, test.true, test.decoys, experiment.dataset.test.decoy_weight, experiment.settings.seed
    )
    means = [Bootstrap.mean_of(resampled[start : start + n_splits]) for start in range(0, len(scores), n_splits)]
    return {
        name: {"test": accuracy, "group_counts": _group_counts(experiment, splits), "path": _mean_path(splits)}
        for (name, splits), accuracy in zip(fits.items(), with_intervals(means), strict=True)
    }


def _group_counts(experiment: Experiment, splits: list[MethodFit]) -> dict[str, int] | None:
    """In how many splits the chosen model uses each group, in the design's order."""
    if any(fit.columns is None for fit in splits):
        return None
    counts = Counter(group for fit in splits for group in _group_sizes(experiment.design, fit) or ())
    return {term.group: counts[term.group] for term in experiment.design.terms}


def _mean_path(splits: list[MethodFit]) -> list[Point]:
    """At each step down the grid of penalties, as far as every split went."""
    return [_mean_point(points) for points in zip(*(fit.path for fit in splits), strict=False)]


def _mean_point(points: tuple[Point, ...]) -> Point:
    test = [point["test"]["cor_max"] for point in points]
    return {
        "test": {"cor_max": fmean(test), "deviation": stdev(test)},
        "validation": {"cor_max": fmean(point["validation"]["cor_max"] for point in points)},
        **{size: mean_size(points, size) for size in SIZES},
    }
