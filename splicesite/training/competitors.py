"""A user's own scikit-learn classifiers, selected and measured as our methods are.

scikit-learn takes a second to load, so it is imported only where there is such a classifier.
"""

import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from splicesite.features.alphabet import decode_rows
from splicesite.features.design import Design, requested_design
from splicesite.features.window import Window
from splicesite.formats.tables.sequence_layout import TRUE_LABELS, plain_label
from splicesite.lasso.losses import LogisticLoss
from splicesite.lasso.metrics import rank
from splicesite.lasso.names import METHOD_TITLES
from splicesite.site_model.linear import ScoreScale
from splicesite.support.arrays import Codes, Floats, Ints
from splicesite.support.errors import UsageError
from splicesite.training.datasets.sites import Counts
from splicesite.training.finishing import line_to_bits, platt_line
from splicesite.training.fitting import Experiment, HeldOut, MethodFit
from splicesite.training.protocols import Split

_LEAST_PROBABILITY = 1e-15


@dataclass(frozen=True)
class Competitor:
    """`path` holds unfitted classifiers, of which one is chosen."""

    name: str
    path: list[Any]

    def fit(self, experiment: Experiment, split: Split) -> MethodFit:
        design = experiment.design
        with _blamed_on(f"the competitor {self.name!r}"), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fitted = self._fit_on(split.fit_rows, experiment, split)
            held_out, held_scores = self._held_out(fitted, experiment, split)
            X = _columns(design, experiment.test_counts.windows)
            test_scores = [_scores(model, _readable(X, model)) for model in fitted]
        notes = [str(warning.message).strip().partition("\n")[0] for warning in caught]
        columns = [_used_columns(model, len(design.terms)) for model in fitted]
        validation = [float(rank(scores, held_out.true, held_out.decoys).cor_max()) for scores in held_scores]
        allowed = np.array([experiment.is_within_budget(used) for used in columns])
        if not allowed.any():
            notes.append("None of its models is known to be within the budget, so it was chosen without one.")
            allowed[:] = True
        merits = validation
        if experiment.settings.protocol == "full":
            merits = [-_deviance(model, scores, held_out) for model, scores in zip(fitted, held_scores, strict=True)]
        chosen = int(np.where(allowed, merits, -np.inf).argmax())
        path = [experiment.point(*facts) for facts in zip(test_scores, validation, columns, strict=True)]
        smallest = held_out.smallest_on(path, allowed, held_scores.__getitem__)
        slope, level = line_to_bits(held_scores[chosen], held_out.true, held_out.decoys)
        bits = slope * test_scores[chosen] + level
        return MethodFit(path, chosen, smallest, bits, columns[chosen], list(dict.fromkeys(notes)))

    def _fit_on(self, rows: Ints, experiment: Experiment, split: Split) -> list[Any]:
        from sklearn.base import clone
        from sklearn.utils.validation import has_fit_parameter

        sites, weight, fitted = experiment.dataset.train, split.weight[rows], []
        X, y = _columns(experiment.design, sites.windows[rows]), sites.is_true[rows].astype(int)
        for model in map(clone, self.path):
            options = model.get_params()
            unseeded = [key for key in options if key.endswith("random_state") and options[key] is None]
            model.set_params(**dict.fromkeys(unseeded, experiment.settings.seed))
            weighting = {"sample_weight": weight} if (weight != 1).any() else {}
            if weighting and not has_fit_parameter(model, "sample_weight"):
                warnings.warn("It takes no sample_weight, so each sampled decoy counted as one.", stacklevel=1)
                weighting = {}
            model.fit(_readable(X, model), y, **weighting)
            fitted.append(model)
        return fitted

    def _held_out(self, fitted: list[Any], experiment: Experiment, split: Split) -> tuple[HeldOut, Floats]:
        """The held-out rows with the folds end to end, and models × rows of scores from fits that never saw them."""
        sites, weights, scores = experiment.dataset.train, [], []
        for held in split.held_rows:
            others = split.fit_rows[~np.isin(split.fit_rows, held)]
            models = fitted if len(others) == len(split.fit_rows) else self._fit_on(others, experiment, split)
            windows, is_true, weight = sites.windows[held], sites.is_true[held], split.weight[held]
            counts, squares = Counts.of(windows, is_true, weight), Counts.of(windows, is_true, weight**2)
            weights.append([counts.true, counts.decoys, squares.decoys])
            X = _columns(experiment.design, counts.windows)
            scores.append([_scores(model, _readable(X, model)) for model in models])
        return HeldOut(*np.hstack(weights)), np.hstack(scores)


def read_competitors(given: Any) -> list[Competitor]:
    """Refuses what it can before any data is read."""
    if given is None:
        return []
    if not isinstance(given, Mapping):
        raise UsageError("competitors must be a dict from each name to a classifier, or to a list of classifiers")
    competitors = []
    for name, value in given.items():
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise UsageError(f"a competitor's name must be one line of text, not {name!r}")
        if name in METHOD_TITLES or name in METHOD_TITLES.values():
            raise UsageError(f"{name!r} is the name of one of our methods, so give the competitor another")
        path = list(value) if isinstance(value, list | tuple) else [value]
        if not path:
            raise UsageError(f"the competitor {name!r} is an empty list")
        for model in path:
            _require_scores(model, f"the competitor {name!r}")
        competitors.append(Competitor(name, path))
    return competitors


class SequenceClassifier(ScoreScale):
    """A fitted pipeline that reads sequences: windows of its encoder, or of the `usual` kind if it has none."""

    def __init__(self, pipeline: Any, usual: Window) -> None:
        from splicesite.features.encoder import InteractionEncoder

        _require_scores(pipeline, f"the {type(pipeline).__name__}")
        if not hasattr(pipeline, "classes_"):
            raise UsageError(f"the {type(pipeline).__name__} must be fitted before it is measured")
        self._pipeline = pipeline = getattr(pipeline, "best_estimator_", pipeline)
        self.name = type(pipeline[-1] if hasattr(pipeline, "steps") else pipeline).__name__
        if [plain_label(str(label)).lower() in TRUE_LABELS for label in pipeline.classes_] != [False, True]:
            raise UsageError(f"the {self.name} has the classes {pipeline.classes_}; fit it on labels of 0 and 1")
        encoders = [part for part in pipeline.get_params().values() if isinstance(part, InteractionEncoder)]
        self.window = requested_design(**encoders[0].get_params()).window if encoders else usual
        self.has_probabilities = hasattr(pipeline, "predict_proba")

    def score_rows(self, windows: Codes) -> Floats:
        import pandas

        texts, names = decode_rows(windows), getattr(self._pipeline, "feature_names_in_", ())
        with _blamed_on(f"the {self.name}, given sequences of {self.window.length} bases,"):
            return _scores(self._pipeline, pandas.DataFrame(texts, columns=names) if len(names) == 1 else texts)

    def probability(self, scores: Any, *, prior: float | None = None) -> Floats:
        """Its own, whatever the prior: the share of true sites that it was fitted on is not known."""
        return 1 / (1 + np.exp(-scores))


def _require_scores(model: Any, title: str) -> None:
    if isinstance(model, type) or not all(hasattr(model, method) for method in ("fit", "get_params")):
        raise UsageError(f"{title} must be a scikit-learn classifier, such as LogisticRegression()")
    if not hasattr(model, "predict_proba") and not hasattr(model, "decision_function"):
        raise UsageError(f"{title} gives no scores: it has neither predict_proba nor decision_function")


@contextmanager
def _blamed_on(title: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, AttributeError, LookupError) as error:
        raise UsageError(f"{title} failed: {error}") from error


def _columns(design: Design, windows: Codes) -> Any:
    """With their names and groups, as `InteractionEncoder` gives them, for those of our estimators that have none."""
    from splicesite.features.encoder import GroupedMatrix

    X = GroupedMatrix(design.sparse_matrix(windows))
    X.column_names = np.array([str(term) for term in design.terms], object)
    X.column_groups = np.array([term.group for term in design.terms], object)
    return X


def _readable(X: Any, model: Any) -> Any:
    from sklearn.utils import get_tags

    return X if hasattr(model, "__sklearn_tags__") and get_tags(model).input_tags.sparse else X.toarray()


def _scores(model: Any, X: Any) -> Floats:
    """The log odds of a true site or, from a model without probabilities, its decision function."""
    if hasattr(model, "predict_proba"):
        decoy, true = np.maximum(np.asarray(model.predict_proba(X), float), _LEAST_PROBABILITY).T
        scores = np.log(true / decoy)
    else:
        scores = np.asarray(model.decision_function(X), float)
    if scores.shape != np.shape(X)[:1] or not np.isfinite(scores).all():
        raise ValueError("it must give one finite score for each site")
    return scores


def _used_columns(model: Any, n_columns: int) -> Ints | None:
    coef = getattr(model, "coef_", None)
    if coef is None or math.prod(np.shape(coef)) != n_columns:
        return None
    return np.flatnonzero(coef.toarray() if sparse.issparse(coef) else coef)


def _deviance(model: Any, scores: Floats, held_out: HeldOut) -> float:
    if not hasattr(model, "predict_proba"):  # a decision function is on no scale until it is calibrated
        slope, level = platt_line(scores, held_out.true, held_out.decoys)
        scores = slope * scores + level
    weight = held_out.true + held_out.decoys
    return 2 * LogisticLoss().evaluate(scores, held_out.true / weight, weight / weight.sum())[0]
