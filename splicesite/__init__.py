"""Explainable splice-site prediction with the Co-adaptive Lasso.

The names in `__all__` are the public interface. Each is imported on first use, so that scoring never waits for
the solver, scikit-learn or matplotlib.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from splicesite.support.version import __version__ as __version__

if TYPE_CHECKING:
    from splicesite.features.design import design_matrix
    from splicesite.formats.table_layout import TableOptions
    from splicesite.lasso.estimators import (
        CoadaptiveLassoClassifier,
        CoadaptiveLassoRegressor,
        GroupLassoClassifier,
        GroupLassoRegressor,
        LassoClassifier,
        LassoRegressor,
    )
    from splicesite.lasso.metrics import cor_max
    from splicesite.model.explain import Explanation
    from splicesite.model.file import load_model
    from splicesite.model.model import Model
    from splicesite.report.explanation_figure import plot_explanation
    from splicesite.report.page import write_report
    from splicesite.scanning.scan import scan
    from splicesite.support.errors import InputError, UsageError
    from splicesite.training.evaluation import evaluate
    from splicesite.training.run import Run
    from splicesite.training.simulations import simulate
    from splicesite.training.train import train
    from splicesite.variants.annotate import annotate

_HOMES = {
    "InputError": "support.errors",
    "UsageError": "support.errors",
    "design_matrix": "features.design",
    "TableOptions": "formats.table_layout",
    "annotate": "variants.annotate",
    "scan": "scanning.scan",
    "CoadaptiveLassoClassifier": "lasso.estimators",
    "CoadaptiveLassoRegressor": "lasso.estimators",
    "GroupLassoClassifier": "lasso.estimators",
    "GroupLassoRegressor": "lasso.estimators",
    "LassoClassifier": "lasso.estimators",
    "LassoRegressor": "lasso.estimators",
    "cor_max": "lasso.metrics",
    "Explanation": "model.explain",
    "load_model": "model.file",
    "Model": "model.model",
    "plot_explanation": "report.explanation_figure",
    "write_report": "report.page",
    "evaluate": "training.evaluation",
    "Run": "training.run",
    "simulate": "training.simulations",
    "train": "training.train",
}

__all__ = [
    "CoadaptiveLassoClassifier",
    "CoadaptiveLassoRegressor",
    "Explanation",
    "GroupLassoClassifier",
    "GroupLassoRegressor",
    "InputError",
    "LassoClassifier",
    "LassoRegressor",
    "Model",
    "Run",
    "TableOptions",
    "UsageError",
    "annotate",
    "cor_max",
    "design_matrix",
    "evaluate",
    "load_model",
    "plot_explanation",
    "scan",
    "simulate",
    "train",
    "write_report",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'splicesite' has no attribute {name!r}")
    return getattr(import_module(f"splicesite.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
