"""`plot_path` and `summary`."""

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LassoCV
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline

from splicesite import CoadaptiveLassoRegressor, GroupLassoRegressor, LassoRegressor, UsageError, plot_path

RANDOM = np.random.default_rng(0)
X = pd.DataFrame(RANDOM.normal(size=(60, 6)), columns=list("abcdef"))
Y = 3 * X.a - 2 * X.b + X.e + RANDOM.normal(size=60) / 2
LABELS = ["first", "first", "second", "second", "third", "third"]


def test_each_stage_shows_its_path_by_group_and_its_choice(tmp_path):
    model = CoadaptiveLassoRegressor(LABELS, cv=3, n_alphas=10, selection="1se").fit(X, Y)
    figure = plot_path(make_pipeline(model), tmp_path / "path.png")
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG") and len(figure.axes) == 4
    assert "0.1" in [label.get_text() for label in figure.axes[2].get_xticklabels()]
    legend = figure.legends[0]
    colours = {text.get_text(): line.get_color() for text, line in zip(legend.texts, legend.get_lines(), strict=True)}
    assert list(colours) == ["first", "third", "Others"]
    for stage, axes in zip(model.stages_, figure.axes, strict=False):
        *curves, chosen = axes.lines
        assert chosen.get_xdata()[0] == stage.alpha
        for column, curve in zip(np.flatnonzero(stage.coef_path.any(axis=0)), curves, strict=True):
            assert np.array_equal(curve.get_xydata().T, [stage.alphas, stage.coef_path[:, column]])
            assert curve.get_color() == colours.get(LABELS[column], colours["Others"])


def test_the_score_and_its_error_are_those_of_scikit_learns_folds():
    options = {"alphas": [1, 0.3, 0.1, 0.01, 0.001], "cv": KFold(4), "tol": 1e-9}
    errors = LassoCV(**options).fit(X, Y).mse_path_
    points, _, (bars,) = plot_path(LassoRegressor(standardize=False, **options).fit(X, Y)).axes[1].containers[0]
    assert points.get_ydata() == pytest.approx(errors.mean(axis=1), rel=1e-5)
    reaches = [np.ptp(segment[:, 1]) / 2 for segment in bars.get_segments()]
    assert reaches == pytest.approx(errors.std(axis=1, ddof=1) / 2, rel=1e-4)


def test_an_empty_model_and_a_validation_set_are_drawn(tmp_path):
    model = CoadaptiveLassoRegressor(n_alphas=5).fit(X, Y, validation=(X, -Y))
    assert model.summary().empty and list(model.summary().columns) == ["variable", "group", "coefficient"]
    assert not plot_path(model, tmp_path / "path.svg").axes[2].containers[0].has_yerr


def test_what_has_no_path_is_refused():
    with pytest.raises(UsageError, match="needs a fitted estimator"):
        plot_path(LassoRegressor())
    with pytest.raises(UsageError, match="has no path"):
        plot_path(LassoRegressor(alpha=0.1).fit(X, Y))
    with pytest.raises(NotFittedError):
        LassoRegressor().summary()


@pytest.mark.parametrize(
    ("groups", "names"),
    [
        (None, ["a", "b", "e"]),
        (LABELS, ["first", "first", "third"]),
        (pd.Series(LABELS, list("abcdef"))[::-1], ["first", "first", "third"]),
        ([["c", "d"], ["b", "a"]], [1, 1, "e"]),
        ({"one": ["a", "b"], "two": ["b", "c"]}, ["one", "one, two", "e"]),
    ],
)
def test_the_summary_names_groups_however_they_were_given(groups, names):
    model = CoadaptiveLassoRegressor(groups, alpha=0.3).fit(X, Y)
    expected = {"variable": ["a", "b", "e"], "group": names, "coefficient": model.coef_[[0, 1, 4]].tolist()}
    assert model.summary().to_dict("list") == expected


def test_columns_without_names_are_numbered():
    model = GroupLassoRegressor([0, 0, 1, 1, 2, 2], alpha=1.0).fit(X.to_numpy(), Y)
    assert model.summary().variable.tolist() == ["x0", "x1"]
