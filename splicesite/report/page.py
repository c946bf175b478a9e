"""A run's report: one HTML file that opens offline, and each figure as PNG, SVG and CSV."""

import base64
import os
from collections import Counter
from collections.abc import Iterator
from typing import Any

import jinja2
import matplotlib
import numpy as np

from splicesite.exon_model.kinds import EXON_EVIDENCE, KINDS
from splicesite.exon_model.loading import AnyModel, as_site_model, load_model
from splicesite.exon_model.model import ExonModel
from splicesite.formats.files import run_folder
from splicesite.formats.files.text import StrPath, display_name
from splicesite.lasso.names import METHOD_TITLES, METRIC_TITLES, method_title
from splicesite.report import accuracy_figures, comparison, exon_figures, findings, model_figures
from splicesite.report.style import Drawing, encode_figure, encode_table, house_style, method_styles, name_data
from splicesite.report.templating import templates
from splicesite.site_model.model import Model
from splicesite.support.errors import InputError


def write_report(folder: StrPath) -> None:
    """Draw the report of a run folder from its files. Nothing is fitted.

    Parameters
    ----------
    folder : str or path
        A folder that `train` or `Run.save` wrote, in this release or an earlier one. `report.html` and the files in
        `figures/` are written there, in place of any earlier ones.

    Raises
    ------
    InputError
        If `results.json` or `model.json` is damaged, or is from a later release.
    """
    results = run_folder.read_results(folder)
    model = load_model(os.path.join(folder, "model.json"))
    try:
        _add_selected_groups(results, folder)
        drawn = report_files(results, model)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, jinja2.TemplateError) as error:
        name = display_name(os.path.join(folder, "results.json"))
        raise InputError(f"the results are damaged ({type(error).__name__}: {str(error)[:100]})", name) from None
    run_folder.write_files(folder, drawn, stale=[])


def _add_selected_groups(results: dict[str, Any], folder: StrPath) -> None:
    """Earlier releases kept them only in the models' files."""
    for name, method in results.get("methods", {}).items():
        path = os.path.join(folder, "models", f"{name}.json")
        if "groups" not in method and name in METHOD_TITLES and os.path.exists(path):
            method["groups"] = Counter(term.group for term in as_site_model(path).terms)


def report_files(results: dict[str, Any], model: AnyModel) -> dict[str, bytes]:
    drawn: dict[str, bytes] = {}
    images = {}
    # Text stays text, which spares tracing each letter and lets a user edit a figure.
    with house_style(), matplotlib.rc_context({"svg.fonttype": "none"}):
        drawings = _exon_drawings(results, model) if isinstance(model, ExonModel) else _drawings(results, model)
        for name, drawing in drawings:
            if drawing is not None:
                drawing = name_data(drawing, results["data"]["name"])
                drawn |= {f"figures/{name}.{kind}": encode_figure(drawing.figure, kind) for kind in ("png", "svg")}
                drawn[f"figures/{name}.csv"] = encode_table(drawing.table)
                images[name] = "data:image/svg+xml;base64," + base64.b64encode(drawn[f"figures/{name}.svg"]).decode()
    page = _exon_html(results, model, images) if isinstance(model, ExonModel) else _html(results, model, images)
    return drawn | {"report.html": page.encode(errors="replace")}


def _drawings(results: dict[str, Any], model: Model) -> Iterator[tuple[str, Drawing | None]]:
    methods = results["methods"]
    yield "sparsity_variables", accuracy_figures.sparsity(methods, "n_variables")
    yield "sparsity_groups", accuracy_figures.sparsity(methods, "n_groups")
    yield "logos", model_figures.logos(model, np.array(results["true_site_bases"], float))
    yield "effects", model_figures.effects(model)
    yield "interactions", model_figures.interactions(model)
    yield "context", model_figures.context(model)
    yield "precision_recall", accuracy_figures.precision_recall(methods)
    yield "roc", accuracy_figures.roc(methods)
    yield "calibration", accuracy_figures.calibration(methods, results["data"]["test"]["decoy_weight"])


def _html(results: dict[str, Any], model: Model, images: dict[str, str]) -> str:
    methods, test = results["methods"], results["data"]["test"]
    bins = comparison.calibration_bins(methods[results["main_method"]], test["decoy_weight"])
    sized = {name: method for name, method in methods.items() if method["n_variables"] is not None}
    grouped = {name: method for name, method in methods.items() if method.get("groups") is not None}
    return (
        templates()
        .get_template("report.html.jinja")
        .render(
            results=results,
            data=results["data"],
            settings=results["settings"],
            methods=methods,
            model=model,
            images=images,
            summary=findings.summary(results),
            verdict=findings.verdict(results),
            beside_the_paper=findings.beside_the_paper(methods),
            sized=sized,
            grouped=grouped,
            group_sizes=comparison.group_sizes(grouped),
            kept_groups=findings.kept_groups(grouped) if results["main_method"] in grouped else {},
            standings=comparison.standings(methods),
            split_means={name: comparison.means(method["splits"]) for name, method in methods.items()},
            smallest={name: comparison.smallest_models(method) for name, method in sized.items()},
            fixed_margin=None if comparison.has_measured_noise(methods) else comparison.FIXED_MARGIN,
            group_counts=comparison.group_counts(sized),
            calibration_advice=findings.calibration_advice(bins),
            strongest=findings.strongest_terms(model),
            titles={name: method_title(name) for name in methods},
            metrics=METRIC_TITLES,
            styles=method_styles(methods),
        )
    )


def _exon_drawings(results: dict[str, Any], model: ExonModel) -> Iterator[tuple[str, Drawing | None]]:
    yield "exon_evidence", exon_figures.evidence(results["sites"])
    yield "exon_sparsity", exon_figures.sparsity(results["paths"])
    yield "exon_lengths", exon_figures.lengths(results["lengths"], model.chain)
    yield "precision_recall", exon_figures.precision_recall(results["sites"])
    yield "calibration", exon_figures.calibration(results["sites"])


def _exon_html(results: dict[str, Any], model: ExonModel, images: dict[str, str]) -> str:
    shown = ("acceptor", "acceptor context", "donor", "donor context", "codon pairs")
    kinds = {}
    for kind, weights in zip(KINDS, model.chain.evidence.tolist(), strict=True):
        applies = kind.has_acceptor, kind.has_acceptor, kind.has_donor, kind.has_donor, kind.is_coding
        kinds[kind.name] = [
            weights[EXON_EVIDENCE.index(name)] if is_used else None
            for name, is_used in zip(shown, applies, strict=True)
        ]
    sites = model.chain.donor, model.chain.acceptor
    return (
        templates()
        .get_template("exons.html.jinja")
        .render(
            results=results,
            data=results["data"],
            settings=results["settings"],
            sites=results["sites"],
            model=model,
            n_terms=sum(len(site.signal.terms) + len(site.context.terms) for site in sites),
            shown_evidence=shown,
            kinds=kinds,
            images=images,
            metrics=METRIC_TITLES,
        )
    )
