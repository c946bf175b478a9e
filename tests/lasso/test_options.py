import numpy as np
import pandas as pd
import pytest

from splicesite import CoadaptiveLassoRegressor, GroupLassoRegressor, LassoClassifier, LassoRegressor

RANDOM = np.random.default_rng(1)
X = RANDOM.normal(size=(100, 4))
Y = X @ [1, -1, 1, 2] + RANDOM.normal(size=100)


@pytest.mark.parametrize(
    ("names", "factors", "left_out"),
    [
        ([3, 2, 1, 0], pd.Series({0: np.inf, 1: 1, 2: 1, 3: 1}), 3),
        ([3, 2, 1, 0], {0: np.inf}, 3),
        ([3, 2, 1, 0], [np.inf, 1, 1, 1], 0),
        ([1990, 2000, 2010, 2020], pd.Series({2010: np.inf}), 2),
        ([1, 2, 3, 4], pd.Series([np.inf, 1, 1, 1]), 0),
        (list("abcd"), pd.Series([1, np.inf, 1, 1]), 1),
        (list("abcd"), pd.Series([1, np.inf, 1, 1], [5, 6, 7, 8]), 1),
        (None, pd.Series({2: np.inf, 0: 1, 1: 1, 3: 1}), 2),
        (None, pd.Series([np.inf, 1, 1, 1], [1, 2, 3, 4]), 0),
    ],
)
def test_factors_find_their_columns(names, factors, left_out):
    data = X if names is None else pd.DataFrame(X, columns=names)
    coef = LassoRegressor(penalty_factor=factors, alpha=0.01).fit(data, Y).coef_
    assert np.flatnonzero(coef == 0).tolist() == [left_out]


def test_groups_find_columns_named_by_numbers():
    def groups_of(groups, names):
        model = GroupLassoRegressor(groups, alpha=0.1).fit(pd.DataFrame(X, columns=names), Y)
        return sorted(group.tolist() for group in model.groups_)

    assert groups_of(pd.Series({0: "a", 1: "b", 2: "b", 3: "b"}), [3, 2, 1, 0]) == [[0, 1, 2], [3]]
    assert groups_of([[1], [2, 3, 4]], [1, 2, 3, 4]) == [[0], [1, 2, 3]]
    with pytest.warns(UserWarning, match="read as places"):
        assert groups_of([[0], [1, 2, 3]], [3, 2, 1, 0]) == [[0], [1, 2, 3]]
    with pytest.raises(ValueError, match="names the column 5"):
        LassoRegressor(penalty_factor=pd.Series({1: 0, 5: 0})).fit(pd.DataFrame(X, columns=[1, 2, 3, 4]), Y)


def test_a_count_of_alphas_and_no_scoring_are_the_usual_ones():
    expected = LassoRegressor(n_alphas=20).fit(X, Y).stages_[0].cv_scores
    assert LassoRegressor(alphas=20, scoring=None).fit(X, Y).stages_[0].cv_scores.tolist() == expected.tolist()


def test_the_sparse_group_lasso_has_a_usual_share():
    def coef(**options):
        return GroupLassoRegressor([0, 0, 1, 1], alpha=0.5, **options).fit(X, Y).coef_.tolist()

    assert coef(sparse=True) == coef(sparse=True, l1_ratio=0.95) != coef(sparse=True, l1_ratio=0.5) != coef()


@pytest.mark.parametrize(
    ("model", "option"),
    [
        (GroupLassoRegressor(l1_ratio=0.95), "l1_ratio"),
        (LassoRegressor(alphas=[1, 2]), "alphas"),
        (CoadaptiveLassoRegressor(overlap_penalty=1), "overlap_penalty"),
        (CoadaptiveLassoRegressor(trim=0.3), "trim"),
        (CoadaptiveLassoRegressor(weight_rule=lambda coef, groups: coef**2, group_norm="trimmed"), "group_norm"),
    ],
)
def test_an_option_that_takes_no_part_gets_a_warning(model, option):
    with pytest.warns(UserWarning, match=f"{option} is not used"):
        model.set_params(alpha=0.1).fit(X, Y)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"l1_ratio": 0.5}, "sparse=True"),
        ({"l1_ratio": 1, "sparse": True}, "l1_ratio must be"),
        ({"alphas": 0.1}, "For one, use alpha"),
        ({"alphas": 1}, "For one, use alpha"),
        ({"alphas": []}, "above zero"),
        ({"standardize": "False"}, "True or False"),
        ({"cv": 1}, "cv must be"),
        ({"scoring": ["r2"]}, "scoring must be"),
        ({"penalty_factor": [1, 1, 1, -1]}, "penalty_factor must be"),
    ],
)
def test_an_option_that_would_be_misread_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        GroupLassoRegressor(**options).fit(X, Y)


def test_log_probabilities_stay_finite_where_probabilities_round_to_zero():
    model = LassoClassifier(alpha=0.01).fit(X, Y > 0)
    np.testing.assert_allclose(np.exp(model.predict_log_proba(X)), model.predict_proba(X))
    far = 1e4 * X
    np.testing.assert_allclose(np.diff(model.predict_log_proba(far)).ravel(), model.decision_function(far))


@pytest.mark.parametrize(
    "model",
    [
        CoadaptiveLassoRegressor(),
        GroupLassoRegressor(adaptive=True),
        GroupLassoRegressor(adaptive=True, orthonormalize=True),
    ],
)
def test_an_unpenalised_column_is_no_evidence_for_its_group(model):
    y = 5 * X[:, 0] + 0.2 * X[:, 1] + 3 * X[:, 2]
    model.set_params(groups=[0, 0, 1, 1], penalty_factor=[0, 1, 1, 1], alpha=[1, 1e-3]).fit(X, y)
    assert model.stages_[0].coef[0] > 4 and model.stages_[0].coef[1] == 0
    assert np.isinf(model.weights_[0]) and model.coef_[1] == 0 and model.coef_[0] > 4
