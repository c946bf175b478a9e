"""Terms in their notation, and folded into tables."""

import numpy as np
import pytest

from splicesite.features.alphabet import decode
from splicesite.features.lookups import fold
from splicesite.features.strand import Windows
from splicesite.features.terms import Bases, Motif, OpenFrames, parse_term
from splicesite.features.window import Window
from tests.helpers import random_dna
from tests.naive import term_value

WINDOW = Window("donor", 20, 25)


def random_term(random):
    kind = random.integers(3)
    if kind == 0:
        indexes = np.sort(random.choice(WINDOW.free_indexes, random.integers(1, 5), replace=False)).tolist()
        return Bases(tuple(map(WINDOW.position, indexes)), random_dna(random, len(indexes)))
    first = int(random.integers(20))
    ends = WINDOW.position(first), WINDOW.position(first + 3 * int(random.integers(1, 7)) - 1)
    if kind == 1:
        return Motif(random_dna(random, random.integers(1, 6)), *ends)
    return OpenFrames(int(random.integers(4)), *ends)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("motif_axes", [5, 8])
def test_tables_add_up_to_the_terms(seed, motif_axes):
    random = np.random.default_rng(seed)
    terms, coef = [random_term(random) for _ in range(40)], random.normal(size=40)
    rows = random.integers(4, size=(60, WINDOW.length), dtype=np.uint8)
    windows, lookups = Windows.of_rows(rows), fold(terms, WINDOW, motif_axes)
    summed = sum(lookup.table(coef)[read(windows)] for lookup in lookups for read in lookup.reads)
    assert summed == pytest.approx([coef @ [term_value(term, decode(row), WINDOW) for term in terms] for row in rows])
    assert [parse_term(str(term), WINDOW) for term in terms] == terms


@pytest.mark.parametrize(
    "text",
    ["G+1", "A+5 A+4", "A+4 C+4", "A-21", "A+26", "A+0", "GGG in +7..+24", "G in +9..+7", "1 open frame in +3..+6"],
)
def test_a_term_that_does_not_fit_is_refused(text):
    with pytest.raises(ValueError, match="fits the window"):
        parse_term(text, WINDOW)
