import pickle
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import clone

from splicesite import GroupLassoRegressor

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


def test_a_new_pickle_keeps_its_options():
    model = GroupLassoRegressor(orthonormalize=True, l1_ratio=0.95)
    assert pickle.loads(pickle.dumps(model)).get_params() == model.get_params()
