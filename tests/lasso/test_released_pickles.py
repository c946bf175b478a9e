import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone

from splicesite import GroupLassoRegressor, plot_path

SAMPLE = Path(__file__).parents[1] / "samples/estimators-0.1.0.pickle"


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("number", range(6))
def test_an_estimator_pickled_by_the_first_release_predicts_prints_clones_and_refits(number, recwarn):
    saved = pickle.loads(SAMPLE.read_bytes())
    X, fit = saved["X"], saved["fits"][number]
    model, coef = fit["model"], fit["model"].coef_
    np.testing.assert_allclose(model.predict(X), fit["predictions"], atol=1e-12)
    assert repr(model).startswith(type(model).__name__) and "cv=3" in repr(model) and model._repr_html_()
    assert model.get_params().keys() == type(model)().get_params().keys()
    recwarn.clear()
    for again in (clone(model), model):
        np.testing.assert_allclose(again.fit(X, fit["y"]).coef_, coef, atol=1e-4)
    assert not recwarn.list


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize(("number", "group"), list(enumerate(["near"] * 4 + ["a"] * 2)))
def test_an_estimator_pickled_before_summaries_predicts_and_shows_itself(number, group):
    saved = pickle.loads(SAMPLE.with_name("estimators-ef12304.pickle").read_bytes())
    X, fit = pd.DataFrame(saved["X"], columns=saved["columns"]), saved["fits"][number]
    model = fit["model"]
    np.testing.assert_allclose(model.predict(X), fit["predictions"], atol=1e-12)
    np.testing.assert_allclose(clone(model).fit(X, fit["y"]).coef_, model.coef_, atol=1e-6)
    assert model.summary().iloc[0].tolist() == ["a", group, model.coef_[0]]
    assert len(plot_path(model).axes) == 2 * len(model.stages_)
    assert saved["design"].X.shape == (1, len(saved["design"].groups))


def test_a_new_pickle_keeps_its_options():
    model = GroupLassoRegressor(orthonormalize=True, l1_ratio=0.95)
    assert pickle.loads(pickle.dumps(model)).get_params() == model.get_params()
