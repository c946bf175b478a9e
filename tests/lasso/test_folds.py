import numpy as np
import pytest
import sklearn
from sklearn.model_selection import GroupKFold, KFold, LeaveOneOut, TimeSeriesSplit, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from splicesite import LassoClassifier, LassoRegressor, cor_max

RANDOM = np.random.default_rng(1)
X = RANDOM.normal(size=(120, 8))
Y = X[:, :4] @ [1, -1, 1, 2] + RANDOM.normal(size=120)
SUBJECTS = np.arange(120) // 10


def test_a_fold_with_one_class_to_train_on_takes_no_part():
    late = (Y > 1) & (np.arange(120) >= 25)
    with pytest.warns(UserWarning, match="1 of the folds"):
        model = LassoClassifier(cv=TimeSeriesSplit(5), n_alphas=20).fit(X, late)
    others = LassoClassifier(cv=list(TimeSeriesSplit(5).split(X))[1:], n_alphas=20).fit(X, late)
    assert model.coef_.tolist() == others.coef_.tolist() and model.coef_.any()
    with pytest.raises(ValueError, match="Every fold of cv has only one class"):
        LassoClassifier(cv=KFold(2)).fit(X, np.arange(120) < 60)


def test_the_rows_groups_reach_the_splitter():
    def scores(model):
        return model.stages_[0].cv_scores.tolist()

    expected = scores(LassoRegressor(cv=list(GroupKFold(3).split(X, Y, SUBJECTS))).fit(X, Y))
    model = LassoRegressor(cv=GroupKFold(3))
    assert scores(model.fit(X, Y, groups=SUBJECTS)) == expected
    with sklearn.config_context(enable_metadata_routing=True):
        assert scores(model.fit(X, Y, groups=SUBJECTS)) == expected
        scaler = StandardScaler().set_fit_request(sample_weight=False)
        model.set_fit_request(sample_weight=True).set_score_request(sample_weight=True)
        params = {"groups": SUBJECTS, "sample_weight": np.ones(120)}
        nested = cross_validate(
            make_pipeline(scaler, model), X, Y, params=params, cv=GroupKFold(2), error_score="raise"
        )
    assert nested["test_score"].min() > 0.7


def test_what_fit_cannot_use_is_refused():
    with pytest.raises(ValueError, match="GroupKFold"):
        LassoRegressor().fit(X, Y, groups=SUBJECTS)
    with pytest.raises(TypeError, match="sample_weights"):
        LassoRegressor().fit(X, Y, sample_weights=np.ones(120))
    with pytest.raises(ValueError, match="only one class"):
        LassoClassifier(scoring="cor_max").fit(X, Y > 0, validation=(X[:5], np.ones(5, bool)))


def test_cor_max_on_tiny_folds_is_taken_over_pools_of_them():
    labels = Y[:30] > 0
    model = LassoClassifier(scoring="cor_max", cv=LeaveOneOut(), n_alphas=12).fit(X[:30], labels)
    assert model.coef_[3] > 0 and model.stages_[0].cv_scores.shape == (len(model.alphas_), 30)
    enough = np.bincount(labels).min() // 3
    first = next(end for end in range(30) if min(labels[:end].sum(), (~labels[:end]).sum()) >= enough)
    alone = LassoClassifier(alpha=model.alphas_[3])
    held_out = [
        alone.fit(np.delete(X[:30], i, 0), np.delete(labels, i)).decision_function(X[[i]])[0] for i in range(first)
    ]
    np.testing.assert_allclose(model.stages_[0].cv_scores[3, :first], cor_max(labels[:first], held_out))


@pytest.mark.parametrize("scoring", ["deviance", "neg_mean_squared_error", None])
def test_a_weight_of_two_is_a_row_listed_twice_in_every_fold(scoring):
    weight, fold = np.random.default_rng(0).integers(3, size=120), np.arange(120) % 3
    options = {"alphas": [0.5, 0.1, 0.01, 1e-3], "scoring": scoring}

    def fit(rows, weight):
        splits = [(fold[rows] != k, fold[rows] == k) for k in range(3)]
        return LassoRegressor(cv=splits, **options).fit(X[rows] + 5, Y[rows], weight).stages_[0].cv_scores

    expected = fit(np.repeat(np.arange(120), weight), None)
    np.testing.assert_allclose(fit(np.arange(120), weight), expected, atol=1e-5)
    assert expected[2].min() > -3


def test_folds_are_stratified_and_no_more_than_the_smaller_class():
    labels = np.isin(np.arange(120), np.argsort(Y)[-4:])
    assert LassoClassifier(n_alphas=10).fit(X, labels).stages_[0].cv_scores.shape[1] == 4
