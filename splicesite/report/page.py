"""A run's report: one HTML file that opens offline, and each figure as PNG, SVG and CSV."""

import base64
import os
import warnings
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np

from splicesite.formats import run_folder
from splicesite.formats.text import Path, display_name
from splicesite.lasso.names import METHOD_TITLES, METRIC_TITLES
from splicesite.model.file import load_model
from splicesite.model.model import Model
from splicesite.report import accuracy_figures, findings, model_figures
from splicesite.report.style import METHOD_STYLES, Drawing, encode_figure, encode_table, house_style, name_data
from splicesite.support.errors import InputError


def write_report(folder: Path) -> None:
    """Draw the report of a run folder from its files. Nothing is fitted."""
    results = run_folder.read_results(folder)
    model = load_model(os.path.join(folder, "model.json"))
    try:
        drawn = report_files(results, model)
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, jinja2.TemplateError) as error:
        name = display_name(os.path.join(folder, "results.json"))
        raise InputError(f"the results are damaged ({type(error).__name__}: {str(error)[:100]})", name) from None
    run_folder.write_files(folder, drawn, stale=[])


def report_files(results: dict[str, Any], model: Model) -> dict[str, bytes]:
    drawn: dict[str, bytes] = {}
    images = {}
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # from a file's name in another script
        for name, drawing in _drawings(results, model).items():
            if drawing is not None:
                drawing = name_data(drawing, results["data"]["name"])
                drawn |= {f"figures/{name}.{kind}": encode_figure(drawing.figure, kind) for kind in ("png", "svg")}
                drawn[f"figures/{name}.csv"] = encode_table(drawing.table)
                images[name] = "data:image/svg+xml;base64," + base64.b64encode(drawn[f"figures/{name}.svg"]).decode()
    return drawn | {"report.html": _html(results, model, images).encode(errors="replace")}


def _drawings(results: dict[str, Any], model: Model) -> dict[str, Drawing | None]:
    methods = results["methods"]
    return {
        "sparsity_variables": accuracy_figures.sparsity(methods, "n_variables"),
        "sparsity_groups": accuracy_figures.sparsity(methods, "n_groups"),
        "logos": model_figures.logos(model, np.array(results["true_site_bases"], float)),
        "effects": model_figures.effects(model),
        "interactions": model_figures.interactions(model),
        "context": model_figures.context(model),
        "precision_recall": accuracy_figures.precision_recall(methods),
        "roc": accuracy_figures.roc(methods),
        "calibration": accuracy_figures.calibration(methods),
    }


def _html(results: dict[str, Any], model: Model, images: dict[str, str]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["number"] = lambda value, form=",": format(value, form).replace("-", "−")
    best, smallest = findings.smallest_near_best(results["methods"])
    return environment.from_string((files("splicesite.report") / "report.html.jinja").read_text("utf-8")).render(
        results=results,
        data=results["data"],
        settings=results["settings"],
        methods=results["methods"],
        model=model,
        images=images,
        summary=findings.summary(results),
        splits={name: findings.over_splits(method) for name, method in results["methods"].items()},
        best=best,
        near_best=findings.NEAR_BEST,
        smallest=smallest,
        strongest=findings.strongest_terms(model),
        titles=METHOD_TITLES,
        metrics=METRIC_TITLES,
        styles=METHOD_STYLES,
    )
