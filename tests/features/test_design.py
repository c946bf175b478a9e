import numpy as np
import pytest
from scipy import sparse

from splicesite import InputError, UsageError, design_matrix
from splicesite.features.alphabet import decode
from splicesite.features.design import make_design
from splicesite.features.terms import parse_term
from splicesite.features.window import STANDARD_WINDOWS, Window
from tests.naive import term_value

DONOR, ACCEPTOR = STANDARD_WINDOWS.values()


@pytest.mark.parametrize(
    ("window", "options"),
    [
        *((DONOR, {"order": order}) for order in (1, 2, 3, 4)),
        (DONOR, {"order": 2, "include_t": True}),
        (Window("donor", 1, 3), {}),
        (Window("donor", 4, 7), {"order": 4}),
        (ACCEPTOR, {}),
        (DONOR, {"wide": True}),
        (ACCEPTOR, {"wide": True, "order": 1}),
    ],
)
def test_products_equal_a_plain_dense_matrix(window, options):
    random, design = np.random.default_rng(0), make_design(window, **options)
    windows = design.window.with_core(random.integers(4, size=(40, design.window.length - 2), dtype=np.uint8))
    windows[1] = windows[0]
    windows[2, design.window.free_indexes] = 0  # the largest counts
    dense = np.array(
        [[term_value(term, text, design.window) for term in design.terms] for text in map(decode, windows)], float
    )
    matrix, coef, weight = design.matrix(windows), random.normal(size=dense.shape[1]), random.random(40)
    left, right = random.integers(dense.shape[1], size=150), random.integers(dense.shape[1], size=300)
    np.testing.assert_allclose(matrix.dot(coef), dense @ coef, atol=1e-9)
    np.testing.assert_allclose(matrix.take(np.array([5, 2])).dot(coef), dense[[5, 2]] @ coef, atol=1e-9)
    np.testing.assert_allclose(matrix.tdot(weight, right), weight @ dense[:, right], atol=1e-9)
    np.testing.assert_allclose(matrix.square_sums(weight), weight @ dense**2, atol=1e-9)
    np.testing.assert_allclose(matrix.gram(weight)(left, right), dense[:, left].T * weight @ dense[:, right], atol=1e-9)
    # The solver adds columns to those it has asked for, and a sampled Hessian has rows of no weight.
    rough = (weight * (weight > 0.3)).astype(np.float32)
    block = matrix.gram(rough)
    for old, new in ((0, 100), (100, 130), (130, 300), (0, 5)):
        expected = dense[:, right[old:new]].T * rough @ dense[:, right[:new]]
        np.testing.assert_allclose(block(right[old:new], right[:new]), expected, rtol=1e-5, atol=1e-9)
    assert [parse_term(str(term), design.window) for term in design.terms] == design.terms


def test_the_papers_columns_and_groups():
    X, columns, groups = design_matrix(["CAGGTAAGT", "aagattg"])
    assert sparse.issparse(X) and X.shape == (2, 1155) and len(set(groups)) == 63
    assert X[:, [columns.index("G-1 G+5"), columns.index("A-3 G+6")]].toarray().tolist() == [[1, 0], [0, 1]]
    assert groups[columns.index("G-1 G+5")] == "-1 +5"
    assert design_matrix(["CAGGTAAGT"], include_t=True).X.shape[1] == 7 * 4 + 21 * 16 + 35 * 64


def test_bad_requests_are_refused():
    with pytest.raises(InputError, match="sequence 2"):
        design_matrix(["CAGGTAAGT", "CAGGTNAGT"])
    with pytest.raises(UsageError, match="above the limit"):
        make_design(Window("donor", 1000, 1000))
