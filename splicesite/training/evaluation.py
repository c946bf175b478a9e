"""Measuring models on labelled sites."""

import logging
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from splicesite.exon_model.decoding.reading import score_places
from splicesite.exon_model.loading import AnyModel, as_model, as_site_model
from splicesite.exon_model.model import ExonModel
from splicesite.exon_model.weights import SiteScale
from splicesite.features.window import CORES, STANDARD_WINDOWS, Window
from splicesite.formats.files.text import StrPath, display_name
from splicesite.formats.tables.sequence_layout import TableOptions
from splicesite.lasso.intervals import Bootstrap, bootstrap
from splicesite.lasso.metrics import METRICS, rank
from splicesite.reference.defaults import MIN_INTRON
from splicesite.reference.reference import Reference, open_reference
from splicesite.site_model.linear import ScoreScale, score_rows
from splicesite.site_model.model import Model
from splicesite.support.arrays import Codes, Floats
from splicesite.support.errors import UsageError
from splicesite.support.progress import Progress, silent
from splicesite.training.competitors import SequenceClassifier
from splicesite.training.datasets.annotated import genome_sites
from splicesite.training.datasets.sites import Counts, Sites
from splicesite.training.datasets.sources import Data, load_test_sites

log = logging.getLogger(__name__)

Measured = AnyModel | SequenceClassifier

_CURVE_POINTS = 300
_CALIBRATION_EDGES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9)


def assess(scores: Sequence[Floats], counts: Counts, decoy_weight: float, seed: int) -> list[dict[str, Any]]:
    """Each metric with its 95% interval and, after the first set of scores, its paired difference from the first."""
    return with_intervals(bootstrap(scores, counts.true, counts.decoys, decoy_weight, seed))


def with_intervals(measured: Sequence[Bootstrap]) -> list[dict[str, Any]]:
    first = measured[0]
    results: list[dict[str, Any]] = []
    for resampled in measured:
        result: dict[str, Any] = {
            **resampled.estimates,
            "intervals": {name: resampled.interval(name) for name in METRICS},
        }
        if resampled is not first:
            result["minus_first"] = {
                name: {
                    "value": resampled.estimates[name] - first.estimates[name],
                    "interval": resampled.interval_of_difference(first, name),
                }
                for name in METRICS
            }
        results.append(result)
    return results


def curves(scores: Floats, counts: Counts, decoy_weight: float) -> dict[str, list[float]]:
    points = rank(scores, counts.true, counts.decoys * decoy_weight).curves()
    kept = np.unique(np.linspace(0, len(points["recall"]) - 1, _CURVE_POINTS).round().astype(int))
    return {name: np.round(values[kept], 6).tolist() for name, values in points.items()}


def calibration(model: ScoreScale, scores: Floats, counts: Counts, decoy_weight: float) -> list[dict[str, float]]:
    """Predicted against observed share of true sites, in bins of probability.

    A site model is given these sites' own prior. An exon model is not: its chain already tells how dense exons are.
    """
    if isinstance(model, SequenceClassifier) and not model.has_probabilities:
        return []
    weight = counts.true + counts.decoys * decoy_weight
    prior = None if isinstance(model, SiteScale) else counts.true.sum() / weight.sum()
    predicted = model.probability(scores, prior=prior)
    bins = np.searchsorted(_CALIBRATION_EDGES, predicted)
    sizes = np.bincount(bins, weight)
    expected = np.bincount(bins, weight * predicted)
    observed = np.bincount(bins, counts.true)
    return [
        {"sites": sizes[k], "predicted": expected[k] / sizes[k], "observed": observed[k] / sizes[k]}
        for k in np.flatnonzero(sizes)
    ]


def _score_inner_windows(model: Model | SequenceClassifier, windows: Codes, outer: Window) -> Floats:
    """Score the part of each `outer` window that the model reads."""
    start = outer.junction - model.window.junction
    inner = windows[:, start : start + model.window.length]
    return score_rows(model, inner) if isinstance(model, Model) else model.score_rows(inner)


def score_genome_sites(
    models: Sequence[Measured], reference: Reference, sites: Sites, window: Window
) -> tuple[Counts, list[Floats]]:
    """The sites as counts, and each model's scores for them. An exon model tells apart sites with the same window."""
    if not any(isinstance(model, ExonModel) for model in models):
        counts = Counts.of(sites.windows, sites.is_true)
    else:
        counts = Counts(sites.windows, 1.0 * sites.is_true, 1.0 * ~sites.is_true)
    scores = []
    for model in models:
        if isinstance(model, ExonModel):
            assert sites.places is not None
            scores.append(score_places(reference, model, window.site, sites.places))
        else:
            scores.append(_score_inner_windows(model, counts.windows, window))
    return counts, scores


def _shared_window(models: Sequence[Measured], site: str | None) -> Window:
    """The least one that holds every model's."""
    windows = [model.window for model in models if not isinstance(model, ExonModel)]
    site = site or (windows[0].site if windows else "donor")
    if len(windows) < len(models):
        windows.append(STANDARD_WINDOWS[site])
    if any(window.site != site for window in windows):
        raise UsageError("donor and acceptor models can't be measured on the same sites")
    return Window(site, max(window.exon for window in windows), max(window.intron for window in windows))


def _warn_if_trained_on(model: Measured, genome: StrPath) -> None:
    data = None if isinstance(model, SequenceClassifier) else model.provenance.get("data")
    if (
        isinstance(data, dict)
        and data.get("name") == os.path.basename(genome)
        and isinstance(data.get("test_regions"), list)
    ):
        options = " ".join(f"--region {region}" for region in data["test_regions"])
        log.warning("%s was trained on a genome of this name, which flatters it. It held out: %s", model.name, options)


def evaluate(
    *models: Any,
    data: "Data | None" = None,
    genome: StrPath | None = None,
    annotation: StrPath | None = None,
    regions: Sequence[str] = (),
    site: str | None = None,
    min_intron: int = MIN_INTRON,
    seed: int = 0,
    strict: bool = False,
    table: TableOptions | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Measure models of one kind of site on the same sites: labelled `data`, or a `genome` and its annotation.

    Parameters
    ----------
    *models : Model, ExonModel, str, path or pipeline
        Each is a model, a shipped model's name, a model file, a run folder, or a fitted scikit-learn pipeline that
        reads sequences. The default is "donor".
    data : str, path or DataFrame, optional
        "memset", "example", or MEMset's archive or folder, for their test sites; or a table of labelled sites, for all
        of them.
    genome : str or path, optional
        A genome to take the sites from, in place of `data`. An exon model needs one.
    annotation : str or path, optional
        The genome's genes, as GTF, GFF3, BED12 or genePred.
    regions : sequence of str
        The parts of the genome to measure on, each a contig or "NAME:START-END". By default, all of it.
    site : {"donor", "acceptor"}, optional
        The kind to measure an exon model on: by default, the other models' kind, or donors. A pipeline with no
        `InteractionEncoder` is given this kind's usual window.
    min_intron : int
        Gaps between exons of fewer bases than this are not introns.
    seed : int
        Decides the bootstrap, and any sampling of a large genome's decoys.
    strict : bool
        Make a bad row of `data` an error. Otherwise it is left out, with a warning.
    table : TableOptions, optional
        The columns, sheet and encoding of `data`, if they are not to be worked out.
    progress : callable
        Shows the progress of MEMset's download, as in `train`.

    Returns
    -------
    dict
        What `evaluate --json` writes. "data" counts the sites. "models" has each model's metrics, their 95%
        "intervals" and its "calibration" and, after the first model, its paired differences in "minus_first".

    Raises
    ------
    UsageError
        If there is not just one of `data` and `genome`, or the models are for different kinds of site.
    InputError
        If a model or an input can't be read, or there are too few sites.
    """
    if site not in (None, *CORES):
        raise UsageError(f"the site must be donor or acceptor, not {site!r}")
    loaded = [
        as_model(model)
        if isinstance(model, str | os.PathLike | Model | ExonModel)
        else SequenceClassifier(model, STANDARD_WINDOWS[site or "donor"])
        for model in models or ["donor"]
    ]
    if (data is None) == (genome is None) or (genome is None and (annotation or regions)):
        raise UsageError("give either --data, or --genome with its --annotation and any --region")
    window = _shared_window(loaded, site)
    if genome is not None:
        if not regions:
            for model in loaded:
                _warn_if_trained_on(model, genome)
        with open_reference(genome, annotation, min_intron) as reference:
            name, sites = display_name(genome), genome_sites(reference, window, regions, seed)
            sites.require(2, "measure a model", name)
            counts, scores = score_genome_sites(loaded, reference, sites, window)
    elif data is not None:
        site_models = [model if isinstance(model, SequenceClassifier) else as_site_model(model) for model in loaded]
        name, sites = load_test_sites(data, window, table or TableOptions(), strict, progress)
        sites.require(2, "measure a model", name)
        counts = Counts.of(sites.windows, sites.is_true)
        scores = [_score_inner_windows(model, counts.windows, window) for model in site_models]
    scales = [model.scales[window.site] if isinstance(model, ExonModel) else model for model in loaded]
    results = zip(scales, scores, assess(scores, counts, sites.decoy_weight, seed), strict=True)
    return {
        "data": {"name": name, "site": window.site, **sites.counts()},
        "models": [
            {"name": model.name, **result, "calibration": calibration(model, model_scores, counts, sites.decoy_weight)}
            for model, model_scores, result in results
        ],
    }
