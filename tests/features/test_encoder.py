import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MaxAbsScaler
from sklearn.utils import estimator_checks

import splicesite
from splicesite import CoadaptiveLassoClassifier, InputError, InteractionEncoder, UsageError, design_matrix
from splicesite.features.design import requested_design
from splicesite.features.terms import parse_term
from tests.helpers import random_dna
from tests.naive import term_value

TWO = ["CAGGTAAGT", "AAGGTATTG"]


@pytest.fixture(scope="module")
def sites():
    return splicesite.load_memset("example").train.sample(600, random_state=0)


def quick(**options):
    return CoadaptiveLassoClassifier(cv=3, n_alphas=8, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"order": 2, "include_t": True},
        {"window": (5, 8), "order": 3},
        {"site": "acceptor", "window": (1, 6)},
        {"site": "acceptor", "order": 1, "wide": True},
    ],
)
def test_each_column_is_what_its_name_says(options):
    encoder, random = InteractionEncoder(**options), np.random.default_rng(0)
    window = requested_design(**encoder.get_params()).window
    texts = [random_dna(random, window.length) for _ in range(4)]
    X = encoder.fit_transform(texts)
    terms = [parse_term(name, window) for name in encoder.get_feature_names_out()]
    assert X.toarray().tolist() == [[term_value(term, text, window) for term in terms] for text in texts]
    assert encoder.groups_.tolist() == [term.group for term in terms]
    assert (design_matrix(texts, **options).X != X).nnz == 0


@pytest.mark.parametrize(
    "check",
    [
        "check_estimator_cloneable",
        "check_estimator_repr",
        "check_no_attributes_set_in_init",
        "check_parameters_default_constructible",
        "check_get_params_invariance",
        "check_set_params",
        "check_do_not_raise_errors_in_init_or_set_params",
        "check_mixin_order",
        "check_valid_tag_types",
    ],
)
def test_scikit_learns_checks_that_feed_no_numbers(check):
    getattr(estimator_checks, check)("InteractionEncoder", InteractionEncoder())


def test_what_the_other_checks_ask_of_a_transformer():
    encoder = InteractionEncoder(2)
    with pytest.raises(NotFittedError):
        encoder.transform(TWO)
    expected = clone(encoder).fit(TWO).transform(TWO).toarray()
    for given in (iter(TWO), np.array(TWO), np.array(TWO)[:, None], pd.Series(TWO, [7, 3]), pd.DataFrame({"s": TWO})):
        assert np.array_equal(encoder.fit_transform(given).toarray(), expected)
    saved = pickle.dumps(encoder)
    assert b"splicesite." not in saved
    assert np.array_equal(pickle.loads(saved).transform(TWO[::-1]).toarray(), expected[::-1])
    assert np.array_equal(encoder.set_params(order=1).transform(TWO).toarray(), expected)  # until it is fitted again


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([*TWO, "CAGGTAAG"], "sequence 3, 'CAGGTAAG': it has 8 bases"),
        ([*TWO, "CAGGTAA"], "sequence 3, 'CAGGTAA': it has 7 bases, and the first has 9"),
        ([*TWO, np.nan], "sequence 3 is 'nan', which is not text"),
        (pd.DataFrame({"sequence": TWO, "label": [1, 0]}), "this table has 2 columns"),
    ],
)
def test_bad_sequences_are_named(given, message):
    with pytest.raises(InputError, match=message):
        InteractionEncoder().fit_transform(given)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"window": 9}, "two whole numbers"), ({"window": (3, 1)}, "2 to 1000"), ({"site": "x"}, "donor or acceptor")],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(UsageError, match=message):
        InteractionEncoder(**options).fit(TWO)


@pytest.mark.parametrize("order", [1, 2])
def test_in_a_search_the_groups_follow_the_order(sites, order):
    pipeline = make_pipeline(InteractionEncoder(), quick())
    search = GridSearchCV(pipeline, {"interactionencoder__order": [order]}, cv=2, error_score="raise")
    found = search.fit(sites.sequence, sites.label).best_estimator_[-1]
    X, columns, groups = design_matrix(sites.sequence, order=order)
    by_hand, ungrouped = quick(groups=groups).fit(X, sites.label), quick().fit(X, sites.label)
    assert np.array_equal(found.coef_, by_hand.coef_) and len(ungrouped.groups_) == X.shape[1]
    assert found.summary().variable.tolist() == columns[found.coef_ != 0].tolist()
    assert found.summary().group.tolist() == groups[found.coef_ != 0].tolist()


def test_groups_outlive_a_choice_of_rows_and_scaling_and_their_loss_is_told(sites):
    X = InteractionEncoder(2).fit_transform(sites.sequence)
    for fitted in cross_validate(quick(), X, sites.label, cv=2, return_estimator=True)["estimator"]:
        assert len(fitted.groups_) == 28
    assert len(make_pipeline(MaxAbsScaler(), quick()).fit(X, sites.label)[-1].groups_) == 28
    assert len(quick(groups=False).fit(X, sites.label).groups_) == 210
    with pytest.warns(UserWarning, match="lost the encoder's groups"):
        assert len(quick().fit(X[:, ::-1], sites.label).groups_) == 210


def test_the_names_that_design_matrix_gives_are_still_lists():
    _, columns, groups = design_matrix(TWO, order=1)
    assert columns[:2] == ["A-3", "C-3"] and groups[-1] == "+6" and isinstance(groups, list)
    assert groups[[0, 20]].tolist() == ["-3", "+6"]
